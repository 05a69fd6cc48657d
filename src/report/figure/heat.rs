//! Heat maps and phase portraits, with their colour bars.

use std::f64::consts::{LOG10_2, PI};

use super::axis::{Axis, Scale, Tick};
use super::raster::DENSITY;
use super::scene::{Frame, Image, Pen, Scene};
use super::text::Text;
use super::{Colour, Palette};

// These were set by eye on the bundled examples.
/// Colours are linear unless the median value is under this share of the largest.
const MOSTLY_BLANK: f64 = 0.04;
/// They then turn logarithmic at the median, but not below this share, where there is mostly noise.
const LOWEST_KNEE: f64 = 2e-3;
/// The steps between contours from one end of the bar to the other. It is odd, so that none follows the noise about 0.
const CONTOURS: f64 = 19.0;
/// The darkness of a contour, and its half-width in pixels.
const CONTOUR_INK: [f64; 2] = [0.35, 1.1];

/// Values on a grid, indexed `[y][x]`. The grid lines increase, evenly or not. What is not finite is left grey.
#[derive(Debug, Clone)]
pub(crate) struct Heat {
    pub(super) x: Vec<f64>,
    pub(super) y: Vec<f64>,
    values: Vec<Vec<f64>>,
    relief: Option<Vec<Vec<f64>>>,
    palette: Palette,
    label: String,
    /// The bar runs from −`limit` to `limit`.
    limit: f64,
    /// The value beyond which the bar is logarithmic.
    knee: Option<f64>,
    has_contours: bool,
}

/// The grid line before a coordinate, and the share of the way to the next.
type Cell = (usize, f64);

impl Heat {
    /// `label` names the colour bar.
    pub(crate) fn new(label: impl Into<String>, palette: Palette, x: &[f64], y: &[f64], values: Vec<Vec<f64>>) -> Self {
        let largest = values.iter().flatten().filter(|v| v.is_finite()).fold(0.0, |most, v| v.abs().max(most));
        let limit = if palette == Palette::Cyclic { PI } else { largest };
        Self {
            x: x.into(),
            y: y.into(),
            values,
            relief: None,
            palette,
            label: label.into(),
            limit,
            knee: None,
            has_contours: false,
        }
    }

    /// Shades a phase portrait with one band for each doubling of the modulus, given its log₁₀ on the same grid.
    pub(crate) fn relief(self, log10_abs: Vec<Vec<f64>>) -> Self {
        Self { relief: Some(log10_abs), ..self }
    }

    /// Makes the colours logarithmic in each sign, if linear ones would leave most of the map blank.
    pub(crate) fn revealing(self) -> Self {
        let mut sizes: Vec<f64> = self.values.iter().flatten().map(|v| v.abs()).filter(|v| v.is_normal()).collect();
        sizes.sort_by(f64::total_cmp);
        let median = sizes.get(sizes.len() / 2).filter(|&&median| median < MOSTLY_BLANK * self.limit);
        Self { knee: median.map(|median| median.max(LOWEST_KNEE * self.limit)), ..self }
    }

    /// Adds fine lines at even steps of the colour bar.
    pub(crate) fn contours(self) -> Self {
        Self { has_contours: true, ..self }
    }

    pub(super) fn bar_scale(&self) -> Scale {
        Axis::signed_log("", self.knee).fit([-self.limit, self.limit], 0.0)
    }

    pub(super) fn draw(&self, scene: &mut Scene, frame: Frame, [x, y]: [Scale; 2]) {
        let [width, height] = frame.size().map(|length| (length * DENSITY) as usize);
        let cells = |grid: &[f64], scale: Scale, count: usize| -> Vec<Option<Cell>> {
            (0..count).map(|i| locate(grid, scale.value((i as f64 + 0.5) / count as f64))).collect()
        };
        let (columns, rows, bar) = (cells(&self.x, x, width), cells(&self.y, y, height), self.bar_scale());
        let cell = |i: usize, j: usize| rows[i].zip(columns[j]);
        let share = |cell| Some(bar.share(blend(&self.values, cell, self.palette == Palette::Cyclic)?));
        let shares: Vec<Vec<f64>> =
            (0..height).map(|i| (0..width).map(|j| cell(i, j).and_then(share).unwrap_or(f64::NAN)).collect()).collect();
        let mut rgb = Vec::with_capacity(3 * width * height);
        for (i, j) in (0..height).rev().flat_map(|i| (0..width).map(move |j| (i, j))) {
            let colour = match cell(i, j) {
                None => Colour::WHITE,
                Some(_) if shares[i][j].is_nan() => Colour::FAINT,
                Some(cell) => {
                    let log = self.relief.as_ref().and_then(|relief| blend(relief, cell, false));
                    let band = log.map_or(0.0, |log| 0.16 * (1.0 - (log / LOG10_2).rem_euclid(1.0)));
                    let line = if self.has_contours { contour(&shares, i, j) } else { 0.0 };
                    self.palette.at(shares[i][j]).mixed(Colour::BLACK, band + line)
                }
            };
            rgb.extend(colour.0);
        }
        scene.image(Image { width, height, rgb }, frame);
    }

