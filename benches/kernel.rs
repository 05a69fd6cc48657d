//! The speed of the product kernel on one core, at the shapes that the solver gives it. Prints GFLOP/s as JSON.

// The kernel is private to the crate, so it is compiled in here.
#[allow(dead_code, unused_imports)]
#[path = "../src/numerics/memo.rs"]
mod memo;
#[allow(unused)]
#[path = "../src/numerics/products.rs"]
mod products;
#[allow(unused)]
#[path = "../src/numerics/simd.rs"]
mod simd;

use std::hint::black_box;
use std::time::Instant;

use products::{Part, Rows, add_dots};

/// The best rate of several trials. Only the entries that are wanted count as work.
fn rate([rows, columns, len]: [usize; 3], part: Part) -> f64 {
    let data: Vec<f64> = (0..(rows + columns) * len).map(|i| (i as f64).sin()).collect();
    let a = Rows { data: &data, count: rows, stride: len };
    let b = Rows { data: &data[rows * len..], count: columns, stride: len };
    let entries = if part == Part::Lower { rows * (rows + 1) / 2 } else { rows * columns };
    let (mut out, repeats) = (vec![0.0; rows * columns], 200_000_000 / (entries * len));
    let trial = |_| {
        let start = Instant::now();
        (0..repeats).for_each(|_| add_dots(a, b, len, part, black_box(&mut out)));
        (2 * entries * len * repeats) as f64 / start.elapsed().as_secs_f64() / 1e9
    };
    (0..10).map(trial).fold(0.0, f64::max)
}

fn main() {
    let rates = serde_json::json!({
        "Harmonics of one orbit, 34 x 22 x 48": rate([34, 22, 48], Part::Whole),
        "Sum over poles, 22 functions": rate([22, 22, 120], Part::Lower),
        "Sum over poles, 100 functions": rate([100, 100, 120], Part::Lower),
    });
    println!("{rates}");
}
