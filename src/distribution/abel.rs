//! The fractional derivative in Ψ that turns a density into a distribution function, along one ray of radii.
//!
//! F = L^(−2β₀) f(Q) has the density ρ if f = D^ν ρ̃ / [2^ν π^(3/2) Γ(1 − β₀)], with ν = 3/2 − β₀ and
//! ρ̃ = r^(2β₀) (1 + r²/r_a²)^(1 − β₀) ρ (Cuddeford 1991). Eddington's inversion is the case β₀ = 0. Here D^ν is two
//! derivatives in closed form, an integral of an order α from 0 to 1, and then any whole derivatives that are left.
//!
//! All is held as polynomials in the radius at which Ψ = Q, so it does not matter whether Ψ is finite at the centre.

use std::array::from_fn;
use std::f64::consts::PI;

use libm::tgamma;

use crate::density::Density;
use crate::density::mesh::{Demand, Jump, mesh};
use crate::density::ray::Radius;
use crate::numerics::memo::Memo;
use crate::numerics::piecewise::{Piece, TERMS};
use crate::numerics::quadrature::{Rule, gauss, weighted};
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;
use crate::potential::Potential;

/// The mesh reaches this many times beyond the span of the density.
const REACH: [f64; 2] = [1e8, 1e10];
/// An interval acts as this many point sources on any that lies more than its width within it.
const SOURCES: usize = 10;
/// The points of the rule for a nearer one, and half of those for the interval's own.
const NEAR_POINTS: [usize; 2] = [22, 7];

/// ρ̃ = r^(2β₀) (`constant` + `square` r²)^(1 − β₀) ρ.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Augmentation {
    pub central: f64,
    pub constant: f64,
    pub square: f64,
}

impl Augmentation {
    /// ν.
    pub fn order(self) -> f64 {
        1.5 - self.central
    }

    /// The [`Density::logarithm`] of ρ̃.
    fn applied<T: Scalar>(self, r: T, [log, slope, bend]: [T; 3]) -> [T; 3] {
        let (power, stretch) = (1.0 - self.central, r * r * self.square + self.constant);
        let share = r * r * self.square / stretch;
        [
            log + r.logarithm() * (2.0 * self.central) + stretch.logarithm() * power,
            slope + share * (2.0 * power) + 2.0 * self.central,
            bend + share / stretch * (4.0 * power * self.constant),
        ]
    }
}

/// One interval of radius.
pub(super) struct Shell<T> {
    /// How far Ψ has fallen since its start.
    pub fall: Piece<T>,
    /// Ψ at its start.
    pub binding: T,
    /// ρ̃/Ψ there.
    pub weight: f64,
    /// The share of its terms that d²ρ̃/dΨ² keeps there. In a smooth core they cancel.
    pub kept: f64,
    /// d²ρ̃/dΨ² times the rate of that fall.
    source: Piece<T>,
    /// The fall at each point source, and the strengths.
    points: [[T; SOURCES]; 2],
    distribution: Memo<Piece<T>>,
}

/// f along one ray. Each interval is worked out when it is first asked for.
pub(super) struct Abel<T> {
    pub shells: Vec<Shell<T>>,
    /// e^{−iφ}.
    pub back: T,
    /// Ψ at the end of the last interval.
    pub last_binding: T,
    /// What lies beyond that is one source: how far Ψ falls to it, and its strength.
    beyond: [T; 2],
    alpha: f64,
    derivatives: usize,
    norm: f64,
    rules: [Rule; 2],
}

impl<T: Radius> Abel<T> {
    /// `breaks` are those of the other densities that make `potential`.
    pub fn new(
        density: &dyn Density,
        potential: &dyn Potential,
        augmentation: Augmentation,
        breaks: &[f64],
        turn: T,
    ) -> Result<Self, Jump> {
        // dΨ/d ln r = −M/r, whose own logarithmic slope is this.
        let steepening = |r: T, [mass, density]: [T; 2]| r * r * r * density / mass * (4.0 * PI) - 1.0;
        let also = |r: T| steepening(r, r.matter(potential));
        let edges = mesh(
            density,
            &Demand { turn, reach: REACH, steeper: (-2.0 * augmentation.central).max(0.0), breaks, also: &also },
        )?;
        let augmented = |r: T| augmentation.applied(r, r.log_density(density));
        let local = |x: f64| {
            let r = turn * x;
            let ([log, slope, bend], matter) = (augmented(r), r.matter(potential));
            let (speed, first) = (matter[0] / r, slope * (slope - steepening(r, matter)));
            (speed / x, log.exponential() * (first + bend) / (speed * x), (first + bend).size() / first.size())
        };
        let last = turn * edges[edges.len() - 1];
        let ([log, slope, _], mass) = (augmented(last), last.matter(potential)[0]);
        let last_binding = match density.outline().end.radius() {
            Some(radius) => mass / last * (1.0 - last.re() / radius),
            None => -last.potential(potential),
        };
        // Its strength is dρ̃/dΨ, and it lies at the centroid of d²ρ̃/dΨ².
        let beyond = [-mass / (last * slope), -log.exponential() * slope * last / mass];

        let (rule, mut binding, mut shells) = (gauss(SOURCES), last_binding, Vec::new());
        for span in edges.windows(2).rev().map(|pair| [pair[0], pair[1]]) {
            let (values, width) = (Piece::nodes(span).map(local), span[1] - span[0]);
            let fall = Piece::integral_of(span, values.map(|(fall, ..)| fall), span[0], T::default());
            let source = Piece::interpolate(span, values.map(|(_, source, _)| source), TERMS - 1);
            let place = |i: usize| span[0] + width * rule[i].0;
            let points = [from_fn(|i| fall.value(place(i))), from_fn(|i| source.value(place(i)) * (width * rule[i].1))];
            binding += fall.value(span[1]);
            let weight = augmented(turn * span[0])[0].re().exp() / binding.size();
            shells.push(Shell { fall, binding, weight, kept: values[0].2, source, points, distribution: Memo::new() });
        }
        shells.reverse();
        let order = augmentation.order();
        let (derivatives, alpha) = (order.ceil() - 2.0, order.ceil() - order);
        let norm = order.exp2() * PI.powf(1.5) * tgamma(1.0 - augmentation.central) * tgamma(1.0 + alpha);
        let rules = [gauss(NEAR_POINTS[0]), weighted(NEAR_POINTS[1], alpha)];
        let derivatives = derivatives as usize;
        Ok(Self { shells, back: turn.inverse(), last_binding, beyond, alpha, derivatives, norm, rules })
    }

