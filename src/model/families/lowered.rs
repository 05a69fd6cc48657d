//! King models and polytropes: finite spheres defined by F(ε), whose potential comes from Poisson's equation.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use libm::tgamma;

use super::Family;
use crate::distribution::{Distribution, Support};
use crate::model::system::System;
use crate::numerics::piecewise::{Piece, Piecewise, TERMS};
use crate::potential::{Centre, Potential};
use crate::{Error, Result};

pub(super) const KING: Family = Family {
    plural: "King models",
    keys: &["radius", "w0"],
    build: |given, units| Ok((king(given.w0)?.system(), units)),
};

pub(super) const POLYTROPE: Family = Family {
    plural: "polytropes",
    keys: &["radius", "k"],
    build: |given, units| Ok((polytrope(given.k)?.system(), units)),
};

fn king(w0: Option<f64>) -> Result<Law> {
    let cause = match w0 {
        Some(w0 @ 1e-6..=30.0) => return Ok(Law::King { w0 }),
        Some(w0) => format!("{w0} is not allowed"),
        None => "a King model needs its central depth".into(),
    };
    Err(Error::input("model.w0", format!("{cause}; give a w0 from 1e-6 to 30, such as 5")))
}

fn polytrope(k: Option<f64>) -> Result<Law> {
    let cause = match k {
        Some(k) if k > 0.0 && k <= 3.4999 => return Ok(Law::Polytrope { k }),
        Some(3.5) => "3.5 gives a polytrope of infinite radius, which is the type plummer".into(),
        Some(k @ 3.5..) => format!("{k} gives a polytrope of infinite radius and mass, as does any k above 3.5"),
        Some(k @ ..=0.0) => format!("{k} gives a distribution function that does not vanish at the edge"),
        Some(k) => format!("{k} is not allowed"),
        None => "a polytrope needs the power in F ∝ (E_t − E)^k".into(),
    };
    Err(Error::input("model.k", format!("{cause}; give a k above 0 and up to 3.4999, such as 1")))
}

/// The shape of F in w = ε/ε(0).
#[derive(Debug, Clone, Copy)]
enum Law {
    /// F ∝ [exp(W₀w) − 1]/W₀.
    King { w0: f64 },
    /// F ∝ w^k / Γ(k + 1).
    Polytrope { k: f64 },
}

impl Law {
    fn system(self) -> System {
        let name = match self {
            Self::King { w0 } => format!("King model with W0 = {w0}"),
            Self::Polytrope { k } => format!("polytrope with k = {k}"),
        };
        let model = Arc::new(Lowered::new(self));
        System::isolated(name, model.clone(), model)
    }

    /// F ∝ w^k at the edge.
    fn edge_power(self) -> f64 {
        match self {
            Self::King { .. } => 1.0,
            Self::Polytrope { k } => k,
        }
    }

    /// With n = k + 3/2, both densities obey dρ/dw = W₀ρ + w^{n−1}. A polytrope has W₀ = 0.
    fn w0(self) -> f64 {
        match self {
            Self::King { w0 } => w0,
            Self::Polytrope { .. } => 0.0,
        }
    }

    /// ρ = w^n Σ_j (W₀w)^j / [n (n + 1) … (n + j)].
    fn density(self, w: f64) -> f64 {
        let mut n = self.edge_power() + 1.5;
        let (mut term, mut sum) = (w.powf(n) / n, 0.0);
        while term > 1e-17 * sum {
            sum += term;
            n += 1.0;
            term *= self.w0() * w / n;
        }
        sum
    }

    /// The Taylor series in (s − start)/reach of the w that obeys ∇²w = 4s w″ + 6w′ = −ρ(w)/ρ(1), where s = r².
    fn series(self, start: f64, reach: f64, [value, slope]: [f64; 2]) -> [f64; TERMS] {
        let (exponent, centre) = (self.edge_power() + 0.5, self.density(1.0));
        let [mut w, mut power, mut density] = [[0.0; TERMS]; 3];
        (w[0], w[1]) = (value, slope * reach);
        (power[0], density[0]) = (value.powf(exponent) / centre, self.density(value) / centre);
        for n in 0..TERMS - 1 {
            let m = n as f64;
            for j in 1..=n {
                let i = j as f64;
                power[n] += (exponent * i - (m - i)) * w[j] * power[n - j] / (m * value);
                density[n] += i * w[j] * (self.w0() * density[n - j] + power[n - j]) / m;
            }
            let weight = (m + 1.0) * (4.0 * m + 6.0);
            if start == 0.0 {
                w[n + 1] = -reach * density[n] / weight;
            } else if n + 2 < TERMS {
                w[n + 2] = -reach * (reach * density[n] + weight * w[n + 1]) / (4.0 * start * (m + 1.0) * (m + 2.0));
            }
        }
        w
    }
}

