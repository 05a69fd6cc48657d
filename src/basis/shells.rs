//! Overlapping shells: B-splines in u = asinh(r/c), which serve every l of a sphere at once.
//!
//! W does not depend on l in these functions, so one sum over orbits for each n2 gives the response at all l. They are also
//! local, so the mesh can be fine where it matters, and a distant perturber is held as well as a near one.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};

use super::columns::Columns;
use crate::numerics::elementary::ln_1p;
use crate::numerics::quadrature::panels;
use crate::numerics::simd::vectorised;

/// The number of functions that overlap at each radius, which is one more than their degree.
const OVERLAP: usize = 6;
/// The points between two knots in an integral.
const ORDER: usize = 7;
/// The steps in which the knots are counted off.
const COUNTING_STEPS: usize = 2000;

/// The functions of one mesh. Beyond its edge, the last falls as r^−(l + 1) and the others are 0.
#[derive(Debug, Clone)]
pub(crate) struct Shells {
    core: f64,
    /// The knots in u, from 0 to the edge.
    knots: Vec<f64>,
    /// For each interval and each function on it, the coefficients of the powers of u less the interval's start.
    pieces: Vec<[[f64; OVERLAP]; OVERLAP]>,
}

/// The functions that are not 0 at one radius.
pub(crate) struct Local {
    pub first: usize,
    pub values: [f64; OVERLAP],
    /// Their derivatives in r.
    pub slopes: [f64; OVERLAP],
}

impl Shells {
    /// A mesh out to `edge` that is even in r within about `core`. At r its knots are `spacing(r)` apart in u.
    pub fn new(core: f64, edge: f64, spacing: impl Fn(f64) -> f64) -> Self {
        let step = (edge / core).asinh() / COUNTING_STEPS as f64;
        let mut counts = vec![0.0];
        for i in 0..COUNTING_STEPS {
            counts.push(counts[i] + step / spacing(core * ((i as f64 + 0.5) * step).sinh()));
        }
        let intervals = counts[COUNTING_STEPS].ceil().max(2.0);
        let knot = |k: usize| {
            let count = counts[COUNTING_STEPS] * k as f64 / intervals;
            let i = counts.partition_point(|&own| own < count).clamp(1, COUNTING_STEPS);
            step * (i as f64 - (counts[i] - count) / (counts[i] - counts[i - 1]))
        };
        let knots: Vec<f64> = (0..=intervals as usize).map(knot).collect();
        Self { core, pieces: (0..knots.len() - 1).map(|interval| polynomials(&knots, interval)).collect(), knots }
    }

    pub fn size(&self) -> usize {
        self.pieces.len() + OVERLAP - 1
    }

    /// The radius at which the mesh ends.
    pub fn edge(&self) -> f64 {
        self.core * self.knots[self.pieces.len()].sinh()
    }

    /// Radii from 0 to the edge, so many in each interval.
    pub fn radii(&self, count: usize) -> Vec<f64> {
        let within = |ends: &[f64]| {
            (0..count).map(|k| ends[0] + (ends[1] - ends[0]) * k as f64 / count as f64).collect::<Vec<_>>()
        };
        self.knots.windows(2).flat_map(within).map(|u| self.core * u.sinh()).chain([self.edge()]).collect()
    }

    /// The interval of a radius, and its u beyond the start of that. A radius beyond the edge counts as on it.
    #[inline(always)]
    fn place(&self, r: f64) -> (usize, f64) {
        let u = self.coordinate(r);
        let interval = self.interval(u);
        (interval, u - self.knots[interval])
    }

    /// The u of a radius, up to that of the edge.
    #[inline(always)]
    fn coordinate(&self, r: f64) -> f64 {
        let x = r / self.core;
        ln_1p(x + (x * x + 1.0).sqrt() - 1.0).min(self.knots[self.pieces.len()])
    }

    #[inline(always)]
    fn interval(&self, u: f64) -> usize {
        self.knots[1..self.pieces.len()].partition_point(|&knot| knot <= u)
    }

    /// The functions at a radius within the mesh.
    pub fn at(&self, r: f64) -> Local {
        let (first, x) = self.place(r);
        let slope =
            |own: &[f64; OVERLAP]| (1..OVERLAP).rev().fold(0.0, |sum, power| sum * x + own[power] * power as f64);
        Local {
            first,
            values: self.pieces[first].map(|own| horner(&own, x)),
            slopes: self.pieces[first].map(|own| slope(&own) / r.hypot(self.core)),
        }
    }

