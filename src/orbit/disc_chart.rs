//! The orbits of a disc, in rows of one guiding radius. The columns run from the circular orbit to eccentric ones.
//!
//! A step in F puts a delta function into its gradient. So the step at L = 0, and that at a truncation, each get a row
//! of their own, after the others.

use super::node::{Mesh, Node, Step};
use super::tuning::disc::{
    BROAD, COLUMNS, CORE_COLUMNS, CROWDING, FARTHEST, FOLDS, GRADING, HOT, HOTTEST_COLUMNS, LATTICE, ROWS,
    STEP_COLUMNS, WIDEST,
};
use super::turning::Well;
use crate::model::disc::Disc;
use crate::numerics::quadrature::{Rule, gauss};

pub(super) struct DiscChart<'a> {
    disc: &'a Disc,
    well: Well<'a>,
    turned: bool,
    /// Each guiding radius, with its weight.
    rows: Rule,
    columns: Rule,
    /// F is followed until it has fallen by so many e-folds.
    folds: f64,
    /// The guiding radius that stands for L = 0, if F has a step there.
    radial: Option<f64>,
}

/// The guiding radii. They are even in a sum of asinh functions, each of which crowds them round one place.
fn guiding_radii(disc: &Disc, mesh: Mesh) -> Rule {
    // z is ln r, but runs evenly through a core.
    let place = |r: f64| disc.core.map_or(r.ln(), |core| (r / core).asinh());
    let radius = |z: f64| disc.core.map_or([z.exp(); 2], |core| [core * z.sinh(), core * z.cosh()]);
    let edge =
        |[r, width]: [f64; 2]| [place(r), width * r / radius(place(r))[1], CROWDING * (1.0 - width / BROAD).max(0.0)];
    let mut crowds = vec![[place(mesh.middle), BROAD, 1.0]];
    // The share of retrograde stars changes within an e-fold.
    let reversal = disc.stars.shaping.reversal.map(|momentum| [disc.guiding_radius(momentum), 1.0]);
    crowds.extend(disc.edges().into_iter().chain(reversal).map(edge));
    let tau = |z: f64| crowds.iter().map(|[at, width, weight]| weight * ((z - at) / width).asinh()).sum::<f64>();
    let slope = |z: f64| crowds.iter().map(|[at, width, weight]| weight / width.hypot(z - at)).sum::<f64>();
    let ends = [if disc.core.is_some() { 0.0 } else { place(disc.outline.extent[0]) }, place(disc.outline.extent[1])];
    let (start, span) = (tau(ends[0]), tau(ends[1]) - tau(ends[0]));
    let row = |(t, weight): (f64, f64)| {
        let halve = |[low, high]: [f64; 2], _| {
            let middle = 0.5 * (low + high);
            if tau(middle) < start + span * t { [middle, high] } else { [low, middle] }
        };
        let near = (0..24).fold(ends, halve)[0];
        let z = (0..2).fold(near, |z, _| z - (tau(z) - start - span * t) / slope(z));
        (radius(z)[0], radius(z)[1] * span * weight / slope(z))
    };
    gauss((mesh.rows * (ROWS[0] + ROWS[1] * span)).ceil() as usize).into_iter().map(row).collect()
}

impl<'a> DiscChart<'a> {
    pub fn new(disc: &'a Disc, mesh: Mesh) -> Self {
        let density = mesh.columns / if mesh.regular { LATTICE } else { 1.0 };
        let mut chart = Self {
            disc,
            well: Well::new(disc.potential.as_ref(), None),
            turned: mesh.turned,
            rows: guiding_radii(disc, mesh),
            columns: Vec::new(),
            folds: (FOLDS[0] * density.sqrt()).min(FOLDS[1]),
            radial: disc.step_radius(),
        };
        let span = [0.3 * disc.outline.zone[0], disc.outline.zone[1].min(0.9 * disc.outline.extent[1])]
            .map(|r| chart.range(r)[1]);
        chart.columns = gauss(
            (mesh.columns
                * chart.heat_factor()
                * if disc.core.is_some() { CORE_COLUMNS } else { 1.0 }
                * (COLUMNS[0] + COLUMNS[1] * span[0].max(span[1])))
            .ceil() as usize,
        );
        chart
    }

    /// The factor on the columns where the inner stars are so hot that their orbits cross all the waves of the disc.
    fn heat_factor(&self) -> f64 {
        let [start, end] = self.disc.outline.zone;
        let heat = self.disc.warmth(start) / (self.well.depth(start) - self.well.depth(end));
        if self.escape_power().is_none() && heat > HOT { (heat / HOT).sqrt().min(HOTTEST_COLUMNS) } else { 1.0 }
    }

    /// The rows with a step.
    fn steps(&self) -> usize {
        usize::from(self.radial.is_some()) + usize::from(self.disc.truncation.is_some())
    }

