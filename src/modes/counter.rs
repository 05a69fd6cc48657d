//! Counts and roughly locates roots on coarse responses. Each count is made twice, on different responses.

use num_complex::Complex64;
use rayon::prelude::*;

use super::Region;
use super::candidate::Candidate;
use super::contour::{Contour, Determinant, MOST_SAMPLES, Sample, secant};
use super::crossings::{crossings, point};
use super::emptiness::is_empty;
use super::store::Store;
use super::tuning::{self, BORDER, SLOWEST_GROWTH};
use crate::Result;
use crate::geometry::Symmetry;
use crate::numerics::linear::{Vector, leading};
use crate::reason::{Doubt, FailedTranslation};
use crate::response::cells::Cell;
use crate::response::deflated::Deflated;
use crate::response::dispersion::Track;
use crate::response::planner::{Planner, build};
use crate::response::setup::Setup;

/// What one count found.
#[derive(Default)]
pub(super) struct Count {
    pub inside: Vec<Candidate>,
    /// Roots so close outside that they may belong inside.
    pub outside: Vec<Candidate>,
    /// Why the count cannot be trusted, if it cannot.
    pub doubt: Option<Doubt>,
    /// The determinant of the main response along the bottom of a rectangle.
    bottom: Vec<Sample>,
}

/// Makes the counts of one search.
pub(super) struct Counter {
    /// For the problem in the basis of the counts.
    pub planner: Planner,
    pub store: Store,
    /// The main response of the last count of the upper half-plane, and its determinant along the bottom of that.
    pub along_the_axis: Option<(Setup, Vec<Sample>)>,
    /// The answers of [`Counter::is_definite`] and of [`Counter::growing`], each with its argument.
    definite: Vec<(f64, bool)>,
    growing: Option<(f64, [usize; 2])>,
}

impl Counter {
    /// A few functions of a basis that does not suit the model could miss a mode. So the counts take the solver's own
    /// basis, unless the roots of the pinned one are not those of a converged one.
    pub fn new(planner: &Planner) -> Self {
        let (problem, [small, misfit]) = (&planner.problem, tuning::SMALL_SIZES);
        let small =
            problem.size.is_some_and(|size| size <= if problem.misfit() > 1.0 { misfit } else { small + problem.l });
        let planner = if small || !planner.converges() { planner.clone() } else { planner.with_any_basis() };
        Self { store: Store::new(planner.clone()), planner, definite: Vec::new(), growing: None, along_the_axis: None }
    }

    /// Whether ω² is real at every root, by the coarsest response for frequencies down to the size `frequency`.
    pub fn is_definite(&mut self, frequency: f64) -> Result<bool> {
        if let Some(&(_, known)) = self.definite.iter().find(|own| own.0 == frequency) {
            return Ok(known);
        }
        let (problem, setup) = (&self.planner.problem, self.planner.for_line(0, frequency));
        // The sign of a pole does not depend on the basis, and anisotropy mostly shows on a few orbits.
        let ([size, share], system) = (tuning::GLANCE, problem.model.system());
        let glance = Setup { size: setup.size.min(size as usize), carried: false, ..setup.finer(share) };
        let is_suspect = problem.l > 0 && system.support().is_anisotropic();
        let is_mixed = is_suspect && !build(problem, glance)?.is_definite();
        let definite = !is_mixed && self.store.response(setup, &[])?.plain.is_definite();
        self.definite.push((frequency, definite));
        Ok(definite)
    }

    /// The setup of a count on the imaginary axis, down to the rate `growth`.
    fn for_growth(&mut self, level: usize, growth: f64) -> Result<Setup> {
        let plain = self.is_definite(growth)?;
        Ok(if plain { self.planner.for_line(level, growth) } else { self.planner.for_growth(level, growth) })
    }

