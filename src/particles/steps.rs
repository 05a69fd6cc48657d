//! A choice among items with given weights.

/// The running shares of the weights, with an index into them that makes a choice take about one step.
#[derive(Debug, Clone)]
pub(super) struct Steps {
    /// From 0 to 1, one more than there are items.
    ends: Vec<f64>,
    guide: Vec<u32>,
}

impl Steps {
    /// If all `weights` are zero, the items are equally likely.
    pub fn new(weights: impl IntoIterator<Item = f64>) -> Self {
        let mut ends = vec![0.0];
        weights.into_iter().for_each(|weight| ends.push(ends[ends.len() - 1] + weight));
        let (count, total) = (ends.len() - 1, ends[ends.len() - 1]);
        (0..)
            .zip(&mut ends)
            .for_each(|(i, end)| *end = if total > 0.0 { *end / total } else { f64::from(i) / count as f64 });
        let first = |slot: usize| (ends.partition_point(|&end| end <= slot as f64 / (2 * count) as f64) - 1) as u32;
        Self { guide: (0..2 * count).map(first).collect(), ends }
    }

    /// The item at 0 ≤ `u` < 1, and how far through that item's share `u` lies.
    #[inline]
    pub fn pick(&self, u: f64) -> (usize, f64) {
        let mut item = self.guide[(u * self.guide.len() as f64) as usize] as usize;
        while self.ends[item + 1] <= u {
            item += 1;
        }
        (item, (u - self.ends[item]) / self.share(item))
    }

    pub fn share(&self, item: usize) -> f64 {
        self.ends[item + 1] - self.ends[item]
    }
}

/// A density of probability that is linear between its values at the whole numbers from 0.
pub(super) struct Ramps {
    values: Vec<f64>,
    steps: Steps,
}

impl Ramps {
    /// The `values` need not be normalised.
    pub fn new(values: Vec<f64>) -> Self {
        Self { steps: Steps::new(values.windows(2).map(|pair| pair[0] + pair[1])), values }
    }

    /// The point below which the share 0 ≤ `u` < 1 lies, and the density there.
    pub fn pick(&self, u: f64) -> (f64, f64) {
        let (cell, share) = self.steps.pick(u);
        let low =
            Some(2.0 * self.values[cell] / (self.values[cell] + self.values[cell + 1])).filter(|low| low.is_finite());
        let low = low.unwrap_or(1.0);
        let density = (low * low + 4.0 * (1.0 - low) * share).max(0.0).sqrt().max(f64::MIN_POSITIVE);
        (cell as f64 + 2.0 * share / (low + density), density * self.steps.share(cell))
    }
}
