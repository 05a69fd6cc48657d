//! The policy of spheres. Unless a number says otherwise, it was set by trial on the bundled configs.

use super::truth::GRID_NOISE;
use super::{CountStep, DampedRange, Focus, MeshFactors, Policy, Rules, Scale, Stretch, Turn, UnaskedTurn, two_digits};
use crate::basis::{BasisKind, Extent};
use crate::model::System;
use crate::numerics::sequence::{CUBIC_RATIO, FAST_RATIO};
use crate::potential::Potential;

/// A cusp needs this many times the functions of a core.
const CUSP_SIZE: f64 = 1.5;
/// Beyond these ratios of its outer scale to its inner one, a model takes the basis of a cusp. The first is for one that
/// could be unstable, as such modes lie far out. In cored Sérsic and Hernquist spheres 15 Clutton-Brock functions had
/// their growth rate to 0.1 % at a ratio of 3, and lost the mode at 40.
const WIDE_IF_IT_CAN_GROW: f64 = 5.0;
const WIDE: f64 = 50.0;
/// The functions of that basis grow from these ratios on, as the fourth root, which keeps them reaching as far in.
const CORE_ONSET: f64 = 30.0;
const CUSP_ONSET: f64 = 10.0;
/// A finite model gets a Bessel basis if its core is over this share of its radius.
const BESSEL_CORE: f64 = 0.1;
/// The scale of a basis over the geometric mean of the model's own scales.
const ISOTROPIC_SCALE: f64 = 1.1;
const ANISOTROPIC_SCALE: f64 = 1.3;
const LAGUERRE_SCALE: f64 = 0.4;
/// At a cutoff ∂F has large lobes of both signs, so the rows grow in proportion to the functions beyond this many.
const CUTOFF_SIZE: f64 = 20.0;
/// Set on the sequences of ever slower modes of Osipkov–Merritt isochrone and Hernquist spheres.
const SLOW_MODES: Widening = Widening { below_rate: 8e-3, power: 0.3, at_most: 5.0 };
/// A mode in a gap lives in the envelope, whose orbits are the slowest, so its basis moves halfway to the edge in ln r. Its
/// root pauses until the functions resolve that edge. So they grow by this share of the edge over their scale, up to the
/// second factor. Set by trial on Michie's and Woolley's clusters.
const EDGE_SIZE: f64 = 0.6;
const MOST_EDGE_SIZE: f64 = 4.0;
/// By convention, damped modes are looked for from this share of the first band, and this deep in central frequencies.
const DAMPED_START: f64 = 1.0 / 64.0;
const DAMPED_DEPTH: f64 = 0.45;

/// Under some growth rate, the size and the scale of a basis rise as a power of the slowness.
struct Widening {
    below_rate: f64,
    power: f64,
    at_most: f64,
}

const RULES: Rules = Rules {
    grid_follows_frequency: true,
    grid_follows_basis: false,
    mesh: MeshFactors { rows: 1.0, columns: 1.0 },
    kept_poles: 1.0,
    least_plain_slope: 0.3,
    least_root_angle: 0.0,
    crossing_frequency: 0.0,
    check_rows: 1.0,
    crowding_slopes: MeshFactors { rows: 1.2, columns: 0.36 },
    allows_displacement_row: true,
    unasked_turn: UnaskedTurn { margin: 0.1, angle: 1.1 },
    reflects_waves: false,
    has_endless_modes: false,
    count_step: CountStep { accuracy: 0.01, size: 1.0, mesh: 1.0 },
    upper_levels: 4,
    asked_levels: 4,
    unasked_levels: 4,
    basis_remedy: "loosen `search.tolerance`, or try another `basis.type` or `basis.scale`",
    pinned_centre_note: None,
};

/// A rotating sphere has resonances at ω = 0 itself, towards which its modes can crowd without end.
const ROTATING: Rules = Rules {
    // Its resonances have a high n2, so they cross many angular momenta at one energy.
    mesh: MeshFactors { rows: 0.7, columns: 1.5 },
    // The drive of the rotation itself is weak at high harmonics.
    kept_poles: 0.35,
    // Those with a high n2 pass through 0 inside phase space.
    crossing_frequency: 0.15,
    has_endless_modes: true,
    count_step: CountStep { accuracy: 0.1, size: 1.0, mesh: 1.0 },
    upper_levels: 5,
    asked_levels: 3,
    unasked_levels: 2,
    ..RULES
};
/// Its default tolerance.
const ROTATING_TOLERANCE: f64 = 1e-3;

pub(super) struct SpherePolicy<'a> {
    pub system: &'a System,
    /// The l, or the m if it `rotates`.
    pub l: usize,
    pub rotates: bool,
}

