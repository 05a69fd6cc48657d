//! The Fourier coefficients W^α_n = (1/π) ∫ Φ^α(r) cos[n1 θ1 + n2 (θ2 − ψ)] dθ1 of a basis along one orbit.

use super::setup::Setup;
use super::tuning;
use crate::basis::Basis;
use crate::model::System;
use crate::numerics::periodic::Midpoints;
use crate::numerics::products::{Part, Rows, add_dots};
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;
use crate::numerics::split::{View, write};
use crate::orbit::field::Field;
use crate::orbit::path::{Angle, Tracer};
use crate::potential::Centre;

/// Work space for the coefficients of one orbit after another.
pub(super) struct Transform<'a, T> {
    basis: &'a Basis,
    /// The factor on the radii, if the basis is complex there. It is e^{iφ} if the orbits turn but the basis does not.
    radius_turn: Option<T>,
    /// Whether r², at l = 0, or r, at l = 1, stands in front of the basis.
    companion: bool,
    points: usize,
    ones: Vec<f64>,
    /// Φ^α at each point, indexed [part][α][point].
    potentials: Vec<f64>,
    /// n2 (θ2 − ψ) for each n2 ≥ 0, upwards.
    lags: Vec<Angle<T>>,
    /// The weighted cosines, indexed [n1][part][point].
    waves: Vec<f64>,
    spare: [Vec<f64>; 3],
    products: Vec<f64>,
    /// The n2 and the first rung that those are for.
    known: Option<(i32, usize)>,
}

impl<'a, T: Scalar> Transform<'a, T> {
    pub fn new(basis: &'a Basis, radius_turn: Option<T>, companion: bool) -> Self {
        let lags = (0..=basis.l() / 2).map(|_| Angle::default()).collect();
        Self {
            basis,
            radius_turn,
            companion,
            points: 0,
            ones: Vec::new(),
            potentials: Vec::new(),
            lags,
            waves: Vec::new(),
            spare: Default::default(),
            products: Vec::new(),
            known: None,
        }
    }

    /// Takes up the orbit that `path` holds.
    pub fn load<F: Field<Value = T>>(&mut self, path: &Tracer<F>) {
        let (n, size) = (path.radius.len(), self.basis.size());
        (self.points, self.known) = (n, None);
        if let Some(turn) = self.radius_turn {
            let radii: Vec<T> = path.radius.iter().map(|&x| turn * x).collect();
            let mut values = vec![T::default(); size * n];
            self.basis.fill_potentials(&radii, &vec![T::from(1.0); n], &mut values);
            self.potentials.resize(T::PARTS * size * n, 0.0);
            write(&mut self.potentials, size * n, |j| values[j]);
        } else {
            self.ones.resize(n, 1.0);
            self.potentials.resize(size * n, 0.0);
            self.basis.fill_potentials(&path.radius, &self.ones, &mut self.potentials);
        }
        if self.companion {
            if self.potentials.len() > size * n {
                self.potentials.splice(size * n..size * n, vec![0.0; n]);
            }
            self.potentials.splice(..0, path.radius.iter().map(|x| x.powi(2 - self.basis.l() as i32)));
        }
        vectorised(
            #[inline(always)]
            || self.multiply_lag(&path.lag),
        );
    }

