//! What a run costs, and whether that is allowed.

use super::tuning::{MOST_WORK, ORBIT_WORK, STEP_WORK};
use super::volterra::epoch;
use crate::Problem;
use crate::response::kernel::proxies::{NODES, Panels, lifetime};
use crate::response::kernel::{Plan, parts};

impl Plan {
    /// Whether the run is within the limits on work and memory, and its time steps within these `shares` of them.
    pub(super) fn fits(&self, problem: &Problem, shares: [f64; 2]) -> bool {
        // Beyond these, even counting would take long.
        if self.span / self.step > 1e6 || self.setup.mesh.rows.max(self.setup.mesh.columns) > 1e4 || self.memory > 1e5 {
            return false;
        }
        let (steps, size) = (self.steps() as f64, self.setup.size as f64);
        let (panels, entries) = (Panels::new(self), (parts(problem) as f64 * size).powi(2));
        let proxies = (panels.count() * NODES) as f64;
        // A wave is summed only until it has faded.
        let lasting = |panel: usize| (lifetime(panels.frequency(panel * NODES), self.memory) / self.step).min(steps);
        let waves = NODES as f64 * (0..panels.count()).map(lasting).sum::<f64>();
        let poles = self.setup.bytes(problem) / (8.0 * (size + 3.0));
        let merging =
            poles * size * (size * (NODES + 1) as f64 + ORBIT_WORK[0] + ORBIT_WORK[1] * self.setup.cut() as f64);
        let stepping = (waves + steps * steps.min(2.0 * epoch(self.steps()) as f64)) * (entries + STEP_WORK);
        let bytes = (4.0 * proxies + 12.0 * steps) * entries;
        merging + stepping <= MOST_WORK
            && stepping <= shares[0] * MOST_WORK
            && bytes <= problem.memory().share(shares[1])
    }
}
