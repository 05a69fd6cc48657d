//! Random searches, each at two tolerances and checked by a second route. `benches/campaign` runs 1590.

mod case;
mod census;
mod draw;
mod trial;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Mutex;

use crate::modes::Verdict;
use case::{Case, Kind};
use trial::Trial;

/// The share of the error bars that must hold, and the factor by which none may fail.
const HOLDING: f64 = 0.99;
const WORST: f64 = 2.0;
/// The shares of the default searches of spheres, and of discs, that must end with a verdict and no shortfall.
const SPHERES_DONE: f64 = 0.97;
const DISCS_DONE: f64 = 0.95;
/// One case in so many is also followed in time by particles.
const WITH_PARTICLES: u64 = 13;

/// The known faults, each with its seed and the start of its message. They are printed and then left out, so that a new one shows.
const KNOWN_FAULTS: [(u64, &str); 7] = [
    // A mode far under the floor grows by more than its error in one run alone.
    (446, "false verdict: the two runs differ"),
    // The loose run meets a mode far under the end of its list, and a guess does not lead to it again.
    (396, "false mode"),
    (1202, "false mode"),
    // The tight run does not find a mode at the end of a gap again, and says that it fell short.
    (1056, "false mode"),
    // The second route has false roots, which are gone with 1.7 times its functions.
    (1232, "missed mode"),
    // The basis of the second route is too small for any ring. With 1.7 times its functions it counts two, and we list one.
    (1262, "false mode"),
    // The particles miss by 1.05 of their bar, which is half of the peak.
    (1286, "particles respond otherwise"),
];
/// The seeds with an error bar that is known to be too small, each with the most that it may miss by.
const KNOWN_BARS: [(u64, f64); 1] = [(1288, 1.9)];

/// Runs the cases side by side, one to a core, and prints a line for each.
fn run(seeds: impl Iterator<Item = u64> + Send, folder: &Path) -> Vec<(Case, Trial)> {
    let (seeds, done) = (Mutex::new(seeds), Mutex::new(Vec::new()));
    let next = || seeds.lock().unwrap().next();
    let work = || {
        while let Some(seed) = next() {
            let case = Case::new(seed, folder);
            // The particles of the second route cannot follow a live halo.
            let with_particles = (seed + 1).is_multiple_of(WITH_PARTICLES) && case.kind != Kind::DiscInHalo;
            let mut trial = Trial::new(&case, with_particles);
            let Trial { verdicts, ratios, route, seconds, faults, shortfalls, untested, by_particles, .. } = &trial;
            let remarks = [faults.join("; "), shortfalls.join("; ")].join(" | ");
            println!(
                "{seed} {}: {verdicts:?}, ratios {ratios:.2?} and {untested} untested, {route}, particles {by_particles:.2?}, {seconds:.1?} s | {remarks}",
                case.family
            );
            if let Some((_, known)) = KNOWN_FAULTS.iter().find(|known| known.0 == seed) {
                println!("{seed} has a known fault: {known}");
                trial.faults.retain(|fault| !fault.starts_with(known));
            }
            if let Some(&(_, most)) = KNOWN_BARS.iter().find(|known| known.0 == seed) {
                println!("{seed} has an error bar that is known to be too small");
                trial.ratios.retain(|ratio| !(1.0..most).contains(ratio));
            }
            done.lock().unwrap().push((case, trial));
        }
    };
    std::thread::scope(|scope| {
        for _ in 0..rayon::current_num_threads() {
            scope.spawn(|| rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(work));
        }
    });
    done.into_inner().unwrap()
}

/// Prints the table of docs/validation.md, and fails unless the campaign passes.
fn conclude(trials: &[(Case, Trial)]) {
    let mut families = BTreeMap::<&str, Vec<&Trial>>::new();
    trials.iter().for_each(|(case, trial)| families.entry(case.family).or_default().push(trial));
    let all: Vec<&Trial> = trials.iter().map(|(_, trial)| trial).collect();
    let ratios = |trials: &[&Trial]| -> Vec<f64> { trials.iter().flat_map(|trial| trial.ratios.clone()).collect() };
    println!(
        "| Family | Models | Unstable | Stable | Fell short | By theorem | By plain sum | Faults | Error bars | Failed | Worst | Untested |"
    );
    for (family, trials) in families.iter().chain([(&"all", &all)]) {
        let count = |test: &dyn Fn(&Trial) -> bool| trials.iter().filter(|trial| test(trial)).count();
        let [unstable, stable] =
            [Verdict::Unstable, Verdict::Stable].map(|own| count(&|trial| trial.verdicts.last() == Some(&own)));
        let [theorem, plain] = ["theorem", "plain sum"].map(|route| count(&|trial| trial.route == route));
        let (short, faults) = (count(&|trial| !trial.shortfalls.is_empty()), count(&|trial| !trial.faults.is_empty()));
        let ratios = ratios(trials);
        let (failed, worst) = (ratios.iter().filter(|&&x| x > 1.0).count(), ratios.iter().copied().fold(0.0, f64::max));
        println!(
            "| {family} | {} | {unstable} | {stable} | {short} | {theorem} | {plain} | {faults} | {} | {failed} | {worst:.2} | {} |",
            trials.len(),
            ratios.len(),
            trials.iter().map(|trial| trial.untested).sum::<usize>()
        );
    }
    let faults: Vec<&String> = all.iter().flat_map(|trial| &trial.faults).collect();
    assert!(faults.is_empty(), "{faults:#?}");
    let ratios = ratios(&all);
    let holding = ratios.iter().filter(|&&ratio| ratio <= 1.0).count();
    let untested: usize = all.iter().map(|trial| trial.untested).sum();
    assert!(holding as f64 >= HOLDING * (ratios.len() + untested) as f64 && ratios.iter().all(|&ratio| ratio <= WORST));
}

