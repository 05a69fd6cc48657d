//! A user's own disc: the rows of its table, checked and fitted.

use std::f64::consts::PI;
use std::sync::Arc;

use super::body::DiscBody;
use super::fit::{DRAWN_SHARE, FEWEST_ROWS, Fit, Points, Quantity, Variation};
use crate::model::disc::Observed;
use crate::model::doubts::{COARSER_WEIGHT, Doubts, Variant};
use crate::model::note::Note;
use crate::model::note::percent;
use crate::model::table::reading_notes;
use crate::model::{DiscTable, Table, Units};
use crate::potential::rotation::RotationCurve;
use crate::{Error, Result};

const KEY: &str = "model.file";
/// The least d ln L/d ln r. At 0 circular orbits become unstable, and F is infinite.
const LEAST_RISE: f64 = 0.05;
/// The range of the greatest GM(<r)/rv² that gets no warning, and that which is not refused. A disc with no halo has
/// about 1, and a slip from kpc to pc changes it a thousandfold or more.
const PLAUSIBLE_SHARE: [f64; 2] = [3e-3, 5.0];
const POSSIBLE_SHARE: [f64; 2] = [3e-5, 50.0];
/// No disc has a dispersion of this many times its greatest circular speed in every row.
const HOTTEST: f64 = 10.0;
/// The random fits behind an error bar, and the factor on the root mean square of the changes that they make. Student's
/// factor for so many is 3.2 at 99 %, and `benches/mock_discs.py` shows that the bias of the fits asks for a little more.
const DRAWS: u64 = 10;
const COVERAGE: f64 = 3.5;

/// How a table is to be read.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub g: f64,
    /// The factor from its densities to Σ.
    pub to_density: f64,
    /// Whether its column of dispersions is used.
    pub uses_dispersions: bool,
    /// The least relative errors of the speeds and of the densities, if the source of the table has such.
    pub least_errors: Option<[f64; 2]>,
    /// The radius of any inner taper.
    pub inner_radius: Option<f64>,
}

/// The rows of a `column` with r > 0 and a value, which is multiplied by `factor`. A note tells of any others.
fn points(column: &Table, name: &str, factor: f64, least_error: Option<f64>, notes: &mut Vec<Note>) -> Result<Points> {
    let (radii, values) = (column.radii(), column.values());
    if let Some(i) = values.iter().position(|&value| value < 0.0) {
        let cause = format!("the {name} is negative, {} at r = {}", values[i], radii[i]);
        return Err(Error::input(KEY, format!("{cause}; correct or remove the row")));
    }
    let (kept, empty): (Vec<usize>, Vec<usize>) =
        (0..radii.len()).filter(|&i| radii[i] > 0.0).partition(|&i| values[i] > 0.0);
    if kept.len() < FEWEST_ROWS {
        let cause = format!("too few rows: {} have r > 0 and a {name} above 0", kept.len());
        return Err(Error::input(KEY, format!("{cause}; give at least {FEWEST_ROWS}")));
    }
    notes.extend(empty.first().map(|&first| {
        let text = format!(
            "The {name} is 0 or missing in {} rows, from r = {}, so the fit takes it as not measured there",
            empty.len(),
            radii[first]
        );
        let remedy = "give `truncation_radius` for a sharp edge, or `inner_taper` for a hole";
        if least_error.is_some() { Note::fact(format!("{text}.")) } else { Note::warning(format!("{text}; {remedy}.")) }
    }));
    let stated = column.errors().filter(|errors| kept.iter().any(|&i| errors[i] > 0.0));
    let least_stated =
        stated.map(|errors| kept.iter().map(|&i| errors[i]).filter(|&e| e > 0.0).fold(f64::MAX, f64::min));
    let error = |i: usize| stated.zip(least_stated).map_or(0.0, |(errors, least)| errors[i].max(least) / values[i]);
    Ok(Points {
        radii: kept.iter().map(|&i| radii[i]).collect(),
        values: kept.iter().map(|&i| values[i] * factor).collect(),
        errors: (stated.is_some() || least_error.is_some())
            .then(|| kept.iter().map(|&i| error(i).hypot(least_error.unwrap_or(0.0))).collect()),
    })
}

/// The value of the first of `points` that is not within r.
fn value_near(points: &Points, r: f64) -> f64 {
    points.values[points.radii.partition_point(|&x| x < r).min(points.radii.len() - 1)]
}

