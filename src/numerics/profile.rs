//! A positive function of radius, stored as polynomials for its logarithm in x = ln r, with a power law beyond each end.

use super::piecewise::{Piece, Piecewise, TERMS, roughness};

/// No piece is wider than this in x. It is halved, at most so many times, until it errs by no more than the last number.
const WIDEST: f64 = 0.6;
const HALVINGS: u32 = 4;
const ACCURACY: f64 = 1e-11;
/// Breaks closer than this in x are one.
const SAME_BREAK: f64 = 1e-6;
/// The powers at the ends are rounded to this, so that a flat end is exactly flat.
const POWER_STEP: f64 = 1e-4;
/// A continuation reaches this far in x. Its slope comes to its limit as r to minus the second number.
const CONTINUED: f64 = 9.0;
const SETTLING: f64 = 4.0;

/// What a continuation tends to.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Beyond {
    /// r to this power.
    Power(f64),
    /// An exponential that has this logarithmic slope at the join.
    Exponential(f64),
}

#[derive(Debug, Clone)]
pub(crate) struct Profile {
    pieces: Piecewise,
    /// At each end, the logarithm and the power that continues it.
    ends: [[f64; 2]; 2],
}

/// The pieces for `log` over a `range`, which is smooth between the `breaks`.
fn pieces_of(log: &dyn Fn(f64) -> f64, [low, high]: [f64; 2], breaks: &[f64]) -> Vec<Piece> {
    let mut edges: Vec<f64> = breaks.iter().copied().filter(|&x| low < x && x < high - SAME_BREAK).collect();
    edges.extend([low, high]);
    edges.sort_by(f64::total_cmp);
    edges.dedup_by(|later, earlier| *later - *earlier < SAME_BREAK);
    let mut pending = Vec::new();
    for pair in edges.windows(2).rev() {
        let count = ((pair[1] - pair[0]) / WIDEST - SAME_BREAK).ceil().max(1.0);
        let edge = |i: usize| pair[0] + (pair[1] - pair[0]) * i as f64 / count;
        pending.extend((0..count as usize).rev().map(|i| ([edge(i), edge(i + 1)], 0)));
    }
    let mut pieces = Vec::new();
    while let Some((span @ [start, end], halvings)) = pending.pop() {
        let (values, middle) = (Piece::nodes(span).map(log), 0.5 * (start + end));
        if halvings < HALVINGS && roughness(&values) > ACCURACY * (1.0 + values[0].abs()) {
            pending.extend([([middle, end], halvings + 1), ([start, middle], halvings + 1)]);
        } else {
            pieces.push(Piece::interpolate(span, values, TERMS - 2));
        }
    }
    pieces
}

impl Profile {
    /// The function whose logarithm is `log` of x, over a `range` of x. It must be smooth between the `breaks`.
    pub fn of(log: impl Fn(f64) -> f64, range: [f64; 2], breaks: &[f64]) -> Self {
        Self::new(pieces_of(&log, range, breaks))
    }

    fn new(pieces: Vec<Piece>) -> Self {
        let pieces = Piecewise::new(pieces);
        let end = |x: f64| {
            let [log, slope] = pieces.derivatives(x);
            [log, (slope / POWER_STEP).round() / POWER_STEP.recip().round() + 0.0]
        };
        Self { ends: pieces.domain().map(end), pieces }
    }

    /// The logarithm and its first two derivatives where the pieces end.
    pub fn last(&self) -> [f64; 3] {
        self.pieces.derivatives(self.range()[1])
    }

    /// This function, going on from its last piece with two continuous derivatives.
    pub fn continued(self, beyond: Beyond) -> Self {
        let ([value, slope, bend], join) = (self.last(), self.range()[1]);
        // The slope is its limit plus (a + bt) exp(−λt).
        let (a, limit_bend) = match beyond {
            Beyond::Power(power) => (slope - power, 0.0),
            Beyond::Exponential(start) => (slope - start, start),
        };
        let b = bend - limit_bend + SETTLING * a;
        let log = |x: f64| {
            let (t, fade) = (x - join, (SETTLING * (join - x)).exp());
            let limit = match beyond {
                Beyond::Power(power) => power * t,
                Beyond::Exponential(start) => start * t.exp_m1(),
            };
            value + limit + ((a + b / SETTLING) * (1.0 - fade) - b * t * fade) / SETTLING
        };
        Self::new([self.pieces.pieces(), &pieces_of(&log, [join, join + CONTINUED], &[])].concat())
    }

    /// The logarithm at x, and its first two derivatives.
    pub fn logs(&self, x: f64) -> [f64; 3] {
        self.outside(x).unwrap_or_else(|| self.pieces.derivatives(x))
    }

    pub fn log(&self, x: f64) -> f64 {
        self.outside(x).map_or_else(|| self.pieces.value(x), |logs| logs[0])
    }

    fn outside(&self, x: f64) -> Option<[f64; 3]> {
        let [low, high] = self.range();
        let (end, [log, power]) = if x < low { (low, self.ends[0]) } else { (high, self.ends[1]) };
        (x < low || x > high).then_some([if power == 0.0 { log } else { log + power * (x - end) }, power, 0.0])
    }

    pub fn value(&self, r: f64) -> f64 {
        self.log(r.ln()).exp()
    }

    /// The power of r with which it starts.
    pub fn central_power(&self) -> f64 {
        self.ends[0][1]
    }

    pub fn range(&self) -> [f64; 2] {
        self.pieces.domain()
    }

    /// Each x at which a piece starts or ends.
    pub fn joins(&self) -> impl Iterator<Item = f64> {
        self.pieces.pieces().iter().map(|piece| piece.start).chain([self.range()[1]])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_continuation_is_smooth_and_tends_to_its_limit() {
        let rows = Profile::of(|x| x - 0.75 * (2.0 * x).exp().ln_1p(), [-12.0, 4f64.ln()], &[0.3]);
        assert_eq!(rows.central_power(), 1.0);
        for (beyond, far) in
            [(Beyond::Power(0.0), 0.0), (Beyond::Power(-2.0), -2.0), (Beyond::Exponential(-1.0), -100.0)]
        {
            let profile = rows.clone().continued(beyond);
            for x in [2.0, 4.0, 5.0].map(f64::ln) {
                let [below, here, above] = [-1e-6, 0.0, 1e-6].map(|step| profile.logs(x + step));
                assert!((0..2).all(|k| ((above[k] - below[k]) / 2e-6 - here[k + 1]).abs() < 1e-4), "at {x}");
            }
            assert!((profile.logs(400f64.ln())[1] - far).abs() < 1e-5);
        }
    }
}
