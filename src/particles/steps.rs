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

    /// The item at 0 ≤ `u` < 1.
    #[inline]
    pub fn item(&self, u: f64) -> usize {
        let first = self.guide[(u * self.guide.len() as f64) as usize] as usize;
        // The first step has no branch, as no processor could foresee it.
        let mut item = first + usize::from(self.ends[first + 1] <= u);
        while self.ends[item + 1] <= u {
            item += 1;
        }
        item
    }

    pub fn share(&self, item: usize) -> f64 {
        self.ends[item + 1] - self.ends[item]
    }
}

/// A choice among weighted items by Walker's (1977) aliases. It reads one entry of its table, but does not keep the items in order.
#[derive(Debug, Clone)]
pub(super) struct Aliases(Vec<(f32, u32)>);

impl Aliases {
    /// The `weights` need not be normalised.
    pub fn new(mut weights: Vec<f64>) -> Self {
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        // Each slot has the share that its own item keeps, and the item that has the rest.
        let mut slots: Vec<(f32, u32)> = (0..weights.len() as u32).map(|item| (1.0, item)).collect();
        let (mut light, mut heavy): (Vec<usize>, Vec<usize>) = (0..weights.len()).partition(|&i| weights[i] < mean);
        while let (Some(own), Some(&other)) = (light.pop(), heavy.last()) {
            slots[own] = ((weights[own] / mean) as f32, other as u32);
            weights[other] -= mean - weights[own];
            light.extend(heavy.pop_if(|_| weights[other] < mean));
        }
        Self(slots)
    }

    /// The item for an even 0 ≤ `u` < 1.
    #[inline]
    pub fn item(&self, u: f64) -> usize {
        let scaled = u * self.0.len() as f64;
        let (slot, (kept, other)) = (scaled as u32, self.0[scaled as u32 as usize]);
        std::hint::select_unpredictable(scaled - f64::from(slot) < f64::from(kept), slot, other) as usize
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
        let cell = self.steps.item(u);
        let share = (u - self.steps.ends[cell]) / self.steps.share(cell);
        let low =
            Some(2.0 * self.values[cell] / (self.values[cell] + self.values[cell + 1])).filter(|low| low.is_finite());
        let low = low.unwrap_or(1.0);
        let density = (low * low + 4.0 * (1.0 - low) * share).max(0.0).sqrt().max(f64::MIN_POSITIVE);
        (cell as f64 + 2.0 * share / (low + density), density * self.steps.share(cell))
    }
}
