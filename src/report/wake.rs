//! The `wake` command.

use nalgebra::Vector3;

use super::Report;
use super::figure::{Axis, Colour, Figure, GAP, Heat, Palette, Panel, Series};
use super::files::{File, cell};
use super::labels::{Labels, Unit};
use super::modes::units_line;
use super::table::{columns, error_bar, significant};
use super::torque::described;
use crate::study::{self, Wake, WakeErrors};
use crate::{Config, Monitor, Problem, Result};

/// About the most times in the table. The JSON has them all.
const SHOWN: usize = 10;
/// The colour of the orbit over a map, which is black.
const INK: usize = 6;

pub(super) fn run(config: &Config, monitor: &Monitor) -> Result<Report> {
    let (problem, options) = (Problem { monitor: monitor.clone(), ..config.problem()? }, config.wake_options()?);
    let blame = |error: crate::Error| {
        if config.has_keys("perturber.file") { error.renaming("perturber.times", "perturber.file") } else { error }
    };
    let wake = study::wake(&problem, &options).map_err(blame)?;
    let settings = (config.settings().with_model(&problem.model).or("perturber.type", "plummer"))
        .or("wake.time", [wake.t[0], wake.t[wake.t.len() - 1]])
        .chosen("wake.step", wake.t[1] - wake.t[0])
        .or("wake.points", &wake.points)
        .or("wake.self_gravity", options.self_gravity)
        .chosen("wake.shell_radius", wake.sky.radius);
    let gravity = if options.self_gravity { "" } else { ", without self-gravity" };
    let title = format!("Wake of {}{gravity}", described(&options.satellite));
    let (table, labels) = (
        format!("{}\n{title}\n\n{}", problem.model.name(), table(&problem, &wake)),
        Labels::new(&settings, problem.model.units()),
    );
    let (shortfalls, warnings) = (wake.shortfalls.clone(), wake.warnings.clone());
    let report = Report::new(wake, settings, table, move |wake| {
        let figures =
            [("wake", plane(&labels, wake)), ("sky", vec![sky(&labels, wake)]), ("orbit", histories(&labels, wake))];
        let mut files = tables(wake)?;
        for (stem, panels) in figures {
            files.extend(Figure::new(labels.title(&title), panels).files(stem)?);
        }
        Ok(files)
    });
    Ok(report.with_shortfalls(shortfalls).with_warnings(warnings).with_model(&problem.model))
}

fn size(vector: [f64; 3]) -> f64 {
    Vector3::from(vector).norm()
}

fn table(problem: &Problem, wake: &Wake) -> String {
    let (last, point) = (wake.t.len() - 1, wake.points[0].map(|x| significant(x, 3)).join(", "));
    let row = |k: usize| {
        let of_satellite =
            [size(wake.orbit.position[k]), size(wake.force[k]), wake.energy[k], size(wake.centre.velocity[k])];
        let values = of_satellite.into_iter().chain([wake.potential[0][k], wake.density[0][k].unwrap_or(f64::NAN)]);
        [significant(wake.t[k], 6)].into_iter().chain(values.map(|value| significant(value, 4))).collect()
    };
    let header =
        ["t", "distance", "|force|", "energy given up", "speed of the centre", &format!("δΦ({point})"), "δρ there"];
    let rows = columns(&header, (0..=last).filter(|k| k % last.div_ceil(SHOWN) == 0 || *k == last).map(row));
    let WakeErrors { potential, density, centre, orbit, force, energy } = wake.errors;
    let [potential, density, centre, orbit, force, energy] =
        [potential, density, centre, orbit, force, energy].map(error_bar);
    let mut text = format!(
        "{rows}{}\nThe harmonics go up to l = {}. Each error is a share of the largest value:\n",
        units_line(problem),
        wake.harmonics.len() - 1
    );
    text +=
        &format!("  δΦ {potential}, δρ {density}, centre {centre}, orbit {orbit}, force {force}, energy {energy}\n");
    for tracer in &wake.tracers {
        let [overdensity, velocity] = [tracer.overdensity_error, tracer.velocity_error].map(error_bar);
        text += &format!("  tracer {}: δρ/ρ {overdensity}, mean velocity {velocity}\n", tracer.name);
    }
    text.extend(wake.notes.iter().map(|note| format!("Note: {note}\n")));
    text
}

