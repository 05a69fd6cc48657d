//! One pair of axes and all that is drawn between them.

use super::axis::{Scale, Tick};
use super::legend::{self, Entry};
use super::scene::{Frame, Pen, Point, Scene};
use super::text::Text;
use super::{Axis, Colour, Heat, Series};

/// The width and height of the area within the axes.
const AREA: Point = [540.0, 370.0];
/// The width and height of the area within the axes of a picture whose axes have one scale.
const SQUARE: Point = [400.0; 2];
const INK: Pen = Pen::solid(Colour::BLACK, 1.1);
/// A line of zero needs no legend. Any other rule is dashed, and the two directions differ.
const ZERO: Pen = Pen::solid(Colour::GREY, 0.7);
const RULES: [Pen; 2] = [
    Pen { colour: Colour::BLACK, width: 1.3, dash: Some([6.0, 5.0]) },
    Pen { colour: Colour::BLACK, width: 1.3, dash: Some([1.5, 4.0]) },
];
/// The height of the strip for marks that have no y.
const STRIP: f64 = 22.0;

/// A pair of axes with their contents. Whatever has a label goes into the legend, once for each label.
#[derive(Debug, Clone)]
pub(crate) struct Panel {
    axes: [Axis; 2],
    size: Point,
    title: String,
    series: Vec<Series>,
    heat: Option<Heat>,
    areas: Vec<Area>,
    /// A label, the axis (0 for x) and the value on it.
    rules: Vec<(String, usize, f64)>,
    /// Polygons under all else, with their labels.
    backdrop: Vec<(String, Vec<Point>, Colour)>,
    /// Marks in a strip of their own along the x axis.
    strip: Vec<Series>,
}

#[derive(Debug, Clone)]
struct Area {
    label: String,
    ranges: [[f64; 2]; 2],
    /// Without a fill the area is hatched.
    fill: Option<Colour>,
}

impl Panel {
    pub(crate) fn new(x: Axis, y: Axis) -> Self {
        Self {
            axes: [x, y],
            size: AREA,
            title: String::new(),
            series: Vec::new(),
            heat: None,
            areas: Vec::new(),
            rules: Vec::new(),
            backdrop: Vec::new(),
            strip: Vec::new(),
        }
    }

    pub(crate) fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    pub(crate) fn square(self) -> Self {
        Self { size: SQUARE, ..self }
    }

    pub(crate) fn series(mut self, series: Series) -> Self {
        let colour = series.colour.unwrap_or(Colour::nth(self.series.len()));
        self.series.push(series.colour(colour));
        self
    }

    /// Several series at once.
    pub(crate) fn all(self, series: impl IntoIterator<Item = Series>) -> Self {
        series.into_iter().fold(self, Self::series)
    }

    /// A heat map under everything else. It sets the ranges of the axes.
    pub(crate) fn heat(self, heat: Heat) -> Self {
        Self { heat: Some(heat), ..self }
    }

    /// A filled rectangle under the series. Its sides may be infinite.
    pub(crate) fn shade(mut self, label: impl Into<String>, x: [f64; 2], y: [f64; 2], colour: Colour) -> Self {
        self.areas.push(Area { label: label.into(), ranges: [x, y], fill: Some(colour) });
        self
    }

    /// A hatched rectangle, as for what is out of reach. Its sides may be infinite.
    pub(crate) fn hatch(mut self, label: impl Into<String>, x: [f64; 2], y: [f64; 2]) -> Self {
        self.areas.push(Area { label: label.into(), ranges: [x, y], fill: None });
        self
    }

    /// A polygon under all else, which does not widen the axes. It is cut to their range.
    pub(crate) fn backdrop(mut self, label: impl Into<String>, corners: Vec<Point>, colour: Colour) -> Self {
        self.backdrop.push((label.into(), corners, colour));
        self
    }

    /// Marks at the x of each point, in a strip under the plot, so that they stand for no value of y.
    pub(crate) fn strip(mut self, marks: Series) -> Self {
        self.strip.extend((!marks.points.is_empty()).then_some(marks));
        self
    }

    /// A fine line across the panel at y = 0.
    pub(crate) fn zero_line(self) -> Self {
        self.horizontal("", 0.0)
    }

    /// A dotted rule across the panel at this y.
    pub(crate) fn horizontal(mut self, label: impl Into<String>, y: f64) -> Self {
        self.rules.push((label.into(), 1, y));
        self
    }