    /// The modes on the imaginary axis of the coarsest response: all of them, and those that grow faster than `rate`.
    pub fn growing(&mut self, rate: f64) -> Result<[usize; 2]> {
        if let Some((_, known)) = self.growing.filter(|own| own.0 == rate) {
            return Ok(known);
        }
        let setup = self.for_growth(0, rate)?;
        let response = self.store.response(self.planner.pair(setup)[0], &[])?;
        let above = |rate: f64, level: f64| -> Result<usize> {
            Ok(response.spectrum(Complex64::new(0.0, rate))?.iter().filter(|pair| pair.0 > level).count())
        };
        // The filter does not act at ω = 0 itself. The translation has the eigenvalue 1 there, and must not count.
        let counts = [above(if setup.is_continued() { 1e-3 * rate } else { 0.0 }, 1.0 + 1e-9)?, above(rate, 1.0)?];
        self.growing = Some((rate, counts));
        Ok(counts)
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

    /// The roots in each of `cells`. `slowest` is the least |ω| that any such count will meet.
    ///
    /// The cells that take the same responses are counted side by side.
    pub fn in_cells(&mut self, cells: &[Cell], slowest: f64, level: usize) -> Result<Vec<Count>> {
        let setups =
            cells.iter().map(|&cell| self.planner.for_cell(level, cell, slowest)).collect::<Result<Vec<_>>>()?;
        let mut counts = Vec::new();
        for (first, setup) in setups.iter().enumerate().filter(|&(i, setup)| !setups[..i].contains(setup)) {
            self.planner.problem.monitor.report("counting", counts.len(), cells.len())?;
            let (places, regions): (Vec<usize>, Vec<Region>) =
                (first..cells.len()).filter(|&i| setups[i] == *setup).map(|i| (i, cells[i].region)).unzip();
            if self.are_empty(*setup, &regions)? {
                counts.extend(places.into_iter().map(|place| (place, Count::default())));
                continue;
            }
            let [main, second] = self.store.pair(*setup, [&regions; 2])?;
            let own = regions.par_iter().map(|&region| self.round(region, [&main, &second], [&[], &[]]));
            counts.extend(places.into_iter().zip(own.collect::<Result<Vec<_>>>()?));
        }
        counts.sort_by_key(|own| own.0);
        Ok(counts.into_iter().map(|own| own.1).collect())
    }

    /// Whether the coarser of the two responses of `setup` leaves no room for a root in any of `regions`.
    fn are_empty(&mut self, setup: Setup, regions: &[Region]) -> Result<bool> {
        let problem = &self.planner.problem;
        // Under l = 2 a dilation or a translation responds too strongly, and in a disc so do the last functions.
        if problem.l < 2 || problem.model.is_disc() || setup.is_real() || !self.planner.converges_with(setup) {
            return Ok(false);
        }
        let response = self.store.response(self.planner.pair(setup)[1], regions)?;
        let each = regions.par_iter().map(|&region| is_empty(&response, region, &problem.monitor));
        each.try_reduce(|| true, |a, b| Ok(a && b))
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
        let [main, second] = self.store.pair(setup, [&[region]; 2])?;
        let [bottom, top] = region.im;
        let paired = main.plain.symmetry() == Symmetry::Mirror;
        // The roots on the axis are divided out, so that the border can run along it.
        let on_axis = |response: &Deflated| -> Result<Vec<Complex64>> {
            if !paired || region.re[0] > tuning::NEAR_AXIS * top {
                return Ok(Vec::new());
            }
            Ok(crossings(response, Track::Axis, [0.5 * bottom, 1.5 * top])?.iter().map(|root| root.omega).collect())
        };
        let known = rayon::join(|| on_axis(&main), || on_axis(&second));

        let mut count = self.round(region, [&main, &second], [&known.0?, &known.1?])?;
        self.along_the_axis = Some((main.setup, std::mem::take(&mut count.bottom)));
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
        let [main, second] = &[0, 1].map(|i| Determinant(responses[i], known[i]));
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
            bottom: contour.bottom(),
        })
    }

    /// The roots on a stretch of the imaginary axis or of a gap, where M is real and the eigenvalues above 1 count them.
    pub fn on_line(&mut self, track: Track, span: [f64; 2], level: usize) -> Result<Count> {
        let [first, factor] = tuning::GAP_NEARNESS;
        let setup = match track {
            Track::Axis => self.for_growth(level, span[0])?,
            _ => self.planner.for_line(level, first * factor.powi(level as i32) * span[1]),
        };
        // The second response is wanted only at the ends, as a definite one is.
        let is_scanned = track == Track::Axis && !self.is_definite(span[0])?;
        let line = Region::hull(span.map(|end| point(track, end)));
        let [main, second] = self.store.pair(setup, [is_scanned.then_some(line).as_slice(), &[]])?;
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
                let (omega, image) = (point(track, end), main.plain.gram() * &own.1);
                let is_same = |root: &&Candidate| {
                    let overlap = root.vector.as_ref().map_or(0.0, |vector| vector.dot(&image).norm());
                    (root.omega - omega).norm() < BORDER * end && overlap > tuning::SAME_VECTOR
                };
                let counted = count.inside.iter().find(is_same).cloned();
                count.outside.push(counted.unwrap_or(Candidate { omega, track, vector: Some(own.1.clone()) }));
            }
        }
        if track == Track::Axis && level == 0 {
            // This is asked for later, when the response is gone.
            self.growing(span[0])?;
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
