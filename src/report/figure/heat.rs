//! Heat maps and phase portraits, with their colour bars.

use std::f64::consts::{LOG10_2, PI};

use super::axis::{Axis, Scale, Tick};
use super::raster::DENSITY;
use super::scene::{Frame, Image, Pen, Scene};
use super::text::Text;
use super::{Colour, Palette};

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
}

/// The grid line before a coordinate, and the share of the way to the next.
type Cell = (usize, f64);

impl Heat {
    /// `label` names the colour bar.
    pub(crate) fn new(label: impl Into<String>, palette: Palette, x: &[f64], y: &[f64], values: Vec<Vec<f64>>) -> Self {
        let largest = values.iter().flatten().filter(|v| v.is_finite()).fold(0.0, |most, v| v.abs().max(most));
        let limit = if palette == Palette::Cyclic { PI } else { largest };
        Self { x: x.into(), y: y.into(), values, relief: None, palette, label: label.into(), limit }
    }

    /// Shades a phase portrait with one band for each doubling of the modulus, given its log₁₀ on the same grid.
    pub(crate) fn relief(self, log10_abs: Vec<Vec<f64>>) -> Self {
        Self { relief: Some(log10_abs), ..self }
    }

    fn bar_scale(&self) -> Scale {
        Axis::linear("").fit([-self.limit, self.limit], 0.0)
    }

    pub(super) fn draw(&self, scene: &mut Scene, frame: Frame, [x, y]: [Scale; 2]) {
        let [width, height] = frame.size().map(|length| (length * DENSITY) as usize);
        let cells = |grid: &[f64], scale: Scale, count: usize| -> Vec<Option<Cell>> {
            (0..count).map(|i| locate(grid, scale.value((i as f64 + 0.5) / count as f64))).collect()
        };
        let (columns, rows, bar) = (cells(&self.x, x, width), cells(&self.y, y, height), self.bar_scale());
        let mut rgb = Vec::with_capacity(3 * width * height);
        for row in rows.iter().rev() {
            for cell in columns.iter().map(|column| row.zip(*column)) {
                let colour = cell.map_or(Colour::WHITE, |cell| self.colour(cell, bar).unwrap_or(Colour::FAINT));
                rgb.extend(colour.0);
            }
        }
        scene.image(Image { width, height, rgb }, frame);
    }

    fn colour(&self, ((i, down), (j, across)): (Cell, Cell), bar: Scale) -> Option<Colour> {
        let blend = |values: &[Vec<f64>], cyclic: bool| {
            let at =
                |di: usize, dj: usize| values.get(i + di).and_then(|row| row.get(j + dj)).copied().unwrap_or(f64::NAN);
            let nearest = at(down.round() as usize, across.round() as usize);
            // A phase is blended the short way round, and a missing neighbour is left out.
            let step = |di, dj| match at(di, dj) - nearest {
                step if !step.is_finite() => 0.0,
                step if cyclic => wrapped(step),
                step => step,
            };
            let along = |di| step(di, 0) * (1.0 - across) + step(di, 1) * across;
            Some(nearest + along(0) * (1.0 - down) + along(1) * down).filter(|value| value.is_finite())
        };
        let colour = self.palette.at(bar.share(blend(&self.values, self.palette == Palette::Cyclic)?));
        let band =
            self.relief.as_ref().and_then(|relief| blend(relief, false)).map(|log| (log / LOG10_2).rem_euclid(1.0));
        Some(band.map_or(colour, |band| colour.mixed(Colour::BLACK, 0.16 * (1.0 - band))))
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