    /// Every function at any radius, as a potential of the harmonic `l`.
    pub fn potentials(&self, l: usize, r: f64) -> DVector<f64> {
        let Local { first, values, .. } = self.at(r);
        self.spread(first, values) * (self.edge() / r).min(1.0).powi(l as i32 + 1)
    }

    /// The derivative of every function at a radius within the mesh.
    pub fn slopes(&self, r: f64) -> DVector<f64> {
        let Local { first, slopes, .. } = self.at(r);
        self.spread(first, slopes)
    }

    fn spread(&self, first: usize, values: [f64; OVERLAP]) -> DVector<f64> {
        let mut all = DVector::zeros(self.size());
        all.as_mut_slice()[first..][..OVERLAP].copy_from_slice(&values);
        all
    }

    /// The radii and the weights of an integral over r across the mesh.
    pub fn rule(&self) -> Vec<(f64, f64)> {
        let in_radius = |(u, weight): (f64, f64)| (self.core * u.sinh(), weight * self.core * u.cosh());
        panels(&self.knots, ORDER).into_iter().map(in_radius).collect()
    }

    /// The matrix of ∫ [a g_i g_j + b g_i g_j′ + c g_i′ g_j′] dr, where `weights` gives a, b and c at each radius.
    pub fn products(&self, weights: impl Fn(f64) -> [f64; 3]) -> DMatrix<f64> {
        let mut sums = DMatrix::zeros(self.size(), self.size());
        for (r, weight) in self.rule() {
            let (Local { first, values, slopes }, [a, b, c]) = (self.at(r), weights(r).map(|own| own * weight));
            for (i, j) in (0..OVERLAP).flat_map(|i| (0..OVERLAP).map(move |j| (i, j))) {
                sums[(first + i, first + j)] += values[i] * (a * values[j] + b * slopes[j]) + c * slopes[i] * slopes[j];
            }
        }
        sums
    }

    /// The vector of ∫ [a g + b g′] dr, where `weights` gives a and b at each radius.
    pub fn moments(&self, weights: impl Fn(f64) -> [f64; 2]) -> DVector<f64> {
        let term = |(r, weight): (f64, f64)| {
            let (Local { first, values, slopes }, [a, b]) = (self.at(r), weights(r));
            self.spread(first, std::array::from_fn(|i| weight * (a * values[i] + b * slopes[i])))
        };
        self.rule().into_iter().map(term).sum()
    }

    /// Δ = ∫ [g_i′ g_j′ r² + l(l + 1) g_i g_j] dr over all radii, which is −∫ g_i ∇²g_j r² dr.
    pub fn gram(&self, l: usize) -> DMatrix<f64> {
        let (mut gram, last) = (self.products(|r| [(l * (l + 1)) as f64, 0.0, r * r]), self.size() - 1);
        gram[(last, last)] += (l + 1) as f64 * self.edge();
        gram
    }

    /// The functions in which the innermost few are replaced by a straight line in u, as columns of coefficients.
    pub fn straight_at_centre(&self) -> DMatrix<f64> {
        const REPLACED: usize = 3;
        // The coefficients of u itself are the means of the knots of each function (Greville).
        let place = |i: usize| self.knots[..=i.min(self.pieces.len())].iter().sum::<f64>();
        DMatrix::from_fn(self.size(), self.size() - REPLACED, |i, j| match j {
            0 | 1 if i < REPLACED => {
                let [own, other] = [j, 1 - j].map(|k| place(REPLACED + k));
                (place(i) - other) / (own - other)
            }
            _ => f64::from(i == j + REPLACED),
        })
    }

    /// The matrix that takes the values of a function at the radii of [`Shells::rule`] to its coefficients, by least squares in u.
    pub fn fit(&self) -> DMatrix<f64> {
        let points = self.rule().len();
        self.fitted(&DMatrix::identity(points, points), |_| 1.0)
    }

    /// The coefficients of each column of such `values`, where the square of each miss has this `weight`.
    pub fn fitted(&self, values: &DMatrix<f64>, weight: impl Fn(f64) -> f64) -> DMatrix<f64> {
        let mut right = DMatrix::zeros(self.size(), values.ncols());
        for ((r, step), row) in self.rule().into_iter().zip(values.row_iter()) {
            let (Local { first, values, .. }, share) = (self.at(r), step * weight(r) / r.hypot(self.core));
            for (i, own) in values.into_iter().enumerate() {
                right.row_mut(first + i).zip_apply(&row, |sum, value| *sum += share * own * value);
            }
        }
        solve_definite(self.products(|r| [weight(r) / r.hypot(self.core), 0.0, 0.0]), right)
    }
}

