//! Reads the tables of keys in the manual. The tests in `tests/suite` use this file too.

/// Each key in the tables of the manual, with its "Allowed" cell.
pub fn rows() -> Vec<(String, String)> {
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
pub struct Range {
    /// Each end, and whether it is allowed itself. One that is another key is left out.
    pub ends: [Option<(f64, bool)>; 2],
    /// The type of model that it is for.
    pub model: String,
}

pub fn ranges(allowed: &str) -> Vec<Range> {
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
