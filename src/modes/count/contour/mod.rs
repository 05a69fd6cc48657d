//! The zeros of a function in a rectangle, counted by the argument principle. The function is given by its logarithm.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::modes::Region;
use crate::response::translation::deflated::Deflated;
use crate::{Monitor, Result};

/// The most that ln f may change between neighbouring samples.
const LARGEST_CHANGE: f64 = 0.8;
/// A contour with more samples than this runs through noise.
pub(crate) const MOST_SAMPLES: usize = 1500;
/// The first samples are at most this share of |ω|, and of the longer side, apart. The response varies on that scale.
const FIRST_STEP: f64 = 0.3;
/// A point where ln |f| has fallen by this much is a zero, however far the secant came from.
const CONVERGED: f64 = 10.0;
/// The most steps of a secant.
const MOST_STEPS: usize = 30;
/// It goes round in circles, as it does in noise, once so many steps have not lowered ln |f| by this much.
const CIRCLING_STEPS: usize = 10;
const CIRCLING_GAIN: f64 = 0.2;

/// Along the bottom of a strip, so many more turns of the phase are tried than there are zeros. Each is followed for this
/// many times the height that it suggests.
const SPARE_PEAKS: usize = 3;
const PEAK_REACH: f64 = 4.0;
/// Where that fails, the bottom is raised by this factor.
const RAISING: f64 = 3.0;

/// A point, and ln f there.
pub(crate) type Sample = (Complex64, Complex64);

/// The logarithm of a function.
pub(crate) trait Log {
    /// At each of `points`, which follow some line.
    fn along(&self, points: &[Complex64]) -> Vec<Complex64>;

    /// Whether no more samples can be afforded.
    fn is_exhausted(&self) -> bool {
        false
    }

    fn sampled(&self, points: Vec<Complex64>) -> Vec<Sample> {
        self.along(&points).into_iter().zip(points).map(|(log, point)| (point, log)).collect()
    }

    fn at(&self, point: Complex64) -> Complex64 {
        self.along(&[point])[0]
    }
}

impl<F: Fn(Complex64) -> Complex64> Log for F {
    fn along(&self, points: &[Complex64]) -> Vec<Complex64> {
        points.iter().copied().map(self).collect()
    }
}

/// The determinant of a response, without the growing roots that are known.
pub(crate) struct Determinant<'a> {
    pub response: &'a Deflated,
    pub known: &'a [Complex64],
    /// What limits the work on it. There is none where counts run side by side, as their race would decide which one ends.
    pub allowance: Option<&'a Monitor>,
}

impl<'a> Determinant<'a> {
    pub fn of(response: &'a Deflated) -> Self {
        Self { response, known: &[], allowance: None }
    }
}

impl Log for Determinant<'_> {
    fn along(&self, points: &[Complex64]) -> Vec<Complex64> {
        self.response.log_determinants(points, self.known)
    }

    fn is_exhausted(&self) -> bool {
        self.allowance.is_some_and(|monitor| !monitor.affords(0.0))
    }
}

/// A rectangle whose left side may slant inwards, to meet the bottom at the real part `foot`.
#[derive(Clone, Copy)]
pub(crate) struct Outline {
    pub region: Region,
    pub foot: f64,
}

impl From<Region> for Outline {
    fn from(region: Region) -> Self {
        Self { region, foot: region.re[0] }
    }
}

impl Outline {
    /// Whether `z` is inside, or within `slack` of that.
    fn holds(&self, z: Complex64, slack: f64) -> bool {
        let Region { re: [left, _], im: [bottom, top] } = self.region;
        let is_cut_off = self.foot > left && z.re + slack < left + (self.foot - left) * (top - z.im) / (top - bottom);
        self.region.distance(z) <= slack && !is_cut_off
    }
}

/// ln f round an outline, anticlockwise. The last sample is the first again.
pub(crate) struct Contour {
    outline: Outline,
    samples: Vec<Sample>,
    /// Whether the samples follow f everywhere.
    pub resolved: bool,
}

/// The change from `from` to `to`, with the phase taken the short way.
fn change(from: Complex64, to: Complex64) -> Complex64 {
    Complex64::new(to.re - from.re, (to.im - from.im + PI).rem_euclid(TAU) - PI)
}

/// Whether `zero` is none of those that are `known`. Zeros that nearly coincide are left to the halving, which can tell a
/// double one.
fn is_new(known: &[Complex64], zero: Complex64) -> bool {
    known.iter().all(|other| (other - zero).norm() > 1e-5 * zero.norm())
}

