//! Gives a disc the stars that are in equilibrium in the potential of its galaxy.

use std::f64::consts::PI;
use std::sync::Arc;

use super::DiscPart;
use super::body::FamilyFormula;
use super::matching::{Comparison, Miss};
use super::options::{Dispersion, Options};
use crate::distribution::Distribution;
use crate::distribution::disc::{DiscStars, Formula, Rescaled, Sampled, Shu};
use crate::model::Units;
use crate::model::disc::{Disc, Outline, Radial, TOOMRE};
use crate::model::note::Note;
use crate::numerics::profile::{Beyond, Profile};
use crate::potential::Potential;
use crate::potential::rotation::{RISING, RotationCurve};
use crate::{Error, Result};

/// The greatest κr/σ. The waves of a colder disc need more basis functions than the solver takes.
const COLDEST: f64 = 30.0;
/// Far out, a σ_R that follows from a formula is kept above this share of the circular speed, so that E − E_c keeps its
/// digits. The stars there are too few to matter.
const LEAST_DISPERSION: f64 = 1e-3;
/// An F that misses Σ or σ_R by over this share gets a warning.
const MISMATCH: f64 = 0.2;

/// A disc in the units of its galaxy.
pub(super) struct Placed<'a> {
    pub part: &'a DiscPart,
    pub units: Units,
    pub mass: f64,
    pub length: f64,
    pub options: Options,
}

/// A disc with its stars, and what to tell of them.
pub(super) struct Populated {
    pub disc: Disc,
    /// The index of its family's F, if it has that.
    pub index: Option<String>,
    pub notes: Vec<Note>,
}

impl<'a> Placed<'a> {
    pub fn new(part: &'a DiscPart, units: Units) -> Self {
        let (mass, length) = (part.body.units.mass / units.mass, part.body.units.length / units.length);
        Self { part, units, mass, length, options: part.options.rescaled(mass, length) }
    }

    pub fn log_density(&self, r: f64) -> f64 {
        (self.part.body.log_density)(r / self.length) + (self.mass / self.length.powi(2)).ln()
    }

    /// Its family's own stars, in a `potential` that is this `multiple` of its own.
    pub fn with_formula(
        &self,
        family: &FamilyFormula,
        potential: Arc<dyn Potential>,
        multiple: f64,
    ) -> Result<Populated> {
        let (mass, length, formula) = (self.mass, self.length, Arc::clone(&family.formula));
        let formula = match [mass, length, multiple] == [1.0; 3] {
            true => formula,
            false => Arc::new(Rescaled { formula, mass, length, energy: multiple * mass / length }),
        };
        let disc = self.disc(potential, formula, family.core.map(|core| core * length))?;
        Ok(Populated {
            disc: Disc { is_self_consistent: true, ..disc },
            index: Some(family.index.clone()),
            notes: Vec::new(),
        })
    }

    /// The user's own stars or else Shu's, on a `rotation` curve. `all` is the Σ of every disc together.
    pub fn on_rotation_curve(&self, rotation: &Arc<RotationCurve>, all: &dyn Fn(f64) -> f64) -> Result<Populated> {
        let disc = |formula: Arc<dyn Formula>| self.disc(Arc::clone(rotation) as _, formula, rotation.core());
        if let Some((samples, degree)) = &self.part.body.samples {
            let (length, energy) = (self.units.length, self.units.potential());
            let units = [length, energy, self.units.mass / (length * length * energy)];
            let disc = disc(Arc::new(Sampled::new(samples, Arc::clone(rotation), units, *degree)))?;
            return Ok(Populated { disc, index: None, notes: Vec::new() });
        }
        let (range, breaks) = (rotation.speed.range(), rotation.speed.joins().collect::<Vec<_>>());
        let density = Profile::of(|x| self.log_density(x.exp()), range, &breaks);
        let shu = Arc::new(Shu { rotation: Arc::clone(rotation), density, dispersion: self.dispersion(rotation, all) });
        self.check_centre(&shu)?;
        let mut plain = disc(Arc::clone(&shu) as _)?;
        let comparison = Comparison::new(&shu, plain.outline.zone);
        let mut miss = comparison.miss();
        if self.options.matches_profiles {
            let (matched, left) = comparison.matched();
            (plain, miss) = (disc(Arc::new(matched))?, left);
        }
        let mut notes = Vec::from_iter(miss.and_then(|miss| self.note_on(miss)));
        notes.extend(self.part.body.formula.as_ref().map(|_| {
            Note::fact("The F of this family needs its own potential. In this one the disc has Shu's F, with the same surface density and a similar velocity dispersion.")
        }));
        let dispersion: Radial = Arc::new(move |r| shu.dispersion.value(r));
        Ok(Populated { disc: Disc { dispersion: Some(dispersion), ..plain }, index: None, notes })
    }

