//! The orbits and weights of the phase-space quadrature, fitted to the edges and kinks of F.

use super::turning::Well;
use crate::model::{Equilibrium, Structure};
use crate::numerics::quadrature::{Rule, gauss, panels};

/// One orbit of the quadrature.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Node {
    /// The turning points along the ray.
    pub turning: [f64; 2],
    /// The element L dL dE if `integrals` is given, else d(x_p²) d(x_a²).
    pub weight: f64,
    /// ε and L, where they label the orbit. Near an edge the turning points do not give them well enough.
    pub integrals: Option<[f64; 2]>,
}

/// How finely to cover phase space.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Mesh {
    /// The density of points in energy. At 1, a root well clear of the poles is good to about 1e-6.
    pub rows: f64,
    /// The same in angular momentum.
    pub columns: f64,
    /// The distance from 0, or from the end of a band, of the frequencies to be served, over the central frequency.
    pub nearness: f64,
}

/// The orbits in rows, each of which is worked out when it is asked for.
pub(crate) struct Grid<'a> {
    well: Well<'a>,
    chart: Chart,
    rows: Rule,
}

enum Chart {
    /// No edge. With u = √(1 + r²/c²), a row has u_p + u_a = 2 cosh z, on which the frequency varies little.
    TurningPoints { core: f64, columns: Columns },
    /// An edge or a kink at a fixed x = L/√(2ε). A row is one x, and its columns are ε over the circular value.
    Slopes { columns: Rule },
    /// A finite model. A row is one Q = Ψ(R − depth), and its columns are L over the circular value.
    Shells { radius: f64, g: f64, columns: Rule },
}

/// The number of columns in a row of [`Chart::TurningPoints`].
#[derive(Clone, Copy)]
struct Columns {
    density: f64,
    /// The z up to which the count grows, as a row spans more of the model.
    knee: f64,
    /// The z from which it falls again, as the orbits weigh ever less.
    halo: f64,
}

/// Stands in for the core radius of a cusp: the grid is logarithmic outside it.
const CUSP: f64 = 0.01;

