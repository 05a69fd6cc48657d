//! The one call by which a study gets a response for some frequencies, solves with it, and learns its errors.
//!
//! All is in the solver's units, and has Re ω ≥ 0.

use num_complex::Complex64;
use rayon::prelude::*;

use super::method::Purpose;
use super::planner::{Orbits, Planner, build_for};
use super::resolution::setup::Setup;
use super::resolution::tuning::RESPONSE_SHARE;
use super::sum::dispersion::Dispersion;
use super::translation::{self, Translation};
use super::{Discretisation, Region};
use crate::model::doubts::Wanted;
use crate::numerics::analytic;
use crate::numerics::linear::{Factors, Matrix, Vector};
use crate::refinement::{Goal, Latest, refine};
use crate::{Error, Problem, Result};

// These were set by trial on the bundled maps. They decide the cost, and each sheet measures its own error.
/// The accuracy that a grid is sized for where the basis does not converge.
const ROUGH: f64 = 1e-4;
/// The share of the accuracy that merging and interpolation may take.
const MERGING: f64 = 0.1;
/// The factor on the mesh of a sheet that shows noise, and the most grids that are tried.
const FINER: f64 = 1.4;
const MOST_GRIDS: usize = 3;
/// The least frequency that a grid is sized for: this share of the extent, within a range of central frequencies.
const SLOWEST_SHARE: f64 = 0.02;
const SLOWEST_RANGE: [f64; 2] = [1e-4, 0.01];
/// The most that this frequency may be where there is a gap.
const GAP_NEARNESS: f64 = 2e-3;
/// The memory of a first try. A map works on a sheet, its check and the real axis at once.
const SHEET_SHARE: f64 = 0.3 * RESPONSE_SHARE;
/// On real orbits χ converges slowly with the basis, so they get this many times the functions.
const MORE_FUNCTIONS: f64 = 1.35;
/// The error of χ is this many times its largest change on a coarser response, within this many points to each side.
const SAFETY: f64 = 3.0;
const NEIGHBOURS: usize = 2;

/// The coefficients of a perturbing potential in the basis of a response, turned by an angle.
pub(crate) type Forcing<'a> = dyn Fn(&Discretisation, f64) -> Result<Vector> + 'a;

/// One such vector for all the frequencies of a sheet, or one for each.
pub(crate) type Forcings<'a> = dyn Fn(&Discretisation, f64) -> Result<Vec<Vector>> + 'a;

/// A response that serves some frequencies to an accuracy. Its orbits are traced when it is asked for values.
#[derive(Clone)]
pub(crate) struct Sheet {
    planner: Planner,
    setup: Setup,
    omegas: Vec<Complex64>,
    accuracy: f64,
    /// The relative error that merging and interpolation may add.
    tolerance: f64,
}

/// det[Δ − M]/det Δ at one frequency.
#[derive(Clone, Copy)]
pub(crate) struct Determinant {
    pub value: Complex64,
    /// Its change on a coarser grid, over its own size or, near a root, over the usual size.
    pub error: f64,
}

/// The answer of the stars to a forcing at one frequency.
pub(crate) struct Answer {
    /// χ, which is NaN where Δ − M is singular.
    pub chi: Complex64,
    /// χ without self-gravity.
    pub bare: Complex64,
    /// The errors of those two.
    pub error: f64,
    pub bare_error: f64,
    pub determinant: Complex64,
}

/// The answer of the stars to a forcing, in the basis. In a rotating sphere it is that of the lowest l.
pub(crate) struct Coefficients {
    pub used: Discretisation,
    /// Δb.
    pub image: Vec<f64>,
    /// At each frequency, those of δΦ and of δρ. The two differ where a live halo adds to the potential of a disc.
    pub values: Vec<[Vector; 2]>,
}

impl Sheet {
    /// A response on these `orbits` for the frequencies `omegas`, to a relative `accuracy`.
    pub fn new(planner: &Planner, orbits: &Orbits, omegas: Vec<Complex64>, accuracy: f64) -> Self {
        let (problem, region) = (&planner.problem, Region::hull(omegas.iter().copied()));
        let central = problem.model.system().central_frequency();
        let extent = region.re[1].max(region.im[1]).max(-region.im[0]);
        let least = (SLOWEST_SHARE * extent).clamp(SLOWEST_RANGE[0] * central, SLOWEST_RANGE[1] * central);
        let slowest = region.distance(Complex64::ZERO).max(least);
        let slowest = if problem.gaps().is_empty() { slowest } else { slowest.min(GAP_NEARNESS * central) };
        // A basis that does not converge cancels many digits, and gets the room of the check too.
        let (accuracy, room) = if orbits.converges() { (accuracy, 1.0) } else { (accuracy.max(ROUGH), 2.0) };
        let first_try = Setup::new(problem, accuracy, slowest).with_whole_tail(problem);
        let room = room * problem.memory().share(SHEET_SHARE);
        let setup = planner.fitted(first_try, orbits, Purpose::Region).within(problem, room);
        // A filtered sum is analytic only to the error of its filter.
        let floor = setup.filtering.map_or(0.0, |filtering| (-filtering.sharpness).exp());
        Self { planner: planner.clone(), setup, omegas, accuracy, tolerance: floor.max(MERGING * accuracy.min(ROUGH)) }
    }

