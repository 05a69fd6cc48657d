//! The parts beneath the commands. Each is built from a config, which checks the values and words the errors.

use std::cell::RefCell;
use std::sync::Arc;

use kalnajs::Complex64;
use kalnajs::response::Region;
use kalnajs::{Error, basis, model, response};
use pyo3::prelude::*;

use crate::arrays::{complex_bytes, complexes, real_bytes, reals};
use crate::commands::Config;
use crate::errors::{exception, failure};
use crate::work;

/// Joins the values that `each` gives for `owner` at each group of `N` doubles in `arguments`.
fn tabulate<T: Clone + Send + Sync + 'static, V: IntoIterator<Item = f64>, const N: usize>(
    py: Python<'_>,
    owner: &T,
    arguments: &[u8],
    each: impl Fn(&T, [f64; N]) -> kalnajs::Result<V> + Send + Sync + 'static,
) -> PyResult<Vec<u8>> {
    let owner = owner.clone();
    work::over(py, reals(arguments).as_chunks().0.to_vec(), move |group| each(&owner, group).map(real_bytes))
}

/// The softening and the thicknesses of a disc.
type Vertical = Option<(f64, Vec<f64>)>;

#[pyclass(frozen, module = "kalnajs._core")]
pub struct Model(model::Model);

#[pymethods]
impl Model {
    #[new]
    fn new(py: Python<'_>, config: &Config) -> PyResult<Self> {
        let config = config.0.clone();
        work::run(py, move |_| config.model().map(Self))
    }

    fn name(&self) -> String {
        self.0.name()
    }

    fn notes(&self) -> Vec<String> {
        self.0.notes()
    }

    /// G, the mass, the length and the frequency.
    fn units(&self) -> (f64, f64, f64, f64) {
        let units = self.0.units();
        (units.g, units.mass, units.length, units.frequency())
    }

    fn total_mass(&self) -> f64 {
        self.0.total_mass()
    }

    fn inconsistency(&self, py: Python<'_>) -> f64 {
        py.detach(|| self.0.inconsistency())
    }

    fn potential(&self, py: Python<'_>, radii: &[u8]) -> PyResult<Vec<u8>> {
        tabulate(py, &self.0, radii, |model, [r]| Ok([model.potential(r)]))
    }

    fn density(&self, py: Python<'_>, radii: &[u8]) -> PyResult<Vec<u8>> {
        tabulate(py, &self.0, radii, |model, [r]| Ok([model.density(r)]))
    }

    fn enclosed_mass(&self, py: Python<'_>, radii: &[u8]) -> PyResult<Vec<u8>> {
        tabulate(py, &self.0, radii, |model, [r]| Ok([model.enclosed_mass(r)]))
    }

    fn distribution(&self, py: Python<'_>, integrals: &[u8]) -> PyResult<Vec<u8>> {
        tabulate(py, &self.0, integrals, |model, [energy, momentum]| Ok([model.distribution(energy, momentum)]))
    }

    fn actions_and_angles(&self, py: Python<'_>, points: &[u8]) -> PyResult<Vec<u8>> {
        tabulate(py, &self.0, points, |model, [x, y, z, vx, vy, vz]| {
            let own = model.actions_and_angles([x, y, z], [vx, vy, vz])?;
            let frequencies = [own.frequencies.radial, own.frequencies.azimuthal];
            Ok([&own.actions[..], &own.angles, &frequencies, &own.turning_points].concat())
        })
    }

    fn fourier_coefficients(&self, py: Python<'_>, basis: &Basis, orbits: &[u8]) -> PyResult<Vec<u8>> {
        tabulate(py, &(self.0.clone(), Arc::clone(&basis.0)), orbits, |(model, basis), [inner, outer, n1, n2]| {
            model.fourier_coefficients(basis, [inner, outer], [n1 as i32, n2 as i32])
        })
    }

    fn frequencies(&self, py: Python<'_>, turning_points: &[u8]) -> PyResult<Vec<u8>> {
        tabulate(py, &self.0, turning_points, |model, [pericentre, apocentre]| {
            let orbit = model.frequencies(pericentre, apocentre)?;
            Ok([orbit.radial, orbit.azimuthal, orbit.energy, orbit.angular_momentum])
        })
    }
}

#[pyclass(frozen, module = "kalnajs._core")]
pub struct Basis(Arc<basis::Basis>);

#[pymethods]
impl Basis {
    #[new]
    fn new(kind: &str, l: usize, size: usize, scale: f64, vertical: Vertical) -> PyResult<Self> {
        // Only a disc has a softening, which may be 0, and thicknesses.
        let basis = kind.parse().and_then(|kind| match vertical {
            Some((softening, layers)) => {
                basis::Basis::disc(l, size, scale, softening).map(|thin| thin.thickened(&layers))
            }
            None => basis::Basis::new(kind, l, size, scale),
        });
        Ok(Self(Arc::new(basis.map_err(exception)?)))
    }

