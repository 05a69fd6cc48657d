//! The fit to a precise column: r^p exp S(u), where p is the power at the centre and S a spline in u = asinh(r/c).

use nalgebra::{Matrix4, Vector4};

use super::{INWARDS, Points, Quantity};
use crate::numerics::piecewise::Piecewise;
use crate::numerics::profile::Profile;
use crate::numerics::spline::Splines;

/// Fewer rows than this do not show whether they are precise.
const FEWEST_ROWS: usize = 8;
/// The fewest splines, the most, and the most for each row.
const FEWEST_SPLINES: usize = 3;
const MOST_SPLINES: usize = 120;
const SPLINES_PER_ROW: f64 = 0.7;
/// Each spline must lower the logarithm of the likelihood by this many times what Schwarz's criterion asks. Two
/// derivatives are taken, so a fit that follows noise costs more than one that is a little stiff.
const PENALTY: f64 = 1.5;
/// A coarser fit has this share of the splines, and ends at the second share of the last radius.
const COARSER_SIZE: f64 = 0.75;
const COARSER_RADIUS: f64 = 0.85;
/// A central power this close to a multiple of ½ is taken to be that.
const SNAP: f64 = 0.12;
/// A centre is regular if its power is within the first number of that, and the slope closes the gap towards the centre
/// to the second share. The speed of an exponential disc, which is solid but for a logarithm, does so in any sampling.
const REGULAR: f64 = 0.25;
const CLOSING: f64 = 0.85;
/// The rows that give the central power are at least this ratio apart.
const SPREAD: f64 = 1.3;

pub(super) struct Spline {
    /// The root mean square of the residuals in ln y, for each degree of freedom.
    pub scatter: f64,
    power: f64,
    /// The power that the rows would give, if a regular centre were not preferred.
    literal_power: f64,
    size: usize,
    spline: Piecewise,
}

/// The slope of ln y between the first rows, and the p in ln y = a + p ln r + b r + c r² through four of them.
fn central_slopes(Points { radii, values, .. }: &Points) -> [f64; 2] {
    let next = |&i: &usize| (i + 1..radii.len()).find(|&j| radii[j] >= SPREAD * radii[i]);
    let rows: Vec<usize> = std::iter::successors(Some(0), next).take(4).collect();
    let end = rows.get(1).copied().unwrap_or(radii.len() - 1);
    let chord = (values[end] / values[0]).ln() / (radii[end] / radii[0]).ln();
    let bent = (rows.len() == 4).then(|| {
        let term = |i: usize, j: usize| {
            let x = radii[rows[i]] / radii[0];
            [1.0, x.ln(), x, x * x][j]
        };
        Some(Matrix4::from_fn(term).lu().solve(&Vector4::from_fn(|i, _| values[rows[i]].ln()))?[1])
    });
    [chord, bent.flatten().unwrap_or(chord)]
}

/// The central power that those two slopes give.
fn literal_power([chord, bent]: [f64; 2]) -> f64 {
    // Noise upsets the higher estimate long before the chord.
    let snapped = |power: f64| Some((2.0 * power).round() / 2.0).filter(|half| (half - power).abs() < SNAP);
    let is_quiet = (bent - chord).abs() < SNAP;
    let is_exact = is_quiet && (bent - chord).abs() < 0.1 * (bent - (2.0 * bent).round() / 2.0).abs();
    let near = snapped(bent).filter(|half| (half - chord).abs() < 0.5 && !is_exact);
    near.or(snapped(chord).filter(|_| !is_quiet)).unwrap_or(if is_quiet { bent } else { chord }) + 0.0
}

impl Spline {
    /// `None` if the rows are too few.
    pub fn fit(points: &Points, quantity: Quantity) -> Option<Self> {
        let rows = Some(points.radii.len()).filter(|&rows| rows >= FEWEST_ROWS)?;
        let (slopes @ [chord, bent], regular) = (central_slopes(points), f64::from(quantity == Quantity::Speed));
        let literal_power = literal_power(slopes);
        let is_regular = (bent - regular).abs() < REGULAR.min(CLOSING * (chord - regular).abs());
        let power = if is_regular { regular } else { literal_power };
        let (count, rounding) = (rows as f64, 16.0 * f64::EPSILON);
        let cost = |fit: &Self| 2.0 * count * fit.scatter.hypot(rounding).ln() + PENALTY * count.ln() * fit.size as f64;
        let sizes = std::iter::successors(Some(FEWEST_SPLINES), |size| Some(size + 1 + size / 5));
        let sizes = sizes.take_while(|&size| size <= MOST_SPLINES.min((SPLINES_PER_ROW * count) as usize));
        let best = sizes.map(|size| Self::new(points, power, size, rows)).min_by(|a, b| cost(a).total_cmp(&cost(b)))?;
        Some(Self { literal_power, ..best })
    }

    /// About `size` splines through the first so many `rows`.
    fn new(points: &Points, power: f64, size: usize, rows: usize) -> Self {
        let (scale, radii) = (points.even_scale(), &points.radii[..rows]);
        let sites: Vec<f64> = radii.iter().map(|r| (r / scale).asinh()).collect();
        let rest: Vec<[f64; 1]> = radii.iter().zip(&points.values).map(|(r, y)| [y.ln() - power * r.ln()]).collect();
        let splines = Splines::suited_to(0.0, &sites, size);
        let (coefficients, [[squares]]) = splines.fit(&sites, &rest, &vec![1.0; rows]);
        let (size, spline) = (splines.size(), splines.piecewise(coefficients.as_flattened()));
        Self { scatter: (squares / (rows - size).max(1) as f64).sqrt(), power, literal_power: power, size, spline }
    }

    /// A fit that uses less of the `points`, and so shows what they leave open.
    pub fn coarser(&self, points: &Points) -> Self {
        let within = points.radii.partition_point(|&r| r <= COARSER_RADIUS * points.last());
        let rows = within.max((COARSER_SIZE * points.radii.len() as f64) as usize);
        // A power that is far from the regular one comes from sparse rows, and is no likelier than it is.
        let power = self.literal_power.clamp(self.power - SNAP, self.power + SNAP);
        Self::new(points, power, ((COARSER_SIZE * self.size as f64) as usize).max(FEWEST_SPLINES - 1), rows)
    }

    /// The fit as far as its last row.
    pub fn profile(&self, points: &Points) -> Profile {
        let scale = points.even_scale();
        let breaks: Vec<f64> = self.spline.pieces().iter().map(|piece| (scale * piece.end.sinh()).ln()).collect();
        let log = |x: f64| self.power * x + self.spline.value((x.exp() / scale).asinh());
        Profile::of(log, [points.radii[0].ln() - INWARDS, breaks[breaks.len() - 1]], &breaks)
    }
}
