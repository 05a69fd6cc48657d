//! A bound on |W| for every resonance of a real orbit, which costs far less than any one W.

use crate::basis::Basis;

/// The radii are sorted by this many leading bits of their mantissa.
const BITS: u32 = 2;
/// The table reaches this many doublings to each side of the scale of the basis.
const DOUBLINGS: u64 = 24;
/// The functions together hardly oscillate, and |Φ| within a step is under this many times that at its greater end.
const SAFETY: f64 = 1.25;

/// The length of the vector of potentials Φ^α(r), in steps of radius.
pub(crate) struct Envelope {
    first: u64,
    sizes: Vec<f64>,
}

fn step(r: f64) -> u64 {
    r.to_bits() >> (52 - BITS)
}

impl Envelope {
    pub fn new(basis: &Basis, scale: f64) -> Self {
        let (first, count) = (step(scale) - (DOUBLINGS << BITS), 2 * (DOUBLINGS << BITS) as usize);
        let radii: Vec<f64> = (first..).take(count).map(|own| f64::from_bits(own << (52 - BITS))).collect();
        let mut values = vec![0.0; count * basis.size()];
        basis.fill_potentials(&radii, &vec![1.0; count], &mut values);
        // The stars of one layer feel its functions in full, and no others.
        let square = |j: usize| values.iter().skip(j).step_by(count).map(|own| own * own).sum::<f64>();
        let size = |j: usize| (basis.layers() as f64 * square(j)).sqrt();
        let ends: Vec<f64> = (0..count).map(size).collect();
        Self { first, sizes: ends.windows(2).map(|ends| SAFETY * ends[0].max(ends[1])).collect() }
    }

    /// A bound on |Φ| at `r`. Beyond the table that is level or falls.
    pub fn at(&self, r: f64) -> f64 {
        self.sizes[(step(r).saturating_sub(self.first) as usize).min(self.sizes.len() - 1)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basis::BasisKind;

    #[test]
    fn it_bounds_every_basis_at_every_radius() {
        let mut random = fastrand::Rng::with_seed(3);
        for (&kind, l) in BasisKind::ALL.iter().flat_map(|kind| [0, 1, 2, 5, 10].map(|l| (kind, l))) {
            for size in [1, 2, 7, 40] {
                let scale = 10f64.powf(2.0 * random.f64() - 1.0);
                let disc = Basis::disc(l, size, scale, 0.0).ok().filter(|_| kind == BasisKind::CluttonBrock);
                for basis in Basis::new(kind, l, size, scale).into_iter().chain(disc) {
                    let envelope = Envelope::new(&basis, scale);
                    for r in (0..300).map(|_| scale * (25.0 * (2.0 * random.f64() - 1.0).powi(3)).exp()) {
                        let size = basis.potentials(r).iter().map(|own| own * own).sum::<f64>().sqrt();
                        assert!(size <= envelope.at(r), "{basis:?} at {r}");
                    }
                }
            }
        }
    }
}
