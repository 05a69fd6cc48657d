//! The ranges in the manual's tables of keys, against what the program accepts.

use kalnajs::{Command, Config, Error, Monitor, run};

use crate::key_rows::{Range, ranges, rows};

/// What a run with `key` = `value` complains of, in a model of this `kind`. It is stopped before it does any work.
fn complaint(kind: &str, key: &str, value: f64) -> Option<String> {
    let mut config = Config::from_toml(&format!("[model]\ntype = '{kind}'")).unwrap();
    let needed = match kind {
        "zhao" => "alpha=1 beta=4 gamma=1",
        "nfw" => "cutoff_radius=10",
        "king" | "lowered-isothermal" => "w0=3",
        "kuzmin-disc" => "k=6",
        "mestel-disc" => "q=6 inner_taper=4",
        _ => "",
    };
    let partners = match key.rsplit('.').next().unwrap() {
        "inner_taper" | "inner_radius" => "inner_taper=2 inner_radius=0.5",
        "outer_taper" | "outer_radius" => "outer_taper=2 outer_radius=5",
        "rotation_width" => "rotation=0.5",
        name if name.starts_with("groove") => "groove_depth=0.1 groove_momentum=1 groove_width=0.1",
        _ => "",
    };
    for assignment in needed.split_whitespace().chain(partners.split_whitespace()) {
        config.set(&format!("model.{assignment}")).unwrap();
    }
    let is_perturbed = ["perturber", "torque", "wake"].iter().any(|section| key.starts_with(section));
    for assignment in ["mass=0.01", "scale=1", "radius=1"].into_iter().filter(|_| is_perturbed) {
        config.set(&format!("perturber.{assignment}")).unwrap();
    }
    let (monitor, section) = (Monitor::default(), key.split('.').next().unwrap());
    monitor.stop();
    let outcome = config.set(&format!("{key}={value:e}")).and_then(|()| match section {
        "model" => config.model().map(drop),
        "perturber" => run(Command::Wake, &config, &monitor).map(drop),
        _ => run(section.parse().unwrap_or(Command::Modes), &config, &monitor).map(drop),
    });
    match outcome {
        Err(Error::Input { key: blamed, message, .. }) if blamed == key => Some(message),
        _ => None,
    }
}

/// An end may still be refused for giving no equilibrium, but then not in the words for a value out of range.
#[test]
fn each_range_ends_where_the_program_starts_to_refuse() {
    let words = |message: String| message.chars().filter(|c| c.is_alphabetic() && *c != 'e').collect::<String>();
    let mut tried = 0;
    for (key, allowed) in rows() {
        // That of the Plummer sphere.
        let unit = if allowed.contains("central frequency") { 2.0 } else { 1.0 };
        for Range { ends, model } in ranges(&allowed) {
            for ((end, is_allowed), outwards) in ends.into_iter().zip([-1.0, 1.0]).filter_map(|(a, b)| Some((a?, b))) {
                let is_whole = matches!(key.as_str(), "basis.size" | "numerics.harmonics" | "map.points")
                    || key.starts_with("perturbation");
                let step = outwards * if is_whole { 1.0 } else { (1e-3 * end.abs()).max(f64::from(end == 0.0) * 1e-3) };
                let [inside, outside] = if is_allowed { [end, end + step] } else { [end - step, end] };
                let [inside, outside] = [inside, outside].map(|x| complaint(&model, &key, unit * x).map(words));
                assert!(outside.is_some() && inside != outside, "{key} at {end} in {model}: {inside:?}, {outside:?}");
                tried += 1;
            }
        }
    }
    assert!(tried > 80, "only {tried} ends were read from the manual");
}
