//! The phase portrait, the susceptibility and the Nyquist curve.

use num_complex::Complex64;

use super::ends;
use crate::Result;
use crate::report::figure::{Axis, Colour, Figure, Heat, Marker, Palette, Panel, Series};
use crate::report::files::File;
use crate::report::table::{frequency, significant};
use crate::study::{Map, Nyquist, Susceptibility};

/// Breaks a line.
const GAP: (f64, f64) = (f64::NAN, f64::NAN);

pub(super) fn files(title: &str, map: &Map) -> Result<Vec<File>> {
    let plane = if map.re.len().min(map.im.len()) > 1 { portrait(map) } else { section(map) };
    let figures = [
        ("map", "D = det[Δ − M(ω)] / det Δ", plane),
        ("susceptibility", "Susceptibility", susceptibility(&map.susceptibility)),
        ("nyquist", "Nyquist curve", nyquist(&map.nyquist)),
    ];
    let mut files = Vec::new();
    for (stem, name, panel) in figures {
        files.extend(Figure::new(format!("{name}: {title}"), [panel]).files(stem)?);
    }
    Ok(files)
}

fn portrait(map: &Map) -> Panel {
    let plain = |rows: &[Vec<Option<f64>>]| -> Vec<Vec<f64>> {
        rows.iter().map(|row| row.iter().map(|value| value.unwrap_or(f64::NAN)).collect()).collect()
    };
    let heat = Heat::new("arg D; |D| doubles from band to band", Palette::Cyclic, &map.re, &map.im, plain(&map.phase));
    let mut panel = Panel::new(Axis::linear("frequency, Re ω"), Axis::linear("growth rate, Im ω"))
        .heat(heat.relief(plain(&map.log10_abs)))
        .horizontal("", 0.0);
    let (across, up) = (edges(&map.re), edges(&map.im));
    for (j, sides) in across.windows(2).enumerate() {
        let rows: Vec<usize> = (0..map.im.len()).filter(|&i| map.phase[i][j].is_none()).collect();
        for run in rows.chunk_by(|a, b| a + 1 == *b) {
            panel = panel.hatch("out of reach", [sides[0], sides[1]], [up[run[0]], up[run[0] + run.len()]]);
        }
    }
    let [re, im] = [ends(&map.re), ends(&map.im)];
    let inside = |z: &Complex64| (re[0]..=re[1]).contains(&z.re) && (im[0]..=im[1]).contains(&z.im);
    let images = if ends(&map.nyquist.omega)[0] < 0.0 { 1 } else { 2 };
    let shown = |omega: Complex64| [omega, -omega.conj()].into_iter().take(images).filter(inside).map(|z| (z.re, z.im));
    let modes = map.modes.iter().enumerate().map(|(index, mode)| {
        let label = format!("mode, {}", frequency(mode.omega, mode.error));
        Series::points(label, shown(mode.omega)).colour(Colour::WHITE).marker(Marker::nth(index))
    });
    let rejected = map.rejected.iter().flat_map(|root| shown(root.omega));
    let branches = map.branch_points.iter().filter(|_| im[0] <= 0.0 && 0.0 <= im[1]).map(|&x| (x, 0.0));
    panel
        .series(Series::line("change of angle", seams(map, &across, &up)).colour(Colour::BLACK))
        .all(modes)
        .series(Series::points("rejected root", rejected).marker(Marker::Cross).colour(Colour::BLACK))
        .series(Series::points("branch point", branches).marker(Marker::Diamond).colour(Colour::BLACK))
}

/// The borders of the cells about the values of a grid line.
fn edges(line: &[f64]) -> Vec<f64> {
    let [first, last] = ends(line);
    [first].into_iter().chain(line.windows(2).map(|pair| 0.5 * (pair[0] + pair[1]))).chain([last]).collect()
}

/// The borders between cells of different patches.
fn seams(map: &Map, across: &[f64], up: &[f64]) -> Vec<(f64, f64)> {
    let patch = |i: usize, j: usize| *map.patch_index.get(i)?.get(j)?;
    let mut line = Vec::new();
    for (i, j) in (0..map.patch_index.len()).flat_map(|i| (0..map.re.len()).map(move |j| (i, j))) {
        let corner = (across[j + 1], up[i + 1]);
        for (other, end) in [(patch(i + 1, j), (across[j], up[i + 1])), (patch(i, j + 1), (across[j + 1], up[i]))] {
            if patch(i, j).zip(other).is_some_and(|(own, other)| own != other) {
                line.extend([corner, end, GAP]);
            }
        }
    }
    line
}

/// |D| along a region that is only a line.
fn section(map: &Map) -> Panel {
    let (name, line) = if map.re.len() > 1 { ("frequency, Re ω", &map.re) } else { ("growth rate, Im ω", &map.im) };
    let sizes = map.log10_abs.iter().flatten().map(|log| log.map_or(f64::NAN, |log| 10f64.powf(log)));
    let curve = Series::line("", line.iter().copied().zip(sizes));
    let panel = Panel::new(Axis::linear(name), Axis::log("|D|")).series(curve);
    let roots = map.modes.iter().map(|mode| if map.re.len() > 1 { mode.omega.re } else { mode.omega.im });
    roots.fold(panel, |panel, root| panel.vertical("mode", root))
}

fn susceptibility(Susceptibility { omega, chi, error, .. }: &Susceptibility) -> Panel {
    let curve = |label: &str, part: fn(Complex64) -> f64| {
        Series::line(label, omega.iter().zip(chi).map(|(&omega, chi)| (omega, chi.map_or(f64::NAN, part))))
    };
    let errors = Series::line("estimated error", omega.iter().copied().zip(error.iter().copied()));
    // A pole on the axis would flatten all else, so it runs off the figure.
    let mut sizes: Vec<f64> = chi.iter().flatten().map(|chi| chi.norm()).collect();
    sizes.sort_by(f64::total_cmp);
    let limit = sizes.get(sizes.len() / 2).map_or(0.0, |median| 30.0 * median);
    let limit = if sizes.last().is_some_and(|&most| most > 2.0 * limit) { limit } else { f64::INFINITY };
    Panel::new(Axis::linear("frequency, ω"), Axis::linear("χ(ω)").range(-limit, limit))
        .horizontal("", 0.0)
        .series(curve("Re χ", |chi| chi.re))
        .series(curve("Im χ", |chi| chi.im).dashed())
        .series(errors.colour(Colour::GREY).dotted())
}

fn nyquist(Nyquist { omega, determinant, .. }: &Nyquist) -> Panel {
    let zero = omega.partition_point(|&omega| omega < 0.0);
    // With no frequencies of its own, the negative half is the conjugate of the other.
    let curve = |sign: f64| {
        let (part, sign) =
            if sign < 0.0 && zero > 0 { (&determinant[..=zero], 1.0) } else { (&determinant[zero..], sign) };
        part.iter().map(move |value| value.map_or(GAP, |z| (z.re, sign * z.im)))
    };
    let last = significant(ends(omega)[1], 3);
    Panel::new(Axis::linear("Re D"), Axis::linear("Im D"))
        .horizontal("", 0.0)
        .series(Series::line(format!("ω from 0 to {last}"), curve(1.0)))
        .series(Series::line(format!("ω from −{last} to 0"), curve(-1.0)).colour(Colour::nth(5)).dashed())
        .series(Series::points("ω = 0", curve(1.0).take(1)).colour(Colour::nth(0)))
        .series(Series::points("origin", [(0.0, 0.0)]).marker(Marker::Cross).colour(Colour::BLACK))
}
