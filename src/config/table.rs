//! Reads the table of `[model]` or `[profile]`: a file and its columns, or the rows themselves.

use std::path::Path;

use super::Config;
use crate::model::table::Purpose;
use crate::model::{Columns, Table};
use crate::model::{DiscColumns, DiscTable, ModelKind};
use crate::{Error, Result};

impl Config {
    /// The table of the section that has this `purpose`, if it has one.
    pub(super) fn table(&self, purpose: Purpose) -> Result<Option<Table>> {
        let (section, column) = match purpose {
            Purpose::Density => ("model", "densities"),
            Purpose::Potential => ("profile", "potentials"),
        };
        let [file, radii, values] = ["file", "radii", column].map(|name| format!("{section}.{name}"));
        let (path, errors) = (self.get::<String>(&file)?, self.get::<Vec<f64>>("model.density_errors")?);
        let errors = errors.filter(|_| purpose == Purpose::Density);
        let chosen = self.entries.keys().find(|key| key.starts_with(section) && key.ends_with("_column"));
        if let Some(key) = chosen.filter(|_| path.is_none()) {
            return Err(Error::input(*key, "this chooses a column of `file`; give that, or remove this key"));
        }
        if let Some(masses) = self.get("model.enclosed_masses")?.filter(|_| purpose == Purpose::Density) {
            let (None, Some(r), false, None) = (path, self.get(&radii)?, self.has_keys(&values), errors) else {
                return Err(Error::input("model.enclosed_masses", "give these with `radii`, and with no other rows"));
            };
            return Table::of_enclosed_mass(r, masses).map(Some).map_err(|error| error.blaming(&radii));
        }
        let (key, table) = match (path, self.get(&radii)?, self.get(&values)?, errors) {
            (None, None, None, None) => return Ok(None),
            (Some(path), None, None, None) => {
                (file, Table::read_for(purpose, Path::new(&path), &self.columns(purpose)?))
            }
            (None, Some(r), Some(column), None) => (radii, Table::new(r, column)),
            (None, Some(r), Some(column), Some(errors)) => (radii, Table::with_errors(r, column, errors)),
            (_, None, None, Some(_)) => {
                let message = "these go with `radii` and `densities`; for a file, give `error_column`";
                return Err(Error::input("model.density_errors", message));
            }
            (Some(_), ..) => {
                return Err(Error::input(file, format!("give a file or `radii` and `{column}`, not both")));
            }
            (None, Some(_), None, _) => {
                return Err(Error::input(radii, format!("these need `{column}`; give one for each")));
            }
            (None, None, Some(_), _) => return Err(Error::input(values, "these need `radii`; give one for each")),
        };
        table.map(Some).map_err(|error| error.blaming(&key))
    }

    /// The table of a tabulated disc. Any other `kind` of model is refused its keys.
    pub(super) fn disc_table(&self, kind: ModelKind) -> Result<Option<DiscTable>> {
        let foreign: &[&str] = match kind {
            ModelKind::TableDisc => &["mass_column", "enclosed_masses"],
            _ => &[
                "velocity_column",
                "velocity_error_column",
                "dispersion_column",
                "velocities",
                "velocity_errors",
                "dispersions",
            ],
        };
        if let Some(key) = foreign.iter().map(|name| format!("model.{name}")).find(|key| self.has_keys(key)) {
            let other = if kind == ModelKind::TableDisc { ModelKind::Table } else { ModelKind::TableDisc };
            return Err(Error::input(key, format!("does not apply to {kind}; remove it, or use the type {other}")));
        }
        if kind != ModelKind::TableDisc {
            return Ok(None);
        }
        let column = |name: &str| self.get(&format!("model.{name}_column"));
        let columns = DiscColumns {
            radius: column("radius")?,
            velocity: column("velocity")?,
            density: column("density")?,
            dispersion: column("dispersion")?,
            velocity_error: column("velocity_error")?,
            density_error: column("error")?,
        };
        let rows = |name: &str| self.get::<Vec<f64>>(&format!("model.{name}"));
        let errors = (rows("velocity_errors")?, rows("density_errors")?);
        let given = (rows("radii")?, rows("velocities")?, rows("densities")?, rows("dispersions")?);
        let table = match (self.get::<String>("model.file")?, given.0, given.1, given.2, given.3) {
            (None, None, None, None, None) => return Ok(None),
            (Some(path), None, None, None, None) if errors == (None, None) => {
                DiscTable::read(path, &columns).map_err(|why| why.blaming("model.file"))
            }
            (None, Some(r), Some(v), Some(densities), dispersions) if columns == DiscColumns::default() => {
                DiscTable::new(r.clone(), v, densities, dispersions)
                    .and_then(|table| table.with_errors(&r, errors.0, errors.1))
                    .map_err(|why| why.blaming("model.radii"))
            }
            _ => {
                let message = "give either `file` and its columns, or all of `radii`, `velocities` and `densities`";
                Err(Error::input("model.radii", message))
            }
        };
        table.map(Some)
    }

    /// For Python: the rows of the config's tabulated disc, before they are fitted.
    #[doc(hidden)]
    pub fn disc_rows(&self) -> Result<Option<DiscTable>> {
        self.disc_table(ModelKind::TableDisc)
    }

    fn columns(&self, purpose: Purpose) -> Result<Columns> {
        Ok(match purpose {
            Purpose::Density => Columns {
                radius: self.get("model.radius_column")?,
                density: self.get("model.density_column")?,
                mass: self.get("model.mass_column")?,
                error: self.get("model.error_column")?,
                potential: None,
            },
            Purpose::Potential => Columns {
                radius: self.get("profile.radius_column")?,
                potential: self.get("profile.potential_column")?,
                ..Columns::default()
            },
        })
    }
}
