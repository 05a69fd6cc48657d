//! What each geometry asks of a response and of a search.
//!
//! `response/` and `modes/` read these properties, and never ask which geometry they serve. All is in the solver's units.

mod disc;
mod sphere;
pub(crate) mod truth;

use crate::Problem;
use crate::basis::BasisKind;
use crate::potential::Potential;

/// The choices that depend on the model as well as on its geometry.
pub(crate) trait Policy {
    fn rules(&self) -> &'static Rules;

    /// The family of basis functions, where the user pins none.
    fn basis_kind(&self) -> BasisKind;

    /// The scale that suits a family of this `kind`.
    fn basis_scale(&self, kind: BasisKind) -> f64;

    /// The factor on the number of functions that a Plummer sphere would need.
    fn size_factor(&self) -> f64;

    /// The factor on the rows of orbits that so many functions need.
    fn row_factor(&self, size: usize) -> f64;

    /// Whether the columns of orbits must grow with the rows as a basis is enlarged.
    fn columns_follow_rows(&self) -> bool {
        false
    }

    /// The factor on the rows of a lattice that is filtered.
    fn lattice_rows(&self) -> f64 {
        1.0
    }

    /// The basis that suits a `focus`, if the usual one does not.
    fn stretch(&self, focus: Focus) -> Option<Stretch>;

    /// The factors on the grid of orbits as they are turned.
    fn turning(&self, turn: Turn) -> MeshFactors;

    /// How many times its own size an error of the grid can appear in the estimates of the basis and of the tail.
    fn grid_noise(&self, is_continued: bool) -> f64;

    /// The harmonic beyond which a higher cut gains nothing.
    fn last_useful_harmonic(&self) -> usize {
        usize::MAX
    }

    /// Whether a step in F makes the modes singular, so that their roots may converge as a low power of the size.
    fn has_singular_modes(&self) -> bool {
        false
    }

    /// The radius at which all the live stars end sharply, if gravity can be confined to that.
    fn sharp_edge(&self) -> Option<f64> {
        None
    }

    /// The least ratio by which the changes of a root are taken to shrink as a basis of this `kind` grows by a third,
    /// however well a small one seems to do.
    fn least_ratio(&self, kind: BasisKind) -> f64;

    /// The tolerance that the model can reach or that its data are worth, if that is looser than the usual one.
    fn loosest_tolerance(&self) -> Option<f64> {
        None
    }

    /// Why that tolerance is so loose, if a user would wonder.
    fn tolerance_note(&self) -> Option<&'static str> {
        None
    }

    /// Whether noise in the data moves the frequency of a mode far more than its growth rate, and by more than a weakly
    /// damped mode lies under the axis. The growth rate then gets an error of its own.
    fn has_noisy_frequencies(&self) -> bool {
        false
    }

    /// The default floor on growth.
    fn slowest_growth(&self) -> f64 {
        truth::SLOWEST_GROWTH
    }

    /// What to add to a verdict, about a part of the model that was held rigid.
    fn rigid_mass_note(&self) -> Option<&'static str> {
        None
    }

    /// Where damped modes are looked for by default. `first_band` is where the first band of frequencies ends.
    fn damped_range(&self, first_band: f64) -> DampedRange;

    /// The strongest static wave that lies further out than any basis reaches.
    fn outer_wave(&self) -> Option<OuterWave> {
        None
    }

    /// The potential of the circular orbits that a pattern resonates with, if modes have a pattern speed.
    fn pattern_host(&self) -> Option<&dyn Potential> {
        None
    }
}

