//! The Fourier coefficients W^α_n = (1/π) ∫ Φ^α(r) cos[n1 θ1 + n2 (θ2 − ψ)] dθ1 of a basis along one orbit.

use std::ops::Range;

use pulp::{Simd, WithSimd};

use crate::basis::{Basis, Columns};
use crate::model::System;
use crate::numerics::periodic::Midpoints;
use crate::numerics::products::Rows;
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::{arch, vectorised};
use crate::numerics::split::write;
use crate::numerics::tiles::{Aligned, padded, product, transpose};
use crate::orbit::field::Field;
use crate::orbit::path::{Angle, Tracer};
use crate::potential::Centre;
use crate::response::resolution::setup::Setup;
use crate::response::resolution::tuning;

/// What is transformed. Columns need real orbits.
#[derive(Clone, Copy)]
pub(crate) struct Functions<'a> {
    pub basis: &'a Basis,
    pub columns: Option<&'a dyn Columns>,
    /// The largest |n2|. Every other has its parity.
    pub order: usize,
}

/// Work space for the coefficients of one orbit after another.
pub(crate) struct Transform<'a, T> {
    basis: &'a Basis,
    /// The functions of the basis that are wanted, which are all or none.
    size: usize,
    columns: Option<&'a dyn Columns>,
    order: usize,
    /// The factor on the radii, if the basis is complex there. It is e^{iφ} if the orbits turn but the basis does not.
    radius_turn: Option<T>,
    /// Whether r², at l = 0, or r, at l = 1, stands in front of the basis.
    displacement: bool,
    /// The layer that the stars lie in. They feel the functions of that layer alone.
    layer: usize,
    points: usize,
    ones: Vec<f64>,
    /// The padded number of functions.
    width: usize,
    /// Φ^α at each point, indexed [part][α][point], and the same indexed [point][part][α].
    values: Aligned,
    potentials: Aligned,
    /// n2 (θ2 − ψ) for each n2 ≥ 0, upwards.
    lags: Vec<Angle<T>>,
    /// The weighted cosines, indexed [n1][part][point].
    waves: Aligned,
    spare: [Vec<f64>; 3],
    products: Aligned,
    /// The n2 and the sampled harmonics that those are for.
    known: Option<(i32, Range<usize>)>,
}

impl<'a, T: Scalar> Transform<'a, T> {
    pub fn new(functions: Functions<'a>, setup: &Setup, radius_turn: Option<T>, layer: usize) -> Self {
        let (Functions { basis, columns, order }, displacement) = (functions, setup.has_displacement_row);
        let lags = (0..=order / 2).map(|_| Angle::default()).collect();
        Self {
            basis,
            size: setup.size,
            columns,
            order,
            radius_turn,
            displacement,
            layer,
            points: 0,
            ones: Vec::new(),
            width: padded(setup.rows()),
            values: Aligned::default(),
            potentials: Aligned::default(),
            lags,
            waves: Aligned::default(),
            spare: Default::default(),
            products: Aligned::default(),
            known: None,
        }
    }