    pub fn rows(&self) -> usize {
        self.rows.len() + self.steps()
    }

    /// Whether `row` is no neighbour of the one before it.
    pub fn is_apart(&self, row: usize) -> bool {
        row >= self.rows.len()
    }

    pub fn orbits(&self) -> usize {
        let regular = (self.rows.len() + STEP_COLUMNS * usize::from(self.radial.is_some())) * self.columns.len();
        regular + self.disc.truncation.map_or(0, |_| self.rows.len())
    }

    /// Whether the well has a rim. The columns then follow w = ln(ε_c/ε), and otherwise w = E − E_c.
    fn escape_power(&self) -> Option<f64> {
        self.disc.stars.formula.escape_power()
    }

    /// ε of the orbit with this L whose apocentre is the truncation radius `edge`.
    fn binding_at(&self, edge: f64, momentum: f64) -> f64 {
        self.well.depth(edge) - 0.5 * (momentum / edge).powi(2)
    }

    /// The s and the span in w = s sinh²(span · t), for the row at the guiding radius r.
    fn range(&self, r: f64) -> [f64; 2] {
        let ([circular, momentum], warmth) = (self.disc.circular(r), self.disc.warmth(r));
        let cut = self.disc.truncation.map(|edge| self.binding_at(edge, momentum));
        // An orbit near escape weighs as its period, which goes as ε^−3/2.
        let (even, last) = match self.escape_power() {
            Some(power) => {
                (warmth / circular, cut.map_or((self.folds / (power - 1.5)).min(FARTHEST), |cut| (circular / cut).ln()))
            }
            None => {
                let bound = circular - self.binding_at(WIDEST * r.max(1.0), momentum);
                (warmth, cut.map_or(bound.min(self.folds * warmth), |cut| circular - cut))
            }
        };
        // In a cusp the shape of an orbit changes within the square of the circular speed, however warm the stars are.
        let shapes = if self.disc.core.is_some() { 0.0 } else { (r / momentum).powi(2) };
        let scale = GRADING / (even.recip() + shapes);
        [scale, (last.max(0.0) / scale).sqrt().asinh()]
    }

    /// `weight` is L dL dE.
    fn node(&self, r: f64, [binding, momentum]: [f64; 2], weight: f64, step: Option<Step>) -> Node {
        let turning = self.well.turning_points(binding, momentum, r);
        if !self.turned {
            return Node { turning, weight, integrals: Some([binding, momentum]), step };
        }
        let (squares, mut factors) = (turning.map(|x| x * x), [0.0; 2]);
        self.disc.potential.radial_factor(squares, &squares, &mut factors);
        let jacobian = 0.25 * factors[0] * factors[1] * (turning[1] - turning[0]) * (turning[1] + turning[0]);
        Node { turning, weight: if jacobian > 0.0 { weight / jacobian } else { 0.0 }, integrals: None, step }
    }

    /// dL/dr of circular orbits.
    fn rise(&self, r: f64) -> f64 {
        let [_, omega, kappa] = self.disc.potential.circular(r);
        0.5 * r * kappa * kappa / omega
    }

    /// The orbits at the guiding radius r, which stand for this `width` of L.
    fn ring(&self, r: f64, width: f64, step: Option<Step>) -> Vec<Node> {
        let ([circular, momentum], [scale, span]) = (self.disc.circular(r), self.range(r));
        let node = |&(t, weight): &(f64, f64)| {
            let (w, dw) = (scale * (span * t).sinh().powi(2), scale * (2.0 * span * t).sinh() * span * weight);
            let (binding, depth) = match self.escape_power() {
                Some(_) => (circular * (-w).exp(), circular * (-w).exp() * dw),
                None => (circular - w, dw),
            };
            self.node(r, [binding, momentum], momentum * width * depth, step)
        };
        let finer = step.map(|_| gauss(STEP_COLUMNS * self.columns.len()));
        finer.as_ref().unwrap_or(&self.columns).iter().map(node).collect()
    }

    pub fn row(&self, index: usize) -> Vec<Node> {
        match (self.rows.get(index), self.disc.truncation.filter(|_| index + 1 == self.rows()), self.radial) {
            (Some(&(r, weight)), ..) => self.ring(r, self.rise(r) * weight, None),
            (None, Some(edge), _) => {
                let node = |&(r, weight): &(f64, f64)| {
                    let momentum = self.disc.circular(r)[1];
                    let (integrals, step) = ([self.binding_at(edge, momentum), momentum], Step::Truncation(edge));
                    self.node(r, integrals, momentum * self.rise(r) * weight, Some(step))
                };
                self.rows.iter().map(node).collect()
            }
            (None, None, r) => r.map_or(Vec::new(), |r| self.ring(r, self.disc.circular(r)[1], Some(Step::Radial))),
        }
    }
}
