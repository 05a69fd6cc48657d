use num_complex::Complex64;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::scene::Shape;
use super::*;

fn labels(axis: Axis, values: [f64; 2]) -> (Vec<String>, String) {
    let (ticks, factor) = axis.fit(values, 0.0).ticks();
    (ticks.into_iter().filter_map(|tick| tick.label).collect(), factor)
}

fn gallery() -> Figure {
    let grid: Vec<f64> = (0..=100).map(|i| f64::from(i) / 50.0 - 1.0).collect();
    let on_grid = |f: fn(Complex64) -> f64| {
        grid.iter().map(|y| grid.iter().map(|x| f(Complex64::new(*x, *y))).collect()).collect::<Vec<Vec<f64>>>()
    };
    let times = || (0..400).map(|i| f64::from(i) / 10.0);
    let decay = Panel::new(Axis::linear("t"), Axis::log("|S(t)|"))
        .title("Lines")
        .series(Series::line("δΦ at r_{a}", times().map(|t| (t, ((-0.3 * t).exp() * t.cos()).abs()))))
        .series(Series::line("e^{−γt}", times().map(|t| (t, (-0.3 * t).exp()))).dashed())
        .series(Series::line("t^{−2}", times().map(|t| (t, 0.01 / (t * t)))).dotted())
        .horizontal("tolerance", 1e-6);
    let sizes = |i: usize| [4.0, 8.0, 16.0, 32.0].map(|n: f64| (n, 1e-7 * (i + 1) as f64 / n));
    let markers = Panel::new(Axis::log("size"), Axis::linear("ω"))
        .all((0..4).map(|i| Series::line(format!("basis {i}"), sizes(i)).marker(Marker::nth(i)).errors([3e-9; 4])))
        .shade("band", [f64::NEG_INFINITY, f64::INFINITY], [-1e-8, 0.0], Colour::nth(5).paled(0.8));
    let phase = Heat::new("arg D", Palette::Cyclic, &grid, &grid, on_grid(|z| ((z - 0.3) / (z + 0.5)).arg()))
        .relief(on_grid(|z| ((z - 0.3) / (z + 0.5)).norm().log10()));
    let portrait = Panel::new(Axis::linear("Re ω"), Axis::linear("Im ω"))
        .heat(phase)
        .hatch("out of reach", [-1.0, 0.0], [-1.0, -0.5])
        .series(Series::points("root", [(0.3, 0.0)]).colour(Colour::WHITE))
        .series(Series::points("pole", [(-0.5, 0.0)]).colour(Colour::BLACK).marker(Marker::Cross));
    let waves = Heat::new("δρ", Palette::Diverging, &grid, &grid, on_grid(|z| 1e-5 * (4.0 * z * z).re.sin()));
    Figure::new(
        "A <gallery> & more",
        [decay, markers, portrait, Panel::new(Axis::linear("t"), Axis::linear("r")).heat(waves)],
    )
}

#[test]
fn ticks_fall_on_round_numbers() {
    assert_eq!(labels(Axis::linear(""), [-0.24, 0.1]).0, ["−0.20", "−0.15", "−0.10", "−0.05", "0.00", "0.05", "0.10"]);
    assert_eq!(labels(Axis::log(""), [4.0, 60.0]).0, ["5", "10", "20", "50"]);
    assert_eq!(labels(Axis::log(""), [1e-7, 1e-5]).0, ["10^{−7}", "10^{−6}", "10^{−5}"]);
    let (ticks, factor) = labels(Axis::linear("").range(0.0, f64::INFINITY), [4e-15, 5e-15]);
    assert_eq!((ticks.concat().as_str(), factor.trim()), ("012345", "(×10^{−15})"));
}

#[test]
fn a_figure_is_a_png_and_an_svg_with_every_glyph_known() {
    let figure = gallery();
    for (_, shape) in figure.scene().shapes {
        if let Shape::Text(text) = shape {
            assert!(text.glyphs.iter().all(|(glyph, _)| *glyph != 0), "{}", text.source);
        }
    }
    let files = figure.files("gallery").unwrap();
    let png = png::Decoder::new(std::io::Cursor::new(&files[0].bytes)).read_info().unwrap();
    assert!(png.info().width > 2000);
    let svg = String::from_utf8_lossy(&files[1].bytes);
    assert!(svg.contains("A &lt;gallery&gt; &amp; more") && svg.contains("aria-label=\"Re ω\""));
    assert!(svg.lines().filter(|line| !line.contains("base64")).all(|line| !line.contains("NaN")));
}

#[test]
fn a_legend_with_no_free_spot_moves_below_the_axes() {
    let height = |points: Vec<(f64, f64)>| {
        Panel::new(Axis::linear("x"), Axis::linear("y")).series(Series::line("data", points)).draw(false).size[1]
    };
    let zigzag = (0..100).map(|i| (f64::from(i), f64::from(i % 2))).collect();
    assert!(height(zigzag) > height(vec![(0.0, 0.0), (1.0, 1.0)]));
}

#[test]
fn the_font_has_every_character_that_a_report_can_draw() {
    let mut paths = vec![std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src/report")];
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let source = std::fs::read_to_string(&path).unwrap();
            for line in source.lines().filter(|line| !line.is_ascii() && !line.trim_start().starts_with("//")) {
                assert!(Text::new(line, 10.0).glyphs.iter().all(|(glyph, _)| *glyph != 0), "{line}");
            }
        }
    }
}

#[test]
fn a_power_law_is_told_from_an_exponential() {
    let sampled = |law: fn(f64) -> f64| (1..9).map(f64::from).map(move |x| (x, law(x)));
    assert!(is_power_law(sampled(|x| x.powi(-3))) && !is_power_law(sampled(|x| (-x).exp())));
}

#[test]
fn a_signed_scale_is_odd_and_has_even_decades() {
    let scale = Axis::signed_log("", Some(1e-3)).fit([-10.0, 10.0], 0.0);
    let [a, b, c] = [0.1, 1.0, 10.0].map(|value| scale.share(value));
    assert!((scale.share(-0.1) + a - 1.0).abs() < 1e-12 && (a + c - 2.0 * b).abs() < 1e-4);
    assert!((scale.value(a) - 0.1).abs() < 1e-12);
}

#[test]
fn arrowheads_point_along_the_line() {
    let heads = series::arrowheads(&[[400.0, 0.0], [0.0, 0.0]]);
    assert!(heads.len() > 1 && heads.iter().all(|[tip, left, right]| tip[0] < left[0].min(right[0])));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
    })]

    #[test]
    fn any_numbers_give_a_finite_drawing(
        points in prop::collection::vec((prop::num::f64::ANY, prop::num::f64::ANY), 0..6),
        log in any::<bool>(),
    ) {
        let y = if log { Axis::log("y") } else { Axis::linear("y") };
        let errors: Vec<f64> = points.iter().map(|point| point.0.abs()).collect();
        let series = Series::line("data", points).marker(Marker::Square).errors(errors);
        let scene = Figure::new("", [Panel::new(Axis::linear("x"), y).series(series)]).scene();
        let svg = svg::document(&scene, "").unwrap();
        prop_assert!(!svg.contains("NaN") && !svg.contains("inf"));
    }
}
