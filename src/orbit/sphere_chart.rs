//! The orbits and weights of a sphere, fitted to the edges and kinks of F.

use super::fading::Fading;
use super::node::{Mesh, Node, Step};
use super::regular::{self, from_edge, radial_map, rim_map};
use super::tuning::{self, ANISOTROPIC_CORE, HALO_RADII, PRECESSION_REACH, RADIAL_GROWTH, RIM, STEP_POWER};
use super::turning::Well;
use crate::distribution::Support;
use crate::model::System;
use crate::numerics::quadrature::{Rule, gauss, panels};
use crate::potential::Centre;

pub(super) struct SphereChart<'a> {
    well: Well<'a>,
    chart: Chart,
    rows: Rule,
    /// In a lattice, the first row beyond a kink.
    kink: Option<usize>,
    /// The row on the edge, if there is one, which is the last; and 1/r_a².
    rim: Option<(usize, f64)>,
}

enum Chart {
    /// No edge. With u = √(1 + r²/c²), a row has u_p + u_a = 2 cosh z, on which the frequency varies little.
    TurningPoints { core: f64, columns: Columns },
    /// An edge or a kink at a fixed x = L/√(2ε). A row is one x, and its columns are ε over the circular value.
    Slopes { columns: Rule },
    /// A model that ends or fades, or has a constant anisotropy. A row is one Q = Ψ(R − depth), or Ψ(r) if there is no R. Its columns are L over the
    /// circular value.
    Shells { radius: Option<f64>, g: f64, columns: Rule },
}

/// The radii that a grid must cover.
#[derive(Clone, Copy)]
struct Range {
    centre: Centre,
    /// The radius of a core, or what stands for it in a cusp.
    core: f64,
    /// The factor on the distance from circular orbits within which F varies evenly.
    closeness: f64,
    /// Beyond this no orbit resonates with a harmonic that counts.
    halo: f64,
}

impl Range {
    /// The L/√(2ε) under which F and the orbits vary evenly, if F has an `edge` at this one.
    fn radial(self, edge: f64) -> f64 {
        if self.centre.is_cusp() { tuning::slopes::CUSP_SCALES[0] * self.core } else { self.core.min(edge) }
    }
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

impl<'a> SphereChart<'a> {
    /// The orbits in `system` of stars with this `support`.
    pub fn new(system: &'a System, support: &Support, mesh: Mesh) -> Self {
        let (potential, even) = (system.potential(), system.scales().even);
        let is_pointed = support.central_anisotropy != 0.0 && !system.centre().is_cusp();
        let (centre, core) =
            if is_pointed { (Centre::Cusp(0.0), ANISOTROPIC_CORE * even) } else { (system.centre(), even) };
        let range = Range {
            centre,
            core,
            closeness: if support.central_anisotropy == 0.0 { 1.0 } else { ANISOTROPIC_CORE },
            halo: halo_radius(mesh).max(HALO_RADII * system.scales().widest),
        };
        let mut kink = None;
        let fading = Fading::new(support, core).filter(|_| !mesh.turned);
        let halo = || Chart::Shells {
            radius: None,
            g: support.stretch(),
            columns: regular::momenta(support, mesh.columns, mesh.nearness),
        };
        let (chart, mut rows) = match (support.radius, support.angular_edge(), fading) {
            (_, _, Some(map)) => (halo(), regular::fading(map, mesh.rows)),
            (Some(radius), ..) if mesh.regular => {
                let (rows, columns) = regular::shells(support, radius, core, mesh.densities(), mesh.nearness);
                (Chart::Shells { radius: Some(radius), g: support.stretch(), columns }, rows)
            }
            (None, Some(edge), _) if mesh.regular => {
                let [within, beyond] = regular::slopes(support, edge, range.radial(edge), mesh.columns, mesh.nearness);
                kink = Some(within.len());
                (
                    Chart::Slopes {
                        columns: regular::bindings(range.centre, [range.halo, range.closeness], mesh.rows),
                    },
                    [within, beyond].concat(),
                )
            }
            (Some(radius), ..) => shells(support, radius, core, mesh),
            (None, Some(edge), _) => slopes(support, edge, range, mesh),
            (None, None, _) if support.is_anisotropic() => (halo(), regular::open([core, range.halo], mesh.rows)),
            (None, None, _) => turning_points(range, mesh),
        };
        let rim = rim_row(support, &rows).map(|row| {
            rows.push(row);
            (rows.len() - 1, support.stretch())
        });
        Self { well: Well::new(potential, support.radius), chart, rows, kink, rim }
    }

