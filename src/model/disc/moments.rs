//! What the F of a disc gives at one radius, and the checks that rest on that.

use super::Disc;
use crate::distribution::Distribution;
use crate::numerics::quadrature::{Rule, panels};
use crate::numerics::residuals::{derivative, worst};

/// The points in each panel of velocity.
const ORDER: usize = 12;
/// In a well with no rim, speeds are followed to this many times the circular speed and the dispersion together.
const FASTEST: f64 = 9.0;
/// The panels halve towards v_φ = 0 this many times, for any power of L there.
const HALVINGS: i32 = 12;

/// The moments of the live stars.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Moments {
    pub density: f64,
    /// The share of that which is retrograde.
    pub retrograde: f64,
    /// The mean of v_φ.
    pub rotation: f64,
    /// σ_R and σ_φ.
    pub dispersions: [f64; 2],
}

/// A rule on (0, `top`) whose panels double away from each of `peaks`, which are a place and a width.
fn around(peaks: &[[f64; 2]], top: f64) -> Rule {
    let mut edges = vec![0.0, top];
    for &[centre, width] in peaks {
        let offsets = std::iter::successors(Some(width), |offset| Some(2.0 * offset)).take(64);
        edges.extend(offsets.flat_map(|offset| [centre - offset, centre + offset]).filter(|&x| 0.0 < x && x < top));
    }
    edges.sort_by(f64::total_cmp);
    edges.dedup();
    // Under this map a square root at the end is smooth.
    let angles: Vec<f64> = edges.iter().map(|x| (x / top).asin()).collect();
    panels(&angles, ORDER).into_iter().map(|(angle, weight)| (top * angle.sin(), top * angle.cos() * weight)).collect()
}

impl Disc {
    /// Whether a cut or the escape speed ends its stars at each radius.
    pub fn has_rim(&self) -> bool {
        self.truncation.is_some() || self.stars.formula.escape_power().is_some()
    }

    /// The [`Disc::velocity_ellipse`] at `r` of the stars that never pass an `edge`.
    pub fn ellipse_within(&self, edge: f64, r: f64) -> [f64; 2] {
        [2.0 * (self.potential.value(edge) - self.potential.value(r)), 1.0 - (r / edge).powi(2)]
    }

    /// The limit and the flattening of the ellipse v_R² + flattening · v_φ² = limit, within which the stars at `r` lie.
    pub fn velocity_ellipse(&self, r: f64) -> [f64; 2] {
        match self.truncation {
            Some(edge) => self.ellipse_within(edge, r),
            None if self.has_rim() => [-2.0 * self.potential.value(r), 1.0],
            None => {
                let speeds = self.potential.circular(r)[0] + self.warmth(r).sqrt() + self.warmth(0.1 * r).sqrt();
                [(FASTEST * speeds).powi(2), 1.0]
            }
        }
    }

    pub fn moments(&self, r: f64) -> Moments {
        let (depth, circular, spread) =
            (-self.potential.value(r), self.potential.circular(r)[0], self.warmth(r).sqrt());
        let [limit, flattening] = self.velocity_ellipse(r);
        let top = (limit / flattening).sqrt();
        let mut peaks = vec![[circular, spread], [0.0, circular.min(top) * 0.5f64.powi(HALVINGS)]];
        peaks.extend(self.stars.shaping.groove.map(|groove| [groove.momentum / r, groove.width / r]));
        let mut sums = [0.0; 5];
        for (across, outer) in if limit > 0.0 { around(&peaks, top) } else { Vec::new() } {
            for (along, inner) in around(&[[0.0, spread]], (limit - flattening * across * across).max(0.0).sqrt()) {
                let binding = depth - 0.5 * (along * along + across * across);
                let mass = |stars: &dyn Distribution| 2.0 * outer * inner * stars.value(binding, r * across);
                let (with, against) = (mass(self.stars.as_ref()), self.stars.retrograde().map_or(0.0, mass));
                let all = with + against;
                let terms = [all, against, (with - against) * across, all * along * along, all * across * across];
                sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
            }
        }
        let [_, retrograde, rotation, radial, square] = sums.map(|sum| sum / sums[0].max(f64::MIN_POSITIVE));
        let dispersions = [radial, square - rotation * rotation].map(|variance| variance.max(0.0).sqrt());
        Moments { density: sums[0], retrograde, rotation, dispersions }
    }

