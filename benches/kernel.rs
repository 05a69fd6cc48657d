//! The speed of the product kernel on one core, at the shapes that the solver gives it. Prints GFLOP/s as JSON.

// The kernel is private to the crate, so it is compiled in here.
#[allow(dead_code, unused_imports)]
#[path = "../src/numerics/memo.rs"]
mod memo;
#[allow(unused)]
#[path = "../src/numerics/simd.rs"]
mod simd;
#[allow(unused)]
#[path = "../src/numerics/tiles.rs"]
mod tiles;

use std::hint::black_box;
use std::time::Instant;

use pulp::{Simd, WithSimd};
use tiles::{Aligned, Later, add_lower, padded, product};

/// A product of `rows` × `len` by `len` × `size` or, with no rows, the lower triangle of a square one.
#[derive(Clone, Copy)]
struct Trial {
    rows: Option<usize>,
    size: usize,
    len: usize,
}

impl WithSimd for Trial {
    type Output = f64;

    /// Only the entries that are wanted count as work.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let (Self { rows, size, len }, mut spaces) = (self, [(); 3].map(|()| Aligned::default()));
        let (width, height) = (padded(size), rows.unwrap_or(padded(size)));
        let [left, right, out] = &mut spaces;
        let (left, right, out) = (left.take(height * len), right.take(len * width), out.take(height * width));
        left.iter_mut().chain(right.iter_mut()).zip(0..).for_each(|(own, i)| *own = f64::from(i).sin());
        let columns: Vec<&[f64]> = left.chunks(height).collect();
        let work = len * rows.map_or(size * (size + 1) / 2, |rows| rows * size);
        let (repeats, start) = (200_000_000 / work, Instant::now());
        for _ in 0..repeats {
            match rows {
                Some(_) => product::<S, false>(simd, left, right, [len, width], black_box(out)),
                None => add_lower(simd, &columns, right, [size, width], black_box(out), &mut Later::default()),
            }
        }
        (2 * work * repeats) as f64 / start.elapsed().as_secs_f64() / 1e9
    }
}

/// The best rate of several trials.
fn rate(rows: Option<usize>, size: usize, len: usize) -> f64 {
    (0..10).map(|_| simd::arch().dispatch(Trial { rows, size, len })).fold(0.0, f64::max)
}

fn main() {
    let rates = serde_json::json!({
        "Harmonics of one orbit, 34 x 22 x 48": rate(Some(34), 22, 48),
        "Sum over poles, 22 functions": rate(None, 22, 120),
        "Sum over poles, 100 functions": rate(None, 100, 120),
    });
    println!("{rates}");
}
