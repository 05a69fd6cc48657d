//! The usable rows of a table, and how well their digits give each.

use super::refuse;
use crate::Result;
use crate::model::Table;
use crate::model::note::Note;
use crate::model::table::Rounding;

pub(super) const FEWEST: usize = 12;
/// A longer table is thinned to this many rows.
const MOST: usize = 4000;
/// A row is left out if its last digit is over this share of it. In a halo the second holds.
const ROUGHEST: [f64; 2] = [0.35, 0.01];
/// A fall this much deeper than the one before is to a program's stand-in for zero.
const PLUMMET: f64 = 1e-9;
/// The relative error of the arithmetic that made a table.
const ARITHMETIC: f64 = 2e-12;

#[derive(Debug, Clone, Copy)]
pub(super) struct Sample {
    pub radius: f64,
    /// ln ρ, which is −∞ in an empty bin.
    pub log: f64,
    /// The standard error of that. It starts as the error of rounding.
    pub error: f64,
    /// What rounding the radius would add to it.
    pub shift: f64,
    /// The relative error that the table states, or 0.
    pub stated: f64,
    /// The radii between which the row was averaged, if it was.
    pub shell: [f64; 2],
}

impl Sample {
    pub fn volume(&self) -> f64 {
        self.shell[1].powi(3) - self.shell[0].powi(3)
    }
}

/// The zeros that end a table.
#[derive(Debug, Clone, Copy)]
pub(super) struct Zeros {
    /// The first radius at which the density is zero.
    pub radius: f64,
    pub rows: usize,
    /// The least density that would have shown there.
    pub unit: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Samples {
    /// Those of positive density.
    pub rows: Vec<Sample>,
    pub empty: Vec<Sample>,
    pub zeros: Option<Zeros>,
    /// Whether the rows are known to be averages over their shells.
    pub averaged: bool,
}

/// The standard error of rounding to this `step`.
fn deviation(step: f64) -> f64 {
    step / 12f64.sqrt()
}

/// Each row as a point, in a shell that reaches halfway to its neighbours: in ln r, unless the steps in r are more even.
fn points(table: &Table) -> (Vec<Sample>, Vec<f64>) {
    let (radii, mut densities) = (table.radii(), table.values().to_vec());
    let plummets = |i: usize| {
        let floor = PLUMMET * densities[i - 1] * densities[i - 1] / densities[i - 2];
        floor.is_finite() && floor > 0.0 && densities[i..].iter().all(|density| density.abs() < floor)
    };
    if let Some(end) = (2..radii.len()).find(|&i| plummets(i)) {
        densities[end..].fill(0.0);
    }
    let (rounding, of_radii, last) = (Rounding::of(&densities), Rounding::of(radii), radii.len() - 1);
    let unevenness = |x: fn(f64) -> f64| {
        let [a, b] = [last / 4, last - 1 - last / 4].map(|i| x(radii[i + 1]) - x(radii[i]));
        (a / b).ln().abs()
    };
    let linear = radii[0] == 0.0 || unevenness(|r| r) < unevenness(f64::ln);
    let side = |r: f64, other: f64, way: f64| match linear {
        true => (r + 0.5 * way * (other - r)).max(0.0),
        false => r * (other / r).powf(0.5 * way),
    };
    let sample = |i: usize| {
        let (r, density, [a, b]) = (radii[i], densities[i], [i.saturating_sub(1), (i + 1).min(last)]);
        let [inner, outer] = [a, b].map(|k| if densities[k] > 0.0 { k } else { i });
        let slope = if inner < outer {
            (densities[outer] / densities[inner]).ln() / (radii[outer] - radii[inner])
        } else {
            0.0
        };
        Sample {
            radius: r,
            log: density.ln(),
            error: deviation(rounding.unit(density) / density).max(ARITHMETIC),
            shift: if r > 0.0 { deviation(slope.abs() * of_radii.unit(r)) } else { 0.0 },
            stated: table.errors().map_or(0.0, |errors| errors[i] / density),
            shell: [
                if a < i { side(r, radii[a], 1.0) } else { side(r, radii[b], -1.0) },
                if b > i { side(r, radii[b], 1.0) } else { side(r, radii[a], -1.0) },
            ],
        }
    };
    ((0..=last).map(sample).collect(), vec![rounding.unit(0.0); last + 1])
}

/// The mean density between each two rows of an enclosed mass.
fn shells(table: &Table) -> (Vec<Sample>, Vec<f64>) {
    let (radii, masses) = (table.radii(), table.values());
    let (rounding, of_radii) = (Rounding::of(masses), Rounding::of(radii));
    let sample = |i: usize| {
        let (shell, mass) = ([radii[i - 1], radii[i]], masses[i] - masses[i - 1]);
        let volume = 4.0 / 3.0 * std::f64::consts::PI * (shell[1].powi(3) - shell[0].powi(3));
        let unit = rounding.unit(masses[i]).hypot(rounding.unit(masses[i - 1])).max(ARITHMETIC * masses[i]);
        let shift = deviation(2f64.sqrt() * of_radii.unit(shell[1]) / (shell[1] - shell[0]));
        let (radius, log, error) = ((shell[0] * shell[1]).sqrt(), (mass / volume).ln(), deviation(unit / mass));
        (Sample { radius, log, error: error.max(ARITHMETIC), shift, stated: 0.0, shell }, unit / volume)
    };
    (1..radii.len()).filter(|&i| radii[i - 1] > 0.0).map(sample).unzip()
}

impl Samples {
    /// Checks the values. Any row that is left out is mentioned in `notes`.
    pub(super) fn new(table: &Table, notes: &mut Vec<Note>) -> Result<Self> {
        let (radii, averaged) = (table.radii(), table.is_enclosed_mass());
        if radii[radii.len() - 1] > 1e40 || radii[usize::from(radii[0] == 0.0)] < 1e-40 {
            return extreme();
        }
        let (all, units) = if averaged { shells(table) } else { points(table) };
        if let Some(row) = all.iter().find(|row| row.log.is_nan()) {
            return refuse(match averaged {
                true => format!("the enclosed mass falls at r = {}; give one that rises, or a density", row.shell[1]),
                false => format!("the density at r = {} is negative; give densities, not logarithms", row.radius),
            });
        }
        let count = all.iter().rposition(|row| row.log.is_finite()).map_or(0, |last| last + 1);
        let zeros = all.get(count).map(|row| Zeros {
            radius: if averaged { row.shell[0] } else { row.radius },
            rows: all.len() - count,
            unit: units[count],
        });
        let (mut rows, empty): (Vec<Sample>, Vec<Sample>) = all.into_iter().partition(|row| row.log.is_finite());
        let skipped = empty.len() - zeros.map_or(0, |zeros| zeros.rows);
        notes.extend(
            (skipped > 0).then(|| {
                Note::fact(format!("{skipped} rows of zero density among the others are taken for empty bins."))
            }),
        );
        if averaged && zeros.is_some() {
            // An edge may lie within the last shell.
            rows.pop();
        }

        let mass = |row: &Sample| row.log + 3.0 * row.radius.ln();
        let peak = rows.iter().map(mass).fold(f64::NEG_INFINITY, f64::max);
        let mut samples = Self { rows, empty, zeros, averaged };
        let kept = samples.rows.iter().rposition(|row| mass(row) > peak + 1e-30f64.ln()).map_or(0, |last| last + 1);
        if kept < samples.rows.len() {
            notes.push(Note::fact(format!(
                "The rows from r = {} on are left out, as their densities are tiny.",
                samples.rows[kept].radius
            )));
            samples.rows.truncate(kept);
            samples.zeros = None;
        }
        let positive = samples.rows.len();
        samples.rows.truncate(samples.as_precise_as(ROUGHEST[0]));
        let kept = samples.rows.len();
        if kept < FEWEST {
            let precise = if kept < positive { " with enough digits" } else { "" };
            return refuse(format!("{kept} rows have a density above zero{precise}; give at least {FEWEST}"));
        }
        if !(1e-100..1e100).contains(&peak.exp()) {
            return extreme();
        }
        if kept <= MOST {
            return Ok(samples);
        }
        let stride = kept.div_ceil(MOST);
        notes.push(Note::fact(format!("The table is long, so beyond its first rows only one in {stride} is used.")));
        samples.empty = samples.empty.into_iter().step_by(stride).take(MOST).collect();
        Ok(samples.select(|i| i % stride == 0 || i < 100 || i + 1 == kept))
    }

