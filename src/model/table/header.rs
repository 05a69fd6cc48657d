//! Finds the names of the columns among the lines above the rows.

use super::cells::{number, split};
use super::names::{Kind, Name, is_unit};

/// Words that mark a line as a sentence.
const PROSE: &str = "against an and as by for from function is model of profile profiles table the versus vs vs. with";
/// What may stand before the names.
const LEADS: [&str; 7] = ["columns", "column", "cols", "names", "fields", "variables", "format"];
/// No header is longer than this, in bytes.
const LONGEST: usize = 20_000;

pub(super) enum Header {
    /// One name for each column.
    Whole(Vec<Name>),
    /// Names that are too few or too many for the columns.
    Misfit(Vec<Name>),
    None,
}

/// The header of rows that are `width` wide. If they are `indexed`, it may have no name for the first column.
///
/// A line that has one of the names that the user `asked` for is no title.
pub(super) fn find(preamble: &[String], width: usize, indexed: bool, asked: &[&str]) -> Header {
    let lines = || preamble.iter().filter(|line| line.len() < LONGEST);
    let readings: Vec<Vec<Name>> = lines().flat_map(|line| readings(line, width, asked)).collect();
    let fitted = |names: &Vec<Name>| match names.len() {
        count if count == width => Some(names.clone()),
        count if count + 1 == width && indexed => Some([&[Name::new("")], &names[..]].concat()),
        _ => None,
    };
    let has_asked = |names: &[Name]| names.iter().any(|name| asked.contains(&name.text.as_str()));
    // Of equals, the last wins.
    let best = legend(lines(), width)
        .into_iter()
        .chain(readings.iter().filter_map(fitted))
        .max_by_key(|own| (has_asked(own), merit(own)));
    match (best, readings.into_iter().rfind(|names| merit(names) == 3)) {
        (Some(names), _) if merit(&names) > 0 || has_asked(&names) => Header::Whole(names),
        (_, Some(names)) => Header::Misfit(names),
        (best, None) => best.map_or(Header::None, Header::Whole),
    }
}

/// 2 for a radius, and 1 more for anything that is a function of it.
fn merit(names: &[Name]) -> usize {
    let any = |kinds: &[Kind]| usize::from(names.iter().any(|name| kinds.contains(&name.kind)));
    2 * any(&[Kind::Radius]) + any(&[Kind::Density, Kind::Mass, Kind::Potential, Kind::Surface])
}

/// The ways in which a line can be a list of names, the likeliest last.
fn readings(line: &str, width: usize, asked: &[&str]) -> Vec<Vec<Name>> {
    let lead = line.split_once([':', '=']).filter(|(lead, _)| LEADS.contains(&lead.trim().to_lowercase().as_str()));
    let line = lead.map_or(line, |(_, rest)| rest).trim_start_matches(' ').trim_end();
    let words = with_units_joined(pieces(line, |rest| rest.starts_with(char::is_whitespace)));
    let mut bare = words.clone();
    bare.retain(|word| !is_unit(word));
    let mut spaced = vec![bare, words];
    spaced.retain(|words| !is_title(words) || words.iter().any(|word| asked.contains(&word.as_str())));
    // Where commas or the like divide the names, a space is part of a name.
    let divided = |text: &str| pieces(text, |rest| rest.starts_with([',', ';', '\t', '|'])).len();
    spaced.retain(|words| divided(line) != width && words.iter().all(|word| divided(word) < 2));
    let wide = pieces(line, |rest| rest.starts_with("  ") || rest.starts_with('\t'));
    let mut marked = vec![with_units_joined(wide)];
    if line.contains([',', ';', '\t', '|']) {
        marked.extend([split(line).0, pieces(line, |rest| rest.starts_with([',', ';', '|']))]);
    }
    // A setting such as `r_s = 2` is no name.
    let is_setting = |text: &String| text.split_once('=').is_some_and(|(_, x)| x.is_empty() || starts_with_number(x));
    let lists = marked.into_iter().chain(spaced).filter(|list| list.len() > 1 && !list.iter().any(is_setting));
    lists.map(|list| list.iter().map(|text| Name::new(text)).collect()).collect()
}

fn starts_with_number(text: &str) -> bool {
    text.split_whitespace().next().and_then(number).is_some()
}

