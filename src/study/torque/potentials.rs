//! One harmonic of a perturber at each of its radii, as columns of a response.

use crate::basis::Columns;

/// The step of a [`Curve`] in y. With cubic interpolation it errs by about 1e-6 at l = 20.
const STEP: f64 = 0.025;
/// A curve reaches this many times its radius and width. No star that far away matters.
const REACH: f64 = 1e7;
/// The points along an orbit follow a satellite's size only down to this share of its radius. The errors of what is finer
/// differ in sign from one orbit to the next.
const FINEST: f64 = 0.1;

/// A function of r with a peak of some width at some radius, tabulated in y = asinh[(r − radius)/width].
#[derive(Debug)]
pub(super) struct Curve {
    radius: f64,
    width: f64,
    /// The y of r = 0.
    start: f64,
    values: Vec<f64>,
}

impl Curve {
    pub fn new(radius: f64, width: f64, value: impl Fn(f64) -> f64) -> Self {
        let width = 0.5 * width.max(1e-3 * radius);
        let (start, end) = ((-radius / width).asinh(), (REACH * (radius / width + 1.0)).asinh());
        let at = |i: usize| value((radius + width * (start + STEP * i as f64).sinh()).max(0.0));
        Self { radius, width, start, values: (0..((end - start) / STEP) as usize).map(at).collect() }
    }

    #[inline(always)]
    pub fn at(&self, r: f64) -> f64 {
        let x = (r - self.radius) / self.width;
        let y = (x.abs() + (x * x + 1.0).sqrt()).ln().copysign(x);
        let place = ((y - self.start) / STEP).min((self.values.len() - 1) as f64);
        let first = (place as usize).saturating_sub(1).min(self.values.len() - 4);
        let (t, own) = (place - first as f64, &self.values[first..first + 4]);
        let (outer, inner) = (own[3] * t - own[0] * (t - 3.0), own[1] * (t - 2.0) - own[2] * (t - 1.0));
        outer * (t - 1.0) * (t - 2.0) / 6.0 + inner * t * (t - 3.0) / 2.0
    }

    /// The size of its radii, within which it turns over.
    fn length(&self) -> f64 {
        self.radius + 2.0 * self.width
    }

    /// A size by which it can be divided to be about as large as a function of a basis.
    pub fn norm(&self) -> f64 {
        (self.values.iter().fold(0.0, |most: f64, own| most.max(own.abs())) * self.length().sqrt()).max(1e-100)
    }
}

/// The potential at one radius or pattern speed.
#[derive(Debug)]
pub(super) struct Potential {
    /// One for each layer.
    pub curves: Vec<Curve>,
    /// This times r is taken off, so that the potential is that in the frame of the centre.
    pub slope: f64,
    /// The column is the potential over this.
    pub norm: f64,
}

/// A column for each potential, and at l = 1 one more for r, which is a uniform force.
#[derive(Debug)]
pub(super) struct Potentials {
    pub l: usize,
    pub all: Vec<Potential>,
}

impl Potential {
    #[inline(always)]
    pub fn at(&self, layer: usize, r: f64) -> f64 {
        (self.curves[layer].at(r) - self.slope * r) / self.norm
    }
}

impl Columns for Potentials {
    fn count(&self) -> usize {
        self.all.len() + usize::from(self.l == 1)
    }

    fn fill(&self, layer: usize, radii: &[f64], out: &mut [f64]) {
        for (own, out) in self.all.iter().zip(out.chunks_exact_mut(radii.len())) {
            out.iter_mut().zip(radii).for_each(|(out, &r)| *out = own.at(layer, r));
        }
        if self.l == 1 {
            out[self.all.len() * radii.len()..][..radii.len()].copy_from_slice(radii);
        }
    }

    fn wavenumber(&self, r: f64) -> f64 {
        let own = |Potential { curves, .. }: &Potential| {
            let (length, width) = (curves[0].length(), (2.0 * curves[0].width).max(FINEST * curves[0].radius));
            2.0 * (self.l as f64 / length + 2.0 / width) / (1.0 + (r / length).powi(2))
        };
        self.all.iter().map(own).fold(0.0, f64::max)
    }
}
