//! Gauss's hypergeometric function on 0 ≤ x ≤ 1.

use super::piecewise::{Piece, Piecewise, TERMS};

/// ₂F₁(a, b; c; x) for c > 0 and c − a − b > 1, so that it and its slope are finite at x = 1.
///
/// It takes Taylor steps of x(1 − x) y″ + [c − (a + b + 1)x] y′ = ab y. Unlike the transformation to 1 − x, they need
/// no special case where c − a − b is near a whole number.
pub(crate) fn hypergeometric(a: f64, b: f64, c: f64) -> Piecewise {
    let mut y = [1.0; TERMS];
    for n in 1..TERMS {
        let m = (n - 1) as f64;
        y[n] = y[n - 1] * (a + m) * (b + m) / ((c + m) * (m + 1.0));
    }
    let mut pieces = vec![Piece::taylor(0.0, 1.0, y)];
    loop {
        let last = &pieces[pieces.len() - 1];
        let x = last.end;
        let [value, slope] = last.derivatives(x);
        if !(1.0 - x > 1e-14 && x > last.start) {
            let mut tangent = [0.0; TERMS];
            (tangent[0], tangent[1]) = (value, slope);
            pieces.push(Piece::taylor(x, 1.0, tangent));
            return Piecewise::new(pieces);
        }
        let reach = x.min(1.0 - x);
        (y[0], y[1]) = (value, slope * reach);
        for n in 0..TERMS - 2 {
            let m = n as f64;
            let drift = (m + 1.0) * (m * (1.0 - 2.0 * x) + c - (a + b + 1.0) * x);
            y[n + 2] =
                reach * ((a + m) * (b + m) * reach * y[n] - drift * y[n + 1]) / (x * (1.0 - x) * (m + 1.0) * (m + 2.0));
        }
        pieces.push(Piece::taylor(x, reach, y));
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;
    use libm::tgamma;

    use super::*;

    #[test]
    fn it_meets_gauss_sum_at_one() {
        let gauss = |a: f64, b: f64, c: f64| tgamma(c) * tgamma(c - a - b) / (tgamma(c - a) * tgamma(c - b));
        for [a, b, c] in
            [[0.5, -2.5, 1.0], [0.5, 0.5, 4.0], [-8.0, -19.5, 1.0], [-15.3, -15.3, 19.8], [1e-9, 1e-9, 4.5]]
        {
            let [value, slope] = hypergeometric(a, b, c).derivatives(1.0);
            assert_relative_eq!(value, gauss(a, b, c), max_relative = 1e-13);
            assert_relative_eq!(slope, a * b / c * gauss(a + 1.0, b + 1.0, c + 1.0), max_relative = 1e-12);
        }
    }

    #[test]
    fn it_gives_a_binomial() {
        let binomial = hypergeometric(1.0, -1.5, 1.0);
        for x in [0.0, 0.3, 0.9, 0.999_999] {
            assert_relative_eq!(binomial.derivatives::<2>(x)[1], -1.5 * (1.0 - x).sqrt(), epsilon = 1e-13);
        }
    }
}
