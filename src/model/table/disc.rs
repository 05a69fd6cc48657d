//! The rows of a user's disc, and which columns of a file hold them.

use std::path::Path;

use serde::{Deserialize, Serialize};

use super::columns::{Chooser, Source};
use super::names::{Kind, Name};
use super::{Column, Fault, KEY, Table, reader};
use crate::{Error, Result, text};

/// What each column holds, and the key that chooses it.
const ROLES: [(&str, &str); 4] = [
    ("radius", "radius_column"),
    ("circular speed", "velocity_column"),
    ("surface density", "density_column"),
    ("dispersion", "dispersion_column"),
];
const SPEED: [&str; 11] =
    ["v", "vc", "vcirc", "vrot", "vobs", "vel", "velocity", "speed", "rotation", "circular", "vtot"];
const DISPERSION: [&str; 6] = ["disp", "dispersion", "veldisp", "vdisp", "sigmar", "sigr"];
const SIGMA: [&str; 3] = ["sigma", "sig", "σ"];

/// The circular speed, the surface density and the radial dispersion of a disc, by increasing radius.
///
/// The speed is that of all the mass, live or rigid. The surface density is that of the stars which respond.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct DiscTable {
    velocities: Table,
    densities: Table,
    dispersions: Option<Table>,
    #[serde(skip)]
    notes: Vec<String>,
}

impl PartialEq for DiscTable {
    fn eq(&self, other: &Self) -> bool {
        (&self.velocities, &self.densities, &self.dispersions)
            == (&other.velocities, &other.densities, &other.dispersions)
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
}

impl DiscTable {
    /// A table from its columns, as for [`Table::new`]. With no `dispersions`, the model needs a Toomre's Q.
    pub fn new(
        radii: Vec<f64>,
        velocities: Vec<f64>,
        densities: Vec<f64>,
        dispersions: Option<Vec<f64>>,
    ) -> Result<Self> {
        let column = |values: Vec<f64>| Table::new(radii.clone(), values);
        let (velocities, densities) = (column(velocities)?, column(densities)?);
        Ok(Self { velocities, densities, dispersions: dispersions.map(column).transpose()?, notes: Vec::new() })
    }

    /// Reads a text file, in any form that [`Table::read_density`] understands.
    ///
    /// With no header the columns are the radius, the speed, the surface density and any dispersion, in that order.
    pub fn read(path: impl AsRef<Path>, columns: &DiscColumns) -> Result<Self> {
        let path = path.as_ref();
        let sheet = reader::sheet(&text::read(path, KEY)?, path)?;
        let given = [&columns.radius, &columns.velocity, &columns.density, &columns.dispersion];
        let chooser = Chooser::for_disc(&sheet, given);
        let sources = choose(&chooser, given).map_err(|fault| reader::located(path, fault))?;
        let named = sources.iter().zip(ROLES).map(|(&own, (what, _))| format!("the {what} is {}", chooser.shown(own)));
        let note = format!("In the table, {}.", named.collect::<Vec<_>>().join(", "));
        let radii = chooser.values(sources[0]);
        let column = |&source: &Source| {
            let values = chooser.values(source);
            let rows = (0..radii.len()).map(|i| (sheet.lines[i], radii[i], values[i], None));
            let whole = sheet.whole(sources[0].index).and(sheet.whole(source.index));
            let table = whole.and_then(|_| Table::from_rows(rows.collect()));
            table.map_err(|(line, why)| reader::located(path, (line, format!("{why}. {note}"))))
        };
        let (velocities, densities) = (column(&sources[1])?, column(&sources[2])?);
        Ok(Self { velocities, densities, dispersions: sources.get(3).map(column).transpose()?, notes: vec![note] })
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

    /// Which columns of its file were used.
    pub fn notes(&self) -> &[String] {
        &self.notes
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

/// The roles that a name can stand for. A bare `sigma` may be Σ or σ.
fn roles(name: &Name) -> &'static [usize] {
    let bare = name.text.split(['[', '/']).next().unwrap_or_default();
    let is_log = |word: &&str| ["log", "lg", "ln"].contains(&word.to_lowercase().as_str());
    let written: Vec<&str> = bare.split(|c: char| !c.is_alphabetic()).filter(|w| !w.is_empty() && !is_log(w)).collect();
    let words: Vec<String> = written.iter().map(|word| word.to_lowercase()).collect();
    let any = |list: &[&str]| words.iter().any(|word| list.contains(&word.as_str()));
    let (first, second) = (words.first().map_or("", String::as_str), words.get(1).map_or("", String::as_str));
    match name.kind {
        _ if any(&["e", "err", "error", "unc", "uncertainty"]) => &[],
        _ if SIGMA.contains(&first) && ["z", "phi", "φ", "theta", "t", "los"].contains(&second) => &[],
        _ if any(&DISPERSION) => &[3],
        _ if first == "sigma" && written[0] == "Sigma" || written.first() == Some(&"Σ") => &[2],
        _ if SIGMA.contains(&first) && ["r", "v", "rad", "radial", "u", "km"].contains(&second) => &[3],
        _ if SIGMA.contains(&first) => &[2, 3],
        _ if SPEED.contains(&first) => &[1],
        Kind::Radius => &[0],
        Kind::Density | Kind::Surface => &[2],
        _ => &[],
    }
}

/// The columns in the order of [`ROLES`]. The last may be missing.
fn choose(chooser: &Chooser<'_>, given: [&Option<Column>; 4]) -> std::result::Result<Vec<Source>, Fault> {
    let names = chooser.names();
    let mut chosen = [None; 4];
    for ((chosen, column), (_, key)) in chosen.iter_mut().zip(given).zip(ROLES) {
        *chosen = column.as_ref().map(|column| chooser.given(key, column)).transpose()?;
    }
    let is_free = |chosen: &[Option<Source>], i: usize| chosen.iter().flatten().all(|source| source.index != i);
    // A name that is clear takes its column before one that could be either.
    for (breadth, role) in [1, 2].into_iter().flat_map(|breadth| (0..4).map(move |role| (breadth, role))) {
        let fits =
            |&i: &usize| is_free(&chosen, i) && roles(&names[i]).len() == breadth && roles(&names[i]).contains(&role);
        match (chosen[role], &(0..names.len()).filter(fits).collect::<Vec<_>>()[..]) {
            (Some(_), _) | (_, []) => {}
            (None, &[only]) => chosen[role] = Some(chooser.source(only)),
            (None, &[a, b, ..]) => {
                let [a, b] = [a, b].map(|i| chooser.label(i));
                return chooser.unclear(format!("{a} and {b} could both be the {}", ROLES[role].0));
            }
        }
    }
    let columns = chooser.unnamed();
    if columns.len() <= ROLES.len() && given.iter().all(|column| column.is_none()) {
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
    Ok(sources)
}
