//! The `torque` command.

use super::Report;
use super::figure::{Axis, Figure, Marker, Panel, Series};
use super::files::{File, cell};
use super::labels::{Labels, Unit};
use super::modes::{time_text, units_line};
use super::table::{columns, error_bar, measured, significant};
use crate::study::{self, Satellite, SatelliteKind, Steady, Torque, TorquePoint};
use crate::{Config, Monitor, Problem, Result};

/// The most harmonics that the figure shows.
const SHOWN: usize = 4;
/// The figure reaches up to at most this many times the greatest drag.
const HEADROOM: f64 = 2.0;

pub(super) fn run(config: &Config, monitor: &Monitor) -> Result<Report> {
    let problem = Problem { monitor: monitor.clone(), ..config.torque_problem()? };
    let options = config.torque_options(&problem)?;
    let result = study::torque(&problem, &options)?;
    let radii: Option<Vec<f64>> = result.points.iter().map(|point| point.radius).collect();
    let settings = config.settings().or("torque.self_gravity", options.self_gravity).or("torque.radii", radii);
    let (settings, perturber) = match &options.perturber {
        Steady::Satellite { satellite, .. } => {
            (settings.with_model(&problem.model).or("perturber.type", "plummer"), described(satellite))
        }
        Steady::Bar { profile, .. } => {
            let settings = settings.with_problem(&problem).with_profile(config, &problem.model, problem.l)?;
            (settings, format!("a bar of {} ({profile})", problem.harmonic()))
        }
    };
    let gravity = if options.self_gravity { "" } else { ", without self-gravity" };
    let title = format!("{}\nTorque on {perturber}{gravity}", problem.model.name());
    let (name, labels) = (problem.harmonic_name(), Labels::new(&settings, problem.model.units()));
    let (table, shortfalls, warnings) =
        (format!("{title}\n\n{}", table(&problem, &result)), result.shortfalls.clone(), result.warnings.clone());
    let report = Report::new(result, settings, table, move |result| {
        Ok([tables(result)?, figure(&labels, &title, name, result).files("torque")?].into_iter().flatten().collect())
    });
    Ok(report.with_shortfalls(shortfalls).with_warnings(warnings).with_model(&problem.model))
}

/// A satellite in a few words.
pub(super) fn described(satellite: &Satellite) -> String {
    let kind = if satellite.kind == SatelliteKind::Hernquist { "Hernquist" } else { "Plummer" };
    format!(
        "a {kind} satellite of mass {} and scale {}",
        significant(satellite.mass, 4),
        significant(satellite.scale, 4)
    )
}

fn table(problem: &Problem, result: &Torque) -> String {
    let optional =
        |value: Option<f64>, digits: usize| value.map(|value| significant(value, digits)).unwrap_or_default();
    let row = |point: &TorquePoint| {
        let strongest = point.resonances.first().map(|own| format!("({}, {}, {}, {})", own.l, own.m, own.n1, own.n2));
        vec![
            optional(point.radius, 4),
            significant(point.pattern_speed, 4),
            measured(point.torque, point.error),
            error_bar(point.error),
            significant(point.bare, 3),
            optional(point.coulomb_logarithm, 3),
            point.sinking_time.map(|time| time_text(problem, time)).unwrap_or_default(),
            strongest.unwrap_or_default(),
        ]
    };
    let header = ["radius", "Ω", "torque", "error", "bare", "ln Λ", "time to sink", "strongest (l, m, n1, n2)"];
    let rows: Vec<Vec<String>> = result.points.iter().map(row).collect();
    let used: Vec<usize> = (0..header.len()).filter(|&i| rows.iter().any(|row| !row[i].is_empty())).collect();
    let kept = |row: &Vec<String>| used.iter().map(|&i| row[i].clone()).collect();
    let mut text = columns(&kept(&header.map(String::from).into()) as &Vec<String>, rows.iter().map(kept));
    text += "\nThe bare torque has no self-gravity.";
    text.extend(
        used.contains(&5).then_some(" The ln Λ is the one with which Chandrasekhar's formula gives the torque."),
    );
    let sinking = "\nThe time to sink is the satellite's angular momentum over the drag at that radius. The whole fall takes about \
                   half as long, unless it stalls.";
    text.extend(used.contains(&6).then_some(sinking));
    text += &units_line(problem);
    text.extend(result.notes.iter().map(|note| format!("\nNote: {note}")));
    text
}

