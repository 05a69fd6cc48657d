//! Writes a scene as a self-contained SVG.

use std::collections::BTreeSet;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use tiny_skia::{Path, PathSegment, Transform};

use super::scene::{Pen, Point, Scene, Shape};
use super::{Colour, raster, text};
use crate::Result;

pub(super) fn document(scene: &Scene, title: &str) -> Result<String> {
    let mut glyphs = BTreeSet::new();
    let mut body = String::new();
    for (origin, shape) in &scene.shapes {
        let [x, y] = *origin;
        body += &match shape {
            Shape::Line(points, pen) => {
                format!(r#"<polyline points="{}" fill="none"{}/>"#, list(points, *origin), stroke(pen))
            }
            Shape::Polygon(points, fill, pen) => {
                let (fill, pen) = (fill.map_or("none".into(), hex), pen.as_ref().map(stroke).unwrap_or_default());
                format!(r#"<polygon points="{}" fill="{fill}"{pen}/>"#, list(points, *origin))
            }
            Shape::Text(line) => {
                glyphs.extend(line.glyphs.iter().map(|(glyph, _)| *glyph));
                let uses: String = line.glyphs.iter().map(|(glyph, place)| glyph_use(*glyph, place)).collect();
                format!(r#"<g aria-label="{}" transform="translate({x:.2} {y:.2})">{uses}</g>"#, escaped(&line.source))
            }
            Shape::Image(image, [width, height]) => format!(
                r#"<image x="{x:.2}" y="{y:.2}" width="{width:.2}" height="{height:.2}" preserveAspectRatio="none" xlink:href="data:image/png;base64,{}"/>"#,
                STANDARD.encode(raster::encode(image)?)
            ),
        };
        body.push('\n');
    }
    let define = |glyph: &u16| {
        format!("<path id=\"g{glyph}\" d=\"{}\"/>\n", text::outline(*glyph).as_ref().map(trace).unwrap_or_default())
    };
    let [width, height] = scene.size.map(f64::ceil);
    Ok(format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" width="{width}" height="{height}" viewBox="0 0 {width} {height}" fill="{}" stroke-linecap="round" stroke-linejoin="round">
<title>{}</title>
<defs>
{}</defs>
<rect width="{width}" height="{height}" fill="white"/>
{body}</svg>
"#,
        hex(Colour::BLACK),
        escaped(title),
        glyphs.iter().map(define).collect::<String>()
    ))
}

fn glyph_use(glyph: u16, place: &Transform) -> String {
    let Transform { sx, ky, kx, sy, tx, ty } = place;
    format!(r##"<use xlink:href="#g{glyph}" transform="matrix({sx:.5} {ky:.5} {kx:.5} {sy:.5} {tx:.2} {ty:.2})"/>"##)
}

fn trace(outline: &Path) -> String {
    let step = |segment| match segment {
        PathSegment::MoveTo(p) => format!("M{} {}", p.x, p.y),
        PathSegment::LineTo(p) => format!("L{} {}", p.x, p.y),
        PathSegment::QuadTo(a, p) => format!("Q{} {} {} {}", a.x, a.y, p.x, p.y),
        PathSegment::CubicTo(a, b, p) => format!("C{} {} {} {} {} {}", a.x, a.y, b.x, b.y, p.x, p.y),
        PathSegment::Close => "Z".into(),
    };
    outline.segments().map(step).collect()
}

fn list(points: &[Point], origin: Point) -> String {
    points.iter().map(|[x, y]| format!("{:.2},{:.2}", x + origin[0], y + origin[1])).collect::<Vec<_>>().join(" ")
}

fn hex(Colour([red, green, blue]): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn stroke(pen: &Pen) -> String {
    let dash = pen.dash.map(|[dash, gap]| format!(r#" stroke-dasharray="{dash} {gap}""#)).unwrap_or_default();
    format!(r#" stroke="{}" stroke-width="{}"{dash}"#, hex(pen.colour), pen.width)
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
