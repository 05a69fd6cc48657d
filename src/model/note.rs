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
