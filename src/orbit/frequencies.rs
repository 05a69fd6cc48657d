//! The frequencies of one orbit to rounding error, however many decades lie between its turning points.
//!
//! With r² = r_p² cos² a + r_a² sin² a and tan a = e^w, the radial factor h gives
//!
//!   π/Ω1 = ∫ h^−½ dw / (2 cosh w),   π Ω2/Ω1 = ∫ (h(0)/h)^½ dw / (2 cosh(w − w₀)),   w₀ = ln(r_p/r_a).
//!
//! Between w₀ and 0, w is ln(r/r_a), so the trapezoid rule gives every decade of radius the same number of points.

use std::f64::consts::PI;

use super::path::Orbit;
use crate::numerics::quadrature::gauss;
use crate::potential::{Potential, numerical_radial_factor};

/// The range of w beyond each turning point. The rule's error from stopping there is e^{−3w}, which is rounding error.
const MARGIN: f64 = 12.0;
/// A radial orbit spends no more than rounding error of its time within this share of its apocentre.
const RADIAL: f64 = 1e-16;
/// The least r_p/r_a that is told from 0, so that its square is still a number.
const LEAST_SHAPE: f64 = 1e-100;
/// The steps in w, each tried until two agree. The error is e^{−π²/step} if the potential has no kink.
const STEPS: [f64; 7] = [0.5, 0.25, 0.125, 0.0625, 0.03125, 0.015625, 0.0078125];
/// Two steps agree within this, which is the noise of a radial factor with no closed form.
const AGREEMENT: f64 = 1e-12;
/// Where a cusp has risen by less than this share of its depth, differences of Φ keep under ten digits. Set by trial.
const DEEP: f64 = 1e-4;
/// The points in the integral for the rise of a cusp. Its integrand is nearly constant.
const RISE_POINTS: usize = 24;

/// The orbit with these turning points. Its Jacobian is left at 0.
pub(super) fn orbit(potential: &dyn Potential, [pericentre, apocentre]: [f64; 2]) -> Orbit<f64> {
    let shape = if pericentre > 0.0 { (pericentre / apocentre).max(LEAST_SHAPE) } else { 0.0 };
    let mut sums = [f64::NAN; 3];
    for step in STEPS {
        let last = std::mem::replace(&mut sums, trapezoid(potential, shape, apocentre, step));
        if (last[0] / sums[0] - 1.0).abs() + (last[1] - sums[1]).abs() < AGREEMENT {
            break;
        }
    }
    let [radial_frequency, ratio, central] = sums;
    Orbit {
        radial_frequency,
        ratio,
        angular_momentum: central.sqrt() * apocentre * pericentre,
        binding: -potential.value(apocentre) - 0.5 * central * pericentre * pericentre,
        jacobian: 0.0,
    }
}

/// Ω1, Ω2/Ω1 and h(0) on the orbit with r_p/r_a = `shape`.
fn trapezoid(potential: &dyn Potential, shape: f64, apocentre: f64, step: f64) -> [f64; 3] {
    let inner = if shape > 0.0 { shape } else { RADIAL }.ln();
    let count = ((2.0 * MARGIN - inner) / step) as usize + 1;
    let points = || (0..count).map(|j| MARGIN - step * j as f64);
    let [sp, sa] = [shape * apocentre, apocentre].map(|r| r * r);
    let mut squares: Vec<f64> = points().map(|w| sp + (sa - sp) / (1.0 + (-2.0 * w).exp())).collect();
    squares.push(0.0);
    let mut factor = squares.clone();
    radial_factor(potential, [sp, sa], &squares, &mut factor);
    let central = factor[count];
    // The mean of h^−½ with the weight 1/cosh(w − centre). Each end stands for the geometric series beyond it.
    let mean = |centre: f64| {
        let (mut sum, mut total) = (0.0, 0.0);
        for (j, w) in points().enumerate() {
            let tail = if j == 0 || j == count - 1 { -(-step).exp_m1() } else { 1.0 };
            let weight = 1.0 / (tail * (w - centre).cosh());
            (sum, total) = (sum + weight / factor[j].sqrt(), total + weight);
        }
        sum / total
    };
    let ratio = if shape > 0.0 { 0.5 * central.sqrt() * mean(inner) } else { 0.5 };
    [2.0 / mean(0.0), ratio, central]
}

/// [`Potential::radial_factor`], but deep in a cusp from Φ(r) − Φ(0), which the mass gives with all its digits.
pub(super) fn radial_factor(potential: &dyn Potential, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
    let (mass, density) = (|r| potential.enclosed_mass(r), |r| potential.density(r));
    let apocentre = turning[1].sqrt();
    // The rise goes as r to this power.
    let power = 4.0 * PI * density(apocentre) * apocentre.powi(3) / mass(apocentre) - 1.0;
    let is_deep = mass(apocentre) / apocentre < -DEEP * power * potential.value(apocentre);
    if !(potential.centre().is_cusp() && is_deep) {
        return potential.radial_factor(turning, s, h);
    }
    let rule: Vec<_> = gauss(RISE_POINTS).into_iter().map(|(y, weight)| (y.powf(1.0 / power), weight / y)).collect();
    let speed_squared = |r: f64| if r > 0.0 { mass(r) / r } else { 0.0 };
    let rise = |r: f64| rule.iter().map(|(share, weight)| weight * speed_squared(share * r)).sum::<f64>() / power;
    numerical_radial_factor(rise, mass, density, turning, s, h);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{ModelKind, ModelSpec};
    use crate::numerics::periodic::Midpoints;
    use crate::orbit::field::RealRay;
    use crate::orbit::path::Tracer;

    #[test]
    fn the_path_has_the_same_frequencies_on_nearly_radial_orbits() {
        for kind in [ModelKind::Hernquist, ModelKind::Plummer] {
            let model = ModelSpec::new(kind).build().unwrap();
            let potential = model.system().potential();
            let mut tracer = Tracer::new(RealRay(potential), potential.centre().radius(), true);
            for turning in (0..40).map(|decade| [0.9 * 0.1f64.powi(decade), 0.9]) {
                let (path, exact) = (tracer.orbit(turning, Midpoints::with(128)), orbit(potential, turning));
                assert!((path.radial_frequency / exact.radial_frequency - 1.0).abs() < 1e-9, "{kind} {turning:?}");
                assert!((path.ratio - exact.ratio).abs() < 1e-7, "{kind} {turning:?}: {path:?} {exact:?}");
            }
        }
    }
}
