//! A user's own F(E, L) for a disc, from samples of its logarithm.

use std::array::from_fn;
use std::sync::Arc;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::{Formula, Values};
use crate::numerics::piecewise::{Piece, TERMS};
use crate::potential::rotation::RotationCurve;

/// Samples of the distribution function of a disc, as `disc_from_galpy` in the Python package makes them.
///
/// All is in the model's units. The rows lie in x, the ln of the guiding radius. The columns lie in t, the energy above
/// the circular orbit over the width of the row.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DiscSamples {
    /// The ends of the stretches of t, from 0 to 1.
    pub edges: Vec<f64>,
    /// The stretches of x, in order. ln F goes on linearly beyond the first and the last, and beyond t = 1.
    pub panels: Vec<DiscPanel>,
}

/// The [`DiscSamples`] at the 16 increasing Chebyshev nodes of one stretch of x, and at those of each stretch of t.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct DiscPanel {
    /// The ends of the stretch.
    pub span: [f64; 2],
    /// The width in energy of each row.
    pub widths: Vec<f64>,
    /// ln[F(E, L) + F(E, −L)] in each row and column.
    pub logarithms: Vec<Vec<f64>>,
    /// The share of that which is retrograde, unless none is.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub retrograde: Vec<Vec<f64>>,
}

impl DiscSamples {
    /// Whether they have the shape that is described, and finite values.
    pub(crate) fn is_sound(&self) -> bool {
        let columns = TERMS * self.edges.len().saturating_sub(1);
        let is_grid = |grid: &[Vec<f64>]| {
            grid.len() == TERMS && grid.iter().all(|row| row.len() == columns && row.iter().all(|x| x.is_finite()))
        };
        let is_sound = |panel: &DiscPanel| {
            let has_widths = panel.widths.len() == TERMS && panel.widths.iter().all(|w| w.is_normal() && *w > 0.0);
            let has_shares = match self.panels[0].retrograde.is_empty() {
                true => panel.retrograde.is_empty(),
                false => is_grid(&panel.retrograde),
            };
            panel.span[0] < panel.span[1] && has_widths && has_shares && is_grid(&panel.logarithms)
        };
        columns > 0
            && self.edges.is_sorted_by(|a, b| a < b)
            && !self.panels.is_empty()
            && self.panels.iter().all(is_sound)
    }
}

/// One [`DiscPanel`], as a polynomial in x for each column.
#[derive(Debug)]
struct Columns {
    log_width: Piece,
    logarithms: Vec<Piece>,
    retrograde: Vec<Piece>,
}

#[derive(Debug)]
pub(crate) struct Sampled {
    rotation: Arc<RotationCurve>,
    edges: Vec<f64>,
    panels: Vec<Columns>,
    degree: usize,
}

impl Sampled {
    /// Polynomials of this `degree` through sound `samples`. The solver's units have this `length` and `energy`, and its
    /// unit of F is `unit`.
    pub fn new(
        samples: &DiscSamples,
        rotation: Arc<RotationCurve>,
        [length, energy, unit]: [f64; 3],
        degree: usize,
    ) -> Self {
        let columns = |panel: &DiscPanel| {
            let span = panel.span.map(|x| x - length.ln());
            let pieces = |grid: &[Vec<f64>], offset: f64| -> Vec<Piece> {
                let column = |j: usize| Piece::interpolate(span, from_fn(|i| grid[i][j] - offset), degree);
                (0..grid.first().map_or(0, Vec::len)).map(column).collect()
            };
            Columns {
                log_width: Piece::interpolate(span, from_fn(|i| (panel.widths[i] / energy).ln()), TERMS - 1),
                logarithms: pieces(&panel.logarithms, unit.ln()),
                retrograde: pieces(&panel.retrograde, 0.0),
            }
        };
        Self { rotation, edges: samples.edges.clone(), panels: samples.panels.iter().map(columns).collect(), degree }
    }

    /// One of the sampled functions, and its derivatives by ε and by L. Beyond the samples it goes on linearly.
    fn interpolated(&self, of: fn(&Columns) -> &[Piece], binding: f64, momentum: f64) -> [f64; 3] {
        let x = self.rotation.log_guiding_radius(momentum);
        let [log_speed, slope, _] = self.rotation.speed.logs(x);
        let square = (2.0 * log_speed).exp();
        let panel =
            &self.panels[self.panels.partition_point(|panel| panel.log_width.end < x).min(self.panels.len() - 1)];
        let linear = |piece: &Piece, x: f64| {
            let inside = x.clamp(piece.start, piece.end);
            let [value, slope] = piece.derivatives(inside);
            [value + slope * (x - inside), slope]
        };
        let inside = x.clamp(panel.log_width.start, panel.log_width.end);
        let [log_width, widening] = panel.log_width.derivatives(inside);
        let (width, widening) = (log_width.exp(), if inside == x { widening } else { 0.0 });
        let t = (-binding - self.rotation.at_log(x) - 0.5 * square).max(0.0) / width;
        let stretch = self.edges[1..self.edges.len() - 1].partition_point(|&edge| edge < t);
        let nodes: [[f64; 2]; TERMS] = from_fn(|j| linear(&of(panel)[TERMS * stretch + j], x));
        let along = |part: usize| {
            linear(
                &Piece::interpolate(
                    [self.edges[stretch], self.edges[stretch + 1]],
                    nodes.map(|n| n[part]),
                    self.degree,
                ),
                t,
            )
        };
        let ([value, by_t], [by_x, _]) = (along(0), along(1));
        [value, -by_t / width, ((by_x - by_t * t * widening) / (1.0 + slope) - by_t * square / width) / momentum]
    }

    fn whole(&self, binding: f64, momentum: f64) -> [f64; 3] {
        let [log, by_binding, by_momentum] = self.interpolated(|panel| &panel.logarithms, binding, momentum);
        [1.0, by_binding, by_momentum].map(|factor| factor * log.exp())
    }
}

impl Formula for Sampled {
    fn at(&self, binding: Complex64, momentum: Complex64) -> Values {
        self.whole(binding.re, momentum.re).map(Complex64::from)
    }

    fn reversed(&self, binding: Complex64, momentum: Complex64) -> Option<Values> {
        self.panels[0].retrograde.first()?;
        let [value, by_binding, by_momentum] = self.whole(binding.re, momentum.re);
        let shares = self.interpolated(|panel| &panel.retrograde, binding.re, momentum.re);
        let [share, with_binding, with_momentum] =
            if (0.0..=1.0).contains(&shares[0]) { shares } else { [shares[0].clamp(0.0, 1.0), 0.0, 0.0] };
        let values =
            [value * share, by_binding * share + value * with_binding, by_momentum * share + value * with_momentum];
        Some(values.map(Complex64::from))
    }

    fn is_analytic(&self) -> bool {
        false
    }
}
