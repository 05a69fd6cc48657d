//! Particles: their files and refusals, their shot noise, and the second route in time.

use kalnajs::modes::Verdict;
use kalnajs::study::{Evolution, EvolveOptions, Forcing, ParticleOptions, ParticleRoute, evolve, particles};
use kalnajs::{Complex64, Problem, model::Model};

use crate::costly;
use crate::program::Workspace;
use crate::spheres::built;

const DRAW: &str = "particles models/plummer.toml --set particles.noise=false";

fn by_particles(problem: &Problem, number: usize, set: impl Fn(&mut EvolveOptions)) -> Evolution {
    let mut options = EvolveOptions::new(problem).unwrap();
    (options.search, options.tolerance, options.particles) = (None, 0.3, Some(ParticleRoute::new(number, 1)));
    set(&mut options);
    evolve(problem, &options).unwrap()
}

fn overlap(evolution: &Evolution) -> Vec<Complex64> {
    let imaginary = |k: usize| evolution.imaginary.as_ref().map_or(0.0, |parts| parts.overlap[k]);
    evolution.overlap.iter().enumerate().map(|(k, &re)| Complex64::new(re, imaginary(k))).collect()
}

#[test]
fn a_seed_gives_the_same_bytes_on_any_number_of_threads() {
    let workspace = Workspace::new();
    let text = |arguments: &str| {
        workspace.run(&format!("{DRAW} --set particles.number=3001 {arguments} --out out")).exits(0);
        workspace.read("out/particles.txt")
    };
    let first = text("--threads 1");
    assert!(first == text("--threads 3") && first != text("--set particles.seed=2"));
    assert!(first.starts_with("# x y z vx vy vz mass component\n") && first.lines().count() == 3002);
}

#[test]
fn what_cannot_be_drawn_is_refused_with_its_cause() {
    let workspace = Workspace::new();
    for (keys, phrases) in [
        ("particles.number=2000000001", &["2000000000"][..]),
        ("particles.number=200000000 --set particles.format=gadget", &["Gadget", "npy"]),
        ("particles.amplitude=0.01 --set perturbation.l=2", &["stable at l = 2", "damped"]),
        ("particles.amplitude=0.01 --set search.guess=0.5-0.3i", &["particles.amplitude", "damped"]),
    ] {
        workspace.run(&format!("{DRAW} --set {keys}")).exits(2).complains(phrases);
    }
    workspace.run("particles configs/disc-zang.toml").exits(2).complains(&["infinite mass", "outer_taper"]);
}

#[test]
fn particles_refuse_the_dipole_of_a_centre_that_they_cannot_follow() {
    let hole = "type = 'composite', components = [{ type = 'hernquist' }, { type = 'point-mass', mass = 0.001 }]";
    for keys in [hole, "type = 'jaffe'"] {
        let problem = Problem::new(built(keys).unwrap(), 1);
        let mut options = EvolveOptions::new(&problem).unwrap();
        options.particles = Some(ParticleRoute::new(1000, 1));
        assert!(evolve(&problem, &options).unwrap_err().to_string().contains("pass closest"));
    }
}

#[test]
fn the_noise_of_plummers_sphere_is_the_prototypes() {
    let result = particles(&Problem::new(Model::plummer(), 0), &ParticleOptions::default()).unwrap();
    for (l, expected, uncertainty) in [(2, 1.66, 0.03), (3, 1.292, 0.005), (4, 1.177, 0.005)] {
        let noise = &result.noise[l];
        let (found, error) = (noise.amplification.unwrap(), noise.error.unwrap());
        assert!((found - expected).abs() < error + uncertainty && error < 0.03, "{noise:?}");
    }
    // The lowest function at l = 0 is Φ itself, with ⟨Φ⟩ = −3π/16 and ⟨Φ²⟩ = 2/5, and its norm is 3π/16.
    let mean = 3.0 * std::f64::consts::PI / 16.0;
    let bare = ((0.4 - mean * mean) / 1e5).sqrt() / mean;
    assert!((result.noise[0].bare.unwrap() / bare - 1.0).abs() < 0.01, "{:?}", result.noise[0]);
}

#[test]
fn noise_takes_longer_to_grow_by_the_logarithm_of_the_number() {
    let problem = Problem::new(built("type = 'plummer', anisotropy_radius = 1.6, scale = 2").unwrap(), 0);
    let at = |number: u64| {
        let mut options = ParticleOptions::default();
        (options.number, options.noise_up_to) = (number, Some(2));
        particles(&problem, &options).unwrap().noise.remove(2)
    };
    let (few, many) = (at(100_000), at(10_000_000));
    assert!(few.verdict == Verdict::Unstable && few.amplification.is_none());
    let delay = many.time_to_grow.unwrap() - few.time_to_grow.unwrap();
    assert!((delay * few.growth_rate.unwrap() - 10f64.ln()).abs() < 1e-6);
    // Noise keeps feeding the mode, but no more than a few times its own size.
    assert!((0.5..3.0).contains(&(few.initial_amplitude.unwrap() / few.bare.unwrap())), "{few:?}");
}

