//! Arrays of real or complex numbers with the two parts stored apart, so that loops over them vectorise.

use std::marker::PhantomData;

use super::scalar::Scalar;

/// All the real parts, then all the imaginary parts if there are any.
#[derive(Debug, Clone, Default)]
pub(crate) struct Split<T> {
    data: Vec<f64>,
    scalar: PhantomData<T>,
}

/// A borrowed [`Split`] whose length the compiler knows.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, T> {
    re: &'a [f64],
    im: &'a [f64],
    scalar: PhantomData<T>,
}

impl<T: Scalar> Split<T> {
    /// Replaces the contents with `value(j)` for each j below `len`.
    #[inline(always)]
    pub fn fill(&mut self, len: usize, value: impl Fn(usize) -> T) {
        self.data.resize(len * T::PARTS, 0.0);
        write(&mut self.data, len, value);
    }

    /// `len` must be the length of the last fill.
    #[inline(always)]
    pub fn view(&self, len: usize) -> View<'_, T> {
        View::new(&self.data, len)
    }

    /// The parts, as rows of a matrix.
    pub fn parts(&self) -> &[f64] {
        &self.data
    }

    /// `len` zeros, as rows of a matrix to add to.
    pub fn zeros(&mut self, len: usize) -> &mut [f64] {
        self.data.clear();
        self.data.resize(len * T::PARTS, 0.0);
        &mut self.data
    }
}

/// Stores `value(j)` for each j below `len` at the start of `data`, laid out as in a [`Split`].
#[inline(always)]
pub(crate) fn write<T: Scalar>(data: &mut [f64], len: usize, value: impl Fn(usize) -> T) {
    let (re, im) = data.split_at_mut(len);
    let im = &mut im[..len * (T::PARTS - 1)];
    for (j, re) in re.iter_mut().enumerate() {
        let z = value(j);
        *re = z.re();
        if T::PARTS == 2 {
            im[j] = z.im();
        }
    }
}

impl<'a, T: Scalar> View<'a, T> {
    /// The `len` values at the start of `data`, laid out as in a [`Split`].
    #[inline(always)]
    pub fn new(data: &'a [f64], len: usize) -> Self {
        Self { re: &data[..len], im: &data[len * (T::PARTS - 1)..][..len], scalar: PhantomData }
    }

    #[inline(always)]
    pub fn at(self, j: usize) -> T {
        T::from_parts(self.re[j], self.im[j])
    }

    #[inline(always)]
    pub fn sum(self) -> T {
        T::from_parts(total(self.re, |x| x), if T::PARTS == 2 { total(self.im, |x| x) } else { 0.0 })
    }
}

#[inline(always)]
pub(crate) fn sum_of_squares(values: &[f64]) -> f64 {
    total(values, |x| x * x)
}

/// The sum of the terms, in an order that vectorises and is the same on every instruction set.
#[inline(always)]
fn total(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (whole, rest) = values.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for chunk in whole {
        sums.iter_mut().zip(chunk).for_each(|(sum, &value)| *sum += term(value));
    }
    rest.iter().fold((sums[0] + sums[1]) + (sums[2] + sums[3]), |sum, &value| sum + term(value))
}
