//! What the `model` and `modes` commands show of a disc alone.

use super::figure::{Axis, Colour, Marker, Panel, Series};
use super::labels::{Labels, Unit};
use super::table::{columns, frequency, measured, significant};
use crate::modes::Mode;
use crate::study::{DiscProfiles, FittedRows, RadialProfiles};
use crate::{Problem, Result};

/// The rows in the table of a model.
const ROWS: usize = 8;
/// The axis of Toomre's Q ends at this many times its least value.
const HIGHEST_Q: f64 = 4.0;

/// Each profile that only a disc has, with its name in a CSV file.
pub(super) fn named(disc: &DiscProfiles) -> [(&str, &Vec<f64>); 5] {
    [
        ("circular_speed", &disc.circular_speed),
        ("live_density", &disc.live_density),
        ("toomre_q", &disc.toomre_q),
        ("mean_rotation", &disc.mean_rotation),
        ("retrograde_fraction", &disc.retrograde_fraction),
    ]
}

/// The least Q, and where it is.
pub(super) fn least_q(p: &RadialProfiles, disc: &DiscProfiles) -> (f64, f64) {
    let all = disc.toomre_q.iter().copied().zip(p.radii.iter().copied());
    all.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
}

/// The profiles at a few radii.
pub(super) fn rings(p: &RadialProfiles, disc: &DiscProfiles) -> String {
    let shown = [
        &p.radii,
        &disc.circular_speed,
        &p.circular_frequency,
        &p.epicyclic_frequency,
        &p.density,
        &disc.live_density,
        &disc.given_dispersion,
        &p.radial_dispersion,
        &disc.toomre_q,
    ];
    let rows = (0..p.radii.len()).step_by(p.radii.len().div_ceil(ROWS).max(1));
    let row = |i: usize| shown.iter().filter_map(|column| Some(significant(*column.get(i)?, 4))).collect();
    let dispersions: &[&str] = if disc.given_dispersion.is_empty() { &["σ_R"] } else { &["σ_R", "σ_R from F"] };
    columns(&[&["r", "v", "Ω", "κ", "Σ", "Σ from F"], dispersions, &["Q"]].concat(), rows.map(row))
        + &beside_the_rows(disc)
}

/// A few rows of the table, each beside its fit and what F gives.
fn beside_the_rows(disc: &DiscProfiles) -> String {
    let Some(first) = disc.rows.first() else { return String::new() };
    let names =
        ["v in the table", "fitted", "Σ in the table", "fitted", "from F", "σ_R in the table", "fitted", "from F"];
    let row = |&r: &f64| {
        let cells = |rows: &FittedRows| {
            let place = rows.radii.iter().position(|&radius| radius == r);
            let filled = [&rows.values, &rows.fitted, &rows.obtained].into_iter().filter(|column| !column.is_empty());
            filled.map(|column| place.map_or("–".into(), |i| significant(column[i], 4))).collect::<Vec<_>>()
        };
        [significant(r, 4)].into_iter().chain(disc.rows.iter().flat_map(cells)).collect()
    };
    let radii = first.radii.iter().step_by(first.radii.len().div_ceil(ROWS));
    format!("\n{}", columns(&[&["r"], &names[..3 * disc.rows.len() - 1]].concat(), radii.map(row)))
}

pub(super) fn panels(labels: &Labels, p: &RadialProfiles, disc: &DiscProfiles) -> Vec<Panel> {
    let line = |label: &str, values: &[f64]| Series::line(label, p.radii.iter().copied().zip(values.iter().copied()));
    let panel = |y: Axis| Panel::new(Axis::log(labels.radius()), y);
    let inner: Vec<f64> =
        p.circular_frequency.iter().zip(&p.epicyclic_frequency).map(|(omega, kappa)| omega - 0.5 * kappa).collect();
    let faintest = 1e-6 * disc.live_density.iter().fold(0.0, |most, density| density.max(most));
    let rows = |quantity: &'static str, colour: usize| {
        let points = move |rows: &FittedRows| {
            let pairs = rows.radii.iter().copied().zip(rows.values.iter().copied());
            Series::points("rows of the table", pairs).marker(Marker::Circle).colour(Colour::nth(colour))
        };
        disc.rows.iter().filter(move |rows| rows.quantity == quantity).map(points)
    };
    let asked = (!disc.given_dispersion.is_empty()).then(|| line("σ_{R} as given", &disc.given_dispersion).dashed());
    vec![
        panel(Axis::linear(labels.axis("speed", Unit::Speed)))
            .zero_line()
            .all([
                line("circular", &disc.circular_speed),
                line("mean of the stars", &disc.mean_rotation).dashed(),
                line("σ_{R}", &p.radial_dispersion),
                line("σ_{φ}", &p.tangential_dispersion).dotted(),
            ])
            .all(asked)
            .all(rows("circular_speed", 0).chain(rows("dispersion", 4))),
        panel(Axis::log(labels.axis("frequency", Unit::Frequency))).all([
            line("Ω", &p.circular_frequency),
            line("κ", &p.epicyclic_frequency).dashed(),
            line("Ω − κ/2", &inner).dotted(),
        ]),
        panel(Axis::log(labels.axis("surface density Σ", Unit::SurfaceDensity)).range(faintest, f64::INFINITY))
            .all([line("as given", &p.density), line("responding, from F", &disc.live_density).dashed()])
            .all(rows("density", 0)),
        panel(Axis::linear("Toomre's Q").range(0.0, (HIGHEST_Q * least_q(p, disc).0).max(2.0)))
            .horizontal("Q = 1", 1.0)
            .series(line("", &disc.toomre_q)),
    ]
}

