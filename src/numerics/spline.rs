//! Least-squares splines.

use super::piecewise::{Piece, Piecewise};

/// The highest degree.
pub(crate) const DEGREE: usize = 7;
type Band = [f64; DEGREE + 1];

/// The splines of one degree on given knots.
#[derive(Clone)]
pub(crate) struct Splines {
    degree: usize,
    /// Each end is repeated `degree` more times.
    knots: Vec<f64>,
}

impl Splines {
    /// About `size` splines for data at the increasing `sites`, on an interval from `start` to the last site.
    ///
    /// A small space is one polynomial. Otherwise the knots are the sites nearest to an even grid, and avoid the
    /// outermost sites, so that the data always determine the fit.
    pub(crate) fn suited_to(start: f64, sites: &[f64], size: usize) -> Self {
        let (degree, end) = (DEGREE.min(size - 1), sites[sites.len() - 1]);
        let spans = size - degree;
        let margin = degree / 2 + 2;
        let mut knots = vec![start; degree + 1];
        for target in (1..spans).map(|i| start + (end - start) * i as f64 / spans as f64) {
            let above = sites.partition_point(|&site| site < target).max(1);
            let nearest = above - usize::from(target - sites[above - 1] < sites[above] - target);
            // The first polynomial reaches back to `start` by no more than the span of its own data.
            let after = knots[knots.len() - 1].max(2.0 * sites[0] - start);
            if nearest >= margin && nearest + margin < sites.len() && sites[nearest] > after {
                knots.push(sites[nearest]);
            }
        }
        knots.extend(vec![end; degree + 1]);
        Self { degree, knots }
    }

    /// The dimension of the space.
    pub(crate) fn size(&self) -> usize {
        self.knots.len() - self.degree - 1
    }

    /// The index of the first B-spline that is not zero at x, and its value and those of the next ones.
    fn at(&self, x: f64) -> (usize, Band) {
        let span = self.knots.partition_point(|&knot| knot <= x).clamp(self.degree + 1, self.size()) - 1;
        let mut values = Band::default();
        values[0] = 1.0;
        for degree in 1..=self.degree {
            let mut carried = 0.0;
            for (i, value) in values[..degree].iter_mut().enumerate() {
                let (left, right) = (self.knots[span + 1 + i - degree], self.knots[span + 1 + i]);
                let share = *value / (right - left);
                (*value, carried) = (carried + (right - x) * share, (x - left) * share);
            }
            values[degree] = carried;
        }
        (span - self.degree, values)
    }

    /// Fits each of K columns of `values`, by Givens rotations of the banded system.
    ///
    /// Returns the coefficients, and the products of the columns' residuals, each residual times its weight.
    pub(crate) fn fit<const K: usize>(
        &self,
        sites: &[f64],
        values: &[[f64; K]],
        weights: &[f64],
    ) -> (Vec<[f64; K]>, [[f64; K]; K]) {
        let size = self.size();
        let (mut triangle, mut solution) = (vec![Band::default(); size], vec![[0.0; K]; size]);
        let mut products = [[0.0; K]; K];
        for ((&x, value), &weight) in sites.iter().zip(values).zip(weights) {
            let (first, row) = self.at(x);
            let (mut row, mut value) = (row.map(|b| b * weight), value.map(|y| y * weight));
            for i in 0..=self.degree {
                let (upper, right) = (&mut triangle[first + i], &mut solution[first + i]);
                let norm = (upper[0] * upper[0] + row[i] * row[i]).sqrt();
                if norm > 0.0 {
                    let (cos, sin) = (upper[0] / norm, row[i] / norm);
                    for (a, b) in upper.iter_mut().zip(&mut row[i..]).chain(right.iter_mut().zip(&mut value)) {
                        (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
                    }
                }
            }
            for (products, a) in products.iter_mut().zip(value) {
                products.iter_mut().zip(value).for_each(|(product, b)| *product += a * b);
            }
        }
        for i in (0..size).rev() {
            solution[i] = std::array::from_fn(|k| {
                let known: f64 = triangle[i][1..].iter().zip(&solution[i + 1..]).map(|(a, c)| a * c[k]).sum();
                (solution[i][k] - known) / triangle[i][0]
            });
        }
        (solution, products)
    }

    /// The spline with these coefficients.
    pub(crate) fn piecewise(&self, coefficients: &[f64]) -> Piecewise {
        let value = |x: f64| {
            let (first, values) = self.at(x);
            values.iter().zip(&coefficients[first..]).map(|(b, c)| b * c).sum()
        };
        let spans = self.knots[self.degree..=self.size()].windows(2).map(|pair| [pair[0], pair[1]]);
        Piecewise::new(spans.map(|span| Piece::interpolate(span, Piece::nodes(span).map(value), self.degree)).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fit_follows_the_signal_and_leaves_the_noise() {
        let sites: Vec<f64> = (0..200).map(|i| (i as f64 / 100.0).powi(2)).collect();
        let values: Vec<_> = (0..200).map(|i| [sites[i].sin() + if i % 2 == 0 { 1e-6 } else { -1e-6 }]).collect();
        let splines = Splines::suited_to(0.0, &sites, 14);
        let (coefficients, [[squares]]) = splines.fit(&sites, &values, &[1e6; 200]);
        assert!((190.0..200.0).contains(&squares), "{squares}");
        let [value, slope] = splines.piecewise(coefficients.as_flattened()).derivatives(2.0);
        assert!((value - 2f64.sin()).abs() < 1e-7 && (slope - 2f64.cos()).abs() < 1e-6);
    }
}