/// The row of `densities` whose radius is the unit length: that of any `inner` taper, or else where rΣ is greatest.
fn unit_row(Points { radii, values, .. }: &Points, inner: Option<f64>) -> usize {
    let peak = (0..radii.len()).max_by(|&i, &j| (radii[i] * values[i]).total_cmp(&(radii[j] * values[j])));
    match inner {
        Some(inner) => radii.partition_point(|&r| r < inner * (1.0 - 1e-9)).min(radii.len() - 1),
        None => peak.filter(|&i| radii[i] * values[i] > 1.01 * radii[0] * values[0]).unwrap_or(radii.len() / 2),
    }
}

/// Refuses stars whose mass is out of all proportion to their circular speed, and warns of those whose mass is odd.
fn check_mass(reading: Reading, speeds: &Points, densities: &Points) -> Result<Option<Note>> {
    let (Points { radii, values, .. }, peak) = (densities, unit_row(densities, None));
    let (mut mass, mut implied, mut share) = (PI * radii[0] * radii[0] * values[0], 0f64, 0f64);
    for i in 1..radii.len() {
        mass += PI * (radii[i].powi(2) - radii[i - 1].powi(2)) * (values[i] * values[i - 1]).sqrt();
        implied = implied.max(radii[i] * value_near(speeds, radii[i]).powi(2) / reading.g);
        // Near the centre of a flat disc the stars outside pull outwards, so the speed there says little of the mass.
        share = if i < peak { 0.0 } else { share.max(mass / implied) };
    }
    let state = format!("mass is at most {} of what the circular speed implies", percent(share));
    let remedy = "heck that G, the radii and the surface density have the same units: with radii in kpc, Σ must be per \
                  kpc², not per pc², and `mass_to_light = 1e6` converts it";
    let is_within = |[least, most]: [f64; 2]| (least..=most).contains(&share);
    if !is_within(POSSIBLE_SHARE) {
        return Err(Error::input(KEY, format!("the stars' {state}; c{remedy}")));
    }
    // The units of a survey are known.
    if reading.least_errors.is_some() {
        return Ok((share > 1.0).then(|| Note::warning(format!("The stars' {state}; lower `mass_to_light`."))));
    }
    Ok((!is_within(PLAUSIBLE_SHARE)).then(|| Note::warning(format!("The stars' {state}. C{remedy}."))))
}

/// The fits to the columns of a table, in the solver's units.
struct Fits {
    units: Units,
    speed: Fit,
    density: Fit,
    dispersion: Option<Fit>,
}

impl Fits {
    fn all(&self) -> impl Iterator<Item = (&'static str, &Fit)> {
        let dispersion = self.dispersion.iter().map(|fit| ("dispersion", fit));
        [("circular speed", &self.speed), ("surface density", &self.density)].into_iter().chain(dispersion)
    }

    fn body(&self, variation: Variation) -> Result<DiscBody> {
        // Each column has random errors of its own.
        let profile = |fit: &Fit, column: u64| match variation {
            Variation::Drawn(draw) => fit.profile(Variation::Drawn(draw + DRAWS * column)),
            other => fit.profile(other),
        };
        let (speed, density) = (profile(&self.speed, 0), profile(&self.density, 1));
        let [low, high] = speed.range();
        let mut scan = (0..).map(|i| low + 0.01 * f64::from(i)).take_while(|&x| x < high);
        if let Some(x) = scan.find(|&x| speed.logs(x)[1] + 1.0 < LEAST_RISE || speed.logs(x)[1].is_nan()) {
            let cause =
                format!("near r = {:.3e} the circular speed falls about as fast as 1/r", x.exp() * self.units.length);
            return Err(Error::input(
                KEY,
                format!("{cause}, so κ² is not above 0; correct the rows, or give their errors"),
            ));
        }
        let dispersion = self.dispersion.as_ref().map(|fit| profile(fit, 2));
        let breaks = [&speed, &density].into_iter().chain(&dispersion).flat_map(|profile| profile.joins()).collect();
        let observed = Observed {
            speeds: self.speed.points.clone(),
            densities: self.density.points.clone(),
            dispersions: self.dispersion.as_ref().map(|fit| fit.points.clone()),
        };
        let potential = Arc::new(RotationCurve::new(speed));
        let plain = DiscBody::new("disc from a table", self.units, potential, Arc::new(move |r| density.log(r.ln())));
        Ok(DiscBody { breaks, dispersion, observed: Some(Arc::new(observed)), ..plain })
    }

