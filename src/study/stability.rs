//! One verdict for a whole model, from a search of each harmonic in turn.

use serde::{Deserialize, Serialize};

use crate::basis::Basis;
use crate::modes::{self, Mode, Modes, Search, Verdict};
use crate::policy::truth::TOO_WEAK_TO_GROW;
use crate::{Error, Parity, Problem, Result};

/// Where no bound is reached, the harmonics are searched up to this one, or to two beyond that of the fastest mode.
const USUAL_LAST: usize = 8;
/// A rotating sphere has resonances at ω = 0, where its strength has no bound. Its search ends at this m.
const LAST_ROTATING: usize = 4;

/// What [`stability`] is asked.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct StabilityOptions {
    /// Its tolerance and its least growth rate are used. Any region or guess is not.
    pub search: Search,
    /// The last l or m to search. By default the search goes on until no higher one can grow.
    pub max_l: Option<usize>,
}

/// The l of a sphere, or the m of a disc.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Order {
    /// The degree of a spherical harmonic.
    #[serde(rename = "l")]
    L(usize),
    /// An azimuthal number.
    #[serde(rename = "m")]
    M(usize),
}

impl Order {
    /// The number itself.
    pub fn number(self) -> usize {
        let (Self::L(number) | Self::M(number)) = self;
        number
    }
}

impl std::fmt::Display for Order {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} = {}", if matches!(self, Self::L(_)) { 'l' } else { 'm' }, self.number())
    }
}

/// The search of one harmonic.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Harmonic {
    /// Which harmonic it is.
    #[serde(flatten)]
    pub order: Order,
    /// Its parity, in a rotating sphere.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parity: Option<Parity>,
    /// The largest eigenvalue of Δ⁻¹ Re M along the least growth rate. Under 1, no mode can grow. It is worked out from
    /// the second harmonic on, where the search found the model stable.
    pub strength: Option<f64>,
    /// The growing, real and neutral modes. Damped ones are not looked for.
    #[serde(flatten)]
    pub found: Modes,
}

/// The mode that grows fastest of all.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fastest {
    /// Its harmonic.
    #[serde(flatten)]
    pub order: Order,
    /// Its parity, in a rotating sphere.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parity: Option<Parity>,
    /// The mode.
    #[serde(flatten)]
    pub mode: Mode,
}

/// The answer of [`stability`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stability {
    /// Unstable if any harmonic is, and stable if all are.
    pub verdict: Verdict,
    /// The growth rate above which every harmonic was counted.
    pub least_growth_rate: Option<f64>,
    /// `None` if no growing mode was verified.
    pub fastest: Option<Fastest>,
    /// Whether the search ended because higher harmonics are too weak to grow. If not, it speaks only for those listed.
    pub bounded: bool,
    /// Each harmonic that was searched, from 0 up.
    pub harmonics: Vec<Harmonic>,
    /// What could not be reached or verified.
    pub shortfalls: Vec<String>,
    /// What else to know.
    pub notes: Vec<String>,
}

/// Searches every l of a sphere, or every m of a disc, for modes that grow. The harmonic of `problem` is not used.
///
/// Gravity weakens as 1/l² or 1/m. So the search ends once two harmonics in a row are too weak to hold up a mode, and each
/// is weaker than the one before the last. A limit on time holds for all the harmonics together.
///
/// ```
/// use kalnajs::{Problem, model::Model, modes::Verdict, study};
///
/// let result = study::stability(&Problem::new(Model::plummer(), 0), &study::StabilityOptions::default())?;
/// assert!(result.verdict == Verdict::Stable && result.bounded && result.fastest.is_none());
/// # Ok::<(), kalnajs::Error>(())
/// ```
pub fn stability(problem: &Problem, options: &StabilityOptions) -> Result<Stability> {
    options.max_l.map_or(Ok(()), Basis::check_harmonic).map_err(|error| error.blaming("numerics.max_l"))?;
    let search = Search { re: None, im: None, guess: None, seeks_damped_modes: false, ..options.search.clone() };
    let (deadline, mut harmonics, mut shortfalls) = (problem.deadline()?, Vec::<Harmonic>::new(), Vec::new());
    let limits = problem.monitor.silent().for_search(f64::INFINITY, deadline);
    let parities = if problem.model.rotates() { &[Some(Parity::Even), Some(Parity::Odd)][..] } else { &[None] };
    for (l, &parity) in (0..).flat_map(|l| parities.iter().map(move |parity| (l, parity))) {
        let last = last(problem, &harmonics, options);
        if is_bounded(&harmonics) || l > last || (parity == Some(Parity::Odd) && options.max_l == Some(l)) {
            break;
        }
        let order = if problem.model.is_disc() || parity.is_some() { Order::M(l) } else { Order::L(l) };
        problem.monitor.report(&order.to_string(), l, last + 1)?;
        let is_uncoupled = problem.model.is_disc() && l < 2;
        let posed =
            Problem { l, parity, is_uncoupled, max_l: options.max_l, monitor: limits.clone(), ..problem.clone() };
        let searched = limits.check().and_then(|()| search_harmonic(&posed, order, &search, deadline));
        match limits.unless_cut_short(searched) {
            Ok(Ok(harmonic)) => harmonics.push(harmonic),
            Ok(Err(limit)) => shortfalls.push(format!("{limit} before {}", named(order, parity))),
            Err(Error::OutOfReach(why)) => shortfalls.push(format!("{} is out of reach: {why}", named(order, parity))),
            Err(error) => return Err(error),
        }
        if !shortfalls.is_empty() {
            break;
        }
    }
    let mut result = conclude(harmonics, shortfalls, options);
    result.notes.extend(problem.has_halo().then(|| "at m = 0 and 1 the halo is held rigid".into()));
    Ok(result)
}

