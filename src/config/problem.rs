//! Reads `[model]`, `[perturbation]`, `[basis]`, `[numerics]` and `[search]`.

use num_complex::Complex64;

use super::Config;
use crate::model::table::Purpose;
use crate::model::{Model, ModelKind, ModelSpec};
use crate::modes::Search;
use crate::numerics::json::Stored;
use crate::{Error, Parity, Problem, Result};

impl Config {
    /// The equilibrium of `[model]`.
    pub fn model(&self) -> Result<Model> {
        self.model_spec().and_then(|spec| spec.build()).map_err(|error| match error {
            Error::Input { ref key, .. } if key == "model.file" => {
                let rows = ["model.densities", "model.enclosed_masses"].into_iter().find(|key| self.has_keys(key));
                self.locate(error.blaming(rows.unwrap_or("model.file")))
            }
            other => self.locate(other),
        })
    }

    /// The model with the harmonic of `[perturbation]` and whatever `[basis]` and `[numerics]` pin.
    pub fn problem(&self) -> Result<Problem> {
        self.problem_on(self.model()?)
    }

    /// The problem that the config poses for a model that is already built.
    pub(crate) fn problem_on(&self, model: Model) -> Result<Problem> {
        let (harmonic, parity) = self.harmonic(&model)?;
        Ok(Problem {
            parity,
            max_l: self.max_l()?,
            basis: self.get("basis.type")?,
            size: self.get("basis.size")?,
            scale: self.get("basis.scale")?,
            angle: self.get("numerics.angle")?,
            harmonics: self.get("numerics.harmonics")?,
            memory: self.get("numerics.memory")?,
            time_limit: self.get("numerics.time_limit")?,
            classical: self.get::<String>("numerics.continuation")?.is_some_and(|name| name == "classical"),
            ..Problem::new(model, harmonic)
        })
    }

    /// The l of a sphere, or the m of a disc or of a sphere that was given a rotation, and the parity of the last.
    fn harmonic(&self, model: &Model) -> Result<(usize, Option<Parity>)> {
        let is_given = model.system().live_components().any(|part| part.rotation.is_some());
        let by_m = model.rotates() || (is_given && !self.has_keys("perturbation.l"));
        let (key, other, usual, message) = match (model.is_disc(), by_m) {
            (true, _) => ("perturbation.m", "perturbation.l", 2, "a disc has no l; give its azimuthal number `m`"),
            (_, true) => (
                "perturbation.m",
                "perturbation.l",
                2,
                "rotation couples all l; give the azimuthal number `m`, and a `parity`",
            ),
            _ => ("perturbation.l", "perturbation.m", 0, "the modes of a sphere do not depend on m; give `l`"),
        };
        if self.has_keys(other) {
            return Err(self.locate(Error::input(other, message)));
        }
        let parity = self.get("perturbation.parity")?;
        if !by_m && parity.is_some_and(|parity| parity == Parity::Odd || !model.is_disc()) {
            return Err(
                self.locate(Error::input("perturbation.parity", "this is for a sphere with a `rotation`; remove it"))
            );
        }
        Ok((self.get(key)?.unwrap_or(usual), by_m.then(|| parity.unwrap_or(Parity::Even))))
    }

    /// The region or guess and the tolerance of `[search]`.
    pub fn search(&self) -> Result<Search> {
        let (re, im) = (self.get("search.re")?, self.get("search.im")?);
        let guess = self.get("search.guess")?.map(Complex64::from_form);
        if guess.is_some() && (re.is_some() || im.is_some()) {
            let message = "a guess stands in place of a region; remove it, or remove `re` and `im`";
            return Err(self.locate(Error::input("search.guess", message)));
        }
        let search =
            Search { re, im, guess, least_growth_rate: self.get("search.least_growth_rate")?, ..Search::default() };
        Ok(self.get("search.tolerance")?.into_iter().fold(search, Search::with_tolerance))
    }

    /// The last harmonic of a study of several, if the config sets one.
    pub(crate) fn max_l(&self) -> Result<Option<usize>> {
        self.get("numerics.max_l")
    }

    fn model_spec(&self) -> Result<ModelSpec> {
        let kind: ModelKind = self.get("model.type")?.ok_or_else(|| {
            let remedy = format!("under [model] write type = \"…\", one of {}", ModelKind::NAMES.join(", "));
            match self.has_keys("model.name") {
                true => Error::input("model.name", format!("this is only a label; did you mean `type`? Also {remedy}")),
                false => Error::input("model.type", format!("no model is given; {remedy}")),
            }
        })?;
        let spec_of = |(index, component): (usize, &Self)| {
            component.model_spec().map_err(|error| error.renaming("model", &format!("model.components.{index}")))
        };
        let mut spec = ModelSpec::new(kind);
        spec.disc_table = self.disc_table(kind)?;
        spec.table = if kind == ModelKind::TableDisc { None } else { self.table(Purpose::Density)? };
        spec.components = self.components.iter().enumerate().map(spec_of).collect::<Result<_>>()?;
        for (key, entry) in &self.entries {
            if let Some(name) = key.strip_prefix("model.") {
                spec.fill(name, &entry.value).map_err(|error| Error::input(*key, error.to_string()))?;
            }
        }
        Ok(spec)
    }
}