    /// Draws the colour bar in `frame`, and returns the right edge of its label.
    pub(super) fn draw_bar(&self, scene: &mut Scene, frame: Frame) -> f64 {
        let rgb = (0..256).rev().flat_map(|i| self.palette.at(f64::from(i) / 255.0).0).collect();
        scene.image(Image { width: 1, height: 256, rgb }, frame);
        let pen = Pen::solid(Colour::BLACK, 1.0);
        scene.polygon(frame.corners(), None, Some(pen));
        let (ticks, factor) = match self.palette {
            Palette::Cyclic => {
                let labels = (0..).zip(["−π", "−π/2", "0", "π/2", "π"]);
                (
                    labels.map(|(i, label)| Tick { at: f64::from(i) / 4.0, label: Some(label.into()) }).collect(),
                    String::new(),
                )
            }
            Palette::Diverging => self.bar_scale().ticks(),
        };
        let mut right = frame.right;
        for (at, label) in ticks.into_iter().filter_map(|tick| Some((tick.at, Text::new(&tick.label?, 14.0)))) {
            let y = frame.bottom - at * frame.size()[1];
            scene.line([[frame.right, y], [frame.right + 4.0, y]], pen);
            right = right.max(frame.right + 8.0 + label.width);
            scene.text(label, [frame.right + 8.0, y]);
        }
        let label = Text::new(&format!("{}{factor}", self.label), 16.0).upright();
        scene.text(label, [right + 14.0, (frame.top + frame.bottom) / 2.0]);
        right + 24.0
    }
}

/// The value within a cell. A phase is blended the short way round, and a missing neighbour is left out.
fn blend(values: &[Vec<f64>], ((i, down), (j, across)): (Cell, Cell), cyclic: bool) -> Option<f64> {
    let at = |di: usize, dj: usize| values.get(i + di).and_then(|row| row.get(j + dj)).copied().unwrap_or(f64::NAN);
    let nearest = at(down.round() as usize, across.round() as usize);
    let step = |di, dj| match at(di, dj) - nearest {
        step if !step.is_finite() => 0.0,
        step if cyclic => wrapped(step),
        step => step,
    };
    let along = |di| step(di, 0) * (1.0 - across) + step(di, 1) * across;
    Some(nearest + along(0) * (1.0 - down) + along(1) * down).filter(|value| value.is_finite())
}

/// The darkness of a pixel, from its distance to the nearest contour.
fn contour(shares: &[Vec<f64>], i: usize, j: usize) -> f64 {
    let at = |i: usize, j: usize| CONTOURS * shares[i.min(shares.len() - 1)][j.min(shares[0].len() - 1)];
    let slope = 0.5 * (at(i + 1, j) - at(i.saturating_sub(1), j)).hypot(at(i, j + 1) - at(i, j.saturating_sub(1)));
    let distance = (at(i, j) - at(i, j).round().clamp(1.0, CONTOURS - 1.0)).abs() / slope;
    if distance < CONTOUR_INK[1] { CONTOUR_INK[0] * (1.0 - distance / CONTOUR_INK[1]) } else { 0.0 }
}

fn wrapped(phase: f64) -> f64 {
    (phase + PI).rem_euclid(2.0 * PI) - PI
}

fn locate(grid: &[f64], value: f64) -> Option<Cell> {
    if let [_] = grid {
        return Some((0, 0.0));
    }
    let before = grid.partition_point(|line| *line <= value).checked_sub(1)?;
    Some((before, (value - grid[before]) / (grid.get(before + 1)? - grid[before])))
}
