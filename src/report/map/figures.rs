//! The figures of a map, and its phase portrait.

use num_complex::Complex64;

use super::real_axis::{nyquist, susceptibility};
use super::{ends, seams};
use crate::Result;
use crate::report::figure::{Axis, Colour, Figure, Heat, Marker, Palette, Panel, Series};
use crate::report::files::File;
use crate::report::labels::Labels;
use crate::report::spectrum::on_the_axis;
use crate::report::table::frequency;
use crate::study::{Continuum, Contour, Map};

pub(super) fn files(
    labels: &Labels,
    title: &str,
    map: &Map,
    continuum: &Continuum,
    contour: &[Contour; 2],
) -> Result<Vec<File>> {
    let plane =
        if map.re.len().min(map.im.len()) > 1 { portrait(labels, map, continuum) } else { section(labels, map) };
    let figures = [
        ("map", "D = det[Δ − M(ω)] / det Δ", plane),
        ("susceptibility", "Susceptibility", susceptibility(labels, map, continuum)),
        ("nyquist", "Nyquist curve", nyquist(ends(&map.nyquist.omega)[1], contour)),
    ];
    let mut files = Vec::new();
    for (stem, name, panel) in figures {
        files.extend(Figure::new(labels.title(&format!("{name}: {title}")), [panel]).files(stem)?);
    }
    Ok(files)
}

fn portrait(labels: &Labels, map: &Map, continuum: &Continuum) -> Panel {
    let plain = |rows: &[Vec<Option<f64>>]| -> Vec<Vec<f64>> {
        rows.iter().map(|row| row.iter().map(|value| value.unwrap_or(f64::NAN)).collect()).collect()
    };
    let heat =
        Heat::new("arg D; |D| doubles from shade to shade", Palette::Cyclic, &map.re, &map.im, plain(&map.phase));
    let [x, y] = labels.plane().map(Axis::linear);
    let mut panel = Panel::new(x, y).heat(heat.relief(plain(&map.log10_abs))).zero_line();
    let (across, up) = (edges(&map.re), edges(&map.im));
    for (j, sides) in across.windows(2).enumerate() {
        let rows: Vec<usize> = (0..map.im.len()).filter(|&i| map.phase[i][j].is_none()).collect();
        for run in rows.chunk_by(|a, b| a + 1 == *b) {
            panel = panel.hatch("not computed", [sides[0], sides[1]], [up[run[0]], up[run[0] + run.len()]]);
        }
    }
    let [re, im] = [ends(&map.re), ends(&map.im)];
    let inside = |z: &Complex64| (re[0]..=re[1]).contains(&z.re) && (im[0]..=im[1]).contains(&z.im);
    let images = if ends(&map.nyquist.omega)[0] < 0.0 { 1 } else { 2 };
    let shown = |omega: Complex64| [omega, -omega.conj()].into_iter().take(images).filter(inside).map(|z| (z.re, z.im));
    let modes = map.modes.iter().enumerate().map(|(index, mode)| {
        let label = format!("mode, ω = {}", frequency(mode.omega, mode.error));
        Series::points(label, shown(mode.omega)).colour(Colour::WHITE).marker(Marker::nth(index % 3))
    });
    let rejected = map.rejected.iter().flat_map(|root| shown(root.omega));
    let [bands, branch_points] = on_the_axis(continuum, re[0].abs().max(re[1].abs()));
    let seams = seams::lines(&map.patch_index, &across, &up);
    panel
        .series(Series::line("change of angle", seams).colour(Colour::GREY.paled(0.45)).width(0.8))
        .all([bands.width(3.0), branch_points])
        .all(modes)
        .series(Series::points("rejected root", rejected).marker(Marker::Cross).colour(Colour::BLACK))
}

/// The borders of the cells about the values of a grid line.
fn edges(line: &[f64]) -> Vec<f64> {
    let [first, last] = ends(line);
    [first].into_iter().chain(line.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]))).chain([last]).collect()
}

/// |D| along a region that is only a line.
fn section(labels: &Labels, map: &Map) -> Panel {
    let [re, im] = labels.plane();
    let (name, line) = if map.re.len() > 1 { (re, &map.re) } else { (im, &map.im) };
    let sizes = map.log10_abs.iter().flatten().map(|log| log.map_or(f64::NAN, |log| 10f64.powf(log)));
    let curve = Series::line("", line.iter().copied().zip(sizes));
    let panel = Panel::new(Axis::linear(name), Axis::log("|D|")).series(curve);
    let roots = map.modes.iter().map(|mode| if map.re.len() > 1 { mode.omega.re } else { mode.omega.im });
    roots.fold(panel, |panel, root| panel.vertical("mode", root))
}
