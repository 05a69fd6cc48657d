//! What a search has found so far, in the solver's units.

use num_complex::Complex64;

use crate::geometry::mirror_image;
use crate::modes::Region;
use crate::modes::candidate::{Candidate, Polished};
use crate::modes::request::Request;
use crate::modes::result::ModeKind;
use crate::modes::tuning::{NEIGHBOURLY, SAME_CANDIDATE};
use crate::policy::truth::NEXT_MISPLACEMENT;
use crate::reason::{FailedTranslation, Limit, Obstacle, Rejection};

#[derive(Default)]
pub(in crate::modes) struct Findings {
    pub roots: Vec<Polished>,
    pub rejected: Vec<(Complex64, Rejection)>,
    pub searched: Vec<Region>,
    /// What was asked for and not searched, and why.
    pub missed: Vec<(Region, Obstacle)>,
    /// Why a guess could not be followed.
    pub unreached_guess: Option<Obstacle>,
    pub failed_translation: Option<FailedTranslation>,
    /// The rate above which the roots were counted wherever a mode could grow.
    pub counted_down_to: Option<f64>,
    /// The rate at which a list of endless modes was ended.
    pub list_end: Option<f64>,
    /// The rate under which the static response suggests a mode that has not been found.
    pub slower_hint: Option<f64>,
    /// The limit that ended the search before it was done.
    pub cut_short: Option<Limit>,
    /// Whether a count has shown growth in a cusp that has no fastest mode.
    pub grows_without_bound: bool,
    /// The kind of mode that a model which fits the data as well could have, where this one has none.
    pub hidden_by_noise: Option<ModeKind>,
    pub notes: Vec<String>,
}

impl Findings {
    /// Adds `root`. If it is known, it takes the place of an estimate that is far rougher.
    pub fn keep(&mut self, root: Polished) {
        match self.roots.iter_mut().find(|known| known.same(&root)) {
            None => self.roots.push(root),
            Some(known) if known.notes.is_empty() && 2.0 * root.error() < known.error() => *known = root,
            Some(_) => {}
        }
    }

    /// The root that a neighbouring count has already found where `candidate` is.
    pub fn known(&self, candidate: &Candidate) -> Option<&Polished> {
        let is_near = |omega: Complex64| (omega - candidate.omega).norm() < SAME_CANDIDATE * candidate.omega.norm();
        self.roots.iter().find(|root| is_near(root.omega) || is_near(root.origin))
    }

    /// The nearest growing mode to `candidate`, if that is near enough to be of the same sequence.
    pub fn neighbour(&self, candidate: &Candidate) -> Option<&Polished> {
        let distance = |root: &Polished| (root.omega - candidate.omega).norm() / candidate.omega.norm();
        let is_alike = |root: &&Polished| root.track == candidate.track && root.grows() && distance(root) < NEIGHBOURLY;
        self.roots.iter().filter(is_alike).min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// The growth rate of the slowest mode above the rate `bottom`, and by how much the count that found it could have
    /// misplaced the next mode of its sequence.
    pub fn last_above(&self, bottom: f64) -> Option<[f64; 2]> {
        let listed = self.roots.iter().filter(|root| root.grows() && root.omega.im > bottom);
        let last = listed.min_by(|a, b| a.omega.im.total_cmp(&b.omega.im))?;
        Some([last.omega.im, NEXT_MISPLACEMENT * (last.omega - last.origin).norm()])
    }

    /// Notes that a second root was counted, and led to `other`, which cannot be told from one that is known.
    pub fn mark_as_double(&mut self, other: &Polished) {
        for root in self.roots.iter_mut().filter(|root| root.same(other)) {
            root.errors.grid += (other.omega - root.omega).norm();
            root.notes.push("a double root, or two roots closer than the error".into());
        }
    }

    /// Whether a root grows beyond its error.
    pub fn has_growth(&self) -> bool {
        self.roots.iter().any(Polished::grows)
    }

    /// Whether the roots were counted wherever a mode could grow faster than the floor of `request`.
    pub fn has_counted_all_growth(&self, request: &Request) -> bool {
        self.counted_down_to.is_some_and(|rate| rate <= request.wish.floor)
    }

    /// Adds the findings of the reflected problem, which tell of the left half-plane.
    pub fn add_mirrored(&mut self, left: Self) {
        for root in left.roots {
            self.keep(Polished { omega: mirror_image(root.omega) + 0.0, vector: root.vector.conjugate(), ..root });
        }
        self.rejected.extend(left.rejected.into_iter().map(|(omega, why)| (mirror_image(omega), why)));
        self.searched.extend(left.searched.into_iter().map(Region::mirrored));
        self.missed.extend(left.missed.into_iter().map(|(region, why)| (region.mirrored(), why)));
        self.counted_down_to = self.counted_down_to.zip(left.counted_down_to).map(|(right, left)| right.max(left));
        self.cut_short = self.cut_short.or(left.cut_short);
        self.unreached_guess = self.unreached_guess.take().or(left.unreached_guess);
        self.failed_translation = self.failed_translation.or(left.failed_translation);
        let fresh: Vec<String> = left.notes.into_iter().filter(|note| !self.notes.contains(note)).collect();
        self.notes.extend(fresh);
    }
}