    /// How the rows were fitted and continued.
    fn notes(&self) -> Vec<Note> {
        let scatter = |(name, fit): (&str, &Fit)| fit.noise().map(|noise| format!("{noise:.0e} in the {name}"));
        let scatters: Vec<String> = self.all().filter_map(scatter).collect();
        let power = self.speed.profile(Variation::Best).central_power();
        let effect = match power < 1.0 {
            true => ", so Ω has no bound, and every pattern has a resonance there",
            false => "; a central mass that the rows do not show could damp a bar, and no error bar covers that",
        };
        let radii =
            |fit: &Fit| [0, fit.points.radii.len() - 1].map(|i| (fit.points.radii[i] * self.units.length) as f32);
        let ([first, last], [_, last_star]) = (radii(&self.speed), radii(&self.density));
        let is_exponential = self.density.profile(Variation::Best).last()[2] < -1.0;
        let mut notes = vec![
            format!("Within r = {first} the circular speed is continued as r^{power:.2}{effect}."),
            format!(
                "Beyond r = {last} the circular speed levels off. Beyond r = {last_star} the dispersion does, and the \
                 surface density goes on as {}.",
                if is_exponential { "an exponential" } else { "a power law" }
            ),
        ];
        notes.extend((!scatters.is_empty()).then(|| {
            let scatters = scatters.join(", ");
            format!("A smooth law is fitted to rows whose relative error is about {scatters}. A narrow feature would be missed.")
        }));
        notes.into_iter().map(Note::fact).collect()
    }
}

/// The disc that fits a `table`, with the others that its rows allow.
pub(super) fn body(table: &DiscTable, reading: Reading) -> Result<DiscBody> {
    let mut notes = reading_notes(table.notes());
    let ([speeds, densities], least) = (table.columns(), |column: usize| reading.least_errors.map(|all| all[column]));
    let speeds = points(speeds, "circular speed", 1.0, least(0), &mut notes)?;
    let densities = points(densities, "surface density", reading.to_density, least(1), &mut notes)?;
    let dispersions = table.dispersion_column().filter(|_| reading.uses_dispersions);
    let dispersions = dispersions.map(|column| points(column, "dispersion", 1.0, None, &mut notes)).transpose()?;
    notes.extend(check_mass(reading, &speeds, &densities)?);
    let fastest = speeds.values.iter().copied().fold(0.0, f64::max);
    if dispersions.as_ref().is_some_and(|points| points.values.iter().all(|&value| value > HOTTEST * fastest)) {
        return Err(Error::input(KEY, "every dispersion is far above the circular speed; give both in the same units"));
    }

    let length = densities.radii[unit_row(&densities, reading.inner_radius)];
    let speed = value_near(&speeds, length);
    let units =
        Units::new(reading.g, speed * speed * length / reading.g, length).map_err(|error| error.blaming(KEY))?;
    let fit = |mut points: Points, unit: f64, quantity: Quantity| {
        points.radii.iter_mut().for_each(|r| *r /= length);
        points.values.iter_mut().for_each(|value| *value /= unit);
        Fit::new(points, quantity)
    };
    let fits = Arc::new(Fits {
        units,
        speed: fit(speeds, speed, Quantity::Speed),
        density: fit(densities, units.mass / (length * length), Quantity::Density),
        dispersion: dispersions.map(|points| fit(points, speed, Quantity::Dispersion)),
    });
    let best = fits.body(Variation::Best)?;
    notes.extend(fits.notes());

    let variant = |variation: Variation, scatter: Option<f64>, weight: f64| {
        let fits = Arc::clone(&fits);
        Variant { scatter, make: Box::new(move || Some((fits.body(variation).ok()?, weight))) }
    };
    let mut variants = Vec::new();
    if fits.all().any(|(_, fit)| fit.noise().is_none()) {
        variants.push(variant(Variation::Coarser, None, COARSER_WEIGHT));
    }
    if let Some(noise) = fits.all().filter_map(|(_, fit)| fit.noise()).reduce(f64::max) {
        let doubt = fits.all().map(|(_, fit)| fit.doubt_in_noise()).fold(1.0, f64::max);
        let weight = doubt * COVERAGE / (DRAWN_SHARE * (DRAWS as f64).sqrt());
        variants.extend((0..DRAWS).map(|draw| variant(Variation::Drawn(draw), Some(noise), weight)));
    }
    Ok(DiscBody { notes, doubts: Arc::new(Doubts { variants, bump: false }), ..best })
}
