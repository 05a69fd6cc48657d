//! Gauss rules on intervals and on panels.

use std::num::NonZeroUsize;

use gauss_quad::{FiniteAboveNegOneF64, GaussJacobi, GaussLegendre};

/// Nodes and weights, by increasing node.
pub(crate) type Rule = Vec<(f64, f64)>;

/// The rule with `order` nodes on (0, 1).
pub(crate) fn gauss(order: usize) -> Rule {
    let order = NonZeroUsize::new(order).unwrap_or(NonZeroUsize::MIN);
    let mut rule: Rule =
        GaussLegendre::new(order).as_node_weight_pairs().iter().map(|&(x, w)| (0.5 + 0.5 * x, 0.5 * w)).collect();
    rule.sort_by(|a, b| a.0.total_cmp(&b.0));
    rule
}

/// The rule with twice `half` nodes on (0, 1) for the weight t^`power`, where that is 0 or more.
pub(crate) fn weighted(half: usize, power: f64) -> Rule {
    let order = NonZeroUsize::new(2 * half).unwrap_or(NonZeroUsize::MIN);
    let [flat, exponent] = [0.0, power].map(|power| FiniteAboveNegOneF64::new(power).unwrap_or_default());
    let unit = |&(x, w): &(f64, f64)| (0.5 + 0.5 * x, w * 0.5f64.powf(1.0 + power));
    GaussJacobi::new(order, flat, exponent).as_node_weight_pairs().iter().map(unit).collect()
}

/// `order` nodes between each pair of neighbouring `edges`.
pub(crate) fn panels(edges: &[f64], order: usize) -> Rule {
    let unit = gauss(order);
    edges.windows(2).flat_map(|e| unit.iter().map(|&(x, w)| (e[0] + (e[1] - e[0]) * x, (e[1] - e[0]) * w))).collect()
}
