//! A random search, as the files that a user would write.

use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::draw::{Draw, Drawn, Sizes, rounded};
use crate::Config;
use crate::model::Model;

/// The second run's tolerance is this many times tighter: for a sphere, and for a disc.
const TIGHTER: f64 = 30.0;
const TIGHTER_IN_A_DISC: f64 = 5.0;
const DISC_TOLERANCE: f64 = 1e-3;
/// The share of the cases with any harmonic up to the highest. The rest have one at which their family has modes.
const ANY_HARMONIC: f64 = 0.35;
const HIGHEST_HARMONIC: usize = 8;

/// Two configs of one search. The second has other units, its components in reverse, a tighter tolerance and, in place of
/// a table, its formula or a better table.
pub struct Case {
    pub family: &'static str,
    pub files: [PathBuf; 2],
    pub sizes: [Sizes; 2],
}

impl Case {
    /// Writes the case of this `seed` into `folder`. Every third is a disc. A model whose F is negative or infinite is
    /// drawn again.
    pub fn new(seed: u64, folder: &Path) -> Self {
        let (mut draw, is_disc) = (Draw { rng: Rng::with_seed(seed), folder, seed }, seed % 3 == 2);
        let sizes = [(); 2].map(|()| draw.sizes());
        let (drawn, models) = loop {
            let drawn = if is_disc { draw.disc(sizes) } else { draw.sphere(sizes) };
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
        let l = if draw.rng.f64() < ANY_HARMONIC {
            draw.rng.usize(..=HIGHEST_HARMONIC)
        } else {
            draw.rng.choice(lively).map_or(0, |l| *l)
        };
        let region = if is_disc { None } else { region(&mut draw, &models[0]) };
        let (loose, tighter) =
            if is_disc { (DISC_TOLERANCE, TIGHTER_IN_A_DISC) } else { (draw.decades(-4.3, -3.0), TIGHTER) };
        let file = |run: usize| {
            // A tolerance is in the units of the first live component, which the second run has changed.
            let unit = |run: usize| models[run].units().frequency() / sizes[run].frequency();
            let tolerance = [loose, loose / tighter * unit(0) / unit(1)][run].clamp(1e-12, 0.1);
            let ranges = region.map(|ends| ends.map(|end| end * sizes[run].frequency() / sizes[0].frequency()));
            let ranges = ranges
                .map(|[left, right, bottom, top]| format!("re = [{left:e}, {right:e}]\nim = [{bottom:e}, {top:e}]\n"));
            let (harmonic, ranges) = (if is_disc { "m" } else { "l" }, ranges.unwrap_or_default());
            let rest = format!("[perturbation]\n{harmonic} = {l}\n\n[search]\ntolerance = {tolerance:.1e}\n{ranges}");
            draw.write(["toml", "tight.toml"][run], &format!("{}\n{rest}", sections[run]))
        };
        Self { family, files: [0, 1].map(file), sizes }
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
