//! The policy of razor-thin discs. The numbers were set by trial on the Mestel, isochrone and exponential discs.

use super::truth::{GRID_NOISE, SHEARED_WAVE, SLOWEST_GROWTH, SLOWEST_NOISY_GROWTH};
use super::{
    CountStep, DampedRange, Focus, MeshFactors, OuterWave, Policy, Rules, Scale, Stretch, Turn, UnaskedTurn, two_digits,
};
use crate::basis::BasisKind;
use crate::model::System;
use crate::model::disc::{Disc, LOCAL_ERROR, Span};
use crate::numerics::sequence::{FAST_RATIO, HARMONIC_RATIO};
use crate::potential::Potential;

/// The functions grow in proportion to the waves that they must hold, over this many, from the least factor on.
const USUAL_WAVES: f64 = 8.5;
const LEAST_FACTOR: f64 = 1.3;
/// The first try for a root stops at this factor, as its refinement finds the rest. A count has no such limit.
const FIRST_TRY_FACTOR: f64 = 2.6;
/// Each level of a count spans radii that reach this many times further.
const COUNT_REACH: f64 = 2.5;
/// The rows are rings, and follow every wave. So they grow in proportion to the functions beyond this many.
const RING_SIZE: f64 = 26.0;
/// At m = 0 the modes are rings too, and their eigenvalues lie so close together that the rows must be this much denser from the start.
const LEAST_RING_ROWS: f64 = 2.0;
/// Neighbouring rings differ in frequency as m, so the rows of a lattice grow as m over this, from the least factor on.
const LATTICE_ARMS: f64 = 2.0;
const LEAST_LATTICE_ROWS: f64 = 1.2;
/// The factor on the turned rows of a tapered disc. It grows as the ray nears the poles of the taper.
const TAPER_ROWS: f64 = 1.1;
/// The share of the rows that turned orbits need: for a root round a core, and otherwise.
const CORE_ROOT_ROWS: f64 = 0.68;
const TURNED_ROWS: f64 = 0.8;
/// The grid hides no error of the basis in a plain sum. Nor does it in a cusp, where its check changes the angle.
const PLAIN_NOISE: f64 = 0.5;
/// Beyond this, the harmonics of a step at L = 0 vary too fast to be interpolated.
const STEP_CUT: usize = 100;
/// By convention, damped modes are looked for from where the outer Lindblad resonance is this many times beyond the
/// lively zone, and down to this share of κ.
const DAMPED_REACH: f64 = 2.5;
const DAMPED_DEPTH: f64 = 0.08;

/// Rows that scatter by more than this share are noisy. The errors of their modes are then far over the next number.
const NOISY: f64 = 1e-3;
/// The default tolerance: for noisy rows, and for an F that is no formula, whose tail of harmonics cannot be summed.
const NOISY_TOLERANCE: f64 = 1e-2;
const REAL_ORBIT_TOLERANCE: f64 = 1e-4;
/// With a live halo the sum over l converges as a power, and the halo is only in a monopole.
const HALO_TOLERANCE: f64 = 1e-3;
/// The far stars of an anisotropic halo still move a root by about that beyond its 500th harmonic, and the l of one that spins do beyond l = 20.
const SLOW_HALO_TOLERANCE: f64 = 3e-3;