fn winding(logs: impl Iterator<Item = Complex64>) -> i64 {
    let logs: Vec<_> = logs.collect();
    (logs.windows(2).map(|pair| change(pair[0], pair[1]).im).sum::<f64>() / TAU).round() as i64
}

impl Contour {
    /// Samples `log` round `region`, more densely wherever it changes fast.
    pub fn trace(log: &impl Log, region: Region, monitor: &Monitor) -> Result<Self> {
        Self::through(log, region.into(), &[], MOST_SAMPLES, monitor)
    }

    /// Samples `log` round an `outline`, with samples at the increasing real parts `stops` along the bottom too, and at `most` so many others.
    pub fn through(log: &impl Log, outline: Outline, stops: &[f64], most: usize, monitor: &Monitor) -> Result<Self> {
        let Outline { region: Region { re: [left, right], im: [bottom, top] }, foot } = outline;
        let corners =
            [(foot, bottom), (right, bottom), (right, top), (left, top)].map(|(re, im)| Complex64::new(re, im));
        let longest = FIRST_STEP * (right - left).max(top - bottom);
        let mut points = Vec::new();
        for (i, &from) in corners.iter().enumerate() {
            let (to, mut point) = (corners[(i + 1) % 4], from);
            while points.len() < MOST_SAMPLES + stops.len() {
                points.push(point);
                let (rest, step) = ((to - point).norm(), longest.min(FIRST_STEP * point.norm()));
                let stop = stops.get(stops.partition_point(|&re| re <= point.re)).filter(|&&re| i == 0 && re < right);
                match stop {
                    Some(&re) if re - point.re <= 1.2 * step => point.re = re,
                    None if rest <= 1.2 * step => break,
                    _ => point += (to - point) * (step / rest).min(0.5),
                }
            }
        }
        let mut contour = Self { outline, samples: log.sampled(points), resolved: false };
        contour.samples.push(contour.samples[0]);
        while contour.samples.len() < most + stops.len() && contour.samples.iter().all(|sample| !sample.1.is_nan()) {
            monitor.check()?;
            let coarse = contour.coarse_segments();
            if coarse.is_empty() {
                contour.resolved = true;
                break;
            }
            if log.is_exhausted() {
                break;
            }
            let middles =
                log.sampled(coarse.iter().map(|&i| 0.5 * (contour.samples[i].0 + contour.samples[i + 1].0)).collect());
            coarse.iter().zip(middles).rev().for_each(|(&i, sample)| contour.samples.insert(i + 1, sample));
        }
        Ok(contour)
    }

    /// The segments to halve. One much longer than its neighbour could hide a whole turn, as beside a double root.
    fn coarse_segments(&self) -> Vec<usize> {
        let n = self.samples.len() - 1;
        let length = |i: usize| (self.samples[i % n + 1].0 - self.samples[i % n].0).norm();
        let step = |i: usize| change(self.samples[i % n].1, self.samples[i % n + 1].1).norm();
        let steep = |i: usize, beside: usize| step(beside) * length(i) > 2.5 * LARGEST_CHANGE * length(beside);
        let splits = |&i: &usize| {
            length(i) > 1e-9 * self.samples[i].0.norm()
                && (step(i) > LARGEST_CHANGE || steep(i, i + 1) || steep(i, i + n - 1))
        };
        (0..n).filter(splits).collect()
    }

    /// The samples along the bottom, from the left.
    pub fn bottom(&self) -> Vec<Sample> {
        self.samples.iter().copied().take_while(|sample| sample.0.im == self.outline.region.im[0]).collect()
    }

    /// The number of zeros inside, less the number of poles.
    pub fn count(&self) -> i64 {
        winding(self.samples.iter().map(|sample| sample.1))
    }

    /// The count of another estimate of the function, from the same points. Also gives the points at which the ratio of
    /// the two jumps, as it does in noise or beside a zero, or at which the logarithm of that ratio `is_apart`.
    pub fn count_of(&self, log: &impl Log, is_apart: impl Fn(Complex64, Complex64) -> bool) -> (i64, Vec<Complex64>) {
        let others = log.along(&self.samples.iter().map(|sample| sample.0).collect::<Vec<_>>());
        let ratios: Vec<_> = others.iter().zip(&self.samples).map(|(other, own)| other - own.1).collect();
        let smooth =
            |pair: &[Complex64], point| change(pair[0], pair[1]).norm() < LARGEST_CHANGE && !is_apart(point, pair[0]);
        let jumps =
            ratios.windows(2).zip(&self.samples).filter(|(pair, own)| !smooth(pair, own.0)).map(|(_, sample)| sample.0);
        (self.count() + winding(ratios.iter().copied()), jumps.collect())
    }

