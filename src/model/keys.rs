//! The table of the keys of `[model]`, from which [`ModelSpec`] is made.

use std::any::Any;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::families::ModelKind;
use super::table::{DiscTable, MOST_ROWS, Table};
use crate::distribution::disc::DiscSamples;
use crate::distribution::sampled::Samples;
use crate::key::Unit::{Density, Gravity, Length, Mass, Momentum, Speed};
use crate::key::{Key, Kind, Kind::*};

pub(crate) const MOST_COMPONENTS: usize = 100;
/// A column of a table, given as a list.
pub(crate) const ROWS: Kind = List(&Number, MOST_ROWS);

/// A row has the name of a key, its [`Kind`], and calls to the methods of [`Key`]. If it starts with a doc comment and
/// `field: Type =`, then [`ModelSpec`] has that field as an `Option`, and a config fills it.
macro_rules! model_keys {
    ($(
        $($(#[doc = $doc:literal])+ $field:ident: $type:ty =)?
        $name:literal, $kind:expr $(, $method:ident $arguments:tt)*;
    )+) => {
        /// The keys of `[model]`, in the order in which settings are written out.
        pub(crate) const KEYS: &[Key] = &[$(Key::new(concat!("model.", $name), $kind)$(.$method $arguments)*),+];

        /// The `[model]` section of a config, in the user's units.
        ///
        /// ```
        /// use kalnajs::model::{ModelKind, ModelSpec};
        ///
        /// let mut spec = ModelSpec::new(ModelKind::Plummer);
        /// spec.scale = Some(2.0);
        /// assert_eq!(spec.build()?.potential(0.0), -0.5);
        /// # Ok::<(), kalnajs::Error>(())
        /// ```
        #[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
        #[serde(deny_unknown_fields)]
        #[non_exhaustive]
        pub struct ModelSpec {
            /// The family.
            #[serde(rename = "type")]
            pub kind: ModelKind,
            $($(
                $(#[doc = $doc])+
                #[serde(rename = $name, skip_serializing_if = "Option::is_none")]
                pub $field: Option<$type>,
            )?)+
            /// The density against radius.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub table: Option<Table>,
            /// The rows of a tabulated disc.
            #[serde(skip_serializing_if = "Option::is_none")]
            pub disc_table: Option<DiscTable>,
            /// The components of a composite model. The first that is live sets the units.
            #[serde(default, skip_serializing_if = "Vec::is_empty")]
            pub components: Vec<ModelSpec>,
        }

        impl ModelSpec {
            /// A model of this family with nothing else set.
            pub fn new(kind: ModelKind) -> Self {
                Self { kind, $($($field: None,)?)+ table: None, disc_table: None, components: Vec::new() }
            }

            /// Fills the field of the key `name`, if its row has one.
            pub(crate) fn fill(&mut self, name: &str, value: &Value) -> serde_json::Result<()> {
                match name {
                    $($($name => self.$field = Some(<$type>::deserialize(value)?),)?)+
                    _ => {}
                }
                Ok(())
            }

            /// The name of each key whose field is set, with its value if that is a number.
            pub(super) fn given(&self) -> Vec<(&'static str, Option<f64>)> {
                let number = |value: &dyn Any| value.downcast_ref::<f64>().copied();
                [$($(self.$field.as_ref().map(|value| ($name, number(value))),)?)+].into_iter().flatten().collect()
            }
        }
    };
}

model_keys! {
    "type", Name(ModelKind::NAMES);
    "extends", Path;
    /// The gravitational constant, by default 1.
    g: f64 = "G", Positive, unit(Gravity), label("gravitational constant", "G"), sets_units();
    /// The total mass after any cutoff, by default 1, or a table's own.
    mass: f64 = "mass", Positive, unit(Mass), label("mass", "M"), sets_units(), for_spheres();
    /// The scale b of a model with no outer radius, by default 1.
    scale: f64 = "scale", Positive, unit(Length), label("scale", "b"), sets_units();
    /// The outer radius of a cluster or polytrope, by default 1.
    radius: f64 = "radius", Positive, unit(Length), label("outer radius", "b"), sets_units();
    /// The radius r_a beyond which orbits are mostly radial: Michie's in a cluster, and otherwise Osipkov and Merritt's.
    anisotropy_radius: f64 = "anisotropy_radius", Positive, unit(Length),
        label("anisotropy radius", "r_{a}"), for_spheres();
    /// Dejonghe's anisotropy of a Plummer sphere, β = (q/2) r²/(b² + r²), or the power of L in a Mestel disc.
    q: f64 = "q", Number, label("index", "q");
    /// The central depth (E_t − Φ(0))/σ² of a cluster.
    w0: f64 = "w0", Positive, label("central depth", "W_{0}");
    /// The power of a polytrope, whose index is n = k + 3/2, or the index of Kalnajs's F for a disc.
    k: f64 = "k", Number, label("index", "k");
    /// The key `g` of a lowered isothermal model, which is the power of F at its edge.
    truncation: f64 = "g", Number, label("truncation index", "g");
    /// The sharpness of the turn of Zhao's halo, or the power in the exponent of Einasto's.
    alpha: f64 = "alpha", Positive, label("index", "α");
    /// The outer power of Zhao's halo.
    beta: f64 = "beta", Number, label("outer slope", "β");
    /// The power of the cusp of Zhao's halo or Dehnen's sphere.
    gamma: f64 = "gamma", Number, label("inner slope", "γ");
    /// Cuddeford's β₀, the anisotropy at the centre, and everywhere if there is no anisotropy radius.
    central_anisotropy: f64 = "central_anisotropy", Number, label("central anisotropy", "β_{0}"), for_spheres();
    /// The α in F = F₀ [1 + α g(L_z/L)], from −1 to 1. At 1, every star turns anticlockwise about the z axis.
    rotation: f64 = "rotation", Number, label("rotation", "α"), for_spheres();
    /// The w in g(x) = tanh(x/w)/tanh(1/w). By default g is a step.
    rotation_width: f64 = "rotation_width", Positive, label("width of the rotation", "w"), for_spheres();
    /// The share of the mass that responds, by default 1. The rest is rigid.
    active_fraction: f64 = "active_fraction", NonNegative, label("", "active fraction"), for_spheres(), for_discs();
    /// The density is multiplied by exp[−(r/`cutoff_radius`)^`cutoff_power`].
    cutoff_radius: f64 = "cutoff_radius", Positive, unit(Length), label("cutoff radius", "r_{cut}");
    /// The power in the cutoff of the density, by default 2.
    cutoff_power: f64 = "cutoff_power", Positive, label("", "cutoff power");
    /// The circular speed of a Mestel disc, by default 1.
    velocity: f64 = "velocity", Positive, unit(Speed), label("circular speed", "v_{0}"), sets_units();
    /// The index of Miyamoto's F.
    n: f64 = "n", Number, label("index", "n");
    /// Plummer's softening length for the gravity of the perturbation. The equilibrium is not softened.
    softening: f64 = "softening", NonNegative, unit(Length), label("softening", "ε"), for_spheres(), for_discs();
    /// The index ν of the factor 1/[1 + (L₀/L)^ν] on the F of a disc.
    inner_taper: f64 = "inner_taper", Number, label("inner taper", "ν"), for_discs();
    /// The radius of the circular orbit with the L₀ of the inner taper. In a Mestel disc it is `scale`.
    inner_radius: f64 = "inner_radius", Positive, unit(Length),
        label("radius of the inner taper", "r_{in}"), for_discs();
    /// The index μ of the factor 1/[1 + (L/L₁)^μ] on the F of a disc.
    outer_taper: f64 = "outer_taper", Number, label("outer taper", "μ"), for_discs();
    /// The radius of the circular orbit with the L₁ of the outer taper.
    outer_radius: f64 = "outer_radius", Positive, unit(Length),
        label("radius of the outer taper", "r_{out}"), for_discs();
    /// The stars of a disc that would pass this radius are rigid.
    truncation_radius: f64 = "truncation_radius", Positive, unit(Length),
        label("truncation radius", "r_{max}"), for_discs();
    /// The depth d of the factor 1 − d w²/[(L − L_g)² + w²] on the F of a disc.
    groove_depth: f64 = "groove_depth", Number, label("", "groove depth"), for_discs();
    /// The angular momentum L_g of the groove of a disc.
    groove_momentum: f64 = "groove_momentum", Positive, unit(Momentum),
        label("place of the groove", "L_{g}"), for_discs();
    /// The half-width w in L of the groove of a disc.
    groove_width: f64 = "groove_width", Positive, unit(Momentum), label("width of the groove", "ΔL_{g}"), for_discs();
    /// Whether an isochrone disc has Kalnajs's retrograde stars, as it does by default.
    retrograde: bool = "retrograde", Flag;
    /// The share ½ exp(−L/L_r) of a disc is retrograde, where the circular orbit of this radius has L_r.
    retrograde_radius: f64 = "retrograde_radius", Positive, unit(Length),
        label("retrograde radius", "r_{retro}"), for_discs();
    /// Toomre's Q of an exponential or tabulated disc, at every radius. It replaces any column of dispersions.
    toomre_q: f64 = "toomre_q", Positive, label("Toomre's", "Q");
    /// The σ_R of an exponential or tabulated disc is `dispersion` × exp(−r/`dispersion_scale`).
    dispersion: f64 = "dispersion", Positive, unit(Speed), label("central dispersion", "σ_{0}");
    /// The length over which σ_R falls by e, by default twice the scale length of the disc.
    dispersion_scale: f64 = "dispersion_scale", Positive, unit(Length), label("scale of the dispersion", "r_{σ}");
    /// σ_z/σ_R, where the dispersion follows from the thickness. By default it is 0.6.
    dispersion_ratio: f64 = "dispersion_ratio", Positive, label("", "σ_{z}/σ_{R}");
    /// The h of a disc whose density falls as exp(−|z|/h). It weakens the gravity of the perturbation alone.
    thickness: f64 = "thickness", NonNegative, unit(Length), label("thickness", "h"), for_discs();
    /// Whether Shu's F is adjusted until it gives the Σ and the σ_R that were asked for. By default it is not.
    match_profiles: bool = "match_profiles", Flag, for_discs();
    /// The factor from a table's surface brightness to Σ. By default it is 0.5 for a SPARC file, and otherwise 1.
    mass_to_light: f64 = "mass_to_light", Positive, label("", "M/L");
    /// Whether a table is in SPARC's units and takes its defaults. By default that is seen from the header of the file.
    sparc: bool = "sparc", Flag;
    "file", Path;
    "radius_column", Column;
    "density_column", Column;
    "mass_column", Column;
    "error_column", Column;
    "velocity_column", Column;
    "velocity_error_column", Column;
    "dispersion_column", Column;
    "radii", ROWS, unit(Length);
    "densities", ROWS, unit(Density);
    "density_errors", ROWS, unit(Density);
    "enclosed_masses", ROWS, unit(Mass);
    "velocities", ROWS, unit(Speed);
    "velocity_errors", ROWS, unit(Speed);
    "dispersions", ROWS, unit(Speed);
    /// An F of the user's own, for all that is not rigid. The other keys then give the potential alone.
    distribution: Samples = "distribution", Object;
    /// An F of the user's own for a tabulated disc, in place of Shu's.
    disc_distribution: DiscSamples = "disc_distribution", Object;
    /// What results call a component, by default its type.
    name: String = "name", Label, hint("of a component");
    /// Whether a component adds to the potential alone.
    rigid: bool = "rigid", Flag, hint("of a component");
    /// Whether a component has no gravity. Only `wake` follows its stars.
    tracer: bool = "tracer", Flag, hint("of a component"), for_spheres();
    "components", List(&Section("model"), MOST_COMPONENTS), hint("each under [[model.components]]");
}
