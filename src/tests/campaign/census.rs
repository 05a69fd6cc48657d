//! The second route to the number of growing modes.
//!
//! It is a theorem where one applies. Elsewhere it is a plain sum over many more orbits than a search uses, with no
//! filter and no lattice, in a larger and wider basis, and with a count of its own. A plain sum holds only above a wedge
//! round the real axis, so a mode within that wedge is beyond this check.

use num_complex::Complex64;

use crate::response::Region;
use crate::response::planner::build_for;
use crate::response::resolution::setup::Setup;
use crate::response::translation::Translation;
use crate::{Problem, Result};

/// The least Im ω/|Re ω| that is counted: in an isotropic model that does not rotate, whose modes are weak, and in others. From l = 2 on it
/// grows in proportion to l, to bound the memory.
const WEDGES: [f64; 2] = [0.01, 0.04];
/// Each of these over the wedge is the density of the rows, and of the columns. The sum then errs by about 1e-2 there.
const CROWDING: [f64; 2] = [0.15, 0.04];
/// The frequency of the orbits that drive a resonance through 0, over the central one.
const CROSSING: f64 = 0.15;
/// The resonances of a rotating sphere are taken to lie as far apart as those of so many more l than its first.
const ROTATING_ORDER: usize = 2;
/// The coupled l beyond those that a search would count with, and the factor on the resolution of a live halo.
const MORE_DEGREES: usize = 2;
const FINER_HALO: f64 = 1.2;
/// The factors on the size and on the scale of the basis that a search would count in.
const LARGER: [f64; 2] = [1.6, 1.4];
/// The longest step along the border, as shares of Im ω and of |ω|. The modes of a cool disc lie a tenth of |ω| apart, and
/// two of them beside one step would turn the phase by a whole turn, unseen.
const STEP: [f64; 2] = [0.5, 0.03];
/// The error that merging the poles may add: as a rule, and where the translation makes the determinant small.
const MERGING: [f64; 2] = [1e-3, 1e-6];

/// A part of the upper half-plane, in the solver's units, and the number of roots in it.
pub struct Census {
    pub by_theorem: bool,
    /// `None` if the determinant was too rough to follow.
    pub roots: Option<usize>,
    region: Region,
    wedge: f64,
}

impl Census {
    /// Counts the roots in `region`, less the wedge. A root off the imaginary axis and its mirror image are two.
    ///
    /// `fineness` is a factor on the orbits in each direction.
    pub fn new(problem: &Problem, mut region: Region, fineness: f64) -> Result<Self> {
        let system = problem.model.system();
        let support = system.support();
        let anisotropic = support.is_anisotropic()
            || problem.model.is_disc()
            || (problem.rotates() && problem.l > 0)
            || depends_on_momentum(problem);
        // Antonov (1962) for l > 0, and Doremus, Feix & Baumann (1971) for l = 0.
        let is_plain = !problem.model.is_disc() && support.kink.is_none() && support.central_anisotropy == 0.0;
        if is_plain && is_monotonic(problem) && ((problem.l == 0 && !problem.rotates()) || !anisotropic) {
            return Ok(Self { by_theorem: true, roots: Some(0), region, wedge: 0.0 });
        }
        let order = if problem.rotates() { problem.forced_l() + ROTATING_ORDER } else { problem.l };
        let wedge = WEDGES[usize::from(anisotropic || problem.rotates())] * (0.5 * order as f64).max(1.0);
        if (anisotropic && order > 2) || (problem.model.is_disc() && problem.l > 0) {
            // Some n·Ω pass through 0, where they lie as far apart as the frequencies of the orbits do.
            region.im[0] = region.im[0].max(wedge * CROSSING * system.central_frequency());
        }
        let mut census = Self { by_theorem: false, roots: None, region, wedge };
        if problem.runaway_power().is_some() || region.im[0] >= region.im[1] || region.re[0] >= region.re[1] {
            return Ok(census);
        }
        let mut setup = Setup::new(problem, 1e-3, region.im[0].max(region.re[0]));
        (setup.size, setup.scale) = ((LARGER[0] * setup.size as f64) as usize, LARGER[1] * setup.scale);
        if problem.model.is_disc() {
            // Without a window the end of any basis makes false roots, so this one has a longer window than the search.
            (setup.size, setup.windowed) = (setup.size * 3 / 2, true);
        }
        setup.mesh.rows = CROWDING[0] / census.wedge
            * problem.policy().lattice_rows()
            * problem.policy().row_factor(setup.size).sqrt();
        setup.mesh.columns = (CROWDING[1] / census.wedge).max(1.5);
        setup = setup.finer(fineness);
        (setup.terms, setup.harmonics) = (2, setup.harmonics + 2);
        setup.degrees = Setup::degrees_within(problem, setup.degrees + MORE_DEGREES);
        setup.fineness *= FINER_HALO;
        let border = census.border();
        let half = |problem: &Problem| -> Result<_> {
            let folded: Vec<Complex64> = border.iter().map(|z| Complex64::new(z.re.abs(), z.im)).collect();
            let merging = MERGING[usize::from(problem.has_translation() && !setup.has_displacement_row)];
            let response = build_for(problem, setup.for_all_functions(), &folded, merging.into())?;
            Ok((Translation::find(problem, setup, response.as_ref())?, response))
        };
        let (right, left) = (half(problem)?, problem.reflection().as_ref().map(half).transpose()?);
        let phase = |omega: Complex64| {
            let (translation, response) = left.as_ref().filter(|_| omega.re < 0.0).unwrap_or(&right);
            let (mut m, pivot) = response.with_pivots(&[Complex64::new(omega.re.abs(), omega.im)]).remove(0);
            translation.iter().for_each(|translation| translation.restore(&mut m));
            Complex64::cis((response.log_determinant(&m) + pivot).im * omega.re.signum())
        };
        census.roots = turns(&border, &phase);
        Ok(census)
    }

