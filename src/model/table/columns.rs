//! Chooses the columns of a file: by the user's keys, by their names, or by their place.

use serde::{Deserialize, Serialize};

use super::Fault;
use super::cells::Sheet;
use super::header::{self, Header};
use super::names::{Kind, Name, Rank, Scale};
use super::trends::{Relation, are_proportional, has_index, is_cumulative, is_density, is_mass_of, relation_to_mass};

/// The most columns that a message lists.
const MOST_LISTED: usize = 24;

/// One column of a file.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Column {
    /// Its place, counted from 1.
    Number(usize),
    /// Its name in the header. `log10(…)` or `ln(…)` round a name or a number says that it holds logarithms.
    Name(String),
}

impl From<usize> for Column {
    fn from(number: usize) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Column {
    fn from(name: &str) -> Self {
        Self::Name(name.into())
    }
}

/// The columns to read. Any that is left out is found from the header.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Columns {
    /// The radius.
    pub radius: Option<Column>,
    /// The density.
    pub density: Option<Column>,
    /// The enclosed mass, in place of a density.
    pub mass: Option<Column>,
    /// The standard error of the density.
    pub error: Option<Column>,
    /// The potential.
    pub potential: Option<Column>,
}

/// What a table is read for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Density,
    Potential,
}

/// A column, and how its values are written.
#[derive(Clone, Copy)]
pub(super) struct Source {
    pub index: usize,
    pub scale: Scale,
}

pub(super) struct Choice {
    pub radius: Source,
    pub value: Source,
    /// What `value` holds.
    pub kind: Kind,
    /// With whether it is a share of the value.
    pub error: Option<(Source, bool)>,
}

/// A sheet with a name for each column.
pub(super) struct Chooser<'a> {
    sheet: &'a Sheet,
    names: Vec<Name>,
    /// A header whose names cannot be matched with the columns.
    misfit: Vec<Name>,
    indexed: bool,
    purpose: Purpose,
    /// The keys that choose columns, for a message.
    keys: &'static str,
}

impl<'a> Chooser<'a> {
    pub fn new(sheet: &'a Sheet, purpose: Purpose, given: &Columns) -> Self {
        let keys = match purpose {
            Purpose::Density => "`radius_column` and `density_column`, or `mass_column` for an enclosed mass",
            Purpose::Potential => "`radius_column` and `potential_column`",
        };
        Self::with_keys(
            sheet,
            purpose,
            keys,
            &[&given.radius, &given.density, &given.mass, &given.error, &given.potential],
        )
    }

    pub fn for_disc(sheet: &'a Sheet, given: &[&Option<Column>]) -> Self {
        let keys = "`radius_column`, `velocity_column`, `density_column` and `dispersion_column`";
        Self::with_keys(sheet, Purpose::Density, keys, given)
    }

    fn with_keys(sheet: &'a Sheet, purpose: Purpose, keys: &'static str, given: &[&Option<Column>]) -> Self {
        let all = given.iter().copied().flatten();
        let asked: Vec<&str> =
            all.filter_map(|own| if let Column::Name(name) = own { Some(name.as_str()) } else { None }).collect();
        let (width, indexed) = (sheet.width(), has_index(&sheet.columns));
        let (names, misfit) = match header::find(&sheet.preamble, width, indexed, &asked) {
            Header::Whole(names) => (names, Vec::new()),
            Header::Misfit(names) => (vec![Name::new(""); width], names),
            Header::None => (vec![Name::new(""); width], Vec::new()),
        };
        // Data frames leave the name of their index empty.
        let unnamed = width > 2 && names[0].text.is_empty() && !names[1].text.is_empty();
        Self { sheet, names, misfit, indexed: indexed || unnamed, purpose, keys }
    }

    pub fn names(&self) -> &[Name] {
        &self.names
    }

    /// The columns but for any index, if the file has no header at all.
    pub fn unnamed(&self) -> std::ops::Range<usize> {
        let is_bare = self.misfit.is_empty() && self.names.iter().all(|name| name.text.is_empty());
        // Radii of 0, 1, 2 and so on look like an index.
        if is_bare { usize::from(self.indexed && self.names.len() > 4)..self.names.len() } else { 0..0 }
    }

