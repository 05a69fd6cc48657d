//! A user's own disc: curves through the rows of a table, and Shu's F.

use std::f64::consts::PI;
use std::sync::Arc;

use super::families::Plain;
use crate::distribution::disc::Shu;
use crate::model::disc::TOOMRE;
use crate::model::note::Note;
use crate::model::{DiscTable, Units};
use crate::numerics::curve::{Beyond, Curve, FEWEST_ROWS, central_power};
use crate::potential::rotation::{RISING, RotationCurve};
use crate::potential::{Potential, radius_where};
use crate::{Error, Result};

const KEY: &str = "model.file";
/// The least d ln L/d ln r. At 0 circular orbits become unstable, and F is infinite.
const LEAST_RISE: f64 = 0.05;
/// The core ends where the slope of the rotation curve has fallen by this share. A cusp gets this share of that radius.
const CORE: [f64; 2] = [0.5, 0.03];
/// The range of the greatest GM(<r)/rv² in a table with sound units. A disc with no halo has about 1, and a slip from
/// kpc to pc changes it a thousandfold or more.
const PLAUSIBLE_SHARE: [f64; 2] = [3e-3, 5.0];

/// The rows that can be fitted, in the solver's units.
pub(super) struct Rows {
    pub units: Units,
    radii: Vec<f64>,
    speeds: Vec<f64>,
    densities: Vec<f64>,
    dispersions: Dispersions,
    pub notes: Vec<Note>,
}

enum Dispersions {
    Given(Vec<f64>),
    /// Those that give this Q everywhere.
    Toomre(f64),
}

/// How the rotation curve goes on towards the centre.
fn inwards(radii: &[f64], speeds: &[f64]) -> Note {
    let power = central_power(radii, &speeds.iter().map(|speed| speed.ln()).collect::<Vec<_>>());
    let effect = if power < 1.0 { ", so Ω has no bound, and every pattern has a resonance there" } else { "" };
    Note::fact(format!("Within r = {} the circular speed is continued as r^{power:.2}{effect}.", radii[0]))
}

/// A warning if the mass of the stars is out of all proportion to their circular speed.
fn wrong_units(g: f64, [radii, speeds, densities]: [&[f64]; 3]) -> Option<Note> {
    let (mut mass, mut share) = (PI * radii[0] * radii[0] * densities[0], 0f64);
    for i in 1..radii.len() {
        mass += PI * (radii[i].powi(2) - radii[i - 1].powi(2)) * (densities[i] * densities[i - 1]).sqrt();
        share = share.max(g * mass / (radii[i] * speeds[i] * speeds[i]));
    }
    (!(PLAUSIBLE_SHARE[0]..=PLAUSIBLE_SHARE[1]).contains(&share)).then(|| {
        Note::warning(format!(
            "The stars' mass is up to {share:.1e} of what the circular speed implies. Check that G, the radii and the \
             surface density have the same units: with radii in kpc, Σ must be per kpc², not per pc²."
        ))
    })
}

impl Rows {
    /// The unit length is the radius of any `inner` taper, or else where rΣ is greatest.
    pub fn new(table: &DiscTable, g: f64, toomre_q: Option<f64>, inner: Option<f64>) -> Result<Self> {
        let (radii, speeds, densities) = (table.radii(), table.velocities(), table.densities());
        let first = radii.partition_point(|&r| r == 0.0);
        let end = densities.iter().rposition(|&density| density != 0.0).map_or(0, |last| last + 1).max(first);
        let columns = [
            ("circular speed", Some(speeds)),
            ("surface density", Some(densities)),
            ("dispersion", table.dispersions()),
        ];
        for (name, column) in columns.into_iter().filter_map(|(name, column)| Some((name, column?))) {
            if let Some(i) = (first..end).find(|&i| column[i] <= 0.0) {
                let effect = match name {
                    "surface density" if column[i] < 0.0 => ", which makes the distribution function negative",
                    "dispersion" => ", and a cold disc cannot be resolved",
                    _ => "",
                };
                let cause = format!("the {name} is {} at r = {}{effect}", column[i], radii[i]);
                return Err(Error::input(
                    KEY,
                    format!("{cause}; give values above 0, and make a hole with `inner_taper`"),
                ));
            }
        }
        if end - first < FEWEST_ROWS {
            let message = format!("{} rows have stars and r > 0; give at least {FEWEST_ROWS}", end - first);
            return Err(Error::input(KEY, message));
        }
        let peak = (first..end).max_by(|&i, &j| (radii[i] * densities[i]).total_cmp(&(radii[j] * densities[j])));
        let peak = peak.filter(|&i| radii[i] * densities[i] > 1.01 * radii[first] * densities[first]);
        let row = match inner {
            Some(inner) => radii.partition_point(|&r| r < inner * (1.0 - 1e-9)).clamp(first, end - 1),
            None => peak.unwrap_or((first + end) / 2),
        };
        let (length, speed) = (radii[row], speeds[row]);
        let units = Units::new(g, speed * speed * length / g, length).map_err(|error| error.blaming(KEY))?;
        let scaled = |column: &[f64], unit: f64| column[first..end].iter().map(|value| value / unit).collect();
        let dispersions = match (table.dispersions(), toomre_q) {
            (Some(column), None) => Dispersions::Given(scaled(column, speed)),
            (None, Some(q)) => Dispersions::Toomre(crate::error::positive("model.toomre_q", q)?),
            (Some(_), Some(_)) => {
                return Err(Error::input("model.toomre_q", "the table has dispersions too; give only one of the two"));
            }
            (None, None) => {
                return Err(Error::input(KEY, "there are no dispersions; give a column of them, or `toomre_q`"));
            }
        };
        let mut notes: Vec<Note> = table.notes().iter().map(Note::fact).collect();
        notes.extend((end < radii.len()).then(|| {
            let remedy = "give `truncation_radius` for a sharp edge";
            Note::warning(format!("The rows with no stars, from r = {} on, are left out; {remedy}.", radii[end]))
        }));
        notes.push(inwards(&radii[first..end], &speeds[first..end]));
        notes.extend(wrong_units(g, [radii, speeds, densities].map(|column| &column[first..end])));
        notes.push(Note::fact(format!(
            "Beyond r = {} the circular speed and the dispersion level off, and the surface density keeps its slope.",
            radii[end - 1]
        )));
        Ok(Self {
            units,
            radii: scaled(radii, length),
            speeds: scaled(speeds, speed),
            densities: scaled(densities, units.mass / (length * length)),
            dispersions,
            notes,
        })
    }

