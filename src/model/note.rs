//! What a user is told about how a model was made.

/// One sentence for a report.
#[derive(Debug, Clone)]
pub(crate) struct Note {
    pub text: String,
    /// Whether the model may not be the one that the user meant. Otherwise it is a routine fact.
    pub is_warning: bool,
}

impl Note {
    pub fn fact(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_warning: false }
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_warning: true }
    }
}

/// A `share` in per cent, to two digits.
pub(crate) fn percent(share: f64) -> String {
    let text = format!("{:.1e}", 100.0 * share);
    let plain = text.parse::<f64>().ok().filter(|value| (1e-3..1e6).contains(value));
    format!("{} %", plain.map_or(text, |value| value.to_string()))
}