/// Whether words that only spaces divide read as a sentence, or as a title such as `Hernquist potential`.
fn is_title(words: &[String]) -> bool {
    let is_long = |word: &String| word.len() > 2 && word.chars().all(char::is_alphabetic);
    let names: Vec<Name> = words.iter().map(|word| Name::new(word)).collect();
    let stray = words.iter().zip(&names).any(|(word, name)| is_long(word) && name.kind == Kind::Unknown);
    let has_radius = names.iter().any(|name| name.kind == Kind::Radius);
    let has_symbol = words.iter().any(|word| ["rho", "dens", "phi", "psi"].contains(&word.to_lowercase().as_str()));
    let is_prose = |word: &String| PROSE.split(' ').any(|own| word.eq_ignore_ascii_case(own));
    words.iter().any(|word| is_prose(word) || number(word).is_some()) || (stray && !has_radius && !has_symbol)
}

/// The parts of `line` between the places where a `gap` starts, outside brackets and quotes.
fn pieces(line: &str, gap: impl Fn(&str) -> bool) -> Vec<String> {
    let (mut parts, mut depth, mut quoted) = (vec![String::new()], 0usize, false);
    for (i, c) in line.char_indices() {
        match c {
            '"' => quoted = !quoted,
            _ if depth == 0 && !quoted && gap(&line[i..]) => parts.push(String::new()),
            _ => {
                depth = (depth + usize::from("([{".contains(c))).saturating_sub(usize::from(")]}".contains(c)));
                parts.last_mut().into_iter().for_each(|part| part.push(c));
            }
        }
    }
    parts.iter().map(|part| part.trim().to_owned()).filter(|part| !part.is_empty()).collect()
}

/// Joins `(kpc)`, `[kpc]` and `/ kpc` to the word before them.
fn with_units_joined(words: Vec<String>) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    for word in words {
        match joined.last_mut() {
            Some(last) if word.starts_with(['(', '[', '/']) || last.ends_with('/') => *last += &format!(" {word}"),
            _ => joined.push(word),
        }
    }
    joined
}

/// The names in a numbered list, such as `1) r  2) rho`, or `Column 1: radius` and so on in lines of their own.
fn legend<'a>(lines: impl Iterator<Item = &'a String>, width: usize) -> Option<Vec<Name>> {
    let (mut entries, mut next) = (Vec::<String>::new(), None);
    for line in lines {
        let mut open = false;
        for (i, word) in line.split_whitespace().filter(|word| !is_column_word(word)).enumerate() {
            match marker(word) {
                Some((k, rest)) if next == Some(k) && (open || i == 0) && entries.len() < width => {
                    entries.push(rest.into());
                    (next, open) = (Some(k + 1), true);
                }
                Some((k @ 0..=1, rest)) if i == 0 && entries.len() < width => {
                    (entries, next, open) = (vec![rest.into()], Some(k + 1), true);
                }
                _ if open => entries.last_mut().into_iter().for_each(|entry| *entry += &format!(" {word}")),
                _ => {}
            }
        }
    }
    let mut names: Vec<Name> =
        entries.iter().map(|entry| Name::new(entry.trim_matches(|c| " =:-,;".contains(c)))).collect();
    let found = names.len() > 1 && merit(&names) > 1;
    names.resize(width, Name::new(""));
    found.then_some(names)
}

fn is_column_word(word: &str) -> bool {
    LEADS.contains(&word.to_lowercase().trim_end_matches([':', '.']))
        || ["col", "col."].contains(&&*word.to_lowercase())
}

/// The number in `2`, `2:rho`, `(2)` or `col2`, and what follows it.
fn marker(word: &str) -> Option<(usize, &str)> {
    let prefixes = ["column", "Column", "col", "Col", "(", "[", "$", "#", ""];
    let word = prefixes.iter().find_map(|prefix| word.strip_prefix(prefix))?;
    let (digits, rest) = word.split_at(word.find(|c: char| !c.is_ascii_digit()).unwrap_or(word.len()));
    let name = rest.trim_start_matches([')', ']', ':', '=', '.']);
    let marked = rest.is_empty() || (name.len() < rest.len() && !name.starts_with(|c: char| c.is_ascii_digit()));
    marked.then_some((digits.parse().ok()?, name))
}
