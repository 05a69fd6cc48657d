//! All the stars of one component, as shells from which particles are taken.

use rayon::prelude::*;

use super::shell::{Shell, Star, Stars, Trial};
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
const MOST_SPLITS: f64 = 4.0;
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

    /// The shell at the share `u` of the mass.
    #[inline]
    pub(super) fn shell(&self, u: f64) -> &Shell {
        &self.shells[self.choice.item(u)]
    }
}

/// A random star from each shell, by rejection with its own generator. Its v_t is negative if it is retrograde.
///
/// Each stage is done for all the stars that need it, so that the processor works on several at once.
pub(super) fn draw(stars: &Stars, sources: &mut [(&Shell, fastrand::Rng)]) -> Vec<Star> {
    let mut trials: Vec<Trial> = sources.iter_mut().map(|(shell, random)| shell.trial(random)).collect();
    let mut senses = vec![1.0; trials.len()];
    let (mut open, mut doubtful): (Vec<usize>, _) = ((0..trials.len()).collect(), vec![0; trials.len()]);
    while !open.is_empty() {
        let (mut rejected, mut doubts) = (0, 0);
        for k in 0..open.len() {
            let (i, [is_under, is_over]) = (open[k], trials[open[k]].by_table());
            (open[rejected], doubtful[doubts]) = (i, i);
            rejected += usize::from(is_over);
            // A star of a disc needs F in any case, for its sense of rotation.
            doubts += usize::from(!is_over & (!is_under | stars.disc.is_some()));
        }
        for &i in &doubtful[..doubts] {
            let sense = trials[i].sense(stars);
            (open[rejected], senses[i]) = (i, sense.unwrap_or(1.0));
            rejected += usize::from(sense.is_none());
        }
        open.truncate(rejected);
        open.iter().for_each(|&i| trials[i] = sources[i].0.trial(&mut sources[i].1));
    }
    let star = |(trial, sense): (&Trial, f64)| {
        let mut star = trial.star(stars);
        star.speeds[1] *= sense;
        star
    };
    trials.iter().zip(senses).map(star).collect()
}
