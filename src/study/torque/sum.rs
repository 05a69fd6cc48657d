//! The sum over harmonics, and which of its errors to work on next.

use std::collections::BTreeMap;

use super::harmonic::{Harmonic, Term};
use super::options::Task;
use super::remainder::{Law, Remainder};
use crate::Result;
use crate::response::resolution::tuning::ROOT_SHARE;

/// The harmonics of a satellite that are computed at first, and the pairs that are added in turn.
const FIRST: usize = 5;
const PAIRS: [usize; 4] = [6, 9, 13, 19];
/// The error of a harmonic is this many times its distance from the level before. No error is stated under this share of it.
const SAFETY: f64 = 1.5;
const FLOOR: f64 = 3e-5;
/// Where a satellite stalls, an error is measured against this share of the torque that a uniform sea would give.
const STALLED: f64 = 0.1;

/// One harmonic at its finest level so far, and at the one before.
struct Computed {
    level: i32,
    is_dressed: bool,
    terms: [Vec<Term>; 2],
}

/// A piece of work: some harmonics, each at a level and with or without self-gravity.
type Job = Vec<(usize, i32, bool)>;

/// A source of error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause {
    /// The resolution of this harmonic.
    Resolution(usize),
    /// The harmonics that were not computed.
    Harmonics,
    /// Those whose self-gravity was not.
    Dressings,
}

/// The torque at one point, as far as it is known.
pub(super) struct Tally {
    /// Without self-gravity, and as it was asked for.
    pub totals: [f64; 2],
    pub bare_error: f64,
    pub errors: BTreeMap<Cause, f64>,
    /// What the error is measured against.
    pub scale: f64,
    /// What is missing from the bare torques, and from what self-gravity adds to them.
    pub remainders: [Remainder; 2],
}

impl Tally {
    pub fn error(&self) -> f64 {
        self.errors.values().sum()
    }
}

/// The harmonics of some points.
pub(super) struct Sum<'a> {
    task: &'a Task,
    self_gravity: bool,
    last: Option<usize>,
    laws: Vec<Law>,
    computed: BTreeMap<usize, Computed>,
    /// The nominal seconds that it has cost.
    pub work: f64,
}

impl<'a> Sum<'a> {
    /// The first harmonics at the first level. A satellite has none beyond any `last`.
    pub fn new(task: &'a Task, self_gravity: bool, last: Option<usize>) -> Result<Self> {
        let laws = task.points.iter().map(|&point| Law::new(task, point, last)).collect();
        let mut sum = Self { task, self_gravity, last, laws, computed: BTreeMap::new(), work: 0.0 };
        let first = task.satellite().map_or(task.problem.l..=task.problem.l, |_| 1..=FIRST.min(last.unwrap_or(FIRST)));
        sum.run(first.map(|l| (l, 0, self_gravity)).collect())?;
        Ok(sum)
    }

    fn run(&mut self, job: Job) -> Result<()> {
        for (l, level, is_dressed) in job {
            self.task.problem.monitor.report("harmonics", l, l + 1)?;
            let harmonic = Harmonic::new(self.task, l);
            let mut at = |level: i32| {
                self.work += Harmonic::cost(self.task, l, level, is_dressed)[1];
                harmonic.terms(level, is_dressed)
            };
            let before = self.computed.remove(&l).filter(|own| own.level + 1 == level && own.is_dressed == is_dressed);
            let coarser = before.map_or_else(|| at(level - 1), |Computed { terms: [terms, _], .. }| Ok(terms))?;
            let terms = [at(level)?, coarser];
            let [now, was] = [0, 1].map(|which| terms[which][0].total()[1]);
            log::debug!(
                "the torque of the harmonic {l} is {now:e} at level {level}, and {was:e} before; work {:.2}",
                self.work
            );
            self.computed.insert(l, Computed { level, is_dressed, terms });
        }
        Ok(())
    }

    /// Each harmonic that was computed, whether it has all that was asked for, and its torque at a `point`.
    pub fn terms(&self, point: usize) -> impl DoubleEndedIterator<Item = (usize, bool, &Term)> {
        self.computed.iter().map(move |(&l, own)| (l, own.is_dressed == self.self_gravity, &own.terms[0][point]))
    }

