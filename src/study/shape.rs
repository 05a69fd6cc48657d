//! The radial shape of a mode: its potential and density, summed from its coefficients.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::basis::Basis;
use crate::geometry::Symmetry;
use crate::modes::{Mode, ModeKind};
use crate::numerics::json;
use crate::numerics::linear::eigenpair_near_one;
use crate::response::planner::{Planner, build};
use crate::response::sum::dispersion::Track;
use crate::{Problem, Result};

const POINTS: u32 = 401;
/// The accuracy of the response behind a shape at real radii, and how far its eigenvalue may be from 1.
const REAL: [f64; 2] = [1e-4, 0.03];

/// δΦ and δρ of a mode, without their factor Y_lm exp(−iωt), or exp(imφ − iωt) in a disc, in the model's units.
///
/// They are scaled so that δΦ is real and equal to G M / b (`Units::potential`) where |δΦ| is largest.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Shape {
    /// The values hold on the ray r e^{iφ} of this angle φ. Where it is 0 they are the shape at real radii.
    pub angle: f64,
    /// The distances r along the ray.
    pub radii: Vec<f64>,
    /// δΦ at each radius.
    #[serde(with = "json")]
    pub potential: Vec<Complex64>,
    /// δρ = ∇²δΦ / 4πG at each radius, or the δΣ of a disc.
    #[serde(with = "json")]
    pub density: Vec<Complex64>,
    /// The a_α of δΦ = Σ a_α Φ^α(r), with the basis of the mode's `discretisation` at its real scale.
    #[serde(with = "json")]
    pub coefficients: Vec<Complex64>,
    /// What each live component of a composite model adds to it.
    #[serde(default)]
    pub components: Vec<ComponentShape>,
    /// In a rotating sphere, the part of each l, which is named as in `l2`. The other fields are those of the lowest l.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub degrees: Vec<ComponentShape>,
}

/// The part of a [`Shape`] that the stars of one component make, at the same radii and on the same scale.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ComponentShape {
    /// The name of the component.
    pub name: String,
    /// The δΦ of its own stars.
    #[serde(with = "json")]
    pub potential: Vec<Complex64>,
    /// Their δρ.
    #[serde(with = "json")]
    pub density: Vec<Complex64>,
}

impl Shape {
    /// The shape of a mode of `problem`: evenly out to the edge of a finite model, or else from 0.01 b to 100 b.
    ///
    /// There is none for a mode without coefficients, nor for a damped mode of the classical continuation, whose
    /// coefficients refer to real radii, where their sum diverges. A mode of a disc is given at real radii if real
    /// orbits reach it. If they do not and the disc is softened, it has no shape either.
    pub fn of(problem: &Problem, mode: &Mode) -> Result<Option<Self>> {
        if mode.coefficients.is_empty() || (problem.classical && mode.kind == ModeKind::Damped) {
            return Ok(None);
        }
        let real = at_real_radii(problem, mode)?;
        let (mode, units) = (real.as_ref().unwrap_or(mode), problem.model.units());
        let used = &mode.discretisation;
        let basis = problem.user_basis(
            used.basis,
            if problem.rotates() { used.size } else { mode.coefficients.len() },
            used.scale,
        )?;
        if basis.turned(used.angle).is_some() {
            return Ok(None);
        }
        let radius = |i: u32| match problem.model.system().radius() {
            // Midpoints, as the density of a basis may be singular at the centre and jump at the edge.
            Some(edge) => edge * (f64::from(i) + 0.5) / f64::from(POINTS),
            None => 10f64.powf(4.0 * f64::from(i) / f64::from(POINTS - 1) - 2.0),
        };
        let radii: Vec<f64> = (0..POINTS).map(|i| units.length * radius(i)).collect();
        // A mode at Re ω < 0 carries the coefficients of its mirror image, whose shape is the conjugate of its own.
        let mirrored = mode.omega.re < 0.0;
        let facing = |a: &Complex64| if mirrored && problem.symmetry() == Symmetry::Mirror { a.conj() } else { *a };
        let summed = |coefficients: &[Complex64], elements: fn(&Basis, f64) -> Vec<f64>, factor: Complex64| -> Vec<_> {
            let at =
                |&r: &f64| coefficients.iter().zip(elements(&basis, r)).map(|(a, x)| facing(a) * x).sum::<Complex64>();
            radii.iter().map(|r| at(r) * factor).collect()
        };
        let potential = summed(&mode.coefficients, Basis::potentials, Complex64::ONE);
        let peak = potential.iter().copied().max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap_or_default();
        let factor = units.potential() / peak;
        let angle = if problem.classical {
            0.0
        } else if mirrored {
            0.0 - used.angle
        } else {
            used.angle
        };
        // Along the ray each derivative in r brings e^{−iφ}. The density of a sphere has two, and that of a disc one.
        let to_density = factor * Complex64::cis(f64::from(1 - basis.dimension()) * angle) * basis.to_mass() / units.g;
        // The density of a function depends on the l that it serves, which only rotation makes other than the basis's own.
        let first = problem.first_degree().filter(|_| problem.rotates());
        let part = |name: String, coefficients: &[Complex64], l: Option<usize>| {
            let (potential, mut density) =
                (summed(coefficients, Basis::potentials, factor), summed(coefficients, Basis::densities, to_density));
            let excess = l.map_or(0.0, |l| (l * (l + 1)) as f64 - (basis.l() * (basis.l() + 1)) as f64)
                * basis.to_mass()
                / units.g;
            density
                .iter_mut()
                .zip(&potential)
                .zip(&radii)
                .for_each(|((density, potential), r)| *density -= potential * excess / (r * r));
            ComponentShape { name, potential, density }
        };
        let mut whole = part(String::new(), &mode.coefficients, first);
        let mut components = Vec::new();
        for (own, component) in
            mode.components.iter().zip(problem.model.system().components()).filter(|own| !own.0.coefficients.is_empty())
        {
            let mut shape = part(own.name.clone(), &own.coefficients, first);
            // A halo has a potential in the plane of its disc, but no surface density.
            if problem.model.is_disc() && component.disc.is_none() {
                whole.density.iter_mut().zip(&mut shape.density).for_each(|(sum, own)| *sum -= std::mem::take(own));
            }
            components.push(shape);
        }
        let blocks = first.iter().flat_map(|&first| (first..).step_by(2).zip(mode.coefficients.chunks(used.size)));
        Ok(Some(Self {
            angle,
            degrees: blocks.map(|(l, own)| part(format!("l{l}"), own, Some(l))).collect(),
            potential: whole.potential,
            density: whole.density,
            coefficients: mode.coefficients.iter().map(|a| facing(a) * factor).collect(),
            components,
            radii,
        }))
    }
}

