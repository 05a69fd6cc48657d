//! A bound that rules out every root in a rectangle, from one coarse response.
//!
//! M is symmetric, so at a root the null vector v has v*(Re M)v = v*Δv. For any fixed v the left side is harmonic in ω, and
//! is greatest on the border. So there is no root inside if the eigenvalues of Δ⁻¹ Re M are under 1 all round the border.
//! If they are under 1 − δ, there is none either for any response that differs from this one by less than δ.

use num_complex::Complex64;

use super::contour::Contour;
use crate::modes::Region;
use crate::policy::truth::EMPTY_BELOW;
use crate::response::translation::deflated::Deflated;
use crate::{Monitor, Result};

/// Whether `region` is far from having a root. Its border is sampled as in a count.
pub(crate) fn is_empty(response: &Deflated, region: Region, monitor: &Monitor) -> Result<bool> {
    let bound = response.plain.gram().map(|z| EMPTY_BELOW * z.re);
    // NaN ends a contour unresolved.
    let log = |omega: Complex64| {
        let matrix = response.matrix(omega);
        let holds = (&bound - matrix.map(|z| z.re)).cholesky().is_some();
        if holds { response.plain.log_determinant(&matrix) } else { f64::NAN.into() }
    };
    // The response is mostly strongest at the greatest depth.
    if region.re.iter().any(|&re| log(Complex64::new(re, region.im[0])).is_nan()) {
        return Ok(false);
    }
    Ok(Contour::trace(&log, region, monitor)?.resolved)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modes::count::contour::Determinant;
    use crate::response::planner::Planner;
    use crate::{Config, Problem};

    /// The count of a fine response in each cell of the first band, and whether a coarse one calls that cell empty.
    fn counts(problem: &Problem) -> Vec<(i64, bool)> {
        let (planner, central) = (Planner::new(problem), problem.model.system().central_frequency());
        let region = Region::new([0.15, 0.75], [-0.45, 0.0]).scaled(central);
        let cells = planner.cells(region, false, 0.01 * central).unwrap().reached;
        let one = |cell| {
            let setup = planner.for_cell(0, cell, 0.15 * central).unwrap();
            let [fine, coarse] = [setup.finer(1.3), planner.pair(setup)[1]]
                .map(|setup| Deflated::round(problem, setup, &[cell.region]).unwrap());
            let contour = Contour::trace(&Determinant::of(&fine), cell.region, &problem.monitor).unwrap();
            (contour.count(), is_empty(&coarse, cell.region, &problem.monitor).unwrap())
        };
        cells.into_iter().map(one).collect()
    }

    #[test]
    fn no_cell_with_a_root_is_called_empty_and_many_without_one_are() {
        let models = ["type = 'isochrone'", "type = 'plummer'", "type = 'dehnen'\ngamma = 0.3"];
        let problem = |model| Config::from_toml(&format!("[model]\n{model}\n[perturbation]\nl = 2"))?.problem();
        let all: Vec<_> = models.into_iter().flat_map(|model| counts(&problem(model).unwrap())).collect();
        assert!(all.iter().all(|&(count, is_empty)| count == 0 || !is_empty), "{all:?}");
        assert!(all.iter().any(|own| own.0 > 0) && 3 * all.iter().filter(|own| own.1).count() > all.len(), "{all:?}");
    }
}