    #[inline(always)]
    fn multiply_lag(&mut self, lag: &Angle<T>) {
        let (n, l) = (self.points, self.basis.l());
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

    /// W for one `n2` and each n1 of `rungs` from the `first` on, indexed [n1][part][α].
    pub fn coefficients<F: Field<Value = T>>(
        &mut self,
        path: &Tracer<F>,
        n2: i32,
        rungs: &[usize],
        first: usize,
    ) -> &[f64] {
        if self.known.replace((n2, first)) == Some((n2, first)) {
            return &self.products;
        }
        let (n, size) = (self.points, self.basis.size() + usize::from(self.companion));
        vectorised(
            #[inline(always)]
            || self.fill_waves(path, n2, rungs),
        );
        let waves =
            Rows { data: &self.waves[first * T::PARTS * n..], count: (rungs.len() - first) * T::PARTS, stride: n };
        let potentials = Rows { data: &self.potentials, count: self.potentials.len() / n, stride: n };
        self.products.clear();
        self.products.resize(waves.count * potentials.count, 0.0);
        add_dots(waves, potentials, n, Part::Whole, &mut self.products);
        if potentials.count > size {
            // Both factors were complex: each harmonic has four real products.
            let merged = self.products.chunks_exact(4 * size).flat_map(|p| {
                (0..size).map(|a| p[a] - p[3 * size + a]).chain((0..size).map(|a| p[size + a] + p[2 * size + a]))
            });
            self.products = merged.collect();
        }
        &self.products
    }

    #[inline(always)]
    fn fill_waves<F: Field<Value = T>>(&mut self, path: &Tracer<F>, n2: i32, rungs: &[usize]) {
        let (n, row) = (self.points, self.points * T::PARTS);
        self.waves.resize(self.waves.len().max((rungs.len() + 1) * row), 0.0);
        let last = rungs.iter().zip(0..).take_while(|&(&rung, n1)| rung == n1).count() - 1;
        let (weight, cos, sin) = (path.weight.view(n), path.phase.cos.view(n), path.phase.sin.view(n));
        let lag = &self.lags[n2.unsigned_abs() as usize / 2];
        let (x, y, sign) = (lag.cos.view(n), lag.sin.view(n), f64::from(n2.signum()));
        write(&mut self.waves, n, |j| weight.at(j) * x.at(j));
        write(
            &mut self.waves[row..],
            n,
            #[inline(always)]
            |j| weight.at(j) * (cos.at(j) * x.at(j) - sin.at(j) * y.at(j) * sign),
        );
        for n1 in 2..=last {
            let (done, next) = self.waves.split_at_mut(n1 * row);
            let (before, previous) =
                (View::<T>::new(&done[(n1 - 2) * row..], n), View::<T>::new(&done[(n1 - 1) * row..], n));
            write(
                next,
                n,
                #[inline(always)]
                |j| cos.at(j) * previous.at(j) * 2.0 - before.at(j),
            );
        }
        if last + 1 == rungs.len() {
            return;
        }
        // From here on the recurrence goes round three spare rows, and only the rungs are kept.
        self.spare.iter_mut().for_each(|own| own.resize(row, 0.0));
        let [before, previous, next] = &mut self.spare;
        before.copy_from_slice(&self.waves[(last - 1) * row..][..row]);
        previous.copy_from_slice(&self.waves[last * row..][..row]);
        for index in last + 1..rungs.len() {
            for _ in rungs[index - 1]..rungs[index] {
                let (two_back, one_back) = (View::<T>::new(before, n), View::<T>::new(previous, n));
                write(
                    next,
                    n,
                    #[inline(always)]
                    |j| cos.at(j) * one_back.at(j) * 2.0 - two_back.at(j),
                );
                std::mem::swap(before, previous);
                std::mem::swap(previous, next);
            }
            self.waves[index * row..][..row].copy_from_slice(previous);
        }
    }
}

/// The last harmonic that an orbit has. Only a long one that passes through the centre has them all.
pub(super) fn own_cut(setup: &Setup, system: &System, [pericentre, apocentre]: [f64; 2]) -> usize {
    if setup.cut() == setup.harmonics {
        return setup.harmonics;
    }
    let range = system.circular_frequency(pericentre.max(system.scales().inner.min(setup.scale)))
        / system.circular_frequency(apocentre);
    let factor = (tuning::sampling::OWN_CUT * setup.per_fold * range.max(1.0)).max(1.0);
    ((factor * setup.harmonics as f64) as usize).min(setup.cut())
}

/// The points along an orbit that follow its harmonics up to `cut`, the basis, and its turn at pericentre.
pub(super) fn sampling(
    setup: &Setup,
    cut: usize,
    basis: &Basis,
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
        basis.wavenumber(r) * 2.0 * v.powi(3) / r * (va - vp) * (share * (1.0 - share)).sqrt()
    };
    let wavenumber = PLACES.map(rate).into_iter().fold(0.0, f64::max);
    let eccentricity = (va - vp) / (va + vp);
    let speed = 1.0 + ECCENTRIC_WAVE * eccentricity.sqrt().min(ROUND_LINE[0] * eccentricity + ROUND_LINE[1]);
    let wave = (cut + basis.l()) as f64 * speed;
    // A root hardly feels the last functions of a small basis, so a sparse sampling does not follow them in full.
    let followed = wavenumber * (FOLLOWED * setup.anomalies * (setup.size as f64 / SMALL_SIZE).max(1.0)).min(1.0);
    let spare = setup.anomalies * (SPARE[0] + SPARE[1] * eccentricity + SPARE[2] * wave);
    // The azimuth errs by e^(−4n ⁴√(r_p/r_a)), times how far the field at pericentre is from a harmonic one.
    let (shape, power) = (turning[0] / turning[1], TURN[1] + (2.0 - centre.power()).max(0.0));
    let turn =
        if basis.l() > 0 { 0.25 * (TURN[0] * setup.anomalies + power * shape.ln()) / shape.powf(0.25) } else { 0.0 };
    Midpoints::with((0.5 * (wave * wave + followed * followed).sqrt() + spare).max(turn) as usize)
}
