//! The fits to noisy columns, which are physical whatever their parameters.
//!
//! v² is a sum of Plummer spheres with masses of 0 or more. So κ² > 0, and the centre turns as a solid body. ln Σ and
//! ln σ_R are straight lines in r with smooth bends, and so go on as exponentials both ways.

use nalgebra::{DMatrix, DVector};

use super::regression::{Regression, Solution};
use super::{Points, Quantity};

/// The scales of the spheres run up to this many times the last row.
const LARGEST_SPHERE: f64 = 2.0;
/// The rows do not show the scale of the smallest sphere. Each of these multiples of the first radius is tried, and
/// weighs by its evidence.
const SMALLEST_SPHERES: [f64; 6] = [0.3, 0.45, 0.7, 1.1, 1.7, 2.6];
/// A compact bulge is no smooth part of those. So a sphere of each of these multiples of the first radius is tried too, whose
/// mass is free. It gives the whole speed at the first row with the second number as its coefficient, which is about what
/// the others differ by, and must lower −2 ln of the evidence by the third. That keeps noise from passing for a bulge.
const BULGES: [f64; 2] = [0.3, 0.6];
const WHOLE_BULGE: f64 = 0.2;
const UNLIKELY_BULGE: f64 = 4.0;
/// The other spheres then start at this multiple.
const BESIDE_A_BULGE: f64 = 1.7;
/// The spheres are about this ratio apart, and no more than so many.
const SPHERE_RATIO: f64 = 1.45;
const MOST_SPHERES: usize = 24;
/// The usual second difference of the spheres' shares of a plain rotation curve, and the usual change of d ln y/du at a bend.
const USUAL_SHARE: f64 = 0.3;
const USUAL_BEND: f64 = 0.3;
/// There is a bend for every two rows, up to so many.
const MOST_BENDS: usize = 12;
/// A longer column is thinned to this many rows.
const MOST_ROWS: usize = 2000;
/// The shares of the rows in which a constant absolute error, such as that of rounding, is tried as the greater one.
const FAINT_SHARES: [f64; 4] = [0.1, 0.3, 0.6, 1.0];
/// The usual noise is a constant error in a speed, and a constant share of anything else. Another law must lower −2 ln of
/// the evidence by this.
const OTHER_NOISE: f64 = 3.0;

/// Rows are the middles of rings from r = 0 if the first is within this share of half of its step.
const HALF_STEP: f64 = 0.02;

/// The mean in ln y of one or several fits.
pub(super) struct Law {
    /// The rows, each at the radius that it stands for.
    points: Points,
    /// Each with its weight. These add up to 1.
    fits: Vec<(f64, Terms, Solution)>,
    /// The relative error of each row, over their geometric mean.
    spreads: Vec<f64>,
    /// That mean.
    pub noise: f64,
    /// The root mean square of the residuals in ln y.
    pub misfit: f64,
}

enum Terms {
    /// The scale of each sphere, and the v² that it gives at that radius with a coefficient of 1. The first may be a bulge.
    Spheres { spheres: Vec<[f64; 2]>, has_bulge: bool },
    /// The radius and the width of each bend, and the length over which it changes ln y by its coefficient.
    Bends(Vec<[f64; 3]>),
}

impl Terms {
    /// Spheres from the scale `smallest` on, each sized by the curve v ∝ r/√(r² + c²) that fits the `points` best.
    fn spheres(points: &Points, smallest: f64) -> Vec<[f64; 2]> {
        let pairs = || points.radii.iter().zip(&points.values);
        let plain = |core: f64| {
            let [overlap, norm] = pairs().fold([0.0; 2], |[overlap, norm], (r, v)| {
                [overlap + v * r / r.hypot(core), norm + (r / r.hypot(core)).powi(2)]
            });
            (core, overlap / norm, overlap * overlap / norm)
        };
        let cores = std::iter::successors(Some(0.1 * points.radii[0]), |core| Some(1.2 * core));
        let fits = cores.take_while(|&core| core < LARGEST_SPHERE * points.last()).map(plain);
        let (core, speed, _) = fits.max_by(|a, b| a.2.total_cmp(&b.2)).unwrap_or((1.0, 1.0, 0.0));
        let span = (LARGEST_SPHERE * points.last() / smallest).ln();
        let steps = ((span / SPHERE_RATIO.ln()).ceil() as usize).clamp(1, MOST_SPHERES - 1);
        let scales = (0..=steps).map(|i| smallest * (span * i as f64 / steps as f64).exp());
        scales.map(|b| [b, (speed * b / b.hypot(core)).powi(2) * span / steps as f64]).collect()
    }

