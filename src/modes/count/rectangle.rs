//! The counts of rectangles, by the winding of the determinants of two responses.

use num_complex::Complex64;
use rayon::prelude::*;

use super::contour::{Contour, Determinant, MOST_SAMPLES, Outline, secant};
use super::emptiness::is_empty;
use super::line::crossings;
use super::{Count, Counter};
use crate::Result;
use crate::geometry::Symmetry;
use crate::modes::Region;
use crate::modes::candidate::Candidate;
use crate::modes::tuning::{self, BORDER};
use crate::numerics::linear::Factors;
use crate::policy::truth;
use crate::reason::{Doubt, Limit};
use crate::response::resolution::setup::Cell;
use crate::response::resolution::setup::Setup;
use crate::response::sum::dispersion::Track;
use crate::response::translation::deflated::Deflated;

impl Counter {
    /// The roots in each of `cells`. `slowest` is the least |ω| that any such count will meet.
    ///
    /// The cells that take the same responses are counted side by side.
    pub fn in_cells(&mut self, cells: &[Cell], slowest: f64, level: usize) -> Result<Vec<Count>> {
        let setups =
            cells.iter().map(|&cell| self.planner.for_cell(level, cell, slowest)).collect::<Result<Vec<_>>>()?;
        let mut counts: Vec<Count> = cells.iter().map(|_| Count::failed(Doubt::CutShort(Limit::Work))).collect();
        for (first, &setup) in setups.iter().enumerate().filter(|&(i, setup)| !setups[..i].contains(setup)) {
            self.planner.problem.monitor.report("counting", first, cells.len())?;
            let (places, regions): (Vec<usize>, Vec<Region>) =
                (first..cells.len()).filter(|&i| setups[i] == setup).map(|i| (i, cells[i].region)).unzip();
            if !self.store.affords(setup) {
                continue;
            }
            if self.are_empty(setup, &regions)? {
                log::debug!("the response is too weak for a root in {} cells", regions.len());
                places.into_iter().for_each(|place| counts[place] = Count::default());
                continue;
            }
            let responses = self.store.pair(setup, [&regions; 2])?;
            let count = |&region: &Region| {
                self.round(region.into(), responses.each_ref().map(|response| Determinant::of(response)))
            };
            for (place, count) in places.into_iter().zip(regions.par_iter().map(count).collect::<Result<Vec<_>>>()?) {
                counts[place] = count;
            }
        }
        Ok(counts)
    }

    /// Whether the coarser of the two responses of `setup` leaves no room for a root in any of `regions`.
    fn are_empty(&mut self, setup: Setup, regions: &[Region]) -> Result<bool> {
        let problem = &self.planner.problem;
        // The bound cannot hold where a dilation, a translation or the end of the basis responds strongly.
        if problem.l < 2 || problem.rules().reflects_waves || setup.is_real() || !self.planner.converges_with(setup) {
            return Ok(false);
        }
        let [_, coarser] = self.store.setups(setup);
        let response = self.store.response(coarser, regions)?;
        let each = regions.par_iter().map(|&region| is_empty(&response, region, &problem.monitor));
        each.try_reduce(|| true, |a, b| Ok(a && b))
    }

