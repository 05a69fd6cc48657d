//! A table's density at every radius: the fit, and its extensions beyond the first and last rows.

use super::curve::{Curve, Variable, log_taper};
use crate::density::formulas::Cutoff;
use crate::density::{self, End, Outline, STEEPEST_TAIL};

/// The least and the greatest rate at which a curvature dies away, and at which that of a cutoff grows.
const SETTLING: [f64; 2] = [0.8, 4.0];
const STEEPENING: [f64; 2] = [0.3, 8.0];

/// A power law or a cutoff that joins the fit smoothly: the curvature of ln ρ against ln r goes as (r/r₀)^−rate.
#[derive(Debug, Clone, Copy)]
struct Extension {
    radius: f64,
    /// ln ρ and its first two derivatives in ln r, at the join.
    join: [f64; 3],
    /// Negative for an extension inwards, and for a cutoff.
    rate: f64,
}

impl Extension {
    /// `direction` is 1 outwards and −1 inwards. The rate is the fit's own, within limits, times `haste`.
    fn new(curve: &Curve, radius: f64, direction: f64, haste: f64) -> Self {
        let [join @ .., third] = curve.smooth_part(radius);
        let fitted = if join[2] == 0.0 { 1.0 } else { -direction * third / join[2] };
        let settling = Self { radius, join, rate: direction * fitted.clamp(SETTLING[0], SETTLING[1]) * haste };
        // Rows that end within a cutoff go on as that cutoff. A power law would put a kink into the curvature.
        let is_cutoff = direction > 0.0 && -fitted > STEEPENING[0] && settling.power() > STEEPEST_TAIL;
        if is_cutoff { Self { rate: fitted.max(-STEEPENING[1]) / haste, ..settling } } else { settling }
    }

    /// The limit of −d ln ρ/d ln r.
    fn power(&self) -> f64 {
        -self.join[1] - self.join[2] / self.rate
    }

    /// The power of an extension outwards, which is infinite for a cutoff.
    fn outer_power(&self) -> f64 {
        if self.rate < 0.0 { f64::INFINITY } else { self.power() }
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

    /// γ in ρ ∝ r^−γ at the centre.
    pub(super) fn inner_power(&self) -> f64 {
        self.inner.map(|inner| inner.power()).filter(|&power| power > 1e-9).unwrap_or(0.0)
    }

    /// α in ρ ∝ r^−α far out, or infinity for a model that is finite or cut off.
    pub(super) fn outer_power(&self) -> f64 {
        self.outer.filter(|_| self.cutoff.is_none()).map_or(f64::INFINITY, |outer| outer.outer_power())
    }

    pub(super) fn outer_radius(&self) -> Option<f64> {
        self.curve.edge.map(|edge| edge.radius)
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
            Some(edge) => format!("falls as (r_t − r)^{:.3} to zero at r_t = {:.6e}", edge.power, edge.radius),
            None => match self.outer.map_or(f64::INFINITY, |outer| outer.outer_power()) {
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

impl density::Density for Density {
    fn logarithm(&self, r: f64) -> [f64; 3] {
        let [y, y1, y2] = match (self.inner, self.outer) {
            (Some(inner), _) if r < inner.radius => inner.at(r.max(1e-100 * inner.radius)),
            (_, Some(outer)) if r > outer.radius => outer.at(r),
            _ => {
                let [smooth @ .., _] = self.curve.smooth_part(r);
                smooth
            }
        };
        let [y, y1, y2] = self.cutoff.map_or([y, y1, y2], |cutoff| cutoff.applied(r, [y, y1, y2]));
        let Some(edge) = self.curve.edge else { return [y, y1, y2] };
        let (n, z) = (edge.power, r / (edge.radius - r) * r / (edge.radius + r));
        [y + n * log_taper(r, edge.radius), y1 - 2.0 * n * z, y2 - 4.0 * n * z * (1.0 + z)]
    }

    fn outline(&self) -> Outline {
        let Curve { variable, spline, span, edge } = &self.curve;
        let knots = spline.pieces().iter().map(|piece| variable.radius(piece.start));
        let knots = knots.filter(|&r| 1.01 * r < span[1] && (r > 1.01 * span[0] || self.inner.is_none()));
        let outer = self.outer.map_or(f64::INFINITY, |outer| outer.outer_power());
        let own = Outline {
            span: *span,
            inner_power: self.inner_power(),
            smooth: matches!(variable, Variable::Core(_)),
            end: edge.map_or(End::Halo(outer), |edge| End::Edge { radius: edge.radius, power: edge.power }),
            approach: None,
            sector: 0.0,
            breaks: knots.chain([self.inner, self.outer].into_iter().flatten().map(|own| own.radius)).collect(),
        };
        self.cutoff.into_iter().fold(own, |own, cutoff| cutoff.outlined(own))
    }
}