    /// The number of rows up to the last whose final digit is under this `share` of it, or is as fine as the first's.
    fn as_precise_as(&self, share: f64) -> usize {
        let least = self.rows.iter().map(|row| row.error).fold(f64::INFINITY, f64::min);
        self.rows.iter().rposition(|row| row.error <= deviation(share).max(10.1 * least)).map_or(0, |last| last + 1)
    }

    /// The rows that serve a halo, whose last ones set its slope.
    pub(super) fn of_a_halo(&self) -> Self {
        let kept = self.as_precise_as(ROUGHEST[1]).max(FEWEST);
        self.select(|i| i < kept)
    }

    /// These rows, if their radii were rounded too, rather than chosen. `None` if that would change little.
    pub(super) fn with_rounded_radii(&self) -> Option<Self> {
        let matters = self.rows.iter().any(|row| row.error.hypot(row.shift) > 2.0 * row.error);
        matters.then(|| self.map(|_, row| Sample { error: row.error.hypot(row.shift), shift: 0.0, ..row }))
    }

    /// Every other row, with the first and the last.
    pub(super) fn halved(&self) -> Self {
        self.select(|i| i % 2 == 0 || i + 1 == self.rows.len())
    }

    /// The rows whose index passes `keep`.
    pub(super) fn select(&self, keep: impl Fn(usize) -> bool) -> Self {
        Self { rows: (0..self.rows.len()).filter(|&i| keep(i)).map(|i| self.rows[i]).collect(), ..self.clone() }
    }

    pub(super) fn map(&self, change: impl Fn(usize, Sample) -> Sample) -> Self {
        Self { rows: self.rows.iter().enumerate().map(|(i, &row)| change(i, row)).collect(), ..self.clone() }
    }

    /// The first radius above 0, and the last.
    pub(super) fn span(&self) -> [f64; 2] {
        [self.rows[usize::from(self.rows[0].radius == 0.0)].radius, self.last().radius]
    }

    pub(super) fn last(&self) -> Sample {
        self.rows[self.rows.len() - 1]
    }

    /// The geometric mean of a `quantity` over the rows.
    pub(super) fn typical(&self, quantity: impl Fn(&Sample) -> f64) -> f64 {
        (self.rows.iter().map(|row| quantity(row).ln()).sum::<f64>() / self.rows.len() as f64).exp()
    }

    /// The root mean square of the errors, by mass.
    pub(super) fn mean_error(&self) -> f64 {
        let masses = || self.rows.iter().map(|row| (row.log.exp() * row.volume(), row.error));
        (masses().map(|(mass, error)| mass * error * error).sum::<f64>() / masses().map(|own| own.0).sum::<f64>())
            .sqrt()
    }
}

fn extreme<T>() -> Result<T> {
    refuse("the numbers are extreme; choose units with radii within 1e±40 and a mass within 1e±100")
}