    fn potentials(&self, py: Python<'_>, radii: &[u8]) -> PyResult<Vec<u8>> {
        tabulate(py, &self.0, radii, |basis, [r]| Ok(basis.potentials(r)))
    }

    fn derivatives(&self, py: Python<'_>, radii: &[u8]) -> PyResult<Vec<u8>> {
        tabulate(py, &self.0, radii, |basis, [r]| Ok(basis.derivatives(r)))
    }

    fn densities(&self, py: Python<'_>, radii: &[u8]) -> PyResult<Vec<u8>> {
        tabulate(py, &self.0, radii, |basis, [r]| Ok(basis.densities(r)))
    }

    fn gram(&self, py: Python<'_>) -> Vec<u8> {
        py.detach(|| real_bytes(self.0.gram().iter().copied()))
    }

    fn condition_number(&self, py: Python<'_>) -> f64 {
        py.detach(|| self.0.condition_number())
    }

    fn project(&self, potential: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
        calling(potential, |f| self.0.project(|r| f(r.into()).re)).map(real_bytes)
    }
}

/// Does `work` with a Python `function`, which gets a float for a real number. Its first exception is raised, and it
/// is called no more after that.
fn calling<T>(
    function: &Bound<'_, PyAny>,
    work: impl FnOnce(&dyn Fn(Complex64) -> Complex64) -> kalnajs::Result<T>,
) -> PyResult<T> {
    let raised = RefCell::new(None);
    let call = |z: Complex64| -> PyResult<Complex64> {
        if z.im == 0.0 {
            return function.call1((z.re,))?.extract::<f64>().map(Complex64::from);
        }
        let value = function.call1((pyo3::types::PyComplex::from_doubles(function.py(), z.re, z.im),))?;
        Ok(Complex64::new(value.getattr("real")?.extract()?, value.getattr("imag")?.extract()?))
    };
    let result = work(&|z| {
        let mut raised = raised.borrow_mut();
        if raised.is_some() {
            return Complex64::ZERO;
        }
        call(z).unwrap_or_else(|error| {
            *raised = Some(error);
            Complex64::ZERO
        })
    });
    raised.into_inner().map_or_else(|| result.map_err(exception), Err)
}

#[pyclass(frozen, module = "kalnajs._core")]
pub struct Response(Arc<response::Response>);

#[pymethods]
impl Response {
    #[new]
    fn new(py: Python<'_>, config: &Config) -> PyResult<Self> {
        let config = config.0.clone();
        work::run(py, move |monitor| {
            let (mut problem, search) = (config.problem()?, config.search()?);
            problem.monitor = monitor.clone();
            let region = match (search.re, search.im) {
                (Some(re), Some(im)) => Some(Region::new(re, im)),
                (None, None) => None,
                _ => {
                    return Err(Error::input("search.re", "a response needs both `re` and `im`; give both or neither"));
                }
            };
            response::Response::new(&problem, region, search.tolerance).map(|response| Self(Arc::new(response)))
        })
    }

    fn discretisation(&self) -> PyResult<String> {
        serde_json::to_string(&self.0.discretisation()).map_err(failure)
    }

    fn grid_change(&self) -> f64 {
        self.0.grid_change()
    }

    /// The harmonic of the basis, and the softening and the thicknesses of a disc's.
    fn basis_keys(&self) -> PyResult<(usize, Vertical)> {
        self.0.basis().map(|basis| (basis.l(), basis.vertical_lengths())).map_err(exception)
    }

    fn is_turned(&self) -> bool {
        self.0.is_turned()
    }

    fn project(&self, potential: &Bound<'_, PyAny>, side: f64) -> PyResult<Vec<u8>> {
        calling(potential, |f| self.0.project(f, side.into())).map(|coefficients| complex_bytes(&coefficients))
    }

    fn susceptibility(&self, potential: &Bound<'_, PyAny>, omegas: &[u8], self_gravity: bool) -> PyResult<Vec<u8>> {
        let omegas = complexes(omegas);
        calling(potential, |f| self.0.susceptibility(f, &omegas, self_gravity)).map(|values| complex_bytes(&values))
    }

    /// One byte for each frequency.
    fn reaches(&self, py: Python<'_>, omegas: &[u8]) -> PyResult<Vec<u8>> {
        let response = Arc::clone(&self.0);
        work::over(py, complexes(omegas), move |omega| Ok(vec![response.reaches(omega).into()]))
    }

    /// Each matrix by columns, which are also its rows.
    fn matrix(&self, py: Python<'_>, omegas: &[u8]) -> PyResult<Vec<u8>> {
        let response = Arc::clone(&self.0);
        work::over(py, complexes(omegas), move |omega| Ok(complex_bytes(response.matrix(omega)?.as_slice())))
    }

    fn determinant(&self, py: Python<'_>, omegas: &[u8]) -> PyResult<Vec<u8>> {
        let (response, omegas) = (Arc::clone(&self.0), complexes(omegas));
        work::run(py, move |monitor| Ok(complex_bytes(&response.determinants_with(&omegas, monitor)?)))
    }
}
