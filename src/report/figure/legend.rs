//! Legends, placed where they hide no data.

use super::scene::{Frame, Pen, Point, Scene};
use super::text::Text;
use super::{Colour, Series};

const ROW: f64 = 21.0;
const KEY_WIDTH: f64 = 42.0;
const PADDING: f64 = 7.0;

/// A small picture, drawn about the origin, and what it stands for.
pub(super) struct Entry {
    key: Scene,
    label: Text,
}

impl Entry {
    /// `None` if there is no label.
    pub fn new(label: &str, draw: impl FnOnce(&mut Scene)) -> Option<Self> {
        let mut key = Scene::new([0.0; 2]);
        draw(&mut key);
        (!label.is_empty()).then(|| Self { key, label: Text::new(label, 14.0) })
    }

    pub fn of(series: &Series) -> Option<Self> {
        Self::new(&series.label, |key| series.draw_key(key, [0.0; 2])).filter(|_| !series.points.is_empty())
    }

    fn width(&self) -> f64 {
        KEY_WIDTH + self.label.width
    }

    fn draw(self, scene: &mut Scene, [left, top]: Point) {
        scene.paste(&self.key, [left + 18.0, top + ROW / 2.0]);
        scene.text(self.label, [left + KEY_WIDTH, top + ROW / 2.0]);
    }
}

/// Draws the legend at the first spot of `frame` that is `free`, or else under the scene, which then grows.
pub(super) fn draw(scene: &mut Scene, mut entries: Vec<Entry>, frame: Frame, free: impl Fn(Frame) -> bool) {
    let mut seen = std::collections::HashSet::new();
    entries.retain(|entry| seen.insert(entry.label.source.clone()));
    let Some(widest) = entries.iter().map(Entry::width).reduce(f64::max) else { return };
    let size = [widest + 2.0 * PADDING, entries.len() as f64 * ROW + 2.0 * PADDING];
    let inner = frame.grown(-10.0);
    let room = [inner.size()[0] - size[0], inner.size()[1] - size[1]];
    let spots = [[1.0, 0.0], [0.0, 0.0], [1.0, 1.0], [0.0, 1.0], [1.0, 0.5], [0.0, 0.5], [0.5, 0.0], [0.5, 1.0]];
    let mut spots =
        spots.map(|[x, y]| Frame::new([inner.left + x * room[0], inner.top + y * room[1]], size)).into_iter();
    if let Some(spot) = spots.find(|spot| room[0].min(room[1]) >= 0.0 && free(spot.grown(8.0))) {
        scene.polygon(spot.corners(), Some(Colour::WHITE), Some(Pen::solid(Colour::GREY.paled(0.6), 1.0)));
        for (row, entry) in entries.into_iter().enumerate() {
            entry.draw(scene, [spot.left + PADDING, spot.top + PADDING + row as f64 * ROW]);
        }
        return;
    }
    let mut left = frame.left;
    for entry in entries {
        if left > frame.left && left + entry.width() > scene.size[0] - PADDING {
            (left, scene.size[1]) = (frame.left, scene.size[1] + ROW);
        }
        let (at, width) = ([left, scene.size[1]], entry.width());
        entry.draw(scene, at);
        scene.size[0] = scene.size[0].max(left + width + PADDING);
        left += width + 14.0;
    }
    scene.size[1] += ROW + PADDING;
}