/// Whether a sphere has a cusp, or a core so small that only the basis of a cusp spans both that and its modes.
fn needs_cusp_basis(system: &System) -> bool {
    let can_grow = || system.support().is_anisotropic() || system.features().has_bump;
    let is_wide = |contrast: f64| contrast > WIDE || (contrast > WIDE_IF_IT_CAN_GROW && can_grow());
    system.centre().is_cusp() || is_wide(system.scales().contrast())
}

impl Policy for SpherePolicy<'_> {
    fn rules(&self) -> &'static Rules {
        if self.rotates { &ROTATING } else { &RULES }
    }

    fn basis_kind(&self) -> BasisKind {
        let core = self.system.centre().core().filter(|_| !needs_cusp_basis(self.system) && !self.rotates);
        match (core, self.system.radius()) {
            (None, _) => BasisKind::HernquistOstriker,
            _ if self.system.softening > 0.0 => BasisKind::CluttonBrock,
            (Some(core), Some(radius)) if core > BESSEL_CORE * radius => BasisKind::Bessel,
            (_, None) if self.l == 0 => BasisKind::ModifiedCluttonBrock,
            _ => BasisKind::CluttonBrock,
        }
    }

    fn basis_scale(&self, kind: BasisKind) -> f64 {
        let factor = match kind.extent() {
            Extent::Bounded => return self.system.radius().unwrap_or(1.0),
            Extent::Exponential => LAGUERRE_SCALE,
            Extent::PowerLaw if self.system.support().is_anisotropic() => ANISOTROPIC_SCALE,
            Extent::PowerLaw => ISOTROPIC_SCALE,
        };
        two_digits(factor * self.system.scales().middle())
    }

    fn size_factor(&self) -> f64 {
        let onset = if self.system.centre().is_cusp() { CUSP_ONSET } else { CORE_ONSET };
        let wide = (self.system.scales().contrast() / onset).powf(0.25).max(1.0);
        if needs_cusp_basis(self.system) { CUSP_SIZE * wide } else { 1.0 }
    }

    fn sharp_edge(&self) -> Option<f64> {
        // At l = 1 the translation is held by the usual Δ.
        let is_plain = self.system.softening == 0.0 && !self.rotates && self.l != 1;
        self.system.radius().filter(|_| is_plain && self.basis_kind().extent() != Extent::Bounded)
    }

    /// A mode is not smooth at the edge of a finite model, which only a basis that ends there too can follow quickly.
    fn least_ratio(&self, kind: BasisKind) -> f64 {
        if self.system.radius().is_some() && kind.extent() != Extent::Bounded { CUBIC_RATIO } else { FAST_RATIO }
    }

    fn row_factor(&self, size: usize) -> f64 {
        if self.system.fades() { (size as f64 / CUTOFF_SIZE).max(1.0) } else { 1.0 }
    }

    /// In an infinite model, the slower a mode grows the further it spreads.
    fn stretch(&self, focus: Focus) -> Option<Stretch> {
        if let (Focus::Gap, Some(edge)) = (focus, self.sharp_edge()) {
            let factor = two_digits((edge / self.basis_scale(self.basis_kind())).sqrt().max(1.0));
            return Some(Stretch {
                size: (EDGE_SIZE * factor).clamp(1.0, MOST_EDGE_SIZE),
                scale: Scale::Widened(factor),
            });
        }
        let (Focus::Growth(rate), None) = (focus, self.system.radius()) else { return None };
        // The functions that suit a cusp reach out as the square of their number.
        let power = SLOW_MODES.power * if needs_cusp_basis(self.system) { 0.5 } else { 1.0 };
        let factor = (SLOW_MODES.below_rate / rate).powf(power).min(SLOW_MODES.at_most);
        (factor > 1.0).then_some(Stretch { size: factor, scale: Scale::Widened(factor) })
    }

    fn turning(&self, turn: Turn) -> MeshFactors {
        let near_singularity = turn.smooth.max(turn.gap.recip());
        MeshFactors { rows: turn.by_margin.max(near_singularity * turn.amplified), columns: near_singularity }
    }

    fn grid_noise(&self, is_continued: bool) -> f64 {
        if is_continued || self.system.fades() { GRID_NOISE } else { 1.0 }
    }

    fn loosest_tolerance(&self) -> Option<f64> {
        self.rotates.then_some(ROTATING_TOLERANCE)
    }

    fn tolerance_note(&self) -> Option<&'static str> {
        self.rotates.then_some("the sum over the l of a rotating sphere converges only as a power")
    }

    fn pattern_host(&self) -> Option<&dyn Potential> {
        (self.rotates && self.l > 0).then(|| self.system.potential())
    }

    fn damped_range(&self, first_band: f64) -> DampedRange {
        DampedRange {
            re: [DAMPED_START * first_band, first_band],
            depth: DAMPED_DEPTH * self.system.central_frequency(),
        }
    }
}