    /// Takes up the orbit that `path` holds, for at most so many `sampled harmonics`.
    pub fn load<F: Field<Value = T>>(&mut self, path: &Tracer<F>, sampled: usize) {
        let (n, size, skipped) = (path.radius.len(), self.size, usize::from(self.displacement));
        let (width, parts) = (self.width, self.basis_parts());
        (self.points, self.known) = (n, None);
        let values = self.values.take(parts * width * n);
        if let Some(turn) = self.radius_turn {
            let radii: Vec<T> = path.radius.iter().map(|&x| turn * x).collect();
            let mut own = vec![T::default(); size * n];
            self.basis.fill_potentials(&radii, &vec![T::from(1.0); n], &mut own);
            values.fill(0.0);
            for (part, values) in values.chunks_exact_mut(width * n).enumerate() {
                values[skipped * n..].iter_mut().zip(&own).for_each(|(out, own)| *out = [own.re(), own.im()][part]);
            }
        } else {
            self.ones.resize(n, 1.0);
            if size > 0 {
                self.basis.fill_potentials(&path.radius, &self.ones, &mut values[skipped * n..]);
            }
            values[(skipped + size) * n..].fill(0.0);
            // A basis holds the mean potential of all layers, so each function has one part in so many of its own.
            let layers = self.basis.layers();
            for (row, values) in values.chunks_exact_mut(n).enumerate().filter(|_| layers > 1) {
                let factor = if row % layers == self.layer { layers as f64 } else { 0.0 };
                values.iter_mut().for_each(|value| *value *= factor);
            }
            if let Some(columns) = self.columns {
                columns.fill(self.layer, &path.radius, &mut values[(skipped + size) * n..]);
            }
        }
        let power = 2 - self.basis.l() as i32;
        values[..skipped * n].iter_mut().zip(&path.radius).for_each(|(out, x)| *out = x.powi(power));
        // One row more makes an odd number of them even.
        self.waves.take((sampled + 2) * T::PARTS * n);
        self.products.take((sampled + 1) * T::PARTS * width);
        vectorised(
            #[inline(always)]
            || self.multiply_lag(&path.lag),
        );
    }

    /// Makes the orbit that was loaded ready for [`Transform::coefficients`].
    #[inline(always)]
    pub fn prepare_products(&mut self) {
        let (n, rows) = (self.points, self.basis_parts() * self.width);
        transpose(&self.values.all()[..rows * n], n, self.potentials.take(rows * n), rows);
    }

    /// Each function at each point of that orbit, if the basis is real there.
    pub fn potentials(&self) -> Rows<'_> {
        Rows { data: self.values.all(), count: self.size + usize::from(self.displacement), stride: self.points }
    }

    /// The weighted cosines for one `n2` and all `sampled harmonics`, indexed [n1][part][point]. A W is one of them times Φ^α.
    pub fn waves<F: Field<Value = T>>(&mut self, path: &Tracer<F>, n2: i32, sampled: &[usize]) -> Rows<'_> {
        self.known = None;
        arch().dispatch(Block { transform: self, path, n2, sampled, waves: 0..sampled.len(), products: 0..0 });
        Rows { data: self.waves.all(), count: sampled.len() * T::PARTS, stride: self.points }
    }

    fn basis_parts(&self) -> usize {
        if self.radius_turn.is_some() { T::PARTS } else { 1 }
    }

    /// The length to which each part of a W is padded with zeros.
    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    fn multiply_lag(&mut self, lag: &Angle<T>) {
        let (n, l) = (self.points, self.order);
        if l.is_multiple_of(2) {
            self.lags[0].fill(n, |_| (T::from(1.0), T::default()));
        }
        if l == 0 {
            return;
        }
        let (cos, sin) = (lag.cos.view(n), lag.sin.view(n));
        if l % 2 == 1 {
            self.lags[0].fill(n, |j| (cos.at(j), sin.at(j)));
        }
        for m in 1..self.lags.len() {
            let (done, rest) = self.lags.split_at_mut(m);
            let (x, y) = (done[m - 1].cos.view(n), done[m - 1].sin.view(n));
            rest[0].fill(
                n,
                #[inline(always)]
                |j| {
                    let (c, s) = (sin.at(j) * sin.at(j) * -2.0 + 1.0, sin.at(j) * cos.at(j) * 2.0);
                    (x.at(j) * c - y.at(j) * s, x.at(j) * s + y.at(j) * c)
                },
            );
        }
    }

    /// W for one `n2` and the n1 in a `block` of `sampled harmonics`, indexed [n1][part][α]. The blocks of an n2 come in order.
    pub fn coefficients<F: Field<Value = T>>(
        &mut self,
        path: &Tracer<F>,
        n2: i32,
        sampled: &[usize],
        block: Range<usize>,
    ) -> &[f64] {
        let known = self.known.take().filter(|own| own.0 == n2 && (own.1.start..=own.1.end).contains(&block.start));
        let (known, waves) = known.map_or((block.start..block.start, 0), |(_, own)| (own.clone(), own.end.max(2)));
        if block.end > known.end {
            arch().dispatch(Block {
                transform: self,
                path,
                n2,
                sampled,
                waves: waves..block.end,
                products: known.end..block.end,
            });
        }
        self.known = Some((n2, known.start..known.end.max(block.end)));
        &self.products.all()[block.start * T::PARTS * self.width..block.end * T::PARTS * self.width]
    }

    /// Fills the rows `wanted`, which follow the last that were filled or start again at 0.
    #[inline(always)]
    fn fill_waves<S: Simd, F: Field<Value = T>>(
        &mut self,
        simd: S,
        path: &Tracer<F>,
        n2: i32,
        sampled: &[usize],
        wanted: Range<usize>,
    ) {
        let (n, row) = (self.points, self.points * T::PARTS);
        let (waves, cos) = (self.waves.take((wanted.end + 2) * row), path.phase.cos.view(n));
        if wanted.start == 0 {
            let (weight, sin, lag) =
                (path.weight.view(n), path.phase.sin.view(n), &self.lags[n2.unsigned_abs() as usize / 2]);
            let (x, y, sign) = (lag.cos.view(n), lag.sin.view(n), f64::from(n2.signum()));
            write(waves, n, |j| weight.at(j) * x.at(j));
            write(
                &mut waves[row..],
                n,
                #[inline(always)]
                |j| weight.at(j) * (cos.at(j) * x.at(j) - sin.at(j) * y.at(j) * sign),
            );
        }
        for index in wanted.start.max(2)..wanted.end {
            let (done, own) = waves.split_at_mut(index * row);
            let last = done[(index - 2) * row..].split_at(row);
            if sampled[index] == index {
                step::<S, T>(simd, path.phase.cos.parts(), last, own);
                continue;
            }
            // From here on the recurrence goes round three spare rows, and only the sampled harmonics are kept.
            let [before, previous, next] = &mut self.spare;
            if sampled[index - 1] == index - 1 {
                last.0.clone_into(before);
                last.1.clone_into(previous);
                next.resize(row, 0.0);
            }
            for _ in sampled[index - 1]..sampled[index] {
                step::<S, T>(simd, path.phase.cos.parts(), (before, previous), next);
                std::mem::swap(before, previous);
                std::mem::swap(previous, next);
            }
            own[..row].copy_from_slice(previous);
        }
    }
}

