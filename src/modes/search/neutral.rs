//! The translation root of a system with nothing rigid.

use num_complex::Complex64;

use super::Finder;
use super::verify::Located;
use crate::Result;
use crate::geometry::Symmetry;
use crate::modes::candidate::{Candidate, Polished};
use crate::modes::request::Request;
use crate::numerics::linear::Vector;
use crate::response::resolution::setup::Setup;
use crate::response::sum::dispersion::{Part, Track};
use crate::response::translation::deflated::Deflated;
use crate::response::translation::{self, Translation};

const DISPLACED: &str = "this is the translation root, which belongs at 0; the cut in harmonics displaces it";
/// The first guess at how far, over the central frequency, and the steps that improve it. Any small value would do.
const FIRST_DISPLACEMENT: f64 = 0.01;
const STEPS: usize = 3;
/// A root that is displaced along the real axis is looked for this share of its size under it, or within a gap.
const CLEAR_OF_THE_POLES: f64 = 0.1;

impl Finder {
    /// Lists the translation root, if there is one: at 0, or where a pinned cut puts it.
    pub(super) fn list_translation(&mut self, request: &Request) -> Result<()> {
        let (problem, displaced) =
            (self.problem(), self.problem().harmonics.is_some() && !self.problem().moves_steep_cusp());
        let is_wanted = displaced || (request.place(Complex64::ZERO, 0.0).is_some() && !request.translation_is_listed);
        if !problem.has_translation() || !is_wanted {
            return Ok(());
        }
        let setup = Translation::setup(problem);
        if setup.has_displacement_row {
            return self.list_exact_translation(setup);
        }
        let response = Deflated::new(problem, setup)?;
        self.found.failed_translation = self.found.failed_translation.or(response.failure);
        let Some(translation) = response.translation() else { return Ok(()) };
        if displaced {
            return self.list_displaced(&response, translation);
        }
        // A pinned basis too small to hold the translation has no such root, and the counts find what it has instead.
        if response.held().is_some() || !self.counter.planner.problem.is_truncated() {
            let parts =
                setup.has_parts(self.problem()).then(|| response.plain.parts(&translation.vector, Complex64::ZERO));
            self.keep_neutral(setup, translation.vector.clone(), parts.unwrap_or_default());
        }
        Ok(())
    }

    /// A displacement row holds the translation exactly, so no orbits need be summed.
    fn list_exact_translation(&mut self, setup: Setup) -> Result<()> {
        let problem = self.problem();
        if let Some(failure) = translation::inconsistency(problem.model.system()) {
            self.found.failed_translation.get_or_insert(failure);
            return Ok(());
        }
        let parts = translation::exact_parts(problem, setup)?;
        self.keep_neutral(setup, parts.iter().map(|part| &part.vector).sum(), parts);
        Ok(())
    }

    fn keep_neutral(&mut self, setup: Setup, vector: Vector, parts: Vec<Part>) {
        self.found.keep(Polished::new(Candidate::with_vector(Track::Axis, Complex64::ZERO, vector), setup, parts));
    }

    fn list_displaced(&mut self, response: &Deflated, translation: &Translation) -> Result<()> {
        let (problem, vector) = (self.problem(), translation.vector.clone());
        // Near 0 the eigenvalue is linear in ω², and its slope can be had on the imaginary axis.
        let mut square = Complex64::from(FIRST_DISPLACEMENT * problem.model.system().central_frequency()).powi(2);
        for _ in 0..STEPS {
            let omega = Complex64::new(0.0, square.norm().sqrt());
            square = translation.defect * 2.0 * omega / response.plain.derivative(&vector, omega);
        }
        let (size, unit) = (square.norm().sqrt(), problem.model.units().frequency());
        let axis = if problem.symmetry() == Symmetry::Mirror { Track::Axis } else { Track::Plane };
        let (omega, track) = match problem.gaps().into_iter().find(|gap| gap[0] == 0.0) {
            _ if square.re < 0.0 => (Complex64::new(0.0, size), axis),
            Some(gap) => (size.min((1.0 - CLEAR_OF_THE_POLES) * gap[1]).into(), Track::Gap(gap)),
            None => (Complex64::new(size, -CLEAR_OF_THE_POLES * size), Track::Plane),
        };
        match self.locate(&Candidate::with_vector(track, omega, vector), false)? {
            Located::Displaced(root) | Located::Mode(root) => self.keep_displaced(root),
            Located::Nowhere | Located::Translation => self.found.notes.push(format!(
                "the cut in harmonics displaces the translation root to about |ω| = {:.1e}, where it cannot be followed",
                size * unit
            )),
        }
        Ok(())
    }

    /// Lists `root` as the displaced translation, in place of the same root as a count has found it.
    pub(super) fn keep_displaced(&mut self, mut root: Polished) {
        root.displaced = true;
        root.notes.push(DISPLACED.into());
        self.found.roots.retain(|known| !known.same(&root));
        self.found.keep(root);
    }
}
