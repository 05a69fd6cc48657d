//! Elementary functions that are free of branches and library calls, so that loops over them vectorise.

use std::f64::consts::{FRAC_1_PI, FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, LN_2, LOG2_E, PI, SQRT_2};

/// Adding this rounds to an integer, which then stands in the lowest bits.
const ROUND: f64 = 1.5 * (1_u64 << 52) as f64;

/// signᵏ/(`step` k + `offset`)! for each k.
const fn factorials<const N: usize>(sign: f64, step: usize, offset: usize) -> [f64; N] {
    let (mut terms, mut n) = ([1.0; N], offset + 1);
    while n < step * (N - 1) + offset + 1 {
        let k = (n - offset).div_ceil(step);
        terms[k] = if (n - offset - 1).is_multiple_of(step) { sign * terms[k - 1] } else { terms[k] } / n as f64;
        n += 1;
    }
    terms
}

/// signᵏ/(2k + 1) for each k.
const fn odd_reciprocals<const N: usize>(sign: f64) -> [f64; N] {
    let (mut terms, mut k) = ([1.0; N], 1);
    while k < N {
        terms[k] = if k % 2 == 1 { sign } else { 1.0 } / (2 * k + 1) as f64;
        k += 1;
    }
    terms
}

/// Σ c_k xᵏ, four terms at a time so that few steps wait for another. `N` is a multiple of 4.
#[inline(always)]
fn polynomial<const N: usize>(coefficients: &[f64; N], x: f64) -> f64 {
    let (square, (fours, _)) = (x * x, coefficients.as_chunks::<4>());
    let four = |[a, b, c, d]: [f64; 4]| (a + b * x) + (c + d * x) * square;
    let mut sum = four(fours[N / 4 - 1]);
    for i in (0..N / 4 - 1).rev() {
        sum = sum * (square * square) + four(fours[i]);
    }
    sum
}

/// The sine and cosine, as accurate as the argument itself.
#[inline(always)]
pub(crate) fn sin_cos(x: f64) -> (f64, f64) {
    let turns = x * FRAC_1_PI + ROUND;
    let (sign, rest) = (f64::from_bits(1.0_f64.to_bits() | turns.to_bits() << 63), x - (turns - ROUND) * PI);
    let sinc = polynomial(&const { factorials::<12>(-1.0, 2, 1) }, rest * rest);
    (sign * rest * sinc, sign * polynomial(&const { factorials::<12>(-1.0, 2, 0) }, rest * rest))
}

/// eˣ, as accurate as the argument itself, which is taken to lie within ±700.
#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    let x = x.clamp(-700.0, 700.0);
    let doublings = x * LOG2_E + ROUND;
    let power = f64::from_bits((doublings.to_bits() << 52).wrapping_add(1.0_f64.to_bits()));
    power * polynomial(&const { factorials::<16>(1.0, 1, 0) }, x - (doublings - ROUND) * LN_2)
}

/// ln(1 + x), for x > −1.
#[inline(always)]
pub(crate) fn ln_1p(x: f64) -> f64 {
    const MANTISSA: u64 = (1 << 52) - 1;
    // 1 + x = 2ⁿ m, with m between 1/√2 and √2.
    let shifted = (1.0 + x).to_bits().wrapping_add(1.0_f64.to_bits() - FRAC_1_SQRT_2.to_bits());
    let n = f64::from_bits(ROUND.to_bits() | shifted >> 52) - (ROUND + 1023.0);
    let excess = if n == 0.0 { x } else { f64::from_bits((shifted & MANTISSA) + FRAC_1_SQRT_2.to_bits()) - 1.0 };
    let s = excess / (2.0 + excess);
    n * LN_2 + 2.0 * s * polynomial(&const { odd_reciprocals::<12>(1.0) }, s * s)
}

/// The angle of the point (x, y), for x > 0.
#[inline(always)]
pub(crate) fn angle(x: f64, y: f64) -> f64 {
    // The point is turned back by whichever multiple of π/4 is nearest.
    let (low, high, up) = (y.abs() < (SQRT_2 - 1.0) * x, y.abs() > (SQRT_2 + 1.0) * x, y.abs());
    let pick = |a: f64, b: f64, c: f64| {
        if low {
            a
        } else if high {
            c
        } else {
            b
        }
    };
    let t = pick(up, up - x, -x) / pick(x, up + x, up);
    (pick(0.0, FRAC_PI_4, FRAC_PI_2) + t * polynomial(&const { odd_reciprocals::<20>(-1.0) }, t * t)).copysign(y)
}

/// A bound on ln x that is at most 0.06 above it, for x > 0. It costs a few cycles.
#[inline(always)]
pub(crate) fn rough_ln(x: f64) -> f64 {
    // The bits of a number are a chord of its logarithm between each two powers of 2.
    (x.to_bits() as i64 - 1.0_f64.to_bits() as i64) as f64 * (LN_2 / (1_u64 << 52) as f64) + 0.06
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_agrees_with_the_library() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..20_000 {
            let mut any = || (random.f64() - 0.5) * 10f64.powf(14.0 * random.f64() - 12.0);
            let (x, y) = (any(), any());
            let close = |value: f64, exact: f64, size: f64| (value - exact).abs() <= 4.0 * f64::EPSILON * size;
            assert!(close(sin_cos(x).0, x.sin(), x.abs()) && close(sin_cos(x).1, x.cos(), 1.0 + x.abs()), "{x}");
            assert!(close(exp(x), x.exp(), x.exp() * (1.0 + x.abs())), "{x}");
            assert!((0.0..0.0601).contains(&(rough_ln(x.abs()) - x.abs().ln())), "{x}");
            assert!(x <= -1.0 || close(ln_1p(x), x.ln_1p(), x.ln_1p().abs()), "{x}");
            assert!(close(angle(x.abs(), y), y.atan2(x.abs()), y.atan2(x.abs()).abs()), "{x} {y}");
        }
    }
}
