//! Paints a scene into a PNG.

use tiny_skia::{
    FillRule, IntSize, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, PixmapPaint, Stroke, StrokeDash, Transform,
};

use super::scene::{Image, Pen, Point, Scene, Shape};
use super::{Colour, text};
use crate::{Error, Result};

/// Pixels to a unit of the page.
pub(super) const DENSITY: f64 = 2.0;

pub(super) fn png(scene: &Scene) -> Result<Vec<u8>> {
    let [width, height] = scene.size.map(|length| (length * DENSITY).ceil() as usize);
    let mut canvas = Pixmap::new(width as u32, height as u32).ok_or_else(|| failed("it is too large"))?;
    canvas.fill(tiny_skia::Color::WHITE);
    for ([x, y], shape) in &scene.shapes {
        let origin = Transform::from_translate(*x as f32, *y as f32).post_scale(DENSITY as f32, DENSITY as f32);
        paint_shape(&mut canvas, shape, origin);
    }
    let rgb = canvas.data().chunks_exact(4).flat_map(|pixel| [pixel[0], pixel[1], pixel[2]]).collect();
    encode(&Image { width, height, rgb })
}

pub(super) fn encode(image: &Image) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, image.width as u32, image.height as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header().map_err(failed)?;
    writer.write_image_data(&image.rgb).and_then(|()| writer.finish()).map_err(failed)?;
    Ok(bytes)
}

fn failed(cause: impl std::fmt::Display) -> Error {
    Error::Output(format!("cannot draw a figure: {cause}"))
}

/// Gives `None` for a shape with no extent, which leaves no mark.
fn paint_shape(canvas: &mut Pixmap, shape: &Shape, origin: Transform) -> Option<()> {
    match shape {
        Shape::Line(points, pen) => stroke(canvas, &path(points, false)?, pen, origin),
        Shape::Polygon(points, fill, pen) => {
            let path = path(points, true)?;
            if let Some(fill) = fill {
                canvas.fill_path(&path, &paint(*fill), FillRule::Winding, origin, None);
            }
            stroke(canvas, &path, pen.as_ref()?, origin);
        }
        Shape::Text(line) => {
            for (outline, place) in
                line.glyphs.iter().filter_map(|(glyph, place)| Some((text::outline(*glyph)?, place)))
            {
                canvas.fill_path(&outline, &paint(Colour::BLACK), FillRule::Winding, place.post_concat(origin), None);
            }
        }
        Shape::Image(image, [width, height]) => {
            let rgba = image.rgb.chunks_exact(3).flat_map(|pixel| [pixel[0], pixel[1], pixel[2], 255]).collect();
            let pixels = Pixmap::from_vec(rgba, IntSize::from_wh(image.width as u32, image.height as u32)?)?;
            let place = origin.pre_scale(*width as f32 / image.width as f32, *height as f32 / image.height as f32);
            canvas.draw_pixmap(0, 0, pixels.as_ref(), &PixmapPaint::default(), place, None);
        }
    }
    Some(())
}

fn path(points: &[Point], closed: bool) -> Option<Path> {
    let ([x, y], rest) = points.split_first()?;
    let mut builder = PathBuilder::new();
    builder.move_to(*x as f32, *y as f32);
    rest.iter().for_each(|[x, y]| builder.line_to(*x as f32, *y as f32));
    if closed {
        builder.close();
    }
    builder.finish()
}

fn paint(Colour([red, green, blue]): Colour) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

fn stroke(canvas: &mut Pixmap, path: &Path, pen: &Pen, origin: Transform) {
    let dash = pen.dash.and_then(|dash| StrokeDash::new(dash.map(|length| length as f32).into(), 0.0));
    let stroke = Stroke {
        width: pen.width as f32,
        line_cap: LineCap::Round,
        line_join: LineJoin::Round,
        dash,
        ..Stroke::default()
    };
    canvas.stroke_path(path, &paint(pen.colour), &stroke, origin, None);
}
