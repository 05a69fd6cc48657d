use super::sheet::Sheet;
use crate::Problem;
use crate::model::Model;
use crate::numerics::linear::Matrix;
use crate::response::Region;
use crate::response::dispersion::Dispersion;
use crate::response::method::{self, Purpose};
use crate::response::poles::Poles;

#[test]
fn merging_and_interpolation_keep_the_determinant_of_the_plain_sum() {
    let (problem, region) = (Problem::new(Model::isochrone(), 0), Region::new([0.12, 0.9], [-0.24, 0.1]));
    let method = method::open(&problem).unwrap();
    let sheet =
        Sheet::continued(&problem, method.as_ref(), method.choose(Purpose::Region, region).unwrap(), region, 1e-6);
    let (omegas, poles) = (region.lattice(200, 0.0), Poles::build(&problem, sheet.setup).unwrap());
    let gram = poles.log_determinant(&Matrix::zeros(poles.size(), poles.size()));
    for (&omega, value) in omegas.iter().zip(sheet.determinants(&problem, &omegas).unwrap()).step_by(131) {
        let exact = (poles.log_determinant(&poles.matrix(omega)) - gram).exp();
        assert!((value - exact).norm() < 1e-6 * exact.norm().max(0.01), "{omega}");
    }
}