    /// The zeros inside, each as often as it counts. Fewer than [`Contour::count`] if some could not be found.
    pub fn zeros(&self, log: &impl Log, monitor: &Monitor) -> Result<Vec<Complex64>> {
        let count = self.count();
        if count <= 0 || !self.resolved {
            return Ok(Vec::new());
        }
        let Region { re, im } = self.outline.region;
        let size = (re[1] - re[0]).max(im[1] - im[0]);
        // The samples of a strip above the real axis span decades, and are even in ln z.
        let mean = if im[0] > 0.0 { self.mean_of(Complex64::ln).exp() } else { self.mean_of(|z| z) };
        let mean = Complex64::new(mean.re.clamp(re[0], re[1]), mean.im.clamp(im[0], im[1]));
        if size < 1e-6 * mean.norm() {
            return Ok(vec![mean; count as usize]);
        }
        let (peaks, deflation) = (
            || self.over_the_bottom(log, count as usize, Vec::new()),
            || self.by_deflation(log, mean, count as usize, size),
        );
        // A single zero lies at the mean.
        if let Some(zeros) = if count == 1 { deflation().or_else(peaks) } else { peaks().or_else(deflation) } {
            return Ok(zeros);
        }
        if let Some(higher) = self.raised(log, monitor)? {
            let mut known = higher.zeros(log, monitor)?;
            known.retain(|&zero| self.outline.holds(zero, 0.0));
            if let Some(zeros) =
                self.over_the_bottom(log, count as usize, known).filter(|all| all.len() == count as usize)
            {
                return Ok(zeros);
            }
        }
        let mut zeros = Vec::new();
        for part in self.halves() {
            if zeros.len() < count as usize {
                let own = Self::trace(log, part, monitor)?.zeros(log, monitor)?;
                zeros.extend(own.into_iter().filter(|&zero| self.outline.holds(zero, 1e-6 * size)));
            }
        }
        Ok(zeros)
    }

    /// The contour of a low strip above the real axis with its bottom raised, if that holds any of the zeros.
    ///
    /// A zero far over the bottom hardly shows there. It does along a higher one, which also takes fewer samples.
    fn raised(&self, log: &impl Log, monitor: &Monitor) -> Result<Option<Self>> {
        let Outline { region: Region { re, im: [bottom, top] }, foot } = self.outline;
        if bottom <= 0.0 || RAISING * RAISING * bottom > top {
            return Ok(None);
        }
        let outline = Outline { region: Region { re, im: [RAISING * bottom, top] }, foot };
        Ok(Some(Self::through(log, outline, &[], MOST_SAMPLES, monitor)?).filter(|higher| higher.count() > 0))
    }

    /// The two parts of the region, cut across its longer side. Above the real axis lengths are measured in ln |z|.
    fn halves(&self) -> [Region; 2] {
        let Region { re, im } = self.outline.region;
        let unit = Some(self.outline.region.distance(Complex64::ZERO)).filter(|_| im[0] > 0.0);
        let [wide, tall] = [re, im].map(|ends| ends.map(|x| unit.map_or(x, |unit| (x / unit).asinh())));
        let cut = |[low, high]: [f64; 2], [from, to]: [f64; 2]| {
            // Off centre, so that a zero in the middle of a symmetric region is not on the cut.
            let middle = from + 0.47 * (to - from);
            let middle = unit.map_or(middle, |unit| unit * middle.sinh());
            [[low, middle], [middle, high]]
        };
        match wide[1] - wide[0] >= tall[1] - tall[0] {
            true => cut(re, wide).map(|re| Region { re, im }),
            false => cut(im, tall).map(|im| Region { re, im }),
        }
    }

    /// The mean of an analytic function `of` the zeros inside.
    fn mean_of(&self, of: impl Fn(Complex64) -> Complex64) -> Complex64 {
        let terms = self.samples.windows(2).map(|s| 0.5 * (of(s[0].0) + of(s[1].0)) * change(s[0].1, s[1].1));
        terms.sum::<Complex64>() / Complex64::new(0.0, TAU * self.count() as f64)
    }

