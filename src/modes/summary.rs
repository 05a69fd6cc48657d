//! The findings of a search, in the user's units and within the user's region.

use num_complex::Complex64;

use super::Region;
use super::candidate::Polished;
use super::request::Request;
use super::resonances::Resonances;
use super::result::{Contribution, Mode, ModeKind, Modes, Rejected, Search, Unreached, Verdict};
use super::search::findings::Findings;
use super::tuning::SAME_REJECTED;
use super::verdict::{Judgement, judge, noise_shortfall};
use crate::Problem;
use crate::geometry::{Symmetry, mirror_image};
use crate::model::system::Component;
use crate::reason::{FailedTranslation, Obstacle, Rejection, Source};
use crate::response::planner::Planner;
use crate::response::sum::dispersion::{Part, Track};

/// `counting` is the planner of the counts, whose basis may not be that of `planner`.
pub(super) fn summarise(
    planner: &Planner,
    counting: &Planner,
    search: &Search,
    request: &Request,
    found: Findings,
) -> Modes {
    let (problem, unit) = (&planner.problem, planner.problem.model.units().frequency());
    // A root by the border of the region speaks for stability even if it is not listed.
    let Judgement { verdict, cause, is_too_coarse } = judge(counting, request, &found);
    let rejected = rejected(&found.rejected, &found.roots, request, unit);
    let mut modes: Vec<Mode> = found.roots.into_iter().filter_map(|root| mode(problem, request, root)).collect();
    modes.sort_by(|a, b| b.omega.im.total_cmp(&a.omega.im).then(a.omega.re.total_cmp(&b.omega.re)));
    let shown = |regions: Vec<Region>| -> Vec<Region> {
        let parts = regions.into_iter().flat_map(|region| request.unfold(region)).collect();
        joined(parts).into_iter().map(|region| region.scaled(unit)).collect()
    };

    let (mut unreached, mut shortfalls) = (Vec::new(), Vec::new());
    for (obstacle, regions) in by_obstacle(found.missed) {
        let regions = shown(regions);
        shortfalls
            .extend((!regions.is_empty()).then(|| format!("part of the region could not be searched: {obstacle}")));
        unreached.extend(regions.into_iter().map(|region| Unreached::new(region, &obstacle)));
    }
    unreached.sort_by(|a, b| a.region.re[0].total_cmp(&b.region.re[0]));
    let complete = unreached.is_empty() && request.guess.is_none() && found.cut_short.is_none();
    let mut notes = found.notes;
    shortfalls
        .extend(found.cut_short.filter(|_| unreached.is_empty()).map(|limit| format!("{limit} before it was done")));
    // A search that did not get down to its floor speaks only for the growth that it did count.
    let reached = found.counted_down_to.filter(|&rate| rate > request.wish.floor && request.im.is_none());
    if let Some(rate) = reached.filter(|_| verdict == Verdict::Undecided) {
        notes.push(format!("no mode grows faster than {:.1e}, and slower growth was not settled", rate * unit));
    }
    let floor = request.wish.floor * unit;
    for mode in modes.iter().filter(|mode| !mode.converged) {
        let (omega, error) = (mode.omega, mode.error / (unit * request.tolerance_unit));
        let is_singular = request.wish.singular_tolerance.is_some_and(|enough| mode.error <= enough * unit);
        let known =
            format!("the mode at {omega:.5} is not known to the tolerance, but only to {error:.1e} frequency units");
        match mode.kind {
            _ if is_singular => notes.push(format!("{known}, as a step in F makes it converge slowly")),
            _ if !request.tolerance_is_given && mode.kind == ModeKind::Damped => notes.push(known),
            _ if !request.tolerance_is_given && omega.im > 0.0 && omega.im + mode.error < floor => notes.push(known),
            _ => shortfalls.push(known),
        }
    }
    if request.guess.is_some() && modes.is_empty() && found.cut_short.is_none() {
        shortfalls.push(match found.unreached_guess {
            Some(obstacle) => format!("the response cannot be computed at the guess: {obstacle}"),
            None => "no mode was found near the guess; search a region to count the roots there".into(),
        });
    }

    shortfalls.extend(found.hidden_by_noise.map(noise_shortfall));
    shortfalls.extend(cause);
    match found.failed_translation {
        Some(failure @ FailedTranslation::Model(_)) => shortfalls.push(failure.to_string()),
        Some(failure) if problem.is_truncated() => {
            notes.push(format!(
                "{failure}, so a slow mode may be the translation root, displaced by the fixed size or harmonics"
            ));
        }
        // The counts went on to a finer resolution, or have said that they could not.
        _ => {}
    }
    if is_too_coarse {
        let cause = "the fixed size or harmonics are too few for this model";
        notes.push(format!("{cause}, so finding no mode does not show it to be stable"));
    } else if verdict == Verdict::Undecided && request.is_everywhere() && shortfalls.is_empty() {
        shortfalls.push("the search could not decide whether a mode grows; `--verbose` shows where it failed".into());
    }
    if request.guess.is_none() {
        notes.extend(omissions(problem, request, verdict));
    }
    notes.extend(
        problem
            .first_degree()
            .and(problem.max_l)
            .map(|cut| format!("the coupled l are cut at {cut}, so the error bars leave out the higher ones")),
    );
    let loose = |why| {
        format!(
            "the default tolerance is {:e}, or that share of a faster mode's frequency, as {why}",
            request.wish.tolerance
        )
    };
    notes.extend(problem.policy().tolerance_note().filter(|_| !request.tolerance_is_given).map(loose));
    notes.extend(planner.caveat().map(String::from));
    notes.extend(
        problem
            .size
            .map(|size| format!("`basis.size` is fixed at {size}, so the error bars leave out the error of the basis")),
    );
    notes.extend(
        problem
            .harmonics
            .map(|cut| format!("the harmonics are cut at {cut}, so the error bars leave out the higher ones")),
    );
    if verdict == Verdict::Unstable && !found.grows_without_bound && modes.iter().all(|mode| mode.growth_time.is_none())
    {
        notes.push("the mode that grows lies just outside the region; widen that to list it".into());
    }
    let pins = |problem: &Problem| (problem.basis, problem.size, problem.scale);
    if modes.is_empty() && request.guess.is_none() && pins(problem) != pins(&counting.problem) {
        notes.push("roots are counted in the automatic basis; the one that you chose only refines them".into());
    }

    let first = modes.iter().find(|mode| mode.kind != ModeKind::Neutral).map(|mode| mode.discretisation.clone());
    Modes {
        verdict,
        least_growth_rate: reached
            .map(|rate| rate * unit)
            .or(search.least_growth_rate)
            .or(Some(request.wish.floor * unit)),
        discretisation: first.unwrap_or_else(|| counting.for_line(0, 1.0).describe(&counting.problem)),
        modes,
        rejected,
        searched: match (search.re, search.im) {
            (Some(re), Some(im)) if complete && im[0] != 0.0 => vec![Region { re, im }],
            _ => shown(found.searched),
        },
        out_of_reach: unreached.iter().map(|part| part.region).collect(),
        unreached,
        complete,
        shortfalls,
        notes,
    }
}