    /// What is taken from a column, for a note.
    pub fn shown(&self, Source { index, scale }: Source) -> String {
        match scale {
            Scale::Linear => self.label(index),
            Scale::Ln => format!("e to the power of {}", self.label(index)),
            Scale::Log10 | Scale::SomeLog => format!("10 to the power of {}", self.label(index)),
        }
    }

    /// Refuses logarithms of no stated base.
    pub fn check_base(&self, source: Source) -> Result<(), Fault> {
        if source.scale != Scale::SomeLog {
            return Ok(());
        }
        let (label, n) = (self.label(source.index), source.index + 1);
        self.unclear(format!("{label} does not give its base: choose it as \"log10({n})\" or \"ln({n})\""))
    }

    /// The values of a column, with any logarithm undone.
    pub fn values(&self, Source { index, scale }: Source) -> Vec<f64> {
        let undone = |&x: &f64| match scale {
            Scale::Linear => x,
            Scale::Ln => x.exp(),
            Scale::Log10 | Scale::SomeLog => 10f64.powf(x),
        };
        self.sheet.columns[index].iter().map(undone).collect()
    }

    /// A column for a message, as `column 2 (rho)`.
    pub fn label(&self, index: usize) -> String {
        match self.names[index].text.as_str() {
            "" => format!("column {}", index + 1),
            text => format!("column {} ({text:.40})", index + 1),
        }
    }

    pub fn source(&self, index: usize) -> Source {
        Source { index, scale: self.names[index].scale }
    }

    /// A refusal for this `cause`, with the columns and the keys that choose them.
    pub fn unclear<T>(&self, cause: impl AsRef<str>) -> Result<T, Fault> {
        let entry = |(i, name): (usize, &Name)| match name.text.as_str() {
            "" => format!("{} (no name, starts at {:e})", i + 1, self.sheet.columns[i][0]),
            text => format!("{} ({text:.40})", i + 1),
        };
        let list: Vec<String> = self.names.iter().enumerate().take(MOST_LISTED).map(entry).collect();
        let more = if self.names.len() > MOST_LISTED { " and more" } else { "" };
        let (cause, list, keys) = (cause.as_ref(), list.join(", "), self.keys);
        Err((None, format!("{cause}. The columns are {list}{more}; choose with {keys}")))
    }

    pub fn choose(&self, given: &Columns) -> Result<Choice, Fault> {
        let find = |key: &str, column: &Option<Column>| column.as_ref().map(|own| self.given(key, own)).transpose();
        let asked = match (self.purpose, &given.density, &given.mass) {
            (Purpose::Potential, ..) => find("potential_column", &given.potential)?.map(|own| (own, Kind::Potential)),
            (_, Some(_), Some(_)) => return self.unclear("`density_column` and `mass_column` are both given"),
            (_, None, mass @ Some(_)) => find("mass_column", mass)?.map(|own| (own, Kind::Mass)),
            (_, density, None) => find("density_column", density)?.map(|own| (own, Kind::Density)),
        };
        let radius = match find("radius_column", &given.radius)? {
            Some(radius) => radius,
            None => self.radius(asked.map(|own| own.0.index))?,
        };
        let (value, kind) = asked.map_or_else(|| self.value(radius), Ok)?;
        let error = match find("error_column", &given.error)? {
            Some(_) if kind != Kind::Density => return self.unclear("`error_column` goes with a density only"),
            Some(error) => Some(error.index),
            None => self.error(value.index).filter(|_| kind == Kind::Density),
        };
        if radius.index == value.index || error.is_some_and(|own| own == radius.index || own == value.index) {
            return self.unclear("one column is chosen for two things");
        }
        self.check_base(radius).and(self.check_base(value))?;
        if kind == Kind::Mass && given.radius.is_none() && self.named(Kind::Radius).count() > 1 {
            return self.unclear("it is not clear within which of the radii the mass lies");
        }
        // The error of a logarithm is on the same scale.
        let error = error.map(|index| match (self.names[index].scale, &self.names[index].error_of) {
            (Scale::Linear, (Kind::Unknown, false)) | (Scale::SomeLog, _) => (Source { index, ..value }, false),
            (scale, &(_, relative)) => (Source { index, scale }, relative),
        });
        Ok(Choice { radius, value, kind, error })
    }

