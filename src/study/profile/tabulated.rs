//! A potential given as rows of numbers: its interpolation, and its continuation beyond both ends.

use crate::numerics::lagrange::lagrange;
use crate::{Error, Result};

/// How many rows each value is interpolated from, and so the fewest that a table may have.
const STENCIL: usize = 6;
/// The least ratio between the radii from which an end is continued. Closer rows would amplify their rounding.
const SPREAD: f64 = 1.25;
/// A logarithmic slope this close to a whole number is taken to tend to it.
const NEARLY_WHOLE: f64 = 0.25;
/// A falloff faster than this power is taken for no power law at all.
const STEEPEST: f64 = 24.0;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Tabulated {
    radii: Vec<f64>,
    values: Vec<f64>,
    length: f64,
    /// The rows (r, ψ) through which ψ is continued inwards.
    inner: Vec<(f64, f64)>,
    /// p in ψ ∝ r^−p beyond the last row.
    power: f64,
    /// The points (x, ψ/x^p), with x = r_last/r, through which ψ is continued outwards.
    outer: Vec<(f64, f64)>,
    /// On how its file was read.
    notes: Vec<String>,
}

/// The first of `rows` and up to two more, whose radii are at least [`SPREAD`] apart.
fn spread(rows: impl Iterator<Item = (f64, f64)>) -> Vec<(f64, f64)> {
    let mut last = None;
    let apart = |&(r, _): &(f64, f64)| {
        let keep = last.is_none_or(|last: f64| r.max(last) >= SPREAD * r.min(last));
        last = if keep { Some(r) } else { last };
        keep
    };
    rows.filter(apart).take(3).collect()
}

impl Tabulated {
    pub fn new(radii: &[f64], values: &[f64]) -> Result<Self> {
        let refuse = |message: String| Err(Error::input("profile.file", message));
        let rows = || radii.iter().copied().zip(values.iter().copied());
        let end = spread(rows().rev().filter(|row| row.0 > 0.0));
        if radii.len() < STENCIL || end.len() < 3 {
            return refuse(format!("the table is too short; give {STENCIL} rows or more, over a factor 2 in radius"));
        }
        let peak = values.iter().fold(0.0, |peak: f64, value| peak.max(value.abs()));
        if peak == 0.0 {
            return refuse("every value is zero; give the potential in the second column".into());
        }
        let (last, value) = end[0];
        let slope = (end[1].1 / value).ln() / (last / end[1].0).ln();
        let (power, used) = match slope {
            _ if value == 0.0 || slope > STEEPEST => (STEEPEST, 1),
            _ if slope.round() >= 1.0 && (slope - slope.round()).abs() < NEARLY_WHOLE => (slope.round(), 3),
            _ if slope > 1.0 => (slope, 1),
            // What is left of a potential that has died away is noise, and has no slope.
            _ if value.abs() < 1e-9 * peak => (STEEPEST, 1),
            _ => {
                let state = if slope.is_finite() { format!("goes as r^{:.2}", -slope) } else { "changes sign".into() };
                let remedy = "give one that is zero at infinity, out to where it falls as 1/r or faster";
                return refuse(format!("the potential {state} near its last row, r = {last}; {remedy}"));
            }
        };
        let half = rows().rfind(|&(_, value)| value.abs() >= 0.5 * peak).map_or(last, |row| row.0);
        Ok(Self {
            radii: radii.to_vec(),
            values: values.to_vec(),
            length: half.max(radii[1]),
            inner: spread(rows()),
            power,
            outer: end[..used].iter().map(|&(r, value)| (last / r, value * (r / last).powf(power))).collect(),
            notes: Vec::new(),
        })
    }

    pub fn with_notes(self, notes: &[String]) -> Self {
        Self { notes: notes.to_vec(), ..self }
    }

    pub fn rows(&self) -> usize {
        self.radii.len()
    }

    /// The last radius at which |ψ| is half its peak.
    pub fn length(&self) -> f64 {
        self.length
    }

    fn last(&self) -> f64 {
        self.radii[self.rows() - 1]
    }

    pub fn value(&self, r: f64) -> f64 {
        if r < self.radii[0] {
            return lagrange(&self.inner, r);
        }
        if r > self.last() {
            return lagrange(&self.outer, self.last() / r) * (self.last() / r).powf(self.power);
        }
        // With a power-law tail divided out, the values are nearly constant at both ends of asinh r.
        let power = if self.power < STEEPEST { self.power } else { 0.0 };
        let point = |r: f64| ((r / self.length).asinh(), (r / self.length).hypot(1.0).powf(power));
        let start = self.radii.partition_point(|&x| x < r).saturating_sub(STENCIL / 2).min(self.rows() - STENCIL);
        let points: [_; STENCIL] = std::array::from_fn(|k| {
            let (x, factor) = point(self.radii[start + k]);
            (x, factor * self.values[start + k])
        });
        let (x, factor) = point(r);
        lagrange(&points, x) / factor
    }

    /// The power and amplitude of the tail. One that is no power law counts as a 1/r² tail of no amplitude.
    pub fn asymptote(&self) -> (f64, f64) {
        let amplitude = lagrange(&self.outer, 0.0) * self.last().powf(self.power);
        if self.power < STEEPEST { (self.power, amplitude) } else { (2.0, 0.0) }
    }

    /// The radii where the interpolant has kinks. Those of a dense table are too slight to need a panel each.
    pub fn breaks(&self) -> Vec<f64> {
        self.radii.iter().rev().step_by(self.rows().div_ceil(2000)).copied().collect()
    }

    /// The table with every other row, and ending sooner.
    pub fn coarser(&self) -> Option<Self> {
        let end = self.radii.partition_point(|&r| r * SPREAD <= self.last());
        let halve = |column: &[f64]| column[..end].iter().step_by(2).copied().collect::<Vec<_>>();
        Self::new(&halve(&self.radii), &halve(&self.values)).ok()
    }

    pub fn notes(&self) -> Vec<String> {
        let inner = match self.radii[0] {
            0.0 => String::new(),
            first => format!("by a parabola within r = {first}, and "),
        };
        let (power, amplitude) = self.asymptote();
        let outer = match amplitude {
            0.0 => "falls at once to zero".to_owned(),
            _ => format!("tends to {amplitude:.6e} / r^{}", (power * 1e3).round() / 1e3),
        };
        let continued =
            format!("the profile's table is continued {inner}beyond r = {} as a potential that {outer}", self.last());
        [&[continued], &self.notes[..]].concat()
    }
}
