//! S(t) under the modes' prediction, on the scales that suit it.

use crate::report::figure::{Axis, Colour, Figure, Panel, Series, is_power_law};
use crate::report::labels::{Labels, Unit};
use crate::report::table::frequency;
use crate::study::Evolution;

/// About the most points in a curve. A figure can show no more.
const MOST_POINTS: usize = 4000;
// These were set by eye on the bundled examples.
/// The envelope is the largest |S| in each of this many stretches of time.
const STRETCHES: usize = 8;
/// A linear scale shows an envelope that changes by less than the first factor, or after its first stretch the second.
const STEADY: [f64; 2] = [10.0, 3.0];
/// With more changes of sign than this, log |S| is a comb, and only its peaks are drawn.
const MOST_ZEROS: usize = 24;
/// A log scale ends at this share of the faintest swing, or of the error if that is more.
const FLOOR: f64 = 0.03;

/// How a signal is drawn.
#[derive(Debug, Clone, Copy, PartialEq)]
enum View {
    /// With its sign, on a linear scale.
    Linear,
    /// Its size on a log scale.
    Log,
    /// Only the peaks of that.
    Peaks,
}

type Point = (f64, f64);

/// The point at which the size is largest.
fn peak(points: &[Point]) -> Point {
    points.iter().fold((0.0, 0.0), |best, &(t, s)| if s.abs() > best.1 { (t, s.abs()) } else { best })
}

fn envelope(signal: &[Point]) -> Vec<Point> {
    let stretches = signal.chunks(signal.len().div_ceil(STRETCHES).max(1));
    stretches.map(peak).filter(|peak| peak.1 > 0.0).collect()
}

/// The peak of each stretch of one sign.
fn peaks(signal: &[Point]) -> Vec<Point> {
    signal.chunk_by(|a, b| (a.1 < 0.0) == (b.1 < 0.0)).map(peak).collect()
}

impl View {
    /// Changes of sign within the `error` do not count.
    fn of(signal: &[Point], error: f64) -> Self {
        let envelope = envelope(signal);
        let is_steady = |skipped: usize| {
            let sizes = || envelope.iter().skip(skipped).map(|peak| peak.1);
            sizes().fold(0.0, f64::max) < STEADY[skipped] * sizes().fold(f64::INFINITY, f64::min)
        };
        let swings = peaks(signal).iter().filter(|peak| peak.1 > error).count();
        match swings {
            _ if is_steady(0) || (swings > STRETCHES && is_steady(1)) => Self::Linear,
            0..=MOST_ZEROS => Self::Log,
            _ => Self::Peaks,
        }
    }

    fn curve(self, signal: &[Point]) -> Vec<Point> {
        let thinned = signal.iter().step_by(signal.len().div_ceil(MOST_POINTS).max(1));
        match self {
            Self::Linear => thinned.copied().collect(),
            Self::Log => thinned.map(|&(t, s)| (t, s.abs())).collect(),
            // The last swing is cut short.
            Self::Peaks => peaks(signal).split_last().map_or(Vec::new(), |(_, earlier)| earlier.into()),
        }
    }
}

pub(super) fn figure(labels: &Labels, title: &str, evolution: &Evolution) -> Figure {
    // A complex signal is shown by its size.
    let signal = |re: &[f64], im: Option<&Vec<f64>>| -> Vec<Point> {
        (0..re.len()).map(|k| (evolution.t[k], im.map_or(re[k], |im| re[k].hypot(im[k])))).collect()
    };
    let parts = evolution.imaginary.as_ref();
    let overlap = signal(&evolution.overlap, parts.map(|imaginary| &imaginary.overlap));
    let (envelope, error) = (envelope(&overlap), evolution.overlap_error * peak(&overlap).1);
    let view = View::of(&overlap, error);
    let faintest = envelope.iter().fold(f64::INFINITY, |least, peak| peak.1.min(least));
    let floor = FLOOR * faintest.max(error.min(peak(&overlap).1));

    let name = match view {
        View::Linear if parts.is_none() => "overlap S(t)",
        View::Peaks => "peaks of |S(t)|",
        _ => "overlap |S(t)|",
    };
    let (time, name) = (labels.axis("time t", Unit::Time), labels.axis(name, Unit::Derived));
    let tail = envelope.iter().skip(1).copied().filter(|peak| peak.1 > error);
    let mut panel = match view {
        View::Linear => Panel::new(Axis::linear(time), Axis::linear(name)).zero_line(),
        _ if is_power_law(tail) => Panel::new(Axis::log(time), Axis::log(name).range(floor, f64::INFINITY)),
        _ => Panel::new(Axis::linear(time), Axis::log(name).range(floor, f64::INFINITY)),
    };
    panel = panel.series(Series::line("evolution on real orbits", view.curve(&overlap)));
    if let Some(part) = evolution.mode_overlap.as_ref().filter(|_| !evolution.modes.is_empty()) {
        let label = match &evolution.modes[..] {
            [mode] => format!("mode at ω = {}, not fitted", frequency(mode.omega, 1e-3 * mode.omega.norm())),
            modes => format!("{} modes, not fitted", modes.len()),
        };
        let part = signal(part, parts.and_then(|imaginary| imaginary.mode_overlap.as_ref()));
        let part_view = if view == View::Peaks && peaks(&part).len() <= STRETCHES { View::Log } else { view };
        panel = panel.series(Series::line(label, part_view.curve(&part)).dashed());
    }
    if view != View::Linear && error > floor {
        let all = [f64::NEG_INFINITY, f64::INFINITY];
        panel = panel.shade("below the error bound", all, [floor, error], Colour::GREY.paled(0.85));
    }
    Figure::new(labels.title(title), [panel])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_scale_follows_the_signal() {
        let wave = |rate: f64, frequency: f64| -> Vec<Point> {
            (0..4000).map(|k| 0.01 * f64::from(k)).map(|t| (t, (rate * t).exp() * (frequency * t).cos())).collect()
        };
        let views =
            [wave(0.0, 3.0), wave(-0.3, 0.4), wave(0.2, 0.0), wave(-0.2, 5.0)].map(|signal| View::of(&signal, 0.0));
        assert_eq!(views, [View::Linear, View::Log, View::Log, View::Peaks]);
        let peaks = View::Peaks.curve(&wave(-0.2, 5.0));
        assert!(peaks.iter().all(|(t, size)| (size * (0.2 * t).exp() - 1.0).abs() < 0.01));
    }
}
