//! The files that show the shape of a mode.

use num_complex::Complex64;

use super::figure::{Axis, Figure, Panel, Series};
use super::files::{File, cell};
use super::labels::{Labels, Unit};
use super::picture::{Radial, circle, circles, cuts};
use super::table::{frequency, significant};
use crate::modes::Mode;
use crate::study::{ComponentShape, Shape};
use crate::{Problem, Result};

/// A face-on picture reaches this many times beyond the outer resonance, if that is within the second factor of the mode.
const MARGIN: f64 = 1.1;
const WIDEST: f64 = 3.0;
/// A shape gets a logarithmic scale if a cusp is this many times as high as all beyond the first quarter of its radii.
const CUSP: f64 = 10.0;

/// The shape, its coefficients and its figures, in files that begin with `stem`. None if the mode has no shape.
pub(super) fn files(labels: &Labels, problem: &Problem, mode: &Mode, heading: &str, stem: &str) -> Result<Vec<File>> {
    let Some(shape) = Shape::of(problem, mode)? else { return Ok(Vec::new()) };
    let turned = shape.angle != 0.0;
    let mut columns = vec![(String::new(), [&shape.potential, &shape.density])];
    columns.extend(
        shape
            .components
            .iter()
            .chain(&shape.degrees)
            .map(|part| (format!("{}_", part.name), [&part.potential, &part.density])),
    );
    let names = |(name, _): &(String, _)| {
        ["potential_re", "potential_im", "density_re", "density_im"].map(|column| format!("{name}{column}"))
    };
    let names: Vec<String> = columns.iter().flat_map(names).collect();
    let header: Vec<&str> = ["r", "ray_angle"].into_iter().chain(names.iter().map(String::as_str)).collect();
    let rows = shape.radii.iter().enumerate().map(|(i, &r)| {
        let values = columns.iter().flat_map(|(_, both)| both.iter().flat_map(|values| [values[i].re, values[i].im]));
        [r, shape.angle].into_iter().chain(values).map(cell).collect::<Vec<_>>()
    });
    let terms = shape.coefficients.iter().enumerate().map(|(i, a)| [i.to_string(), cell(a.re), cell(a.im)]);
    let name = if turned { format!("{stem}-shape-on-turned-ray") } else { format!("{stem}-shape") };
    let mut files = vec![
        File::csv(&format!("{name}.csv"), &header, rows)?,
        File::csv(&format!("{stem}-coefficients.csv"), &["index", "re", "im"], terms)?,
    ];

    let panel = |label: String, values: &[Complex64], of: fn(&ComponentShape) -> &[Complex64]| {
        let along = labels.axis(if turned { "distance r along the ray" } else { "radius r" }, Unit::Length);
        let finite = problem.model.system().radius().is_some();
        let line = |label: &str, values: &[Complex64], part: fn(&Complex64) -> f64| {
            Series::line(label, shape.radii.iter().copied().zip(values.iter().map(part)))
        };
        let peak = |values: &[Complex64]| values.iter().fold(0.0, |largest, z| z.norm().max(largest));
        let (largest, outer) = (peak(values), peak(&values[values.len() / 2..]));
        let is_cusp = problem.model.system().centre().is_cusp() && largest > CUSP * peak(&values[values.len() / 4..]);
        let up = Axis::signed_log(label, is_cusp.then_some(outer));
        let panel = Panel::new(if finite { Axis::linear(along) } else { Axis::log(along) }, up);
        let (is_real, several) = (values.iter().all(|z| z.im.abs() <= 1e-9 * largest), shape.components.len() > 1);
        let whole = match is_real {
            true => vec![line(if several { "all" } else { "" }, values, |z| z.re)],
            false => vec![line("real part", values, |z| z.re), line("imaginary part", values, |z| z.im).dashed()],
        };
        let part = if is_real { "" } else { ", real part" };
        let dotted =
            |component: &ComponentShape| line(&format!("{}{part}", component.name), of(component), |z| z.re).dotted();
        panel.zero_line().all(whole).all(shape.components.iter().filter(|_| several).map(dotted))
    };
    let omega = frequency(mode.omega, mode.error);
    let place = match turned {
        true => format!("on the complex ray r e^{{iφ}} with φ = {}, not at real radii", significant(shape.angle, 4)),
        false => "at real radii".into(),
    };
    let title =
        labels.title(&format!("{heading}: ω = {omega}\n{place}; scaled to δΦ = {} at its peak", labels.potential()));
    let (density, unit) = if problem.model.is_disc() {
        ("surface density δΣ", Unit::SurfaceDensity)
    } else {
        ("density δρ", Unit::Density)
    };
    let panels = [
        panel(labels.axis("potential δΦ", Unit::Potential), &shape.potential, |component| &component.potential),
        panel(labels.axis(density, unit), &shape.density, |component| &component.density),
    ];
    files.extend(Figure::new(title, panels).files(&name)?);

    let radial = Radial { radii: &shape.radii, density: &shape.density };
    let omega = labels.axis(&format!("ω = {omega}"), Unit::Frequency);
    if problem.model.is_disc() && !turned {
        let outer = mode.resonances.as_ref().and_then(|at| at.outer_lindblad).map_or(0.0, |r| MARGIN * r);
        let panel = radial.face_on(labels, problem.l, outer.clamp(radial.reach(), WIDEST * radial.reach()));
        let title = labels.title(&format!("{heading}\n{omega}\nThe stars go round anticlockwise."));
        files.extend(
            Figure::new(title, [panel.all(mode.resonances.iter().flat_map(circles))])
                .files(&format!("{stem}-face-on"))?,
        );
    } else if let Some(first) = problem.first_degree().filter(|_| problem.rotates()) {
        let degrees: Vec<_> = (first..)
            .step_by(2)
            .zip(&shape.degrees)
            .map(|(l, own)| (l, Radial { radii: &shape.radii, density: &own.potential }))
            .collect();
        let title = labels.title(&format!("{heading}\n{omega}"));
        files.extend(Figure::new(title, cuts(labels, problem.l, &degrees)).files(&format!("{stem}-slice"))?);
    } else if problem.l > 0 && !turned {
        let half_mass = circle("half-mass radius", problem.model.half_mass_radius()).dashed().width(1.2);
        let title = labels.title(&format!("{heading}\n{omega}"));
        files.extend(
            Figure::new(title, [radial.slice(labels, problem.l).series(half_mass)]).files(&format!("{stem}-slice"))?,
        );
    }
    Ok(files)
}
