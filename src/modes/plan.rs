//! Covers a part of the lower half-plane with rectangles, each at an angle that reaches it.

use num_complex::Complex64;

use super::Region;
use crate::response::reach::{Reach, Turn};

/// The angles of the counts. There are few, so that rectangles can share a response.
const ANGLES: [f64; 9] = [0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1.0, 1.1, 1.2];

/// A rectangle and the angle that reaches it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cell {
    pub region: Region,
    pub turn: Turn,
}

/// A region in two parts.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub cells: Vec<Cell>,
    pub out_of_reach: Vec<Region>,
}

/// How hard to try.
pub(crate) struct Planner<'a> {
    pub reach: &'a Reach,
    pub pinned_angle: Option<f64>,
    /// Whether the user asked for this very region. If not, the angles at which bases converge slowly are left alone.
    pub asked: bool,
}

impl Planner<'_> {
    /// Divides `region`, which has Re ω ≥ 0. Nothing left of `narrowest` is tried.
    pub fn plan(&self, region: Region, narrowest: f64) -> Plan {
        let mut edges = vec![region.re[0]];
        edges.extend(
            self.reach.branch_points(region.re[1]).into_iter().filter(|&p| p > region.re[0] && p < region.re[1]),
        );
        edges.push(region.re[1]);
        let mut plan = Plan::default();
        for strip in edges.windows(2) {
            self.cover(Region { re: [strip[0], strip[1]], ..region }, narrowest, 0, &mut plan);
        }
        plan
    }

    fn turns(&self, margin: f64, highest: f64) -> Vec<Turn> {
        let angles = self
            .pinned_angle
            .map_or_else(|| ANGLES.into_iter().filter(|&a| a <= highest).collect(), |angle| vec![angle]);
        angles.into_iter().map(|angle| Turn { angle, margin }).collect()
    }

    fn cover(&self, region: Region, narrowest: f64, splits: usize, plan: &mut Plan) {
        let ([low, high], [bottom, top]) = (region.re, region.im);
        if low <= 0.0 && high <= narrowest {
            return plan.out_of_reach.push(region);
        }
        let floor = |turn: &Turn| if low > 0.0 { self.reach.floor(*turn, region.re) } else { f64::INFINITY };
        let tight = self.turns(0.1, if self.asked { 1.2 } else { 1.1 });
        // No band turns by more than twice the angle.
        let least = -Complex64::new(low, bottom).arg() / 2.0;
        let mut hopeful =
            self.turns(0.2, 1.0).into_iter().chain(tight.clone()).filter(|turn| turn.angle - turn.margin >= least);
        if let Some(turn) = hopeful.find(|turn| floor(turn) < bottom) {
            return plan.cells.push(Cell { region, turn });
        }
        let deepest = tight.iter().map(|turn| (floor(turn), *turn)).min_by(|a, b| a.0.total_cmp(&b.0));
        let reached = deepest.filter(|&(floor, _)| floor < top.min(0.0));
        let wide = high > 2.01 * low;
        // Where the floor slopes, narrower rectangles reach deeper.
        let gain = |(floor, turn): (f64, Turn)| self.reach.floor(turn, [(low * high).sqrt(); 2]).max(bottom) / floor;
        if wide || (splits < 3 && reached.is_none_or(|reached| gain(reached) > if self.asked { 1.05 } else { 1.3 })) {
            let middle = if wide { 0.5 * high } else { (low * high).sqrt() };
            for re in [[low, middle], [middle, high]] {
                self.cover(Region { re, ..region }, narrowest, splits + usize::from(!wide), plan);
            }
            return;
        }
        let edge = reached.map_or(top, |(floor, _)| floor.max(bottom));
        plan.cells.extend(reached.map(|(_, turn)| Cell { region: Region { im: [edge, top], ..region }, turn }));
        plan.out_of_reach.extend((edge > bottom).then_some(Region { im: [bottom, edge], ..region }));
    }
}
