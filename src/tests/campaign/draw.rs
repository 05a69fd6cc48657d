//! Random models of every family, each written in two systems of units.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use fastrand::Rng;

/// G, and the mass and the length in which a model is written.
#[derive(Clone, Copy)]
pub struct Sizes {
    pub g: f64,
    pub mass: f64,
    pub length: f64,
}

impl Sizes {
    pub fn frequency(self) -> f64 {
        (self.g * self.mass / self.length.powi(3)).sqrt()
    }

    fn speed(self) -> f64 {
        self.frequency() * self.length
    }
}

/// The `[model]` section of each run, and the harmonics at which such a model has modes.
pub struct Drawn {
    pub family: &'static str,
    pub sections: [String; 2],
    pub lively: &'static [usize],
}

/// A type of model and its numbers, with G, the mass and the length all 1.
#[derive(Clone)]
struct Keys(String, Vec<(&'static str, f64)>);

impl Keys {
    fn of(kind: &str, numbers: &[(&'static str, f64)]) -> Self {
        Self(format!("type = \"{kind}\"\n"), numbers.into())
    }

    fn sphere(kind: &str, numbers: &[(&'static str, f64)]) -> Self {
        let size = if matches!(kind, "king" | "polytrope" | "lowered-isothermal") { "radius" } else { "scale" };
        Self::of(kind, &[&[("mass", 1.0), (size, 1.0)], numbers].concat())
    }

    fn with(mut self, numbers: impl IntoIterator<Item = (&'static str, f64)>) -> Self {
        self.1.extend(numbers);
        self
    }

    fn written(&self, sizes: Sizes) -> String {
        let line = |&(key, value): &(&str, f64)| {
            let unit = match key {
                "mass" => sizes.mass,
                "velocity" => sizes.speed(),
                "groove_momentum" | "groove_width" => sizes.speed() * sizes.length,
                "scale" | "softening" | "thickness" => sizes.length,
                _ if key.ends_with("radius") => sizes.length,
                _ => 1.0,
            };
            format!("{key} = {:e}\n", value * unit)
        };
        self.0.clone() + &self.1.iter().map(line).collect::<String>()
    }

    /// These keys for a component of another mass and size.
    fn rescaled(&self, mass: f64, length: f64) -> Self {
        let factor = |key: &str| {
            [("mass", mass), ("scale", length), ("radius", length)].into_iter().find(|end| key.ends_with(end.0))
        };
        Self(
            self.0.clone(),
            self.1.iter().map(|&(key, value)| (key, value * factor(key).map_or(1.0, |end| end.1))).collect(),
        )
    }
}

pub struct Draw<'a> {
    pub rng: Rng,
    pub folder: &'a Path,
    pub seed: u64,
}

/// Four digits keep the files readable.
pub fn rounded(x: f64) -> f64 {
    format!("{x:.3e}").parse().unwrap()
}

fn sections(keys: [Keys; 2], sizes: [Sizes; 2]) -> [String; 2] {
    [0, 1].map(|run| format!("[model]\nG = {:e}\n{}", sizes[run].g, keys[run].written(sizes[run])))
}

/// The second run has the `parts` in reverse.
fn composite_sections(parts: &[Keys], sizes: [Sizes; 2]) -> [String; 2] {
    [0, 1].map(|run| {
        let mut parts: Vec<String> = parts.iter().map(|keys| keys.written(sizes[run])).collect();
        if run == 1 {
            parts.reverse();
        }
        let (g, parts) = (sizes[run].g, parts.join("[[model.components]]\n"));
        format!("[model]\ntype = \"composite\"\nG = {g:e}\n[[model.components]]\n{parts}")
    })
}

impl Draw<'_> {
    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        rounded(low + (high - low) * self.rng.f64())
    }

    pub fn decades(&mut self, low: f64, high: f64) -> f64 {
        rounded(10f64.powf(self.between(low, high)))
    }

    /// A `key` that is even in the logarithm between two ends, or with the rest of the `chance` none.
    fn maybe(&mut self, chance: f64, key: &'static str, [low, high]: [f64; 2]) -> Option<(&'static str, f64)> {
        (self.rng.f64() < chance).then(|| (key, self.decades(low.log10(), high.log10())))
    }

    pub fn sizes(&mut self) -> Sizes {
        let [g, mass, length] = [(); 3].map(|()| self.decades(-3.0, 3.0));
        Sizes { g, mass, length }
    }

    pub fn write(&self, ending: &str, text: &str) -> PathBuf {
        let path = self.folder.join(format!("{}.{ending}", self.seed));
        std::fs::write(&path, text).unwrap();
        path
    }

    /// The keys of a rotation in either sense. Half of them are Lynden-Bell's step.
    pub fn rotation(&mut self) -> Vec<(&'static str, f64)> {
        let share = self.between(0.1, 1.2).min(1.0) * if self.rng.f64() < 0.25 { -1.0 } else { 1.0 };
        [("rotation", share)].into_iter().chain(self.maybe(0.5, "rotation_width", [0.2, 1.5])).collect()
    }

    /// A sphere of any family. The keys of its `rotation`, if it has any, go to its first component.
    pub fn sphere(&mut self, sizes: [Sizes; 2], rotation: &[(&'static str, f64)]) -> Drawn {
        let (kind, least) = self.rng.choice([("isochrone", 0.88), ("plummer", 0.76), ("hernquist", 0.21)]).unwrap();
        let radial = [("anisotropy_radius", rounded(least * self.decades(0.0, 0.4)))];
        let twice = |keys: Keys| [keys.clone(), keys];
        let (family, keys, lively): (_, _, &[usize]) = match self.rng.u32(..30) {
            0..2 => ("isotropic", twice(Keys::sphere(kind, &[])), &[0, 1, 2]),
            2..7 => ("Osipkov–Merritt", twice(Keys::sphere(kind, &radial)), &[2]),
            7..9 => {
                ("Dejonghe", twice(Keys::sphere("plummer", &[("q", rounded(2.0 - self.decades(-1.5, 1.1)))])), &[2])
            }
            9..11 => ("King", twice(Keys::sphere("king", &[("w0", self.decades(-0.4, 0.9))])), &[0, 1]),
            11..13 => ("polytrope", twice(Keys::sphere("polytrope", &[("k", self.decades(-0.65, 0.5))])), &[0, 1]),
            13..15 => {
                let (shape, exact) =
                    if kind == "hernquist" { ([1.0, 4.0, 1.0], kind) } else { ([2.0, 5.0, 0.0], "plummer") };
                let keys = [self.table(shape, sizes[0].length, false), Keys::sphere(exact, &[])];
                ("table of a formula", keys.map(|keys| keys.with(radial)), &[2])
            }
            15..17 => {
                let shape = [self.between(0.8, 2.5), self.between(4.0, 6.0), self.between(0.0, 1.6)];
                let radial = self.maybe(0.5, "anisotropy_radius", [0.3, 2.0]);
                ("table of a halo", [0, 1].map(|run| self.table(shape, sizes[run].length, run == 1).with(radial)), &[2])
            }
            17..19 => {
                let shape = [self.between(2.5, 7.0), self.between(3.8, 5.5), self.between(0.05, 1.0)];
                ("table with a bump", [0, 1].map(|run| self.table(shape, sizes[run].length, run == 1)), &[1])
            }
            19..23 => ("halo", twice(self.halo()), &[0, 1, 2, 2, 3]),
            23..26 => {
                let shape =
                    [("w0", self.decades(0.0, 1.1)), ("g", self.rng.choice([0.0, 0.3, 1.0, 1.5, 2.0]).unwrap())];
                let radial = self.maybe(0.6, "anisotropy_radius", [0.015, 0.3]);
                ("cluster", twice(Keys::sphere("lowered-isothermal", &shape).with(radial)), &[0, 1, 2, 2])
            }
            _ => return self.composite(sizes, rotation),
        };
        Drawn { family, sections: sections(keys.map(|keys| keys.with(rotation.iter().copied())), sizes), lively }
    }

    fn halo(&mut self) -> Keys {
        let gamma = self.between(0.0, 2.0);
        let keys = match self.rng.u32(..5) {
            0 => Keys::sphere(
                "zhao",
                &[("alpha", self.decades(-0.2, 0.7)), ("beta", self.between(3.6, 7.0)), ("gamma", gamma)],
            ),
            1 => Keys::sphere("dehnen", &[("gamma", gamma)]),
            2 => Keys::sphere("jaffe", &[]),
            3 => {
                let power = self.rng.choice([1.0, 2.0, 2.0, 4.0]).unwrap();
                Keys::sphere("nfw", &[("cutoff_radius", self.decades(0.6, 1.8)), ("cutoff_power", power)])
            }
            _ => Keys::sphere("einasto", &[("alpha", self.decades(-0.8, 0.0))]),
        };
        let central = (self.rng.f64() < 0.25).then(|| ("central_anisotropy", self.between(-1.0, 0.3)));
        keys.with(self.maybe(0.5, "anisotropy_radius", [0.25, 3.0])).with(central)
    }

    fn composite(&mut self, sizes: [Sizes; 2], rotation: &[(&'static str, f64)]) -> Drawn {
        let first = self.halo().with(rotation.iter().copied());
        let mut second = self.halo().rescaled(self.decades(-0.5, 1.0), self.decades(0.0, 1.0));
        let family = match self.rng.u32(..3) {
            0 => "two live halos",
            1 => "rigid halo",
            _ => "black hole",
        };
        match family {
            "rigid halo" => second.0 += "rigid = true\n",
            "black hole" => second = Keys::of("point-mass", &[("mass", self.decades(-4.0, -1.0))]),
            _ => {}
        }
        Drawn { family, sections: composite_sections(&[first, second], sizes), lively: &[0, 1, 2, 2, 3] }
    }

    /// A disc in a live halo, which may be anisotropic, may spin, and may have a live or a rigid bulge in it.
    pub fn galaxy(&mut self, sizes: [Sizes; 2]) -> Drawn {
        let disc = match self.rng.u32(..4) {
            0 => {
                let shape = [("k", f64::from(self.rng.u32(5..12))), ("retrograde_radius", self.decades(-0.5, 0.0))];
                Keys::sphere("kuzmin-disc", &shape)
            }
            _ => {
                let taper = [("inner_taper", self.between(2.0, 4.0)), ("inner_radius", self.between(0.3, 0.8))];
                Keys::sphere("exponential-disc", &taper).with([("toomre_q", self.between(1.2, 2.2))])
            }
        };
        let blur = self.rng.choice(["thickness", "softening"]).unwrap();
        let disc = disc.with(self.maybe(0.7, blur, [0.03, 0.15]));
        let halo = match self.rng.u32(..3) {
            0 => Keys::sphere("hernquist", &[]),
            1 => Keys::sphere("dehnen", &[("gamma", self.between(0.7, 1.6))]),
            _ => Keys::sphere("nfw", &[("cutoff_radius", self.decades(0.7, 1.3))]),
        };
        let spin = if self.rng.f64() < 0.35 { self.rotation() } else { Vec::new() };
        let halo = halo.with(self.maybe(0.3, "anisotropy_radius", [0.7, 3.0])).with(spin);
        let mut parts = vec![disc, halo.rescaled(self.decades(0.3, 1.3), self.decades(0.5, 1.0))];
        if self.rng.f64() < 0.3 {
            let mut bulge = Keys::sphere("hernquist", &[]).rescaled(self.between(0.05, 0.3), self.between(0.15, 0.4));
            bulge.0 += if self.rng.bool() { "rigid = true\n" } else { "" };
            parts.push(bulge);
        }
        Drawn {
            family: "live halo round a disc",
            sections: composite_sections(&parts, sizes),
            lively: &[2, 2, 2, 3, 4],
        }
    }

    /// Writes ρ ∝ x^−γ (1 + x^α)^((γ − β)/α) with x = r/`size`, and returns the keys that read it.
    fn table(&mut self, [alpha, beta, gamma]: [f64; 3], size: f64, ideal: bool) -> Keys {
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
        Keys(format!("type = \"table\"\nfile = {:?}\n", path.file_name().unwrap()), vec![("mass", 1.0)])
    }

    pub fn disc(&mut self, sizes: [Sizes; 2]) -> Drawn {
        let (index, reversal) = (f64::from(self.rng.u32(5..15)), [("retrograde_radius", self.decades(-0.5, 0.0))]);
        let twice = |keys: Keys| [keys.clone(), keys];
        let (family, keys) = match self.rng.u32(..6) {
            0 | 1 => {
                let shape = [
                    ("velocity", 1.0),
                    ("scale", 1.0),
                    ("q", self.decades(0.3, 1.4)),
                    ("inner_taper", self.decades(0.3, 0.9)),
                ];
                let outer = [("outer_taper", self.decades(0.5, 1.0)), ("outer_radius", self.decades(0.8, 1.4))];
                ("Mestel disc", twice(Keys::of("mestel-disc", &shape).with(outer)))
            }
            2 => ("isochrone disc", twice(Keys::sphere("isochrone-disc", &[("k", index)]))),
            3 => ("Kuzmin disc", twice(Keys::sphere("kuzmin-disc", &[("k", index)]).with(reversal))),
            4 => ("Miyamoto disc", twice(Keys::sphere("miyamoto-disc", &[("n", index)]).with(reversal))),
            _ => {
                let (core, warmth) = (self.decades(-0.7, 0.3), self.between(0.2, 0.45));
                ("table of a disc", [0, 1].map(|run| self.disc_table(core, warmth, sizes[run], run).with(reversal)))
            }
        };
        let mut extras = Vec::from_iter(self.maybe(0.5, "active_fraction", [0.3, 1.0]));
        extras.extend(self.maybe(0.5, "softening", [0.02, 0.2]));
        extras.extend(self.maybe(0.15, "truncation_radius", [4.0, 20.0]));
        if let Some(place @ (_, momentum)) = self.maybe(0.12, "groove_momentum", [0.7, 3.0]) {
            let width = rounded(momentum * self.decades(-1.4, -0.7));
            extras.extend([place, ("groove_depth", self.between(0.2, 0.9)), ("groove_width", width)]);
        }
        Drawn {
            family,
            sections: sections(keys.map(|keys| keys.with(extras.clone())), sizes),
            lively: &[0, 1, 2, 2, 2, 3, 4],
        }
    }

    /// Writes an exponential disc on a rotation curve with this `core`, and returns the keys that read it.
    fn disc_table(&self, core: f64, warmth: f64, sizes: Sizes, run: usize) -> Keys {
        let mut text = "r v_c Sigma sigma_R\n".to_owned();
        for x in (0..85).map(|i| 0.02 * 1.08f64.powi(i)) {
            let (speed, dispersion) = (sizes.speed() * x / x.hypot(core), sizes.speed() * warmth * (-x / 3.0).exp());
            let density = 0.25 * (-x).exp() * sizes.mass / sizes.length.powi(2);
            writeln!(text, "{:e} {speed:e} {density:e} {dispersion:e}", x * sizes.length).unwrap();
        }
        let path = self.write(["txt", "ideal.txt"][run], &text);
        Keys(format!("type = \"table-disc\"\nfile = {:?}\n", path.file_name().unwrap()), Vec::new())
    }
}
