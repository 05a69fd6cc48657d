//! What one row of the table of config keys says.
//!
//! The rows of `[model]` are in `model/keys.rs`, where they also make the fields of `ModelSpec`, and those of the other
//! sections are in `config/keys.rs`. The checks, the help, the labels of figures and Python all read them.

/// What a key holds.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize)]
pub(crate) enum Kind {
    /// A finite number.
    Number,
    /// A finite number above 0.
    Positive,
    /// A finite number that is 0 or more.
    NonNegative,
    /// A whole number between two limits, both included.
    Whole(u64, u64),
    /// `true` or `false`.
    Flag,
    /// One of these names.
    Name(&'static [&'static str]),
    /// A name of the user's choice.
    Label,
    /// A path, relative to the file that names it.
    Path,
    /// The name of a column, or its number from 1.
    Column,
    /// The name of a key that holds one number.
    Parameter,
    /// `[low, high]`.
    Range,
    /// `{ re = …, im = … }`.
    Complex,
    /// A table that its reader checks.
    Object,
    /// A table of the keys of this section.
    Section(&'static str),
    /// Two values; a single one stands for both.
    Pair(&'static Kind),
    /// `[x, y, z]`.
    Vector,
    /// From one to this many values; a single one needs no brackets.
    List(&'static Kind, usize),
}

/// What a quantity is measured in. Python knows each by its name in snake case.
#[derive(Debug, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Unit {
    None,
    Angle,
    Gravity,
    Length,
    Mass,
    Time,
    Frequency,
    Speed,
    Momentum,
    Potential,
    /// An energy, or a torque.
    Energy,
    Force,
    LineDensity,
    SurfaceDensity,
    Density,
    /// A unit that depends on the user's profile.
    Derived,
}

/// One key of a config.
#[derive(Debug, Clone, Copy, serde::Serialize)]
pub(crate) struct Key {
    /// The section and the name, as in `model.mass`.
    pub dotted: &'static str,
    pub kind: Kind,
    pub unit: Unit,
    /// What an axis calls the key, before its symbol.
    pub words: &'static str,
    /// What stands for the key in a title. It is empty unless the key is a number of the model.
    pub symbol: &'static str,
    /// What the help says after the name.
    pub hint: &'static str,
    /// The keyword in Python, if that is not the name.
    pub keyword: Option<&'static str>,
    /// Whether the key sets the model's units, so that a title in natural units leaves it out.
    pub sets_units: bool,
    /// Whether every sphere with stars takes the key. Otherwise only the families that list it do.
    pub for_spheres: bool,
    /// Whether every disc takes the key.
    pub for_discs: bool,
}

/// Makes methods that return the key with the fields in braces changed.
macro_rules! setters {
    ($($method:ident($($argument:ident: $type:ty),*) { $($fields:tt)+ })+) => {
        $(pub const fn $method(self, $($argument: $type),*) -> Self { Self { $($fields)+, ..self } })+
    };
}

impl Key {
    pub const fn new(dotted: &'static str, kind: Kind) -> Self {
        let (words, symbol, hint) = ("", "", "");
        let (sets_units, for_spheres, for_discs) = (false, false, false);
        Self { dotted, kind, unit: Unit::None, words, symbol, hint, keyword: None, sets_units, for_spheres, for_discs }
    }

    setters! {
        unit(unit: Unit) { unit }
        label(words: &'static str, symbol: &'static str) { words, symbol }
        hint(hint: &'static str) { hint }
        keyword(keyword: &'static str) { keyword: Some(keyword) }
        sets_units() { sets_units: true }
        for_spheres() { for_spheres: true }
        for_discs() { for_discs: true }
    }

    pub fn section(&self) -> &'static str {
        split(self.dotted).0
    }

    /// The name within the section.
    pub fn name(&self) -> &'static str {
        split(self.dotted).1
    }
}

/// The section and the name of a dotted key.
pub(crate) fn split(dotted: &str) -> (&str, &str) {
    dotted.split_once('.').unwrap_or((dotted, ""))
}
