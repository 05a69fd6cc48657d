//! Covers a part of the lower half-plane with rectangles, each with a deformation that reaches it.

use rayon::prelude::*;

use super::{Method, Purpose};
use crate::response::Region;
use crate::response::resolution::setup::{Cell, Deformation};

/// A rectangle is split only if that could reach this share more of the region's area: if the user asked for the
/// region, and if not. Set by trial, to keep the default search to a handful of rectangles.
const WORTHWHILE: [f64; 2] = [0.003, 0.01];
/// The share that is worth a split for a method that reaches only a little way, and the most strips that it gets between branch points.
const SHALLOW_WORTHWHILE: f64 = 0.03;
const MOST_SHALLOW_STRIPS: usize = 12;
/// A rectangle that is less deep than this share of its Re ω is not worth a count.
const LEAST_DEPTH: f64 = 1e-4;
/// The top of a rectangle lies this share of its width above the axis, so that a weakly damped root is well inside.
const HEADROOM: f64 = 0.2;
/// A rectangle that is not reached whole is halved until its ends are within this ratio, as the floor scales with Re ω.
const WIDEST: f64 = 2.01;

/// A region in two parts.
#[derive(Debug, Default)]
pub(crate) struct Cells {
    pub reached: Vec<Cell>,
    pub out_of_reach: Vec<Region>,
}

struct Divider<'a> {
    method: &'a (dyn Method + 'static),
    asked: bool,
    narrowest: f64,
    /// The least area that is worth a split.
    worthwhile: f64,
}

impl Cells {
    /// Divides `region`, which has Re ω ≥ 0. Nothing left of `narrowest` is tried. Unless the user `asked` for this very
    /// region, the deformations at which bases converge slowly are left alone.
    pub fn new(method: &(dyn Method + 'static), region: Region, asked: bool, narrowest: f64) -> Self {
        let (mut edges, limit) = (vec![region.re[0]], region.re[1].min(method.highest()));
        edges.extend(method.branch_points(limit).into_iter().filter(|&p| p > region.re[0] && p < region.re[1]));
        if method.is_shallow() && edges.len() > MOST_SHALLOW_STRIPS {
            edges.truncate(1);
        }
        edges.push(region.re[1]);
        let area = (region.re[1] - region.re[0]) * (region.im[1] - region.im[0]).min(region.re[1]);
        let worthwhile = area * if method.is_shallow() { SHALLOW_WORTHWHILE } else { WORTHWHILE[usize::from(!asked)] };
        let divider = Divider { method, asked, narrowest, worthwhile };
        let strips = edges.par_windows(2).map(|strip| divider.cover(Region { re: [strip[0], strip[1]], ..region }));
        strips.reduce(Self::default, Self::followed_by)
    }

    fn followed_by(mut self, other: Self) -> Self {
        self.reached.extend(other.reached);
        self.out_of_reach.extend(other.out_of_reach);
        self
    }
}

impl Divider<'_> {
    fn cover(&self, region: Region) -> Cells {
        let ([low, high], [bottom, top], asked) = (region.re, region.im, self.asked);
        if (low <= 0.0 && high <= self.narrowest) || low >= self.method.highest() {
            return Cells { reached: Vec::new(), out_of_reach: vec![region] };
        }
        let lid = if top > 0.0 { top.max(HEADROOM * low.min(high - low)) } else { top };
        let cell = |deformation, edge: f64| Cell { region: Region { im: [edge, lid], ..region }, deformation };
        let whole = Region { im: [bottom, lid], ..region };
        if let Some(deformation) = (low > 0.0).then(|| self.method.choose(Purpose::Count { asked }, whole)).flatten() {
            return Cells { reached: vec![cell(deformation, bottom)], out_of_reach: Vec::new() };
        }
        let choices = self.method.choices(Purpose::PartialCount { asked }, None);
        let deepest = |re: [f64; 2]| {
            // The last choices mostly reach deepest, and a choice is given up at the first of its floors that is higher.
            choices.iter().rev().filter(|_| re[0] > 0.0).fold(None, |best: Option<(f64, Deformation)>, &own| {
                let serves =
                    |floor: f64| floor < top.min(-LEAST_DEPTH * re[0]) && best.is_none_or(|best| floor <= best.0);
                let edge = self
                    .method
                    .floors(own, re, lid)
                    .try_fold(bottom, |edge, floor| serves(floor).then(|| floor.max(edge)));
                edge.map(|edge| (edge, own)).or(best)
            })
        };
        let edge_at = |re: f64| deepest([re; 2]).map_or(top, |best| best.0);
        let wide = high > WIDEST * low;
        let best = if wide { None } else { deepest(region.re) };
        let edge = best.map_or(top, |best| best.0);
        let middle = if wide { 0.5 * high } else { 0.5 * (low + high) };
        // Where the floor slopes, narrower rectangles reach deeper.
        let gains = |re: f64| 0.5 * (high - low) * (edge - edge_at(re)) > self.worthwhile;
        if wide || [high, low, middle].into_iter().any(gains) {
            let half = |re: [f64; 2]| self.cover(Region { re, ..region });
            let (left, right) = rayon::join(|| half([low, middle]), || half([middle, high]));
            return left.followed_by(right);
        }
        let reached = best.map(|(edge, deformation)| cell(deformation, edge)).into_iter().collect();
        Cells { reached, out_of_reach: vec![Region { im: [bottom, edge], ..region }] }
    }
}
