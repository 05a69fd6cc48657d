//! The one loop that raises a resolution until a result is good enough.

use crate::Result;

/// A round helps if it brings the error below this share of the least so far. Set by trial: the slowest convergence
/// that is worth its cost, as 1/size with a quarter more functions, just meets it.
const HELPS: f64 = 0.8;
/// The rounds that may fail to help. Errors spiral in, so one or two prove nothing.
const PATIENCE: usize = 2;

/// A result that knows its own error.
pub(crate) trait Estimate {
    /// NaN counts as infinite.
    fn error(&self) -> f64;

    /// Widens the error, if a `finer` result shows that it was too small.
    fn revise(&mut self, _finer: &Self) {}

    /// Whether further rounds are known to help, even if this one did not.
    fn is_promising(&self) -> bool {
        false
    }
}

/// A result that any finer one replaces, as its error is only its distance from a coarser one.
pub(crate) struct Latest<T> {
    pub value: T,
    pub error: f64,
}

impl<T> Estimate for Latest<T> {
    fn error(&self) -> f64 {
        self.error
    }

    fn revise(&mut self, _: &Self) {
        self.error = f64::INFINITY;
    }

    fn is_promising(&self) -> bool {
        true
    }
}

/// When to stop.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Goal {
    pub tolerance: f64,
    /// The most attempts.
    pub rounds: usize,
}

/// The result of least error, or the later of equals, from `attempt` at `level` and at ever `finer` ones.
///
/// It stops at the tolerance, after the last round, once [`PATIENCE`] is spent, or when `finer` has nothing to offer.
/// That is given the last level, its result, and the number of rounds so far that did not help.
pub(crate) fn refine<L, E: Estimate>(
    mut level: L,
    goal: Goal,
    mut attempt: impl FnMut(&L) -> Result<E>,
    mut finer: impl FnMut(L, &E, usize) -> Result<Option<L>>,
) -> Result<E> {
    let error = |result: &E| if result.error().is_nan() { f64::INFINITY } else { result.error() };
    let (mut best, mut stalls, mut rounds) = (None::<E>, 0, 0);
    loop {
        let latest = attempt(&level)?;
        rounds += 1;
        if let Some(best) = &mut best {
            best.revise(&latest);
            stalls += usize::from(error(&latest) >= HELPS * error(best) && !latest.is_promising());
        }
        let stop = error(&latest) <= goal.tolerance || stalls > PATIENCE || rounds >= goal.rounds;
        let next = if stop { None } else { finer(level, &latest, stalls)? };
        let kept = best.filter(|best| error(best) < error(&latest)).unwrap_or(latest);
        match next {
            Some(next) => (level, best) = (next, Some(kept)),
            None => return Ok(kept),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::Error;

    impl<T> Estimate for (T, f64) {
        fn error(&self) -> f64 {
            self.1
        }
    }

    const GOAL: Goal = Goal { tolerance: 1.0, rounds: 8 };

    /// The round whose result is kept, and the number of rounds, if the errors are these.
    fn run(errors: &[f64]) -> (usize, usize) {
        let mut rounds = 0;
        let attempt = |&level: &usize| {
            rounds += 1;
            Ok((level, errors[level]))
        };
        let (kept, _) =
            refine(0, GOAL, attempt, |level, _, _| Ok(Some(level + 1).filter(|&next| next < errors.len()))).unwrap();
        (kept, rounds)
    }

    #[test]
    fn it_stops_at_the_tolerance_at_a_stall_at_the_last_round_and_at_the_finest_level() {
        assert_eq!(run(&[9.0, 3.0, 1.0, 0.1]), (2, 3));
        assert_eq!(run(&[9.0, 3.0, 4.0, 2.9, 5.0, 0.1]), (3, 5));
        assert_eq!(run(&[512.0, 256.0, 128.0, 64.0, 32.0, 16.0, 8.0, 4.0, 2.0, 1.0]), (7, 8));
        assert_eq!(run(&[9.0, 3.0]), (1, 2));
    }

    #[test]
    fn two_bad_rounds_do_not_end_it_and_nan_is_never_the_best() {
        assert_eq!(run(&[9.0, 20.0, f64::NAN, 0.5]), (3, 4));
        assert_eq!(run(&[f64::NAN, 9.0, f64::NAN]), (1, 3));
    }

    struct Value(f64, f64);

    impl Estimate for Value {
        fn error(&self) -> f64 {
            self.1
        }
        fn revise(&mut self, finer: &Self) {
            self.1 = self.1.max((finer.0 - self.0).abs());
        }
        fn is_promising(&self) -> bool {
            true
        }
    }

    #[test]
    fn an_early_error_that_proves_too_small_does_not_win_and_promising_rounds_are_no_stalls() {
        let attempt = |&level: &usize| Ok(if level == 0 { Value(0.0, 2.0) } else { Value(10.0, 3.0 + level as f64) });
        let mut last = 0;
        let finer = |level, _: &Value, _| {
            last = level + 1;
            Ok(Some(last))
        };
        let kept = refine(0, GOAL, attempt, finer).unwrap();
        assert_eq!((kept.0, kept.1, last), (10.0, 4.0, 7));
    }

    #[test]
    fn the_latest_result_is_kept_however_poor() {
        let attempt = |&level: &usize| Ok(Latest { value: level, error: 2.0 + level as f64 });
        assert_eq!(refine(0, GOAL, attempt, |level, _, _| Ok(Some(level + 1))).unwrap().value, 7);
    }

    #[test]
    fn a_failure_is_passed_on() {
        let attempt = |&level: &usize| if level == 0 { Ok(((), 2.0)) } else { Err(Error::Interrupted) };
        assert_eq!(refine(0, GOAL, attempt, |level, _, _| Ok(Some(level + 1))), Err(Error::Interrupted));
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn the_least_error_seen_is_kept_and_no_round_follows_success(errors in prop::collection::vec(0.5..9.0, 1..12)) {
            let (kept, rounds) = run(&errors);
            prop_assert!(errors[..rounds].iter().all(|&error| error >= errors[kept]));
            prop_assert!(errors[..rounds - 1].iter().all(|&error| error > GOAL.tolerance));
        }
    }
}
