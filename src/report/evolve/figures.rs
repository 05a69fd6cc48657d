//! The figures of an evolution.

use crate::report::figure::{Axis, Colour, Figure, Heat, Palette, Panel, Series};
use crate::report::table::frequency;
use crate::study::Evolution;

/// About the most points in a curve. A figure can show no more.
const MOST_POINTS: usize = 4000;

/// |S(t)| on a log scale, under the modes' prediction.
pub(super) fn overlap(title: &str, evolution: &Evolution) -> Figure {
    let curve = |values: &[f64]| -> Vec<(f64, f64)> {
        let points = evolution.t.iter().zip(values).map(|(&t, s)| (t, s.abs()));
        points.step_by(values.len().div_ceil(MOST_POINTS)).collect()
    };
    let peak = evolution.overlap.iter().fold(0.0, |most, s| s.abs().max(most));
    let error = evolution.overlap_error * peak;
    // The axis ends a little under the faintest swing, and does not follow each zero or a mode that has died away.
    let swings = evolution.overlap.chunks(evolution.t.len().div_ceil(8));
    let faintest = swings.map(|part| part.iter().fold(0.0, |most, s| s.abs().max(most))).filter(|&s| s > 0.0);
    let floor = 0.03 * faintest.fold(peak, f64::min);
    let mut panel = Panel::new(Axis::linear("time t"), Axis::log("overlap |S(t)|").range(floor, f64::INFINITY))
        .series(Series::line("evolution on real orbits", curve(&evolution.overlap)));
    if let Some(part) = evolution.mode_overlap.as_ref().filter(|_| !evolution.modes.is_empty()) {
        let label = match &evolution.modes[..] {
            [mode] => format!("mode at ω = {}, not fitted", frequency(mode.omega, 1e-3 * mode.omega.norm())),
            modes => format!("{} modes, not fitted", modes.len()),
        };
        panel = panel.series(Series::line(label, curve(part)).dashed());
    }
    if error > floor {
        let all = [f64::NEG_INFINITY, f64::INFINITY];
        panel = panel.shade("below the error bound", all, [floor, error], Colour::GREY.paled(0.85));
    }
    Figure::new(title, [panel])
}

/// δρ(r, t), and the same weighted by r² to show the waves that run outwards.
pub(super) fn density(title: &str, evolution: &Evolution) -> Figure {
    let field = &evolution.density_field;
    let panel = |label: &str, power: i32| {
        let weighted = |(r, row): (&f64, &Vec<f64>)| row.iter().map(|rho| rho * r.powi(power)).collect();
        let values = field.radii.iter().zip(&field.density).map(weighted).collect();
        let heat = Heat::new(label, Palette::Diverging, &field.t, &field.radii, values);
        Panel::new(Axis::linear("time t"), Axis::linear("radius r")).heat(heat)
    };
    Figure::new(title, [panel("density δρ", 0), panel("r² δρ", 2)])
}
