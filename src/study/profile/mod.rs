//! Potentials to expand in a basis, or to apply to a model.

mod tabulated;

use std::f64::consts::FRAC_PI_2;
use std::fmt;

use num_complex::Complex64;

use crate::basis::Basis;
use crate::error::positive;
use crate::model::table::Purpose;
use crate::model::{Model, Table};
use crate::numerics::scalar::Scalar;
use crate::{Error, Problem, Result};
use tabulated::Tabulated;

/// The radial part ψ(r) of a potential, in the user's units.
#[derive(Debug, Clone, PartialEq)]
pub struct Profile {
    shape: Shape,
    amplitude: f64,
}

#[derive(Debug, Clone, PartialEq)]
enum Shape {
    PlummerDifference {
        b1: f64,
        b2: f64,
    },
    IsochroneDilation {
        b: f64,
    },
    Rational {
        b: f64,
    },
    Multipole {
        l: usize,
        b: f64,
    },
    /// The dipole of scale b, less a `share` of that of scale 2b.
    BalancedDipole {
        b: f64,
        share: f64,
    },
    Table(Tabulated),
}

/// The leading term ψ → `amplitude` / r^`power` as r → ∞.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Asymptote {
    pub power: f64,
    pub amplitude: f64,
}

impl Profile {
    fn new(shape: Shape) -> Self {
        Self { shape, amplitude: 1.0 }
    }

    /// The dipole of scale `b`, less a `share` of that of twice the scale.
    pub(crate) fn balanced_dipole(b: f64, share: f64) -> Self {
        Self::new(Shape::BalancedDipole { b, share })
    }

    /// −1/√(b1² + r²) + 1/√(b2² + r²): two Plummer spheres of opposite mass.
    pub fn plummer_difference(b1: f64, b2: f64) -> Result<Self> {
        if positive("profile.b1", b1)? == positive("profile.b2", b2)? {
            return Err(Error::input("profile.b2", "b1 and b2 are equal, so the profile is zero; change one of them"));
        }
        Ok(Self::new(Shape::PlummerDifference { b1, b2 }))
    }

    /// 1/[b a (b + a)] with a = √(b² + r²): the change in the isochrone's potential as it dilates.
    pub fn isochrone_dilation(b: f64) -> Result<Self> {
        Ok(Self::new(Shape::IsochroneDilation { b: positive("profile.b", b)? }))
    }

    /// 1/(b² + r²).
    pub fn rational(b: f64) -> Result<Self> {
        Ok(Self::new(Shape::Rational { b: positive("profile.b", b)? }))
    }

    /// −r^l / (b² + r²)^(l + ½), for the harmonic `l`. At l = 0 it is a Plummer sphere, and has net mass.
    pub fn multipole(l: usize, b: f64) -> Result<Self> {
        Basis::check_harmonic(l)?;
        Ok(Self::new(Shape::Multipole { l, b: positive("profile.b", b)? }))
    }

    /// A tabulated potential, which must fall to zero at least as fast as 1/r.
    ///
    /// It is interpolated through the six nearest rows, continued to the centre by a parabola, and continued outwards
    /// by the power law of its last rows.
    pub fn table(table: &Table) -> Result<Self> {
        let table = table.serving(Purpose::Potential, "profile.file")?;
        let rows = Tabulated::new(table.radii(), table.values()).map_err(|why| table.with_columns_named(why))?;
        Ok(Self::new(Shape::Table(rows.with_notes(table.notes()))))
    }

    /// The profile used when none is given, with lengths in step with the model's: the Plummer difference with
    /// b1 = 0.5 and b2 = 1.5 at l = 0, and otherwise the multipole with b = 1.
    pub fn default_for(model: &Model, l: usize) -> Result<Self> {
        let length = model.units().length;
        if l == 0 { Self::plummer_difference(0.5 * length, 1.5 * length) } else { Self::multipole(l, length) }
    }

    /// This formula times `amplitude`.
    pub fn with_amplitude(self, amplitude: f64) -> Result<Self> {
        if !amplitude.is_finite() || amplitude == 0.0 {
            let message = format!("{amplitude} is not allowed; give a finite number other than 0");
            return Err(Error::input("profile.amplitude", message));
        }
        Ok(Self { amplitude, ..self })
    }

    /// ψ(r) at r ≥ 0.
    pub fn value(&self, r: f64) -> f64 {
        self.at(r)
    }

