//! The factor h in r² v_r² = (s − s_p)(s_a − s) h(s) for a potential with no closed form.
//!
//! h is twice the second divided difference of f = sΦ at (s_p, s, s_a). That is also an average of
//! f″ = κ²/4 = πρ + M/(4r³) over the orbit, which serves where the differences cancel.

use crate::numerics::memo::Memo;
use crate::numerics::quadrature::{Rule, gauss};
use std::array::from_fn;
use std::f64::consts::PI;

/// Points closer than this, relative to their size, are not differenced.
const CLOSE: f64 = 3e-3;
/// The relative error of a first divided difference.
const ROUNDING: f64 = 4.0 * f64::EPSILON / CLOSE;
/// The terms in the series for f″.
const TERMS: usize = 9;
static RULE: Memo<Rule> = Memo::new();

pub(crate) fn numerical(
    potential: impl Fn(f64) -> f64,
    mass: impl Fn(f64) -> f64,
    density: impl Fn(f64) -> f64,
    [sp, sa]: [f64; 2],
    s: &[f64],
    h: &mut [f64],
) {
    let slope = |s: f64| {
        let r = s.sqrt();
        potential(r) + if r > 0.0 { 0.5 * mass(r) / r } else { 0.0 }
    };
    let [inner, outer] = [sp, sa].map(|s| potential(s.sqrt()));
    let contrast = ((slope(sa) - slope(sp)) / inner).abs();
    if contrast < 0.03 {
        let series = Series::new(&mass, density, [sp, sa]);
        if series.error * contrast <= ROUNDING {
            h.iter_mut().zip(s).for_each(|(h, &s)| *h = series.radial_factor(s));
            return;
        }
    }
    let difference = |a: f64, at_a: f64, b: f64, at_b: f64| {
        if (b - a).abs() > CLOSE * b {
            (b * at_b - a * at_a) / (b - a)
        } else {
            let (middle, offset) = (0.5 * (a + b), (b - a) / 12f64.sqrt());
            0.5 * (slope(middle - offset) + slope(middle + offset))
        }
    };
    for (h, &s) in h.iter_mut().zip(s) {
        let here = potential(s.sqrt());
        *h = 2.0 * (difference(s, here, sa, outer) - difference(sp, inner, s, here)) / (sa - sp);
    }
}

/// h in the Gegenbauer polynomials C_n^{3/2}(x), with x from −1 at pericentre to 1 at apocentre.
///
/// As [(x² − 1) C_n]″ = (n + 1)(n + 2) C_n, a term a C_n of f″ is a term 2a C_n/[(n + 1)(n + 2)] of h.
struct Series {
    turning: [f64; 2],
    coefficients: [f64; TERMS],
    /// h(0), the mean of M/r³ over s.
    central: f64,
    /// The relative size of the last terms.
    error: f64,
}

impl Series {
    fn new(mass: impl Fn(f64) -> f64, density: impl Fn(f64) -> f64, [sp, sa]: [f64; 2]) -> Self {
        let (mut sums, mut central) = ([0.0; TERMS], 0.0);
        for &(t, weight) in RULE.get_or_init(|| gauss(TERMS + 1)) {
            // A star at rest in the centre takes the limit.
            let r = if sa > 0.0 { (sp + (sa - sp) * t).sqrt() } else { 1e-12 };
            let mean_density = mass(r) / (r * r * r);
            central += weight * mean_density;
            let curvature = 4.0 * t * (1.0 - t) * weight * (PI * density(r) + 0.25 * mean_density);
            sums.iter_mut().zip(gegenbauer(2.0 * t - 1.0)).for_each(|(sum, c)| *sum += curvature * c);
        }
        let coefficients = from_fn(|n| sums[n] * (4 * n + 6) as f64 / ((n + 1) * (n + 2)).pow(2) as f64);
        let last = (coefficients[TERMS - 1].abs() + coefficients[TERMS - 2].abs()) * TERMS as f64;
        Self { turning: [sp, sa], coefficients, central, error: last / coefficients[0] }
    }

    fn radial_factor(&self, s: f64) -> f64 {
        let [sp, sa] = self.turning;
        if s == 0.0 {
            return self.central;
        }
        // On a nearly circular orbit, rounding can put s outside the turning points.
        let x = if sa > sp { (2.0 * (s - sp) / (sa - sp) - 1.0).clamp(-1.0, 1.0) } else { 0.0 };
        self.coefficients.iter().zip(gegenbauer(x)).map(|(a, c)| a * c).sum()
    }
}

fn gegenbauer(x: f64) -> [f64; TERMS] {
    let mut c = [1.0; TERMS];
    c[1] = 3.0 * x;
    for n in 2..TERMS {
        let inverse = 1.0 / n as f64;
        c[n] = (2.0 + inverse) * x * c[n - 1] - (1.0 + inverse) * c[n - 2];
    }
    c
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{ModelKind, ModelSpec};

    #[test]
    fn it_agrees_with_the_closed_forms_on_every_kind_of_orbit() {
        for kind in [ModelKind::Isochrone, ModelKind::Plummer, ModelKind::Hernquist] {
            let model = ModelSpec::new(kind).build().unwrap();
            for apocentre in (-16..=24).map(|i| 10f64.powf(0.25 * i as f64)) {
                for ratio in [0.0, 1e-6, 0.01, 0.3, 0.7, 0.9, 0.95, 0.99, 0.999, 1.0 - 1e-8, 1.0 - 1e-15, 1.0] {
                    let [sp, sa] = [ratio * apocentre, apocentre].map(|r| r * r);
                    let mut s = vec![0.0];
                    s.extend([0.0, 1e-9, 1e-4, 3e-3, 0.1, 0.5, 0.996, 1.0 - 1e-6, 1.0].map(|t| sp + (sa - sp) * t));
                    let (mut exact, mut found) = (s.clone(), s.clone());
                    model.equilibrium().radial_factor([sp, sa], &s, &mut exact);
                    numerical(
                        |r| model.potential(r),
                        |r| model.enclosed_mass(r),
                        |r| model.density(r),
                        [sp, sa],
                        &s,
                        &mut found,
                    );
                    // Deep in a cusp, the potential itself holds few digits of its rise.
                    let tolerance = if kind == ModelKind::Hernquist { 2e-11 / apocentre.min(1.0) } else { 2e-11 };
                    for (exact, found) in exact.iter().zip(&found) {
                        assert!((found / exact - 1.0).abs() < tolerance, "{kind} {apocentre} {ratio}: {found} {exact}");
                    }
                }
            }
        }
    }
}
