//! Counts and roughly locates roots on coarse responses. Each count is made twice, on different responses.

use std::sync::Arc;

use num_complex::Complex64;
use roots::{SimpleConvergency, find_root_brent};

use super::Region;
use super::contour::Contour;
use super::newton::Track;
use super::polish::Candidate;
use crate::numerics::linear::{Matrix, Vector, leading, real_eigenpairs};
use crate::response::poles::Poles;
use crate::response::reach::Turn;
use crate::response::setup::{BUDGET, Setup, frequency_unit};
use crate::response::translation::Translation;
use crate::{Error, Problem, Result};

/// How many levels of resolution a count may go through.
pub(super) const LEVELS: usize = 4;

/// A response whose translation root, if it has one, is held at 0.
pub(super) struct Sketch {
    pub poles: Poles,
    pub translation: Option<Translation>,
}

/// What one count found.
#[derive(Default)]
pub(super) struct Tally {
    pub inside: Vec<Candidate>,
    /// Roots so close outside that they may belong inside.
    pub outside: Vec<Candidate>,
    /// Why the count cannot be trusted, if it cannot.
    pub doubt: Option<String>,
}

impl Sketch {
    pub fn new(problem: &Problem, setup: Setup) -> Result<Self> {
        let poles = Poles::build(problem, setup)?;
        Ok(Self { translation: Translation::find(problem, &poles)?, poles })
    }

    fn restored(&self, mut m: Matrix) -> Matrix {
        if let Some(translation) = &self.translation {
            translation.restore(&mut m);
        }
        m
    }

    /// M(ω). On real orbits it is smoothed over the difference in frequency between successive rows of the grid.
    fn matrix(&self, omega: Complex64) -> Matrix {
        let height = if self.poles.is_real() { 0.4 / self.poles.setup.mesh.rows * omega.re.abs() } else { omega.im };
        self.poles.matrix_from_above(omega, height)
    }

    /// ln det[Δ − M], without the translation root and the roots in `known`.
    fn log(&self, omega: Complex64, known: &[Complex64]) -> Complex64 {
        let translation = if self.translation.is_some() { 2.0 * omega.ln() } else { Complex64::ZERO };
        let known: Complex64 = known.iter().map(|root| (omega - root).ln()).sum();
        self.poles.log_determinant(&self.restored(self.matrix(omega))) - translation - known
    }

    /// Whether, in the basis of `smaller`, the two determinants are close over most of `region`.
    ///
    /// The error of a coarse grid can be smooth in ω, and then no count shows it.
    fn agrees_with(&self, smaller: &Self, Region { re, im }: Region) -> bool {
        let close = |&(x, y): &(f64, f64)| {
            let omega = Complex64::new(re[0] + x * (re[1] - re[0]), im[0] + y * (im[1] - im[0]));
            let [own, other] = [self, smaller].map(|sketch| {
                sketch.poles.log_determinant(&leading(&sketch.restored(sketch.matrix(omega)), smaller.poles.size()))
            });
            ((own - other).exp() - 1.0).norm() < 0.2
        };
        // Near 0 the translation makes both determinants small, and their ratio shows the basis, not the grid.
        let slow = self.translation.is_some() && re[1].hypot(im[0]) < 0.3;
        slow || [(0.3, 0.1), (0.9, 0.1), (0.6, 0.8)].iter().filter(|place| close(place)).count() >= 2
    }

    /// The eigenvalues of Δ⁻¹M and their vectors, largest first, where ω² is real.
    pub fn spectrum(&self, omega: Complex64) -> Result<Vec<(f64, Vector)>> {
        let m = self.restored(self.poles.matrix(omega)).map(|z| z.re);
        let pairs = real_eigenpairs(&m, &self.poles.gram.map(|z| z.re)).ok_or_else(|| {
            Error::OutOfReach(
                "the Gram matrix is too ill-conditioned to factorise; use a smaller or another basis".into(),
            )
        })?;
        Ok(pairs.into_iter().map(|(value, vector)| (value, vector.cast())).collect())
    }
}

