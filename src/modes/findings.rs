//! What a search has found so far, in the solver's units.

use num_complex::Complex64;

use super::Region;
use super::candidate::Polished;
use super::result::ModeKind;
use crate::geometry::mirror_image;
use crate::reason::{FailedTranslation, Obstacle, Rejection};

#[derive(Default)]
pub(super) struct Findings {
    pub roots: Vec<Polished>,
    pub rejected: Vec<(Complex64, Rejection)>,
    pub searched: Vec<Region>,
    /// What was asked for and not searched, and why.
    pub missed: Vec<(Region, Obstacle)>,
    /// Why a guess could not be followed.
    pub unreached_guess: Option<Obstacle>,
    pub failed_translation: Option<FailedTranslation>,
    /// Whether the roots were counted wherever a mode could grow faster than the default search's least rate.
    pub counted_all_growth: bool,
    /// Whether a count has shown growth in a cusp that has no fastest mode.
    pub grows_without_bound: bool,
    /// The kind of mode that a model which fits the data as well could have, where this one has none.
    pub hidden_by_noise: Option<ModeKind>,
    pub notes: Vec<String>,
}

impl Findings {
    /// Adds `root`, unless it is known.
    pub fn keep(&mut self, root: Polished) {
        if !self.roots.iter().any(|known| known.same(&root)) {
            self.roots.push(root);
        }
    }

    /// Whether a root grows beyond its error.
    pub fn has_growth(&self) -> bool {
        self.roots.iter().any(|root| !root.displaced && root.omega.im > root.errors.total())
    }

    /// Adds the findings of the reflected problem, which tell of the left half-plane.
    pub fn add_mirrored(&mut self, left: Self) {
        for root in left.roots {
            self.keep(Polished { omega: mirror_image(root.omega) + 0.0, vector: root.vector.conjugate(), ..root });
        }
        self.rejected.extend(left.rejected.into_iter().map(|(omega, why)| (mirror_image(omega), why)));
        self.searched.extend(left.searched.into_iter().map(Region::mirrored));
        self.missed.extend(left.missed.into_iter().map(|(region, why)| (region.mirrored(), why)));
        self.counted_all_growth &= left.counted_all_growth;
        self.unreached_guess = self.unreached_guess.take().or(left.unreached_guess);
        self.failed_translation = self.failed_translation.or(left.failed_translation);
        let fresh: Vec<String> = left.notes.into_iter().filter(|note| !self.notes.contains(note)).collect();
        self.notes.extend(fresh);
    }
}
