//! Counts and roughly locates roots on coarse responses. Each count is made twice, on different responses.

use std::sync::Arc;

use num_complex::Complex64;
use roots::{SimpleConvergency, find_root_brent};

use super::Region;
use super::candidate::Candidate;
use super::contour::{Contour, MOST_SAMPLES, secant};
use super::tuning::{self, BORDER, SLOWEST_GROWTH};
use crate::Result;
use crate::geometry::Symmetry;
use crate::numerics::linear::{Vector, leading};
use crate::reason::{Doubt, FailedTranslation};
use crate::response::cells::Cell;
use crate::response::deflated::Deflated;
use crate::response::dispersion::Track;
use crate::response::planner::Planner;
use crate::response::setup::Setup;

/// What one count found.
#[derive(Default)]
pub(super) struct Count {
    pub inside: Vec<Candidate>,
    /// Roots so close outside that they may belong inside.
    pub outside: Vec<Candidate>,
    /// Why the count cannot be trusted, if it cannot.
    pub doubt: Option<Doubt>,
}

/// Makes the counts of one search, and keeps the responses that several of them share.
pub(super) struct Counter {
    /// For the problem in the basis of the counts.
    pub planner: Planner,
    /// Set once any response has failed the translation check.
    pub failure: Option<FailedTranslation>,
    kept: Vec<Arc<Deflated>>,
}

impl Counter {
    /// A few functions of a basis that does not suit the model could miss a mode. So the counts take the solver's own
    /// basis, unless the roots of the pinned one are not those of a converged one.
    pub fn new(planner: &Planner) -> Self {
        let (problem, [small, misfit]) = (&planner.problem, tuning::SMALL_SIZES);
        let small =
            problem.size.is_some_and(|size| size <= if problem.misfit() > 1.0 { misfit } else { small + problem.l });
        let planner = if small || !planner.converges() { planner.clone() } else { planner.with_any_basis() };
        Self { planner, failure: None, kept: Vec::new() }
    }

    pub fn response(&mut self, setup: Setup) -> Result<Arc<Deflated>> {
        if let Some(response) = self.kept.iter().find(|response| response.setup == setup) {
            return Ok(Arc::clone(response));
        }
        self.kept.retain(|response| self.planner.is_worth_keeping(response.setup));
        let response = Arc::new(Deflated::new(&self.planner.problem, setup)?);
        self.failure = self.failure.or(response.failure);
        self.kept.push(Arc::clone(&response));
        Ok(response)
    }

    /// Whether ω² is real at every root, by the coarsest response for frequencies down to the size `frequency`.
    pub fn is_definite(&mut self, frequency: f64) -> Result<bool> {
        Ok(self.response(self.planner.for_line(0, frequency))?.plain.is_definite())
    }

    /// The setup of a count on the imaginary axis, down to the rate `growth`.
    pub fn for_growth(&mut self, level: usize, growth: f64) -> Result<Setup> {
        let plain = self.is_definite(growth)?;
        Ok(if plain { self.planner.for_line(level, growth) } else { self.planner.for_growth(level, growth) })
    }

    fn pair(&mut self, setup: Setup) -> Result<[Arc<Deflated>; 2]> {
        let [main, second] = self.planner.pair(setup);
        Ok([self.response(main)?, self.response(second)?])
    }

    /// No count, if `response` is far from the translation root and a finer one could come closer.
    fn unresolved(&self, response: &Deflated) -> Option<Count> {
        let Some(FailedTranslation::Resolution(defect)) = response.failure else { return None };
        let free = !self.planner.problem.is_truncated() && self.planner.converges_with(response.setup);
        free.then(|| Count { doubt: Some(Doubt::Translation(defect)), ..Count::default() })
    }

    /// The frequencies in the range `re` that a line at the distance `height` from the real axis must pass through to
    /// miss no feature: even steps that resolve F, and ever closer ones above the end of each gap.
    pub fn stops(&self, [low, high]: [f64; 2], height: f64) -> Vec<f64> {
        let problem = &self.planner.problem;
        let share = tuning::AXIS_STEP / problem.model.system().features().density;
        let next = |re: &f64| Some(re + (share * re.abs()).max(height).max(tuning::AXIS_STEP * SLOWEST_GROWTH));
        let mut stops: Vec<f64> = std::iter::successors(Some(low), next).take_while(|&re| re < high).collect();
        for edge in problem.gaps().into_iter().map(|gap| gap[1]) {
            let offsets = std::iter::successors(Some(tuning::AXIS_STEP * edge), |offset| Some(0.5 * offset));
            stops.extend(
                offsets
                    .take_while(|&offset| offset > height.max(tuning::NEAREST_EDGE * edge))
                    .map(|offset| edge + offset),
            );
        }
        stops.retain(|re| (low..high).contains(re));
        stops.sort_by(f64::total_cmp);
        stops
    }

