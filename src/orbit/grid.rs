//! The orbits and weights of the phase-space quadrature, fitted to the edges and kinks of F.

use super::regular::{self, edge_map};
use super::tuning::{self, CUSP_RADIUS, PRECESSION_REACH};
use super::turning::Well;
use crate::distribution::Support;
use crate::numerics::quadrature::{Rule, gauss, panels};
use crate::potential::{Centre, Potential};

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
    /// Whether the orbits must form a lattice: rows of equal length, and a spacing that varies smoothly.
    pub regular: bool,
}

impl Mesh {
    fn densities(self) -> [f64; 2] {
        [self.rows, self.columns]
    }
}

/// The orbits in rows, each of which is worked out when it is asked for.
pub(crate) struct Grid<'a> {
    well: Well<'a>,
    chart: Chart,
    rows: Rule,
    /// In a lattice, the first row beyond a kink.
    kink: Option<usize>,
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
    /// Whether every row has as many as the longest.
    regular: bool,
}

impl<'a> Grid<'a> {
    /// The orbits in `potential` of stars with this `support`.
    pub fn new(potential: &'a dyn Potential, support: &Support, mesh: Mesh) -> Self {
        let centre = potential.centre();
        let core = centre.core().unwrap_or(CUSP_RADIUS);
        let mut kink = None;
        let (chart, rows) = match (support.radius, support.angular_edge()) {
            (Some(radius), _) if mesh.regular => {
                let (rows, columns) = regular::shells(support, radius, core, mesh.densities(), mesh.nearness);
                (Chart::Shells { radius, g: support.anisotropy_radius.map_or(0.0, |r| r.powi(-2)), columns }, rows)
            }
            (None, Some(edge)) if mesh.regular => {
                let [within, beyond] = regular::slopes(support, edge, centre, mesh.columns, mesh.nearness);
                kink = Some(within.len());
                (
                    Chart::Slopes { columns: regular::bindings(centre, halo_radius(mesh), mesh.rows) },
                    [within, beyond].concat(),
                )
            }
            (Some(radius), _) => shells(support, radius, core, mesh),
            (None, Some(edge)) => slopes(support, edge, centre, mesh),
            (None, None) => turning_points(core, mesh),
        };
        Self { well: Well::new(potential, support.radius), chart, rows, kink }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// The rows before and after `row` in a lattice. The spacing falls to 0 at an edge, so a row there is its own neighbour.
    pub fn neighbours(&self, row: usize) -> [usize; 2] {
        let starts = |row: usize| row == 0 || row == self.rows() || Some(row) == self.kink;
        [row - usize::from(!starts(row)), row + usize::from(!starts(row + 1))]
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
                let pull = self.well.potential.enclosed_mass(reach) / (reach * reach);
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
        use tuning::turning_points::{COLUMNS, COLUMNS_GAINED, COLUMNS_LOST, FEWEST_COLUMNS};
        let z = if self.regular { self.knee } else { z };
        let count = COLUMNS + COLUMNS_GAINED * z.min(self.knee) - COLUMNS_LOST * (z - self.halo).max(0.0);
        (self.density * count.max(FEWEST_COLUMNS)).ceil() as usize
    }
}

/// The radius beyond which no orbit resonates with a harmonic that counts, by Kepler's law.
fn halo_radius(mesh: Mesh) -> f64 {
    (tuning::LAST_RESONANCE / mesh.nearness.min(tuning::HIGHEST_NEARNESS)).powf(2.0 / 3.0)
}

/// The rows follow the midpoint rule in t, where z = t + e^{t − t₁}: the integrand vanishes to high order at both ends.
fn turning_points(core: f64, mesh: Mesh) -> (Chart, Rule) {
    use tuning::turning_points::{HALO_OFFSET, KNEE_RADIUS, OVERSHOOT, STEP, THINNING_OFFSET, THINNING_RATE};
    let (step, thinning) = (STEP / mesh.rows, (halo_radius(mesh) / core).asinh() + THINNING_OFFSET);
    let point = |i: u32| {
        let t = step * (f64::from(i) + 0.5);
        let (grow, shrink) = ((THINNING_RATE * (t - thinning)).exp(), (-THINNING_RATE * (t + thinning)).exp());
        (t + grow - shrink, step * (1.0 + THINNING_RATE * (grow + shrink)))
    };
    let [least, per_density, most] = OVERSHOOT;
    let (knee, end) = ((KNEE_RADIUS / core).asinh(), thinning + (least + per_density * mesh.rows).min(most));
    let columns =
        Columns { density: mesh.columns, knee, halo: knee.max(thinning - HALO_OFFSET), regular: mesh.regular };
    (Chart::TurningPoints { core, columns }, (0..).map(point).take_while(|&(z, _)| z < end).collect())
}

/// About `count` Gauss points on an interval.
fn segment([from, to]: [f64; 2], count: f64) -> Rule {
    let [most, fewest] = tuning::PANEL_POINTS;
    let pieces = (count / most).ceil().max(1.0);
    let edges: Vec<f64> = (0..=pieces as usize).map(|i| from + (to - from) * i as f64 / pieces).collect();
    panels(&edges, (count / pieces).ceil().max(fewest) as usize)
}

/// Points on (0, `length`) that are even in asinh(x/`scale`).
fn graded(length: f64, scale: f64, density: f64) -> Rule {
    let span = (length / scale).asinh();
    let point = |(t, w): (f64, f64)| (scale * t.sinh(), scale * t.cosh() * w);
    segment([0.0, span], density * (tuning::GRADED_EXTRA + span)).into_iter().map(point).collect()
}

/// Points on (0, `length`) as x ∝ t^`power`, which maps out a power law at 0.
fn crowded(length: f64, power: f64, count: f64) -> Rule {
    let point = |(t, w): (f64, f64)| (length * t.powf(power), length * power * t.powf(power - 1.0) * w);
    segment([0.0, 1.0], count).into_iter().map(point).collect()
}

fn slopes(support: &Support, edge: f64, centre: Centre, mesh: Mesh) -> (Chart, Rule) {
    use tuning::slopes::{CIRCULAR_REACH, COLUMNS, CUSP_SCALES, EDGE_POWER, KINK_POWER, ROWS};
    let is_kink = support.anisotropy_radius.is_none();
    let power = if is_kink { KINK_POWER } else { edge_map(support.edge_power, EDGE_POWER) };
    let [radial_scale, circular_scale] =
        centre.core().map_or(CUSP_SCALES, |core| [core.min(edge), (CIRCULAR_REACH * mesh.nearness).min(1.0)]);
    let [radial, at_edge, past_kink, far] = ROWS.map(|count| count * mesh.columns);
    let mut rows = graded(0.5 * edge, (PRECESSION_REACH * mesh.nearness).min(1.0) * radial_scale, radial);
    rows.extend(crowded(0.5 * edge, power, at_edge * power).iter().map(|&(x, w)| (edge - x, w)));
    if is_kink {
        rows.extend(crowded(edge, power, past_kink).iter().map(|&(x, w)| (edge + x, w)));
        rows.extend(crowded(1.0, 2.0, far).into_iter().map(|(t, w)| (2.0 * edge / t, 2.0 * edge * w / (t * t))));
    }
    // In −ln(ε/ε_c) out to the last resonance, then in √ε to the escape energy.
    let (span, [circular, resonant, halo]) = (halo_radius(mesh).ln(), COLUMNS.map(|count| count * mesh.rows));
    let mut columns = graded(1.0, circular_scale, circular);
    columns.extend(segment([1.0, span], resonant * (span - 1.0)));
    columns.iter_mut().for_each(|(z, w)| (*z, *w) = ((-*z).exp(), *w * (-*z).exp()));
    columns.extend(crowded((-span).exp(), 2.0, halo));
    (Chart::Slopes { columns }, rows)
}

fn shells(support: &Support, radius: f64, core: f64, mesh: Mesh) -> (Chart, Rule) {
    use tuning::shells::{COLUMNS, EDGE_POWER, EDGE_SHARE, LEAST_SCALE, NEARNESS, ROWS};
    // A band ends at a corner of the edge, so both coordinates crowd there when a frequency comes close to it.
    let decades = (NEARNESS[1] / mesh.nearness.clamp(NEARNESS[0], NEARNESS[1])).log10();
    let power = edge_map(support.edge_power, EDGE_POWER + decades.min(1.0));
    let [per_power, per_decade, interior] = ROWS;
    let mut rows = crowded(EDGE_SHARE * radius, power, (per_power * power + per_decade * decades) * mesh.rows);
    let inner = graded((1.0 - EDGE_SHARE) * radius, core, interior * mesh.rows);
    rows.extend(inner.iter().map(|&(x, w)| (radius - x, w)));
    let scale = (PRECESSION_REACH * mesh.nearness).clamp(LEAST_SCALE, 1.0).min((core / radius).sqrt());
    let [radial, circular, per_decade] = COLUMNS;
    let mut columns = graded(1.0 - EDGE_SHARE, scale, radial * mesh.columns);
    let outer = crowded(EDGE_SHARE, 1.0 + decades.min(1.0).round(), (circular + per_decade * decades) * mesh.columns);
    columns.extend(outer.iter().map(|&(y, w)| (1.0 - y, w)));
    (Chart::Shells { radius, g: support.anisotropy_radius.map_or(0.0, |r| r.powi(-2)), columns }, rows)
}