/// Makes the counts of one search, and keeps the responses that several of them share.
pub(super) struct Surveyor {
    /// The problem in the basis of the counts.
    pub problem: Problem,
    sketches: Vec<Arc<Sketch>>,
}

impl Surveyor {
    /// A few functions of a basis that does not suit the model could miss a mode. So the counts take the solver's own
    /// basis, unless a pinned size is so small that its roots are not those of a converged one.
    pub fn new(problem: &Problem) -> Self {
        let small = problem.size.is_some_and(|size| size <= if problem.misfit() > 1.0 { 40 } else { 14 + problem.l });
        let problem = if small || problem.classical { problem.clone() } else { problem.with_any_basis() };
        Self { problem, sketches: Vec::new() }
    }

    /// The setup on real orbits at one level, for frequencies down to the size `frequency`.
    pub fn setup(&self, level: usize, frequency: f64) -> Setup {
        Setup::new(&self.problem, 1e-3 * 0.01_f64.powi(level as i32), frequency)
    }

    pub fn sketch(&mut self, setup: Setup) -> Result<Arc<Sketch>> {
        if let Some(sketch) = self.sketches.iter().find(|sketch| sketch.poles.setup == setup) {
            return Ok(Arc::clone(sketch));
        }
        self.sketches.retain(|sketch| sketch.poles.setup.bytes(&self.problem) < BUDGET / 20.0);
        let sketch = Arc::new(Sketch::new(&self.problem, setup)?);
        self.sketches.push(Arc::clone(&sketch));
        Ok(sketch)
    }

    fn pair(&mut self, setup: Setup) -> Result<[Arc<Sketch>; 2]> {
        let setup = setup.within(&self.problem, 0.6 * BUDGET);
        Ok([self.sketch(setup)?, self.sketch(setup.reduced(&self.problem))?])
    }

    /// The roots in a rectangle that turned orbits reach. `slowest` is the least |ω| that any such count will meet.
    pub fn turned(&mut self, region: Region, turn: Turn, slowest: f64, level: usize) -> Result<Tally> {
        // Only a corner comes as close to the poles as the margin says.
        let mut setup = self.setup(level, slowest).turned(Turn { margin: (0.25 * turn.margin).sqrt(), ..turn });
        if self.problem.harmonics.is_none() {
            // The series of the tail begins well after the harmonics that resonate with the core.
            setup.harmonics += 3 * (0.999 * region.re[1] / frequency_unit(self.problem.model.equilibrium())) as usize;
        }
        if self.problem.classical {
            setup = setup.classical(&self.problem);
        }
        let [main, second] = self.pair(setup)?;
        self.round(region, [&main, &second], [&[], &[]])
    }

    /// The roots off the imaginary axis in a rectangle of the upper half-plane, on real orbits.
    pub fn overstable(&mut self, region: Region, level: usize) -> Result<Tally> {
        let mut setup = self.setup(level, region.im[0].max(region.re[0]));
        setup.mesh.rows *= 3.5;
        setup.mesh.columns *= 1.2;
        setup.terms = 1;
        let [main, second] = self.pair(setup)?;
        // The roots on the axis are divided out, so that the border can run along it.
        let on_axis = |sketch: &Sketch| -> Result<Vec<Complex64>> {
            if region.re[0] > 0.2 * region.im[1] {
                return Ok(Vec::new());
            }
            let roots = crossings(sketch, Track::Axis, [0.5 * region.im[0], 1.5 * region.im[1]])?;
            Ok(roots.into_iter().map(|root| root.omega).collect())
        };
        let known = [on_axis(&main)?, on_axis(&second)?];
        let mut tally = self.round(region, [&main, &second], [&known[0], &known[1]])?;
        tally.outside.retain(|root| root.omega.im > 0.5 * region.im[0] && root.omega.re > 0.0);
        Ok(tally)
    }

