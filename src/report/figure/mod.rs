//! Declarative figures, drawn to PNG and SVG with a font that the program carries.
//!
//! A [`Figure`] holds [`Panel`]s, and a panel holds [`Series`], a [`Heat`] map, shaded areas and rules:
//!
//! ```text
//! let panel = Panel::new(Axis::linear("t"), Axis::log("|S(t)|"))
//!     .series(Series::line("response", points))
//!     .series(Series::line("mode", predicted).dashed());
//! Figure::new("Landau damping", [panel]).files("overlap")?   // overlap.png and overlap.svg
//! ```
//!
//! Text may hold Greek and common mathematical signs, and `_{…}` and `^{…}` for subscripts and superscripts.

mod axis;
mod colour;
mod heat;
mod legend;
mod panel;
mod raster;
mod scene;
mod series;
mod svg;
#[cfg(test)]
mod tests;
mod text;
mod trend;

pub(crate) use axis::Axis;
pub(crate) use colour::{Colour, Palette};
pub(crate) use heat::Heat;
pub(crate) use panel::Panel;
pub(crate) use series::{GAP, Marker, Series};
pub(crate) use trend::is_power_law;

use super::files::File;
use crate::Result;
use scene::Scene;
use text::Text;

/// One or more panels under a title.
#[derive(Debug, Clone)]
pub(crate) struct Figure {
    title: String,
    panels: Vec<Panel>,
    columns: usize,
}

impl Figure {
    /// Panels side by side, in rows of two if there are four, and of three at most. The title may be empty.
    /// Its lines after the first are set smaller.
    pub(crate) fn new(title: impl Into<String>, panels: impl IntoIterator<Item = Panel>) -> Self {
        let panels: Vec<_> = panels.into_iter().collect();
        let columns = if panels.len() == 4 { 2 } else { panels.len().clamp(1, 3) };
        Self { title: title.into(), panels, columns }
    }

    /// The figure as `stem.png` and `stem.svg`.
    pub(crate) fn files(&self, stem: &str) -> Result<Vec<File>> {
        let scene = self.scene();
        Ok(vec![
            File { name: format!("{stem}.png"), bytes: raster::png(&scene)? },
            File { name: format!("{stem}.svg"), bytes: svg::document(&scene, &self.title)?.into_bytes() },
        ])
    }

    fn scene(&self) -> Scene {
        let titled = self.panels.iter().any(Panel::has_title);
        let cells: Vec<Scene> = self.panels.iter().map(|panel| panel.draw(titled)).collect();
        let width = |column: usize| cells.iter().skip(column).step_by(self.columns).fold(0.0, |w, c| c.size[0].max(w));
        let widths: Vec<f64> = (0..self.columns).map(width).collect();
        let mut scene = Scene::new([widths.iter().sum::<f64>().max(100.0), 4.0]);
        let (title, details) = self.title.split_once('\n').unwrap_or((&self.title, ""));
        for (part, size) in [(title, 18.0), (details, 15.0)] {
            for line in text::wrapped(part, size, scene.size[0] - 30.0) {
                scene.text(Text::new(&line, size).centred(), [scene.size[0] / 2.0, scene.size[1] + size]);
                scene.size[1] += size + 8.0;
            }
        }
        for row in cells.chunks(self.columns) {
            let mut left = 0.0;
            for (cell, width) in row.iter().zip(&widths) {
                scene.paste(cell, [left, scene.size[1]]);
                left += width;
            }
            scene.size[1] += row.iter().fold(0.0, |height, cell| cell.size[1].max(height));
        }
        scene
    }
}