    /// Holds the density of a `choice` against any enclosed mass in the file, and warns if they differ.
    ///
    /// If the densities belong to shells that end at the radii, the mass is chosen in their place.
    pub fn compare_with_mass(&self, choice: &mut Choice, given: &Columns) -> Option<String> {
        let is_total = |i: usize| self.names[i].rank <= Rank::Whole && self.names[i].scale != Scale::SomeLog;
        if choice.kind != Kind::Density || !is_total(choice.value.index) || self.named(Kind::Radius).count() > 1 {
            return None;
        }
        let radii: Vec<f64> = self.values(choice.radius).iter().map(|r| r.abs()).collect();
        let mut masses = self.named(Kind::Mass).filter(|&i| is_total(i)).map(|i| self.source(i));
        let mass = masses.find(|&mass| is_cumulative(&radii, &self.values(mass)))?;
        let (densities, enclosed) = (self.label(choice.value.index), self.label(mass.index));
        let shells = format!("The densities in {densities} are those of shells that end at the radii");
        match relation_to_mass(&radii, &self.values(choice.value), &self.values(mass)) {
            Relation::Agrees => None,
            Relation::Shells if self.names[choice.radius.index].rank == Rank::Whole => None,
            Relation::Shells if given.density.is_none() && given.error.is_none() => {
                *choice = Choice { value: mass, kind: Kind::Mass, error: None, ..*choice };
                Some(format!("{shells}, so the enclosed mass is used in their place."))
            }
            Relation::Shells => {
                Some(format!("{shells}, which shifts the model; choose {enclosed} with `mass_column`."))
            }
            Relation::Differs => Some(format!(
                "The density in {densities} does not add up to the mass in {enclosed}. The density is used; \
                 `mass_column` would choose the mass."
            )),
        }
    }

    /// Refuses a `choice` whose numbers in these `rows` cannot be what it takes them for.
    pub fn check_trend(&self, &Choice { radius, value, kind, .. }: &Choice, rows: &[usize]) -> Result<(), Fault> {
        let [radii, values] = [radius, value]
            .map(|source| self.values(source))
            .map(|all| rows.iter().map(|&i| all[i]).collect::<Vec<_>>());
        let label = self.label(value.index);
        let logs = "logarithms, as \"log10(2)\", need to be declared";
        match kind {
            // These have a message of their own.
            _ if !radii.iter().chain(&values).all(|x| x.is_finite()) || radii.iter().any(|&r| r < 0.0) => Ok(()),
            Kind::Density if !is_density(&radii, &values) => {
                self.unclear(format!("{label} is no density, as it is negative or does not fall outwards ({logs})"))
            }
            Kind::Mass if !is_cumulative(&radii, &values) => {
                self.unclear(format!("{label} is no enclosed mass, as it is negative or falls outwards somewhere"))
            }
            _ => Ok(()),
        }
    }

    /// The column that the `key` names.
    pub fn given(&self, key: &str, column: &Column) -> Result<Source, Fault> {
        let text = match column {
            Column::Number(n) if (1..=self.names.len()).contains(n) => return Ok(self.source(n - 1)),
            Column::Number(n) => return self.unclear(format!("`{key}` is {n}, and there is no such column")),
            Column::Name(text) => text.trim(),
        };
        let bare = |name: &str| name.split(['(', '[']).next().unwrap_or(name).trim().to_lowercase();
        let tests: [&dyn Fn(&str) -> bool; 3] =
            [&|name| name == text, &|name| name.eq_ignore_ascii_case(text), &|name| bare(name) == text.to_lowercase()];
        for test in tests {
            match (0..self.names.len()).filter(|&i| test(&self.names[i].text)).collect::<Vec<_>>()[..] {
                [] => {}
                [only] => return Ok(self.source(only)),
                _ => return self.unclear(format!("`{key}` is {text:?}, and several columns have that name")),
            }
        }
        let wrapped = [("log10(", Scale::Log10), ("ln(", Scale::Ln)]
            .into_iter()
            .find_map(|(start, scale)| Some((text.strip_prefix(start)?.strip_suffix(')')?, scale)))
            .filter(|(inner, _)| !inner.starts_with("log10(") && !inner.starts_with("ln("));
        match (wrapped, text.parse::<usize>()) {
            (Some((inner, scale)), _) => Ok(Source { scale, ..self.given(key, &inner.into())? }),
            (None, Ok(n)) => self.given(key, &n.into()),
            (None, Err(_)) => self.unclear(format!("`{key}` is {text:?}, and no column has that name")),
        }
    }

