//! A drawing as a list of shapes, from which both PNG and SVG are made. The y axis points down.

use super::Colour;
use super::text::Text;

pub(super) type Point = [f64; 2];

/// A rectangle of the page.
#[derive(Debug, Clone, Copy)]
pub(super) struct Frame {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Frame {
    pub fn new([left, top]: Point, [width, height]: Point) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    pub fn size(&self) -> Point {
        [self.right - self.left, self.bottom - self.top]
    }

    pub fn corners(&self) -> Vec<Point> {
        vec![[self.left, self.top], [self.right, self.top], [self.right, self.bottom], [self.left, self.bottom]]
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self {
            left: self.left - margin,
            top: self.top - margin,
            right: self.right + margin,
            bottom: self.bottom + margin,
        }
    }

    pub fn holds(&self, [x, y]: Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    /// The part of the segment from `a` to `b` that lies inside, by the method of Liang & Barsky.
    pub fn clip(&self, a: Point, b: Point) -> Option<[Point; 2]> {
        if !a.iter().chain(&b).all(|x| x.is_finite()) {
            return None;
        }
        let (mut enter, mut leave) = (0f64, 1f64);
        for (i, low, high) in [(0, self.left, self.right), (1, self.top, self.bottom)] {
            let step = b[i] - a[i];
            if step != 0.0 {
                let (s, t) = ((low - a[i]) / step, (high - a[i]) / step);
                (enter, leave) = (enter.max(s.min(t)), leave.min(s.max(t)));
            } else if !(low..=high).contains(&a[i]) {
                return None;
            }
        }
        let at = |t: f64| [0, 1].map(|i| a[i] * (1.0 - t) + b[i] * t);
        (enter <= leave).then(|| [at(enter), at(leave)])
    }

    /// The part of a polygon that lies inside, by the method of Sutherland & Hodgman. None of it if a corner is not finite.
    pub fn clip_polygon(&self, corners: Vec<Point>) -> Vec<Point> {
        if !corners.iter().flatten().all(|x| x.is_finite()) {
            return Vec::new();
        }
        let sides = [(0, self.left, 1.0), (0, self.right, -1.0), (1, self.top, 1.0), (1, self.bottom, -1.0)];
        sides.into_iter().fold(corners, |corners, (axis, edge, inwards)| {
            let mut kept = Vec::new();
            for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
                let [from, to] = [a, b].map(|point| inwards * (point[axis] - edge));
                kept.extend((from >= 0.0).then_some(*a));
                if (from >= 0.0) != (to >= 0.0) {
                    kept.push([0, 1].map(|i| a[i] + (b[i] - a[i]) * from / (from - to)));
                }
            }
            kept
        })
    }

    /// The unbroken stretches of a line that lie inside. Points closer than the eye can see are merged.
    pub fn clip_line(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let near = |a: Point, b: Point| (a[0] - b[0]).hypot(a[1] - b[1]) < 0.3;
        let mut runs: Vec<Vec<Point>> = Vec::new();
        for [a, b] in points.windows(2).filter_map(|pair| self.clip(pair[0], pair[1])) {
            match runs.last_mut() {
                Some(run) if near(run[run.len() - 1], a) => run.extend((!near(run[run.len() - 1], b)).then_some(b)),
                _ => runs.push(vec![a, b]),
            }
        }
        runs
    }
}

/// How a line is drawn. `dash` is the length of a dash and of a gap.
#[derive(Debug, Clone, Copy)]
pub(super) struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dash: Option<[f64; 2]>,
}

impl Pen {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: None }
    }
}

/// Red, green and blue bytes, row by row from the top.
#[derive(Debug, Clone)]
pub(super) struct Image {
    pub width: usize,
    pub height: usize,
    pub rgb: Vec<u8>,
}

/// A shape, relative to its own origin.
#[derive(Debug, Clone)]
pub(super) enum Shape {
    Line(Vec<Point>, Pen),
    Polygon(Vec<Point>, Option<Colour>, Option<Pen>),
    Text(Text),
    /// An image stretched to this width and height.
    Image(Image, Point),
}

/// Shapes with their origins, in the order in which they are painted.
#[derive(Debug, Clone)]
pub(super) struct Scene {
    pub size: Point,
    pub shapes: Vec<(Point, Shape)>,
}

impl Scene {
    pub fn new(size: Point) -> Self {
        Self { size, shapes: Vec::new() }
    }

    pub fn line(&mut self, points: impl Into<Vec<Point>>, pen: Pen) {
        self.shapes.push(([0.0; 2], Shape::Line(points.into(), pen)));
    }

    pub fn polygon(&mut self, points: Vec<Point>, fill: Option<Colour>, pen: Option<Pen>) {
        self.shapes.push(([0.0; 2], Shape::Polygon(points, fill, pen)));
    }

    pub fn text(&mut self, text: Text, at: Point) {
        self.shapes.push((at, Shape::Text(text)));
    }

    pub fn image(&mut self, image: Image, frame: Frame) {
        self.shapes.push(([frame.left, frame.top], Shape::Image(image, frame.size())));
    }

    pub fn paste(&mut self, other: &Scene, [x, y]: Point) {
        self.shapes.extend(other.shapes.iter().map(|(at, shape)| ([at[0] + x, at[1] + y], shape.clone())));
    }
}