    /// The σ_R that was asked for.
    fn dispersion(&self, rotation: &RotationCurve, all: &dyn Fn(f64) -> f64) -> Profile {
        let (body, thickness, speed) = (&self.part.body, self.options.thickness, (self.mass / self.length).sqrt());
        let ([low, high], breaks) = (rotation.speed.range(), rotation.speed.joins().collect::<Vec<_>>());
        if let Some(column) = &body.dispersion {
            return Profile::of(|x| column.log(x - self.length.ln()) + speed.ln(), [low, high], &breaks);
        }
        let asked = |r: f64| match self.options.dispersion {
            Dispersion::Toomre(q) => q * TOOMRE * self.log_density(r).exp() / rotation.circular(r)[2],
            Dispersion::Exponential { central, scale } => central * (-r / scale).exp(),
            Dispersion::FromThickness { ratio } => {
                // The rigid mass pulls on the layer at its own height, so a cusp does not heat it without bound.
                let vertical = rotation.circular(r.hypot(thickness))[1];
                (1.5 * PI * all(r) * thickness + 2.0 * (vertical * thickness).powi(2)).sqrt() / ratio
            }
            Dispersion::Own | Dispersion::Unknown => body.formula.as_ref().map_or(0.0, |family| {
                let (r, circular) = (r / self.length, body.potential.circular(r / self.length)[0]);
                let orbit = [-body.potential.value(r) - 0.5 * circular * circular, r * circular];
                speed * family.formula.warmth(orbit, circular * circular).sqrt()
            }),
        };
        let log =
            |x: f64| 0.25 * (asked(x.exp()).powi(4) + (LEAST_DISPERSION * rotation.speed.log(x).exp()).powi(4)).ln();
        match body.observed.as_ref().and_then(|observed| observed.densities.radii.last()) {
            Some(last) => Profile::of(log, [low, (last * self.length).ln()], &breaks).continued(Beyond::Power(0.0)),
            None => Profile::of(log, [low, high], &breaks),
        }
    }

    /// Refuses a centre whose response grows without bound towards r = 0.
    fn check_centre(&self, shu: &Shu) -> Result<()> {
        let [speed, density, dispersion] =
            [&shu.rotation.speed, &shu.density, &shu.dispersion].map(Profile::central_power);
        // The powers of r in GΣr/(v² + σ²) and, where the well has a floor, in F. Short waves have no gravity in a thick disc.
        let kept = density + self.options.inner_index() * (1.0 + speed);
        let weakened = f64::from(self.options.softening > 0.0 || self.options.thickness > 0.0);
        let is_infinite = speed >= RISING && dispersion <= 0.0 && kept < 2.0 * dispersion;
        if kept + 1.0 + weakened - 2.0 * speed.min(dispersion) >= RISING && !is_infinite {
            return Ok(());
        }
        let cause = format!("towards the centre Σ ∝ r^{density:.2}, v ∝ r^{speed:.2} and σ_R ∝ r^{dispersion:.2}");
        let remedy = "give `inner_taper` and `inner_radius`, or a steeper taper";
        let other = if is_infinite || weakened > 0.0 { "" } else { ", or a `thickness`" };
        Err(Error::input(
            "model.inner_taper",
            format!("{cause}, so the centre has no finite response; {remedy}{other}"),
        ))
    }

    fn note_on(&self, miss: Miss) -> Option<Note> {
        let ([density, dispersion], radius) = (miss.ratios, miss.radius * self.units.length);
        let state = format!(
            "t r = {radius:.3e} F gives {density:.2} times the Σ and {dispersion:.2} times the σ_R that were asked for"
        );
        match (self.options.matches_profiles, miss.size() > MISMATCH) {
            (false, false) => None,
            (false, true) => Some(Note::warning(format!(
                "A{state}, and the modes are those of F. Set `match_profiles = true` to bring it closer."
            ))),
            (true, false) => Some(Note::fact(format!("F is matched to the profiles. Where it is worst, a{state}."))),
            (true, true) => Some(Note::warning(format!(
                "No F of Shu's form matches the profiles, as σ_R is too high or falls too steeply. A{state}."
            ))),
        }
    }

    /// The key that sets the dispersion.
    fn key(&self) -> &'static str {
        match (self.options.dispersion, &self.part.body.formula) {
            (Dispersion::Toomre(_), _) => "model.toomre_q",
            (Dispersion::Exponential { .. }, _) => "model.dispersion",
            (Dispersion::FromThickness { .. }, _) => "model.thickness",
            (_, Some(family)) => family.key,
            (_, None) => "model.file",
        }
    }

    fn disc(&self, potential: Arc<dyn Potential>, formula: Arc<dyn Formula>, core: Option<f64>) -> Result<Disc> {
        let (options, log_density) = (&self.options, Arc::clone(&self.part.body.log_density));
        let Self { mass, length, .. } = *self;
        let mut disc = Disc {
            is_self_consistent: false,
            stars: Arc::new(DiscStars::new(formula, options.shaping(potential.as_ref()))),
            potential,
            density: Arc::new(move |r| log_density(r / length).exp() * mass / (length * length)),
            dispersion: None,
            observed: self.part.body.observed.clone().filter(|_| [mass, length] == [1.0; 2]),
            softening: options.softening,
            thickness: options.thickness,
            truncation: options.truncation,
            core,
            outline: Outline::default(),
        };
        let radii = (-40..=40).map(|i| length * (0.15 * f64::from(i)).exp());
        if let Some([.., r]) =
            disc.orbits(radii).find(|&[e, l, _]| !(0.0..f64::INFINITY).contains(&disc.stars.value(e, l)))
        {
            let cause =
                format!("the distribution function is negative or not finite near r = {:.2e}", r * self.units.length);
            return Err(Error::input(self.key(), format!("{cause}; change this, or the retrograde stars")));
        }
        let empty = || Error::input("model", "no stars are left to respond; move the tapers or the truncation apart");
        disc.outline = Outline::of(&disc, &[]).ok_or_else(empty)?;
        if disc.outline.coldness > COLDEST {
            let state = format!("σ/κr is {:.1e} where the disc responds", disc.outline.coldness.recip());
            let remedy = format!("make it at least {:.3}, or give `softening`", COLDEST.recip());
            return Err(Error::input(
                self.key(),
                format!("the dispersion is too small to resolve, as {state}; {remedy}"),
            ));
        }
        Ok(disc)
    }
}