const RULES: Rules = Rules {
    grid_follows_frequency: false,
    grid_follows_basis: true,
    mesh: MeshFactors { rows: 1.0, columns: 1.0 },
    // Most orbits are nearly circular, and have few harmonics.
    kept_poles: 0.45,
    // The frequencies of a cool disc vary along its rows alone, so a plain sum reaches close to the axis.
    least_plain_slope: 0.14,
    // Beside the end of a band, at high m, a smaller angle needs more orbits than the filter does.
    least_root_angle: 0.25,
    // Ω − κ/2 is near 0 all through a core.
    crossing_frequency: 0.15,
    crowding_slopes: MeshFactors { rows: 0.7, columns: 0.25 },
    // The rows make nearly all the error, and the other angle of a check can gain as much as a seventh more of them would.
    check_rows: 0.86,
    allows_displacement_row: false,
    // Close to the poles lie the false roots of the end of the basis.
    unasked_turn: UnaskedTurn { margin: 0.2, angle: 0.5 },
    reflects_waves: true,
    has_endless_modes: true,
    count_step: CountStep { accuracy: 0.1, size: 1.1, mesh: 1.0 },
    upper_levels: 5,
    asked_levels: 3,
    unasked_levels: 2,
    basis_remedy: "loosen `search.tolerance`, or smooth the disc with `softening` or a taper",
    pinned_centre_note: Some(
        "the rigid mass is held in place, although in a real galaxy it would move, which can change the modes at m = 1",
    ),
};

pub(super) struct DiscPolicy<'a> {
    pub system: &'a System,
    /// The first live disc, for what they all share.
    pub disc: &'a Disc,
    pub m: usize,
    /// Whether a live halo answers the disc.
    pub has_halo: bool,
}

/// The cooler a disc is, the shorter are the waves that it responds to.
fn wave_factor(span: Span) -> f64 {
    (span.waves / USUAL_WAVES).max(LEAST_FACTOR)
}

impl DiscPolicy<'_> {
    /// Each thickness has functions of its own.
    fn layers(&self) -> f64 {
        self.system.layers().len() as f64
    }

    /// The relative scatter of the noisiest column of any table.
    fn noise(&self) -> f64 {
        self.system.doubts.variants.iter().filter_map(|variant| variant.scatter).fold(0.0, f64::max)
    }

    fn has_slow_halo(&self) -> bool {
        self.has_halo && self.system.halo.as_ref().is_some_and(|halo| halo.rotates() || halo.support().is_anisotropic())
    }

    fn has_step(&self) -> bool {
        self.system.discs().any(|disc| disc.step_radius().is_some())
    }

    fn scale_of(&self, span: Span) -> f64 {
        two_digits(span.scale).max(self.disc.softening)
    }
}

