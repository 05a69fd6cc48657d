//! What the data of a model leave open.

/// A result is taken to move by at most this many times the relative change of the density. It is 1 or less for most
/// modes, and several for one that a bump in F drives.
const SENSITIVITY: f64 = 30.0;

/// The change on using less data counts this many times.
pub(crate) const COARSER_WEIGHT: f64 = 2.0;

/// Another system that the same data allow. The error of a result is the root sum of squares of its weighted changes.
pub(crate) struct Variant<S> {
    /// For one that follows the scatter of the data, about how far its density is from the best, as a share. The
    /// others stand for choices, such as how to extend a table.
    pub scatter: Option<f64>,
    /// Makes the system, and the weight of the change that it gives.
    pub make: Box<dyn Fn() -> Option<(S, f64)> + Send + Sync>,
}

pub(crate) struct Doubts<S> {
    /// There is none unless the system was made from data.
    pub variants: Vec<Variant<S>>,
    /// Whether noise leaves it open what a bump in F does, or whether there is one.
    pub bump: bool,
}

/// Which variants are wanted. The number is an error, in the solver's units, that is too small to matter.
#[derive(Clone, Copy)]
pub(crate) enum Wanted {
    Choices,
    Scatter(f64),
    All(f64),
}

impl<S> Doubts<S> {
    /// The systems that are wanted, each with its weight.
    pub fn systems(&self, wanted: Wanted) -> impl Iterator<Item = (S, f64)> {
        let is_wanted = move |variant: &&Variant<S>| match (wanted, variant.scatter) {
            (Wanted::Scatter(negligible) | Wanted::All(negligible), Some(size)) => SENSITIVITY * size > negligible,
            (Wanted::Choices, Some(_)) | (Wanted::Scatter(_), None) => false,
            (_, None) => true,
        };
        self.variants.iter().filter(is_wanted).filter_map(|variant| (variant.make)())
    }
}