    /// The laws of a speed that are weighed against each other.
    fn of_speeds(points: &Points) -> Vec<Self> {
        let (first, square) = (points.radii[0], points.values[0].powi(2));
        let from = |factor: f64| Self::spheres(points, (factor * first).min(points.last()));
        let smooth = SMALLEST_SPHERES.map(|factor| Self::Spheres { spheres: from(factor), has_bulge: false });
        let with_bulge = BULGES.map(|factor| {
            let bulge = [factor * first, square / plummer(factor.recip()) / WHOLE_BULGE];
            Self::Spheres { spheres: [vec![bulge], from(BESIDE_A_BULGE)].concat(), has_bulge: true }
        });
        smooth.into_iter().chain(with_bulge).collect()
    }

    fn has_bulge(&self) -> bool {
        matches!(self, Self::Spheres { has_bulge: true, .. })
    }

    /// Bends that are even in the u = asinh(r/c) in which the `points` are.
    fn bends(points: &Points) -> Self {
        let (scale, count) = (points.even_scale(), (points.radii.len() / 2).min(MOST_BENDS));
        let [first, last] = [points.radii[0], points.last()].map(|r| (r / scale).asinh());
        let step = (last - first) / count as f64;
        let bend = |u: f64| [scale * u.sinh(), 0.5 * step * scale * u.cosh(), scale * u.cosh()];
        Self::Bends((0..count).map(|i| bend(first + step * i as f64)).collect())
    }

    fn at(&self, r: f64) -> Vec<f64> {
        match self {
            Self::Spheres { spheres, .. } => spheres.iter().map(|[b, square]| square * plummer(r / b)).collect(),
            Self::Bends(bends) => {
                let ramp = |x: f64| x.max(0.0) + (-x.abs()).exp().ln_1p();
                let bends = bends.iter().map(|[place, width, length]| ramp((r - place) / width) * width / length);
                [1.0, r].into_iter().chain(bends).collect()
            }
        }
    }

    fn log(&self, coefficients: &DVector<f64>, r: f64) -> f64 {
        let sum: f64 = self.at(r).iter().zip(coefficients).map(|(term, coefficient)| term * coefficient).sum();
        if let Self::Spheres { .. } = self { 0.5 * sum.max(f64::MIN_POSITIVE).ln() } else { sum }
    }

    /// The problem for `points` with relative errors in these proportions. v² is linearised about the values `near`.
    fn regression(&self, points: &Points, near: &[f64], spreads: &[f64], least_noise: f64) -> Regression {
        let is_speed = matches!(self, Self::Spheres { .. });
        let rows: Vec<Vec<f64>> = points.radii.iter().map(|&r| self.at(r)).collect();
        let (count, factor) = (rows[0].len(), |i: usize| if is_speed { 0.5 / near[i].powi(2) } else { 1.0 });
        let value = |i: usize| if is_speed { points.values[i] / near[i] - 0.5 } else { points.values[i].ln() };
        Regression {
            design: DMatrix::from_fn(rows.len(), count, |i, j| rows[i][j] * factor(i) / spreads[i]),
            values: DVector::from_fn(rows.len(), |i, _| value(i) / spreads[i]),
            // The second differences of the masses start from none within the smallest sphere, and leave out a bulge.
            prior: match is_speed {
                true => DMatrix::from_fn(count, count, |i, j| {
                    let weights = if j == 0 && self.has_bulge() { &[1.0][..] } else { &[1.0, -2.0, 1.0] };
                    weights.get(i.wrapping_sub(j)).map_or(0.0, |x| *x)
                }),
                false => DMatrix::from_fn(count - 2, count, |i, j| f64::from(j == i + 2)),
            },
            usual_width: if is_speed { USUAL_SHARE } else { USUAL_BEND },
            least_noise,
            is_non_negative: is_speed,
        }
    }
}

/// The v² of a Plummer sphere at `x` times its scale, over that at its scale.
fn plummer(x: f64) -> f64 {
    x * x * (0.5 + 0.5 * x * x).powf(-1.5)
}

fn geometric_mean(values: &[f64]) -> f64 {
    (values.iter().map(|value| value.ln()).sum::<f64>() / values.len() as f64).exp()
}

/// The ways in which the relative errors of `points` may vary, if the true values are `near` these.
fn noise_laws(points: &Points, near: &[f64], quantity: Quantity) -> Vec<Vec<f64>> {
    let (radii, rows) = (&points.radii, 0..near.len());
    if let Some(errors) = &points.errors {
        // The stated error of a speed is an absolute one.
        let factor = |i: usize| if quantity == Quantity::Speed { points.values[i] / near[i] } else { 1.0 };
        return vec![rows.map(|i| errors[i] * factor(i)).collect()];
    }
    let mut sorted = near.to_vec();
    sorted.sort_by(f64::total_cmp);
    let faint = FAINT_SHARES.map(|share| sorted[(share * (near.len() - 1) as f64) as usize]);
    let absolute = faint.map(|level| near.iter().map(|value| (level / value).hypot(0.3)).collect());
    let area = |i: usize| radii[i] * (radii[(i + 1).min(near.len() - 1)] - radii[i.saturating_sub(1)]);
    let counts = rows.map(|i| (near[i] * area(i)).powf(-0.5)).collect();
    [vec![1.0; near.len()]].into_iter().chain(absolute).chain((quantity != Quantity::Speed).then_some(counts)).collect()
}