    /// ψ(r e^{iφ}) for an `angle` 0 ≤ φ < π/2. A table has values only at φ = 0.
    pub fn turned_value(&self, r: f64, angle: f64) -> Result<Complex64> {
        self.check_angle(angle)?;
        Ok(self.at(Complex64::from_polar(r, angle)))
    }

    /// Whether the profile has values at complex radii. A table has none.
    pub fn can_turn(&self) -> bool {
        !matches!(self.shape, Shape::Table(_))
    }

    /// Whether ψ has the 1/r tail of a net mass, which no zero-mass basis can represent.
    pub fn has_net_mass(&self) -> bool {
        self.asymptote().power < 1.5
    }

    /// The radius about which the profile turns from its core to its tail.
    pub fn length(&self) -> f64 {
        match &self.shape {
            Shape::PlummerDifference { b1, b2 } => b1.sqrt() * b2.sqrt(),
            Shape::IsochroneDilation { b }
            | Shape::Rational { b }
            | Shape::Multipole { b, .. }
            | Shape::BalancedDipole { b, .. } => *b,
            Shape::Table(table) => table.length(),
        }
    }

    /// What a user should know about how the profile was made.
    pub fn notes(&self) -> Vec<String> {
        if let Shape::Table(table) = &self.shape { table.notes() } else { Vec::new() }
    }

    /// The coefficients c in ψ ≈ Σ c_α Φ^α, for a `basis` whose scale is in the profile's unit of length.
    pub fn coefficients(&self, basis: &Basis) -> Result<Vec<f64>> {
        self.check_basis(basis)?;
        basis.solve(&self.overlaps(basis, &[]))
    }

    /// The coefficients in the `basis` of a `problem`, turned by an `angle`. In a rotating sphere they are those of its lowest l.
    pub(crate) fn forcing(&self, problem: &Problem, basis: &Basis, angle: f64) -> Result<Vec<Complex64>> {
        match problem.first_degree().filter(|_| problem.rotates()) {
            Some(l) => self
                .check_harmonic(l)
                .and_then(|()| basis.solve(&self.overlaps(basis, &[])))
                .map(|own| own.into_iter().map(Complex64::from).collect()),
            None => self.turned_coefficients(basis, angle),
        }
    }

    /// The coefficients on the ray r e^{iφ}, in the `basis` with its scale s turned to s e^{iφ}.
    ///
    /// The turned elements are Φ^α(r/(s e^{iφ})) / √(s e^{iφ}), so the coefficients include a factor e^{iφ/2}.
    /// For a basis in units of a length L, and ψ in units of P, divide those at the scale L s by P √L.
    pub fn turned_coefficients(&self, basis: &Basis, angle: f64) -> Result<Vec<Complex64>> {
        self.check_angle(angle)?;
        if angle == 0.0 {
            return Ok(self.coefficients(basis)?.into_iter().map(Complex64::from).collect());
        }
        self.check_basis(basis)?;
        if !basis.kind().can_turn() {
            let message = format!("complex scaling does not apply to {}; use clutton-brock", basis.kind());
            return Err(Error::input("basis.type", message));
        }
        // The singularities at r = ±ib lie π/2 − φ from the ray in ln r, and the panels must be as narrow as that.
        let width = (FRAC_PI_2 - angle).max(0.01);
        let reach = if width < 0.4 { (6.0 / width) as i32 } else { 0 };
        let breaks: Vec<f64> = (-reach..reach).map(|k| self.length() * (width * f64::from(k)).exp()).collect();
        let (turn, half_turn) = (Complex64::cis(angle), Complex64::cis(0.5 * angle));
        basis.solve(&basis.turned(angle).as_ref().unwrap_or(basis).overlaps(|r| self.at(turn * r) * half_turn, &breaks))
    }

    /// −∫ ψ ρ^α r² dr, by a quadrature whose panels are also cut at `breaks`.
    pub(crate) fn overlaps(&self, basis: &Basis, breaks: &[f64]) -> Vec<f64> {
        let rows = if let Shape::Table(table) = &self.shape { table.breaks() } else { Vec::new() };
        basis.overlaps(|r| self.value(r), &[breaks, &rows].concat())
    }

    /// For a table, the same profile from fewer rows, if that many are enough.
    pub(crate) fn coarser(&self) -> Option<Self> {
        let Shape::Table(table) = &self.shape else { return None };
        Some(Self { shape: Shape::Table(table.coarser()?), amplitude: self.amplitude })
    }