    fn named(&self, kind: Kind) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(move |&i| self.names[i].kind == kind)
    }

    /// The column whose name best says that it is of this `kind`. Equals must be the same but for their unit.
    fn best(&self, kind: Kind, what: &str, taken: Option<usize>) -> Result<Option<Source>, Fault> {
        let key = |&i: &usize| (self.names[i].rank, self.names[i].scale);
        let free = || self.named(kind).filter(|&i| Some(i) != taken);
        let Some(first) = free().min_by_key(key) else { return Ok(None) };
        let differs = |&i: &usize| {
            let (a, b) = (self.values(self.source(i)), self.values(self.source(first)));
            key(&i) == key(&first) && i != first && !(key(&i).0 == Rank::Exact && are_proportional(&a, &b))
        };
        match free().find(differs) {
            Some(other) => {
                self.unclear(format!("{} and {} could both be the {what}", self.label(first), self.label(other)))
            }
            None => Ok(Some(self.source(first))),
        }
    }

    fn radius(&self, taken: Option<usize>) -> Result<Source, Fault> {
        if let Some(radius) = self.best(Kind::Radius, "radius", taken)? {
            return Ok(radius);
        }
        let free = |&i: &usize| Some(i) != taken && matches!(self.names[i].kind, Kind::Unknown | Kind::Other);
        let first = (usize::from(self.indexed)..self.names.len()).find(free);
        first.map_or_else(|| self.unclear("no column is named as the radius"), |i| Ok(self.source(i)))
    }

    fn value(&self, radius: Source) -> Result<(Source, Kind), Fault> {
        let (kind, what) = match self.purpose {
            Purpose::Density => (Kind::Density, "density"),
            Purpose::Potential => (Kind::Potential, "potential"),
        };
        if let Some(value) = self.best(kind, what, Some(radius.index))? {
            return Ok((value, kind));
        }
        let next = if radius.index + 1 < self.names.len() { radius.index + 1 } else { usize::from(self.indexed) };
        let in_place = self.misfit.first().is_some_and(|name| name.kind == Kind::Radius) && self.misfit[1].kind == kind;
        if !self.misfit.is_empty() && self.names.len() > 2 && !in_place {
            let (names, columns) = (self.misfit.len(), self.names.len());
            return self.unclear(format!("the header seems to have {names} names for {columns} columns"));
        }
        let (unnamed, radii) = (self.names[next].kind == Kind::Unknown, self.values(radius));
        let mass =
            if kind == Kind::Density { self.best(Kind::Mass, "enclosed mass", Some(radius.index))? } else { None };
        match mass {
            Some(mass) if unnamed && is_mass_of(&radii, &self.values(self.source(next)), &self.values(mass)) => {
                Ok((self.source(next), kind))
            }
            Some(mass) if !unnamed || is_cumulative(&radii, &self.values(mass)) => Ok((mass, Kind::Mass)),
            _ if unnamed => Ok((self.source(next), kind)),
            _ => match self.named(Kind::Surface).next().filter(|_| kind == Kind::Density) {
                Some(i) => self.unclear(format!(
                    "{} is named as a projected (surface) density or a dispersion, and a model needs the density in \
                     space: deproject it first",
                    self.label(i)
                )),
                None => self.unclear(format!("no column is named as the {what}")),
            },
        }
    }

    /// The one column that is named as the error of the density, or as a bare error just after it.
    fn error(&self, density: usize) -> Option<usize> {
        let alone = self.named(Kind::Density).count() == 1;
        let belongs = |&i: &usize| match self.names[i].error_of.0 {
            Kind::Density => alone || i == density + 1,
            owner => owner == Kind::Unknown && i == density + 1,
        };
        let errors: Vec<usize> = self.named(Kind::Error).filter(belongs).collect();
        errors.first().copied().filter(|_| errors.len() == 1)
    }
}
