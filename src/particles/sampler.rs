//! All the stars of one component, as shells from which particles are taken.

use rayon::prelude::*;

use super::shell::{Shell, Star, Stars};
use super::steps::Steps;
use crate::model::System;
use crate::model::system::Component;
use crate::{Error, Result};

/// The first scan has shells of this width in ln r, with so many cells across and along.
const SCAN: (f64, [usize; 2]) = (0.5, [4, 3]);
/// It ends at a shell with this share of the mass, which not even the most particles would fill.
const NEGLIGIBLE: f64 = 1e-11;
/// It also ends after so many shells, in a sphere and in a disc. The widest halo has under 1e-5 of its mass beyond.
const MOST_SHELLS: [i32; 2] = [120, 60];
/// If the last shell has over this share, the mass is infinite.
const ENDLESS: f64 = 1e-3;
/// The fullest shell of the scan is split into so many, and the others into fewer, by the fourth root of their mass.
const MOST_SPLITS: f64 = 8.0;
/// The cells of those across and along. A groove needs this many times more across.
const CELLS: [usize; 2] = [16, 10];
const FOR_A_GROOVE: usize = 4;
/// The mass of a sphere is the one that it is named for, if its F gives that to this share.
const SAME_MASS: f64 = 1e-3;

/// The shells of one live component.
#[derive(Debug, Clone)]
pub(crate) struct Sampler {
    /// The place of the component in its system.
    pub component: usize,
    /// The mass of its live stars, which may be infinite.
    pub mass: f64,
    /// The apocentre beyond which stars are left out, if the model itself has no such limit.
    pub cut: Option<f64>,
    shells: Vec<Shell>,
    choice: Steps,
}

impl Sampler {
    /// One for each live component.
    pub fn of_all(system: &System) -> Result<Vec<Self>> {
        let own = |index: usize| {
            let home = system.home_of(index);
            Some(Self::new(&Stars::of(home, index)?, index, &home.components()[index]))
        };
        (0..system.components().len()).filter_map(own).collect()
    }

    fn new(stars: &Stars, component: usize, part: &Component) -> Result<Self> {
        let failed = || Error::OutOfReach(format!("the F of {} is not finite at every radius, or is zero", part.name));
        let edge = stars.edge;
        let start = edge
            .unwrap_or_else(|| stars.disc.map_or_else(|| part.mass.half_mass_radius(), |disc| disc.outline.zone[0]));
        let (mut scan, mut total, most) = (Vec::<Shell>::new(), 0.0, MOST_SHELLS[usize::from(stars.disc.is_some())]);
        for outwards in [false, true].into_iter().filter(|&outwards| !outwards || edge.is_none()) {
            for k in (0..most).map(|k| if outwards { k } else { -1 - k }) {
                let shell = Shell::new(stars, [k, k + 1].map(|k| start * (SCAN.0 * f64::from(k)).exp()), SCAN.1);
                let own = Some(shell.mass).filter(|own| own.is_finite()).ok_or_else(failed)?;
                total += own;
                scan.push(shell);
                if own < NEGLIGIBLE * total {
                    break;
                }
            }
        }
        let fullest = scan.iter().map(|shell| shell.mass).fold(0.0, f64::max);
        let split = |shell: &Shell| {
            let count = (MOST_SPLITS * (shell.mass / fullest).powf(0.25)).ceil().max(1.0);
            let inner = shell.radii[0];
            (0..count as u32).map(move |i| [i, i + 1].map(|i| inner * (SCAN.0 * f64::from(i) / count).exp()))
        };
        let has_groove = stars.disc.is_some_and(|disc| disc.stars.shaping.groove.is_some());
        let cells = [CELLS[0] * if has_groove { FOR_A_GROOVE } else { 1 }, CELLS[1]];
        let mut radii: Vec<[f64; 2]> = scan.iter().flat_map(split).collect();
        radii.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let shells: Vec<Shell> = radii.into_par_iter().map(|radii| Shell::new(stars, radii, cells)).collect();

        let found = Some(shells.iter().map(|shell| shell.mass).sum::<f64>())
            .filter(|mass| mass.is_normal())
            .ok_or_else(failed)?;
        let named = if stars.disc.is_none() { part.active * part.mass.total() } else { found };
        let mass = match shells.last() {
            Some(last) if edge.is_none() && last.mass > ENDLESS * found => f64::INFINITY,
            _ if (found / named - 1.0).abs() < SAME_MASS => named,
            _ => found,
        };
        log::debug!("{} has {} shells of stars, whose F gives the mass {found:.6}", part.name, shells.len());
        let cut = edge.filter(|_| stars.disc.is_some_and(|disc| disc.truncation.is_none()));
        Ok(Self { component, mass, cut, choice: Steps::new(shells.iter().map(|shell| shell.mass)), shells })
    }

    /// A random star from the shell at the share `u` of the choice.
    #[inline]
    pub(super) fn draw(&self, stars: &Stars, u: f64, random: &mut fastrand::Rng) -> Star {
        self.shells[self.choice.pick(u).0].draw(stars, random)
    }
}
