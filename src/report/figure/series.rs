//! Lines, markers and error bars.

use std::f64::consts::TAU;

use super::Colour;
use super::scene::{Frame, Pen, Point, Scene};

/// Breaks a line.
pub(crate) const GAP: (f64, f64) = (f64::NAN, f64::NAN);

/// The length of an arrowhead, and of the line between two of them.
const ARROW: [f64; 2] = [13.0, 170.0];

/// The sign that marks a point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Marker {
    Circle,
    Square,
    Triangle,
    Diamond,
    Cross,
}

impl Marker {
    /// Shapes in turn, so that series differ in more than colour.
    pub(crate) fn nth(index: usize) -> Self {
        [Self::Circle, Self::Square, Self::Triangle, Self::Diamond][index % 4]
    }
}

/// A set of points. One that is not finite leaves a gap, and an empty label keeps the series out of the legend.
#[derive(Debug, Clone)]
pub(crate) struct Series {
    pub(super) label: String,
    pub(super) points: Vec<Point>,
    pub(super) colour: Option<Colour>,
    /// Half the height of each point's error bar.
    pub(super) errors: Vec<f64>,
    pub(super) is_scenery: bool,
    joined: bool,
    dash: Option<[f64; 2]>,
    marker: Option<Marker>,
    hollow: bool,
    width: f64,
    arrows: bool,
}

impl Series {
    /// Points joined by a line.
    pub(crate) fn line(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let (label, points) = (label.into(), points.into_iter().map(Into::into).collect());
        Self {
            label,
            points,
            colour: None,
            errors: Vec::new(),
            is_scenery: false,
            joined: true,
            dash: None,
            marker: None,
            hollow: false,
            width: 2.2,
            arrows: false,
        }
    }

    /// Points on their own, as circles.
    pub(crate) fn points(label: impl Into<String>, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { joined: false, ..Self::line(label, points).marker(Marker::Circle) }
    }

    /// Without this, the series of a panel take the colours of [`Colour::nth`] in turn.
    pub(crate) fn colour(self, colour: Colour) -> Self {
        Self { colour: Some(colour), ..self }
    }

    pub(crate) fn marker(self, marker: Marker) -> Self {
        Self { marker: Some(marker), ..self }
    }

    /// Leaves the markers white inside.
    pub(crate) fn hollow(self) -> Self {
        Self { hollow: true, ..self }
    }

    pub(crate) fn dashed(self) -> Self {
        Self { dash: Some([6.0, 6.0]), ..self }
    }

    pub(crate) fn dotted(self) -> Self {
        Self { dash: Some([0.1, 4.5]), ..self }
    }

    /// Keeps the series from widening the axes, and out of the legend unless it is in view.
    pub(crate) fn scenery(self) -> Self {
        Self { is_scenery: true, ..self }
    }

    pub(crate) fn width(self, width: f64) -> Self {
        Self { width, ..self }
    }

    /// Adds arrowheads that point along the line.
    pub(crate) fn arrows(self) -> Self {
        Self { arrows: true, ..self }
    }

    /// Adds a bar from y − error to y + error at each point.
    pub(crate) fn errors(self, errors: impl IntoIterator<Item = f64>) -> Self {
        Self { errors: errors.into_iter().collect(), ..self }
    }

    /// Draws the series in `frame`. `place` takes a point of the data to the page.
    pub(super) fn draw(&self, scene: &mut Scene, frame: Frame, place: impl Fn(Point) -> Point) {
        let placed: Vec<Point> = self.points.iter().map(|point| place(*point)).collect();
        if self.joined {
            for run in frame.grown(0.01).clip_line(&placed) {
                let heads = if self.arrows { arrowheads(&run) } else { Vec::new() };
                scene.line(run, self.pen());
                heads.into_iter().for_each(|head| scene.polygon(head.into(), Some(self.pen().colour), None));
            }
        }
        let thin = Pen::solid(self.pen().colour, 1.3);
        for (&[x, y], error) in self.points.iter().zip(&self.errors).filter(|(_, error)| error.is_finite()) {
            let ([across, top], [_, bottom]) = (place([x, y + error]), place([x, y - error]));
            // On a log axis a bar may reach below 0.
            let ends = [[across, top], [across, bottom.min(frame.bottom + 1.0)]];
            if let Some(bar) = frame.clip(ends[0], ends[1]).filter(|bar| bar[1][1] - bar[0][1] > 4.0) {
                scene.line(bar, thin);
                for [x, y] in ends.into_iter().filter(|end| frame.holds(*end)) {
                    scene.line([[x - 4.0, y], [x + 4.0, y]], thin);
                }
            }
        }
        let radius = if self.joined { 4.4 } else { 5.8 };
        placed.into_iter().filter(|at| frame.grown(0.5).holds(*at)).for_each(|at| self.mark(scene, at, radius));
    }