    /// Radii across the lively zone and a little beyond, within any cut.
    fn probes(&self) -> impl Iterator<Item = f64> {
        let [inner, outer] =
            [0.1 * self.outline.zone[0], (2.0 * self.outline.zone[1]).min(0.95 * self.outline.extent[1])];
        (0..8).map(move |i| inner * (outer / inner).powf(f64::from(i) / 7.0))
    }

    /// The greatest relative difference between ∫F d²v and Σ, with no taper, groove or cut.
    pub fn density_residual(&self) -> f64 {
        let mut stars = self.stars.shaping.clone();
        (stars.active, stars.tapers, stars.groove) = (1.0, Vec::new(), None);
        let stars = crate::distribution::disc::DiscStars::new(self.stars.formula.clone(), stars).into();
        let whole = Self { stars, truncation: None, ..self.clone() };
        worst(self.probes().map(|r| whole.moments(r).density / (self.density)(r) - 1.0))
    }

    /// ε and L of orbits from circular to very eccentric, for each of `radii`.
    pub(in crate::model) fn orbits(&self, radii: impl Iterator<Item = f64>) -> impl Iterator<Item = [f64; 3]> {
        radii.flat_map(move |r| {
            let ([binding, momentum], warmth) = (self.circular(r), self.warmth(r));
            let lowered = move |steps: f64| match self.stars.formula.escape_power() {
                Some(_) => binding * (-steps * warmth / binding).exp(),
                None => binding - steps * warmth,
            };
            [0.05, 0.5, 2.0, 6.0].map(|steps| [lowered(steps), momentum, r])
        })
    }

    /// The greatest relative difference between the gradient of F and its numerical derivatives.
    pub fn gradient_residual(&self) -> f64 {
        let senses = [Some(self.stars.as_ref() as &dyn Distribution), self.stars.retrograde()];
        worst(self.orbits(self.probes()).flat_map(|[binding, momentum, r]| {
            let room = self.warmth(r).min(if self.stars.formula.escape_power().is_some() { binding } else { f64::MAX });
            let narrowest = self.stars.shaping.groove.map_or(momentum, |groove| groove.width.min(momentum));
            let reach = narrowest.min(room / self.potential.circular(r)[1]);
            senses.into_iter().flatten().map(move |stars| {
                let [by_binding, by_momentum] = stars.gradient(binding, momentum);
                let scale = stars.value(binding, momentum) + (by_binding * room).abs() + (by_momentum * reach).abs();
                let misses = [
                    (derivative(|e| stars.value(e, momentum), binding, 1e-3 * room) - by_binding) * room,
                    (derivative(|l| stars.value(binding, l), momentum, 1e-3 * reach) - by_momentum) * reach,
                ];
                worst(misses) / (scale + f64::MIN_POSITIVE)
            })
        }))
    }
}

impl Moments {
    /// Those of several discs together.
    pub fn of_all(all: &[Self]) -> Self {
        let density: f64 = all.iter().map(|one| one.density).sum();
        let mean = |of: &dyn Fn(&Self) -> f64| {
            all.iter().map(|one| one.density * of(one)).sum::<f64>() / density.max(f64::MIN_POSITIVE)
        };
        let rotation = mean(&|one| one.rotation);
        let variances = [
            mean(&|one| one.dispersions[0].powi(2)),
            mean(&|one| one.dispersions[1].powi(2) + (one.rotation - rotation).powi(2)),
        ];
        Self { density, retrograde: mean(&|one| one.retrograde), rotation, dispersions: variances.map(f64::sqrt) }
    }
}

/// The mass of a surface `density`, which may be infinite, and the radius that holds half of it.
pub(crate) fn mass(density: &dyn Fn(f64) -> f64) -> [f64; 2] {
    let ring = |(x, weight): &(f64, f64)| std::f64::consts::TAU * density(x.exp()) * (2.0 * x).exp() * weight;
    let between = |low: f64, high: f64| panels(&[low, high], 8).iter().map(ring).sum::<f64>();
    let starts: Vec<f64> = (-80..80).map(|i| 0.5 * f64::from(i)).collect();
    let masses: Vec<f64> = starts.iter().map(|&x| between(x, x + 0.5)).collect();
    let before = |x: f64| starts.partition_point(|&start| start + 0.5 <= x).min(starts.len() - 1);
    let within = |x: f64| masses[..before(x)].iter().sum::<f64>() + between(starts[before(x)], x);
    let whole: f64 = masses.iter().sum();
    if within(20.0) < 0.99 * whole {
        return [f64::INFINITY; 2];
    }
    [whole, crate::potential::radius_where(|r| within(r.ln()) < 0.5 * whole)]
}
