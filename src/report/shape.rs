//! The files that show the shape of a mode.

use num_complex::Complex64;

use super::figure::{Axis, Figure, Panel, Series};
use super::files::{File, cell};
use super::table::{frequency, significant};
use crate::modes::Mode;
use crate::study::Shape;
use crate::{Problem, Result};

/// The shape, its coefficients and its figure, in files that begin with `stem`. None if the mode has no shape.
pub(super) fn files(problem: &Problem, mode: &Mode, heading: &str, stem: &str) -> Result<Vec<File>> {
    let Some(shape) = Shape::of(problem, mode)? else { return Ok(Vec::new()) };
    let turned = shape.angle != 0.0;
    let header = ["r", "ray_angle", "potential_re", "potential_im", "density_re", "density_im"];
    let values = shape.radii.iter().zip(&shape.potential).zip(&shape.density);
    let rows = values.map(|((r, phi), rho)| [*r, shape.angle, phi.re, phi.im, rho.re, rho.im].map(cell));
    let terms = shape.coefficients.iter().enumerate().map(|(i, a)| [i.to_string(), cell(a.re), cell(a.im)]);
    let name = if turned { format!("{stem}-shape-on-turned-ray") } else { format!("{stem}-shape") };
    let mut files = vec![
        File::csv(&format!("{name}.csv"), &header, rows)?,
        File::csv(&format!("{stem}-coefficients.csv"), &["index", "re", "im"], terms)?,
    ];

    let panel = |label: &str, values: &[Complex64]| {
        let along = if turned { "distance r along the turned ray" } else { "radius r" };
        let finite = problem.model.system().radius().is_some();
        let part = |label: &str, part: fn(&Complex64) -> f64| {
            Series::line(label, shape.radii.iter().copied().zip(values.iter().map(part)))
        };
        let panel = Panel::new(if finite { Axis::linear(along) } else { Axis::log(along) }, Axis::linear(label));
        let largest = values.iter().fold(0.0, |largest, z| z.norm().max(largest));
        if values.iter().all(|z| z.im.abs() <= 1e-9 * largest) {
            return panel.horizontal("", 0.0).series(part("", |z| z.re));
        }
        panel.horizontal("", 0.0).all([part("real part", |z| z.re), part("imaginary part", |z| z.im).dashed()])
    };
    let place = match turned {
        true => format!("On the turned ray r e^{{iφ}} with φ = {}, not at real radii.", significant(shape.angle, 4)),
        false => "At real radii.".into(),
    };
    let title =
        format!("{heading}: ω = {}\n{place} Scaled to δΦ = GM/b at its peak.", frequency(mode.omega, mode.error));
    let panels = [panel("potential δΦ", &shape.potential), panel("density δρ", &shape.density)];
    files.extend(Figure::new(title, panels).files(&name)?);
    Ok(files)
}