fn tables(wake: &Wake) -> Result<Vec<File>> {
    let of_vector = |stem: &str| ["x", "y", "z"].map(|axis| format!("{stem}{axis}"));
    let names: Vec<String> = ["", "v", "centre_", "centre_v", "force_"].into_iter().flat_map(of_vector).collect();
    let header: Vec<&str> = ["t"].into_iter().chain(names.iter().map(String::as_str)).chain(["energy"]).collect();
    let vectors =
        [&wake.orbit.position, &wake.orbit.velocity, &wake.centre.position, &wake.centre.velocity, &wake.force];
    let orbit = |k: usize| {
        [wake.t[k]].into_iter().chain(vectors.into_iter().flat_map(move |own| own[k])).chain([wake.energy[k]]).map(cell)
    };
    let of_tracer = |name: &str| [format!("{name}_overdensity")].into_iter().chain(of_vector(&format!("{name}_v")));
    let names: Vec<String> = wake.tracers.iter().flat_map(|tracer| of_tracer(&tracer.name)).collect();
    let fields: Vec<&str> = "t x y z potential density".split(' ').chain(names.iter().map(String::as_str)).collect();
    let response = |(i, k): (usize, usize)| {
        let tracers =
            wake.tracers.iter().flat_map(move |own| [own.overdensity[i][k]].into_iter().chain(own.velocity[i][k]));
        let own = [wake.potential[i][k], wake.density[i][k].unwrap_or(f64::NAN)];
        [wake.t[k]].into_iter().chain(wake.points[i]).chain(own).chain(tracers).map(cell)
    };
    let places = (0..wake.points.len()).flat_map(|i| (0..wake.t.len()).map(move |k| (i, k)));
    Ok(vec![
        File::csv("orbit.csv", &header, (0..wake.t.len()).map(orbit))?,
        File::csv("response.csv", &fields, places.map(response))?,
    ])
}

/// What the colour bar of a map calls δρ/ρ.
fn overdensity(wake: &Wake) -> String {
    wake.tracers.first().map_or("δρ/ρ".into(), |tracer| format!("δρ/ρ of {}", tracer.name))
}

/// A `panel` with the orbit so far as a line, and the satellite at its end.
fn with_orbit(panel: Panel, path: Vec<(f64, f64)>) -> Panel {
    let satellite = Series::points("", path.last().copied()).colour(Colour::nth(INK)).scenery();
    panel.series(Series::line("", path).colour(Colour::nth(INK)).dotted().scenery()).series(satellite)
}

/// The wake in the plane of the orbit at several times.
fn plane(labels: &Labels, wake: &Wake) -> Vec<Panel> {
    let (plane, axes) = (&wake.plane, wake.plane.axes.map(Vector3::from));
    let names = if axes[2] == Vector3::z() { ["x", "y"] } else { ["first axis of the orbit's plane", "second axis"] };
    let panel = |(&index, values): (&usize, &Vec<Vec<f64>>)| {
        let [across, up] = names.map(|name| Axis::linear(labels.axis(name, Unit::Length)));
        let heat = Heat::new(overdensity(wake), Palette::Diverging, &plane.grid, &plane.grid, values.clone());
        let path = wake.orbit.position[..=index]
            .iter()
            .map(|&x| (axes[0].dot(&Vector3::from(x)), axes[1].dot(&Vector3::from(x))));
        let title = labels.axis(&format!("t = {}", significant(wake.t[index], 3)), Unit::Time);
        with_orbit(Panel::new(across, up).heat(heat).square().title(title), path.collect())
    };
    plane.indices.iter().zip(&plane.overdensity).map(panel).collect()
}

/// The shell on the sky, with the satellite's track.
fn sky(labels: &Labels, wake: &Wake) -> Panel {
    let (sky, mut path) = (&wake.sky, Vec::<(f64, f64)>::new());
    for &[x, y, z] in &wake.orbit.position {
        let here = (y.atan2(x).to_degrees(), z.atan2(x.hypot(y)).to_degrees());
        path.extend(path.last().is_some_and(|last| (last.0 - here.0).abs() > 180.0).then_some(GAP));
        path.push(here);
    }
    let heat = Heat::new(overdensity(wake), Palette::Diverging, &sky.longitude, &sky.latitude, sky.overdensity.clone());
    let title = labels.axis(&format!("the last time, at r = {}", significant(sky.radius, 3)), Unit::Length);
    with_orbit(
        Panel::new(Axis::linear("longitude  [degrees]"), Axis::linear("latitude  [degrees]")).heat(heat).title(title),
        path,
    )
}

/// The satellite's distance, and the velocity of the centre beside that of the centre of mass.
fn histories(labels: &Labels, wake: &Wake) -> Vec<Panel> {
    let panel = |label: &str, unit: Unit| {
        Panel::new(Axis::linear(labels.axis("time t", Unit::Time)), Axis::linear(labels.axis(label, unit)))
    };
    let curve = |label: &str, vectors: &[[f64; 3]], value: &dyn Fn([f64; 3]) -> f64| {
        Series::line(label, wake.t.iter().zip(vectors).map(|(&t, &own)| (t, value(own))))
    };
    let of_axis = |(axis, name): (usize, &str)| {
        let mean = curve(if axis == 2 { "centre of mass" } else { "" }, &wake.mean_velocity, &|own| own[axis]).dashed();
        [curve(name, &wake.centre.velocity, &|own| own[axis]), mean].map(|series| series.colour(Colour::nth(axis)))
    };
    vec![
        panel("distance of the satellite", Unit::Length).series(curve("", &wake.orbit.position, &size)).zero_line(),
        panel("velocity of the centre", Unit::Speed).all(["x", "y", "z"].into_iter().enumerate().flat_map(of_axis)),
    ]
}
