//! A random search, as the files that a user would write.

use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::draw::{Draw, Drawn, Sizes, rounded};
use crate::Config;
use crate::model::Model;

/// The second run's tolerance is this many times tighter, for a sphere that does not rotate.
const TIGHTER: f64 = 30.0;
/// The tolerance of discs and of coupled harmonics, which converge more slowly, and the factor of their second run.
const SLOW_TOLERANCE: f64 = 1e-3;
const TIGHTER_IF_SLOW: f64 = 5.0;
/// The seeds from this one on have coupled harmonics.
const FIRST_COUPLED: u64 = 1500;
/// The share of the cases with any harmonic up to the highest. The rest have one at which their family has modes.
const ANY_HARMONIC: f64 = 0.35;
const HIGHEST_HARMONIC: usize = 8;
/// The m of a rotating sphere, up to the highest that `stability` searches, and the share of its cases of odd parity.
const ROTATING_HARMONICS: [usize; 8] = [0, 1, 1, 2, 2, 2, 3, 4];
const ODD_PARITY: f64 = 0.25;

/// What a seed is drawn from. Each kind has its own mark.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    Sphere,
    Disc,
    RotatingSphere,
    DiscInHalo,
}

impl Kind {
    fn of(seed: u64) -> Self {
        match (seed >= FIRST_COUPLED, seed % 3 == 2) {
            (false, false) => Self::Sphere,
            (false, true) => Self::Disc,
            (true, false) => Self::RotatingSphere,
            (true, true) => Self::DiscInHalo,
        }
    }
}

/// Two configs of one search. The second has other units, its components in reverse, a tighter tolerance and, in place of
/// a table, its formula or a better table.
pub struct Case {
    pub seed: u64,
    pub kind: Kind,
    pub family: &'static str,
    pub files: [PathBuf; 2],
    pub sizes: [Sizes; 2],
}

impl Case {
    /// Writes the case of this `seed` into `folder`. Every third is a disc. A model whose F is negative or infinite is
    /// drawn again.
    pub fn new(seed: u64, folder: &Path) -> Self {
        let (mut draw, kind) = (Draw { rng: Rng::with_seed(seed), folder, seed }, Kind::of(seed));
        let sizes = [(); 2].map(|()| draw.sizes());
        let (drawn, models) = loop {
            let drawn = match kind {
                Kind::Sphere => draw.sphere(sizes, &[]),
                Kind::Disc => draw.disc(sizes),
                Kind::RotatingSphere => {
                    let rotation = draw.rotation();
                    Drawn { family: "rotating sphere", lively: &ROTATING_HARMONICS, ..draw.sphere(sizes, &rotation) }
                }
                Kind::DiscInHalo => draw.galaxy(sizes),
            };
            let build = |section: &String| Config::from_path(draw.write("toml", section))?.model();
            match drawn.sections.iter().map(build).collect::<Result<Vec<_>, _>>() {
                Ok(models) => break (drawn, models),
                Err(error) => {
                    let is_unphysical = ["negative", "infinite at its edge"].map(|why| error.to_string().contains(why));
                    assert!(is_unphysical.contains(&true), "case {seed}: {error}");
                }
            }
        };
        let Drawn { family, sections, lively } = drawn;
        let l = if seed < FIRST_COUPLED && draw.rng.f64() < ANY_HARMONIC {
            draw.rng.usize(..=HIGHEST_HARMONIC)
        } else {
            draw.rng.choice(lively).map_or(0, |l| *l)
        };
        let (harmonic, region, (loose, tighter)) = match kind {
            Kind::Sphere => (format!("l = {l}"), region(&mut draw, &models[0]), (draw.decades(-4.3, -3.0), TIGHTER)),
            _ => {
                let is_odd = kind == Kind::RotatingSphere && draw.rng.f64() < ODD_PARITY;
                let parity = if is_odd { "\nparity = \"odd\"" } else { "" };
                (format!("m = {l}{parity}"), None, (SLOW_TOLERANCE, TIGHTER_IF_SLOW))
            }
        };
        let file = |run: usize| {
            // A tolerance is in the units of the first live component, which the second run has changed.
            let unit = |run: usize| models[run].units().frequency() / sizes[run].frequency();
            let tolerance = [loose, loose / tighter * unit(0) / unit(1)][run].clamp(1e-12, 0.1);
            let ranges = region.map(|ends| ends.map(|end| end * sizes[run].frequency() / sizes[0].frequency()));
            let ranges = ranges
                .map(|[left, right, bottom, top]| format!("re = [{left:e}, {right:e}]\nim = [{bottom:e}, {top:e}]\n"));
            let ranges = ranges.unwrap_or_default();
            // The loose tolerance of coupled harmonics is their default, which is left to the solver.
            let is_default = seed >= FIRST_COUPLED && run == 0;
            let tolerance = if is_default { String::new() } else { format!("tolerance = {tolerance:.1e}\n") };
            let rest = format!("[perturbation]\n{harmonic}\n\n[search]\n{tolerance}{ranges}");
            draw.write(["toml", "tight.toml"][run], &format!("{}\n{rest}", sections[run]))
        };
        Self { seed, kind, family, files: [0, 1].map(file), sizes }
    }
}

/// The left, right, bottom and top of a rectangle, or `None` for the default search.
fn region(draw: &mut Draw, model: &Model) -> Option<[f64; 4]> {
    let unit = model.system().central_frequency() * model.units().frequency();
    let (right, top) = (draw.between(0.3, 1.5), draw.decades(-1.3, 0.0));
    let mut left = [0.0, -right, draw.between(0.05, 0.8) * right][draw.rng.usize(..3)];
    let bottom = match draw.rng.u32(..10) {
        0..6 => return None,
        6 => 0.0,
        7 | 8 => top * draw.decades(-2.5, -0.5),
        _ => {
            // A count under the axis is slow, so its region is narrow.
            left = draw.between(0.6, 0.8) * right;
            -right * draw.decades(-2.5, -1.0)
        }
    };
    Some([left, right, bottom, top].map(|x| rounded(x * unit)))
}
