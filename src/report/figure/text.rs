//! Text set in a subset of DejaVu Sans (see `font-licence.txt`) and drawn as outlines, so it looks the same anywhere.

use tiny_skia::{Path, PathBuilder, Transform};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

use crate::numerics::memo::Memo;

fn face() -> &'static Face<'static> {
    static FONT: Memo<Face<'static>> = Memo::new();
    FONT.get_or_init(|| Face::parse(include_bytes!("font.ttf"), 0).expect("the bundled font is valid"))
}

/// One line of text. Its origin is halfway up a capital letter, at its left end unless it is aligned otherwise.
#[derive(Debug, Clone)]
pub(super) struct Text {
    pub source: String,
    /// Each glyph, with the map from the font's units to the page.
    pub glyphs: Vec<(u16, Transform)>,
    pub width: f64,
}

impl Text {
    /// Sets `source` at `size` units to the em. `_{…}` and `^{…}` are a subscript and a superscript.
    pub fn new(source: &str, size: f64) -> Self {
        let (mut glyphs, mut x) = (Vec::new(), 0.0);
        let mut raised: Option<f64> = None;
        let mut characters = source.chars().peekable();
        while let Some(character) = characters.next() {
            if matches!(character, '_' | '^') && characters.next_if_eq(&'{').is_some() {
                raised = Some(if character == '^' { 0.4 } else { -0.2 });
            } else if character == '}' && raised.is_some() {
                raised = None;
            } else {
                let glyph = face().glyph_index(character).unwrap_or(GlyphId(0));
                let scale = size * raised.map_or(1.0, |_| 0.72) / f64::from(face().units_per_em());
                let y = size * (0.36 - raised.unwrap_or(0.0));
                glyphs.push((glyph.0, Transform::from_row(scale as f32, 0.0, 0.0, -scale as f32, x as f32, y as f32)));
                x += scale * f64::from(face().glyph_hor_advance(glyph).unwrap_or(0));
            }
        }
        Self { source: source.into(), glyphs, width: x }
    }

    fn moved(mut self, by: Transform) -> Self {
        self.glyphs.iter_mut().for_each(|(_, place)| *place = place.post_concat(by));
        self
    }

    pub fn centred(self) -> Self {
        let shift = Transform::from_translate(-self.width as f32 / 2.0, 0.0);
        self.moved(shift)
    }

    pub fn right_aligned(self) -> Self {
        let shift = Transform::from_translate(-self.width as f32, 0.0);
        self.moved(shift)
    }

    /// Centred, and reading upwards.
    pub fn upright(self) -> Self {
        self.centred().moved(Transform::from_row(0.0, -1.0, 1.0, 0.0, 0.0, 0.0))
    }
}

/// `source` broken at spaces and newlines into lines no wider than `width`.
pub(super) fn wrapped(source: &str, size: f64, width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for (index, word) in source.lines().flat_map(|line| line.split_ascii_whitespace().enumerate()) {
        match lines.last_mut() {
            Some(line) if index > 0 && Text::new(&format!("{line} {word}"), size).width <= width => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.into()),
        }
    }
    lines
}

/// The outline of a glyph in the font's units. A space has none.
pub(super) fn outline(glyph: u16) -> Option<Path> {
    let mut tracer = Tracer(PathBuilder::new());
    face().outline_glyph(GlyphId(glyph), &mut tracer)?;
    tracer.0.finish()
}

struct Tracer(PathBuilder);

impl OutlineBuilder for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }
    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }
    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }
    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }
    fn close(&mut self) {
        self.0.close();
    }
}