/// Solves with a positive matrix whose diagonal may span many decades. Unknowns on which nothing depends come out as 0.
pub(crate) fn solve_definite(matrix: DMatrix<f64>, right: DMatrix<f64>) -> DMatrix<f64> {
    /// This is added to a diagonal of 1, so that rounding cannot make the matrix singular.
    const RIDGE: f64 = 1e-13;
    let scales = matrix.diagonal().map(|own| if own > 1e-200 { own.powf(-0.5) } else { 0.0 });
    let scaled = matrix.map_with_location(|i, j, own| if i == j { 1.0 + RIDGE } else { own * scales[i] * scales[j] });
    let by_row = |own: DMatrix<f64>| own.map_with_location(|i, _, entry| entry * scales[i]);
    let shape = right.shape();
    by_row(scaled.lu().solve(&by_row(right)).unwrap_or_else(|| DMatrix::from_element(shape.0, shape.1, f64::NAN)))
}

#[inline(always)]
fn horner(coefficients: &[f64; OVERLAP], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

/// The B-splines on one interval, by the recurrence of Cox and de Boor. The first and the last knot are repeated.
fn polynomials(knots: &[f64], interval: usize) -> [[f64; OVERLAP]; OVERLAP] {
    let knot = |ahead: usize, back: usize| {
        knots[(interval + ahead).saturating_sub(back).min(knots.len() - 1)] - knots[interval]
    };
    let mut functions = [[0.0; OVERLAP]; OVERLAP];
    functions[0][0] = 1.0;
    for degree in 1..OVERLAP {
        let lower = std::mem::take(&mut functions);
        for (i, own) in lower.iter().enumerate().take(degree) {
            let (start, end) = (knot(i + 1, degree), knot(i + 1, 0));
            for (power, coefficient) in own.iter().enumerate().take(degree) {
                let share = coefficient / (end - start);
                functions[i][power] += share * end;
                functions[i][power + 1] -= share;
                functions[i + 1][power] -= share * start;
                functions[i + 1][power + 1] += share;
            }
        }
    }
    functions
}

impl Columns for Shells {
    fn count(&self) -> usize {
        self.size()
    }

    /// Beyond the edge every function keeps its last value, so that their sum is 1 on every orbit and mass is conserved.
    fn fill(&self, _: usize, radii: &[f64], out: &mut [f64]) {
        let mut places = radii.to_vec();
        vectorised(
            #[inline(always)]
            || {
                places.iter_mut().for_each(|own| *own = self.coordinate(*own));
                // The points follow an orbit, so many in a row lie in one interval.
                let mut start = 0;
                while let Some(&u) = places.get(start) {
                    let first = self.interval(u);
                    let within = self.knots[first]..=self.knots[first + 1];
                    let count = 1 + places[start + 1..].iter().take_while(|own| within.contains(own)).count();
                    for (i, piece) in self.pieces[first].iter().enumerate() {
                        let row = &mut out[(first + i) * radii.len() + start..][..count];
                        row.iter_mut()
                            .zip(&places[start..])
                            .for_each(|(out, u)| *out = horner(piece, u - within.start()));
                    }
                    start += count;
                }
            },
        );
    }

    fn wavenumber(&self, r: f64) -> f64 {
        let interval = self.place(r).0;
        PI / ((self.knots[interval + 1] - self.knots[interval]) * r.hypot(self.core))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shells_sum_to_one_and_solve_poissons_equation_for_a_multipole() {
        let shells = Shells::new(0.3, 300.0, |r| if r < 3.0 { 0.2 } else { 0.4 });
        for l in [0, 1, 4] {
            let (power, rest) = (l as i32, l as f64 + 0.5);
            let laplacian = |r: f64| 4.0 * rest * (rest + 1.0) * r.powi(power) * (1.0 + r * r).powf(-rest - 2.0);
            let source = shells.moments(|r| [-laplacian(r) * r * r, 0.0]);
            let solution = shells.gram(l).lu().solve(&source).unwrap();
            for r in [0.0, 0.1, 1.0, 2.9, 40.0, 1e3] {
                let exact = -f64::powi(r, power) * (1.0 + r * r).powf(-rest);
                assert!((solution.dot(&shells.potentials(l, r)) - exact).abs() < 1e-5, "{l} {r}");
                assert!((shells.at(r).values.iter().sum::<f64>() - 1.0).abs() < 1e-13);
            }
        }
    }
}
