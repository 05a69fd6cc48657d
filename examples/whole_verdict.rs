//! Is a Plummer sphere with radial orbits stable at every harmonic?

use kalnajs::model::{ModelKind, ModelSpec};
use kalnajs::study::{StabilityOptions, stability};
use kalnajs::{Problem, Result};

fn main() -> Result<()> {
    for anisotropy_radius in [0.9, 1.2] {
        let mut spec = ModelSpec::new(ModelKind::Plummer);
        spec.anisotropy_radius = Some(anisotropy_radius);
        let found = stability(&Problem::new(spec.build()?, 0), &StabilityOptions::default())?;
        println!("With r_a = {anisotropy_radius} it is {:?}.", found.verdict);
    }
    Ok(())
}
