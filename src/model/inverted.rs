//! Gives a density its stars by inversion, or says why their F is negative and what would mend that.

use std::sync::Arc;

use super::body::Stars;
use super::units::Units;
use crate::density::mesh::Jump;
use crate::density::{Density, End};
use crate::distribution::cuddeford::{Anisotropy, Cuddeford};
use crate::distribution::inversion::Host;
use crate::{Error, Result};

/// The least β₀. Each unit under 0 takes one more derivative of the density, and with it three digits of F.
pub(super) const LEAST_CENTRAL: f64 = -2.0;
/// A remedy is looked for in these steps of β₀, and among anisotropy radii up to this many times larger.
const CENTRAL_STEP: f64 = 0.25;
const WIDEST: f64 = 1e6;
/// The halvings of that range which give the least radius to five digits.
const BISECTIONS: usize = 22;
/// A power of Q at the edge that is negative by less than this is 0 but for rounding.
const FLAT: f64 = 1e-9;

/// The potential of a system, and all else that the inversions in it share.
pub(super) struct Inverter {
    pub host: Host,
    /// See [`Cuddeford::new`].
    pub approaches: Vec<f64>,
    pub units: Units,
    /// Whether a negative F is refused.
    pub checked: bool,
}

/// A few words that name stars with this anisotropy in the density that is called `name`.
pub(super) fn title(name: &str, anisotropy: Anisotropy) -> String {
    match (anisotropy.radius, anisotropy.central) {
        (None, 0.0) => format!("isotropic {name}"),
        (Some(_), 0.0) => format!("Osipkov–Merritt {name}"),
        (None, central) => format!("{name} of constant anisotropy {central}"),
        (Some(_), central) => format!("Osipkov–Merritt {name} of central anisotropy {central}"),
    }
}

/// The next number with five digits.
pub(super) fn rounded_up(x: f64) -> f64 {
    let unit = 10f64.powf(x.log10().floor() - 4.0);
    format!("{:.4e}", (x / unit * (1.0 - 1e-12)).ceil() * unit).parse().unwrap_or(x)
}

impl Inverter {
    /// `asked` is in the user's units.
    pub fn stars(&self, name: &str, density: &Arc<dyn Density>, asked: Anisotropy) -> Result<Stars> {
        let anisotropy = Anisotropy { radius: asked.radius.map(|r| r / self.units.length), ..asked };
        let end = density.outline().end;
        if self.checked && anisotropy.edge_power(end) < -FLAT {
            return Err(infinite_at_the_edge(name, end, anisotropy));
        }
        let stars = self.invert(density, anisotropy).map_err(|Jump(r)| {
            let r = r * self.units.length;
            Error::input("model", format!("the {name} changes too abruptly near r = {r:.3e}; give a smoother density"))
        })?;
        if let Some(sample) = self.checked.then(|| stars.inversion.negative()).flatten() {
            let ((key, remedy), r) = (self.remedy(density, anisotropy), sample.radius * self.units.length);
            let cause = format!("the distribution function of the {name} is negative for stars that reach r ≈ {r:.2e}");
            return Err(Error::input(key, format!("{cause}; {remedy}")));
        }
        Ok(Stars { name: title(name, anisotropy), distribution: Arc::new(stars), notes: Vec::new() })
    }

    fn invert(&self, density: &Arc<dyn Density>, anisotropy: Anisotropy) -> std::result::Result<Cuddeford, Jump> {
        Cuddeford::new(Arc::clone(density), self.host.clone(), anisotropy, &self.approaches)
    }

    /// The key at fault, and a change that is tried and found to work if there is one.
    fn remedy(&self, density: &Arc<dyn Density>, asked: Anisotropy) -> (&'static str, String) {
        let outline = density.outline();
        let works = |radius: Option<f64>, central: f64| {
            let tried = Anisotropy { radius, central };
            let positive = |stars: Cuddeford| stars.inversion.negative().is_none();
            tried.edge_power(outline.end) >= -FLAT && self.invert(density, tried).is_ok_and(positive)
        };
        if let Some(given) = asked.radius.filter(|given| works(Some(WIDEST * given), asked.central)) {
            let halve = |[low, high]: [f64; 2], _| {
                let middle = (low * high).sqrt();
                if works(Some(middle), asked.central) { [low, middle] } else { [middle, high] }
            };
            let least = rounded_up((0..BISECTIONS).fold([given, WIDEST * given], halve)[1] * self.units.length);
            return ("model.anisotropy_radius", format!("the smallest anisotropy radius that works is {least}"));
        }
        let lower = (1..).map(|i| CENTRAL_STEP * ((asked.central / CENTRAL_STEP).ceil() - f64::from(i)));
        let central = lower.take_while(|&central| central >= LEAST_CENTRAL).find(|&central| works(None, central));
        let without = if asked.radius.is_some() { " with no `anisotropy_radius`" } else { "" };
        let tangential = central.map(|central| format!("`central_anisotropy = {central}`{without} works"));
        // An & Evans (2006).
        let (cusp, is_point) = (outline.inner_power, self.host.potential.centre().power() >= 3.0);
        let needed = if is_point { asked.central + 0.5 } else { 2.0 * asked.central };
        let shape = match (cusp < needed, is_point) {
            (true, true) => format!(
                "these stars need a cusp of at least r^−{needed} round a point mass, so give them one, as the types \
                 dehnen and zhao have, or remove the point mass"
            ),
            (true, false) => format!("this central anisotropy needs a cusp of at least r^−{needed}"),
            (false, _) => "give it a steeper centre, a gentler turn or a larger size, or take mass out of the \
                           components within it"
                .into(),
        };
        let key = if asked.central > 0.0 && works(None, 0.0) { "model.central_anisotropy" } else { "model" };
        (key, [shape].into_iter().chain(tangential).collect::<Vec<_>>().join("; "))
    }
}

fn infinite_at_the_edge(name: &str, end: End, anisotropy: Anisotropy) -> Error {
    let cause = format!("the distribution function of the {name} is infinite at its edge in phase space");
    let least = anisotropy.central - anisotropy.edge_power(end);
    match end {
        End::Halo(power) => Error::input(
            "model.anisotropy_radius",
            format!(
                "{cause}, as the density falls only as r^−{power:.2}; give `cutoff_radius` or a density as steep as \
                 r^−{}, or remove `anisotropy_radius`",
                3.5 - anisotropy.central
            ),
        ),
        End::Edge { .. } => Error::input("model.central_anisotropy", format!("{cause}; give at least {least:.3}")),
    }
}
