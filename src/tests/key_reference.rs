//! The key reference of the manual, against the schema and against what the program accepts.

use crate::config::schema::keys;
use crate::key::{Key, Kind};
use crate::{Command, Config, Error, Monitor, run};

/// Each key in the tables of the manual, with its "Allowed" cell.
fn rows() -> Vec<(String, String)> {
    let quoted = |text: &str| text.split('`').skip(1).step_by(2).map(String::from).collect::<Vec<_>>();
    let mut rows = Vec::new();
    for part in include_str!("../../docs/config.md").replace("\\|", "").split("\n## ").skip(1) {
        let sections = quoted(part.lines().next().unwrap());
        for cells in part.lines().filter(|line| line.starts_with("| `")).map(|line| line.split('|').collect::<Vec<_>>())
        {
            let only = cells[2].contains("` only").then(|| format!("[{}]", quoted(cells[2])[0]));
            for section in sections.iter().filter(|&section| only.as_ref().is_none_or(|only| section == only)) {
                let key = |name| format!("{}.{name}", section.trim_matches(['[', ']']));
                rows.extend(quoted(cells[1]).into_iter().map(|name| (key(name), cells[3].trim().replace('−', "-"))));
            }
        }
    }
    rows
}

/// A range such as "-2 to under 0.5 (`jaffe`)".
struct Range {
    /// Each end, and whether it is allowed itself. One that is another key is left out.
    ends: [Option<(f64, bool)>; 2],
    /// The type of model that it is for.
    model: String,
}

fn ranges(allowed: &str) -> Vec<Range> {
    let end = |text: &str| {
        let open = text.strip_prefix("over ").or(text.strip_prefix("under "));
        Some((open.unwrap_or(text).split(' ').next()?.replace(',', "").parse().ok()?, open.is_none()))
    };
    let range = |text: &str| {
        let (low, high) = text.split_once(" to ").filter(|(low, _)| *low != "up")?;
        let model = high.split('`').nth(1).unwrap_or("plummer").into();
        Some(Range { ends: [end(low), end(high)], model })
    };
    allowed.split("; ").filter_map(range).collect()
}

#[test]
fn it_lists_each_key_once_with_the_kind_of_value_that_it_takes() {
    let rows = rows();
    let mut listed: Vec<&str> = rows.iter().map(|row| row.0.as_str()).collect();
    let mut known: Vec<&str> = keys().map(|key| key.dotted).collect();
    listed.sort_unstable();
    known.sort_unstable();
    assert_eq!(listed, known);
    for Key { dotted: key, kind, .. } in keys() {
        let allowed = &rows.iter().find(|row| row.0 == *key).unwrap().1;
        let (plain, has_range) = (allowed.replace([',', '`'], ""), !ranges(allowed).is_empty());
        let agrees = match *kind {
            Kind::Number => has_range || plain == "any",
            Kind::Positive => has_range || plain == "over 0",
            Kind::NonNegative => has_range,
            Kind::Whole(low, high) | Kind::Pair(&Kind::Whole(low, high)) => {
                plain.starts_with(&format!("{low} to {high}"))
            }
            Kind::Name(names) => {
                plain.split(' ').count() == names.len()
                    && names.iter().all(|name| allowed.contains(&format!("`{name}`")))
            }
            Kind::List(_, most) => plain.starts_with(&format!("up to {most} ")),
            Kind::Flag => plain == "true false",
            Kind::Vector => plain == "[x y z]",
            Kind::Path => plain == "a path",
            Kind::Column => plain == "a name or a number from 1",
            Kind::Label | Kind::Parameter | Kind::Range | Kind::Complex | Kind::Object => !has_range,
            Kind::Section(_) | Kind::Pair(_) => false,
        };
        assert!(agrees, "{key} is {kind:?}, and not {allowed:?}");
    }
}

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