    /// f and df/dQ where Ψ(x) = Q, for an x in or near the interval `index`.
    pub fn at(&self, index: usize, x: T) -> [T; 2] {
        let ([value, slope], [_, rate]) = (self.piece(index).derivatives(x), self.shells[index].fall.derivatives(x));
        [value, -slope / rate]
    }

    /// f on the interval `index`.
    pub fn piece(&self, index: usize) -> &Piece<T> {
        let Shell { fall, distribution, .. } = &self.shells[index];
        distribution.get_or_init(|| {
            let nodes = Piece::nodes(fall.span());
            let fitted = |values: [T; TERMS]| Piece::interpolate(fall.span(), values, TERMS - 1);
            let slope = |piece: &Piece<T>, x: f64| piece.derivatives::<2>(x.into())[1];
            let integral = if self.alpha == 0.5 {
                vectorised(
                    #[inline(always)]
                    || {
                        self.integral(
                            index,
                            #[inline(always)]
                            |gap: T| gap.root().inverse(),
                        )
                    },
                )
            } else {
                self.integral(index, |gap: T| gap.power(self.alpha - 1.0))
            };
            let derived = |piece: Piece<T>, _| fitted(nodes.map(|x| -slope(&piece, x) / slope(fall, x)));
            (0..self.derivatives).fold(fitted(integral.map(|sum| sum / self.norm)), derived)
        })
    }

    /// α ∫ (d²ρ̃/dΨ²) `kernel`(Q − Ψ) dΨ at the nodes of the interval `index`. It has a limit as α tends to 0.
    #[inline(always)]
    fn integral(&self, index: usize, kernel: impl Fn(T) -> T) -> [T; TERMS] {
        let (shell, alpha) = (&self.shells[index], self.alpha);
        let (nodes, end) = (Piece::nodes(shell.fall.span()), shell.fall.end);
        // How far Ψ falls from each node to the start of the interval in hand.
        let mut gaps = nodes.map(|x| shell.fall.secant(x).value(end) * (end - x));
        let mut sums = [T::default(); TERMS];
        for shell in self.shells[index + 1..].iter().take_while(|_| alpha > 0.0) {
            let [start, stop] = shell.fall.span();
            if start - end >= 0.9 * (stop - start) {
                for (&fall, &strength) in shell.points[0].iter().zip(&shell.points[1]) {
                    for i in 0..TERMS {
                        sums[i] += strength * kernel(gaps[i] + fall);
                    }
                }
            } else {
                // The kernel is smooth in the logarithm of the distance from the node.
                for ((sum, gap), x) in sums.iter_mut().zip(gaps).zip(nodes) {
                    let span = ((stop - x) / (start - x)).ln();
                    for (distance, weight) in self.rules[0].iter().map(|&(t, w)| ((start - x) * (span * t).exp(), w)) {
                        let (fall, source) = (shell.fall.value(x + distance), shell.source.value(x + distance));
                        *sum += source * kernel(gap + fall) * (weight * span * distance);
                    }
                }
            }
            let whole = shell.fall.value(stop);
            gaps.iter_mut().for_each(|gap| *gap += whole);
        }
        from_fn(|i| {
            let (x, secant) = (nodes[i], shell.fall.secant(nodes[i]));
            // On its own interval the integrand is t^(α − 1) times this.
            let smooth = |t: f64| shell.source.value(x + (end - x) * t) * kernel(secant.value(x + (end - x) * t));
            let first = smooth(0.0);
            let rest = self.rules[1].iter().fold(T::default(), |sum, &(t, w)| sum + (smooth(t) - first) * (w / t));
            let outside = sums[i] + self.beyond[1] * kernel(gaps[i] + self.beyond[0]);
            (first + rest * alpha) * (end - x).powf(alpha) + outside * alpha
        })
    }
}
