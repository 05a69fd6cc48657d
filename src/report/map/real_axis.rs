//! The susceptibility and the Nyquist curve.

use num_complex::Complex64;

use super::ends;
use crate::modes::ModeKind;
use crate::report::figure::{Axis, Colour, GAP, Marker, Panel, Series};
use crate::report::labels::{Labels, Unit};
use crate::report::spectrum::tint;
use crate::report::table::{frequency, significant};
use crate::study::{Continuum, Contour, Map, Susceptibility};

// These were set by eye on the bundled maps.
/// The samples this close to a pole, in steps, do not set the scale of χ.
const NEAR_POLE: f64 = 3.0;
/// That scale reaches this many times the largest of the other samples.
const HEADROOM: f64 = 1.5;
/// With a pole at 0, where the samples crowd, the scale is logarithmic beyond the size that this share of them are under.
const KNEE: f64 = 0.25;

/// The frequencies at which χ passes through infinity between two samples: it rises from both sides, and turns over.
fn jumps(omega: &[f64], chi: &[Option<Complex64>]) -> Vec<f64> {
    let jump = |(omega, chi): (&[f64], &[Option<Complex64>])| {
        let [before, a, b, after] = [chi[0]?, chi[1]?, chi[2]?, chi[3]?];
        let is_pole = (a * b.conj()).re < 0.0 && a.norm() > before.norm() && b.norm() > after.norm();
        is_pole.then(|| omega[1] + (omega[2] - omega[1]) * b.norm() / (a.norm() + b.norm()))
    };
    omega.windows(4).zip(chi.windows(4)).filter_map(jump).collect()
}

pub(super) fn susceptibility(labels: &Labels, map: &Map, continuum: &Continuum) -> Panel {
    let Susceptibility { omega, chi, error, .. } = &map.susceptibility;
    let ([first, last], step_of) = (ends(omega), |x: f64| omega.partition_point(|&sample| sample < x));
    let real = map.modes.iter().filter(|mode| mode.kind == ModeKind::Oscillating);
    let mut poles: Vec<(f64, String)> = real
        .map(|mode| (if first < 0.0 { mode.omega.re } else { mode.omega.re.abs() }, mode.error))
        .filter(|&(at, _)| first < at && at < last)
        .map(|(at, error)| (at, format!("pole: the mode at ω = {}", frequency(at.into(), error.max(1e-4 * at.abs())))))
        .collect();
    for jump in jumps(omega, chi) {
        if poles.iter().all(|pole| step_of(pole.0) != step_of(jump)) {
            poles.push((jump, "pole on or close to the axis".into()));
        }
    }
    let curve = |label: &str, value: &dyn Fn(usize) -> f64| {
        let is_broken = |i: usize| poles.iter().any(|pole| step_of(pole.0) == i);
        let points =
            (0..omega.len()).flat_map(|i| is_broken(i).then_some(GAP).into_iter().chain([(omega[i], value(i))]));
        Series::line(label, points)
    };

    let is_clear = |&i: &usize| poles.iter().all(|pole| (step_of(pole.0) as f64 - 0.5 - i as f64).abs() > NEAR_POLE);
    let mut sizes: Vec<f64> = (0..omega.len()).filter(is_clear).filter_map(|i| Some(chi[i]?.norm())).collect();
    sizes.sort_by(f64::total_cmp);
    let limit = sizes.last().filter(|_| !poles.is_empty()).map_or(f64::INFINITY, |most| HEADROOM * most);
    let diverges_at_zero = chi.get(step_of(0.0)).is_some_and(Option::is_none);
    let knee = sizes.get((KNEE * sizes.len() as f64) as usize).copied().filter(|_| diverges_at_zero);
    let up = Axis::signed_log(labels.axis("χ(ω)", Unit::Derived), knee).range(-limit, limit);
    let mut panel = Panel::new(Axis::linear(labels.axis("frequency ω", Unit::Frequency)), up)
        .zero_line()
        .series(curve("Re χ", &|i| chi[i].map_or(f64::NAN, |chi| chi.re)))
        .series(curve("Im χ", &|i| chi[i].map_or(f64::NAN, |chi| chi.im)).dashed())
        .series(curve("estimated error", &|i| error[i]).colour(Colour::GREY).dotted().scenery());
    // Where it has no gap the continuum would only tint the whole panel.
    let tall = 10.0 * sizes.last().copied().unwrap_or(1.0);
    for [low, high] in continuum.bands(last).into_iter().filter(|band| !continuum.gaps.is_empty() && band[1] > first) {
        let corners = [[low, -tall], [high, -tall], [high, tall], [low, tall]].map(|[x, y]| [x.max(first), y]);
        panel = panel.backdrop("continuum", corners.into(), tint());
    }
    poles.into_iter().fold(panel, |panel, (at, label)| panel.vertical(label, at))
}

/// The arrows follow ω along the real axis from −`last` to `last`, and back through the upper half-plane.
pub(super) fn nyquist(last: f64, [left, right]: &[Contour; 2]) -> Panel {
    let (last, point) = (significant(last, 3), |z: &Complex64| (z.re, z.im));
    let closure = right.rising.iter().chain(left.rising.iter().rev()).map(point);
    let negative = left.real.iter().rev().chain(right.real.first()).map(point);
    Panel::new(Axis::linear("Re D"), Axis::linear("Im D"))
        .zero_line()
        .series(Series::line(format!("ω from 0 to {last}"), right.real.iter().map(point)).arrows())
        .series(Series::line(format!("ω from −{last} to 0"), negative).colour(Colour::nth(5)).arrows())
        .series(Series::line("back through Im ω = ∞", closure).colour(Colour::GREY).width(1.4).arrows())
        .series(Series::points("ω = 0", right.real.first().map(point)).colour(Colour::nth(0)))
        .series(Series::points("origin", [(0.0, 0.0)]).marker(Marker::Cross).colour(Colour::nth(1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pole_is_told_from_a_zero_and_from_a_resolved_peak() {
        let omega: Vec<f64> = (0..100).map(|i| 0.1 * f64::from(i)).collect();
        let found = |chi: fn(Complex64) -> Complex64| {
            jumps(&omega, &omega.iter().map(|&x| Some(chi(x.into()))).collect::<Vec<_>>())
        };
        let pole = found(|z| 1.0 / (z - 3.03));
        assert!(pole.len() == 1 && (pole[0] - 3.03).abs() < 1e-12);
        assert!(found(|z| z - 3.03).is_empty() && found(|z| 1.0 / (z - Complex64::new(3.03, -0.2))).is_empty());
    }
}
