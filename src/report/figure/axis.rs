//! Axes: their ranges and their ticks.

/// A labelled axis. Unless it is given a range, it fits the data.
#[derive(Debug, Clone)]
pub(crate) struct Axis {
    pub(super) label: String,
    spacing: Spacing,
    range: Option<[f64; 2]>,
}

/// What is evenly spaced along an axis.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Spacing {
    Linear,
    Log,
    /// asinh of the value over this knee.
    Signed(f64),
}

impl Axis {
    pub(crate) fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), spacing: Spacing::Linear, range: None }
    }

    /// Values that are not above 0 leave a gap.
    pub(crate) fn log(label: impl Into<String>) -> Self {
        Self { spacing: Spacing::Log, ..Self::linear(label) }
    }

    /// Linear within ±`knee`, and logarithmic beyond on both sides. With no knee it is linear throughout.
    pub(crate) fn signed_log(label: impl Into<String>, knee: Option<f64>) -> Self {
        Self {
            spacing: knee.filter(|knee| knee.is_normal()).map_or(Spacing::Linear, Spacing::Signed),
            ..Self::linear(label)
        }
    }

    /// Fixes the range. An end that is infinite still fits the data.
    pub(crate) fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }

    /// The scale that holds `values`, with this share of their span as a margin at each end.
    pub(super) fn fit(&self, values: impl IntoIterator<Item = f64>, margin: f64) -> Scale {
        let mut scale = Scale { spacing: self.spacing, ends: [f64::INFINITY, f64::NEG_INFINITY] };
        let fixed = self.range.unwrap_or([f64::NAN; 2]).map(|end| scale.forward(end));
        let unfitted = scale;
        for u in values.into_iter().map(|value| unfitted.forward(value)).filter(|u| u.is_finite()) {
            scale.ends = [scale.ends[0].min(u), scale.ends[1].max(u)];
        }
        let pick = |free: [f64; 2]| [0, 1].map(|i| if fixed[i].is_finite() { fixed[i] } else { free[i] });
        let [low, high] = pick(scale.ends);
        scale.ends = if high - low > 1e-12 * low.abs().max(high.abs()) {
            pick([low - margin * (high - low), high + margin * (high - low)])
        } else {
            let middle = [low, high].into_iter().find(|end| end.is_finite()).unwrap_or(0.0);
            let half = if self.spacing == Spacing::Log || middle == 0.0 { 1.0 } else { 0.1 * middle.abs() };
            [middle - half, middle + half]
        };
        scale
    }
}

/// A range of values, which maps to the interval from 0 to 1.
#[derive(Debug, Clone, Copy)]
pub(super) struct Scale {
    spacing: Spacing,
    /// The ends, in what is evenly spaced.
    ends: [f64; 2],
}

/// A mark at a share `at` of the axis. A minor one has no label.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Tick {
    pub at: f64,
    pub label: Option<String>,
}

impl Scale {
    fn forward(&self, value: f64) -> f64 {
        match self.spacing {
            Spacing::Linear => value,
            Spacing::Log => value.log10(),
            Spacing::Signed(knee) => (value / knee).asinh(),
        }
    }

    pub fn share(&self, value: f64) -> f64 {
        (self.forward(value) - self.ends[0]) / (self.ends[1] - self.ends[0])
    }

    pub fn value(&self, share: f64) -> f64 {
        let u = self.ends[0] + share * (self.ends[1] - self.ends[0]);
        match self.spacing {
            Spacing::Linear => u,
            Spacing::Log => 10f64.powf(u),
            Spacing::Signed(knee) => knee * u.sinh(),
        }
    }

    /// The ticks, and the power of ten that their labels leave out, as text to follow the axis label.
    pub fn ticks(&self) -> (Vec<Tick>, String) {
        let (marks, factor) = match self.spacing {
            Spacing::Log if self.ends[1] - self.ends[0] > 0.7 => (self.decades(), String::new()),
            Spacing::Signed(knee) => (self.signed_decades(knee), String::new()),
            _ => self.steps(),
        };
        let ticks = marks.into_iter().map(|(value, label)| Tick { at: self.share(value), label });
        (ticks.filter(|tick| (-1e-9..=1.0 + 1e-9).contains(&tick.at)).collect(), factor)
    }

    /// Multiples of 1, 2 or 5 times a power of ten.
    fn steps(&self) -> (Vec<(f64, Option<String>)>, String) {
        let (low, high) = (self.value(0.0), self.value(1.0));
        let size = low.abs().max(high.abs());
        let power = if (2e-3..1e5).contains(&size) { 0 } else { size.log10().floor() as i32 };
        // Long labels need more room.
        let rough = (high - low) / if high - low < 1e-3 * size { 4.0 } else { 8.0 };
        let unit = 10f64.powf(rough.log10().floor());
        let (multiple, parts) =
            [(1.0, 5), (2.0, 4), (5.0, 5)].into_iter().find(|m| m.0 * unit >= rough).unwrap_or((10.0, 5));
        let (step, factor) = (multiple * unit, 10f64.powi(power));
        let decimals = (-(step / factor * 1.001).log10().floor()).clamp(0.0, 17.0) as usize;
        let first = (low / step).floor();
        let mark = |i: i32| {
            let value = (first + f64::from(i) / f64::from(parts)) * step + 0.0;
            (value, (i % parts == 0).then(|| minus(format!("{:.decimals$}", value / factor))))
        };
        let factor = if power == 0 { String::new() } else { format!("  (×{})", ten_to(power)) };
        ((0..=10 * parts).map(mark).collect(), factor)
    }

    /// Powers of ten, thinned out if there are many and filled in if there are few.
    fn decades(&self) -> Vec<(f64, Option<String>)> {
        let [low, high] = self.ends;
        let stride = ((high - low) / 9.0).ceil() as i32;
        let plain = low > -3.5 && high < 4.5;
        let mut marks = Vec::new();
        for power in low.floor() as i32..=high.ceil() as i32 {
            for digit in 1..=if stride == 1 { 9 } else { 1 } {
                let value = f64::from(digit) * 10f64.powi(power);
                let labelled = (digit == 1 && power % stride == 0) || (high - low < 2.0 && matches!(digit, 2 | 5));
                let label = match digit {
                    _ if plain => format!("{value:.*}", (-power).max(0) as usize),
                    1 => ten_to(power),
                    _ => format!("{digit}×{}", ten_to(power)),
                };
                marks.push((value, labelled.then_some(label)));
            }
        }
        marks
    }

    /// 0, and the powers of ten beyond the knee on each side.
    fn signed_decades(&self, knee: f64) -> Vec<(f64, Option<String>)> {
        let [low, high] = [knee, self.value(0.0).abs().max(self.value(1.0).abs()).min(f64::MAX)].map(f64::log10);
        let side = Self { spacing: Spacing::Log, ends: [low, high.max(low + 1.0)] }.decades();
        let beyond = side.into_iter().filter(|mark| mark.0 >= knee);
        let both = |(value, label): (f64, Option<String>)| {
            [(-value, label.as_ref().map(|label| format!("−{label}"))), (value, label)]
        };
        beyond.flat_map(both).chain([(0.0, Some("0".into()))]).collect()
    }
}

fn minus(text: String) -> String {
    text.replace('-', "−")
}

fn ten_to(power: i32) -> String {
    minus(format!("10^{{{power}}}"))
}
