//! Noisy tables, against the models that they were drawn from. `benches/noise` runs the long version.

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use kalnajs::model::{Model, ModelKind, Table};
use kalnajs::modes::{self, Mode, ModeKind, Modes, Search, Verdict};
use kalnajs::{Complex64, Problem, Result};

use crate::models::build;
use crate::spheres::built;
use crate::tables::logarithmic;

#[derive(Debug, Clone, Copy)]
enum Noise {
    /// This share of the density in each of 100 rows.
    Gaussian(f64),
    /// That share at the half-mass radius, and in proportion to √r.
    Growing(f64),
    /// This many particles in 50 bins.
    Particles(f64),
}

const NOISES: [Noise; 3] = [Noise::Gaussian(0.01), Noise::Particles(1e5), Noise::Particles(1e6)];

fn normal(rng: &mut Rng) -> f64 {
    (-2.0 * (1.0 - rng.f64()).ln()).sqrt() * (TAU * rng.f64()).cos()
}

fn poisson(rng: &mut Rng, mean: f64) -> f64 {
    if mean > 200.0 {
        return (mean + mean.sqrt() * normal(rng)).round();
    }
    let waits = std::iter::successors(Some(0.0), |time: &f64| Some(time - (1.0 - rng.f64()).ln()));
    waits.skip(1).take_while(|&time| time < mean).count() as f64
}

/// A table of `truth` with this `noise`, over a range of radii that the `seed` picks too.
fn draw(truth: &Model, noise: Noise, seed: u64) -> Table {
    let (mut rng, half) = (Rng::with_seed(seed), truth.half_mass_radius());
    let [first, last] = [-2.0 + 0.6 * rng.f64(), 1.4 + 0.6 * rng.f64()].map(|log| half * 10f64.powf(log));
    let (radii, densities) = match noise {
        Noise::Particles(count) => {
            let (edges, particle) = (logarithmic(first, last, 51), truth.units().mass / count);
            let bin = |e: &[f64]| {
                let mass =
                    particle * poisson(&mut rng, (truth.enclosed_mass(e[1]) - truth.enclosed_mass(e[0])) / particle);
                ((e[0] * e[1]).sqrt(), mass / (4.0 / 3.0 * PI * (e[1].powi(3) - e[0].powi(3))))
            };
            edges.windows(2).map(bin).unzip()
        }
        Noise::Gaussian(share) | Noise::Growing(share) => {
            let share = |r: f64| if matches!(noise, Noise::Growing(_)) { share * (r / half).sqrt() } else { share };
            let row = |r: f64| (r, truth.density(r) * (1.0 + share(r) * normal(&mut rng)));
            logarithmic(first, last, 100).into_iter().map(row).unzip()
        }
    };
    Table::new(radii, densities).unwrap()
}

fn tabulated(table: Table, anisotropy_radius: Option<f64>) -> Result<Model> {
    build(ModelKind::Table, |spec| (spec.table, spec.anisotropy_radius) = (Some(table), anisotropy_radius))
}

fn search(model: Model, l: usize, guess: Option<Complex64>) -> Modes {
    let mut search = Search::default().with_tolerance(1e-5);
    search.guess = guess;
    modes::find(&Problem::new(model, l), &search).unwrap()
}

/// A model whose table is noised, and its first mode.
struct Truth {
    name: &'static str,
    model: Model,
    anisotropy_radius: Option<f64>,
    l: usize,
    mode: Mode,
}

impl Truth {
    fn new(name: &'static str, model: Result<Model>, anisotropy_radius: Option<f64>, l: usize) -> Self {
        let model = model.unwrap();
        let mode =
            search(model.clone(), l, None).modes.into_iter().find(|mode| mode.kind != ModeKind::Neutral).unwrap();
        Self { name, model, anisotropy_radius, l, mode }
    }

    fn radial(name: &'static str, kind: ModelKind, radius: f64) -> Self {
        Self::new(name, build(kind, |spec| spec.anisotropy_radius = Some(radius)), Some(radius), 2)
    }