    pub fn describe(&self) -> Discretisation {
        self.setup.describe(&self.planner.problem)
    }

    /// The determinant at each frequency. The grid is refined until no error is over `tolerance`, as far as that goes.
    pub fn determinants(&mut self, tolerance: f64) -> Result<Vec<Determinant>> {
        let (problem, size) = (&self.planner.problem, self.setup.size);
        let attempt = |&setup: &Setup| {
            let values = self.values(setup, self.tolerance)?;
            // Only the same basis has the same determinant.
            let others = self.values(Setup { size, ..self.planner.reduced(setup) }, self.tolerance.max(3.0 * ROUGH))?;
            let usual = median(values.iter().step_by(1 + values.len() / 500).map(|value| value.norm_sqr()));
            let compared = |(value, other): (Complex64, Complex64)| Determinant {
                value,
                error: ((value - other).norm_sqr() / value.norm_sqr().max(usual)).sqrt(),
            };
            let points: Vec<Determinant> = values.into_iter().zip(others).map(compared).collect();
            let error = points.iter().map(|point| point.error.abs()).max_by(f64::total_cmp).unwrap_or(0.0);
            Ok(Latest { value: (points, setup), error })
        };
        // A plain sum is already as fine as will fit.
        let fits = |next: &Setup| next.is_continued() && next.bytes(problem) < problem.memory().share(RESPONSE_SHARE);
        let finer = |setup: Setup, _: &_, _| Ok(Some(setup.finer(FINER)).filter(fits));
        let (points, setup) = refine(self.setup, Goal { tolerance, rounds: MOST_GRIDS }, attempt, finer)?.value;
        self.setup = setup;
        Ok(points)
    }

    /// The determinant at other `omegas` nearby, with no errors.
    pub fn determinants_at(&self, omegas: &[Complex64]) -> Result<Vec<Complex64>> {
        Self { omegas: omegas.into(), ..self.clone() }.values(self.setup, self.tolerance)
    }

    /// Takes the functions that an answer to a forcing needs.
    pub fn for_forcing(mut self) -> Self {
        if self.setup.is_real() && self.planner.problem.size.is_none() {
            self.setup.size = (self.setup.size as f64 * MORE_FUNCTIONS) as usize;
        }
        self
    }

    /// Takes so many coupled l, unless the problem pins them.
    pub fn with_degrees(mut self, degrees: usize) -> Self {
        self.setup.degrees = Setup::degrees_within(&self.planner.problem, degrees);
        self
    }

    /// The answer to a `forcing` at each frequency. The frequencies must be in order along a line.
    pub fn solve(&self, forcing: &Forcing) -> Result<Vec<Answer>> {
        self.solve_each(&|used, angle| Ok(vec![forcing(used, angle)?]), NEIGHBOURS)
    }

    /// The answer at each frequency to its own `forcing`. Each error takes in those of so many `neighbours` on each side.
    pub fn solve_each(&self, forcing: &Forcings, neighbours: usize) -> Result<Vec<Answer>> {
        let problem = &self.planner.problem;
        let check = Setup { terms: self.setup.terms - 1, ..self.planner.reduced(self.setup) };
        let (mut answers, second) =
            (self.answers(problem, self.setup, forcing)?, self.answers(problem, check, forcing)?);
        let changes = |others: &[Answer]| {
            others.iter().zip(&second).flat_map(|(a, b)| [(a.chi - b.chi).norm(), (a.bare - b.bare).norm()]).collect()
        };
        let differences: Vec<f64> = changes(&answers);
        let by_data = problem
            .data_errors(Wanted::All(self.accuracy), |variant| Ok(changes(&self.answers(variant, check, forcing)?)))?;
        let error = |at: usize| {
            // Two responses can agree at one point by chance, so its neighbours count too.
            let nearby = differences
                .iter()
                .skip(at - 2 * neighbours.min(at / 2))
                .take(2 * (neighbours + neighbours.min(at / 2)) + 1);
            let largest =
                if differences[at].is_nan() { f64::NAN } else { nearby.step_by(2).copied().fold(0.0, f64::max) };
            SAFETY * largest + by_data.get(at).unwrap_or(&0.0)
        };
        for (i, answer) in answers.iter_mut().enumerate() {
            (answer.error, answer.bare_error) = (error(2 * i), error(2 * i + 1));
        }
        Ok(answers)
    }