    /// The roots in a cell. `slowest` is the least |ω| that any such count will meet.
    pub fn in_cell(&mut self, cell: Cell, slowest: f64, level: usize) -> Result<Count> {
        let [main, second] = self.pair(self.planner.for_cell(level, cell, slowest)?)?;
        self.round(cell.region, [&main, &second], [&[], &[]])
    }

    /// The setup of a count of `region` in the upper half-plane, and the rectangle that it goes round.
    pub fn for_upper(&self, mut region: Region, level: usize) -> (Setup, Region) {
        let setup = self.planner.for_upper(level, region);
        if self.planner.problem.symmetry() != Symmetry::Mirror && region.re[0] == 0.0 {
            // The poles of turned orbits lie just left of the axis, unless that is high above 0.
            region.re[0] = -(tuning::OVERLAP * region.im[1]).min(if setup.is_real() {
                f64::MAX
            } else {
                tuning::TURNED_OVERLAP * region.im[0]
            });
        }
        (setup, region)
    }

    /// The roots in a rectangle of the upper half-plane. With the mirror symmetry, only those off the imaginary axis.
    pub fn in_upper(&mut self, region: Region, level: usize) -> Result<Count> {
        let (setup, region) = self.for_upper(region, level);
        let [main, second] = self.pair(setup)?;
        let [bottom, top] = region.im;
        let paired = main.plain.symmetry() == Symmetry::Mirror;
        // The roots on the axis are divided out, so that the border can run along it.
        let on_axis = |response: &Deflated| -> Result<Vec<Complex64>> {
            if !paired || region.re[0] > tuning::NEAR_AXIS * top {
                return Ok(Vec::new());
            }
            Ok(crossings(response, Track::Axis, [0.5 * bottom, 1.5 * top])?.iter().map(|root| root.omega).collect())
        };
        let known = [on_axis(&main)?, on_axis(&second)?];

        let mut count = self.round(region, [&main, &second], [&known[0], &known[1]])?;
        // One just under the axis is polished too, as it may yet turn out to grow. In a gap it is real, and counted there.
        let gaps = self.planner.problem.gaps();
        count.outside.retain(|&Candidate { omega, .. }| {
            let in_a_gap = gaps.iter().any(|gap| (gap[0]..gap[1]).contains(&omega.re));
            omega.re > 0.0 && omega.im > 0.5 * bottom - if in_a_gap { 0.0 } else { tuning::MARGINAL * omega.re }
        });
        // The search of the other half-plane takes those that are clearly its own.
        count.inside.retain(|root| root.omega.re > -BORDER * root.omega.norm());
        Ok(count)
    }

    /// Counts round the border of `region` on both responses, each without its `known` roots.
    fn round(&self, region: Region, responses: [&Deflated; 2], known: [&[Complex64]; 2]) -> Result<Count> {
        if let Some(count) = self.unresolved(responses[0]) {
            return Ok(count);
        }
        let [main, second] = &[0, 1].map(|i| move |omega| responses[i].log_determinant(omega, known[i]));
        let (monitor, is_disc) = (&self.planner.problem.monitor, self.planner.problem.model.is_disc());
        // Along the real axis the two must agree in phase everywhere, as a weak mode shows only as a quick turn of it.
        let (stops, parting) = match responses[0].setup.is_real() {
            // In a disc every further function turns the phase, smoothly, and only a jump tells of a mode.
            true if is_disc => (self.stops(region.re, region.im[0].abs()), f64::INFINITY),
            true => (self.stops(region.re, region.im[0].abs()), tuning::PARTING),
            false => (Vec::new(), f64::INFINITY),
        };
        let under = responses[0].setup.filtering.is_some() && region.im[0] < 0.0;
        let most = if under { tuning::SHALLOW_SAMPLES } else { MOST_SAMPLES };
        let contour = Contour::through(main, region, (&stops, most), monitor)?;
        let (count, (mut recount, mut jumps)) = (contour.count(), contour.count_of(second, parting));
        if is_disc && !under && !jumps.is_empty() && contour.resolved {
            // The two bases of a disc end at different radii, so at slow frequencies each needs samples of its own.
            let own = Contour::through(second, region, (&stops, most), monitor)?;
            (recount, jumps) = (own.count(), if own.resolved { Vec::new() } else { jumps });
        }
        let border = contour.zeros_by_the_border(main, BORDER);
        let explained =
            |jump: &Complex64| border.iter().any(|zero| (zero - jump).norm() < tuning::BESIDE_A_ROOT * zero.norm());
        let straddling = if is_disc { border.len().min(1) } else { border.len() };
        let mut settled = count.abs_diff(recount) <= straddling as u64
            && count >= 0
            && contour.resolved
            && jumps.iter().all(explained)
            && agree(responses, region, tuning::AGREEMENT[usize::from(is_disc)]);
        // A method that does not converge never settles, and each of its roots is judged alone.
        let wanted = settled || !self.planner.converges_with(responses[0].setup);
        let inside = if wanted { contour.zeros(main, monitor)? } else { Vec::new() };
        // The false roots of a disc come in rows, and move with the end of its basis.
        let is_shared = |zero: &Complex64| {
            let reach = tuning::SHARED[0] * zero.im.abs() + tuning::SHARED[1] * zero.norm();
            !is_disc || secant(second, *zero, 2.0 * reach).is_some_and(|other| (other - zero).norm() < reach)
        };
        settled &= !self.planner.converges_with(responses[0].setup) || inside.iter().all(is_shared);
        let doubt = match settled {
            true => (inside.len() as i64 != count).then_some(Doubt::NotLocated(inside.len(), count)),
            false if count == recount => Some(Doubt::GridNoise),
            false => Some(Doubt::CountsDiffer(count, recount)),
        };
        if (under || is_disc) && doubt.is_some() {
            // The zeros by the border are those of the noise.
            return Ok(Count { doubt, ..Count::default() });
        }
        let is_new = |zero: &Complex64| inside.iter().all(|known| (known - zero).norm() > 1e-5 * zero.norm());
        Ok(Count {
            outside: border.into_iter().filter(is_new).filter(is_shared).map(Candidate::anywhere).collect(),
            inside: inside.into_iter().map(Candidate::anywhere).collect(),
            doubt,
        })
    }

