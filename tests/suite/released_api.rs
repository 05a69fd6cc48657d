//! Callers written against each release, which name every public item. A break of the API fails to compile here.
//!
//! Add to these files when a release adds to the API. Never change what is in them to suit the library.

// The release a41ad92.
#[macro_use]
mod fields;
mod functions;
mod own_model;
#[macro_use]
mod traits;
mod variants;

// What 4527736 added.
mod discs_and_components;

use kalnajs::model::Model;
use kalnajs::modes::{self, ModeKind, Modes, Search};
use kalnajs::{Command, Complex64, Config, Monitor, Problem};

#[test]
fn a_typed_search_and_a_config_find_the_isochrones_mode() -> kalnajs::Result<()> {
    let search = Search::near(Complex64::new(0.15, -0.2));
    let typed = modes::find(&Problem::new(Model::isochrone(), 0), &search)?;

    let mut config = Config::from_toml("[model]\ntype = \"isochrone\"")?;
    config.set("search.guess=0.15-0.2i")?;
    let report = kalnajs::run(Command::Modes, &config, &Monitor::default())?;
    assert!(report.is_done());
    let reported: Modes = serde_json::from_value(report.json()?).unwrap();

    for Modes { modes, .. } in [typed, reported] {
        assert_eq!((modes.len(), modes[0].kind), (1, ModeKind::Damped));
        assert!((modes[0].omega - Complex64::new(0.15535686, -0.20352754)).norm() < 1e-6, "{modes:?}");
    }
    Ok(())
}