    /// The coefficients of what the stars add to a `forcing` at each frequency, on this response or on its check.
    pub fn coefficients(&self, forcing: &Forcing, self_gravity: bool, is_check: bool) -> Result<Coefficients> {
        let problem = &self.planner.problem;
        let setup = if is_check { self.planner.reduced(self.setup) } else { self.setup };
        let (used, built) = (setup.describe(problem), Built::new(problem, setup, &self.omegas, self.tolerance)?);
        let (gram, rigid) = (built.response.gram(), problem.uncoupled());
        let b = forcing(&used, 0.0)?.resize_vertically(gram.nrows(), Complex64::ZERO);
        let disc =
            problem.has_halo().then(|| build_for(&rigid, setup, &self.omegas, self.tolerance.into())).transpose()?;
        let (plain, singular) = (Factors::new(gram.clone()), || Error::OutOfReach("the response is not finite".into()));
        let each = |&omega: &Complex64| {
            problem.monitor.check()?;
            let (factors, m) = built.factors(omega);
            let whole = if self_gravity { &factors } else { &plain }.solve(&(m * &b)).ok_or_else(singular)?;
            let own =
                disc.as_ref().map_or(Some(whole.clone()), |disc| plain.solve(&(disc.matrix(omega) * (&whole + &b))));
            Ok([whole, own.ok_or_else(singular)?].map(|all| all.rows(0, setup.size).into_owned()))
        };
        let values = self.omegas.par_iter().map(each).collect::<Result<_>>()?;
        Ok(Coefficients { image: (gram * b).iter().take(setup.size).map(|own| own.re).collect(), used, values })
    }

    fn values(&self, setup: Setup, tolerance: f64) -> Result<Vec<Complex64>> {
        let problem = &self.planner.problem;
        let built = Built::new(problem, setup, &self.omegas, tolerance)?;
        let exact = |omega: Complex64| problem.monitor.check().map(|()| built.determinant(&built.factors(omega).0));
        analytic::values(&self.omegas, tolerance, exact)
    }

    /// The answers of one response, with no errors yet.
    fn answers(&self, problem: &Problem, setup: Setup, forcing: &Forcings) -> Result<Vec<Answer>> {
        let turns_basis = self.planner.method().is_ok_and(|method| method.deforms_basis());
        let all = forcing(&setup.describe(problem), if turns_basis { setup.deformation.amount } else { 0.0 })?;
        let built = Built::new(problem, setup, &self.omegas, self.tolerance)?;
        let answer = |(index, &omega): (usize, &Complex64)| {
            problem.monitor.check()?;
            // In a rotating sphere a forcing may leave out the higher l.
            let b = all[index % all.len()].clone().resize_vertically(built.response.gram().nrows(), Complex64::ZERO);
            let image = built.response.gram() * &b;
            let (factors, m) = built.factors(omega);
            // A steady dipole drags the whole system along, without bound.
            let is_dragged = problem.has_translation() && omega == Complex64::ZERO;
            let response = factors.solve(&(&m * &b)).filter(|_| !is_dragged);
            let chi =
                |response: Vector| built.response.displaced_susceptibility(&b, omega).unwrap_or(image.dot(&response));
            Ok(Answer {
                chi: response.map_or(f64::NAN.into(), chi),
                bare: b.dot(&(m * &b)),
                error: 0.0,
                bare_error: 0.0,
                determinant: built.determinant(&factors),
            })
        };
        self.omegas.par_iter().enumerate().map(answer).collect()
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// A response that is ready for its frequencies.
struct Built {
    response: Box<dyn Dispersion>,
    translation: Option<Translation>,
    gram_log: Complex64,
}

impl Built {
    fn new(problem: &Problem, setup: Setup, omegas: &[Complex64], tolerance: f64) -> Result<Self> {
        let response = build_for(problem, setup, omegas, tolerance.into())?;
        // A pinned cut displaces the translation root, and a map shows where to.
        let found =
            if problem.harmonics.is_none() { Translation::find(problem, setup, response.as_ref())? } else { None };
        let is_held = |found: &Translation| translation::failure(problem.model.system(), found.defect.norm()).is_none();
        Ok(Self {
            translation: found.filter(is_held),
            gram_log: Factors::new(response.gram().clone()).log_determinant(),
            response,
        })
    }

    /// The factors of Δ − M(ω), and M(ω).
    fn factors(&self, omega: Complex64) -> (Factors, Matrix) {
        let mut m = self.response.matrix(omega);
        if let Some(translation) = &self.translation {
            translation.restore(&mut m);
        }
        (Factors::new(self.response.gram() - &m), m)
    }

    fn determinant(&self, factors: &Factors) -> Complex64 {
        (factors.log_determinant() - self.gram_log).exp()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;
    use crate::response::sum::poles::Poles;

    #[test]
    fn merging_and_interpolation_keep_the_determinant_of_the_plain_sum() {
        let (problem, region) = (Problem::new(Model::isochrone(), 0), Region::new([0.12, 0.9], [-0.24, 0.1]));
        let planner = Planner::new(&problem);
        let orbits = planner.orbits(region, Purpose::Region).unwrap();
        let sheet = Sheet::new(&planner, &orbits, region.lattice(200, 0.0), 1e-6);
        let poles = Poles::build(&problem, sheet.setup).unwrap();
        let gram = poles.log_determinant(&Matrix::zeros(poles.size(), poles.size()));
        for (&omega, value) in sheet.omegas.iter().zip(sheet.values(sheet.setup, sheet.tolerance).unwrap()).step_by(131)
        {
            let exact = (poles.log_determinant(&poles.matrix(omega)) - gram).exp();
            assert!((value - exact).norm() < 1e-6 * exact.norm().max(0.01), "{omega}");
        }
    }
}
