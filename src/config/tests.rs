use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::json;

use super::*;
use crate::Complex64;
use crate::basis::BasisKind;
use crate::model::ModelKind;

fn settings(text: &str) -> Value {
    Config::from_toml(text).unwrap().settings().to_json()
}

#[test]
fn the_names_are_those_of_the_models_and_bases() {
    let models: Vec<_> = ModelKind::ALL.iter().map(|kind| kind.name()).collect();
    let bases: Vec<_> = BasisKind::ALL.iter().map(|kind| kind.name()).collect();
    assert!(matches!(schema::key("model.type"), Ok((_, Kind::Name(names))) if names == models));
    assert!(matches!(schema::key("basis.type"), Ok((_, Kind::Name(names))) if names == bases));
}

#[test]
fn spellings_are_forgiven() {
    let plain = "[model]\ntype = 'plummer'\nG = 2.0\nmass = 1.0\nanisotropy_radius = 1000.0\n\
                 [basis]\ntype = 'clutton-brock'\nsize = 8\n[search]\nguess = { re = 0.1, im = -0.2 }";
    let loose = "\u{feff}[Model]\r\nType =\u{a0}“Plummer”\r\ng = '2'\r\nmass = 1\r\nanisotropy-radius = 1_000\r\n\
                 [BASIS]\r\ntype = 'Clutton_Brock'\r\nsize = 8.0\r\nscale = 'auto'\r\n[search]\r\nguess = '0.1 - 0.2i'";
    assert_eq!(settings(plain), settings(loose));
}

#[test]
fn set_needs_no_quotes_or_brackets() {
    let mut config = Config::from_toml("[search]\nre = [0, 1]\n[basis]\nsize = 4").unwrap();
    for given in
        ["model.type=King", "expand.sizes=4,8", "expand.bases=[bessel, laguerre]", "basis.size=", "model.w0=.5"]
    {
        config.set(given).unwrap();
    }
    config.set("search.guess.im=0.25").unwrap();
    config.set("search.guess.re = 1").unwrap();
    assert_eq!(config.search().unwrap().guess, Some(Complex64::new(1.0, 0.25)));
    let expected = "[model]\ntype = 'king'\nw0 = 0.5\n[search]\nguess = [1, 0.25]\n\
                    [expand]\nsizes = [4, 8]\nbases = ['bessel', 'laguerre']";
    assert_eq!(config.settings().to_json(), settings(expected));
}

#[test]
fn settings_read_back_without_pinning_the_automatic_choices() {
    let config = Config::from_toml("[model]\ntype = 'plummer'\n[basis]\nscale = 2").unwrap();
    let resolved = config.settings().with_problem(&config.problem().unwrap());
    let resolved =
        resolved.chosen("basis.scale", 1.0).chosen("basis.size", 24).chosen("numerics.orbits", 900).to_json();
    assert_eq!(resolved["basis"], json!({ "size": 24, "scale": 2.0 }));
    assert_eq!(resolved["model"], json!({ "type": "plummer", "G": 1.0, "mass": 1.0, "scale": 1.0 }));
    for again in [Config::from_json(&resolved), Config::from_toml(&toml::to_string(&resolved).unwrap())] {
        let problem = again.unwrap().problem().unwrap();
        assert_eq!((problem.size, problem.scale), (None, Some(2.0)));
    }
}

#[test]
fn a_table_may_be_given_inline() {
    let radii: Vec<f64> = (0..120).map(|i| 10f64.powf(f64::from(i) / 24.0 - 2.0)).collect();
    let densities: Vec<f64> = radii.iter().map(|r| 1.5 / std::f64::consts::PI * (1.0 + r * r).powf(-2.5)).collect();
    let model = |densities: &[f64]| {
        Config::from_json(
            &json!({ "model": { "type": "table", "radii": radii, "densities": densities, "mass": null } }),
        )?
        .model()
    };
    assert!((model(&densities).unwrap().units().mass - 2.0).abs() < 1e-4);
    assert!(model(&densities[1..]).unwrap_err().to_string().starts_with("model.radii: there are 120 radii but 119"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn any_value_is_refused_with_its_line_or_survives_a_round_trip(
        key in 0..schema::keys().count(),
        value in r#"-?[0-9]{1,3}(\.[0-9]|e-?[0-9]{1,3})?|\[[0-9, -]{0,6}\]|"[a-zé]{0,4}"|nan|true|[ -~é]{0,8}"#,
    ) {
        let (section, name) = split(schema::keys().nth(key).unwrap().dotted);
        match Config::from_toml(&format!("[{section}]\n{name} = {value}")) {
            Ok(config) => {
                let written = config.settings().to_json();
                prop_assert_eq!(Config::from_json(&written).unwrap().settings().to_json(), written);
            }
            Err(error) => prop_assert!(error.to_string().starts_with(&format!("line 2: {section}.{name}: ")), "{error}"),
        }
    }
}
