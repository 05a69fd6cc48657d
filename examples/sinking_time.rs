//! How long does a satellite take to sink in a Hernquist halo?

use kalnajs::model::{ModelKind, ModelSpec};
use kalnajs::study::{Satellite, SatelliteKind, Steady, TorqueOptions, torque};
use kalnajs::{Problem, Result};

fn main() -> Result<()> {
    let satellite = Satellite::new(SatelliteKind::Plummer, 0.01, 0.3);
    let mut options = TorqueOptions::new(Steady::Satellite { satellite, radii: Some(vec![1.0]) });
    options.tolerance = Some(0.02);
    for point in torque(&Problem::new(ModelSpec::new(ModelKind::Hernquist).build()?, 0), &options)?.points {
        println!("It sinks in a time of {:.0}.", point.sinking_time.unwrap_or(f64::INFINITY));
    }
    Ok(())
}
