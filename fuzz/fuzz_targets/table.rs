//! Any bytes, as a table, give a sound model and profile or a refusal.

#![no_main]

use kalnajs::model::{ModelKind, ModelSpec, Table};
use kalnajs::study::Profile;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let path = std::env::temp_dir().join(format!("kalnajs-fuzz-{}.txt", std::process::id()));
    std::fs::write(&path, bytes).unwrap();
    let table = Table::read(&path);
    std::fs::remove_file(&path).unwrap();
    let Ok(table) = table else { return };
    assert!(table.radii().is_sorted_by(|a, b| a < b) && table.values().iter().all(|value| value.is_finite()));
    Profile::table(&table).ok();
    let mut spec = ModelSpec::new(ModelKind::Table);
    spec.table = Some(table);
    if let Ok(model) = spec.build() {
        let half = model.units().length;
        assert!((model.enclosed_mass(half) / model.units().mass - 0.5).abs() < 1e-6);
        assert!(model.distribution(model.potential(half), 0.0).is_finite());
    }
});
