//! How far Shu's F is from the Σ and σ_R that it was built from, and the F that comes nearest to them.
//!
//! F has one function of the guiding radius for each. Dehnen (1999) corrects those by what is given over what is obtained.
//! Here the corrections are smooth, and are found by least squares, which also serves where no F can match.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};

use crate::distribution::disc::Shu;
use crate::numerics::profile::Profile;
use crate::numerics::quadrature::panels;

/// The radii that are compared, and the factors by which they reach beyond the lively zone, where they weigh less.
const RADII: u32 = 32;
const OVERHANG: [f64; 2] = [0.4, 2.0];
const OUTSIDE_WEIGHT: f64 = 0.2;
/// The stars at a radius have guiding radii within these many e-folds of it. Each panel of those has so many points.
const REACH: [f64; 2] = [-14.0, 5.0];
const ORDER: usize = 6;
/// The spacing in u = asinh(r/c) of the terms of a correction, where c is the first radius that is compared.
const SPACING: f64 = 0.45;
/// The weights of a correction's differences and of its size. They keep it smooth, and small where nothing fixes it.
const SMOOTHNESS: f64 = 0.05;
const SMALLNESS: f64 = 0.01;
/// The steps of Gauss and Newton's method, and the most that one may change a logarithm.
const STEPS: usize = 16;
const LONGEST_STEP: f64 = 0.25;

/// The worst disagreement within the lively zone.
#[derive(Debug, Clone, Copy)]
pub(super) struct Miss {
    pub radius: f64,
    /// The Σ and the σ_R of F, over those that were asked for.
    pub ratios: [f64; 2],
}

impl Miss {
    pub fn size(&self) -> f64 {
        self.ratios.iter().map(|ratio| (ratio - 1.0).abs()).fold(0.0, f64::max)
    }
}

/// The stars of one guiding radius, as they pass one radius.
struct Passing {
    weight: f64,
    /// Their least energy above the circular orbit.
    excess: f64,
    /// The ln Σ and ln σ_R of F at their guiding radius, less those that are asked for where they pass.
    logs: [f64; 2],
    terms: DVector<f64>,
}

/// A Shu's F, ready to be compared with its own two functions.
pub(super) struct Comparison<'a> {
    shu: &'a Shu,
    zone: [f64; 2],
    radii: Vec<f64>,
    rings: Vec<Vec<Passing>>,
}

impl<'a> Comparison<'a> {
    pub fn new(shu: &'a Shu, zone: [f64; 2]) -> Self {
        let [first, last] = [zone[0] * OVERHANG[0], zone[1] * OVERHANG[1]];
        let radii = (0..RADII).map(|i| first * (last / first).powf(f64::from(i) / f64::from(RADII - 1))).collect();
        let empty = Self { shu, zone, radii, rings: Vec::new() };
        Self { rings: empty.radii.iter().map(|r| empty.ring(r.ln())).collect(), ..empty }
    }

    /// Bells that add up to 1 at every radius, so that a correction levels off beyond them.
    fn terms(&self, r: f64) -> DVector<f64> {
        let place = |r: f64| (r / self.radii[0]).asinh() / SPACING;
        let (count, u) = (place(self.zone[1] * OVERHANG[1]) as usize + 2, place(r));
        let nearest = (u - u.min((count - 1) as f64)).powi(2);
        let bells = DVector::from_fn(count, |i, _| (0.5 * (nearest - (u - i as f64).powi(2))).exp());
        &bells / bells.sum()
    }

    /// The stars at ln r = x. Shu's F is Gaussian in v_R, so only the integral over the guiding radius is left.
    fn ring(&self, x: f64) -> Vec<Passing> {
        let Shu { rotation, density, dispersion } = self.shu;
        let (asked, log_speed) = ([density.log(x), dispersion.log(x)], rotation.speed.log(x));
        let offsets =
            std::iter::successors(Some((asked[1] - log_speed).exp().clamp(1e-6, 0.3)), |width| Some(1.7 * width));
        let offsets = offsets.take_while(|&offset| offset < -REACH[0]).flat_map(|offset| [-offset, offset]);
        let mut edges: Vec<f64> = offsets.filter(|&offset| offset < REACH[1]).chain([0.0]).chain(REACH).collect();
        edges.sort_by(f64::total_cmp);
        let passing = |(offset, weight): (f64, f64)| {
            let [log_speed, slope, _] = rotation.speed.logs(x + offset);
            let [circular, across] = [log_speed, log_speed + offset].map(|log| (log - asked[1]).exp());
            let climb = (rotation.at_log(x) - rotation.at_log(x + offset)) * (-2.0 * asked[1]).exp();
            Passing {
                weight: weight * across * ((1.0 + slope) / PI).sqrt(),
                excess: (climb + 0.5 * (across * across - circular * circular)).max(0.0),
                logs: [density.log(x + offset) - asked[0], dispersion.log(x + offset) - asked[1]],
                terms: self.terms((x + offset).exp()),
            }
        };
        panels(&edges, ORDER).into_iter().map(passing).collect()
    }

