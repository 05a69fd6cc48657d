//! A random search, as the files that a user would write.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::Config;
use crate::model::Model;

/// The second run's tolerance is this many times tighter.
const TIGHTER: f64 = 30.0;
/// The share of the cases with any l up to 6. The rest have an l at which their family has modes.
const ANY_HARMONIC: f64 = 0.35;

/// Two configs of one search. The second has a tighter tolerance and, in place of a table, its formula or a better table.
pub struct Case {
    pub family: &'static str,
    pub files: [PathBuf; 2],
}

impl Case {
    /// Writes the case of this `seed` into `folder`. A model that is refused, as its F is negative, is drawn again.
    pub fn new(seed: u64, folder: &Path) -> Self {
        let mut draw = Draw { rng: Rng::with_seed(seed), folder, seed };
        let (family, sections, model) = loop {
            let (family, sections) = draw.model();
            let build = |section: &String| Config::from_path(draw.write("toml", section))?.model();
            match sections.iter().map(build).collect::<Result<Vec<_>, _>>() {
                Ok(mut models) => break (family, sections, models.swap_remove(0)),
                Err(error) => assert!(error.to_string().contains("negative"), "case {seed}: {error}"),
            }
        };
        let l = match family {
            _ if draw.rng.f64() < ANY_HARMONIC => draw.rng.usize(..=6),
            "bump" => 1,
            "isotropic" => draw.rng.usize(..=2),
            "King" | "polytrope" => draw.rng.usize(..=1),
            _ => 2,
        };
        let (region, loose) = (draw.region(&model), draw.decades(-4.3, -3.0));
        let files = [("toml", 0, loose), ("tight.toml", 1, loose / TIGHTER)].map(|(ending, i, tolerance)| {
            let search = format!("[search]\ntolerance = {tolerance:.1e}\n{region}");
            draw.write(ending, &format!("{}\n[perturbation]\nl = {l}\n\n{search}", sections[i]))
        });
        Self { family, files }
    }
}

struct Draw<'a> {
    rng: Rng,
    folder: &'a Path,
    seed: u64,
}

impl Draw<'_> {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        rounded(low + (high - low) * self.rng.f64())
    }

    fn decades(&mut self, low: f64, high: f64) -> f64 {
        rounded(10f64.powf(self.between(low, high)))
    }

    fn write(&self, ending: &str, text: &str) -> PathBuf {
        let path = self.folder.join(format!("{}.{ending}", self.seed));
        std::fs::write(&path, text).unwrap();
        path
    }

    /// A family, and the `[model]` section of each run.
    fn model(&mut self) -> (&'static str, [String; 2]) {
        let [g, mass, size] = [(); 3].map(|()| self.decades(-3.0, 3.0));
        let units = format!("[model]\nG = {g:e}\nmass = {mass:e}\n");
        let formula = |kind: &str| format!("type = \"{kind}\"\nscale = {size:e}\n");
        let twice = |keys: String| [keys.clone(), keys];
        let (kind, least_radius) =
            self.rng.choice([("isochrone", 0.88), ("plummer", 0.76), ("hernquist", 0.21)]).unwrap();
        let radial = format!("anisotropy_radius = {:e}\n", rounded(size * least_radius * self.decades(0.0, 0.4)));
        let finite =
            |kind: &str, key: &str, value: f64| format!("type = \"{kind}\"\nradius = {size:e}\n{key} = {value}\n");
        let (family, keys) = match self.rng.u32(..20) {
            0..2 => ("isotropic", twice(formula(kind))),
            2..7 => ("Osipkov–Merritt", twice(formula(kind) + &radial)),
            7..9 => {
                ("Dejonghe", twice(format!("{}q = {}\n", formula("plummer"), rounded(2.0 - self.decades(-1.5, 1.1)))))
            }
            9..11 => ("King", twice(finite("king", "w0", self.decades(-0.4, 0.9)))),
            11..13 => ("polytrope", twice(finite("polytrope", "k", self.decades(-0.5, 0.5)))),
            13..15 => {
                let shape = if kind == "hernquist" { [1.0, 4.0, 1.0] } else { [2.0, 5.0, 0.0] };
                let exact = formula(if kind == "hernquist" { kind } else { "plummer" });
                ("table of a formula", [self.table(shape, size, false), exact].map(|keys| keys + &radial))
            }
            15..17 => {
                let shape = [self.between(0.8, 2.5), self.between(4.0, 6.0), self.between(0.0, 1.6)];
                let radius = rounded(size * self.decades(-0.5, 0.3));
                let radial = if self.rng.bool() { format!("anisotropy_radius = {radius:e}\n") } else { String::new() };
                ("halo", [false, true].map(|ideal| self.table(shape, size, ideal) + &radial))
            }
            _ => {
                let shape = [self.between(2.5, 7.0), self.between(3.8, 5.5), self.between(0.05, 1.0)];
                ("bump", [false, true].map(|ideal| self.table(shape, size, ideal)))
            }
        };
        (family, keys.map(|keys| units.clone() + &keys))
    }

    /// Writes ρ ∝ x^−γ (1 + x^α)^((γ − β)/α) with x = r/`size`, and returns the keys that read it.
    fn table(&mut self, [alpha, beta, gamma]: [f64; 3], size: f64, ideal: bool) -> String {
        let (rows, digits, [from, to]) = match ideal {
            true => (900, 16, [-4.0, 4.0]),
            false => {
                (self.rng.u32(150..500), self.rng.usize(7..13), [self.between(-3.0, -2.0), self.between(2.0, 3.0)])
            }
        };
        let mut text = format!("# alpha = {alpha}, beta = {beta}, gamma = {gamma}\n# r rho\n");
        for i in 0..rows {
            let x = 10f64.powf(from + (to - from) * f64::from(i) / f64::from(rows - 1));
            let density = x.powf(-gamma) * (1.0 + x.powf(alpha)).powf((gamma - beta) / alpha);
            writeln!(text, "{:.digits$e} {density:.digits$e}", x * size).unwrap();
        }
        let path = self.write(if ideal { "ideal.txt" } else { "txt" }, &text);
        format!("type = \"table\"\nfile = {:?}\n", path.file_name().unwrap())
    }

    /// The keys of a rectangle, or none for the default search.
    fn region(&mut self, model: &Model) -> String {
        let unit = model.system().central_frequency() * model.units().frequency();
        let (right, top) = (self.between(0.3, 1.5), self.decades(-1.3, 0.0));
        let mut left = [0.0, -right, self.between(0.05, 0.8) * right][self.rng.usize(..3)];
        let bottom = match self.rng.u32(..10) {
            0..6 => return String::new(),
            6 => 0.0,
            7 | 8 => top * self.decades(-2.5, -0.5),
            _ => {
                // A count under the axis is slow, so its region is narrow.
                left = self.between(0.6, 0.8) * right;
                -right * self.decades(-2.5, -1.0)
            }
        };
        let [left, right, bottom, top] = [left, right, bottom, top].map(|x| rounded(x * unit));
        format!("re = [{left:e}, {right:e}]\nim = [{bottom:e}, {top:e}]\n")
    }
}

/// Four digits keep the files readable.
fn rounded(x: f64) -> f64 {
    format!("{x:.3e}").parse().unwrap()
}