/// The cells of a mode under [`PATTERN_HEADER`], if it has a pattern speed.
pub(super) fn pattern_cells(mode: &Mode) -> Vec<String> {
    let Some((speed, at)) = mode.pattern_speed.zip(mode.resonances.as_ref()) else { return Vec::new() };
    let shown = |radii: &[f64]| match radii.iter().map(|&r| significant(r, 4)).collect::<Vec<_>>().join(", ") {
        text if text.is_empty() => "–".into(),
        text => text,
    };
    vec![
        measured(speed, mode.error * speed / mode.omega.re),
        shown(&at.inner_lindblad),
        shown(at.corotation.as_slice()),
        shown(at.outer_lindblad.as_slice()),
    ]
}

pub(super) const PATTERN_HEADER: [&str; 4] = ["pattern speed", "inner Lindblad", "corotation", "outer Lindblad"];

/// The pattern speed of each mode over the curves Ω and Ω ± κ/m. `None` if no mode has one.
pub(super) fn pattern_speeds(labels: &Labels, problem: &Problem, modes: &[Mode]) -> Result<Option<Panel>> {
    let moving = || {
        modes.iter().filter_map(|mode| {
            Some((mode, mode.pattern_speed.filter(|&speed| speed != 0.0)?, mode.resonances.as_ref()?))
        })
    };
    let Some(disc) = problem.disc().filter(|_| moving().next().is_some()) else { return Ok(None) };
    let lively = disc.outline.zone[1] * problem.model.units().length;
    let reach =
        1.2 * moving().filter_map(|(_, _, resonances)| resonances.outer_lindblad).reduce(f64::max).unwrap_or(lively);
    let radii = (1..=300).map(|i| reach * f64::from(i) / 300.0);
    let orbits = radii.map(|r| Ok((r, problem.model.frequencies(r, r)?))).collect::<Result<Vec<_>>>()?;
    let curve = |label: String, side: f64| {
        let points = orbits.iter().map(|(r, orbit)| (*r, orbit.azimuthal + side * orbit.radial / problem.l as f64));
        Series::line(label, points).colour(Colour::BLACK)
    };
    let fastest = moving().fold(0.0, |most, (_, speed, _)| speed.abs().max(most));
    let lowest = moving().fold(0.0, |least, (_, speed, _)| (1.3 * speed).min(least));
    let panel = Panel::new(
        Axis::linear(labels.radius()).range(0.0, reach),
        Axis::linear(labels.axis("angular speed", Unit::Frequency)).range(lowest, 2.0 * fastest),
    );
    let lines = moving().enumerate().flat_map(|(index, (mode, speed, at))| {
        let (label, colour) =
            (format!("ω = {}", frequency(mode.omega, 1e-3 * mode.omega.norm())), Colour::nth(index + 1));
        let radii = at.inner_lindblad.iter().chain(&at.corotation).chain(&at.outer_lindblad);
        let marks = Series::points("resonance", radii.map(|&r| (r, speed))).marker(Marker::Circle);
        [Series::line(label, [(0.0, speed), (reach, speed)]).colour(colour), marks.colour(colour)]
    });
    let m = problem.l;
    let curves =
        [curve(format!("Ω − κ/{m}"), -1.0).dotted(), curve("Ω".into(), 0.0), curve(format!("Ω + κ/{m}"), 1.0).dashed()];
    Ok(Some(panel.all(curves).all(lines)))
}