    /// Whether `omega` is in what was counted, if that were wider by the share `slack` of its size.
    pub fn holds(&self, omega: Complex64, slack: f64) -> bool {
        let Region { re, im } = self.region;
        let (across, up) = (slack * omega.norm(), omega.im * (1.0 + slack));
        (re[0] - across..=re[1] + across).contains(&omega.re)
            && up >= self.floor(omega.re)
            && omega.im - across <= im[1]
    }

    fn floor(&self, re: f64) -> f64 {
        self.region.im[0].max(self.wedge * re.abs())
    }

    /// Points round what is counted, anticlockwise, and closer together than they are to the real axis.
    fn border(&self) -> Vec<Complex64> {
        let top = self.region.im[1];
        let [left, right] = self.region.re.map(|re| re.clamp(-top / self.wedge, top / self.wedge));
        let knee = self.region.im[0] / self.wedge;
        let mut corners: Vec<Complex64> = [left, -knee, knee, right]
            .map(|re| re.clamp(left, right))
            .map(|re| Complex64::new(re, self.floor(re)))
            .into();
        corners.extend([Complex64::new(right, top), Complex64::new(left, top), corners[0]]);
        let mut points = Vec::new();
        for side in corners.windows(2) {
            let next = |z: &Complex64| {
                let (rest, step) = (side[1] - z, (STEP[0] * z.im).min(STEP[1] * z.norm()));
                (rest.norm() > step).then(|| z + rest * (step / rest.norm()))
            };
            points.extend(std::iter::successors(Some(side[0]), next));
        }
        points.push(corners[0]);
        points
    }
}

/// How often `phase` turns along the closed `path`. Each step is halved until the phase changes little in it.
fn turns(path: &[Complex64], phase: &impl Fn(Complex64) -> Complex64) -> Option<usize> {
    type Sample = (Complex64, Complex64);
    fn angle(from: Sample, to: Sample, phase: &impl Fn(Complex64) -> Complex64, halvings: u32) -> Option<f64> {
        let change = (to.1 / from.1).arg();
        if change.abs() < 1.0 {
            return Some(change);
        }
        let middle = 0.5 * (from.0 + to.0);
        let (middle, halvings) = ((middle, phase(middle)), halvings.checked_sub(1)?);
        Some(angle(from, middle, phase, halvings)? + angle(middle, to, phase, halvings)?)
    }
    let samples: Vec<Sample> = path.iter().map(|&z| (z, phase(z))).collect();
    let total: f64 = samples.windows(2).map(|pair| angle(pair[0], pair[1], phase, 12)).sum::<Option<f64>>()?;
    usize::try_from((total / std::f64::consts::TAU).round() as i64).ok()
}

/// Whether F changes with L at the half-mass radius. Michie's does, although its support is that of isotropic stars.
fn depends_on_momentum(problem: &Problem) -> bool {
    let (model, half) = (&problem.model, problem.model.half_mass_radius());
    let momentum = 0.5 * half * (model.potential(1.2 * half) - model.potential(half)).sqrt();
    let [radial, other] = [0.0, momentum].map(|own| model.distribution(model.potential(1.2 * half), own));
    (radial - other).abs() > 1e-9 * radial
}

/// Whether F falls with E on radial orbits, from its values alone.
fn is_monotonic(problem: &Problem) -> bool {
    let (model, half) = (&problem.model, problem.model.half_mass_radius());
    let values: Vec<f64> =
        (-500..=500).map(|i| model.distribution(model.potential(half * 1.015f64.powi(i)), 0.0)).collect();
    values.windows(2).all(|pair| pair[1] <= pair[0] * (1.0 + 1e-6))
}
