//! The one error type of the crate.

/// Why a call gave no result. A result that is only partly verified is not an error: it says so itself.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A value is malformed, unphysical or beyond a stated limit.
    #[error("{}{key}: {message}", place.as_ref().map(|p| format!("{p}: ")).unwrap_or_default())]
    #[non_exhaustive]
    Input {
        /// The config key at fault, such as `model.mass`.
        key: String,
        /// The cause and the remedy.
        message: String,
        /// Where the value was written, such as `run.toml:3`, if it came from a file.
        place: Option<String>,
    },
    /// The question is valid, but no part of it is within the solver's reach.
    #[error("out of reach: {0}")]
    OutOfReach(String),
    /// A result could not be written.
    #[error("{0}")]
    Output(String),
    /// The caller asked the work to stop.
    #[error("interrupted")]
    Interrupted,
}

/// A result with the crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// Bad input at the config key `key`. The message gives the cause and the remedy.
    pub fn input(key: impl Into<String>, message: impl Into<String>) -> Self {
        Self::Input { key: key.into(), message: message.into(), place: None }
    }

    /// This error, with `new` for the first `old` in the key at fault, as when that belongs to a component.
    pub(crate) fn renaming(self, old: &str, new: &str) -> Self {
        match self {
            Self::Input { key, message, place } => Self::Input { key: key.replacen(old, new, 1), message, place },
            other => other,
        }
    }

    /// This error, with `key` at fault if it is bad input.
    pub(crate) fn blaming(self, key: &str) -> Self {
        match self {
            Self::Input { message, .. } => Self::input(key, message),
            other => other,
        }
    }
}

/// Passes `value` on if it is finite and above zero.
pub(crate) fn positive(key: &str, value: f64) -> Result<f64> {
    if value.is_finite() && value > 0.0 {
        Ok(value)
    } else {
        Err(Error::input(key, format!("{value} is not allowed; give a finite number above 0")))
    }
}
