//! What the numbers in a column look like. This decides where the names do not, and catches a name that misleads.

/// Two columns agree if the middle half of their ratios lies within this factor.
const AGREEMENT: f64 = 1.5;
/// One reading of a column beats another if its misfit is under this share of the other's. Noise moves both alike.
const CLEARLY_BETTER: f64 = 0.2;

/// The value that this `share` of the finite `values` lies below.
fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.filter(|x| x.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    values.get((share * values.len() as f64) as usize).copied().unwrap_or(f64::NAN)
}

fn steps(column: &[f64]) -> impl Iterator<Item = f64> {
    column.windows(2).map(|pair| pair[1] - pair[0])
}

/// The values in order of increasing radius.
fn outwards(radii: &[f64], values: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    if radii.first() > radii.last() {
        values.reverse();
    }
    values
}

/// Whether the values are mostly positive, and fall outwards from about their greatest.
pub(super) fn is_density(radii: &[f64], values: &[f64]) -> bool {
    let positive: Vec<f64> = outwards(radii, values).into_iter().filter(|&value| value > 0.0).collect();
    let negative = values.iter().filter(|&&value| value < 0.0).count();
    let parts: Vec<f64> =
        positive.chunks(positive.len().div_ceil(5).max(1)).map(|part| quantile(part.iter().copied(), 0.5)).collect();
    let falls = parts.len() < 2 || (parts[0] > parts[parts.len() - 1] && parts.iter().all(|&x| x < 3.0 * parts[0]));
    falls && negative <= positive.len()
}

/// Whether the values rise outwards and never fall.
pub(super) fn is_cumulative(radii: &[f64], values: &[f64]) -> bool {
    let values = outwards(radii, values);
    values.is_sorted() && values.first().is_some_and(|first| *first >= 0.0 && Some(first) < values.last())
}

pub(super) fn are_proportional(a: &[f64], b: &[f64]) -> bool {
    let [low, high] = [0.05, 0.95].map(|share| quantile(a.iter().zip(b).map(|(a, b)| a / b), share));
    (high / low - 1.0).abs() < 1e-3
}

/// Whether `masses` is the integral of `densities`, in some units.
pub(super) fn is_mass_of(radii: &[f64], densities: &[f64], masses: &[f64]) -> bool {
    let ratio = |i: usize| {
        let volume = radii[i].abs().powi(3) - radii[i - 1].abs().powi(3);
        (masses[i] - masses[i - 1]) / (volume * (densities[i] * densities[i - 1]).sqrt())
    };
    let [low, high] = [0.25, 0.75].map(|share| quantile((1..radii.len()).map(ratio), share));
    low > 0.0 && high < AGREEMENT * low
}

/// How a column of densities stands to one of enclosed masses.
pub(super) enum Relation {
    /// The densities are those at the radii, or of bins whose middles these are.
    Agrees,
    /// The densities are means over shells that end at the radii.
    Shells,
    Differs,
}

pub(super) fn relation_to_mass(radii: &[f64], densities: &[f64], masses: &[f64]) -> Relation {
    let [r, density, mass] = [radii, densities, masses].map(|column| outwards(radii, column));
    let volume = |inner: f64, outer: f64| 4.0 / 3.0 * std::f64::consts::PI * (outer.powi(3) - inner.powi(3));
    let between = |i: usize| volume(r[i - 1], r[i]);
    let bin = |i: usize, mean: fn(f64, f64) -> f64| density[i] * volume(mean(r[i - 1], r[i]), mean(r[i], r[i + 1]));
    // The quartiles of the logarithm of the mass between two rows, over what a reading of the densities puts there.
    let quartiles = |expected: &dyn Fn(usize) -> f64| {
        let log_ratio = |i: usize| ((mass[i] - mass[i - 1]) / expected(i)).ln();
        [0.25, 0.5, 0.75].map(|share| quantile((1..r.len() - 1).map(log_ratio), share))
    };
    let points = quartiles(&|i| between(i) * (density[i] * density[i - 1]).sqrt());
    // Where the columns share their units, a constant ratio tells the readings apart too.
    let same_units = points[1].abs() < 1.0;
    let misfit = |[low, middle, high]: [f64; 3]| high - low + if same_units { middle.abs() } else { 0.0 };
    let shells =
        misfit(quartiles(&|i| between(i) * density[i])).min(misfit(quartiles(&|i| between(i) * density[i - 1])));
    let bins = misfit(quartiles(&|i| bin(i, f64::midpoint))).min(misfit(quartiles(&|i| bin(i, |a, b| (a * b).sqrt()))));
    match misfit(points) {
        points if shells < CLEARLY_BETTER * points && CLEARLY_BETTER * shells < bins => Relation::Shells,
        points if points.min(bins) > AGREEMENT.ln() => Relation::Differs,
        _ => Relation::Agrees,
    }
}

/// Whether the first of `columns` numbers the rows. Whole radii look the same, so the second must look like radii.
pub(super) fn has_index(columns: &[Vec<f64>]) -> bool {
    let [index, radii, rest @ ..] = columns else { return false };
    let monotonic = |column: &[f64]| steps(column).all(|step| step > 0.0) || steps(column).all(|step| step < 0.0);
    let counts = index.iter().all(|x| x.fract() == 0.0) && quantile(steps(index).map(f64::abs), 0.5) == 1.0;
    if rest.is_empty() || !counts || !monotonic(index) || !monotonic(radii) {
        return false;
    }
    let is_even = |column: &[f64]| {
        let [low, high] = [0.1, 0.9].map(|share| quantile(steps(column).map(f64::abs), share));
        high < 1.1 * low
    };
    let rising = outwards(index, radii).is_sorted();
    // A mass or a potential levels off.
    let sorted: Vec<f64> = steps(&outwards(radii, radii)).collect();
    let levels_off = sorted[sorted.len() - 1] < 0.5 * quantile(sorted.iter().copied(), 0.5);
    is_even(radii)
        || is_even(&radii.iter().map(|r| r.ln()).collect::<Vec<_>>())
        || (rising && !levels_off && !rest.iter().any(|density| is_mass_of(index, density, radii)))
}
