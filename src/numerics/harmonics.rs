//! Real spherical harmonics, each with a mean square of 1/4π.

use std::f64::consts::PI;

use nalgebra::Vector3;

/// The turn, in radians, over which a gradient is taken. It balances the errors of truncation and of rounding.
const TURN: f64 = 1e-5;

/// The place of Y_lm in a list. It varies as cos mφ for m ≥ 0, and as sin |m|φ for m < 0.
pub(crate) fn place(l: usize, m: i32) -> usize {
    (l * l + l).wrapping_add_signed(m as isize)
}

/// Every Y_lm up to l = `last` in a `direction`, which need not be a unit vector. There is no Condon–Shortley sign.
pub(crate) fn harmonics(last: usize, direction: Vector3<f64>) -> Vec<f64> {
    let unit = direction.try_normalize(0.0).unwrap_or(Vector3::x());
    let (mut values, mut corner, mut wave) = (vec![0.0; (last + 1).pow(2)], (0.25 / PI).sqrt(), [1.0, 0.0]);
    for m in 0..=last {
        let ratio = |l: usize| ((l * l - m * m) as f64 / (4.0 * (l * l) as f64 - 1.0)).abs().sqrt();
        let (mut before, mut own, norm) = (0.0, corner, if m == 0 { 1.0 } else { 2f64.sqrt() });
        for l in m..=last {
            values[place(l, -(m as i32))] = norm * own * wave[1];
            values[place(l, m as i32)] = norm * own * wave[0];
            (before, own) = (own, (unit.z * own - ratio(l) * before) / ratio(l + 1));
        }
        corner *= ((2 * m + 3) as f64 / (2 * m + 2) as f64).sqrt();
        wave = [wave[0] * unit.x - wave[1] * unit.y, wave[0] * unit.y + wave[1] * unit.x];
    }
    values
}

/// The gradient of each of those on the unit sphere.
pub(crate) fn gradients(last: usize, direction: Vector3<f64>) -> Vec<Vector3<f64>> {
    let unit = direction.try_normalize(0.0).unwrap_or(Vector3::x());
    let first = unit.cross(&Vector3::ith(unit.iamin(), 1.0)).normalize();
    let along = |tangent: Vector3<f64>| {
        let [ahead, behind] = [TURN, -TURN].map(|turn| harmonics(last, unit + tangent * turn));
        ahead.into_iter().zip(behind).map(move |(ahead, behind)| tangent * ((ahead - behind) / (2.0 * TURN)))
    };
    along(first).zip(along(unit.cross(&first))).map(|(a, b)| a + b).collect()
}

/// The complex Y_lm at θ = π/2 and φ = 0, with the sign of [`harmonics`].
pub(crate) fn in_equator(l: usize, m: usize) -> f64 {
    harmonics(l, Vector3::x())[place(l, m as i32)] / if m == 0 { 1.0 } else { 2f64.sqrt() }
}

/// Wigner's d^l_{a,b} at cos β = x, but for a sign that does not depend on l.
pub(crate) fn wigner(l: usize, [a, b]: [i32; 2], x: f64) -> f64 {
    let ([p, q], [a, b]) = ([a - b, a + b].map(|own| f64::from(own.abs())), [a, b].map(f64::from));
    let first = a.abs().max(b.abs());
    let binomial: f64 = (1..=p as u32).map(|k| (q + f64::from(k)) / f64::from(k)).product();
    let (mut before, mut own) = (0.0, (binomial * (0.5 - 0.5 * x).powf(p) * (0.5 + 0.5 * x).powf(q)).sqrt());
    let ladder = |j: f64| if j > first { ((j * j - a * a) * (j * j - b * b)).sqrt() / j } else { 0.0 };
    for j in (first as usize..l).map(|j| j as f64) {
        let middle = if j > 0.0 { a * b / (j * (j + 1.0)) } else { 0.0 };
        (before, own) = (own, ((2.0 * j + 1.0) * (x - middle) * own - ladder(j) * before) / ladder(j + 1.0));
    }
    own
}

/// Legendre's P_l(x) for each l from 0 up.
pub(crate) fn legendre(x: f64) -> impl Iterator<Item = f64> {
    let next = move |&(l, before, own): &(f64, f64, f64)| {
        Some((l + 1.0, own, ((2.0 * l + 1.0) * x * own - l * before) / (l + 1.0)))
    };
    std::iter::successors(Some((0.0, 0.0, 1.0)), next).map(|own| own.2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_obey_the_addition_theorem_and_its_gradient() {
        let (a, b) = (Vector3::new(0.3, -0.5, 0.8).normalize(), Vector3::new(-0.7, 0.1, 0.2).normalize());
        let (ours, theirs, slopes) = (harmonics(12, a), harmonics(12, b), gradients(12, a));
        for (l, polynomial) in legendre(a.dot(&b)).take(13).enumerate() {
            let (own, count) = (l * l..(l + 1).pow(2), (2 * l + 1) as f64 / (4.0 * PI));
            assert!((own.clone().map(|i| ours[i] * theirs[i]).sum::<f64>() - count * polynomial).abs() < 1e-13);
            let square: f64 = own.map(|i| slopes[i].norm_squared()).sum();
            assert!((square - count * (l * (l + 1)) as f64).abs() < 1e-4, "{l}");
        }
    }
}
