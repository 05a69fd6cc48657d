//! A table's density at every radius: the fit, and its extensions beyond the first and last rows.

use super::fit::{Fit, Variable, log_taper};
use super::refuse;
use crate::Result;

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
    fn new(fit: &Fit, radius: f64, direction: f64, haste: f64) -> Self {
        let [join @ .., third] = fit.smooth_part(radius);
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

/// ρ(r) in the table's own units.
#[derive(Debug)]
pub(super) struct Density {
    pub fit: Fit,
    inner: Option<Extension>,
    outer: Option<Extension>,
    /// The radii between which the density follows the rows.
    pub span: [f64; 2],
}

impl Density {
    /// With `haste` above 1, the extensions turn into their power laws sooner than the fit suggests.
    pub(super) fn new(fit: Fit, radii: &[f64], haste: f64) -> Self {
        let mut span = [radii[usize::from(radii[0] == 0.0)], radii[radii.len() - 1]];
        // An extension starts a little way in from the end, if the fit is too noisy there.
        let join = |end: f64, factor: f64| {
            let inwards = (0..=24).map(|i| end * factor.powi(i));
            let steps = ((span[1] / span[0]).ln() / (4.0 * factor.ln().abs())) as usize;
            let candidates: Vec<f64> = inwards.take(steps + 1).collect();
            *candidates.iter().find(|&&r| fit.is_steady(r)).unwrap_or(&candidates[candidates.len() / 2])
        };
        let cusp = matches!(fit.variable, Variable::Cusp);
        span = [
            if cusp { join(span[0], 1.05) } else { span[0] },
            if fit.edge.is_none() { join(span[1], 0.95) } else { span[1] },
        ];
        let inner = cusp.then(|| Extension::new(&fit, span[0], -1.0, haste));
        let outer = fit.edge.is_none().then(|| Extension::new(&fit, span[1], 1.0, haste));
        Self { fit, inner: inner.map(Extension::flattened), outer, span }
    }

    /// γ in ρ ∝ r^−γ at the centre.
    pub(super) fn inner_power(&self) -> f64 {
        self.inner.map(|inner| inner.power()).filter(|&power| power > 1e-9).unwrap_or(0.0)
    }

    /// α in ρ ∝ r^−α far out, or infinity for a finite model.
    pub(super) fn outer_power(&self) -> f64 {
        self.outer.map_or(f64::INFINITY, |outer| outer.power())
    }

    pub(super) fn outer_radius(&self) -> Option<f64> {
        self.fit.edge.map(|edge| edge.radius)
    }

    /// ln ρ and its first two derivatives in ln r, within the outer radius.
    pub(super) fn logarithm(&self, r: f64) -> [f64; 3] {
        let [y, y1, y2] = match (self.inner, self.outer) {
            (Some(inner), _) if r < inner.radius => inner.at(r.max(1e-100 * inner.radius)),
            (_, Some(outer)) if r > outer.radius => outer.at(r),
            _ => {
                let [smooth @ .., _] = self.fit.smooth_part(r);
                smooth
            }
        };
        let Some(edge) = self.fit.edge else { return [y, y1, y2] };
        let (n, z) = (edge.power, r / (edge.radius - r) * r / (edge.radius + r));
        [y + n * log_taper(r, edge.radius), y1 - 2.0 * n * z, y2 - 4.0 * n * z * (1.0 + z)]
    }

    pub(super) fn value(&self, r: f64) -> f64 {
        if r >= self.outer_radius().unwrap_or(f64::INFINITY) { 0.0 } else { self.logarithm(r)[0].exp() }
    }

    /// Radii from deep in the centre to the far outside, between which ρ is as smooth as a polynomial.
    pub(super) fn edges(&self) -> Result<Vec<f64>> {
        const MOST: usize = 3000;
        let mut stops: Vec<f64> = self.fit.spline.pieces().iter().map(|p| self.fit.variable.radius(p.start)).collect();
        stops.retain(|&r| 1.01 * r < self.span[1] && (r > 1.01 * self.span[0] || self.inner.is_none()));
        stops.splice(..0, self.inner.map(|inner| inner.radius));
        stops.push(self.outer_radius().map_or(self.span[1], |radius| radius * (1.0 - 1e-10)));
        stops.extend(self.outer.map(|_| 1e10 * self.span[1]));
        let mut r = 1e-8 * self.span[0];
        let (mut edges, mut peak) = (vec![r], f64::NEG_INFINITY);
        for stop in stops {
            while r < stop {
                let [log, slope, _] = self.logarithm(r);
                let shell = log + 3.0 * r.ln();
                peak = peak.max(shell);
                if r > self.span[1] && shell < peak - 120.0 {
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

    /// How the table was fitted and extended.
    pub(super) fn notes(&self) -> [String; 3] {
        let [first, last] = self.span;
        let centre = match (self.fit.variable, self.inner_power()) {
            (Variable::Core(_), _) => "a smooth core".into(),
            (_, 0.0) => "a finite central peak".into(),
            (_, power) => format!("a cusp that tends to ρ ∝ r^−{power:.3}"),
        };
        let outside = match self.fit.edge {
            Some(edge) => format!("falls as (R − r)^{:.3} to zero at R = {:.6e}", edge.power, edge.radius),
            None => format!("tends to ρ ∝ r^−{:.3}", self.outer_power()),
        };
        [
            format!("A smooth spline fits the densities with a relative scatter of {:.0e}.", self.fit.scatter),
            format!("Within r = {first:.3e} the density is continued as {centre}."),
            format!("Beyond r = {last:.3e} it {outside}."),
        ]
    }
}