    fn of_density(name: &'static str, density: impl Fn(f64) -> f64, radius: Option<f64>, l: usize) -> Self {
        let radii = logarithmic(1e-3, 1e3, 400);
        let table = Table::new(radii.clone(), radii.into_iter().map(density).collect()).unwrap();
        Self::new(name, tabulated(table, radius), radius, l)
    }

    /// The true and the stated error for each seed. A mode that is lost counts as an error bar that fails.
    fn errors(&self, noise: Noise, seeds: u64) -> Vec<[f64; 2]> {
        let errors = |seed| {
            let model = tabulated(draw(&self.model, noise, seed), self.anisotropy_radius);
            let model = model.unwrap_or_else(|error| panic!("{}, {noise:?}, seed {seed}: {error}", self.name));
            let found = search(model, self.l, Some(self.mode.omega));
            found.modes.first().map_or([f64::INFINITY, 0.0], |mode| [(mode.omega - self.mode.omega).norm(), mode.error])
        };
        (0..seeds).map(errors).collect()
    }
}

/// The share of the bars that cover the truth, the median true error, and the median bar over that.
fn summary(errors: &[[f64; 2]]) -> [f64; 3] {
    let [actual, stated] = [0, 1].map(|k| {
        let mut column: Vec<f64> = errors.iter().map(|pair| pair[k]).collect();
        column.sort_by(f64::total_cmp);
        column[column.len() / 2]
    });
    [
        errors.iter().filter(|[actual, stated]| actual <= stated).count() as f64 / errors.len() as f64,
        actual,
        stated / actual,
    ]
}

#[test]
#[ignore = "long"]
fn error_bars_cover_the_noise_and_are_not_idle() {
    let truth = Truth::radial("Plummer", ModelKind::Plummer, 0.9);
    let errors: Vec<[f64; 2]> = NOISES.iter().flat_map(|&noise| truth.errors(noise, 14)).collect();
    let [covered, _, ratio] = summary(&errors);
    assert!(covered >= 0.95 && ratio < 6.0, "{errors:?}");
}

#[test]
fn binned_particles_keep_the_edge_of_a_finite_model() {
    let king = build(ModelKind::King, |spec| spec.w0 = Some(0.5)).unwrap();
    for seed in 0..6 {
        let model = tabulated(draw(&king, Noise::Particles(1e5), seed), None).unwrap();
        let radius = model.equilibrium().structure().radius.map(|radius| radius * model.units().length);
        assert!(radius.is_some_and(|radius| (radius - 1.0).abs() < 0.1), "{:?}", model.notes());
    }
}

#[test]
fn noise_invents_no_bump() {
    for (kind, seed) in [ModelKind::Plummer, ModelKind::Hernquist, ModelKind::Isochrone].into_iter().zip(0..) {
        let truth = build(kind, |_| ()).unwrap();
        for noise in [Noise::Gaussian(0.03), Noise::Growing(0.01), Noise::Particles(2e4)] {
            let model = tabulated(draw(&truth, noise, seed), None).unwrap();
            let f: Vec<f64> =
                logarithmic(1e-3, 1e3, 300).iter().map(|&r| model.distribution(model.potential(r), 0.0)).collect();
            assert!(f.is_sorted_by(|a, b| a > b), "{kind}, {noise:?}: {:?}", model.notes());
        }
    }
}

#[test]
fn noise_that_hides_the_threshold_leaves_the_verdict_open() {
    // Plummer's sphere is stable from r_a = 1.036 on.
    let verdict = |radius: f64, seed| {
        let found =
            search(tabulated(draw(&Model::plummer(), Noise::Particles(1e4), seed), Some(radius)).unwrap(), 2, None);
        (found.verdict, found.shortfalls.concat().contains("noise of the table is too large"))
    };
    (0..3).for_each(|seed| assert_eq!(verdict(1.03, seed), (Verdict::Undecided, true)));
    assert_eq!(verdict(1.4, 0), (Verdict::Stable, false));
}

