//! The polynomial through a few points with distinct abscissae.

/// The share that each of `points` has in its value at x.
pub(crate) fn weights(points: &[(f64, f64)], x: f64) -> impl Iterator<Item = f64> {
    let weight = move |node: f64| points.iter().filter(|p| p.0 != node).map(|p| (x - p.0) / (node - p.0)).product();
    points.iter().map(move |point| weight(point.0))
}

/// Its value at x.
pub(crate) fn lagrange(points: &[(f64, f64)], x: f64) -> f64 {
    points.iter().zip(weights(points, x)).map(|(point, weight)| point.1 * weight).sum()
}
