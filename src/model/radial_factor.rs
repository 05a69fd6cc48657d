//! The factor h in r² v_r² = (s − s_p)(s_a − s) h(s) for a potential with no closed form.

use super::Equilibrium;

/// h is twice the second divided difference of sΦ at (s_p, s, s_a).
pub(super) fn numerical<E: Equilibrium + ?Sized>(model: &E, [sp, sa]: [f64; 2], s: &[f64], h: &mut [f64]) {
    let f = |s: f64| s * model.potential(s.sqrt());
    for (h, &s) in h.iter_mut().zip(s) {
        *h = 2.0 * ((f(sa) - f(s)) / (sa - s) - (f(s) - f(sp)) / (s - sp)) / (sa - sp);
    }
}