impl Policy for DiscPolicy<'_> {
    fn rules(&self) -> &'static Rules {
        &RULES
    }

    fn basis_kind(&self) -> BasisKind {
        BasisKind::CluttonBrock
    }

    fn basis_scale(&self, _: BasisKind) -> f64 {
        self.scale_of(self.disc.outline.span())
    }

    fn size_factor(&self) -> f64 {
        wave_factor(self.disc.outline.span()).min(FIRST_TRY_FACTOR) * self.layers()
    }

    fn row_factor(&self, size: usize) -> f64 {
        (size as f64 / self.layers() / RING_SIZE).max(if self.m == 0 { LEAST_RING_ROWS } else { 1.0 })
    }

    fn columns_follow_rows(&self) -> bool {
        self.disc.core.is_some()
    }

    fn lattice_rows(&self) -> f64 {
        (self.m as f64 / LATTICE_ARMS).max(LEAST_LATTICE_ROWS)
    }

    /// The slower a mode turns, the further out its resonances lie.
    fn stretch(&self, focus: Focus) -> Option<Stretch> {
        let (frequency, reach, most) = match focus {
            Focus::Growth(_) | Focus::Gap => return None,
            Focus::Frequency(frequency) => (frequency, f64::INFINITY, FIRST_TRY_FACTOR),
            Focus::Count(0) => (0.0, 1.0, f64::INFINITY),
            Focus::Count(level) => {
                let resolved = wave_factor(self.disc.outline.span());
                (0.0, COUNT_REACH.powi(level as i32), resolved.max(FIRST_TRY_FACTOR))
            }
        };
        let span = self.disc.outline.span_of_mode(self.m, frequency, reach);
        Some(Stretch {
            size: wave_factor(span).min(most) * self.layers() / self.size_factor(),
            scale: Scale::Moved(self.scale_of(span)),
        })
    }

    /// The singularities of a disc lie in L alone, and its rows already crowd round them as the real axis needs.
    fn turning(&self, turn: Turn) -> MeshFactors {
        let is_tapered = self.system.discs().any(|disc| !disc.stars.shaping.tapers.is_empty());
        let taper = if is_tapered { TAPER_ROWS * turn.singular } else { 0.0 };
        let rows = turn.by_margin.max(turn.smooth.max(taper / turn.gap) * turn.amplified);
        let share = if turn.is_for_a_root && self.disc.core.is_some() { CORE_ROOT_ROWS } else { TURNED_ROWS };
        MeshFactors { rows: rows * share, columns: turn.smooth }
    }

    fn grid_noise(&self, is_continued: bool) -> f64 {
        if is_continued && self.disc.core.is_some() { GRID_NOISE } else { PLAIN_NOISE }
    }

    fn last_useful_harmonic(&self) -> usize {
        if self.has_step() { STEP_CUT } else { usize::MAX }
    }

    fn has_singular_modes(&self) -> bool {
        self.disc.outline.ends_sharply || self.has_step()
    }

    fn sharp_edge(&self) -> Option<f64> {
        let is_plain = |disc: &Disc| disc.softening == 0.0 && disc.thickness == 0.0;
        let last = |edge: f64, disc: &Disc| Some(disc.truncation.filter(|_| is_plain(disc))?.max(edge));
        self.system.discs().try_fold(0.0, last).filter(|_| self.disc.outline.ends_sharply && !self.has_halo)
    }

    fn least_ratio(&self, _: BasisKind) -> f64 {
        if self.disc.outline.ends_sharply { HARMONIC_RATIO } else { FAST_RATIO }
    }

    fn loosest_tolerance(&self) -> Option<f64> {
        match () {
            () if self.has_noisy_frequencies() => Some(NOISY_TOLERANCE),
            () if self.has_slow_halo() => Some(SLOW_HALO_TOLERANCE),
            () if self.has_halo => Some(HALO_TOLERANCE),
            () if self.system.is_analytic() || self.system.is_from_data() => None,
            () => Some(REAL_ORBIT_TOLERANCE),
        }
    }

    fn tolerance_note(&self) -> Option<&'static str> {
        (self.has_halo && !self.has_noisy_frequencies())
            .then_some("the sums over the l and the harmonics of a live halo converge only as powers")
    }

    fn has_noisy_frequencies(&self) -> bool {
        self.noise() > NOISY
    }

    fn slowest_growth(&self) -> f64 {
        two_digits(self.noise().clamp(SLOWEST_GROWTH, SLOWEST_NOISY_GROWTH))
    }

    fn rigid_mass_note(&self) -> Option<&'static str> {
        let has_halo = self.system.components().iter().any(|part| part.active < 1.0) || self.system.is_from_data();
        (has_halo && self.m == 2 && !self.has_halo)
            .then_some("the halo is rigid here; a live one would make a bar grow faster, by a factor of 2 in models of the Milky Way")
    }

    /// It is wherever the lively zone holds their resonances.
    fn damped_range(&self, _: f64) -> DampedRange {
        let (m, [start, end]) = (self.m as f64, self.disc.outline.zone);
        let [[_, fast, inner], [_, slow, outer]] = [start, DAMPED_REACH * end].map(|r| self.disc.potential.circular(r));
        let top = inner.max(m * fast);
        DampedRange { re: [(m * slow + outer).min(0.5 * top), top], depth: DAMPED_DEPTH * inner }
    }

    fn outer_wave(&self) -> Option<OuterWave> {
        let [eigenvalue, radius] = self.disc.outline.outskirts?;
        let may_grow = eigenvalue > if self.m == 0 { 1.0 } else { SHEARED_WAVE };
        Some(OuterWave { eigenvalue, error: LOCAL_ERROR, radius, may_grow })
    }

    fn pattern_host(&self) -> Option<&dyn Potential> {
        (self.m > 0).then_some(self.disc.potential.as_ref())
    }
}