    /// The roots in a `strip` of the `whole` region, above the real axis. With the mirror symmetry, only those off the
    /// imaginary axis.
    pub fn in_upper(&mut self, mut strip: Region, mut whole: Region, level: usize) -> Result<Count> {
        let setup = self.planner.for_axis(level, whole.im[0].max(whole.re[0]));
        if !self.store.affords(setup) {
            return Ok(Count::failed(Doubt::CutShort(Limit::Work)));
        }
        let is_paired = self.planner.problem.symmetry() == Symmetry::Mirror;
        let mut foot = strip.re[0];
        for region in [&mut strip, &mut whole].into_iter().filter(|region| !is_paired && region.re[0] == 0.0) {
            region.re[0] = -tuning::OVERLAP * region.im[1];
        }
        if foot == 0.0 {
            foot = strip.re[0].max(-tuning::FOOT * strip.im[0].abs());
        }
        let [main, second] = self.store.pair(setup, [&[whole]; 2])?;
        let [bottom, top] = strip.im;
        // The roots on the axis are divided out, so that the border can run along it.
        let on_axis = |response: &Deflated| -> Result<Vec<Complex64>> {
            if !is_paired || strip.re[0] > tuning::NEAR_AXIS * top {
                return Ok(Vec::new());
            }
            Ok(crossings(response, Track::Axis, [0.5 * bottom, 1.5 * top])?.iter().map(|root| root.omega).collect())
        };
        let (known, allowance) =
            (rayon::join(|| on_axis(&main), || on_axis(&second)), Some(&self.planner.problem.monitor));
        let known = [known.0?, known.1?];
        let logs = [(&main, &known[0]), (&second, &known[1])].map(|(response, known)| Determinant {
            response,
            known,
            allowance,
        });
        let mut count = Count { least_growth: Some(bottom), ..self.round(Outline { region: strip, foot }, logs)? };
        if count.doubt.is_some() && !self.planner.problem.monitor.affords(0.0) {
            count.doubt = Some(Doubt::CutShort(Limit::Work));
        }
        (self.upper_level, self.along_the_axis) = (level, Some((main.setup, std::mem::take(&mut count.bottom))));
        // One just under the axis is polished too, as it may yet turn out to grow. In a gap it is real, and counted there.
        let gaps = self.planner.problem.gaps();
        count.outside.retain(|&Candidate { omega, .. }| {
            let is_in_a_gap = gaps.iter().any(|gap| (gap[0]..gap[1]).contains(&omega.re));
            omega.re > 0.0 && omega.im > 0.5 * bottom - if is_in_a_gap { 0.0 } else { tuning::MARGINAL * omega.re }
        });
        // The search of the other half-plane takes those that are clearly its own.
        count.inside.retain(|root| root.omega.re > -BORDER * root.omega.norm());
        Ok(count)
    }

