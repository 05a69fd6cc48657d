//! A [`Search`] checked, and put into the solver's units.

use num_complex::Complex64;

use super::Region;
use super::result::Search;
use super::tuning::{SINGULAR_TOLERANCE, SLOWEST_SHARE, UPPER_HEIGHT, UPPER_WIDTH, WIDTH_PER_HARMONIC};
use crate::geometry::{Symmetry, mirror_image};
use crate::model::Model;
use crate::response::resolution::pins::check_tolerance;
use crate::{Error, Problem, Result};

/// The largest frequency, over the central one.
const FASTEST: f64 = 1e3;
/// A limit gives way by this share, so that rounding does not refuse the very end of a range.
const SLACK: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(super) struct Request {
    /// The ranges as they were asked for.
    pub re: Option<[f64; 2]>,
    pub im: Option<[f64; 2]>,
    pub guess: Option<Complex64>,
    pub symmetry: Symmetry,
    pub wish: Wish,
    /// Whether the user has set the floor on growth, and the tolerance.
    floor_is_given: bool,
    pub tolerance_is_given: bool,
    pub seeks_damped_modes: bool,
    /// Whether the floor has been raised to the end of a list of endless modes.
    pub list_has_ended: bool,
    /// Whether the patterns of this half-plane turn against the stars.
    pub opposes_stars: bool,
    /// Whether the other half-plane has listed the translation root at 0, which belongs to both.
    pub translation_is_listed: bool,
    /// The unit of the user's tolerance, in the solver's.
    pub tolerance_unit: f64,
}

/// How well the roots are to be known.
#[derive(Clone, Copy)]
pub(super) struct Wish {
    pub tolerance: f64,
    /// Whether it is a share of |ω| where that is over 1, as it is for coupled harmonics if the user has set none.
    pub scales_with_frequency: bool,
    /// The least growth rate that the verdict speaks for.
    pub floor: f64,
    /// A looser tolerance that will do for a root which converges as a low power, if the user has set none.
    pub singular_tolerance: Option<f64>,
    /// Whether a damped root may stop short of the tolerance, as it may if the user has set none.
    pub spares_damped_roots: bool,
}

impl Wish {
    /// The tolerance on a root at `omega`.
    pub fn tolerance_at(&self, omega: Complex64) -> f64 {
        self.tolerance * if self.scales_with_frequency { omega.norm().max(1.0) } else { 1.0 }
    }
}

impl std::fmt::Display for Request {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { re, im, guess, wish: Wish { tolerance, floor, .. }, .. } = self;
        write!(
            f,
            "re {re:?}, im {im:?}, guess {guess:?}, tolerance {tolerance:.1e} and floor {floor:.1e}, in solver units"
        )
    }
}