    /// The disc, or a `coarser` one from less of the rows. `taper` is the index of any inner taper.
    pub fn fitted(&self, taper: f64, coarser: bool) -> Result<Plain> {
        let fit = |values: &[f64], beyond: Beyond| Curve::fit(&self.radii, values, beyond, coarser);
        let rotation = Arc::new(RotationCurve::new(fit(&self.speeds, Beyond::Level)));
        let (speed, last) = (&rotation.speed, self.radii[self.radii.len() - 1]);
        let mut scan =
            std::iter::successors(Some(1e-3 * self.radii[0]), |r| Some(r * 1.01)).take_while(|&r| r < 10.0 * last);
        if let Some(r) = scan.find(|&r| speed.logs(r)[1] + 1.0 < LEAST_RISE || speed.logs(r)[1].is_nan()) {
            let cause = format!("near r = {:.3e} the circular speed falls about as fast as 1/r", r * self.units.length);
            return Err(Error::input(
                KEY,
                format!("{cause}, so κ² is not above 0; smooth or correct the rotation curve"),
            ));
        }
        let density = fit(&self.densities, Beyond::PowerLaw);
        let (key, dispersion) = match &self.dispersions {
            Dispersions::Given(values) => (KEY, fit(values, Beyond::Level)),
            Dispersions::Toomre(q) => {
                let at = |&r: &f64| q * TOOMRE * density.value(r) / rotation.circular(r)[2];
                ("model.toomre_q", fit(&self.radii.iter().map(at).collect::<Vec<_>>(), Beyond::Level))
            }
        };
        // The powers of r in GΣr/(v² + σ²) and, where the well has a floor, in F.
        let kept = density.power + taper * (1.0 + speed.power);
        let is_infinite = speed.power >= RISING && dispersion.power <= 0.0 && kept < 2.0 * dispersion.power;
        if kept + 1.0 - 2.0 * speed.power.min(dispersion.power) < RISING || is_infinite {
            let cause = format!("towards the centre Σ ∝ r^{:.2} and v ∝ r^{:.2}", density.power, speed.power);
            let remedy = "give `inner_taper` and `inner_radius`, or a steeper taper";
            return Err(Error::input(
                "model.inner_taper",
                format!("{cause}, so the centre has no finite response; {remedy}"),
            ));
        }
        if density.logs(1e3 * last)[1] > -1.0 + RISING {
            let cause = "at the last row the surface density falls more slowly than 1/r, so the disc would have no end";
            return Err(Error::input(KEY, format!("{cause}; give rows further out")));
        }
        let core = (speed.power >= RISING).then(|| {
            let bend = radius_where(|r| r < 1.0 && speed.logs(r)[1] > CORE[0] * speed.power);
            bend * if speed.power == 1.0 { 1.0 } else { CORE[1] }
        });
        let surface = density.clone();
        Ok(Plain {
            name: "disc from a table",
            index: None,
            key,
            potential: Arc::clone(&rotation) as _,
            formula: Arc::new(Shu { rotation, density, dispersion }),
            density: Arc::new(move |r| surface.value(r)),
            core,
        })
    }
}
