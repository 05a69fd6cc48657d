//! An outside potential in the basis of a [`Response`], whether its orbits are real or turned.

use num_complex::Complex64;

use super::Response;
use crate::basis::Basis;
use crate::numerics::linear::{Factors, Vector};
use crate::{Error, Result};

/// The share by which an integral along the turned ray may differ from that along the real one. The quadrature is good
/// to about 1e-12 for a function that is analytic between them.
const ANALYTIC: f64 = 1e-7;

impl Response {
    /// Whether its orbits are turned into the complex plane. M then belongs to a turned basis, and not to
    /// [`Response::basis`].
    pub fn is_turned(&self) -> bool {
        [-1.0, 1.0].into_iter().any(|side| self.turn_at(side.into()) != 0.0)
    }

    /// The coefficients c of the radial part ψ(r) of a `potential`, in the basis to which M(`omega`) belongs.
    ///
    /// On turned orbits ψ is called at complex radii, and one that is not analytic there is refused.
    pub fn project(&self, potential: impl Fn(Complex64) -> Complex64, omega: Complex64) -> Result<Vec<Complex64>> {
        let (basis, angle) = (self.basis()?, self.turn_at(omega));
        let (turn, half_turn) = (Complex64::cis(angle), Complex64::cis(0.5 * angle));
        if angle != 0.0 && !is_analytic(&potential, &basis, turn) {
            let cause =
                "the orbits of this response are turned, and this function is not analytic at their complex radii";
            let remedy = "give a formula that holds there, or ask for real orbits with `angle = 0`";
            return Err(Error::input("potential", format!("{cause}; {remedy}")));
        }
        let overlaps =
            basis.turned(angle).as_ref().unwrap_or(&basis).overlaps(|r| potential(turn * r) * half_turn, &[]);
        if !overlaps.iter().all(|overlap| overlap.is_finite()) {
            return Err(Error::input("potential", "it is not finite at some radius; give one that is, at every r > 0"));
        }
        basis.solve(&overlaps)
    }

    /// χ(ω) = −4πG ∫ ψ δρ r² dr at each of `omegas`, where δρ is the response to the `potential` ψ(r) e^{−iωt}.
    ///
    /// In a disc it is −2πG ∫ ψ δΣ r dr. It is cᵀMc, to which `self_gravity` adds cᵀM(Δ − M)⁻¹Mc.
    pub fn susceptibility(
        &self,
        potential: impl Fn(Complex64) -> Complex64,
        omegas: &[Complex64],
        self_gravity: bool,
    ) -> Result<Vec<Complex64>> {
        let is_left = |omega: &Complex64| omega.re < 0.0;
        let projected = |left: bool| match omegas.iter().find(|omega| is_left(omega) == left) {
            Some(&omega) => self.project(&potential, omega).map(Vector::from_vec),
            None => Ok(Vector::zeros(0)),
        };
        let sides = [projected(false)?, projected(true)?];
        let at = |omega: &Complex64| {
            let (c, m) = (&sides[usize::from(is_left(omega))], self.matrix(*omega)?);
            let bare = &m * c;
            if !self_gravity {
                return Ok(c.dot(&bare));
            }
            let own = Factors::new(self.gram_at(*omega)? - m).solve(&bare);
            own.map(|own| (c + own).dot(&bare)).ok_or_else(|| Error::OutOfReach(format!("ω = {omega} is a mode")))
        };
        omegas.iter().map(at).collect()
    }
}

/// Whether Cauchy's theorem holds for `f` between the real axis and the ray along `turn`, at three lengths.
fn is_analytic(f: impl Fn(Complex64) -> Complex64, basis: &Basis, turn: Complex64) -> bool {
    let samples: Vec<_> = basis.rule(&[]).into_iter().map(|(r, step)| (r, step, f(r.into()), f(turn * r))).collect();
    [0.1, 1.0, 10.0].into_iter().all(|length| {
        let weight = |r: Complex64| {
            let x = r / (length * basis.scale());
            (x / (x + 1.0)).powi(3) * (x + 1.0).inv().powi(basis.l() as i32 + 3)
        };
        let (mut gap, mut size) = (Complex64::ZERO, 0.0);
        for &(r, step, real, turned) in &samples {
            let (real, turned) = (real * weight(r.into()) * step, turned * weight(turn * r) * turn * step);
            (gap, size) = (gap + real - turned, size + real.norm() + turned.norm());
        }
        gap.norm() <= ANALYTIC * size
    })
}