    /// The ln of Σ and of σ_R over those asked for at each radius in turn, and their derivatives by the `corrections`.
    fn misses(&self, corrections: &DVector<f64>) -> (DVector<f64>, DMatrix<f64>) {
        let count = corrections.len() / 2;
        let (mut misses, mut slopes) =
            (DVector::zeros(2 * self.rings.len()), DMatrix::zeros(2 * self.rings.len(), 2 * count));
        for (i, ring) in self.rings.iter().enumerate() {
            // The mass and the pressure, and their gradients.
            let (mut sums, mut gradients) = ([f64::MIN_POSITIVE; 2], [(); 2].map(|()| DVector::zeros(2 * count)));
            for Passing { weight, excess, logs, terms } in ring {
                let [density, dispersion] = [0, 1].map(|k| logs[k] + terms.dot(&corrections.rows(k * count, count)));
                let folds = (excess * (-2.0 * dispersion).exp()).min(700.0);
                for (moment, power) in [-1.0, 1.0].into_iter().enumerate() {
                    let term = weight * (density + power * dispersion - folds).exp();
                    sums[moment] += term;
                    gradients[moment].rows_mut(0, count).axpy(term, terms, 1.0);
                    gradients[moment].rows_mut(count, count).axpy(term * (power + 2.0 * folds), terms, 1.0);
                }
            }
            let [mass, pressure] = [0, 1].map(|moment| gradients[moment].transpose() / sums[moment]);
            (misses[2 * i], misses[2 * i + 1]) = (sums[0].ln(), 0.5 * (sums[1] / sums[0]).ln());
            slopes.set_row(2 * i + 1, &((pressure - &mass) * 0.5));
            slopes.set_row(2 * i, &mass);
        }
        (misses, slopes)
    }

    fn is_lively(&self, radius: usize) -> bool {
        (self.zone[0]..=self.zone[1]).contains(&self.radii[radius])
    }

    fn worst(&self, corrections: &DVector<f64>) -> Option<Miss> {
        let misses = self.misses(corrections).0;
        let miss = |i: usize| Miss { radius: self.radii[i], ratios: [misses[2 * i].exp(), misses[2 * i + 1].exp()] };
        (0..self.radii.len()).filter(|&i| self.is_lively(i)).map(miss).max_by(|a, b| a.size().total_cmp(&b.size()))
    }

    fn no_corrections(&self) -> DVector<f64> {
        DVector::zeros(2 * self.terms(1.0).len())
    }

    /// The miss of F as it is.
    pub fn miss(&self) -> Option<Miss> {
        self.worst(&self.no_corrections())
    }

    /// The F that comes nearest, and its miss.
    pub fn matched(&self) -> (Shu, Option<Miss>) {
        let mut corrections = self.no_corrections();
        let (size, count) = (corrections.len(), corrections.len() / 2);
        let differences =
            DMatrix::from_fn(size, size, |i, j| f64::from(i % count > 0) * (f64::from(i == j) - f64::from(i == j + 1)));
        let penalty =
            differences.tr_mul(&differences) * SMOOTHNESS.powi(2) + DMatrix::identity(size, size) * SMALLNESS.powi(2);
        let weight = |row: usize| if self.is_lively(row / 2) { 1.0 } else { OUTSIDE_WEIGHT };
        let weights = DMatrix::from_diagonal(&DVector::from_fn(2 * self.radii.len(), |row, _| weight(row)));
        for _ in 0..STEPS {
            let (misses, slopes) = self.misses(&corrections);
            let (misses, slopes) = (&weights * misses, &weights * slopes);
            let pull = slopes.tr_mul(&misses) + &penalty * &corrections;
            let Some(step) = (slopes.tr_mul(&slopes) + &penalty).lu().solve(&pull) else { break };
            corrections -= &step * (LONGEST_STEP / step.amax()).min(1.0);
        }
        let corrected = |plain: &Profile, start: usize| {
            let log = |x: f64| plain.log(x) + self.terms(x.exp()).dot(&corrections.rows(start, count));
            Profile::of(log, plain.range(), &plain.joins().collect::<Vec<_>>())
        };
        let (density, dispersion) = (corrected(&self.shu.density, 0), corrected(&self.shu.dispersion, count));
        (Shu { rotation: self.shu.rotation.clone(), density, dispersion }, self.worst(&corrections))
    }
}