impl Search {
    /// Refuses a search that makes no sense for `model`.
    pub(crate) fn validate(&self, model: &Model) -> Result<()> {
        check_tolerance("search.tolerance", self.tolerance)?;
        let fastest = FASTEST * model.system().central_frequency() * model.units().frequency();
        let limit = (1.0 + SLACK) * fastest;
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
        let rates = [1e-9 * (1.0 - SLACK) * fastest, 1e-3 * limit];
        if let Some(rate) = self.least_growth_rate.filter(|rate| !(rates[0]..=rates[1]).contains(rate)) {
            let message =
                format!("{rate} is not allowed; give a growth rate from {:.1e} to {:.1e}", rates[0], rates[1]);
            return Err(Error::input("search.least_growth_rate", message));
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
    /// `search` must be valid. Its tolerance is in units of the frequency `tolerance_unit`.
    pub fn new(search: &Search, problem: &Problem, tolerance_unit: f64) -> Self {
        let unit = problem.model.units().frequency();
        let [re, im] = [search.re, search.im].map(|range| range.map(|range| range.map(|x| x / unit)));
        let (tolerance_unit, tolerance_is_given) = (tolerance_unit / unit, !search.has_default_tolerance());
        let is_singular = !tolerance_is_given && problem.policy().has_singular_modes();
        let tolerance = search.tolerance * tolerance_unit;
        let policy = problem.policy();
        Self {
            re,
            im,
            guess: search.guess.map(|z| z / unit),
            symmetry: problem.symmetry(),
            wish: Wish {
                tolerance: policy.loosest_tolerance().filter(|_| !tolerance_is_given).unwrap_or(tolerance),
                floor: search.least_growth_rate.map_or(policy.slowest_growth(), |rate| rate / unit),
                singular_tolerance: is_singular.then_some(SINGULAR_TOLERANCE),
                spares_damped_roots: !tolerance_is_given,
                scales_with_frequency: !tolerance_is_given && problem.first_degree().is_some(),
            },
            floor_is_given: search.least_growth_rate.is_some(),
            tolerance_is_given,
            seeks_damped_modes: search.seeks_damped_modes
                && (im.is_some() || !(policy.has_noisy_frequencies() || problem.first_degree().is_some())),
            list_has_ended: false,
            opposes_stars: false,
            translation_is_listed: false,
            tolerance_unit,
        }
    }

    /// This request with no region and no guess.
    pub fn everywhere(&self) -> Self {
        Self { re: None, im: None, guess: None, ..*self }
    }

    pub fn is_everywhere(&self) -> bool {
        self.re.is_none() && self.im.is_none() && self.guess.is_none()
    }

    /// Whether the user has given both ranges.
    pub fn is_a_rectangle(&self) -> bool {
        self.re.is_some() && self.im.is_some()
    }

    /// Whether it is left to the solver where a list of endless modes ends.
    pub fn may_end_list(&self) -> bool {
        self.im.is_none() && !self.floor_is_given && !self.list_has_ended
    }

    /// Raises the floor to the `end` of a list, if one has ended.
    pub fn end_list_at(&mut self, end: Option<f64>) {
        if let Some(end) = end {
            (self.wish.floor, self.list_has_ended) = (end, true);
        }
    }

    /// The region in the right half-plane. Where no range is given, it holds every mode that grows.
    pub fn extent(&self, problem: &Problem) -> Region {
        let fastest = problem.model.system().fastest_frequency();
        Region {
            re: self.range().unwrap_or([0.0, (UPPER_WIDTH + WIDTH_PER_HARMONIC * problem.l as f64) * fastest]),
            im: self.im.unwrap_or([f64::NEG_INFINITY, UPPER_HEIGHT * fastest]),
        }
    }

    /// Whether no mode can grow above or beside `region`.
    pub fn holds_all_growth(&self, problem: &Problem, region: Region) -> bool {
        let all = self.everywhere().extent(problem);
        region.re[0] == 0.0 && region.re[1] >= all.re[1] && self.extent(problem).im[1] >= all.im[1]
    }

    /// The least growth rate that is counted in a region with this `top`.
    pub fn slowest_counted(&self, top: f64) -> f64 {
        match self.im {
            Some([bottom, _]) if bottom > 0.0 => bottom,
            Some(_) if top > 0.0 && !self.floor_is_given => self.wish.floor.min(SLOWEST_SHARE * top),
            _ => self.wish.floor,
        }
    }

    /// This request as it is put to the reflected problem.
    pub fn mirrored(&self) -> Self {
        Self { re: self.re.map(|_| self.region().mirrored().re), guess: self.guess.map(mirror_image), ..*self }
    }

    /// Whether any of it has Re ω < 0.
    pub fn has_left_half(&self) -> bool {
        self.guess.map_or(self.region().re[0], |guess| guess.re) < 0.0
    }

    /// Whether the right half-plane has anything to tell.
    pub fn has_right_half(&self) -> bool {
        let reaches_right = self.guess.is_none() && self.region().re[1] > 0.0;
        self.symmetry == Symmetry::Mirror || reaches_right || !self.has_left_half()
    }

    /// The range of Re ω to search in the right half-plane, if one was asked for.
    pub fn range(&self) -> Option<[f64; 2]> {
        let region = self.re.map(|_| self.region())?;
        Some(if self.symmetry == Symmetry::Mirror { region.folded() } else { region.right_half()? }.re)
    }

    /// The region as it was asked for, without end where no range was given.
    fn region(&self) -> Region {
        let all = [f64::NEG_INFINITY, f64::INFINITY];
        Region { re: self.re.unwrap_or(all), im: self.im.unwrap_or(all) }
    }

    /// `omega`, or else its mirror image −ω* where that is a root too, if it is within `slack` of the region.
    pub fn place(&self, omega: Complex64, slack: f64) -> Option<Complex64> {
        let image = (self.symmetry == Symmetry::Mirror).then(|| mirror_image(omega));
        [omega].into_iter().chain(image).find(|&z| self.region().distance(z) <= slack)
    }

    /// The parts of the region that a search of `folded` tells about.
    pub fn unfold(&self, folded: Region) -> Vec<Region> {
        let Region { re: [left, right], im: [bottom, top] } = self.region();
        let im = [folded.im[0].max(bottom), folded.im[1].min(top)];
        let [low, high] = folded.re;
        let ranges = match self.re {
            None => vec![[low, high]],
            _ if self.symmetry != Symmetry::Mirror => vec![[low, high]],
            Some(_) if low == 0.0 => vec![[-high, high]],
            Some(_) => vec![[-high, -low], [low, high]],
        };
        let clipped = ranges.into_iter().map(|[low, high]| Region { re: [low.max(left) + 0.0, high.min(right)], im });
        clipped.filter(|part| part.re[0] <= part.re[1] && im[0] <= im[1]).collect()
    }
}
