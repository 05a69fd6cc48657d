//! M(ω)v straight from the orbits, where all is real. No W is formed and no pole is stored.
//!
//! The potential ψ = Σ v_α Φ^α is summed first, so that a resonance costs the same for any number of functions.

use num_complex::Complex64;

use super::Quadrature;
use super::builder::{PoleBuilder, Sink, Star};
use super::transform::Transform;
use crate::geometry::{Series, Symmetry};
use crate::numerics::linear::Vector;
use crate::numerics::products::{Rows, add_combination, add_dots};
use crate::orbit::field::Field;
use crate::orbit::path::Tracer;
use crate::response::resolution::setup::Setup;
use crate::response::sum::projection::{Applied, Projection};
use crate::{Problem, Result};

/// What the response of `setup` does to `v` at `omega`, or `None` unless that is a plain real sum with no displacement row.
pub(crate) fn apply(problem: &Problem, setup: Setup, v: &Vector, omega: Complex64) -> Result<Option<Applied>> {
    let z = omega * omega;
    if problem.symmetry() != Symmetry::Mirror || setup.is_continued() || setup.has_displacement_row || z.im != 0.0 {
        return Ok(None);
    }
    let (quadrature, v) = (Quadrature::real(problem, setup)?, v.map(|own| own.re));
    let tail = &quadrature.builder.tail;
    let empty = || Stream {
        v: v.as_slice(),
        z: z.re,
        slots: vec![0.0; tail.weights.len()],
        slope: 0.0,
        image: vec![0.0; v.len()],
        potential: Vec::new(),
        density: Vec::new(),
        amplitudes: Vec::new(),
    };
    let streams = quadrature.poured([0, 1], empty, |stream| stream)?;
    let total = |of: &dyn Fn(&Stream) -> f64| Complex64::from(streams.iter().map(of).sum::<f64>());
    Ok(Some(Applied {
        image: Vector::from_fn(v.len(), |i, _| total(&|own| own.image[i])),
        projection: Projection::new(total(&|own| own.slope), |slot| total(&|own| own.slots[slot]), tail),
    }))
}

/// The sums over some orbits.
struct Stream<'a> {
    v: &'a [f64],
    /// ω².
    z: f64,
    slots: Vec<f64>,
    slope: f64,
    image: Vec<f64>,
    /// ψ at each point of the present orbit, and the mass that it moves there.
    potential: Vec<f64>,
    density: Vec<f64>,
    /// For each sampled harmonic of the present series, first vᵀW and then the factor on its W in the image.
    amplitudes: Vec<f64>,
}

fn zeros(buffer: &mut Vec<f64>, len: usize) -> &mut [f64] {
    buffer.clear();
    buffer.resize(len, 0.0);
    buffer
}

fn one_row(data: &[f64]) -> Rows<'_> {
    Rows { data, count: 1, stride: data.len() }
}

impl Sink<f64> for Stream<'_> {
    #[inline(always)]
    fn open(&mut self, transform: &mut Transform<f64>) {
        let potentials = transform.potentials();
        add_combination(self.v, potentials, zeros(&mut self.potential, potentials.stride));
        zeros(&mut self.density, potentials.stride);
    }

    #[inline(always)]
    fn add<F: Field<Value = f64>>(
        &mut self,
        builder: &PoleBuilder,
        (star, index, sampled): (&Star<f64>, usize, &[usize]),
        (tracer, transform): (&Tracer<F>, &mut Transform<f64>),
    ) -> Option<()> {
        let (Series { n2, first, .. }, start) =
            (builder.series[index], star.component * builder.tail.harmonics.sampled.len());
        let ([by_binding, by_momentum], waves) =
            (star.drives(builder.series[index]), transform.waves(tracer, n2, sampled));
        let amplitudes = zeros(&mut self.amplitudes, sampled.len());
        add_dots(one_row(&self.potential), waves, waves.stride, amplitudes);
        amplitudes[..first].fill(0.0);
        let slots = self.slots[start..].iter_mut().zip(&builder.tail.weights[start..]);
        let mut slope = 0.0;
        for ((amplitude, &n1), (slot, weight)) in amplitudes.iter_mut().zip(sampled).zip(slots) {
            let (overlap, (frequency, _)) = (*amplitude, star.frequency(n1, n2, Symmetry::Mirror));
            let kernel = 1.0 / (self.z - frequency * frequency);
            *amplitude = (by_momentum - by_binding * frequency) * frequency * weight * overlap * kernel;
            *slot += *amplitude * overlap;
            slope -= *amplitude * overlap * kernel;
        }
        self.slope += slope;
        add_combination(amplitudes, waves, &mut self.density);
        slope.is_finite().then_some(())
    }

    #[inline(always)]
    fn close(&mut self, transform: &Transform<f64>) {
        add_dots(one_row(&self.density), transform.potentials(), self.density.len(), &mut self.image);
    }
}
