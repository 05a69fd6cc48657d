//! The rows of a user's disc, and which columns of a file hold them.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::columns::{Chooser, Source};
use super::omissions::Selection;
use super::roles::{DENSITY, DENSITY_ERROR, DISPERSION, RADIUS, SPEED, SPEED_ERROR, roles};
use super::{Column, Fault, KEY, Table, reader};
use crate::{Error, Result, text};

/// What each column holds, and the key that chooses it.
const ROLES: [(&str, &str); 6] = [
    ("radius", "radius_column"),
    ("circular speed", "velocity_column"),
    ("surface density", "density_column"),
    ("dispersion", "dispersion_column"),
    ("error of the speed", "velocity_error_column"),
    ("error of the density", "error_column"),
];
/// The columns that a file with no header has at most.
const UNNAMED: usize = 4;
/// The names in a SPARC file, in the order of [`ROLES`].
const SPARC: [Option<&str>; 6] = [Some("Rad"), Some("Vobs"), Some("SBdisk"), None, Some("errV"), None];

/// The circular speed, the surface density and the radial dispersion of a disc, by increasing radius.
///
/// The speed is that of all the mass, live or rigid. The surface density is that of the stars which respond.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct DiscTable {
    velocities: Table,
    densities: Table,
    dispersions: Option<Table>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_sparc: bool,
    #[serde(skip)]
    notes: Vec<String>,
}

impl PartialEq for DiscTable {
    fn eq(&self, other: &Self) -> bool {
        (&self.velocities, &self.densities, &self.dispersions, self.is_sparc)
            == (&other.velocities, &other.densities, &other.dispersions, other.is_sparc)
    }
}

/// The columns of a disc's file. Any that is left out is found from the header.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct DiscColumns {
    /// The radius.
    pub radius: Option<Column>,
    /// The circular speed.
    pub velocity: Option<Column>,
    /// The surface density.
    pub density: Option<Column>,
    /// The radial velocity dispersion.
    pub dispersion: Option<Column>,
    /// The standard error of the circular speed.
    pub velocity_error: Option<Column>,
    /// The standard error of the surface density.
    pub density_error: Option<Column>,
}

impl DiscTable {
    /// A table from its columns, as for [`Table::new`]. With no `dispersions`, the model needs another rule for them.
    pub fn new(
        radii: Vec<f64>,
        velocities: Vec<f64>,
        densities: Vec<f64>,
        dispersions: Option<Vec<f64>>,
    ) -> Result<Self> {
        let column = |values: Vec<f64>| Table::new(radii.clone(), values);
        let (velocities, densities) = (column(velocities)?, column(densities)?);
        let dispersions = dispersions.map(column).transpose()?;
        Ok(Self { velocities, densities, dispersions, is_sparc: false, notes: Vec::new() })
    }

    /// This table with standard errors on its `velocities` and its `densities`, in the order of the `radii` as given.
    pub fn with_errors(self, radii: &[f64], velocities: Option<Vec<f64>>, densities: Option<Vec<f64>>) -> Result<Self> {
        let with = |column: Table, errors: Option<Vec<f64>>| {
            let Some(mut errors) = errors else { return Ok(column) };
            if radii.first() > radii.last() {
                errors.reverse();
            }
            Table::with_errors(column.radii, column.values, errors)
        };
        Ok(Self { velocities: with(self.velocities, velocities)?, densities: with(self.densities, densities)?, ..self })
    }

    /// Reads a text file, in any form that [`Table::read_density`] understands.
    ///
    /// With no header the columns are the radius, the speed, the surface density and any dispersion, in that order.
    pub fn read(path: impl AsRef<Path>, columns: &DiscColumns) -> Result<Self> {
        let path = path.as_ref();
        let sheet = reader::sheet(&text::read(path, KEY)?, path)?;
        let DiscColumns { radius, velocity, density, dispersion, velocity_error, density_error } = columns;
        let mut given = [radius, velocity, density, dispersion, velocity_error, density_error].map(Option::clone);
        let of_sparc = SPARC.map(|name| name.map(Column::from));
        let chooser = Chooser::for_disc(&sheet, &[given.each_ref(), of_sparc.each_ref()].concat());
        let place = |name: &str| chooser.names().iter().position(|known| known.text == name);
        let has_sparcs_names = SPARC.into_iter().flatten().all(|name| place(name).is_some());
        if has_sparcs_names {
            given.iter_mut().zip(of_sparc).for_each(|(given, usual)| *given = given.take().or(usual));
        }
        let mut sources = choose(&chooser, &given).map_err(|fault| reader::located(path, fault))?;
        for optional in &mut sources[DISPERSION..] {
            optional.take_if(|source| sheet.whole(source.index).is_ok_and(|all| all.iter().all(|x| x.is_nan())));
        }
        let named = sources
            .iter()
            .zip(ROLES)
            .filter_map(|(&source, (what, _))| Some(format!("the {what} is {}", chooser.shown(source?))));
        let note = format!("In the table, {}.", named.collect::<Vec<_>>().join(", "));
        let values = sources.map(|source| source.map(|source| chooser.values(source)));
        let refused = |(line, why): Fault| reader::located(path, (line, format!("{why}. {note}")));
        sources[..UNNAMED]
            .iter()
            .flatten()
            .try_for_each(|source| sheet.whole(source.index).map(drop))
            .map_err(refused)?;
        let radii = values[RADIUS].as_deref().unwrap_or_default();
        let has_gap = |i: usize| values[..UNNAMED].iter().flatten().any(|column| !column[i].is_finite());
        let Selection { rows, warnings, .. } = Selection::new(&sheet, radii)
            .without(|i| !radii[i].is_normal() && has_gap(i), "a number is missing or infinite")
            .merged();
        let column = |role: usize, error: Option<usize>| {
            let (numbers, errors) =
                (values[role].as_deref().unwrap_or_default(), error.and_then(|role| values[role].as_ref()));
            // A row with no error of its own is given the greatest of the others, and a value of 0 is not measured.
            let greatest = errors.into_iter().flatten().copied().fold(0.0, f64::max);
            let or = |x: f64, instead: f64| if x.is_nan() { instead } else { x };
            let row =
                |&i: &usize| (sheet.lines[i], radii[i], or(numbers[i], 0.0), errors.map(|all| or(all[i], greatest)));
            Table::from_rows(rows.iter().map(row).collect()).map_err(refused)
        };
        Ok(Self {
            velocities: column(SPEED, Some(SPEED_ERROR))?,
            densities: column(DENSITY, Some(DENSITY_ERROR))?,
            dispersions: sources[DISPERSION].map(|_| column(DISPERSION, None)).transpose()?,
            is_sparc: has_sparcs_names && sources[DENSITY].map(|source| source.index) == SPARC[DENSITY].and_then(place),
            notes: [vec![note.clone()], warnings].concat(),
        })
    }

