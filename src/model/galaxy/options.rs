//! The keys that every disc takes, checked and put into the solver's units.

use super::body::DiscBody;
use crate::distribution::disc::{Groove, Shaping, Taper};
use crate::error::positive;
use crate::model::families::Parameters;
use crate::potential::Potential;
use crate::{Error, Result};

/// The indices that a taper may have.
const INDICES: [f64; 2] = [1.0, 40.0];
/// A radius lies within this factor of the unit length.
const RANGE: f64 = 300.0;
/// The least and the greatest width of a groove, over its angular momentum.
const WIDTHS: [f64; 2] = [5e-3, 10.0];

/// The greatest softening length and thickness, over the unit length.
const SOFTEST: f64 = 2.0;
/// σ_z/σ_R of the old stars near the Sun, and of the discs that Gerssen, Kuijken & Merrifield (2000) measured.
pub(super) const DISPERSION_RATIO: f64 = 0.6;
/// A disc of constant thickness has σ² ∝ Σ, so σ falls over this many scale lengths.
const DISPERSION_SCALE: f64 = 2.0;

/// Where the σ_R of a disc comes from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Dispersion {
    /// Its family's F, its table, or the user's own F.
    Own,
    /// This Q at every radius.
    Toomre(f64),
    Exponential {
        central: f64,
        scale: f64,
    },
    /// The σ_z that holds up its thickness, over this ratio.
    FromThickness {
        ratio: f64,
    },
    Unknown,
}

impl Dispersion {
    fn new(given: Parameters<'_>, body: &DiscBody) -> Result<Self> {
        let number = |key: &str| given.number(key).map(|value| positive(&format!("model.{key}"), value)).transpose();
        let (q, central) = (number("toomre_q")?, number("dispersion")?);
        let (scale, ratio) = (number("dispersion_scale")?, number("dispersion_ratio")?);
        let has_its_own = body.formula.is_some() || body.dispersion.is_some() || body.samples.is_some();
        let is_thick = given.number("thickness").is_some_and(|thickness| thickness > 0.0);
        let refuse = |key: &str, message: &str| Err(Error::input(format!("model.{key}"), message));
        match (q, central) {
            (Some(_), Some(_)) => refuse("toomre_q", "`dispersion` is another rule for σ_R; keep one"),
            _ if body.samples.is_some() && q.or(central).is_some() => {
                refuse("disc_distribution", "your own F already sets σ_R; remove `toomre_q` and `dispersion`")
            }
            (_, None) if scale.is_some() => refuse("dispersion_scale", "this needs `dispersion`; give that too"),
            _ if ratio.is_some() && (q.or(central).is_some() || has_its_own || !is_thick) => {
                refuse("dispersion_ratio", "this applies only where σ_R follows from `thickness`; remove it")
            }
            (Some(q), _) => Ok(Self::Toomre(q)),
            (_, Some(central)) => Ok(Self::Exponential {
                central: central / body.units.potential().sqrt(),
                scale: scale.map_or_else(|| DISPERSION_SCALE * body.scale_length(), |scale| scale / body.units.length),
            }),
            _ if has_its_own => Ok(Self::Own),
            _ if is_thick => Ok(Self::FromThickness { ratio: ratio.unwrap_or(DISPERSION_RATIO) }),
            _ => Ok(Self::Unknown),
        }
    }
}

/// The keys of one disc.
#[derive(Debug, Clone)]
pub(super) struct Options {
    active: f64,
    /// The index and the radius of each taper.
    tapers: Vec<[f64; 2]>,
    groove: Option<Groove>,
    retrograde_radius: Option<f64>,
    pub softening: f64,
    pub thickness: f64,
    pub truncation: Option<f64>,
    pub dispersion: Dispersion,
    pub matches_profiles: bool,
}

impl Options {
    /// The keys in the units of the `body` that they shape.
    pub fn new(given: Parameters<'_>, body: &DiscBody, matches_profiles: bool) -> Result<Self> {
        let units = body.units;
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
        let active = any(&["active_fraction"]).then(|| given.within("active_fraction", "", [0.0, 1.0], "0.5"));
        let small = |key: &str| if any(&[key]) { scaled(key, "", length, [0.0, SOFTEST]) } else { Ok(0.0) };
        Ok(Self {
            active: active.transpose()?.unwrap_or(1.0),
            tapers,
            groove,
            retrograde_radius: optional("retrograde_radius")?,
            softening: small("softening")?,
            thickness: small("thickness")?,
            dispersion: Dispersion::new(given, body)?,
            matches_profiles,
            truncation: optional("truncation_radius")?,
        })
    }

    /// These keys in units in which the disc has this `mass` and `length`.
    pub fn rescaled(&self, mass: f64, length: f64) -> Self {
        let (speed, action) = ((mass / length).sqrt(), (mass * length).sqrt());
        let groove =
            |groove: Groove| Groove { momentum: groove.momentum * action, width: groove.width * action, ..groove };
        Self {
            tapers: self.tapers.iter().map(|&[index, radius]| [index, radius * length]).collect(),
            groove: self.groove.map(groove),
            retrograde_radius: self.retrograde_radius.map(|radius| radius * length),
            softening: self.softening * length,
            thickness: self.thickness * length,
            truncation: self.truncation.map(|radius| radius * length),
            dispersion: match self.dispersion {
                Dispersion::Exponential { central, scale } => {
                    Dispersion::Exponential { central: central * speed, scale: scale * length }
                }
                other => other,
            },
            ..*self
        }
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
            (self.thickness > 0.0).then(|| "thick".into()),
        ];
        self.tapers.iter().map(taper).chain(others.into_iter().flatten()).collect()
    }
}