impl<'a> Grid<'a> {
    pub fn new(model: &'a dyn Equilibrium, mesh: Mesh) -> Self {
        let shape = model.structure();
        let core = if shape.core_radius > 0.0 { shape.core_radius } else { CUSP };
        let (chart, rows) = match shape.radius {
            Some(radius) => shells(&shape, radius, core, mesh),
            None if shape.anisotropy_radius.is_some() || shape.kink.is_some() => slopes(&shape, core, mesh),
            None => turning_points(core, mesh),
        };
        Self { well: Well::new(model, shape.radius), chart, rows }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    pub fn orbits(&self) -> usize {
        match &self.chart {
            Chart::TurningPoints { columns, .. } => self.rows.iter().map(|row| columns.count(row.0)).sum(),
            Chart::Slopes { columns } | Chart::Shells { columns, .. } => self.rows.len() * columns.len(),
        }
    }

    pub fn row(&self, index: usize) -> Vec<Node> {
        let (at, row_weight) = self.rows[index];
        let labelled = |binding: f64, momentum: f64, inside: f64, weight: f64| Node {
            turning: self.well.turning_points(binding, momentum, inside),
            weight: weight * row_weight,
            integrals: Some([binding, momentum]),
        };
        match &self.chart {
            &Chart::TurningPoints { core, columns } => {
                let rise = |z: f64| 2.0 * (0.5 * z).sinh().powi(2);
                let (total, width) = (2.0 * rise(at), 8.0 * core.powi(4) * at * at.sinh() * row_weight);
                let node = |(y, w): (f64, f64)| {
                    let inner = rise(at * y);
                    let turning = [inner, total - inner].map(|rise| core * (rise * (2.0 + rise)).sqrt());
                    let weight = width * w * (1.0 + inner) * (1.0 + total - inner) * turning[0] / core;
                    Node { turning, weight, integrals: None }
                };
                gauss(columns.count(at)).into_iter().map(node).collect()
            }
            Chart::Slopes { columns } => {
                let (inside, most) = self.well.circular_with_slope(at);
                let node = |&(u, w): &(f64, f64)| {
                    labelled(most * u, at * (2.0 * most * u).sqrt(), inside, 2.0 * most * most * u * at * w)
                };
                columns.iter().map(node).collect()
            }
            Chart::Shells { radius, g, columns } => {
                let reach = radius - at;
                let pull = self.well.model.enclosed_mass(reach) / (reach * reach);
                // Just inside the edge the field is Keplerian, and the difference of potentials would cancel.
                let q = if at < 1e-5 * radius { pull * at * reach / radius } else { self.well.depth(reach) };
                let (inside, most) = self.well.circular_with_q(q, *g, reach);
                let node = |&(y, w): &(f64, f64)| {
                    labelled(q + 0.5 * g * (most * y).powi(2), most * y, inside, pull * most * most * y * w)
                };
                columns.iter().map(node).collect()
            }
        }
    }
}

impl Columns {
    fn count(self, z: f64) -> usize {
        (self.density * (5.0 + 2.2 * z.min(self.knee) - 2.0 * (z - self.halo).max(0.0)).max(3.0)).ceil() as usize
    }
}

/// The radius beyond which no orbit resonates with a harmonic that counts.
fn halo_radius(mesh: Mesh) -> f64 {
    (25.0 / mesh.nearness.min(0.5)).powf(2.0 / 3.0)
}

/// The rows follow the midpoint rule in t, where z = t + e^{t − t₁}: the integrand vanishes to high order at both ends.
fn turning_points(core: f64, mesh: Mesh) -> (Chart, Rule) {
    let (step, bend) = (0.13 / mesh.rows, (halo_radius(mesh) / core).asinh() + 0.1);
    let point = |i: u32| {
        let t = step * (f64::from(i) + 0.5);
        let (grow, shrink) = ((1.5 * (t - bend)).exp(), (-1.5 * (t + bend)).exp());
        (t + grow - shrink, step * (1.0 + 1.5 * (grow + shrink)))
    };
    let (knee, end) = ((5.5 / core).asinh(), bend + (3.5 + 1.2 * mesh.rows).min(10.0));
    let columns = Columns { density: mesh.columns, knee, halo: knee.max(bend - 0.8) };
    (Chart::TurningPoints { core, columns }, (0..).map(point).take_while(|&(z, _)| z < end).collect())
}

/// About `count` Gauss points on an interval.
fn segment([from, to]: [f64; 2], count: f64) -> Rule {
    let pieces = (count / 48.0).ceil().max(1.0);
    let edges: Vec<f64> = (0..=pieces as usize).map(|i| from + (to - from) * i as f64 / pieces).collect();
    panels(&edges, (count / pieces).ceil().max(3.0) as usize)
}

/// Points on (0, `length`) that are even in asinh(x/`scale`).
fn graded(length: f64, scale: f64, density: f64) -> Rule {
    let span = (length / scale).asinh();
    let point = |(t, w): (f64, f64)| (scale * t.sinh(), scale * t.cosh() * w);
    segment([0.0, span], density * (0.6 + span)).into_iter().map(point).collect()
}

/// Points on (0, `length`) as x ∝ t^`power`, which maps out a power law at 0.
fn crowded(length: f64, power: f64, count: f64) -> Rule {
    let point = |(t, w): (f64, f64)| (length * t.powf(power), length * power * t.powf(power - 1.0) * w);
    segment([0.0, 1.0], count).into_iter().map(point).collect()
}

/// A power p of at least `least` for which x^{k−1} dx is a polynomial in t = x^{1/p}.
fn edge_map(k: f64, least: f64) -> f64 {
    ((least * k - 1e-9).ceil() / k).min(40.0)
}

fn slopes(shape: &Structure, core: f64, mesh: Mesh) -> (Chart, Rule) {
    let edge = shape.anisotropy_radius.or(shape.kink).unwrap_or(1.0);
    let power = if shape.anisotropy_radius.is_some() { edge_map(shape.edge_power, 2.0) } else { 3.0 };
    // The slow precession of nearly radial orbits resonates at small x.
    let scale = (5.0 * mesh.nearness).min(1.0) * if shape.core_radius > 0.0 { core.min(edge) } else { 0.02 };
    let mut rows = graded(0.5 * edge, scale, 4.0 * mesh.columns);
    rows.extend(crowded(0.5 * edge, power, 3.0 * power * mesh.columns).iter().map(|&(x, w)| (edge - x, w)));
    if shape.anisotropy_radius.is_none() {
        rows.extend(crowded(edge, power, 9.0 * mesh.columns).iter().map(|&(x, w)| (edge + x, w)));
        let far = |(t, w): (f64, f64)| (2.0 * edge / t, 2.0 * edge * w / (t * t));
        rows.extend(crowded(1.0, 2.0, 14.0 * mesh.columns).into_iter().map(far));
    }
    // In −ln(ε/ε_c) out to the last resonance, then in √ε to the escape energy.
    let span = halo_radius(mesh).ln();
    let inner = if shape.core_radius > 0.0 { (10.0 * mesh.nearness).min(1.0) } else { 0.05 };
    let mut columns = graded(1.0, inner, 4.0 * mesh.rows);
    columns.extend(segment([1.0, span], 4.5 * mesh.rows * (span - 1.0)));
    columns.iter_mut().for_each(|(z, w)| (*z, *w) = ((-*z).exp(), *w * (-*z).exp()));
    columns.extend(crowded((-span).exp(), 2.0, 6.0 * mesh.rows));
    (Chart::Slopes { columns }, rows)
}

fn shells(shape: &Structure, radius: f64, core: f64, mesh: Mesh) -> (Chart, Rule) {
    // A band ends at a corner of the edge, so both coordinates crowd there when a frequency comes close to it.
    let close = (0.1 / mesh.nearness.clamp(1e-4, 0.1)).log10();
    let power = edge_map(shape.edge_power, 2.0 + close.min(1.0));
    let mut rows = crowded(0.4 * radius, power, (4.0 * power + 4.0 * close) * mesh.rows);
    rows.extend(graded(0.6 * radius, core, 6.0 * mesh.rows).iter().map(|&(x, w)| (radius - x, w)));
    let scale = (5.0 * mesh.nearness).clamp(2e-3, 1.0).min((core / radius).sqrt());
    let mut columns = graded(0.6, scale, 4.0 * mesh.columns);
    columns.extend(
        crowded(0.4, 1.0 + close.min(1.0).round(), (5.0 + 2.0 * close) * mesh.columns)
            .iter()
            .map(|&(y, w)| (1.0 - y, w)),
    );
    (Chart::Shells { radius, g: shape.anisotropy_radius.map_or(0.0, |r| r.powi(-2)), columns }, rows)
}