    pub(crate) fn asymptote(&self) -> Asymptote {
        let (power, amplitude) = match &self.shape {
            Shape::PlummerDifference { b1, b2 } => (3.0, 0.5 * (b1 - b2) * (b1 + b2)),
            Shape::IsochroneDilation { b } => (2.0, 1.0 / b),
            Shape::Rational { .. } => (2.0, 1.0),
            Shape::Multipole { l, .. } => (*l as f64 + 1.0, -1.0),
            Shape::BalancedDipole { share, .. } => (2.0, share - 1.0),
            Shape::Table(table) => table.asymptote(),
        };
        Asymptote { power, amplitude: amplitude * self.amplitude }
    }

    /// Refuses a harmonic that the formula does not describe. A table may stand for any.
    pub(crate) fn check_harmonic(&self, l: usize) -> Result<()> {
        let own = match self.shape {
            Shape::Multipole { l, .. } => l,
            Shape::BalancedDipole { .. } => 1,
            Shape::Table(_) => l,
            _ => 0,
        };
        if own == l {
            return Ok(());
        }
        let message = format!("the profile ({self}) is for l = {own}; for l = {l} use multipole or a table");
        Err(Error::input("profile.type", message))
    }

    /// Refuses a basis that cannot represent the profile.
    pub(crate) fn check_basis(&self, basis: &Basis) -> Result<()> {
        self.check_harmonic(basis.l())?;
        if basis.kind().is_zero_mass() && self.has_net_mass() {
            let cause = format!("the profile ({self}) has net mass, as it falls off as 1/r");
            let remedy = "use clutton-brock or hernquist-ostriker, or subtract the mass";
            let key = if self.can_turn() { "profile.type" } else { "profile.file" };
            return Err(Error::input(key, format!("{cause}, but {} is a zero-mass basis; {remedy}", basis.kind())));
        }
        Ok(())
    }

    fn check_angle(&self, angle: f64) -> Result<()> {
        if !(0.0..FRAC_PI_2).contains(&angle) {
            return Err(Error::input("numerics.angle", format!("{angle} is not allowed; give 0 or more, below π/2")));
        }
        if angle > 0.0 && !self.can_turn() {
            let message = "complex scaling does not apply to a table; use an analytic profile";
            return Err(Error::input("profile.type", message));
        }
        Ok(())
    }

    fn at<T: Scalar>(&self, r: T) -> T {
        // Radii are taken in units of the profile's length, so that no power of them overflows.
        let length = self.length();
        let x = r / length;
        let distance = |b: f64| (x * x + (b / length).powi(2)).root();
        let value = match &self.shape {
            &Shape::PlummerDifference { b1, b2 } => {
                let (a1, a2) = (distance(b1), distance(b2));
                (a1 * a2 * (a1 + a2)).inverse() * ((b1 - b2) / length * (b1 + b2) / length / length)
            }
            &Shape::IsochroneDilation { b } => (distance(b) * (distance(b) + 1.0)).inverse() / b.powi(3),
            &Shape::Rational { b } => (x * x + 1.0).inverse() / (b * b),
            &Shape::Multipole { l, b } => {
                (0..l).fold(-distance(b).inverse() / b, |value, _| value * x * (x * x + 1.0).inverse() / b)
            }
            &Shape::BalancedDipole { b, share } => {
                let dipole = |d: T| x * (d * d * d).inverse() / (b * b);
                dipole(distance(2.0 * b)) * share - dipole(distance(b))
            }
            Shape::Table(table) => T::from(table.value(r.re())),
        };
        value * self.amplitude
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.shape {
            Shape::PlummerDifference { b1, b2 } => write!(f, "plummer-difference, b1 = {b1:?}, b2 = {b2:?}"),
            Shape::IsochroneDilation { b } => write!(f, "isochrone-dilation, b = {b}"),
            Shape::Rational { b } => write!(f, "rational, b = {b}"),
            Shape::Multipole { b, .. } => write!(f, "multipole, b = {b}"),
            Shape::BalancedDipole { b, .. } => write!(f, "balanced dipole, b = {b}"),
            Shape::Table(table) => write!(f, "table of {} rows", table.rows()),
        }?;
        if self.amplitude == 1.0 { Ok(()) } else { write!(f, ", amplitude = {}", self.amplitude) }
    }
}
