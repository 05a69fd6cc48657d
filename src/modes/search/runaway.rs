//! The search of a cusp that is unstable at every small radius, and so has no fastest mode.
//!
//! Where F ∝ L^(−2β₀) with β₀ > 0, the slow precession of nearly radial orbits makes the response at an even l grow
//! without bound as ω falls under the orbital frequency (Palmer & Papaloizou 1987). In a cusp that frequency has no bound
//! either, so each radius grows at a fixed share of its own. A finer basis only finds faster roots further in.

use super::Finder;
use crate::Result;
use crate::modes::Region;
use crate::modes::tuning::RUNAWAY_MARGIN;
use crate::reason::Obstacle;
use crate::response::sum::dispersion::Track;

impl Finder {
    /// Says whether the centre runs away. If so, keeps the fastest modes on the imaginary axis within `upper` as long as
    /// the centre leaves them alone, and gives up on all of `region`.
    pub(super) fn runs_away(&mut self, upper: Region, region: Region) -> Result<bool> {
        let Some(power) = self.problem().runaway_power() else { return Ok(false) };
        let mut roots = Vec::new();
        if upper.re[0] == 0.0 && upper.im[0] < upper.im[1] {
            roots = self.counter.on_line(Track::Axis, upper.im, 0)?.inside;
            roots.sort_by(|a, b| b.omega.im.total_cmp(&a.omega.im));
        }
        let mut settled = 0;
        while let Some(Ok(mode)) = roots.get(settled).map(|root| self.polisher.polish(root)).transpose()? {
            self.found.keep(mode);
            settled += 1;
        }
        if power == 0.0 && settled == roots.len() {
            return Ok(false);
        }
        // M is real on the axis, so an eigenvalue over 1 in a small basis is over 1 in every larger one.
        let rate = roots.first().map(|root| root.omega.im / RUNAWAY_MARGIN).filter(|&rate| rate > upper.im[0]);
        self.found.grows_without_bound = rate.is_some();
        let unit = self.problem().model.units().frequency();
        self.found.missed.push((region, Obstacle::Runaway(rate.map(|rate| rate * unit))));
        Ok(true)
    }
}