/// The choices that are the same for every model of a geometry.
pub(crate) struct Rules {
    /// Whether the grid of orbits must reach further for a slower frequency.
    pub grid_follows_frequency: bool,
    /// Whether the grid must keep pace with the functions even on plain real orbits.
    pub grid_follows_basis: bool,
    /// The factors on the usual mesh of orbits.
    pub mesh: MeshFactors,
    /// The share of all the resonances that are strong enough to be kept as poles.
    pub kept_poles: f64,
    /// The least Im ω/|Re ω| that a plain sum serves, where the orbits cannot be turned.
    pub least_plain_slope: f64,
    /// A growing root whose orbits cannot be turned by this angle is cheaper on real ones.
    pub least_root_angle: f64,
    /// Where resonances pass through ω = 0, they lie as far apart as at this share of the central frequency.
    pub crossing_frequency: f64,
    /// The slopes under which the rows and the columns of a plain sum grow as 1/slope.
    pub crowding_slopes: MeshFactors,
    /// The further factor on the rows of the check of a continued root.
    pub check_rows: f64,
    /// Whether the displacement of the whole system can be a row of the matrix.
    pub allows_displacement_row: bool,
    /// The margin and the greatest angle of a count under the axis that the user did not ask for.
    pub unasked_turn: UnaskedTurn,
    /// Whether waves run to the end of the basis and are reflected there, which makes false roots near the real axis.
    pub reflects_waves: bool,
    /// Whether an unstable model can have an endless sequence of slower modes, so that a default list must end somewhere.
    pub has_endless_modes: bool,
    /// How each level of a count differs from the last.
    pub count_step: CountStep,
    /// The levels that a count above the axis may go through.
    pub upper_levels: usize,
    /// The levels that a count under the axis may go through: if the user asked for it, and if not.
    pub asked_levels: usize,
    pub unasked_levels: usize,
    /// What to tell a user whose error is set by the basis.
    pub basis_remedy: &'static str,
    /// What to tell a user if something rigid holds the centre in place against a displacement.
    pub pinned_centre_note: Option<&'static str>,
}

/// Factors on each resolution.
pub(crate) struct CountStep {
    pub accuracy: f64,
    pub size: f64,
    /// On the lattice of a count along the real axis.
    pub mesh: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct UnaskedTurn {
    pub margin: f64,
    pub angle: f64,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct MeshFactors {
    pub rows: f64,
    pub columns: f64,
}

/// What a basis is wanted for.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Focus {
    /// A mode on the imaginary axis with this growth rate.
    Growth(f64),
    /// A mode off that axis with this |ω|.
    Frequency(f64),
    /// A mode in a gap of the real frequencies.
    Gap,
    /// A count at this level of resolution.
    Count(usize),
}

/// How a basis differs from the usual one.
pub(crate) struct Stretch {
    /// The factor on the number of functions.
    pub size: f64,
    pub scale: Scale,
}

pub(crate) enum Scale {
    /// The usual scale times this. The grid of orbits stays as it is.
    Widened(f64),
    /// This scale. The grid of orbits follows the functions.
    Moved(f64),
}

/// A ray of turned orbits.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Turn {
    /// The angle of the model's nearest singularity, and how far the ray stays from that.
    pub singular: f64,
    pub gap: f64,
    /// The factor on the mesh far from any singularity.
    pub smooth: f64,
    /// The factor on the rows that the nearness of the poles asks for, and that which high harmonics add to any other.
    pub by_margin: f64,
    pub amplified: f64,
    pub is_for_a_root: bool,
}

pub(crate) struct DampedRange {
    pub re: [f64; 2],
    /// The greatest −Im ω.
    pub depth: f64,
}

/// A local wave, whose eigenvalue is about 1/Q.
#[derive(Debug, Clone, Copy)]
pub(crate) struct OuterWave {
    pub eigenvalue: f64,
    pub error: f64,
    pub radius: f64,
    /// Whether it could be a growing mode of the harmonic that is asked about.
    pub may_grow: bool,
}

impl Problem {
    pub(crate) fn policy(&self) -> Box<dyn Policy + '_> {
        match self.disc() {
            Some(disc) => {
                Box::new(disc::DiscPolicy { system: self.model.system(), disc, m: self.l, has_halo: self.has_halo() })
            }
            None => Box::new(sphere::SpherePolicy { system: self.model.system(), l: self.l, rotates: self.rotates() }),
        }
    }

    pub(crate) fn rules(&self) -> &'static Rules {
        self.policy().rules()
    }
}

/// Rounds a scale so that it is readable in the settings.
fn two_digits(scale: f64) -> f64 {
    let place = 10f64.powf(1.0 - scale.log10().floor());
    (scale * place).round() / place
}