    /// Counts round the border of `region` on both sketches, each without its `known` roots.
    fn round(&self, region: Region, sketches: [&Sketch; 2], known: [&[Complex64]; 2]) -> Result<Tally> {
        let [main, second] = &[0, 1].map(|i| move |omega| sketches[i].log(omega, known[i]));
        let monitor = &self.problem.monitor;
        let contour = Contour::trace(main, region, monitor)?;
        let (count, (recount, jumps)) = (contour.count(), contour.count_of(second));
        let border = contour.zeros_by_the_border(main, 0.04);
        let smooth = jumps.iter().all(|jump| border.iter().any(|zero| (zero - jump).norm() < 0.1 * zero.norm()));
        let settled = count.abs_diff(recount) <= border.len() as u64
            && count >= 0
            && contour.resolved
            && smooth
            && sketches[0].agrees_with(sketches[1], region);
        let inside = if settled || self.problem.classical { contour.zeros(main, monitor)? } else { Vec::new() };
        let doubt = if !settled {
            Some(if count == recount {
                "the determinant there is noise from the grid of orbits".into()
            } else {
                format!("two responses count {count} and {recount} roots there")
            })
        } else {
            (inside.len() as i64 != count).then(|| format!("only {} of {count} roots could be located", inside.len()))
        };
        let is_new = |zero: &Complex64| inside.iter().all(|known| (known - zero).norm() > 1e-5 * zero.norm());
        Ok(Tally {
            outside: border.into_iter().filter(is_new).map(Candidate::anywhere).collect(),
            inside: inside.into_iter().map(Candidate::anywhere).collect(),
            doubt,
        })
    }

    /// The roots on a stretch of the imaginary axis or of a gap, where M is real and the eigenvalues above 1 count them.
    pub fn line(&mut self, track: Track, span: [f64; 2], level: usize) -> Result<Tally> {
        let frequency = if track == Track::Axis { span[0] } else { 1e-2 * 0.1_f64.powi(level as i32) * span[1] };
        let [main, second] = self.pair(self.setup(level, frequency))?;
        let mut tally = Tally { inside: crossings(&main, track, span)?, ..Tally::default() };
        for end in span {
            let (values, others) = (main.spectrum(point(track, end))?, second.spectrum(point(track, end))?);
            let unsure =
                |(a, b): (&(f64, Vector), &(f64, Vector))| a.0 > 0.5 && (a.0 - 1.0).abs() < 2.0 * (a.0 - b.0).abs();
            if let Some((own, _)) = values.iter().zip(&others).find(|&pair| unsure(pair)) {
                tally.doubt = Some("a root is too close to the end of the range to tell on which side it lies".into());
                tally.outside.push(Candidate { omega: point(track, end), track, vector: Some(own.1.clone()) });
            }
        }
        Ok(tally)
    }
}

fn point(track: Track, at: f64) -> Complex64 {
    if track == Track::Axis { Complex64::new(0.0, at) } else { at.into() }
}

/// Where an eigenvalue passes through 1. In a definite response each is monotonic, and the ends tell it all.
fn crossings(sketch: &Sketch, track: Track, [low, high]: [f64; 2]) -> Result<Vec<Candidate>> {
    let steps = if sketch.poles.definite { 1 } else { (2.0 * (high / low).ln()).ceil() as usize + 3 };
    let places: Vec<f64> = (0..=steps).map(|i| (low * (high / low).powf(i as f64 / steps as f64)).min(high)).collect();
    let above = |&at: &f64| Ok(sketch.spectrum(point(track, at))?.iter().filter(|pair| pair.0 > 1.0).count());
    let counts = places.iter().map(above).collect::<Result<Vec<usize>>>()?;
    let mut roots = Vec::new();
    for (ends, counts) in places.windows(2).zip(counts.windows(2)) {
        for index in counts[0].min(counts[1])..counts[0].max(counts[1]) {
            let excess = |log: f64| {
                sketch.spectrum(point(track, log.exp().min(high))).map_or(f64::NAN, |pairs| pairs[index].0 - 1.0)
            };
            let mut convergence = SimpleConvergency { eps: 1e-11, max_iter: 100 };
            let log = find_root_brent(ends[0].ln(), ends[1].ln(), excess, &mut convergence);
            let omega = point(track, log.map_or((ends[0] * ends[1]).sqrt(), |log| log.exp().min(high)));
            roots.push(Candidate { omega, track, vector: Some(sketch.spectrum(omega)?.swap_remove(index).1) });
        }
    }
    Ok(roots)
}
