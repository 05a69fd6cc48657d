//! The modes in the complex plane, beside the continuum and over what was searched.

use num_complex::Complex64;

use super::figure::{Axis, Colour, Marker, Panel, Series};
use super::labels::Labels;
use super::spectrum::on_the_axis;
use super::table::frequency;
use crate::modes::{Mode, Modes, Region};
use crate::study::Continuum;

// These were set by eye on the bundled examples.
/// The modes get a close view if what was searched is this many times as large as they and their branch points span.
const LOST: f64 = 6.0;
/// The margin of the close view, over that span.
const MARGIN: f64 = 0.45;
/// The whole view widens by up to this share on each side to take in a branch point.
const WIDENING: f64 = 0.5;

/// All that was searched, and a close view too if the modes are lost in it. `kind` describes a mode in the legend.
pub(super) fn panels(labels: &Labels, found: &Modes, continuum: &Continuum, kind: fn(&Mode) -> String) -> Vec<Panel> {
    let [x, y] = labels.plane().map(Axis::linear);
    let size = |region: Region| (region.re[1] - region.re[0]).max(region.im[1] - region.im[0]);
    let beside = |mode: &Mode| [mode.omega, continuum.nearest(mode.omega.re).unwrap_or(mode.omega.re).into()];
    let near: Vec<Complex64> = found.modes.iter().flat_map(beside).collect();
    let regions = found.searched.iter().chain(&found.out_of_reach);
    let corners = regions.flat_map(|region| [0, 1].map(|end| Complex64::new(region.re[end], region.im[end])));
    let mut all: Vec<Complex64> = corners.collect();
    if all.is_empty() {
        all.extend(near.iter().chain(found.rejected.iter().map(|root| &root.omega)).chain([&Complex64::ZERO]));
    }
    let whole = Region::hull(all);
    let reach = whole.re[0].abs().max(whole.re[1].abs()).max(size(whole));
    let draw = |x: Axis, y: Axis| {
        plane(found, Panel::new(x, y).all(on_the_axis(continuum, reach.max(f64::MIN_POSITIVE))), kind)
    };

    let room = WIDENING * size(whole);
    let is_close = |&point: &f64| whole.re[0] - room <= point && point <= whole.re[1] + room;
    let ends = whole.re.map(|end| continuum.nearest(end).filter(is_close).unwrap_or(end));
    let [low, high] = [ends[0].min(whole.re[0]), ends[1].max(whole.re[1])];
    // A search along the imaginary axis has no width of its own.
    let margin = 0.05 * (high - low).max(size(whole));
    let overview = draw(if margin > 0.0 { x.clone().range(low - margin, high + margin) } else { x.clone() }, y.clone());

    let near = (!near.is_empty()).then(|| Region::hull(near));
    let Some(near) = near.filter(|&near| size(near) > 0.0 && LOST * size(near) < size(whole)) else {
        return vec![overview];
    };
    let margin = MARGIN * size(near);
    let close =
        draw(x.range(near.re[0] - margin, near.re[1] + margin), y.range(near.im[0] - margin, near.im[1] + margin));
    vec![close.title("Near the modes"), overview.title("All that was searched")]
}

/// Adds the roots, and the regions that were and were not searched.
fn plane(found: &Modes, panel: Panel, kind: fn(&Mode) -> String) -> Panel {
    let mut panel = panel.zero_line();
    for region in &found.searched {
        panel = if region.im[0] == region.im[1] || region.re[0] == region.re[1] {
            let stretch = [0, 1].map(|end| (region.re[end], region.im[end]));
            panel.series(Series::line("searched along a line", stretch).colour(Colour::nth(5)))
        } else {
            panel.shade("searched", region.re, region.im, Colour::nth(5).paled(0.86))
        };
    }
    for region in &found.out_of_reach {
        panel = panel.hatch("not searched", region.re, region.im);
    }
    let rejected = found.rejected.iter().map(|root| (root.omega.re, root.omega.im));
    let modes = found.modes.iter().enumerate().map(|(index, mode)| {
        let label = format!("ω = {} ({})", frequency(mode.omega, mode.error), kind(mode));
        let series =
            Series::points(label, [(mode.omega.re, mode.omega.im)]).errors([mode.growth_error.unwrap_or(mode.error)]);
        // The diamond is the branch point's.
        let series = series.colour(Colour::nth(index + 1)).marker(Marker::nth(index % 3));
        if mode.converged { series } else { series.hollow() }
    });
    panel.all(modes).series(Series::points("rejected", rejected).marker(Marker::Cross).colour(Colour::GREY))
}