    pub fn rows(&self) -> usize {
        self.rows.len()
    }

    /// Whether `row` is no neighbour of the one before it.
    pub fn is_apart(&self, row: usize) -> bool {
        [self.kink, self.rim.map(|rim| rim.0)].contains(&Some(row))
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
            step: self.rim.filter(|rim| rim.0 == index).map(|rim| Step::Rim(rim.1)),
        };
        match &self.chart {
            &Chart::TurningPoints { core, columns } => {
                let rise = |z: f64| 2.0 * (0.5 * z).sinh().powi(2);
                let (total, width) = (2.0 * rise(at), 8.0 * core.powi(4) * at * at.sinh() * row_weight);
                let node = |(y, w): (f64, f64)| {
                    let inner = rise(at * y);
                    let turning = [inner, total - inner].map(|rise| core * (rise * (2.0 + rise)).sqrt());
                    let weight = width * w * (1.0 + inner) * (1.0 + total - inner) * turning[0] / core;
                    Node { turning, weight, integrals: None, step: None }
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
                let reach = radius.map_or(at, |radius| radius - at);
                let pull = self.well.potential.enclosed_mass(reach) / (reach * reach);
                // Just inside the edge the difference of potentials would cancel.
                let near = |radius: f64| self.well.potential.enclosed_mass(radius - 0.5 * at) * at / (reach * radius);
                let q = radius.filter(|radius| at < 1e-5 * radius).map_or_else(|| self.well.depth(reach), near);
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

/// The row on an edge where F ∝ Q^k has a step, or nearly. Its weight makes up what `rows` miss of the integral of k Q^(k−1).
fn rim_row(support: &Support, rows: &Rule) -> Option<(f64, f64)> {
    let (k, length) = (support.edge_power, support.radius.or(support.anisotropy_radius)?);
    let mirrored = |x: f64| if support.radius.is_some() { x } else { length - x };
    let covered: f64 = rows.iter().map(|&(x, weight)| weight * k * mirrored(x).powf(k - 1.0)).sum();
    (k < STEP_POWER).then(|| (mirrored(RIM * length), (length.powf(k) - covered) * (RIM * length).powf(1.0 - k)))
}

/// The radius beyond which no orbit resonates with a harmonic that counts, by Kepler's law.
fn halo_radius(mesh: Mesh) -> f64 {
    (tuning::LAST_RESONANCE / mesh.nearness.min(tuning::HIGHEST_NEARNESS)).powf(2.0 / 3.0)
}

/// The rows follow the midpoint rule in t, where z = t + e^{t − t₁}: the integrand vanishes to high order at both ends.
fn turning_points(Range { core, halo, .. }: Range, mesh: Mesh) -> (Chart, Rule) {
    use tuning::turning_points::{HALO_OFFSET, KNEE_RADIUS, OVERSHOOT, STEP, THINNING_OFFSET, THINNING_RATE};
    let (step, thinning) = (STEP / mesh.rows, (halo / core).asinh() + THINNING_OFFSET);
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
fn segment(mesh: Mesh, [from, to]: [f64; 2], count: f64) -> Rule {
    let [most, fewest] = tuning::PANEL_POINTS;
    let pieces = (count / most).ceil().max(1.0);
    let edges: Vec<f64> = (0..=pieces as usize).map(|i| from + (to - from) * i as f64 / pieces).collect();
    // Rounding must not give a check the very points of the mesh that it checks, as their error would then go unseen.
    let under_the_checked = mesh.checks.map_or(f64::INFINITY, |finer| (finer * count / pieces).ceil() - 1.0);
    panels(&edges, (count / pieces).ceil().min(under_the_checked).max(fewest) as usize)
}

/// Points on (0, `length`) that are even in asinh(x/`scale`), but start as t^`power`.
fn graded(mesh: Mesh, length: f64, scale: f64, density: f64, power: f64) -> Rule {
    let span = (length / scale).asinh();
    let point = |(t, w): (f64, f64)| {
        let (share, slope) = from_edge(t, power);
        (scale * (span * share).sinh(), scale * (span * share).cosh() * span * slope * w)
    };
    segment(mesh, [0.0, 1.0], density * power.powf(RADIAL_GROWTH) * (tuning::GRADED_EXTRA + span))
        .into_iter()
        .map(point)
        .collect()
}

/// Points on (0, `length`) as x ∝ t^`power`, which maps out a power law at 0.
fn crowded(mesh: Mesh, length: f64, power: f64, count: f64) -> Rule {
    let point = |(t, w): (f64, f64)| (length * t.powf(power), length * power * t.powf(power - 1.0) * w);
    segment(mesh, [0.0, 1.0], count).into_iter().map(point).collect()
}

fn slopes(support: &Support, edge: f64, range: Range, mesh: Mesh) -> (Chart, Rule) {
    use tuning::slopes::{EDGE_POWER, KINK_POWER, ROWS};
    let is_kink = support.anisotropy_radius.is_none();
    let power = if is_kink { KINK_POWER } else { rim_map(support, EDGE_POWER) };
    let [radial, at_edge, past_kink, far] = ROWS.map(|count| count * mesh.columns);
    let mut rows = graded(
        mesh,
        0.5 * edge,
        (PRECESSION_REACH * mesh.nearness).min(1.0) * range.radial(edge),
        radial,
        radial_map(support),
    );
    rows.extend(crowded(mesh, 0.5 * edge, power, at_edge * power).iter().map(|&(x, w)| (edge - x, w)));
    if is_kink {
        rows.extend(crowded(mesh, edge, power, past_kink).iter().map(|&(x, w)| (edge + x, w)));
        rows.extend(crowded(mesh, 1.0, 2.0, far).into_iter().map(|(t, w)| (2.0 * edge / t, 2.0 * edge * w / (t * t))));
    }
    (Chart::Slopes { columns: bindings(range, mesh) }, rows)
}

/// The values of ε over the circular one: in −ln(ε/ε_c) out to the last resonance, then in √ε to the escape energy.
fn bindings(Range { centre, halo, closeness, .. }: Range, mesh: Mesh) -> Rule {
    use tuning::slopes::{CIRCULAR_REACH, COLUMNS, CUSP_SCALES};
    let circular_scale = centre.core().map_or(CUSP_SCALES[1], |_| (CIRCULAR_REACH * mesh.nearness).min(1.0));
    let (span, [circular, resonant, escaping]) = (halo.ln(), COLUMNS.map(|count| count * mesh.rows));
    let mut columns = graded(mesh, 1.0, closeness * circular_scale, circular, 1.0);
    columns.extend(segment(mesh, [1.0, span], resonant * (span - 1.0)));
    columns.iter_mut().for_each(|(z, w)| (*z, *w) = ((-*z).exp(), *w * (-*z).exp()));
    columns.extend(crowded(mesh, (-span).exp(), 2.0, escaping));
    columns
}

fn shells(support: &Support, radius: f64, core: f64, mesh: Mesh) -> (Chart, Rule) {
    use tuning::shells::{COLUMNS, EDGE_POWER, EDGE_SHARE, LEAST_SCALE, NEARNESS, ROWS};
    // A band ends at a corner of the edge, so both coordinates crowd there when a frequency comes close to it.
    let decades = (NEARNESS[1] / mesh.nearness.clamp(NEARNESS[0], NEARNESS[1])).log10();
    let power = rim_map(support, EDGE_POWER + decades.min(1.0));
    let [per_power, per_decade, interior] = ROWS;
    let mut rows = crowded(mesh, EDGE_SHARE * radius, power, (per_power * power + per_decade * decades) * mesh.rows);
    let inner = graded(mesh, (1.0 - EDGE_SHARE) * radius, core, interior * mesh.rows, 1.0);
    rows.extend(inner.iter().map(|&(x, w)| (radius - x, w)));
    let scale = (PRECESSION_REACH * mesh.nearness).clamp(LEAST_SCALE, 1.0).min((core / radius).sqrt());
    let [radial, circular, per_decade] = COLUMNS;
    let mut columns = graded(mesh, 1.0 - EDGE_SHARE, scale, radial * mesh.columns, radial_map(support));
    let outer =
        crowded(mesh, EDGE_SHARE, 1.0 + decades.min(1.0).round(), (circular + per_decade * decades) * mesh.columns);
    columns.extend(outer.iter().map(|&(y, w)| (1.0 - y, w)));
    (Chart::Shells { radius: Some(radius), g: support.stretch(), columns }, rows)
}
