//! How near the stars come to holding up any growing perturbation of one harmonic.
//!
//! At a root, the null vector v has v*(Re M)v = v*Δv. For a fixed v the left side is harmonic in ω and falls to 0 far away,
//! so over the half-plane above a floor it is greatest on that floor. No mode grows faster than the floor, therefore, if
//! every eigenvalue of Δ⁻¹ Re M along it is under 1.

use num_complex::Complex64;

use super::count::Counter;
use super::request::Request;
use super::{Region, Search};
use crate::response::planner::Planner;
use crate::{Error, Problem, Result};

/// The largest eigenvalue of Δ⁻¹ Re M along the floor of `search`, on the coarse response of a count.
pub(crate) fn strength(problem: &Problem, search: &Search) -> Result<f64> {
    let problem = Problem { model: problem.model.in_standard_order()?.0, ..problem.clone() };
    let request = Request::new(search, &problem, problem.model.units().frequency()).everywhere();
    let (Region { re, .. }, floor) = (request.extent(&problem), request.wish.floor);
    let mut largest = 0.0_f64;
    for half in problem.reflection().iter().chain([&problem]) {
        let mut counter = Counter::new(&Planner::new(half));
        let line: Vec<Complex64> = counter.stops(re, floor).into_iter().map(|re| Complex64::new(re, floor)).collect();
        let response = counter.along_axis(re, floor)?.ok_or(Error::Interrupted)?;
        largest = response.whole_values(&line)?.iter().fold(largest, |most, values| values[0].max(most));
    }
    Ok(largest)
}
