//! Forgiving comparison of names, and suggestions for those that match nothing.

/// A name without its case, hyphens, underscores and spaces, so that `Clutton_Brock` is `clutton-brock`.
///
/// A disk is a disc.
pub(crate) fn fold(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric() || *c == '.')
        .flat_map(char::to_lowercase)
        .collect::<String>()
        .replace("disk", "disc")
}

/// The candidate that `name` most likely misspells, if any is close.
pub(super) fn nearest<'a>(name: &str, candidates: &[&'a str]) -> Option<&'a str> {
    let name: String = fold(name).chars().take(64).collect();
    let likeness = |candidate: &str| {
        let candidate = fold(candidate);
        let edits = strsim::normalized_damerau_levenshtein(&name, &candidate);
        let overlaps = name.len().min(candidate.len()) >= 3 && (candidate.contains(&name) || name.contains(&candidate));
        if overlaps { edits.max(0.5 + 0.25 * edits) } else { edits }
    };
    let scored = candidates.iter().rev().map(|candidate| (likeness(candidate), *candidate));
    scored.filter(|(score, _)| *score >= 0.5).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate)
}

/// What to write in place of `name`.
pub(crate) fn advice(name: &str, candidates: &[&str]) -> String {
    match nearest(name, candidates) {
        Some(nearest) => format!("did you mean `{nearest}`? The choices are {}", candidates.join(", ")),
        None => format!("use one of {}", candidates.join(", ")),
    }
}