/// The model of a [`Law`] with unit mass and outer radius.
#[derive(Debug)]
struct Lowered {
    law: Law,
    /// w against `edge` × r².
    w: Piecewise,
    /// The squared outer radius in the units of [`Law::series`].
    edge: f64,
    /// ε(0).
    depth: f64,
    /// The density is this times [`Law::density`].
    density_unit: f64,
    /// F is this times w^k, or times [exp(W₀w) − 1]/W₀.
    distribution_unit: f64,
}

impl Lowered {
    /// Takes Taylor steps from the centre until w vanishes, which it must: k < 7/2.
    fn new(law: Law) -> Self {
        let mut pieces = vec![Piece::taylor(0.0, 1.0, law.series(0.0, 1.0, [1.0, 0.0]))];
        let (edge, slope) = loop {
            let last = &pieces[pieces.len() - 1];
            let s = last.end;
            let [w, slope] = last.derivatives(s);
            let reach = s.min(-w / slope);
            if reach > 1e-10 * s {
                pieces.push(Piece::taylor(s, reach, law.series(s, reach, [w, slope])));
            } else {
                break (s + reach, last.derivatives::<2>(s + reach)[1]);
            }
        };
        let depth = -0.5 / (edge * slope);
        let density_unit = depth * edge / (4.0 * PI * law.density(1.0));
        // F = ε^k has the density (2π)^{3/2} Γ(k + 1) ε^n / Γ(n + 1).
        let k = law.edge_power();
        let distribution_unit = density_unit * tgamma(k + 1.5) / (tgamma(k + 1.0) * (TAU * depth).powf(1.5));
        Self { law, w: Piecewise::new(pieces), edge, depth, density_unit, distribution_unit }
    }

    /// F and dF/dε.
    fn evaluate(&self, binding: f64) -> [f64; 2] {
        let w = binding / self.depth;
        let [f, slope] = match self.law {
            _ if w <= 0.0 => [0.0; 2],
            Law::King { w0 } => [(w0 * w).exp_m1() / w0, (w0 * w).exp()],
            Law::Polytrope { k } => [w, k].map(|factor| factor * w.powf(k - 1.0)),
        };
        [f * self.distribution_unit, slope * self.distribution_unit / self.depth]
    }
}

impl Potential for Lowered {
    fn centre(&self) -> Centre {
        // The density starts as 1 − (5/2) r²/core², as Plummer's does.
        let response = self.law.w0() + 1.0 / self.law.density(1.0);
        Centre::Core((15.0 / (response * self.edge)).sqrt().min(1.0))
    }

    fn value(&self, r: f64) -> f64 {
        if r >= 1.0 { -1.0 / r } else { -1.0 - self.depth * self.w.value(self.edge * r * r) }
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        let s = self.edge * r * r;
        if r >= 1.0 { 1.0 } else { -2.0 * self.depth * r * s * self.w.derivatives::<2>(s)[1] }
    }

    fn density(&self, r: f64) -> f64 {
        if r >= 1.0 { 0.0 } else { self.density_unit * self.law.density(self.w.value(self.edge * r * r).max(0.0)) }
    }
}

impl Distribution for Lowered {
    fn support(&self) -> Support {
        Support::isotropic(Some(1.0), self.law.edge_power())
    }

    fn value(&self, binding: f64, _: f64) -> f64 {
        self.evaluate(binding)[0]
    }

    fn gradient(&self, binding: f64, _: f64) -> [f64; 2] {
        [self.evaluate(binding)[1], 0.0]
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn polytropes_have_the_lane_emden_radii() {
        // The first zeros for n = 2, 3 and 4, from Horedt (1986).
        for (k, zero) in [(0.5, 4.352_874_60), (1.5, 6.896_848_62), (2.5, 14.971_546_35)] {
            assert_relative_eq!(Lowered::new(Law::Polytrope { k }).edge.sqrt(), zero, max_relative = 2e-9);
        }
    }

    #[test]
    fn king_models_have_the_published_concentrations() {
        // log10 of the outer radius over √(9σ²/4πGρ₀), from King (1966), table II.
        for (w0, concentration) in [(3.0, 0.672), (6.0, 1.255), (9.0, 2.119)] {
            let edge = Lowered::new(Law::King { w0 }).edge;
            assert_relative_eq!(0.5 * (edge * w0 / 9.0).log10(), concentration, epsilon = 1e-3);
        }
    }
}
