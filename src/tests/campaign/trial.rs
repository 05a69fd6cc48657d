//! Runs one case at both its tolerances, and finds what is wrong with the answers.

use std::time::Instant;

use num_complex::Complex64;

use super::case::Case;
use super::census::Census;
use crate::model::Units;
use crate::modes::{Mode, ModeKind, Modes, Region, Rejected, Search, Verdict, find};
use crate::study::{Evolution, EvolveOptions, ParticleRoute, evolve};
use crate::{Code, Config, Problem, Result};

/// The census keeps this share of a root's size inside the border of a search, and a root that near may be on either side.
const CLEARANCE: f64 = 0.1;

/// A rough root is this close to its mode, as a share of its size. It is the accuracy of a coarse response.
const SAME_ROOT: f64 = 1e-3;

/// A plain sum has false roots where its grid is too coarse. So one that disagrees is made again, this many times as fine.
const FINER_CENSUS: f64 = 1.7;

/// The particles that check an evolution, and the share of the default span for which they do.
const PARTICLES: (usize, f64) = (40_000, 0.3);

/// How one case went.
#[derive(Default)]
pub struct Trial {
    pub verdicts: Vec<Verdict>,
    /// Whether the loose run gave a verdict and no shortfall, if it was a default search.
    pub is_done: Option<bool>,
    /// Of the runs, those that say that they fell short.
    pub shortfalls: Vec<String>,
    /// For each mode of the loose run, its distance from the tight run's over the larger stated error. That is its own,
    /// unless the tight run fell short.
    pub ratios: Vec<f64>,
    /// The modes of the loose run for which the tight one has a root that it cannot settle, so that their bars go untested.
    pub untested: usize,
    /// Which second route gave a count.
    pub route: &'static str,
    /// If particles followed a kick too, their distance from the matrix method over the sum of both errors.
    pub by_particles: Option<f64>,
    /// A false verdict, a false mode, a missed mode or an error.
    pub faults: Vec<String>,
    /// Of the two runs, and of the checks.
    pub seconds: Vec<f64>,
}

struct Run {
    problem: Problem,
    search: Search,
    found: Modes,
}

impl Trial {
    pub fn new(case: &Case, with_particles: bool) -> Self {
        let mut trial = Self::default();
        if let Err(error) = trial.judge(case).and_then(|()| if with_particles { trial.kick(case) } else { Ok(()) }) {
            trial.faults.push(format!("error: {error}"));
        }
        trial
    }

    fn judge(&mut self, case: &Case) -> Result<()> {
        let mut runs = Vec::new();
        for (file, sizes) in case.files.iter().zip(case.sizes) {
            let (config, start) = (Config::from_path(file)?, Instant::now());
            let (mut problem, mut search) = (config.problem()?, config.search()?);
            // The model was built in its own units, and is only labelled with those of the first run.
            let (Units { mass, length, .. }, first) = (problem.model.units(), case.sizes[0]);
            let units = Units::new(first.g, mass * first.mass / sizes.mass, length * first.length / sizes.length)?;
            problem.model = problem.model.with_units(units);
            for end in search.re.iter_mut().chain(&mut search.im).flatten() {
                *end *= first.frequency() / sizes.frequency();
            }
            let found = find(&problem, &search)?;
            self.seconds.push(start.elapsed().as_secs_f64());
            self.verdicts.push(found.verdict);
            self.shortfalls.extend(found.shortfalls.first().cloned());
            runs.push(Run { problem, search, found });
        }
        let start = Instant::now();
        let Run { search, found, .. } = &runs[0];
        self.is_done =
            search.is_everywhere().then(|| found.shortfalls.is_empty() && found.verdict != Verdict::Undecided);
        if self.verdicts.contains(&Verdict::Stable) && self.verdicts.contains(&Verdict::Unstable) {
            self.faults.push("false verdict: the two runs differ".into());
        }
        self.compare(&runs[0], &runs[1])?;
        let before = self.faults.len();
        self.recount(&runs, 1.0)?;
        if self.faults.len() > before {
            let coarse = self.faults.split_off(before);
            if !self.recount(&runs, FINER_CENSUS)? {
                self.faults.extend(coarse);
            }
        }
        self.seconds.push(start.elapsed().as_secs_f64());
        Ok(())
    }

    /// The response to a kick must be that of displaced particles, which share no code for orbits with it.
    fn kick(&mut self, case: &Case) -> Result<()> {
        let problem = Config::from_path(&case.files[0])?.problem()?;
        let mut usual = EvolveOptions::new(&problem)?;
        // Particles refuse self-gravity at l = 1 round a point mass or a steep cusp, so there the bare responses are compared.
        usual.self_gravity = problem.model.is_disc() || problem.l != 1 || problem.model.system().centre().power() < 1.5;
        let options = EvolveOptions { time: PARTICLES.1 * usual.time, tolerance: 0.01, search: None, ..usual };
        let particles = Some(ParticleRoute::new(PARTICLES.0, 1));
        let (ours, theirs) =
            (evolve(&problem, &options)?, evolve(&problem, &EvolveOptions { particles, tolerance: 0.1, ..options })?);
        let values =
            |own: &Evolution| [&own.overlap[..], own.imaginary.as_ref().map_or(&[], |parts| &parts.overlap)].concat();
        let peak = |own: &Evolution| values(own).iter().fold(0.0, |most, x| x.abs().max(most));
        let miss =
            values(&ours).iter().zip(values(&theirs)).fold(0.0, |most, (a, b)| (a - b).abs().max(most)) / peak(&ours);
        // Each error is a share of the peak of its own run.
        let bar = ours.overlap_error + theirs.overlap_error * peak(&theirs) / peak(&ours);
        let ratio = *self.by_particles.insert(miss / bar);
        self.faults.extend((ratio > 1.0).then(|| format!("particles respond otherwise, by {miss:.1e} of the peak")));
        Ok(())
    }