/// A `mode` of a disc that was found on turned orbits, with the coefficients that real orbits give it, if they reach it.
fn at_real_radii(problem: &Problem, mode: &Mode) -> Result<Option<Mode>> {
    let used = &mode.discretisation;
    if !problem.model.is_disc() || used.angle == 0.0 {
        return Ok(None);
    }
    let (size, scale) = (Some(mode.coefficients.len()), Some(used.scale));
    let (real, omega) =
        Problem { size, scale, angle: Some(0.0), classical: false, ..problem.clone() }.facing(mode.omega);
    let Some(setup) = Planner::new(&real).for_root(omega, Track::Plane, REAL[0]) else { return Ok(None) };
    let response = build(&real, setup)?;
    let pair = eigenpair_near_one(&response.matrix(omega), response.gram(), None);
    Ok(pair.filter(|(eigenvalue, _)| (eigenvalue - 1.0).norm() < REAL[1]).map(|(_, vector)| {
        let vector =
            if mode.omega.re < 0.0 && problem.symmetry() != Symmetry::Mirror { vector.conjugate() } else { vector };
        Mode { coefficients: vector.as_slice().to_vec(), discretisation: setup.describe(&real), ..mode.clone() }
    }))
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::basis::BasisKind;
    use crate::model::{Model, Units};
    use crate::modes::Discretisation;

    /// A mode whose potential on the ray of `angle` is that of a Plummer sphere of scale `b`.
    fn plummer_on_ray(b: f64, angle: f64) -> Mode {
        let (basis, size, scale) = (BasisKind::CluttonBrock, 48, b);
        let potential = |r: f64| (b * b + Complex64::from_polar(r, angle).powi(2)).powf(-0.5);
        let elements = Basis::new(basis, 0, size, scale).unwrap();
        let (re, im) = (elements.project(|r| potential(r).re).unwrap(), elements.project(|r| potential(r).im).unwrap());
        Mode {
            omega: Complex64::new(1.0, -1.0),
            error: 0.0,
            growth_error: None,
            kind: ModeKind::Damped,
            growth_time: None,
            converged: true,
            note: None,
            discretisation: Discretisation {
                basis,
                size,
                scale,
                angle,
                harmonics: 1,
                tail: false,
                orbits: 1,
                filtered: false,
                max_l: None,
            },
            coefficients: re.iter().zip(&im).map(|(re, im)| Complex64::new(*re, *im)).collect(),
            components: Vec::new(),
            pattern_speed: None,
            resonances: None,
        }
    }

    #[test]
    fn the_shape_obeys_poissons_equation_on_the_turned_ray() {
        let (g, mass, b, angle) = (0.3, 5.0, 2.0, 0.6);
        let mut problem = Problem::new(Model::plummer().with_units(Units::new(g, mass, b).unwrap()), 0);
        let mode = plummer_on_ray(b, angle);
        let shape = Shape::of(&problem, &mode).unwrap().unwrap();
        for ((r, potential), density) in shape.radii.iter().zip(&shape.potential).zip(&shape.density) {
            let s = 1.0 + Complex64::from_polar(r / b, angle).powi(2);
            assert!((potential * b / (g * mass) - s.powf(-0.5)).norm() < 1e-4);
            assert!((density * b.powi(3) / mass + 0.75 / PI * s.powf(-2.5)).norm() < 1e-4);
        }
        let mirror = Shape::of(&problem, &Mode { omega: -mode.omega.conj(), ..mode.clone() }).unwrap().unwrap();
        assert!(mirror.angle == -angle && (mirror.density[200] - shape.density[200].conj()).norm() < 1e-14);
        problem.classical = true;
        assert_eq!(Shape::of(&problem, &mode), Ok(None));
    }
}
