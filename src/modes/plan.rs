//! Covers a part of the lower half-plane with rectangles, each at an angle that reaches it.

use num_complex::Complex64;

use super::Region;
use crate::response::reach::{Reach, Turn};

/// The angles of the counts. There are few, so that rectangles can share a response.
const ANGLES: [f64; 11] = [0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1.0, 1.05, 1.1, 1.15, 1.2];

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
    pub classical: bool,
    /// Whether the user asked for this very region. If not, the angles at which bases converge slowly are left alone.
    pub asked: bool,
}

impl Planner<'_> {
    /// Divides `region`, which has Re ω ≥ 0. Nothing left of `narrowest` is tried.
    pub fn plan(&self, region: Region, narrowest: f64) -> Plan {
        let (mut edges, limit) = (vec![region.re[0]], region.re[1].min(self.reach.highest()));
        edges.extend(self.reach.branch_points(limit).into_iter().filter(|&p| p > region.re[0] && p < region.re[1]));
        edges.push(region.re[1]);
        let area = (region.re[1] - region.re[0]) * (region.im[1] - region.im[0]).min(region.re[1]);
        let (mut plan, worthwhile) = (Plan::default(), area * if self.asked { 0.003 } else { 0.01 });
        for strip in edges.windows(2) {
            self.cover(Region { re: [strip[0], strip[1]], ..region }, [narrowest, worthwhile], &mut plan);
        }
        plan
    }

    fn turns(&self, margin: f64, highest: f64) -> Vec<Turn> {
        let angles = self
            .pinned_angle
            .map_or_else(|| ANGLES.into_iter().filter(|&a| a <= highest).collect(), |angle| vec![angle]);
        angles.into_iter().map(|angle| Turn { angle, margin }).collect()
    }

    /// A rectangle is split only if that could reach `worthwhile` more area.
    fn cover(&self, region: Region, [narrowest, worthwhile]: [f64; 2], plan: &mut Plan) {
        let ([low, high], [bottom, top]) = (region.re, region.im);
        if (low <= 0.0 && high <= narrowest) || low >= self.reach.highest() {
            return plan.out_of_reach.push(region);
        }
        // The top is well above the axis, so that a weakly damped root is well inside.
        let lid = if top > 0.0 { top.max(0.2 * low.min(high - low)) } else { top };
        let floor = |turn: Turn, re: [f64; 2]| {
            let edge = if re[0] > 0.0 { self.reach.floor_under(turn, re, lid) } else { top };
            if edge < top.min(0.0) { edge.max(bottom) } else { top }
        };
        let usable = if self.asked { self.turns(0.1, 1.2) } else { self.turns(0.1, 1.1) };
        let tight = if self.asked { self.turns(0.05, 1.2) } else { Vec::new() };
        // The classical basis grows with the angle, so it takes the least.
        let ample = if self.classical { Vec::new() } else { self.turns(0.2, 1.0) };
        // No band turns by more than twice the angle.
        let least = -Complex64::new(low, bottom).arg() / 2.0;
        let mut hopeful = ample.iter().chain(&usable).chain(&tight).filter(|turn| turn.angle - turn.margin >= least);
        let cell = |turn: Turn, edge: f64| Cell { region: Region { im: [edge, lid], ..region }, turn };
        if let Some(&turn) = hopeful.find(|&&turn| floor(turn, region.re) == bottom) {
            return plan.cells.push(cell(turn, bottom));
        }
        let deepest =
            |turns: &[Turn], re| turns.iter().map(|&turn| (floor(turn, re), turn)).min_by(|a, b| a.0.total_cmp(&b.0));
        let edge_at = |re: f64| deepest(&usable, [re; 2]).map_or(top, |best| best.0);
        let (edge, turn) = deepest(&usable, region.re).map_or((top, None), |(edge, turn)| (edge, Some(turn)));
        let wide = high > 2.01 * low;
        let middle = if wide { 0.5 * high } else { 0.5 * (low + high) };
        // Where the floor slopes, narrower rectangles reach deeper.
        if wide || 0.5 * (high - low) * (edge - edge_at(low).min(edge_at(middle)).min(edge_at(high))) > worthwhile {
            for re in [[low, middle], [middle, high]] {
                self.cover(Region { re, ..region }, [narrowest, worthwhile], plan);
            }
            return;
        }
        plan.cells.extend(turn.filter(|_| edge < top).map(|turn| cell(turn, edge)));
        plan.out_of_reach.push(Region { im: [bottom, edge], ..region });
    }
}