/// What the list of modes leaves out.
fn omissions(problem: &Problem, request: &Request, verdict: Verdict) -> impl Iterator<Item = String> {
    let (rate, rules) = (request.wish.floor * problem.model.units().frequency(), problem.rules());
    let ended = (rules.has_endless_modes && verdict == Verdict::Unstable && request.im.is_none()).then(|| {
        let remedy = "set `search.least_growth_rate` for slower ones, or `search.im` for damped ones";
        format!("modes are listed down to the growth rate {rate:.1e}, and there may be slower ones; {remedy}")
    });
    let is_pinned = problem.geometry().holds_translation() && !problem.has_translation();
    let is_noisy = problem.policy().has_noisy_frequencies() && verdict != Verdict::Undecided;
    let has_inward_waves = problem.has_inward_waves() || problem.reflection().is_some_and(|own| own.has_inward_waves());
    let others = [
        rules.pinned_centre_note.filter(|_| is_pinned),
        (has_inward_waves && problem.size.is_none()).then_some(
            "the rotating cusp carries waves into its centre, and they never return; a small core, as the softening of a \
             simulation makes, would reflect them, and they could then grow slowly",
        ),
        problem.policy().rigid_mass_note().filter(|_| verdict != Verdict::Undecided),
        is_noisy.then_some("the verdict is that of the best fit to noisy rows, and only growing modes are listed"),
    ];
    ended.into_iter().chain(others.into_iter().flatten().map(String::from))
}

/// The regions of each obstacle, in the order in which the obstacles were met.
fn by_obstacle(missed: Vec<(Region, Obstacle)>) -> Vec<(Obstacle, Vec<Region>)> {
    let mut groups: Vec<(Obstacle, Vec<Region>)> = Vec::new();
    for (region, obstacle) in missed {
        match groups.iter_mut().find(|group| group.0 == obstacle) {
            Some(group) => group.1.push(region),
            None => groups.push((obstacle, vec![region])),
        }
    }
    groups
}