/// A harmonic in words, with any `parity`.
fn named(order: Order, parity: Option<Parity>) -> String {
    parity.map_or_else(|| order.to_string(), |parity| format!("{order} ({})", parity.name()))
}

fn search_harmonic(
    problem: &Problem,
    order: Order,
    search: &Search,
    deadline: Option<std::time::Instant>,
) -> Result<Harmonic> {
    let found = modes::find_by(problem, search, deadline)?;
    let may_bound = order.number() >= 2 && !problem.rotates() && found.verdict == Verdict::Stable;
    let strength = problem.monitor.unless_cut_short(may_bound.then(|| modes::strength(problem, search)).transpose())?;
    log::debug!("{order} is {:?}, with the strength {strength:?}", found.verdict);
    Ok(Harmonic { order, parity: problem.parity, strength: strength.ok().flatten(), found })
}

/// Whether the last two harmonics show that no higher one can grow.
fn is_bounded(harmonics: &[Harmonic]) -> bool {
    // An even harmonic can be stronger than the odd one before it, so each is held against the last of its own parity.
    let is_weak = |l: usize| {
        let before = harmonics[l - 2].strength.unwrap_or(f64::INFINITY);
        harmonics[l].strength.is_some_and(|strength| strength < TOO_WEAK_TO_GROW.min(before))
    };
    harmonics.len() >= 4 && (harmonics.len() - 2..harmonics.len()).all(is_weak)
}

/// The last harmonic to search, unless a bound is reached first.
fn last(problem: &Problem, harmonics: &[Harmonic], options: &StabilityOptions) -> usize {
    let usual = if problem.model.rotates() { LAST_ROTATING } else { USUAL_LAST };
    // Coupled harmonics need some l above their m.
    let most = Basis::MAX_L - if problem.model.rotates() || problem.has_halo() { 5 } else { 0 };
    let beyond_fastest = fastest(harmonics).map_or(0, |fastest| fastest.order.number() + 2);
    options.max_l.unwrap_or(usual.max(beyond_fastest).min(most))
}

fn fastest(harmonics: &[Harmonic]) -> Option<Fastest> {
    let modes = harmonics.iter().flat_map(|harmonic| harmonic.found.modes.iter().map(move |mode| (harmonic, mode)));
    let growing = modes.filter(|(_, mode)| mode.growth_time.is_some());
    growing.max_by(|a, b| a.1.omega.im.total_cmp(&b.1.omega.im)).map(|(harmonic, mode)| Fastest {
        order: harmonic.order,
        parity: harmonic.parity,
        mode: mode.clone(),
    })
}

/// `unsearched` says why the search ended early, if it did.
fn conclude(harmonics: Vec<Harmonic>, unsearched: Vec<String>, options: &StabilityOptions) -> Stability {
    let any_is = |verdict: Verdict| harmonics.iter().any(|harmonic| harmonic.found.verdict == verdict);
    let verdict = match () {
        () if any_is(Verdict::Unstable) => Verdict::Unstable,
        () if any_is(Verdict::Undecided) || !unsearched.is_empty() => Verdict::Undecided,
        () => Verdict::Stable,
    };
    let (bounded, mut notes) = (is_bounded(&harmonics), Vec::new());
    if let Some(last) = harmonics.last().filter(|_| !bounded) {
        let remedy = if last.order.number() < Basis::MAX_L && unsearched.is_empty() {
            "; raise `numerics.max_l` to go on"
        } else {
            ""
        };
        notes.push(format!("the search went up to {}, and no bound rules out growth beyond that{remedy}", last.order));
    }
    if !options.search.is_everywhere() {
        notes.push("the region or guess of `[search]` is not used, as every growing mode is looked for".into());
    }
    let placed = |Harmonic { order, parity, found, .. }: &'_ Harmonic| {
        found.shortfalls.iter().map(|why| format!("at {}, {why}", named(*order, *parity))).collect::<Vec<_>>()
    };
    Stability {
        verdict,
        least_growth_rate: harmonics.iter().filter_map(|harmonic| harmonic.found.least_growth_rate).reduce(f64::max),
        fastest: fastest(&harmonics),
        bounded,
        shortfalls: harmonics.iter().flat_map(placed).chain(unsearched).collect(),
        harmonics,
        notes,
    }
}
