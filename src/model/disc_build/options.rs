//! The keys that every disc takes, checked and put into the solver's units.

use crate::distribution::disc::{Groove, Shaping, Taper};
use crate::model::Units;
use crate::model::families::Parameters;
use crate::potential::Potential;
use crate::{Error, Result};

/// The indices that a taper may have.
const INDICES: [f64; 2] = [1.0, 40.0];
/// A radius lies within this factor of the unit length.
const RANGE: f64 = 300.0;
/// The least and the greatest width of a groove, over its angular momentum.
const WIDTHS: [f64; 2] = [5e-3, 10.0];

/// The keys of one disc.
#[derive(Debug, Clone)]
pub(super) struct Options {
    active: f64,
    /// The index and the radius of each taper.
    tapers: Vec<[f64; 2]>,
    groove: Option<Groove>,
    retrograde_radius: Option<f64>,
    pub softening: f64,
    pub truncation: Option<f64>,
}

impl Options {
    pub fn new(given: Parameters<'_>, units: Units) -> Result<Self> {
        let (length, action) = (units.length, units.length * units.potential().sqrt());
        let any = |keys: &[&str]| keys.iter().any(|key| given.number(key).is_some());
        let scaled = |key: &str, meaning: &str, unit: f64, [least, most]: [f64; 2]| {
            let shown = |x: f64| format!("{:.1e}", x * unit).parse().unwrap_or(x * unit);
            let example = shown((least * most).sqrt().max(0.05 * most.min(1.0))).to_string();
            given.within(key, meaning, [shown(least), shown(most)], &example).map(|value| value / unit)
        };
        let radius = |key: &str, meaning: &str| scaled(key, meaning, length, [1.0 / RANGE, RANGE]);
        let optional = |key: &str| any(&[key]).then(|| radius(key, "")).transpose();
        let mut tapers = Vec::new();
        for (side, sign) in [("inner", 1.0), ("outer", -1.0)] {
            let [index, place] = ["taper", "radius"].map(|name| format!("{side}_{name}"));
            if any(&[&index, &place]) {
                let index = given.within(&index, &format!("the index of its {side} taper"), INDICES, "4")?;
                tapers.push([sign * index, radius(&place, &format!("the radius of its {side} taper"))?]);
            }
        }
        let mut groove = None;
        if any(&["groove_depth", "groove_momentum", "groove_width"]) {
            if given.number("groove_depth").is_some_and(|depth| depth > 1.0) {
                let message = "a groove deeper than 1 makes the distribution function negative; give at most 1";
                return Err(Error::input("model.groove_depth", message));
            }
            let depth = given.within("groove_depth", "the share of F that its groove removes", [-10.0, 1.0], "0.5")?;
            let momentum =
                scaled("groove_momentum", "the angular momentum of its groove", action, [1.0 / RANGE, RANGE])?;
            let width =
                scaled("groove_width", "the half-width of its groove in L", action, WIDTHS.map(|x| x * momentum))?;
            groove = Some(Groove { depth, momentum, width }).filter(|_| depth != 0.0);
        }
        let active = any(&["active_fraction"]).then(|| given.within("active_fraction", "", [1e-6, 1.0], "0.5"));
        let softening = any(&["softening"]).then(|| scaled("softening", "", length, [0.0, 2.0]));
        Ok(Self {
            active: active.transpose()?.unwrap_or(1.0),
            tapers,
            groove,
            retrograde_radius: optional("retrograde_radius")?,
            softening: softening.transpose()?.unwrap_or(0.0),
            truncation: optional("truncation_radius")?,
        })
    }

    /// The index of the inner taper, or 0.
    pub fn inner_index(&self) -> f64 {
        self.tapers.first().map_or(0.0, |taper| taper[0].max(0.0))
    }

    /// Each radius stands for the angular momentum of its circular orbit in `potential`.
    pub fn shaping(&self, potential: &dyn Potential) -> Shaping {
        let momentum = |r: f64| r * potential.circular(r)[0];
        Shaping {
            active: self.active,
            tapers: self.tapers.iter().map(|&[index, r]| Taper { index, momentum: momentum(r) }).collect(),
            groove: self.groove,
            reversal: self.retrograde_radius.map(momentum),
        }
    }

    /// What sets this disc apart from the plain one, for its name.
    pub fn describe(&self) -> Vec<String> {
        let taper = |&[index, _]: &[f64; 2]| format!("{} = {}", if index > 0.0 { 'ν' } else { 'μ' }, index.abs());
        let others = [
            (self.active < 1.0).then(|| format!("active fraction {}", self.active)),
            self.groove.map(|_| "grooved".into()),
            self.truncation.map(|_| "truncated".into()),
            (self.softening > 0.0).then(|| "softened".into()),
        ];
        self.tapers.iter().map(taper).chain(others.into_iter().flatten()).collect()
    }
}
