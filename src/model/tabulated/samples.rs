//! The usable rows of a density table, and how well each is known.

use super::refuse;
use crate::Result;
use crate::model::Table;

const FEWEST: usize = 12;
/// A longer table is thinned to this many rows.
const MOST: usize = 4000;

/// Rows of positive density.
#[derive(Debug, Clone)]
pub(super) struct Samples {
    pub radii: Vec<f64>,
    /// ln ρ.
    pub logs: Vec<f64>,
    /// The inverse of the error that rounding leaves in each ln ρ.
    pub weights: Vec<f64>,
    /// The first radius at which the density is zero.
    pub zero: Option<f64>,
    /// Whether the density fades below its last digit, so that a zero need not be an edge.
    pub fades: bool,
}

/// The last digit that a column of numbers was written with, whether in fixed or in scientific notation.
struct Rounding {
    digits: i32,
    finest_place: i32,
}

impl Rounding {
    fn of(column: &[f64]) -> Self {
        let mut rounding = Self { digits: 0, finest_place: i32::MAX };
        for &value in column.iter().filter(|&&value| value > 0.0) {
            let digits = format!("{value:e}").bytes().take_while(|&b| b != b'e').filter(u8::is_ascii_digit).count();
            rounding.digits = rounding.digits.max(digits as i32);
            rounding.finest_place = rounding.finest_place.min(value.log10().floor() as i32 + 1 - digits as i32);
        }
        rounding
    }

    /// A unit of the last digit, over the value.
    fn relative(&self, value: f64) -> f64 {
        let place = self.finest_place.max(value.log10().floor() as i32 + 1 - self.digits);
        10f64.powf(f64::from(place) - value.log10())
    }
}

/// The inverse of the typical error of rounding to this relative `step`, or of arithmetic if that is more.
fn weight(step: f64) -> f64 {
    1.0 / (step / 12f64.sqrt()).max(2e-12)
}

impl Samples {
    /// Checks the densities. Any row that is left out is mentioned in `notes`.
    pub(super) fn new(table: &Table, notes: &mut Vec<String>) -> Result<Self> {
        let (radii, densities) = (table.radii(), table.values());
        if let Some(i) = densities.iter().position(|&density| density < 0.0) {
            let (density, r) = (densities[i], radii[i]);
            return refuse(format!("the density {density:e} at r = {r} is negative; give densities, not logarithms"));
        }
        let mut count = densities.iter().rposition(|&density| density > 0.0).map_or(0, |last| last + 1);
        if let Some(i) = densities[..count].iter().position(|&density| density == 0.0) {
            return refuse(format!("the density is zero at r = {} but not further out; remove that row", radii[i]));
        }
        // A program may leave its rounding error in place of the zero at an edge.
        if count > 2 && densities[count - 1] / densities[count - 2] < 1e-9 * densities[count - 2] / densities[count - 3]
        {
            count -= 1;
        }
        let zero = radii.get(count).copied();

        let rounding = Rounding::of(densities);
        let peak = (0..count).map(|i| densities[i] * radii[i].powi(3)).fold(0.0, f64::max);
        let negligible = |i: usize| densities[i] * radii[i].powi(3) < 1e-30 * peak;
        let rough = |i: usize| rounding.digits > 3 && rounding.relative(densities[i]) > 0.01;
        let kept = (0..count).rposition(|i| !negligible(i) && !rough(i)).map_or(0, |last| last + 1);
        if kept < count {
            let r = radii[kept];
            notes.push(format!("The rows from r = {r} on are left out: their densities are tiny or have few digits."));
        }
        if kept < FEWEST {
            return refuse(format!("{kept} rows have a density above zero with enough digits; give at least {FEWEST}"));
        }
        if radii[kept - 1] > 1e40 || radii[usize::from(radii[0] == 0.0)] < 1e-40 || !(1e-100..1e100).contains(&peak) {
            return refuse("the numbers are extreme; choose units with radii within 1e±40 and a mass within 1e±100");
        }

        let logs: Vec<f64> = densities[..kept].iter().map(|density| density.ln()).collect();
        let weights = densities[..kept].iter().map(|&density| weight(rounding.relative(density))).collect();
        let samples = Self { radii: radii[..kept].to_vec(), logs, weights, zero, fades: kept < count };
        if kept <= MOST {
            return Ok(samples);
        }
        let stride = kept.div_ceil(MOST);
        notes.push(format!("The table is long, so beyond its first rows only one in {stride} is used."));
        Ok(samples.select(|i| i % stride == 0 || i < 100 || i + 1 == kept))
    }

    /// The same rows if their radii were rounded too, rather than chosen. `None` if that would change little.
    pub(super) fn with_rounded_radii(&self) -> Option<Self> {
        let (Self { radii, logs, .. }, rounding) = (self, Rounding::of(&self.radii));
        let lowered = |i: usize| {
            let [a, b] = [i.saturating_sub(1), (i + 1).min(radii.len() - 1)];
            let slope = radii[i] * (logs[b] - logs[a]) / (radii[b] - radii[a]);
            let shift = if radii[i] > 0.0 { slope * rounding.relative(radii[i]) } else { 0.0 };
            1.0 / self.weights[i].recip().hypot(shift / 12f64.sqrt())
        };
        let weights: Vec<f64> = (0..radii.len()).map(lowered).collect();
        weights.iter().zip(&self.weights).any(|(new, old)| 2.0 * new < *old).then(|| Self { weights, ..self.clone() })
    }

    /// Every other row, with the first and the last.
    pub(super) fn halved(&self) -> Self {
        self.select(|i| i % 2 == 0 || i + 1 == self.radii.len())
    }

    /// The rows whose index passes `keep`.
    pub(super) fn select(&self, keep: impl Fn(usize) -> bool) -> Self {
        let pick = |column: &[f64]| (0..column.len()).filter(|&i| keep(i)).map(|i| column[i]).collect();
        Self { radii: pick(&self.radii), logs: pick(&self.logs), weights: pick(&self.weights), ..*self }
    }
}