/// Each false root once. Counts that overlap, or are made again, meet the same one, and a finer one may have made it one of the `modes`.
fn rejected(all: &[(Complex64, Rejection)], modes: &[Polished], request: &Request, unit: f64) -> Vec<Rejected> {
    let mut distinct: Vec<(Complex64, Rejection)> = Vec::new();
    for &(omega, why) in all {
        let mut known = distinct.iter().map(|known| known.0).chain(modes.iter().map(|mode| mode.omega));
        if known.all(|known| (known - omega).norm() > SAME_REJECTED * omega.norm()) {
            distinct.push((omega, why));
        }
    }
    distinct
        .into_iter()
        .map(|(omega, why)| Rejected::new(request.place(omega, 0.0).unwrap_or(omega) * unit, why))
        .collect()
}

/// The area of `regions`, with neighbours of equal height joined.
fn joined(mut regions: Vec<Region>) -> Vec<Region> {
    regions.sort_by(|a, b| a.re[0].total_cmp(&b.re[0]));
    let mut whole: Vec<Region> = Vec::new();
    for region in regions {
        match whole.iter_mut().find(|left| left.im == region.im && left.re[1] >= region.re[0]) {
            Some(left) => left.re[1] = left.re[1].max(region.re[1]),
            None => whole.push(region),
        }
    }
    whole
}

/// The root as a mode, if it or its mirror image is in the region.
fn mode(problem: &Problem, request: &Request, mut root: Polished) -> Option<Mode> {
    let neutral = root.omega == Complex64::ZERO;
    let (error, growth_error) = (root.error(), root.growth_error());
    let mut omega = request.place(root.omega, root.decisive_error())?;
    let paired = request.symmetry == Symmetry::Mirror;
    if paired && request.guess.is_some_and(|guess| guess.re < 0.0) && omega.re > 0.0 {
        omega = mirror_image(omega);
    }
    if paired && omega.re < 0.0 {
        root.notes.push("its mirror image −ω* is a mode too, and the coefficients are that one's".into());
    }
    if request.place(root.omega, 0.0).is_none() {
        root.notes.push("it lies on the border of the region, within its error".into());
    }
    let grows = omega.im > root.decisive_error();
    if grows && omega.im <= growth_error {
        root.notes.push("it grows in the best fit, and may not in others that the noise of the rows allows".into());
    } else if root.track == Track::Plane && omega.im.abs() <= growth_error {
        root.notes.push("the error is too large to tell growth from damping".into());
    }
    let suits_the_data = !request.tolerance_is_given
        && problem.policy().has_noisy_frequencies()
        && root.errors.numerical() <= root.errors.data.max(request.wish.tolerance);
    let converged = error <= request.wish.tolerance_at(root.omega) || suits_the_data;
    root.notes.extend((!converged).then(|| match root.errors.largest() {
        Source::Basis => format!("the error is set by {}; {}", Source::Basis, problem.rules().basis_remedy),
        source => format!("the error is set by {source}"),
    }));
    let unit = problem.model.units().frequency();
    let whole = root.parts.iter().map(|part| part.vector.clone()).reduce(|sum, part| sum + part).unwrap_or(root.vector);
    let resonances = Resonances::of(problem, omega.re);
    Some(Mode {
        omega: omega * unit,
        error: error * unit,
        growth_error: (growth_error < error).then_some(growth_error * unit),
        kind: match omega.im {
            _ if neutral => ModeKind::Neutral,
            im if im > growth_error => ModeKind::Growing,
            im if im > 0.0 => ModeKind::Marginal,
            im if im < 0.0 => ModeKind::Damped,
            _ => ModeKind::Oscillating,
        },
        growth_time: grows.then(|| (omega.im * unit).recip()),
        converged,
        note: (!root.notes.is_empty()).then(|| root.notes.join("; ")),
        discretisation: root.setup.describe(problem),
        coefficients: whole.iter().copied().collect(),
        components: contributions(problem, root.parts),
        pattern_speed: resonances.as_ref().map(|_| omega.re * unit / problem.l as f64),
        resonances,
    })
}

/// The `parts` of the live components, with the rigid ones in their places.
fn contributions(problem: &Problem, parts: Vec<Part>) -> Vec<Contribution> {
    let (all, mut parts) = (problem.model.system().components().iter(), parts.into_iter());
    let contribution = |component: &Component| {
        let part = (component.stars.is_some() || (problem.has_halo() && component.active > 0.0))
            .then(|| parts.next())
            .flatten();
        let (share, coefficients) = part.map(|part| (part.share, part.vector.as_slice().to_vec())).unwrap_or_default();
        Contribution { name: component.name.clone(), share: share.re, share_im: share.im, coefficients }
    };
    all.filter(|_| problem.model.system().components().len() > 1).map(contribution).collect()
}