    /// Counts round an `outline` on both determinants.
    fn round(&self, outline: Outline, [main, second]: [Determinant; 2]) -> Result<Count> {
        let Outline { region, foot } = outline;
        if let Some(count) = self.unresolved(main.response) {
            return Ok(count);
        }
        let (setup, problem) = (main.response.setup, &self.planner.problem);
        let (monitor, reflects) = (&problem.monitor, problem.rules().reflects_waves);
        let stops = if setup.is_real() { self.stops([foot, region.re[1]], region.im[0].abs()) } else { Vec::new() };
        let is_under = setup.filtering.is_some() && region.im[0] < 0.0;
        let most = if is_under { tuning::SHALLOW_SAMPLES } else { MOST_SAMPLES };
        let contour = Contour::through(&main, outline, &stops, most, monitor)?;
        // Along the real axis the two must agree in phase everywhere, as a weak mode shows only as a quick turn of it.
        // But further functions may turn it too, smoothly: in the centre of a cusp, and wherever modes have no end.
        let is_endless = problem.rules().has_endless_modes;
        let is_apart = |omega: Complex64, ratio: Complex64| {
            let parts = |ratio: Complex64| ratio.im.cos() < truth::PARTING.cos();
            setup.is_real() && !is_endless && parts(ratio) && parts(in_one_basis(main.response, second.response, omega))
        };
        let (count, (mut recount, mut jumps)) = (contour.count(), contour.count_of(&second, is_apart));
        if is_endless && !is_under && !jumps.is_empty() && contour.resolved {
            // The two bases end at different radii, so at slow frequencies each needs samples of its own.
            let other = Contour::through(&second, outline, &stops, most, monitor)?;
            (recount, jumps) = (other.count(), if other.resolved { Vec::new() } else { jumps });
        }
        let border = contour.zeros_by_the_border(&main, BORDER);
        let is_explained =
            |jump: &Complex64| border.iter().any(|zero| (zero - jump).norm() < tuning::BESIDE_A_ROOT * zero.norm());
        let straddling = if reflects { border.len().min(1) } else { border.len() };
        let is_sound = count >= 0
            && contour.resolved
            && jumps.iter().all(is_explained)
            && agree(main.response, second.response, region);
        let mut settled = is_sound && count.abs_diff(recount) <= straddling as u64;
        // The fastest of a few roots shows where their list may end, whatever the second response makes of the slowest.
        let is_telling = is_sound && setup.windowed && recount > 0 && count <= tuning::FEW_ROOTS;
        if let Some(jump) = jumps.iter().find(|jump| !is_explained(jump)) {
            log::debug!("the two determinants part at {} points, the first of which is {jump:.4}", jumps.len());
        }
        // A method that does not converge never settles, and each of its roots is judged alone.
        let converges = self.planner.converges_with(setup);
        let inside = if settled || is_telling || !converges { contour.zeros(&main, monitor)? } else { Vec::new() };
        let twin_of = |zero: &Complex64| {
            let reach = truth::twin_reach(*zero);
            // The determinant varies within the distance of a root from the axis, and long steps would lose a narrow one.
            let near = Some(tuning::NARROW_REACH * zero.im.abs()).filter(|&near| near < reach);
            let within = |radius: f64| secant(&second, *zero, radius).filter(|other| (other - zero).norm() < reach);
            near.and_then(within).or_else(|| within(2.0 * reach))
        };
        settled &= !converges || !reflects || inside.iter().all(|zero| twin_of(zero).is_some());
        let doubt = match settled {
            true => (inside.len() as i64 != count).then_some(Doubt::NotLocated(inside.len(), count)),
            false if count == recount => Some(Doubt::GridNoise),
            false => Some(Doubt::CountsDiffer(count, recount)),
        };
        let (inside, fewest): (Vec<Candidate>, _) =
            (inside.into_iter().map(Candidate::anywhere).collect(), count.min(recount));
        if doubt.is_some() && (is_under || reflects) {
            // The zeros by the border are those of the noise.
            let inside = if setup.windowed { inside } else { Vec::new() };
            return Ok(Count { doubt, inside, fewest, ..Count::default() });
        }
        let is_new = |zero: &Complex64| inside.iter().all(|known| (known.omega - zero).norm() > 1e-5 * zero.norm());
        // Its distance from its twin says whether a root could belong inside.
        let may_cross = |zero: &Complex64| {
            if !reflects {
                // Rotation has rows of weakly damped roots. Their frequencies move with the basis, but hardly their slope.
                let is_in_a_row = is_endless && !is_under && zero.im < 0.0;
                let twin = is_in_a_row.then(|| secant(&second, *zero, tuning::STRAYED * zero.norm())).flatten();
                let step = |twin: Complex64| (twin.im * zero.re / twin.re - zero.im).abs();
                return twin.is_none_or(|twin| region.distance(*zero) < tuning::ROW_STEPS * step(twin));
            }
            twin_of(zero).is_some_and(|twin| {
                // A root beside the real axis moves far more along it than across.
                let is_below = zero.im < region.im[0] && (region.re[0]..region.re[1]).contains(&zero.re);
                let step = if is_below { (twin.im - zero.im).abs() } else { (twin - zero).norm() };
                !setup.windowed || region.distance(*zero) < tuning::TWIN_STEPS * step
            })
        };
        let outside = border.into_iter().filter(is_new).filter(may_cross).map(Candidate::anywhere).collect();
        Ok(Count { inside, outside, doubt, least_growth: None, fewest, bottom: contour.bottom() })
    }
}

/// The logarithm of the ratio of the two determinants at `omega`, both in the basis of the `second` response.
fn in_one_basis(main: &Deflated, second: &Deflated, omega: Complex64) -> Complex64 {
    let (cut, gram) = (main.plain.layout().cut_to(&second.plain.layout()), second.plain.gram());
    let [one, other] =
        [cut.matrix(&main.matrix(omega)), second.matrix(omega)].map(|m| Factors::new(gram - m).log_determinant());
    one - other
}

/// Whether, in one basis, the two determinants are close over most of a region.
fn agree(main: &Deflated, second: &Deflated, Region { re, im }: Region) -> bool {
    let is_close = |&(x, y): &(f64, f64)| {
        let omega = Complex64::new(re[0] + x * (re[1] - re[0]), im[0] + y * (im[1] - im[0]));
        (in_one_basis(main, second, omega).exp() - 1.0).norm() < truth::AGREEMENT
    };
    let is_slow = main.held().is_some() && re[1].hypot(im[0]) < tuning::NEAR_TRANSLATION;
    is_slow || tuning::AGREEMENT_PLACES.iter().filter(|place| is_close(place)).count() >= 2
}