/// The wave of the next harmonic, from those of the last two. Each is laid out as the parts of `cos` are.
#[inline(always)]
fn step<S: Simd, T: Scalar>(simd: S, cos: &[f64], (before, previous): (&[f64], &[f64]), next: &mut [f64]) {
    let cos = S::as_simd_f64s(cos).0;
    let (before, previous) = (&S::as_simd_f64s(before).0[..cos.len()], &S::as_simd_f64s(previous).0[..cos.len()]);
    let (next, n) = (&mut S::as_mut_simd_f64s(next).0[..cos.len()], cos.len() / T::PARTS);
    for j in 0..n {
        let twice = simd.add_f64s(cos[j], cos[j]);
        next[j] = simd.mul_add_e_f64s(twice, previous[j], simd.neg_f64s(before[j]));
        if T::PARTS == 2 {
            let across = simd.add_f64s(cos[n + j], cos[n + j]);
            next[j] = simd.negate_mul_add_e_f64s(across, previous[n + j], next[j]);
            let own = simd.mul_add_e_f64s(twice, previous[n + j], simd.neg_f64s(before[n + j]));
            next[n + j] = simd.mul_add_e_f64s(across, previous[j], own);
        }
    }
}

/// The sampled harmonics whose `waves` and `products` are to be worked out next.
struct Block<'a, 'b, F: Field> {
    transform: &'a mut Transform<'b, F::Value>,
    path: &'a Tracer<F>,
    n2: i32,
    sampled: &'a [usize],
    waves: Range<usize>,
    products: Range<usize>,
}