    /// Draws the series' entry in a legend, about `[x, y]`.
    pub(super) fn draw_key(&self, scene: &mut Scene, [x, y]: Point) {
        if self.joined {
            scene.line([[x - 15.0, y], [x + 15.0, y]], self.pen());
        }
        self.mark(scene, [x, y], 5.0);
    }

    pub(super) fn is_joined(&self) -> bool {
        self.joined
    }

    fn pen(&self) -> Pen {
        Pen { colour: self.colour.unwrap_or(Colour::BLACK), width: self.width, dash: self.dash }
    }

    /// A contrasting rim keeps a marker visible on a heat map.
    fn mark(&self, scene: &mut Scene, [x, y]: Point, radius: f64) {
        let colour = self.pen().colour;
        let rim = if colour == Colour::WHITE { Colour::BLACK } else { Colour::WHITE };
        let corners = |sides: u8, turn: f64, stretch: f64| -> Vec<Point> {
            let angles = (0..sides).map(|i| TAU * (f64::from(i) + turn) / f64::from(sides));
            angles.map(|angle| [x + stretch * radius * angle.sin(), y - stretch * radius * angle.cos()]).collect()
        };
        let outline = match self.marker {
            None => return,
            Some(Marker::Circle) => corners(20, 0.0, 1.0),
            Some(Marker::Square) => corners(4, 0.5, 1.25),
            Some(Marker::Triangle) => corners(3, 0.0, 1.35),
            Some(Marker::Diamond) => corners(4, 0.0, 1.25),
            Some(Marker::Cross) => {
                let tips = corners(4, 0.5, 1.1);
                for pen in [Pen::solid(rim, 3.8), Pen::solid(colour, 2.0)] {
                    scene.line([tips[0], tips[2]], pen);
                    scene.line([tips[1], tips[3]], pen);
                }
                return;
            }
        };
        let (fill, pen) = if self.hollow { (rim, Pen::solid(colour, 1.7)) } else { (colour, Pen::solid(rim, 1.0)) };
        scene.polygon(outline, Some(fill), Some(pen));
    }
}

/// Triangles at even steps along a line, each with its tip first.
pub(super) fn arrowheads(line: &[Point]) -> Vec<[Point; 3]> {
    let mut lengths = vec![0.0];
    for pair in line.windows(2) {
        lengths.push(lengths[lengths.len() - 1] + (pair[1][0] - pair[0][0]).hypot(pair[1][1] - pair[0][1]));
    }
    let total = lengths[lengths.len() - 1];
    let at = |length: f64| {
        let i = lengths.partition_point(|&along| along <= length);
        let share = (length - lengths[i - 1]) / (lengths[i] - lengths[i - 1]);
        [0, 1].map(|axis| line[i - 1][axis] * (1.0 - share) + line[i][axis] * share)
    };
    let count = if total > 3.0 * ARROW[0] { (total / ARROW[1]).ceil() } else { 0.0 };
    let head = |k: u32| {
        let [tail, tip] = [-0.5, 0.5].map(|side| at(total * (f64::from(k) + 0.5) / count + side * ARROW[0]));
        let across = [0.4 * (tip[1] - tail[1]), 0.4 * (tail[0] - tip[0])];
        [tip, [tail[0] + across[0], tail[1] + across[1]], [tail[0] - across[0], tail[1] - across[1]]]
    };
    (0..count as u32).map(head).collect()
}