fn tables(result: &Torque) -> Result<Vec<File>> {
    let row = |point: &TorquePoint, cells: Vec<String>| {
        [vec![cell(point.radius.unwrap_or(f64::NAN)), cell(point.pattern_speed)], cells].concat()
    };
    let total = |point: &TorquePoint| {
        let optional =
            [point.chandrasekhar, point.coulomb_logarithm, point.sinking_time].map(|own| own.unwrap_or(f64::NAN));
        row(point, [point.torque, point.error, point.bare].into_iter().chain(optional).map(cell).collect())
    };
    let harmonics = result.points.iter().flat_map(|point| {
        point.harmonics.iter().map(move |own| row(point, vec![own.l.to_string(), cell(own.torque), cell(own.bare)]))
    });
    let resonances = result.points.iter().flat_map(|point| {
        point.resonances.iter().map(move |own| {
            row(
                point,
                vec![own.l.to_string(), own.m.to_string(), own.n1.to_string(), own.n2.to_string(), cell(own.torque)],
            )
        })
    });
    let header =
        |rest: &'static str| ["radius", "pattern_speed"].into_iter().chain(rest.split(' ')).collect::<Vec<_>>();
    let totals = header("torque error bare chandrasekhar coulomb_logarithm sinking_time");
    Ok(vec![
        File::csv("torque.csv", &totals, result.points.iter().map(total))?,
        File::csv("harmonics.csv", &header("l torque bare"), harmonics)?,
        File::csv("resonances.csv", &header("l m n1 n2 torque"), resonances)?,
    ])
}

/// `name` is what a harmonic is called.
fn figure(labels: &Labels, title: &str, name: &str, result: &Torque) -> Figure {
    let place = |point: &TorquePoint| point.radius.unwrap_or(point.pattern_speed);
    let mut points: Vec<&TorquePoint> = result.points.iter().collect();
    points.sort_by(|a, b| place(a).total_cmp(&place(b)));
    let curve = |label: &str, value: &dyn Fn(&TorquePoint) -> Option<f64>| {
        Series::line(label, points.iter().filter_map(|point| Some((place(point), -value(point)?))))
    };
    // In a core the bare torque can be a thousand times the true one, and may then run off the top.
    let [most, bare] = [|own: &TorquePoint| own.torque, |own: &TorquePoint| own.bare]
        .map(|of| points.iter().map(|own| -of(own)).fold(0.0, f64::max));
    let is_dwarfed = bare > HEADROOM * most && points.iter().all(|own| own.torque < 0.0);
    let panel = |is_capped: bool| {
        let drag = Axis::linear(labels.axis("drag, or minus the torque", Unit::Energy));
        let along = match points[0].radius {
            Some(_) => Axis::log(labels.axis("radius of the orbit", Unit::Length)),
            None => Axis::linear(labels.axis("pattern speed Ω", Unit::Frequency)),
        };
        Panel::new(along, if is_capped { drag.range(0.0, HEADROOM * most) } else { drag }).zero_line()
    };
    let totals = panel(is_dwarfed)
        .series(
            curve("torque", &|point| Some(point.torque))
                .marker(Marker::nth(0))
                .errors(points.iter().map(|point| point.error)),
        )
        .all(
            points
                .iter()
                .any(|own| own.bare != own.torque)
                .then(|| curve("without self-gravity", &|point| Some(point.bare)).dashed()),
        )
        .all(
            points[0]
                .chandrasekhar
                .map(|_| curve("Chandrasekhar's, ln Λ = ½ ln(1 + R²/a²)", &|point| point.chandrasekhar).dotted()),
        );
    if points[0].radius.is_none() || points[0].harmonics.is_empty() {
        return Figure::new(labels.title(title), [totals]);
    }
    let harmonic = |i: usize| {
        curve(&format!("{name} = {}", i + 1), &|point| Some(point.harmonics.get(i)?.torque)).marker(Marker::nth(i))
    };
    let rest = |point: &TorquePoint| {
        Some(point.torque - point.harmonics.iter().take(SHOWN).map(|own| own.torque).sum::<f64>())
    };
    let shares = panel(false)
        .all((0..SHOWN.min(points[0].harmonics.len())).map(harmonic))
        .series(curve(&format!("{name} > {SHOWN}"), &rest).dashed());
    Figure::new(labels.title(title), [totals, shares])
}
