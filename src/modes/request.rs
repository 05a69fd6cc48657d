//! A [`Search`] checked, and put into the solver's units and the half-plane Re ω ≥ 0.

use num_complex::Complex64;

use super::{Region, Search};
use crate::model::Model;
use crate::response::setup::{check_tolerance, frequency_unit};
use crate::{Error, Result};

/// The slowest growth that a search takes, unless it is asked for slower.
pub(super) const SLOWEST_GROWTH: f64 = 1e-3;
/// The largest frequency, over the central one.
const FASTEST: f64 = 1e3;

pub(super) struct Request {
    /// The ranges as they were asked for.
    pub re: Option<[f64; 2]>,
    pub im: Option<[f64; 2]>,
    /// The range of |Re ω|.
    pub folded: Option<[f64; 2]>,
    pub guess: Option<Complex64>,
}

impl Search {
    /// Refuses a search that makes no sense for `model`.
    pub(crate) fn validate(&self, model: &Model) -> Result<()> {
        check_tolerance("search.tolerance", self.tolerance)?;
        let limit = (1.0 + 1e-9) * FASTEST * frequency_unit(model.equilibrium()) * model.units().frequency();
        let guess = self.guess.map(|z| [z.re.min(z.im), z.im.max(z.re) + 0.0 * (z.re + z.im)]);
        for (key, range) in [("search.re", self.re), ("search.im", self.im), ("search.guess", guess)] {
            let Some([low, high]) = range else { continue };
            if !(low.abs() <= limit && high.abs() <= limit) {
                let remedy = format!("give finite frequencies in the model's units, of at most {limit:.3e} in size");
                return Err(Error::input(key, format!("a value is not finite or is far beyond every orbit; {remedy}")));
            }
            if low > high {
                return Err(Error::input(key, format!("the range is reversed; write [{high}, {low}]")));
            }
        }
        if guess.is_some() && (self.re.is_some() || self.im.is_some()) {
            return Err(Error::input(
                "search.guess",
                "a guess takes the place of a region; give either it or `re` and `im`",
            ));
        }
        Ok(())
    }
}

impl Request {
    pub fn new(search: &Search, model: &Model) -> Result<Self> {
        search.validate(model)?;
        let unit = model.units().frequency();
        let [re, im] = [search.re, search.im].map(|range| range.map(|range| range.map(|x| x / unit)));
        let folded = re.map(|re| Region::new(re, [0.0; 2]).folded().re);
        Ok(Self { re, im, folded, guess: search.guess.map(|z| z / unit) })
    }

    /// The region as it was asked for, without end where no range was given.
    fn region(&self) -> Region {
        let all = [f64::NEG_INFINITY, f64::INFINITY];
        Region { re: self.re.unwrap_or(all), im: self.im.unwrap_or(all) }
    }

    /// `omega`, or else its mirror image −ω*, if it is within `slack` of the region.
    pub fn place(&self, omega: Complex64, slack: f64) -> Option<Complex64> {
        [omega, -omega.conj()].into_iter().find(|&z| self.region().distance(z) <= slack)
    }

    /// The parts of the region that `folded`, or its mirror image, covers.
    pub fn unfold(&self, folded: Region) -> Vec<Region> {
        let Region { re: [left, right], im: [bottom, top] } = self.region();
        let im = [folded.im[0].max(bottom), folded.im[1].min(top)];
        let [low, high] = folded.re;
        let ranges = match self.re {
            None => vec![[low, high]],
            Some(_) if low == 0.0 => vec![[-high, high]],
            Some(_) => vec![[-high, -low], [low, high]],
        };
        let clipped = ranges.into_iter().map(|[low, high]| Region { re: [low.max(left) + 0.0, high.min(right)], im });
        clipped.filter(|part| part.re[0] <= part.re[1] && im[0] <= im[1]).collect()
    }
}

/// The same area with neighbours of equal height joined.
pub(super) fn joined(mut regions: Vec<Region>) -> Vec<Region> {
    regions.sort_by(|a, b| a.re[0].total_cmp(&b.re[0]));
    let mut whole: Vec<Region> = Vec::new();
    for region in regions {
        match whole.iter_mut().find(|left| left.im == region.im && left.re[1] >= region.re[0]) {
            Some(left) => left.re[1] = left.re[1].max(region.re[1]),
            None => whole.push(region),
        }
    }
    whole
}
