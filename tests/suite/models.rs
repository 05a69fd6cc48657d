//! The built-in models: their closed forms, units and refusals.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use kalnajs::model::ModelKind::{self, *};
use kalnajs::model::{Equilibrium, Model, ModelSpec, Structure, Units};
use kalnajs::{Complex64, Result};

pub fn build(kind: ModelKind, set: impl FnOnce(&mut ModelSpec)) -> Result<Model> {
    let mut spec = ModelSpec::new(kind);
    set(&mut spec);
    spec.build()
}

pub fn assert_refused<T: std::fmt::Debug>(result: Result<T>, words: &[&str]) {
    let message = result.unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn the_gradient_is_exact_at_small_and_complex_energies() {
    // The closed forms, differentiated by mpmath with 60 digits.
    for (kind, binding, slope) in [
        (Isochrone, [1e-9, -2e-9], [-1.732432493609848e-15, -1.921296862213169e-14]),
        (Isochrone, [0.1, -0.07], [0.0033468300158329646, -0.012568379791931206]),
        (Isochrone, [0.1, -0.08], [0.001500976254531386, -0.013820897470438112]),
        (Isochrone, [0.45, -0.3], [-0.7171214406937787, 0.29251449957079523]),
        (Isochrone, [0.126, 0.0], [0.016115997067954316, 0.0]),
        (Hernquist, [1e-9, -2e-9], [-1.732432373134739e-15, -1.921296857488738e-14]),
        (Hernquist, [0.1, -0.07], [0.004523615003553418, -0.00842874303041007]),
        (Hernquist, [0.1, -0.08], [0.003741187915930136, -0.009544386281463264]),
        (Hernquist, [0.45, -0.3], [-0.09067727301279246, -0.1577942519058127]),
        (Hernquist, [0.126, 0.0], [0.010766615965293786, 0.0]),
    ] {
        let model = build(kind, |_| ()).unwrap();
        let [binding, slope] = [binding, slope].map(|[re, im]| Complex64::new(re, im));
        let [found, _] = model.equilibrium().continuation().unwrap().turned_gradient(binding, Complex64::ONE);
        assert!((found / slope - 1.0).norm() < 1e-13, "{kind} at {binding}: {found}");
    }
}

#[test]
fn the_turned_radial_factor_is_a_divided_difference_of_the_turned_potential() {
    for kind in [Isochrone, Plummer, Hernquist] {
        let model = build(kind, |_| ()).unwrap();
        let turned = model.equilibrium().continuation().unwrap();
        for (angle, middle) in [(0.0, 1.0), (0.7, 0.0), (1.4, 0.9), (1.4, 2.0)] {
            let radii = [0.4, middle, 3.0].map(|r| Complex64::from_polar(r, angle));
            let ([a, s, b], [fa, f, fb]) = (radii.map(|r| r * r), radii.map(|r| r * r * turned.turned_potential(r)));
            let mut h = [Complex64::ZERO];
            turned.turned_radial_factor([a, b], &[s], &mut h);
            let expected = 2.0 * ((fb - f) / (b - s) - (f - fa) / (s - a)) / (b - a);
            assert!((h[0] / expected - 1.0).norm() < 1e-13, "{kind}: {} and {expected}", h[0]);
        }
    }
}

#[test]
fn a_model_speaks_the_units_of_its_user() {
    let (g, mass, b) = (4.3e-3, 2e5, 3.0);
    let model = build(Plummer, |s| (s.g, s.mass, s.scale) = (Some(g), Some(mass), Some(b))).unwrap();
    assert_relative_eq!(model.potential(4.0), -g * mass / 5.0, max_relative = 1e-14);
    assert_relative_eq!(model.enclosed_mass(4.0), mass * 0.512, max_relative = 1e-14);
    assert_relative_eq!(model.density(4.0), 0.75 * mass * b * b / (PI * 3125.0), max_relative = 1e-14);
    let norm = 24.0 * 2f64.sqrt() * b * b / (7.0 * PI.powi(3) * g.powi(5) * mass.powi(4));
    assert_relative_eq!(model.distribution(-100.0, 7.0), norm * 1e7, max_relative = 1e-13);

    let king = build(King, |s| (s.w0, s.radius, s.mass) = (Some(4.0), Some(10.0), Some(5.0))).unwrap();
    assert_relative_eq!(king.enclosed_mass(10.0 - 1e-9), 5.0, max_relative = 1e-13);
    assert_relative_eq!(king.potential(10.0 - 1e-13), -0.5, max_relative = 1e-13);
    assert!(king.distribution(-0.499, 0.0) == 0.0 && king.distribution(-0.501, 0.0) > 0.0);
}

#[test]
fn dejonghes_family_joins_the_isotropic_and_osipkov_merritt_models() {
    for (end, near) in [(0.0, 1e-9), (0.0, -1e-9), (2.0, 2.0 - 1e-9)] {
        let [end, near] = [end, near].map(|q| build(Plummer, |s| s.q = Some(q)).unwrap());
        for l in [0.0, 0.5, 0.77, 0.9] {
            assert_relative_eq!(end.distribution(-0.3, l), near.distribution(-0.3, l), epsilon = 1e-10);
        }
    }
    assert!(build(Plummer, |s| s.q = Some(0.0)).unwrap().equilibrium().continuation().is_some());
}

#[test]
fn a_negative_distribution_function_is_refused_with_the_least_anisotropy_radius() {
    let with = |kind, radius| build(kind, |s| (s.scale, s.anisotropy_radius) = (Some(2.0), Some(radius)));
    assert!(with(Plummer, 1.5).unwrap().notes().is_empty());
    assert_refused(
        with(Plummer, 1.4999),
        &["model.anisotropy_radius", "negative for stars of the Plummer sphere at the centre", "works is 1.5"],
    );
    for kind in [Isochrone, Hernquist] {
        let message = with(kind, 0.1).unwrap_err().to_string();
        let least: f64 = message.rsplit(' ').next().unwrap().parse().unwrap();
        assert!(with(kind, least * 0.999).is_err());
        let model = with(kind, least).unwrap();
        let values = (500..=2000).map(|i| model.distribution(model.potential(0.0) * f64::from(i) / 2000.0, 0.0));
        let lowest = values.fold(f64::INFINITY, f64::min) / model.distribution(0.25 * model.potential(0.0), 0.0);
        assert!((0.0..2e-3).contains(&lowest), "{kind} with {least}: {lowest}");
    }
}

#[test]
fn bad_values_and_keys_are_refused_with_a_remedy() {
    assert_refused(build(Isochrone, |s| s.mass = Some(-1.0)), &["model.mass", "above 0"]);
    assert_refused(build(Hernquist, |s| s.scale = Some(f64::NAN)), &["model.scale", "finite"]);
    assert_refused(build(Plummer, |s| s.scale = Some(1e200)), &["model.scale", "units"]);
    assert_refused(build(Plummer, |s| s.q = Some(2.1)), &["model.q", "negative"]);
    assert_refused(build(Plummer, |s| s.q = Some(f64::NAN)), &["model.q"]);
    assert_refused(build(Plummer, |s| (s.q, s.anisotropy_radius) = (Some(1.0), Some(1.0))), &["keep one"]);
    assert_refused(build(Isochrone, |s| s.q = Some(1.0)), &["model.q", "plummer"]);
    assert_refused(build(Isochrone, |s| s.radius = Some(1.0)), &["model.radius", "`scale`"]);
    assert_refused(build(King, |s| s.scale = Some(1.0)), &["model.scale", "`radius`"]);
    assert_refused(build(King, |_| ()), &["model.w0", "needs"]);
    assert_refused(build(King, |s| (s.w0, s.radius) = (Some(1.0), Some(0.0))), &["model.radius"]);
    assert_refused(build(Polytrope, |s| s.k = Some(4.0)), &["model.k", "infinite radius and mass"]);
    assert_refused(build(Polytrope, |s| s.k = Some(0.0)), &["model.k", "edge"]);
    assert_refused(build(ModelKind::Table, |_| ()), &["model.file"]);
}

#[test]
fn a_specification_is_stored_under_the_keys_of_a_config() {
    let spec: ModelSpec = toml::from_str("type = 'king'\nG = 2\nw0 = 3.0").unwrap();
    assert_eq!(serde_json::to_string(&spec).unwrap(), r#"{"type":"king","G":2.0,"w0":3.0}"#);
}

/// Plummer's sphere, with factors on its density, its F, the slope of F and its core radius.
#[derive(Debug)]
struct Flawed([f64; 4]);

impl Equilibrium for Flawed {
    fn name(&self) -> String {
        "flawed".into()
    }
    fn structure(&self) -> Structure {
        let mut structure = Structure::default();
        structure.core_radius = self.0[3];
        structure
    }
    fn potential(&self, r: f64) -> f64 {
        Model::plummer().potential(r)
    }
    fn enclosed_mass(&self, r: f64) -> f64 {
        Model::plummer().enclosed_mass(r)
    }
    fn density(&self, r: f64) -> f64 {
        self.0[0] * Model::plummer().density(r)
    }
    fn distribution(&self, binding: f64, _: f64) -> f64 {
        self.0[1] * Model::plummer().distribution(-binding, 0.0)
    }
    fn distribution_gradient(&self, binding: f64, _: f64) -> [f64; 2] {
        [self.0[2] * 3.5 * self.distribution(binding, 0.0) / binding, 0.0]
    }
}

pub fn flawed(factors: [f64; 4]) -> Result<Model> {
    Model::custom(Flawed(factors), Units::default())
}

#[test]
fn a_custom_model_is_checked() {
    assert!(flawed([1.0; 4]).is_ok());
    assert_refused(flawed([1.1, 1.0, 1.0, 1.0]), &["density disagree"]);
    assert_refused(flawed([1.0, -1.0, 1.0, 1.0]), &["must be ≥ 0"]);
    assert_refused(flawed([1.0, 1.0, -1.0, 1.0]), &["gradient"]);
    assert_refused(flawed([1.0, 1.0, 1.0, f64::NAN]), &["structure"]);
}