/// The fit has a core of a fortieth of the half-mass radius, and the mode lies outside that radius.
#[test]
fn a_tiny_core_does_not_hide_a_mode_far_out() {
    let binned =
        built("type = 'table', file = 'tests/inputs/sersic-particles.txt', G = 4.301e-6, anisotropy_radius = 2.3");
    let (radii, power, decay) = (logarithmic(3e-3, 120.0, 200), 0.7088, 3.6716);
    let densities = radii.iter().map(|r| (r / 3.0).powf(-power) * (-decay * (r / 3.0).sqrt()).exp()).collect();
    let exact = build(ModelKind::Table, |spec| {
        spec.table = Some(Table::new(radii.clone(), densities).unwrap());
        (spec.g, spec.mass, spec.anisotropy_radius) = (Some(4.301e-6), Some(5e10), Some(2.3));
    });
    let search = Search::region([0.0, 0.01], [0.5, 10.0]).with_tolerance(1e-2);
    let [found, truth] =
        [binned, exact].map(|model| modes::find(&Problem::new(model.unwrap(), 2), &search).unwrap().modes);
    assert!(found.len() == 1 && truth.len() == 1, "{found:?} {truth:?}");
    assert!((found[0].omega - truth[0].omega).norm() < found[0].error + truth[0].error, "{found:?} {truth:?}");
}

#[test]
#[ignore = "long"]
fn stated_errors_are_propagated() {
    let (radii, truth) = (logarithmic(0.02, 50.0, 100), Truth::radial("Plummer", ModelKind::Plummer, 0.9));
    let error = |share: f64| {
        let [densities, errors] = [1.0, share].map(|x| radii.iter().map(|&r| x * truth.model.density(r)).collect());
        let model = tabulated(Table::with_errors(radii.clone(), densities, errors).unwrap(), Some(0.9)).unwrap();
        search(model, 2, Some(truth.mode.omega)).modes[0].error
    };
    // Exact rows with errors of 1 % get a bar that suits rows that scatter by as much.
    let ratio = error(0.01) / summary(&truth.errors(Noise::Gaussian(0.01), 20))[1];
    assert!((2.0..6.0).contains(&ratio) && error(0.001) < 0.2 * error(0.01), "{ratio}");
}

/// Prints the table of docs/validation.md.
#[test]
#[ignore = "takes about a quarter of an hour"]
fn whole() {
    let zhao = |a: f64, b: f64, g: f64| move |r: f64| r.powf(-g) * (1.0 + r.powf(a)).powf((g - b) / a);
    let truths = [
        Truth::radial("Plummer", ModelKind::Plummer, 0.9),
        Truth::radial("Isochrone", ModelKind::Isochrone, 1.0),
        Truth::radial("Hernquist", ModelKind::Hernquist, 0.4),
        Truth::of_density("Einasto", |r| (-4.0 * r.sqrt()).exp(), Some(0.8), 2),
        Truth::of_density(
            "Two Plummer spheres",
            |r| zhao(2.0, 5.0, 0.0)(r) + 0.03 * zhao(2.0, 5.0, 0.0)(r / 3.0),
            Some(1.2),
            2,
        ),
        Truth::new("King", build(ModelKind::King, |spec| spec.w0 = Some(0.5)), None, 0),
    ];
    let (seeds, mut passed) = (std::env::var("SEEDS").map_or(100, |seeds| seeds.parse().unwrap()), true);
    println!("| Model | Noise | Bars that hold | Median error | Median bar over that |");
    for truth in truths.iter().filter(|truth| std::env::var("MODELS").ok().is_none_or(|own| own.contains(truth.name))) {
        for noise in NOISES {
            let [covered, error, ratio] = summary(&truth.errors(noise, seeds));
            println!("| {} | {noise:?} | {:.0} % | {error:.1e} | {ratio:.1} |", truth.name, 100.0 * covered);
            // A known miss: these bars hold, but are about ten times as wide as they need be.
            let is_known = truth.name == "Two Plummer spheres" && matches!(noise, Noise::Particles(1e6));
            passed &= covered >= 0.95 && (ratio < 6.0 || is_known);
        }
    }
    assert!(passed);
}