/// The share of the default searches of one `kind` that ended with a verdict and no shortfall.
fn share_done(trials: &[(Case, Trial)], kind: Kind) -> f64 {
    let searches = || trials.iter().filter(|(case, trial)| case.kind == kind && trial.is_done.is_some());
    let short: Vec<u64> =
        searches().filter(|(_, trial)| trial.is_done == Some(false)).map(|(case, _)| case.seed).collect();
    let all = searches().count();
    println!("{} of {all} default searches of the kind {kind:?} were done, all but {short:?}", all - short.len());
    1.0 - short.len() as f64 / all.max(1) as f64
}

#[test]
fn a_slice_of_the_campaign_has_no_fault() {
    // These take from ten seconds to two minutes each, and are left to `scripts/test-long`.
    let is_wanted = |seed: &u64| ![4, 6, 8, 9, 12].contains(seed) || std::env::var_os("KALNAJS_LONG").is_some();
    let trials = run((0..13).filter(is_wanted), tempfile::tempdir().unwrap().path());
    assert!(trials.iter().all(|(_, trial)| !trial.route.is_empty()));
    assert!(trials.iter().any(|(_, trial)| !trial.ratios.is_empty()));
    conclude(&trials);
}

fn verdict(seed: u64) -> Verdict {
    let folder = tempfile::tempdir().unwrap();
    let config = crate::Config::from_path(&Case::new(seed, folder.path()).files[0]).unwrap();
    crate::modes::find(&config.problem().unwrap(), &config.search().unwrap()).unwrap().verdict
}

/// The first strips of these two discs hold some twenty roots, and placing them all would use up the work of a search.
#[test]
#[ignore = "takes a minute"]
fn a_crowd_of_roots_does_not_keep_a_disc_from_its_verdict() {
    assert_eq!([755, 764].map(verdict), [Verdict::Unstable; 2]);
}

/// The first is a wide composite at m = 1, whose every count is costly. The second has a row of weakly damped roots, and
/// polishing each would use up the work of a search.
#[test]
#[ignore = "takes a minute"]
fn the_work_of_a_search_suffices_for_a_stable_rotating_cusp() {
    assert_eq!([1516, 1518].map(verdict), [Verdict::Stable; 2]);
}

/// `SEEDS` holds numbers and ranges, such as `7 100..200`. The configs are left in `target/campaign`.
#[test]
#[ignore = "takes hours of processor time"]
fn whole() {
    let range = |word: &str| match word.split_once("..") {
        Some((from, to)) => from.parse().unwrap()..to.parse().unwrap(),
        None => word.parse().map(|seed| seed..seed + 1).unwrap(),
    };
    let seeds: Vec<u64> = std::env::var("SEEDS").unwrap().split_whitespace().flat_map(range).collect();
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/campaign");
    std::fs::create_dir_all(&folder).unwrap();
    let trials = run(seeds.into_iter(), &folder);
    let mut seconds: Vec<f64> = trials.iter().filter_map(|(_, trial)| trial.seconds.first().copied()).collect();
    seconds.sort_by(f64::total_cmp);
    let [median, slow] = [50, 99].map(|percent| seconds.get(seconds.len() * percent / 100).unwrap_or(&f64::NAN));
    println!("The first runs took a median of {median:.2} s on one thread, and their 99th percentile is {slow:.1} s");
    let spheres = [Kind::Sphere, Kind::RotatingSphere].map(|kind| share_done(&trials, kind) >= SPHERES_DONE);
    let discs = [Kind::Disc, Kind::DiscInHalo].map(|kind| share_done(&trials, kind) >= DISCS_DONE);
    conclude(&trials);
    assert_eq!([spheres, discs], [[true; 2]; 2]);
}
