//! The figures of an evolution.

use crate::report::figure::{Axis, Colour, Figure, Heat, Palette, Panel, Series};
use crate::report::picture::Radial;
use crate::report::table::frequency;
use crate::report::table::significant;
use crate::study::DensityField;
use crate::study::Evolution;
use num_complex::Complex64;

/// About the most points in a curve. A figure can show no more.
const MOST_POINTS: usize = 4000;

/// |S(t)| on a log scale, under the modes' prediction.
pub(super) fn overlap(title: &str, evolution: &Evolution) -> Figure {
    let sizes = |re: &[f64], im: Option<&Vec<f64>>| -> Vec<f64> {
        (0..re.len()).map(|k| re[k].hypot(im.map_or(0.0, |im| im[k]))).collect()
    };
    let parts = evolution.imaginary.as_ref();
    let overlap = sizes(&evolution.overlap, parts.map(|own| &own.overlap));
    let curve = |values: &[f64]| -> Vec<(f64, f64)> {
        let points = evolution.t.iter().zip(values).map(|(&t, s)| (t, s.abs()));
        points.step_by(values.len().div_ceil(MOST_POINTS)).collect()
    };
    let peak = overlap.iter().fold(0.0, |most, s| s.abs().max(most));
    let error = evolution.overlap_error * peak;
    // The axis ends a little under the faintest swing, and does not follow each zero or a mode that has died away.
    let swings = overlap.chunks(evolution.t.len().div_ceil(8));
    let faintest = swings.map(|part| part.iter().fold(0.0, |most, s| s.abs().max(most))).filter(|&s| s > 0.0);
    let floor = 0.03 * faintest.fold(peak, f64::min);
    let mut panel = Panel::new(Axis::linear("time t"), Axis::log("overlap |S(t)|").range(floor, f64::INFINITY))
        .series(Series::line("evolution on real orbits", curve(&overlap)));
    if let Some(part) = evolution.mode_overlap.as_ref().filter(|_| !evolution.modes.is_empty()) {
        let label = match &evolution.modes[..] {
            [mode] => format!("mode at ω = {}, not fitted", frequency(mode.omega, 1e-3 * mode.omega.norm())),
            modes => format!("{} modes, not fitted", modes.len()),
        };
        panel = panel
            .series(Series::line(label, curve(&sizes(part, parts.and_then(|own| own.mode_overlap.as_ref())))).dashed());
    }
    if error > floor {
        let all = [f64::NEG_INFINITY, f64::INFINITY];
        panel = panel.shade("below the error bound", all, [floor, error], Colour::GREY.paled(0.85));
    }
    Figure::new(title, [panel])
}

/// δρ(r, t), and the same weighted by r², or in a disc by r, to show the waves that run outwards.
pub(super) fn density(title: &str, is_disc: bool, evolution: &Evolution) -> Figure {
    let field = &evolution.density_field;
    let panel = |label: &str, power: i32| {
        let weighted = |(r, row): (&f64, &Vec<f64>)| row.iter().map(|rho| rho * r.powi(power)).collect();
        let values = field.radii.iter().zip(&field.density).map(weighted).collect();
        let heat = Heat::new(label, Palette::Diverging, &field.t, &field.radii, values);
        Panel::new(Axis::linear("time t"), Axis::linear("radius r")).heat(heat)
    };
    let [plain, weighted] =
        if is_disc { ["surface density δΣ at φ = 0", "r δΣ"] } else { ["density δρ", "r² δρ"] };
    Figure::new(title, [panel(plain, 0), panel(weighted, if is_disc { 1 } else { 2 })])
}

/// A disc with `m` arms, face on at times that double. `imaginary` is that part of the `field`.
pub(super) fn spiral(title: &str, m: usize, field: &DensityField, imaginary: &[Vec<f64>]) -> Figure {
    let snapshot = |halvings: u32| {
        let k = ((field.t.len() - 1) >> halvings).max(1);
        (field.t[k], field.density.iter().zip(imaginary).map(|(re, im)| Complex64::new(re[k], im[k])).collect())
    };
    let snapshots: Vec<(f64, Vec<Complex64>)> = (0..6).rev().map(snapshot).collect();
    let pictures = snapshots.iter().map(|(t, density)| (*t, Radial { radii: &field.radii, density }));
    let reach = pictures.clone().fold(0.0, |most, own| own.1.reach().max(most));
    let panels = pictures.map(|(t, own)| own.face_on(m, reach).title(format!("t = {}", significant(t, 3))));
    Figure::new(format!("{title}. The stars go round anticlockwise."), panels)
}
