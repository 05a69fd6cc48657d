//! Which scale shows a curve as a straight line.

/// A power law must leave under this share of the squared scatter that an exponential leaves.
const CLEARLY: f64 = 0.25;
/// Fewer points than this tell nothing.
const FEWEST: usize = 4;

/// Whether ln y is clearly straighter against ln x than against x. Only points that a log scale can show count.
pub(crate) fn is_power_law(points: impl IntoIterator<Item = (f64, f64)>) -> bool {
    let logs = points.into_iter().map(|(x, y)| [x, x.ln(), y.ln()]);
    let logs: Vec<[f64; 3]> = logs.filter(|point| point.iter().all(|u| u.is_finite())).collect();
    let mean = [0, 1, 2].map(|i| logs.iter().map(|point| point[i]).sum::<f64>() / logs.len() as f64);
    let product =
        |i: usize, j: usize| logs.iter().map(|point| (point[i] - mean[i]) * (point[j] - mean[j])).sum::<f64>();
    let scatter = |i: usize| product(2, 2) - product(i, 2).powi(2) / product(i, i);
    logs.len() >= FEWEST && scatter(1) < CLEARLY * scatter(0)
}