    /// A dashed rule up the panel at this x.
    pub(crate) fn vertical(mut self, label: impl Into<String>, x: f64) -> Self {
        self.rules.push((label.into(), 0, x));
        self
    }

    pub(super) fn has_title(&self) -> bool {
        !self.title.is_empty()
    }

    fn scale(&self, axis: usize) -> Scale {
        if let Some(heat) = &self.heat {
            return self.axes[axis].fit([&heat.x, &heat.y][axis].iter().copied(), 0.0);
        }
        let mut values: Vec<f64> = self.areas.iter().flat_map(|area| area.ranges[axis]).collect();
        values.extend(self.rules.iter().filter(|rule| rule.1 == axis).map(|rule| rule.2));
        values.extend(self.strip.iter().filter(|_| axis == 0).flat_map(|marks| &marks.points).map(|point| point[0]));
        for series in self.series.iter().filter(|series| !series.is_scenery) {
            values.extend(series.points.iter().map(|point| point[axis]));
            let bars = series.points.iter().zip(&series.errors).filter(|_| axis == 1);
            values.extend(bars.flat_map(|([_, y], error)| [y - error, y + error]));
        }
        self.axes[axis].fit(values, 0.05)
    }

    /// The panel as a scene of its own. `titled` leaves room for a title, so that neighbours line up.
    pub(super) fn draw(&self, titled: bool) -> Scene {
        let (scales, area) = ([self.scale(0), self.scale(1)], self.size);
        let ticks = scales.map(|scale| scale.ticks());
        let labels = ticks[1].0.iter().filter_map(|tick| tick.label.as_ref());
        let left = labels.map(|label| Text::new(label, 14.0).width).fold(40.0, f64::max).ceil() + 46.0;
        let frame = Frame::new([left, if titled { 38.0 } else { 14.0 }], area);
        let place =
            |[x, y]: Point| [frame.left + scales[0].share(x) * area[0], frame.bottom - scales[1].share(y) * area[1]];
        let outer = Frame { bottom: frame.bottom + if self.strip.is_empty() { 0.0 } else { STRIP }, ..frame };
        let mut scene = Scene::new([frame.right + 26.0, outer.bottom + 58.0]);

        if let Some(heat) = &self.heat {
            heat.draw(&mut scene, frame, scales);
            scene.size[0] =
                heat.draw_bar(&mut scene, Frame::new([frame.right + 16.0, frame.top], [16.0, area[1]])) + 8.0;
        }
        // Boxes and segments that the legend must not cover.
        let (mut boxes, mut segments) = (Vec::new(), Vec::new());
        let shows = |series: &&Series| {
            let placed: Vec<Point> = series.points.iter().map(|point| place(*point)).collect();
            let near = frame.grown(0.5);
            !series.is_scenery
                || placed.iter().any(|at| near.holds(*at))
                || (series.is_joined() && !near.clip_line(&placed).is_empty())
        };
        let mut entries: Vec<_> = self.series.iter().filter(shows).filter_map(Entry::of).collect();
        for (label, corners, colour) in &self.backdrop {
            let inside = frame.clip_polygon(corners.iter().map(|corner| place(*corner)).collect());
            if inside.len() > 2 {
                // White clears what is under it, with the rim of that.
                let rim = if *colour == Colour::WHITE { 1.4 } else { 0.6 };
                let fill =
                    |scene: &mut Scene, corners| scene.polygon(corners, Some(*colour), Some(Pen::solid(*colour, rim)));
                fill(&mut scene, inside);
                entries.extend(Entry::new(label, |key| fill(key, Frame::new([-14.0, -7.0], [28.0, 14.0]).corners())));
            }
        }
        for area in &self.areas {
            let [[left, bottom], [right, top]] = [0, 1].map(|end| place(area.ranges.map(|range| range[end])));
            let (left, right) = (left.max(frame.left), right.min(frame.right));
            let (top, bottom) = (top.max(frame.top), bottom.min(frame.bottom));
            if left < right && top < bottom {
                let patch = Frame { left, top, right, bottom };
                area.draw(&mut scene, patch);
                boxes.push(patch);
                entries.extend(Entry::new(&area.label, |key| area.draw(key, Frame::new([-14.0, -7.0], [28.0, 14.0]))));
            }
        }
        for (label, axis, value) in &self.rules {
            let [x, y] = place([*value; 2]);
            let [a, b] =
                if *axis == 0 { [[x, frame.bottom], [x, frame.top]] } else { [[frame.left, y], [frame.right, y]] };
            if let Some(rule) = frame.clip(a, b) {
                let pen = if label.is_empty() { ZERO } else { RULES[*axis] };
                scene.line(rule, pen);
                segments.push(rule);
                entries.extend(Entry::new(label, |key| key.line([[-13.0, 0.0], [13.0, 0.0]], pen)));
            }
        }
        self.draw_axes(&mut scene, frame, outer, ticks);
        for marks in &self.strip {
            marks.draw(&mut scene, outer, |point| [place(point)[0], frame.bottom + STRIP / 2.0]);
            entries.extend(Entry::of(marks));
        }
        for series in &self.series {
            series.draw(&mut scene, frame, place);
            segments.extend(series.points.iter().map(|point| [place(*point); 2]));
            let steps = series.points.windows(2).filter(|_| series.is_joined());
            segments.extend(steps.map(|pair| [place(pair[0]), place(pair[1])]));
            let bars = series.points.iter().zip(&series.errors);
            segments.extend(bars.map(|(&[x, y], error)| [place([x, y - error]), place([x, y + error])]));
        }
        legend::draw(&mut scene, entries, frame, |spot| {
            let overlaps =
                |b: &Frame| b.left < spot.right && spot.left < b.right && b.top < spot.bottom && spot.top < b.bottom;
            self.heat.is_none()
                && !boxes.iter().any(overlaps)
                && segments.iter().all(|[a, b]| spot.clip(*a, *b).is_none())
        });
        scene
    }

