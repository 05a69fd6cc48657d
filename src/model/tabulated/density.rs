//! A table's density at every radius: the fit, and its extensions beyond the first and last rows.

use super::curve::{Curve, Variable, log_taper};
use super::refuse;
use crate::Result;

/// A halo steeper than r to minus this, such as an exponential one, leaves no tail of harmonics to speak of.
pub(super) const STEEPEST_TAIL: f64 = 12.0;

/// A power law that joins the fit smoothly: the curvature of ln ρ against ln r dies away as (r/r₀)^−rate.
#[derive(Debug, Clone, Copy)]
struct Extension {
    radius: f64,
    /// ln ρ and its first two derivatives in ln r, at the join.
    join: [f64; 3],
    /// Negative for an extension inwards.
    rate: f64,
}

impl Extension {
    /// `direction` is 1 outwards and −1 inwards. The rate is the fit's own, within limits, times `haste`.
    fn new(curve: &Curve, radius: f64, direction: f64, haste: f64) -> Self {
        let [join @ .., third] = curve.smooth_part(radius);
        let rate = if join[2] == 0.0 { 1.0 } else { (-direction * third / join[2]).clamp(0.8, 4.0) };
        Self { radius, join, rate: direction * rate * haste }
    }

    /// The limit of −d ln ρ/d ln r.
    fn power(&self) -> f64 {
        -self.join[1] - self.join[2] / self.rate
    }

    /// Ends in a flat core, where the power would be tiny or negative.
    fn flattened(self) -> Self {
        let [log, slope, curvature] = self.join;
        if self.power() > 0.02 {
            return self;
        }
        let rate = if slope == 0.0 { -1.0 } else { (-curvature / slope).clamp(-2.0, -0.25) };
        Self { join: [log, slope, -slope * rate], rate, ..self }
    }

    fn at(&self, r: f64) -> [f64; 3] {
        let [log, _, curvature] = self.join;
        let t = (r / self.radius).ln();
        let (excess, fade) = (-curvature / self.rate, (-self.rate * t).exp());
        [log - self.power() * t + excess * (1.0 - fade) / self.rate, excess * fade - self.power(), curvature * fade]
    }
}

/// The factor exp[−(r/radius)^power] on a density.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cutoff {
    pub radius: f64,
    pub power: f64,
}

/// ρ(r) in the table's own units.
#[derive(Debug)]
pub(super) struct Density {
    pub curve: Curve,
    inner: Option<Extension>,
    outer: Option<Extension>,
    cutoff: Option<Cutoff>,
}

impl Density {
    /// With `haste` above 1, the extensions turn into their power laws sooner than the curve suggests.
    pub(super) fn new(curve: Curve, haste: f64, cutoff: Option<Cutoff>) -> Self {
        let inner =
            matches!(curve.variable, Variable::Cusp).then(|| Extension::new(&curve, curve.span[0], -1.0, haste));
        let outer = curve.edge.is_none().then(|| Extension::new(&curve, curve.span[1], 1.0, haste));
        Self { curve, inner: inner.map(Extension::flattened), outer, cutoff }
    }

    /// The radius of a core in which ρ is smooth in r².
    pub(super) fn smooth_core(&self) -> Option<f64> {
        let Variable::Core(core) = self.curve.variable else { return None };
        self.cutoff.map_or(Some(core), |cutoff| (cutoff.power % 2.0 == 0.0).then_some(core.min(cutoff.radius)))
    }

    /// γ in ρ ∝ r^−γ at the centre.
    pub(super) fn inner_power(&self) -> f64 {
        self.inner.map(|inner| inner.power()).filter(|&power| power > 1e-9).unwrap_or(0.0)
    }

    /// α in ρ ∝ r^−α far out, or infinity for a model that is finite or cut off.
    pub(super) fn outer_power(&self) -> f64 {
        self.outer.filter(|_| self.cutoff.is_none()).map_or(f64::INFINITY, |outer| outer.power())
    }

    pub(super) fn outer_radius(&self) -> Option<f64> {
        self.curve.edge.map(|edge| edge.radius)
    }

