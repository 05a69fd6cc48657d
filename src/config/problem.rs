//! Reads `[model]`, `[perturbation]`, `[basis]`, `[numerics]` and `[search]`.

use num_complex::Complex64;

use super::Config;
use crate::model::{Model, ModelKind, ModelSpec, Table};
use crate::modes::Search;
use crate::numerics::json::Stored;
use crate::{Error, Problem, Result};

impl Config {
    /// The equilibrium of `[model]`.
    pub fn model(&self) -> Result<Model> {
        self.model_spec().and_then(|spec| spec.build()).map_err(|error| match error {
            Error::Input { key, message, .. } if key == "model.file" && self.has_keys("model.densities") => {
                self.locate(Error::input("model.densities", message))
            }
            other => self.locate(other),
        })
    }

    /// The model with the harmonic of `[perturbation]` and whatever `[basis]` and `[numerics]` pin.
    pub fn problem(&self) -> Result<Problem> {
        self.problem_on(self.model()?)
    }

    /// As [`Config::problem`], on a model that is already built.
    pub(crate) fn problem_on(&self, model: Model) -> Result<Problem> {
        Ok(Problem {
            basis: self.get("basis.type")?,
            size: self.get("basis.size")?,
            scale: self.get("basis.scale")?,
            angle: self.get("numerics.angle")?,
            harmonics: self.get("numerics.harmonics")?,
            classical: self.get::<String>("numerics.continuation")?.is_some_and(|name| name == "classical"),
            ..Problem::new(model, self.get("perturbation.l")?.unwrap_or(0))
        })
    }

    /// The region or guess and the tolerance of `[search]`.
    pub fn search(&self) -> Result<Search> {
        let (re, im) = (self.get("search.re")?, self.get("search.im")?);
        let guess = self.get("search.guess")?.map(Complex64::from_form);
        if guess.is_some() && (re.is_some() || im.is_some()) {
            let message = "a guess stands in place of a region; remove it, or remove `re` and `im`";
            return Err(self.locate(Error::input("search.guess", message)));
        }
        Ok(Search { re, im, guess, tolerance: self.get("search.tolerance")?.unwrap_or(Search::default().tolerance) })
    }

    fn model_spec(&self) -> Result<ModelSpec> {
        let kind = self.get("model.type")?.ok_or_else(|| {
            let remedy = format!("under [model] write type = \"…\", one of {}", ModelKind::NAMES.join(", "));
            Error::input("model.type", format!("no model is given; {remedy}"))
        })?;
        Ok(ModelSpec {
            kind,
            g: self.get("model.G")?,
            mass: self.get("model.mass")?,
            scale: self.get("model.scale")?,
            radius: self.get("model.radius")?,
            anisotropy_radius: self.get("model.anisotropy_radius")?,
            q: self.get("model.q")?,
            w0: self.get("model.w0")?,
            k: self.get("model.k")?,
            table: self.table("model", "densities")?,
        })
    }

    /// The table of a section: its `file`, or its `radii` with the values under the key `column`.
    pub(crate) fn table(&self, section: &str, column: &str) -> Result<Option<Table>> {
        let [file, radii, values] = ["file", "radii", column].map(|name| format!("{section}.{name}"));
        let (key, table) = match (self.get::<String>(&file)?, self.get(&radii)?, self.get(&values)?) {
            (None, None, None) => return Ok(None),
            (Some(path), None, None) => (file, Table::read(path)),
            (None, Some(r), Some(column)) => (radii, Table::new(r, column)),
            (Some(_), ..) => {
                return Err(Error::input(file, format!("give a file or `radii` and `{column}`, not both")));
            }
            (None, Some(_), None) => {
                return Err(Error::input(radii, format!("these need `{column}`; give one for each")));
            }
            (None, None, Some(_)) => return Err(Error::input(values, "these need `radii`; give one for each")),
        };
        table.map(Some).map_err(|error| match error {
            Error::Input { message, .. } => Error::input(key, message),
            other => other,
        })
    }
}