    /// The roots on a stretch of the imaginary axis or of a gap, where M is real and the eigenvalues above 1 count them.
    pub fn on_line(&mut self, track: Track, span: [f64; 2], level: usize) -> Result<Count> {
        let [first, factor] = tuning::GAP_NEARNESS;
        let setup = match track {
            Track::Axis => self.for_growth(level, span[0])?,
            _ => self.planner.for_line(level, first * factor.powi(level as i32) * span[1]),
        };
        let [main, second] = self.pair(setup)?;
        if let Some(count) = self.unresolved(&main) {
            return Ok(count);
        }
        let mut count = Count { inside: crossings(&main, track, span)?, ..Count::default() };
        for end in span {
            let (values, others) = (main.spectrum(point(track, end))?, second.spectrum(point(track, end))?);
            let unsure =
                |(a, b): (&(f64, Vector), &(f64, Vector))| a.0 > 0.5 && (a.0 - 1.0).abs() < 2.0 * (a.0 - b.0).abs();
            if let Some((own, _)) = values.iter().zip(&others).find(|&pair| unsure(pair)) {
                count.doubt = Some(Doubt::RootAtEndpoint);
                count.outside.push(Candidate { omega: point(track, end), track, vector: Some(own.1.clone()) });
            }
        }
        Ok(count)
    }
}

/// Whether, in the basis of the second, the two determinants are close over most of `region`.
///
/// The error of a coarse grid can be smooth in ω, and then no count shows it.
fn agree(responses: [&Deflated; 2], Region { re, im }: Region, within: f64) -> bool {
    let close = |&(x, y): &(f64, f64)| {
        let omega = Complex64::new(re[0] + x * (re[1] - re[0]), im[0] + y * (im[1] - im[0]));
        let block = |response: &Deflated| leading(&response.matrix(omega), responses[1].plain.size());
        let [own, other] = responses.map(|response| response.plain.log_determinant(&block(response)));
        ((own - other).exp() - 1.0).norm() < within
    };
    let slow = responses[0].held().is_some() && re[1].hypot(im[0]) < tuning::NEAR_TRANSLATION;
    slow || tuning::AGREEMENT_PLACES.iter().filter(|place| close(place)).count() >= 2
}

fn point(track: Track, at: f64) -> Complex64 {
    if track == Track::Axis { Complex64::new(0.0, at) } else { at.into() }
}

/// Where an eigenvalue passes through 1. In a definite response each is monotonic, and the ends tell it all.
fn crossings(response: &Deflated, track: Track, [low, high]: [f64; 2]) -> Result<Vec<Candidate>> {
    let steps = if response.plain.is_definite() { 1 } else { (2.0 * (high / low).ln()).ceil() as usize + 3 };
    let places: Vec<f64> = (0..=steps).map(|i| (low * (high / low).powf(i as f64 / steps as f64)).min(high)).collect();
    let above = |&at: &f64| Ok(response.whole_spectrum(point(track, at))?.iter().filter(|pair| pair.0 > 1.0).count());
    let counts = places.iter().map(above).collect::<Result<Vec<usize>>>()?;
    let mut roots = Vec::new();
    for (ends, counts) in places.windows(2).zip(counts.windows(2)) {
        for index in counts[0].min(counts[1])..counts[0].max(counts[1]) {
            let excess = |log: f64| {
                response
                    .whole_spectrum(point(track, log.exp().min(high)))
                    .map_or(f64::NAN, |pairs| pairs[index].0 - 1.0)
            };
            let mut convergence = SimpleConvergency { eps: 1e-11, max_iter: 100 };
            let log = find_root_brent(ends[0].ln(), ends[1].ln(), excess, &mut convergence);
            let omega = point(track, log.map_or((ends[0] * ends[1]).sqrt(), |log| log.exp().min(high)));
            roots.push(Candidate { omega, track, vector: Some(response.whole_spectrum(omega)?.swap_remove(index).1) });
        }
    }
    Ok(roots)
}
