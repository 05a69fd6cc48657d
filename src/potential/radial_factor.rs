//! The factor h in r² v_r² = (s − s_p)(s_a − s) h(s) for a potential with no closed form.
//!
//! h is twice the second divided difference of f = sΦ at (s_p, s, s_a). That is also an average of
//! f″ = κ²/4 = πρ + M/(4r³) over the orbit, which serves where the differences cancel.

use crate::numerics::memo::Memo;
use crate::numerics::quadrature::{Rule, gauss};
use crate::numerics::scalar::Scalar;
use std::array::from_fn;
use std::f64::consts::PI;

/// Points closer than this, relative to their size, are not differenced.
const CLOSE: f64 = 3e-3;
/// The relative error of a first divided difference.
const ROUNDING: f64 = 4.0 * f64::EPSILON / CLOSE;
/// This share of the apocentre stands for the centre.
const CENTRE: f64 = 1e-60;
/// The terms in the series for f″.
const TERMS: usize = 9;
static RULE: Memo<Rule> = Memo::new();

/// All the squared radii lie on one ray. A constant may be added to `potential`.
pub(crate) fn numerical<T: Scalar>(
    potential: impl Fn(T) -> T,
    mass: impl Fn(T) -> T,
    density: impl Fn(T) -> T,
    [sp, sa]: [T; 2],
    s: &[T],
    h: &mut [T],
) {
    // In a steep cusp Φ is infinite at the centre, where sΦ is still 0.
    let at = |s: T| potential(if s.size() > 0.0 { s.root() } else { sa.root() * CENTRE });
    let slope = |s: T| at(s) + if s.size() > 0.0 { mass(s.root()) / s.root() * 0.5 } else { T::default() };
    let [inner, outer] = [sp, sa].map(at);
    let contrast = (slope(sa) - slope(sp)).size() / inner.size();
    if contrast < 0.03 || sa.size() == 0.0 {
        let series = Series::new(&mass, density, [sp, sa]);
        if series.error * contrast <= ROUNDING || sa.size() == 0.0 {
            h.iter_mut().zip(s).for_each(|(h, &s)| *h = series.radial_factor(s));
            return;
        }
    }
    let difference = |a: T, at_a: T, b: T, at_b: T| {
        if (b - a).size() > CLOSE * b.size() {
            (b * at_b - a * at_a) / (b - a)
        } else {
            let (middle, offset) = ((a + b) * 0.5, (b - a) / 12f64.sqrt());
            (slope(middle - offset) + slope(middle + offset)) * 0.5
        }
    };
    for (h, &s) in h.iter_mut().zip(s) {
        let here = at(s);
        *h = (difference(s, here, sa, outer) - difference(sp, inner, s, here)) / (sa - sp) * 2.0;
    }
}

/// h in the Gegenbauer polynomials C_n^{3/2}(x), with x from −1 at pericentre to 1 at apocentre.
///
/// As [(x² − 1) C_n]″ = (n + 1)(n + 2) C_n, a term a C_n of f″ is a term 2a C_n/[(n + 1)(n + 2)] of h.
struct Series<T> {
    turning: [f64; 2],
    coefficients: [T; TERMS],
    /// h(0), the mean of M/r³ over s.
    central: T,
    /// The relative size of the last terms.
    error: f64,
}

impl<T: Scalar> Series<T> {
    fn new(mass: impl Fn(T) -> T, density: impl Fn(T) -> T, [sp, sa]: [T; 2]) -> Self {
        let (mut sums, mut central) = ([T::default(); TERMS], T::default());
        for &(t, weight) in RULE.get_or_init(|| gauss(TERMS + 1)) {
            // A star at rest in the centre takes the limit.
            let r = if sa.size() > 0.0 { (sp + (sa - sp) * t).root() } else { T::from(1e-12) };
            let mean_density = mass(r) / (r * r * r);
            central += mean_density * weight;
            let curvature = (density(r) * PI + mean_density * 0.25) * (4.0 * t * (1.0 - t) * weight);
            sums.iter_mut().zip(gegenbauer(2.0 * t - 1.0)).for_each(|(sum, c)| *sum += curvature * c);
        }
        let coefficients: [T; TERMS] = from_fn(|n| sums[n] * (4 * n + 6) as f64 / ((n + 1) * (n + 2)).pow(2) as f64);
        let last = (coefficients[TERMS - 1].size() + coefficients[TERMS - 2].size()) * TERMS as f64;
        Self { turning: [sp.size(), sa.size()], coefficients, central, error: last / coefficients[0].size() }
    }

    fn radial_factor(&self, s: T) -> T {
        let ([sp, sa], s) = (self.turning, s.size());
        if s == 0.0 {
            return self.central;
        }
        // On a nearly circular orbit, rounding can put s outside the turning points.
        let x = if sa > sp { (2.0 * (s - sp) / (sa - sp) - 1.0).clamp(-1.0, 1.0) } else { 0.0 };
        self.coefficients.iter().zip(gegenbauer(x)).fold(T::default(), |sum, (&a, c)| sum + a * c)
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