impl<T: Scalar, F: Field<Value = T>> WithSimd for Block<'_, '_, F> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let own = self.transform;
        own.fill_waves(simd, self.path, self.n2, self.sampled, self.waves);
        if self.products.is_empty() {
            return;
        }
        let (n, width, parts) = (own.points, own.width, own.basis_parts());
        let (first, rows) = (self.products.start * T::PARTS, (self.products.len() * T::PARTS).next_multiple_of(2));
        let (waves, potentials) = (&own.waves.all()[first * n..], &own.potentials.all()[..parts * width * n]);
        let out = &mut own.products.take((first + rows) * width)[first * width..];
        if parts == 1 {
            return product::<S, false>(simd, waves, potentials, [n, width], out);
        }
        // Both factors are complex: each harmonic has four real products.
        let four = own.values.take(2 * rows * width);
        product::<S, false>(simd, waves, potentials, [n, 2 * width], four);
        for (out, own) in out.chunks_exact_mut(2 * width).zip(four.chunks_exact(4 * width)) {
            for a in 0..width {
                (out[a], out[width + a]) = (own[a] - own[3 * width + a], own[width + a] + own[2 * width + a]);
            }
        }
    }
}

/// The last harmonic that an orbit has. Only a long one that passes through the centre has them all.
pub(crate) fn own_cut(setup: &Setup, system: &System, [pericentre, apocentre]: [f64; 2]) -> usize {
    if setup.cut() == setup.harmonics {
        return setup.harmonics;
    }
    let range = system.circular_frequency(pericentre.max(system.scales().inner.min(setup.scale)))
        / system.circular_frequency(apocentre);
    let factor = (tuning::sampling::OWN_CUT * setup.per_fold * range.max(1.0)).max(1.0);
    ((factor * setup.harmonics as f64) as usize).min(setup.cut())
}

/// The points along an orbit that follow its harmonics up to `cut`, the basis, and its turn at pericentre.
pub(crate) fn sampling(
    setup: &Setup,
    cut: usize,
    Functions { basis, columns, order }: Functions,
    centre: Centre,
    turning: [f64; 2],
) -> &'static Midpoints {
    use tuning::sampling::{ECCENTRIC_WAVE, FAR, FOLLOWED, PLACES, ROUND_LINE, SMALL_SIZE, SPARE, TURN};
    let core = centre.radius();
    let shrink = (FAR * setup.scale.max(1.0) * setup.anomalies.powi(3) / turning[1]).min(1.0);
    let [vp, va] = turning.map(|x| (core * core + (x * shrink).powi(2)).sqrt().sqrt());
    // The fastest that the last basis function oscillates, per unit of anomaly.
    let rate = |share: f64| {
        let v = vp + (va - vp) * share;
        let r = (v.powi(4) - core * core).max(1e-300).sqrt();
        basis.wavenumber(r).max(columns.map_or(0.0, |own| own.wavenumber(r))) * 2.0 * v.powi(3) / r
            * (va - vp)
            * (share * (1.0 - share)).sqrt()
    };
    let wavenumber = PLACES.map(rate).into_iter().fold(0.0, f64::max);
    let eccentricity = (va - vp) / (va + vp);
    let speed = 1.0 + ECCENTRIC_WAVE * eccentricity.sqrt().min(ROUND_LINE[0] * eccentricity + ROUND_LINE[1]);
    let wave = (cut + order) as f64 * speed;
    // A root hardly feels the last functions of a small basis, so a sparse sampling does not follow them in full.
    let followed = wavenumber * (FOLLOWED * setup.anomalies * (setup.size as f64 / SMALL_SIZE).max(1.0)).min(1.0);
    let spare = setup.anomalies * (SPARE[0] + SPARE[1] * eccentricity + SPARE[2] * wave);
    // The azimuth errs by e^(−4n ⁴√(r_p/r_a)), times how far the field at pericentre is from a harmonic one.
    let (shape, power) = (turning[0] / turning[1], TURN[1] + (2.0 - centre.power()).max(0.0));
    let turn = if order > 0 { 0.25 * (TURN[0] * setup.anomalies + power * shape.ln()) / shape.powf(0.25) } else { 0.0 };
    Midpoints::with((0.5 * (wave * wave + followed * followed).sqrt() + spare).max(turn) as usize)
}