impl Points {
    /// At most [`MOST_ROWS`] rows. The stars in a ring stand for its mean radius, which lies outside its middle.
    fn for_a_law(&self, quantity: Quantity) -> Self {
        let step = self.radii[1] - self.radii[0];
        let is_binned = quantity != Quantity::Speed && (2.0 * self.radii[0] / step - 1.0).abs() < HALF_STEP;
        let radii = self.radii.iter().map(|r| r + if is_binned { step * step / (12.0 * r) } else { 0.0 }).collect();
        let every = |column: &Vec<f64>| column.iter().copied().step_by(self.radii.len().div_ceil(MOST_ROWS)).collect();
        Self { radii: every(&radii), values: every(&self.values), errors: self.errors.as_ref().map(every) }
    }
}

impl Law {
    pub fn fit(points: &Points, quantity: Quantity) -> Self {
        let points = points.for_a_law(quantity);
        let rivals = match quantity {
            Quantity::Speed => Terms::of_speeds(&points),
            _ => vec![Terms::bends(&points)],
        };
        let attempt = |terms: &Terms, near: &[f64], errors: &[f64]| {
            let mean = geometric_mean(errors);
            let spreads: Vec<f64> = errors.iter().map(|error| error / mean).collect();
            let least_noise = if points.errors.is_some() { mean } else { 0.0 };
            let mut solution = terms.regression(&points, near, &spreads, least_noise).best();
            solution.cost += if terms.has_bulge() { UNLIKELY_BULGE } else { 0.0 };
            (solution, spreads, errors.to_vec())
        };
        // A row that is low by chance would otherwise weigh too much, so the weights come from a first fit.
        let laws = noise_laws(&points, &points.values, quantity);
        let usual = if quantity == Quantity::Speed { laws.len() - 1 } else { 0 };
        let first = attempt(&rivals[0], &points.values, &laws[usual]);
        let near: Vec<f64> = points.radii.iter().map(|&r| rivals[0].log(&first.0.coefficients, r).exp()).collect();
        let tries = noise_laws(&points, &near, quantity).into_iter().map(|errors| attempt(&rivals[0], &near, &errors));
        let cost = |(law, (solution, ..)): &(usize, (Solution, _, _))| {
            solution.cost + if *law == usual { 0.0 } else { OTHER_NOISE }
        };
        let (_, spreads, errors) =
            tries.enumerate().min_by(|a, b| cost(a).total_cmp(&cost(b))).map_or(first, |best| best.1);

        let solutions: Vec<Solution> = rivals.iter().map(|terms| attempt(terms, &near, &errors).0).collect();
        let least = solutions.iter().map(|solution| solution.cost).fold(f64::INFINITY, f64::min);
        let evidence = |solution: &Solution| (0.5 * (least - solution.cost)).exp();
        let total: f64 = solutions.iter().map(evidence).sum();
        let weighed =
            rivals.into_iter().zip(solutions).map(|(terms, solution)| (evidence(&solution) / total, terms, solution));
        let fits: Vec<_> = weighed.collect();
        let noise = fits.iter().map(|(weight, _, solution)| weight * solution.noise).sum();
        let law = Self { points, fits, spreads, noise, misfit: 0.0 };
        let squares: f64 =
            law.points.radii.iter().zip(&law.points.values).map(|(&r, y)| (law.log(r) - y.ln()).powi(2)).sum();
        Self { misfit: (squares / near.len() as f64).sqrt(), ..law }
    }

    pub fn log(&self, r: f64) -> f64 {
        self.fits.iter().map(|(weight, terms, solution)| weight * terms.log(&solution.coefficients, r)).sum()
    }

    /// The ln y of another law that the rows allow, at random.
    pub fn drawn(&self, seed: u64) -> impl Fn(f64) -> f64 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut left = random.f64();
        let is_chosen = |fit: &&(f64, Terms, Solution)| {
            left -= fit.0;
            left < 0.0
        };
        let (_, terms, solution) = self.fits.iter().find(is_chosen).unwrap_or(&self.fits[0]);
        let near: Vec<f64> = self.points.radii.iter().map(|&r| self.log(r).exp()).collect();
        let coefficients = terms.regression(&self.points, &near, &self.spreads, 0.0).drawn(solution, &mut random);
        move |r| terms.log(&coefficients, r)
    }
}