    /// `outer` is the `frame` with any strip under it.
    fn draw_axes(&self, scene: &mut Scene, frame: Frame, outer: Frame, [across, up]: [(Vec<Tick>, String); 2]) {
        let area = self.size;
        if !self.strip.is_empty() {
            scene.line([[frame.left, frame.bottom], [frame.right, frame.bottom]], INK);
        }
        scene.polygon(outer.corners(), None, Some(INK));
        let length = |tick: &Tick| if tick.label.is_some() { 5.5 } else { 2.8 };
        for tick in &across.0 {
            let x = frame.left + tick.at * area[0];
            scene.line([[x, outer.bottom], [x, outer.bottom + length(tick)]], INK);
            tick.label.iter().for_each(|label| scene.text(Text::new(label, 14.0).centred(), [x, outer.bottom + 18.0]));
        }
        for tick in &up.0 {
            let y = frame.bottom - tick.at * area[1];
            scene.line([[frame.left, y], [frame.left - length(tick), y]], INK);
            tick.label
                .iter()
                .for_each(|label| scene.text(Text::new(label, 14.0).right_aligned(), [frame.left - 9.0, y]));
        }
        // Text that is too long for its side is set smaller.
        let fitted = |text: &str, room: f64| Text::new(text, (16.0 * room / Text::new(text, 16.0).width).min(16.0));
        let middle = [frame.left + area[0] / 2.0, frame.top + area[1] / 2.0];
        scene.text(
            fitted(&(self.axes[0].label.clone() + &across.1), area[0]).centred(),
            [middle[0], outer.bottom + 42.0],
        );
        scene.text(fitted(&(self.axes[1].label.clone() + &up.1), area[1]).upright(), [20.0, middle[1]]);
        scene.text(fitted(&self.title, area[0]).centred(), [middle[0], frame.top - 15.0]);
    }
}

impl Area {
    fn draw(&self, scene: &mut Scene, patch: Frame) {
        if let Some(fill) = self.fill {
            // The rim closes the seam between neighbours.
            return scene.polygon(patch.corners(), Some(fill), Some(Pen::solid(fill, 0.6)));
        }
        // The lines are x + y = a multiple of 9, so that they run on from one patch to the next.
        for sum in ((patch.left + patch.top) / 9.0) as i32..=((patch.right + patch.bottom) / 9.0) as i32 {
            let at = |x: f64| [x, 9.0 * f64::from(sum) - x];
            let line = patch.clip(at(patch.left), at(patch.right));
            line.into_iter().for_each(|line| scene.line(line, Pen::solid(Colour::GREY.paled(0.3), 0.9)));
        }
    }
}