    /// The radii, increasing.
    pub fn radii(&self) -> &[f64] {
        self.velocities.radii()
    }

    /// The circular speed at each.
    pub fn velocities(&self) -> &[f64] {
        self.velocities.values()
    }

    /// The surface density at each.
    pub fn densities(&self) -> &[f64] {
        self.densities.values()
    }

    /// The radial dispersion at each, if the table has it.
    pub fn dispersions(&self) -> Option<&[f64]> {
        self.dispersions.as_ref().map(Table::values)
    }

    /// Which columns of its file were used, and any rows that were left out.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Whether it came from a file of the SPARC survey, so that its densities are a surface brightness per pc².
    pub fn is_sparc(&self) -> bool {
        self.is_sparc
    }

    /// The speeds and the densities, with any errors.
    pub(crate) fn columns(&self) -> [&Table; 2] {
        [&self.velocities, &self.densities]
    }

    pub(crate) fn dispersion_column(&self) -> Option<&Table> {
        self.dispersions.as_ref()
    }

    /// A refusal of what the rows hold, with the columns that they came from.
    pub(crate) fn with_columns_named(&self, error: Error) -> Error {
        super::with_note(error, self.notes.first())
    }

    /// Refuses columns at different radii, which only a stored table can have.
    pub(crate) fn checked(&self) -> Result<&Self> {
        let agree = self.dispersions.iter().chain([&self.densities]).all(|column| column.radii() == self.radii());
        if agree {
            Ok(self)
        } else {
            Err(Error::input("model.file", "the columns differ in their radii; give one set"))
        }
    }
}

/// The columns in the order of [`ROLES`]. All but the first three may be missing.
fn choose(chooser: &Chooser<'_>, given: &[Option<Column>; 6]) -> std::result::Result<[Option<Source>; 6], Fault> {
    let names = chooser.names();
    let mut chosen = [None; 6];
    for ((chosen, column), (_, key)) in chosen.iter_mut().zip(given).zip(ROLES) {
        *chosen = column.as_ref().map(|column| chooser.given(key, column)).transpose()?;
    }
    let is_free = |chosen: &[Option<Source>], i: usize| chosen.iter().flatten().all(|source| source.index != i);
    // A name that is clear takes its column before one that could be either.
    for (breadth, role) in [1, 2].into_iter().flat_map(|breadth| (0..ROLES.len()).map(move |role| (breadth, role))) {
        let fits =
            |&i: &usize| is_free(&chosen, i) && roles(&names[i]).len() == breadth && roles(&names[i]).contains(&role);
        match (chosen[role], &(0..names.len()).filter(fits).collect::<Vec<_>>()[..]) {
            (Some(_), _) | (_, []) => {}
            (None, &[only]) => chosen[role] = Some(chooser.source(only)),
            // An error that could belong to several columns is not used.
            (None, _) if role >= UNNAMED => {}
            (None, &[a, b, ..]) => {
                let [a, b] = [a, b].map(|i| chooser.label(i));
                return chooser.unclear(format!("{a} and {b} could both be the {}", ROLES[role].0));
            }
        }
    }
    let columns = chooser.unnamed();
    if columns.len() <= UNNAMED && given.iter().all(|column| column.is_none()) {
        chosen.iter_mut().zip(columns).for_each(|(chosen, i)| *chosen = Some(chooser.source(i)));
    }
    if let Some(role) = chosen[..3].iter().position(Option::is_none) {
        return chooser.unclear(format!("no column is named as the {}", ROLES[role].0));
    }
    let sources: Vec<Source> = chosen.into_iter().flatten().collect();
    if (1..sources.len()).any(|i| sources[..i].iter().any(|other| other.index == sources[i].index)) {
        return chooser.unclear("one column is chosen for two things");
    }
    sources.iter().try_for_each(|&source| chooser.check_base(source))?;
    Ok(chosen)
}
