//! The integration tests, as one binary so that they link once.

mod cli;
mod columns;
mod composite;
mod converge;
mod disc_models;
mod discs;
mod edges;
mod evolve;
mod expand;
mod folders;
mod galaxies;
mod harmonics;
mod identities;
mod key_ranges;
#[path = "../../src/tests/key_rows.rs"]
mod key_rows;
mod map;
mod models;
mod noise;
mod particles;
mod program;
mod radial;
mod real_axis;
mod released;
mod released_api;
mod response;
mod spheres;
mod sweep;
mod table_files;
mod tables;
mod verdicts;

/// Every one of `cases` if the variable `KALNAJS_LONG` is set, and otherwise the last, to keep CI short.
fn costly<T>(cases: &[T]) -> &[T] {
    if std::env::var_os("KALNAJS_LONG").is_some() { cases } else { &cases[cases.len() - 1..] }
}