    /// All `count` zeros of a strip above the real axis, if each but the `known` shows as a quick turn of the phase along its bottom.
    fn over_the_bottom(&self, log: &impl Log, count: usize, known: Vec<Complex64>) -> Option<Vec<Complex64>> {
        let bottom = if self.outline.region.im[0] > 0.0 { self.bottom() } else { Vec::new() };
        let (mut zeros, mut fruitless) = (known, Vec::new());
        while zeros.len() < count {
            // The zeros that are known are divided out, as one turn may be that of several.
            let rest = |&(z, log): &Sample| log - zeros.iter().map(|zero| (z - zero).ln()).sum::<Complex64>();
            // Each step's middle, and how fast the phase turns there.
            let turn =
                |s: &[Sample]| (0.5 * (s[0].0 + s[1].0), change(rest(&s[0]), rest(&s[1])).im / (s[1].0 - s[0].0).re);
            let turns: Vec<(Complex64, f64)> = bottom.windows(2).map(turn).collect();
            let rate = |i: usize| turns.get(i).map_or(0.0, |turn| turn.1);
            let is_peak = |&i: &usize| rate(i) > rate(i.wrapping_sub(1)).max(rate(i + 1)).max(0.0);
            // Near 0 the phase turns quickly in any case, so a peak is measured against |z|.
            let sharpness = |i: usize| rate(i) * turns[i].0.norm();
            let peaks = (0..turns.len()).filter(is_peak).filter(|i| !fruitless.contains(i));
            let peak = peaks.max_by(|&a, &b| sharpness(a).total_cmp(&sharpness(b)))?;
            // A zero at the height d turns the phase at the rate 1/d.
            let height = rate(peak).recip();
            let start = turns[peak].0 + Complex64::new(0.0, height);
            let found = secant(&|z: Complex64| rest(&(z, log.at(z))), start, PEAK_REACH * height);
            match found.filter(|&zero| self.outline.holds(zero, 0.0) && is_new(&zeros, zero)) {
                Some(zero) => zeros.push(zero),
                None if fruitless.len() < SPARE_PEAKS => fruitless.push(peak),
                None => return None,
            }
        }
        Some(zeros)
    }

    /// All `count` zeros, if the secant method reaches each from the `mean` of those that are left.
    fn by_deflation(&self, log: &impl Log, mean: Complex64, count: usize, size: f64) -> Option<Vec<Complex64>> {
        let mut zeros = Vec::<Complex64>::new();
        for left in (1..=count).rev() {
            let start = mean + zeros.iter().map(|zero| mean - zero).sum::<Complex64>() / left as f64;
            let deflated = |z: Complex64| log.at(z) - zeros.iter().map(|zero| (z - zero).ln()).sum::<Complex64>();
            let zero = secant(&deflated, start, size)
                .filter(|&zero| self.outline.holds(zero, 1e-6 * size) && is_new(&zeros, zero))?;
            zeros.push(zero);
        }
        Some(zeros)
    }

    /// The zeros within the share `nearness` of their size from the border, on either side of it.
    pub fn zeros_by_the_border(&self, log: &impl Log, nearness: f64) -> Vec<Complex64> {
        let (n, mut zeros) = (self.samples.len() - 1, Vec::<Complex64>::new());
        for i in 0..n {
            let [before, here, after] = [i + n - 1, i, i + 1].map(|i| self.samples[i % n]);
            let distance = (after.0 - here.0).norm() / change(here.1, after.1).norm();
            let limit = nearness * here.0.norm();
            if here.1.re <= before.1.re && here.1.re < after.1.re && distance < 1.5 * limit {
                let fresh = |zero: &Complex64| zeros.iter().all(|known| (known - zero).norm() > 1e-4 * limit);
                zeros.extend(secant(log, here.0, 2.0 * limit).filter(fresh));
            }
        }
        zeros
    }
}

/// The zero that the secant method reaches without going further than `radius` from `start`.
pub(crate) fn secant(log: &impl Log, start: Complex64, radius: f64) -> Option<Complex64> {
    let scale = radius.min(start.norm());
    let (mut before, mut point) = ((start, log.at(start)), start + Complex64::new(0.6e-2, 0.8e-2) * scale);
    let first = before.1.re;
    let mut lowest = (0, first);
    for index in 0..MOST_STEPS {
        let value = log.at(point);
        if value.re < lowest.1 - CIRCLING_GAIN {
            lowest = (index, value.re);
        }
        let step = (before.0 - point) / (1.0 - (before.1 - value).exp());
        if !step.is_finite() {
            return (value.re == f64::NEG_INFINITY).then_some(point);
        }
        // A step is also small after a point where f is huge, as it is under the reach of a filter.
        let is_local = (before.0 - point).norm() < 1e-2 * scale;
        (before, point) = ((point, value), point + step * (0.4 * scale / step.norm()).min(1.0));
        if (point - start).norm() > radius {
            return None;
        }
        if step.norm() < 1e-7 * scale && (is_local || value.re < first - CONVERGED) {
            return Some(point);
        }
        if index >= lowest.0 + CIRCLING_STEPS {
            return None;
        }
    }
    None
}

#[cfg(test)]
mod tests;