    /// Each mode of the loose run must be one of the tight run, and no count may miss a mode of the other run.
    fn compare(&mut self, loose: &Run, tight: &Run) -> Result<()> {
        for mode in loose.moving() {
            // In a sequence of slow modes, the nearest may be the twin of another.
            let mut twin = tight.twin(mode).filter(|twin| loose.twin(twin) == Some(mode)).cloned();
            if twin.is_none() {
                let found = find(&tight.problem, &Search::near(mode.omega).with_tolerance(tight.search.tolerance))?;
                let is_near = |root: &Rejected| (root.omega - mode.omega).norm() < SAME_ROOT * mode.omega.norm();
                if found.rejected.iter().any(|root| root.code == Code::Unsettled && is_near(root)) {
                    self.untested += 1;
                    continue;
                }
                twin = Run { problem: tight.problem.clone(), search: tight.search.clone(), found }.twin(mode).cloned();
                twin = twin.filter(|twin| loose.twin(twin) == Some(mode));
            }
            match twin {
                Some(twin) => self.ratios.push(distance(&twin, mode) / mode.error.max(twin.error)),
                None => self.faults.push(format!("false mode: {:.5e} is gone at the tighter tolerance", mode.omega)),
            }
        }
        for (run, other) in [(loose, tight), (tight, loose)] {
            let counted = |mode: &&Mode| {
                let Complex64 { re, im } = mode.omega;
                let within = |x: f64, [low, high]: [f64; 2]| low + mode.error < x && x < high - mode.error;
                let on_a_side = |part: &Region| re == 0.0 && part.re[0] == 0.0;
                run.found.searched.iter().any(|part| (within(re, part.re) || on_a_side(part)) && within(im, part.im))
            };
            for mode in other.moving().filter(counted).filter(|mode| run.twin(mode).is_none()) {
                let fault = if run.found.verdict == Verdict::Stable && mode.omega.im > 0.0 {
                    "false stable"
                } else {
                    "missed mode"
                };
                self.faults.push(format!("{fault}: only one run has {:.5e}", mode.omega));
            }
        }
        Ok(())
    }

    /// The growing modes that each run lists must be those of the second route. Returns whether that gave a count.
    fn recount(&mut self, runs: &[Run], fineness: f64) -> Result<bool> {
        let Run { problem, search, .. } = &runs[1];
        let problem = &Problem { model: problem.model.in_standard_order()?.0, ..problem.clone() };
        let floor = runs.iter().filter_map(|run| run.found.least_growth_rate).fold(0.0, f64::max);
        let unit = problem.model.units().frequency();
        let reach = 10.0 * problem.model.system().fastest_frequency() * unit;
        let [left, right] =
            search.re.map_or([-reach, reach], |[low, high]| [if low == 0.0 { -high } else { low }, high]);
        let [bottom, top] = search.im.unwrap_or([0.0, reach]);
        let bottom = if bottom > 0.0 { bottom } else { floor };
        let [more, less] = [1.0 + CLEARANCE, 1.0 - CLEARANCE];
        let re = [left * if left > 0.0 { more } else { less }, right * less];
        let census = Census::new(problem, Region::new(re, [bottom * more, top * less]).scaled(unit.recip()), fineness)?;
        let Some(roots) = census.roots else { return Ok(false) };
        self.route = if census.by_theorem { "theorem" } else { "plain sum" };
        for run in runs {
            let unit = problem.model.units().frequency();
            let growing = run.moving().filter(|mode| mode.kind == ModeKind::Growing).map(|mode| mode.omega / unit);
            let is_single = |z: Complex64| z.re == 0.0 || problem.reflection().is_some();
            let listed: Vec<Complex64> =
                growing.flat_map(|z| if is_single(z) { vec![z] } else { vec![z, -z.conj()] }).collect();
            let [sure, possible] =
                [-CLEARANCE, CLEARANCE].map(|slack| listed.iter().filter(|&&z| census.holds(z, slack)).count());
            let whole = run.found.unreached.iter().all(|part| part.region.im[0] < 0.0);
            if roots < sure || (census.by_theorem && !listed.is_empty()) {
                self.faults.push(format!("false mode: {listed:.5?} grow, and the second route counts {roots}"));
            } else if roots > possible && whole {
                let fault = if run.found.verdict == Verdict::Stable { "false stable" } else { "missed mode" };
                self.faults.push(format!("{fault}: {listed:.5?} grow, and the second route counts {roots}"));
            }
        }
        Ok(true)
    }
}

impl Run {
    fn moving(&self) -> impl Iterator<Item = &Mode> {
        self.found.modes.iter().filter(|mode| mode.kind != ModeKind::Neutral)
    }

    /// Its nearest mode to `mode`, unless that is clearly another.
    fn twin(&self, mode: &Mode) -> Option<&Mode> {
        let nearest = self.moving().min_by(|a, b| distance(a, mode).total_cmp(&distance(b, mode)))?;
        (distance(nearest, mode) < 0.02 * mode.omega.norm() + 10.0 * (mode.error + nearest.error)).then_some(nearest)
    }
}

/// Either of a mirror pair may be listed.
fn distance(a: &Mode, b: &Mode) -> f64 {
    (a.omega.re.abs() - b.omega.re.abs()).hypot(a.omega.im - b.omega.im)
}