    pub fn tally(&self, point: usize) -> Tally {
        let bare: BTreeMap<_, _> = self.terms(point).map(|(l, _, term)| (l, term.total()[0])).collect();
        let dressed = self.terms(point).filter(|own| own.1).map(|(l, _, term)| (l, term.total()[1] - term.total()[0]));
        let (dressings, law): (BTreeMap<_, _>, _) = (dressed.collect(), &self.laws[point]);
        let of_dressings = if self.self_gravity { law.remainder(&dressings, true) } else { Remainder::default() };
        let remainders = [law.remainder(&bare, false), of_dressings];
        let mut errors =
            BTreeMap::from([(Cause::Harmonics, remainders[0].error), (Cause::Dressings, remainders[1].error)]);
        let mut bare_error = remainders[0].error;
        for (l, Computed { terms: [fine, coarse], .. }) in &self.computed {
            let ([now, was], distances) =
                ([fine, coarse].map(|own| own[point].total()), fine[point].distance(&coarse[point]));
            let [bare, dressed] = [0, 1].map(|which| (SAFETY * distances[which]).max(FLOOR * now[which].abs()));
            let leverage = |which: usize| remainders[which].leverage.get(l).copied().unwrap_or(0.0);
            let dressing = SAFETY * ((now[1] - now[0]) - (was[1] - was[0])).abs();
            errors.insert(Cause::Resolution(*l), dressed + bare * leverage(0) + dressing * leverage(1));
            bare_error += bare * (1.0 + leverage(0));
        }
        let bare = bare.values().sum::<f64>() + remainders[0].sum;
        let total = bare + dressings.values().sum::<f64>() + remainders[1].sum;
        let scale = total.abs().max(STALLED * law.limit_from(1).abs()).max(f64::MIN_POSITIVE);
        Tally { totals: [bare, total], bare_error, errors, scale, remainders }
    }

    /// The work that would lower one `cause` of error, if there is any.
    fn job(&self, cause: Cause) -> Option<Job> {
        let job: Job = match cause {
            Cause::Resolution(l) => vec![(l, self.computed[&l].level + 1, self.computed[&l].is_dressed)],
            Cause::Harmonics => {
                let next = PAIRS.into_iter().find(|l| !self.computed.contains_key(l))?;
                // All that follows is extrapolated from this pair, so it must be no coarser than the last.
                let level = self.computed.values().next_back().map_or(0, |own| own.level);
                let wanted = (next..next + 2).filter(|&l| self.last.is_none_or(|last| l <= last));
                wanted.map(|l| (l, level, false)).collect()
            }
            Cause::Dressings => {
                let bare = self.computed.iter().filter(|(_, own)| !own.is_dressed);
                let job: Job = bare.take(2).map(|(&l, own)| (l, own.level, true)).collect();
                let new =
                    || Some(self.job(Cause::Harmonics)?.into_iter().map(|(l, level, _)| (l, level, true)).collect());
                if job.is_empty() { new()? } else { job }
            }
        };
        Some(job).filter(|job| !job.is_empty())
    }

    /// Works on the largest error of any point that is over the `tolerance`, until none is or the `work` would be spent.
    pub fn refine(&mut self, tolerance: f64, work: f64) -> Result<()> {
        let room = self.task.problem.memory().share(ROOT_SHARE);
        loop {
            let mut causes = BTreeMap::<Cause, f64>::new();
            for tally in (0..self.task.points.len())
                .map(|point| self.tally(point))
                .filter(|own| own.error() > tolerance * own.scale)
            {
                tally
                    .errors
                    .iter()
                    .for_each(|(&cause, error)| *causes.entry(cause).or_default() += error / tally.scale);
            }
            let cost = |job: &Job| {
                let each = job.iter().map(|&(l, level, is_dressed)| Harmonic::cost(self.task, l, level, is_dressed));
                each.map(|[bytes, work]| if bytes < room { work } else { f64::INFINITY }).sum::<f64>()
            };
            // A cause that is small beside one which nothing can lower is not worth any work.
            let least = 0.1 * causes.values().copied().fold(0.0, f64::max);
            let jobs = causes
                .iter()
                .filter(|(_, share)| **share > least)
                .filter_map(|(&cause, &share)| Some((self.job(cause)?, share)));
            let affordable = jobs.map(|(job, share)| (cost(&job), job, share)).filter(|own| self.work + own.0 <= work);
            let Some((_, job, _)) = affordable.max_by(|a, b| (a.2 / a.0.sqrt()).total_cmp(&(b.2 / b.0.sqrt()))) else {
                return Ok(());
            };
            if self.task.problem.monitor.is_winding_up() {
                return Ok(());
            }
            self.run(job)?;
        }
    }
}
