//! One interface to real and complex numbers, free of branches and library calls so that loops vectorise.

use std::fmt::Debug;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub};

use num_complex::Complex64;

/// `f64` on real orbits, `Complex64` on turned ones.
pub(crate) trait Scalar:
    Copy
    + Debug
    + Default
    + Send
    + Sync
    + From<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + AddAssign
    + MulAssign
    + 'static
{
    /// How many real numbers make one value.
    const PARTS: usize;
    /// The value with these parts. A real value ignores `im`.
    fn from_parts(re: f64, im: f64) -> Self;
    fn re(self) -> f64;
    fn im(self) -> f64;
    /// The principal square root. A complex value must lie between 1e-150 and 1e150 in size, or be zero.
    fn root(self) -> Self;
    /// The reciprocal, with the same limits as [`Scalar::root`].
    fn inverse(self) -> Self;
    /// The principal logarithm. This and the next call the library, and are not for loops that should vectorise.
    fn logarithm(self) -> Self;
    fn exponential(self) -> Self;

    /// The principal power.
    fn power(self, exponent: f64) -> Self {
        (self.logarithm() * exponent).exponential()
    }

    /// The modulus, with the same limits as [`Scalar::root`].
    #[inline(always)]
    fn size(self) -> f64 {
        if Self::PARTS == 1 { self.re().abs() } else { self.complex().norm_sqr().sqrt() }
    }

    #[inline(always)]
    fn complex(self) -> Complex64 {
        Complex64::new(self.re(), self.im())
    }

    /// The value nearest to `z`.
    #[inline(always)]
    fn from_complex(z: Complex64) -> Self {
        Self::from_parts(z.re, z.im)
    }
}

impl Scalar for f64 {
    const PARTS: usize = 1;
    #[inline(always)]
    fn from_parts(re: f64, _: f64) -> Self {
        re
    }
    #[inline(always)]
    fn re(self) -> f64 {
        self
    }
    #[inline(always)]
    fn im(self) -> f64 {
        0.0
    }
    #[inline(always)]
    fn root(self) -> Self {
        self.sqrt()
    }
    #[inline(always)]
    fn inverse(self) -> Self {
        1.0 / self
    }
    fn logarithm(self) -> Self {
        self.ln()
    }
    fn exponential(self) -> Self {
        self.exp()
    }
}

impl Scalar for Complex64 {
    const PARTS: usize = 2;
    #[inline(always)]
    fn from_parts(re: f64, im: f64) -> Self {
        Self::new(re, im)
    }
    #[inline(always)]
    fn re(self) -> f64 {
        self.re
    }
    #[inline(always)]
    fn im(self) -> f64 {
        self.im
    }
    #[inline(always)]
    fn root(self) -> Self {
        let large = (0.5 * (self.norm_sqr().sqrt() + self.re.abs())).sqrt();
        let small = 0.5 * self.im.abs() / (large + f64::MIN_POSITIVE);
        let (re, im) = if self.re >= 0.0 { (large, small) } else { (small, large) };
        Self::new(re, im.copysign(self.im))
    }
    #[inline(always)]
    fn inverse(self) -> Self {
        self.conj() * (1.0 / self.norm_sqr())
    }
    fn logarithm(self) -> Self {
        self.ln()
    }
    fn exponential(self) -> Self {
        self.exp()
    }
}