    /// ln ρ and its first two derivatives in ln r, within the outer radius.
    pub(super) fn logarithm(&self, r: f64) -> [f64; 3] {
        let [y, y1, y2] = match (self.inner, self.outer) {
            (Some(inner), _) if r < inner.radius => inner.at(r.max(1e-100 * inner.radius)),
            (_, Some(outer)) if r > outer.radius => outer.at(r),
            _ => {
                let [smooth @ .., _] = self.curve.smooth_part(r);
                smooth
            }
        };
        let [y, y1, y2] = self.cutoff.map_or([y, y1, y2], |Cutoff { radius, power }| {
            let fall = (r / radius).powf(power);
            [y - fall, y1 - power * fall, y2 - power * power * fall]
        });
        let Some(edge) = self.curve.edge else { return [y, y1, y2] };
        let (n, z) = (edge.power, r / (edge.radius - r) * r / (edge.radius + r));
        [y + n * log_taper(r, edge.radius), y1 - 2.0 * n * z, y2 - 4.0 * n * z * (1.0 + z)]
    }

    pub(super) fn value(&self, r: f64) -> f64 {
        if r >= self.outer_radius().unwrap_or(f64::INFINITY) { 0.0 } else { self.logarithm(r)[0].exp() }
    }

    /// Radii from deep in the centre to the far outside, between which ρ is as smooth as a polynomial.
    pub(super) fn edges(&self) -> Result<Vec<f64>> {
        const MOST: usize = 3000;
        let mut stops: Vec<f64> =
            self.curve.spline.pieces().iter().map(|p| self.curve.variable.radius(p.start)).collect();
        stops.retain(|&r| 1.01 * r < self.curve.span[1] && (r > 1.01 * self.curve.span[0] || self.inner.is_none()));
        stops.splice(..0, self.inner.map(|inner| inner.radius));
        stops.push(self.outer_radius().map_or(self.curve.span[1], |radius| radius * (1.0 - 1e-10)));
        stops.extend(self.outer.map(|_| 1e10 * self.curve.span[1]));
        let mut r = 1e-8 * self.curve.span[0];
        let (mut edges, mut peak) = (vec![r], f64::NEG_INFINITY);
        for stop in stops {
            while r < stop {
                let [log, slope, _] = self.logarithm(r);
                let shell = log + 3.0 * r.ln();
                peak = peak.max(shell);
                if r > self.cutoff.map_or(self.curve.span[1], |cutoff| cutoff.radius) && shell < peak - 120.0 {
                    return Ok(edges);
                }
                if edges.len() > MOST || !log.is_finite() {
                    return refuse(format!("the density jumps near r = {r:.3e}; give a smooth profile"));
                }
                let room = self.outer_radius().map_or(1.0, |radius| (radius - r) / (3.0 * r));
                let (distance, longest) = ((stop / r).ln(), (2.0 / slope.abs()).min(0.4).min(room));
                r = if distance <= longest { stop } else { r * (distance / (distance / longest).ceil()).exp() };
                edges.push(r);
            }
        }
        Ok(edges)
    }

    /// How the table was extended beyond its `rows`, or from a little within them.
    pub(super) fn notes(&self, rows: [f64; 2]) -> [String; 2] {
        let [first, last] = [rows[0].max(self.curve.span[0]), rows[1].min(self.curve.span[1])];
        let centre = match (self.curve.variable, self.inner_power()) {
            (Variable::Core(_), _) => "a smooth core".into(),
            (_, 0.0) => "a finite central peak".into(),
            (_, power) => format!("a cusp that tends to ρ ∝ r^−{power:.3}"),
        };
        let outside = match self.curve.edge {
            Some(edge) => format!("falls as (R − r)^{:.3} to zero at R = {:.6e}", edge.power, edge.radius),
            None => match self.outer.map_or(f64::INFINITY, |outer| outer.power()) {
                power if power > STEEPEST_TAIL => {
                    "falls faster than a halo's power law, with no sign of an edge".into()
                }
                power => format!("tends to ρ ∝ r^{:.3}", -power).replace('-', "−"),
            },
        };
        let cutoff =
            self.cutoff.map(|own| format!(", and all of it is multiplied by exp[−(r/{})^{}]", own.radius, own.power));
        [
            format!("Within r = {first:.3e} the density is continued as {centre}."),
            format!("Beyond r = {last:.3e} it {outside}{}.", cutoff.unwrap_or_default()),
        ]
    }
}