#[test]
fn displaced_particles_give_the_prototypes_impulse() {
    let cases = [
        (Model::plummer(), 400_000, [-0.08648, -0.15492, -0.12400, -0.00826, 0.03652, -0.00240, -0.00216]),
        (Model::isochrone(), 100_000, [-0.04045, -0.08281, -0.10597, -0.08938, -0.01254, 0.01826, 0.01093]),
    ];
    for (model, number, expected) in costly(&cases) {
        let set =
            |options: &mut EvolveOptions| (options.time, options.step, options.radii) = (20.0, Some(1.0), vec![1.0]);
        let evolution = by_particles(&Problem::new(model.clone(), 0), *number, set);
        let peak = expected.iter().fold(0.0, |most: f64, x: &f64| x.abs().max(most));
        for (t, value) in [1, 2, 4, 6, 10, 15, 20].into_iter().zip(expected) {
            let miss = (evolution.potential[0][t] - value).abs() / peak;
            assert!(miss < evolution.potential_error.min(0.01), "t = {t}: {miss}");
        }
    }
}

/// A basis of few functions gives this cluster's core a false response, several times the true peak.
#[test]
fn an_inflated_peak_does_not_make_a_coarse_run_of_particles_look_the_best() {
    let keys = "type = 'lowered-isothermal'\nw0 = 4.172\ng = 0\nanisotropy_radius = 0.01585\n[perturbation]\nl = 6";
    let problem = kalnajs::Config::from_toml(&format!("[model]\n{keys}")).unwrap().problem().unwrap();
    let set = |options: &mut EvolveOptions| (options.time, options.tolerance) = (0.03 * options.time, 0.1);
    let mut large = problem.clone();
    large.size = Some(60);
    let [own, resolved] = [&problem, &large].map(|problem| by_particles(problem, 4000, set));
    let peak = |run: &Evolution| run.overlap.iter().fold(0.0, |most: f64, x| x.abs().max(most));
    assert!((peak(&own) / peak(&resolved) - 1.0).abs() < 0.5, "{} {}", peak(&own), peak(&resolved));
}

#[test]
fn both_routes_agree_within_their_error_bars() {
    let hole = "type = 'composite', components = [{ type = 'hernquist' }, { type = 'point-mass', mass = 0.02 }]";
    let layers = "type = 'composite', components = [{ type = 'exponential-disc', toomre_q = 3, thickness = 0.05 }, \
                  { type = 'exponential-disc', toomre_q = 4, thickness = 0.2, retrograde_radius = 0.5 }]";
    let cases = [
        (hole, 2, 4.0, Forcing::Impulse),
        (layers, 2, 5.0, Forcing::Impulse),
        ("type = 'jaffe'", 0, 3.0, Forcing::Impulse),
        ("type = 'king', w0 = 4", 1, 1.0, Forcing::Step),
        (
            "type = 'plummer', q = 1, mass = 3, scale = 2, softening = 0.3",
            3,
            12.0,
            Forcing::Periodic { frequency: 0.5 },
        ),
    ];
    for &(keys, l, time, forcing) in costly(&cases) {
        let problem = Problem::new(built(keys).unwrap(), l);
        let theirs = by_particles(&problem, 40_000, |options| (options.time, options.forcing) = (time, forcing));
        let ours = by_particles(&problem, 0, |options| {
            (options.time, options.forcing, options.particles, options.tolerance) = (time, forcing, None, 3e-3);
        });
        let peak = overlap(&ours).iter().fold(0.0, |most, z| z.norm().max(most));
        let miss =
            overlap(&ours).iter().zip(overlap(&theirs)).fold(0.0, |most, (a, b)| (a - b).norm().max(most)) / peak;
        assert!(
            miss < ours.overlap_error + theirs.overlap_error && theirs.overlap_error < 0.1,
            "{keys}: {miss} {}",
            theirs.overlap_error
        );
    }
}

#[test]
#[ignore = "long"]
fn displaced_particles_grow_with_the_modes_of_discs() {
    let cases = [", truncation_radius = 6", ""];
    for keys in costly(&cases) {
        let problem = Problem::new(built(&format!("type = 'mestel-disc', q = 6, inner_taper = 4{keys}")).unwrap(), 2);
        let search = kalnajs::modes::Search::default().with_tolerance(1e-2);
        let evolution =
            by_particles(&problem, 100_000, |options| (options.time, options.search) = (24.0, Some(search.clone())));
        let (seen, parts) = (overlap(&evolution), evolution.imaginary.as_ref().unwrap());
        let modes = evolution.mode_overlap.iter().flatten().zip(parts.mode_overlap.iter().flatten());
        let misses: Vec<f64> = modes.zip(&seen).map(|((&re, &im), z)| (Complex64::new(re, im) - z).norm()).collect();
        let miss = misses[150..].iter().copied().fold(0.0, f64::max) / seen[200].norm();
        assert!(
            miss < evolution.overlap_error && evolution.overlap_error < 0.2,
            "{keys}: {miss} {}",
            evolution.overlap_error
        );
    }
}
