"""Models, bases and the response, against exact identities."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import kalnajs


def test_profiles_keep_the_shape_of_their_argument():
    model, r = kalnajs.Hernquist(G=2, mass=3, scale=5), np.arange(1, 13).reshape(3, 4).T
    assert_allclose(model.potential(r), -6 / (5 + r))
    assert_allclose(model.enclosed_mass(r), 3 * r**2 / (5 + r) ** 2)
    assert_allclose(model.density(r), 15 / (2 * np.pi * r * (5 + r) ** 3))
    assert type(model.potential(1)) is float
    assert model.potential([]).shape == (0,)
    assert model.frequency_unit == pytest.approx(np.sqrt(6 / 125))


def test_frequencies_broadcast():
    orbits = kalnajs.Isochrone().frequencies([[0.0], [0.5], [1.0]], [1.0, 30.0])
    momentum = orbits.angular_momentum
    assert orbits.radial.shape == (3, 2)
    assert_allclose(orbits.radial, (-2 * orbits.energy) ** 1.5, rtol=1e-10)
    assert_allclose(orbits.azimuthal / orbits.radial, (1 + momentum / np.hypot(momentum, 2)) / 2, rtol=1e-10)
    assert isinstance(kalnajs.Isochrone().frequencies(0, 1).radial, float)


def test_models_are_values(root):
    model = kalnajs.Plummer(mass=2, anisotropy_radius=1)
    assert repr(model) == "Plummer(mass=2.0, anisotropy_radius=1.0)"
    assert {model, pickle.loads(pickle.dumps(model)), kalnajs.Model("Plummer", anisotropy_radius=1, mass=2.0)} == {
        model
    }
    assert model.replace(anisotropy_radius=None, scale=3) == kalnajs.Plummer(mass=2, scale=3)
    assert kalnajs.Plummer(anisotropy_radius=np.inf) == kalnajs.Plummer()
    assert kalnajs.Model.from_file(root / "configs/isochrone.toml").potential(0) == -0.5


@pytest.mark.parametrize(("family", "l"), [("modified-clutton-brock", 0), ("laguerre", 0), ("clutton-brock", 2)])
def test_the_gram_matrix_is_the_integral_of_the_pairs(family, l):
    basis = pickle.loads(pickle.dumps(kalnajs.Basis(family, 6, l=l, scale=2.0)))
    log_r, step = np.linspace(-12, 25, 2000, retstep=True)
    r = np.exp(log_r)
    assert_allclose(-basis.potentials(r).T @ (basis.densities(r) * step * r[:, None] ** 3), basis.gram(), atol=1e-8)
    assert basis.condition_number() == pytest.approx(np.linalg.cond(basis.gram()))
    assert_allclose(basis.derivatives(1), (basis.potentials(1 + 1e-5) - basis.potentials(1 - 1e-5)) / 2e-5, atol=1e-7)


def test_projection():
    basis = kalnajs.Basis("even-power", 24)
    assert basis.potentials(1.0) @ basis.project(lambda r: 1 / (4 + r**2)) == pytest.approx(0.2, abs=1e-10)
    with pytest.raises(ZeroDivisionError):
        basis.project(lambda r: 1 / 0)
    with pytest.raises(kalnajs.InputError, match="not finite"):
        basis.project(lambda r: np.nan)


def test_the_determinant_is_that_of_the_matrix(response):
    omega = np.array([[0.2 - 0.1j, 0.5, 0.8 + 0.05j], [0.3 - 0.2j, -0.5, 0.6 - 0.1j]])
    gram, matrices = response.basis.gram(), response.matrix(omega)
    assert matrices.shape == omega.shape + gram.shape
    assert_allclose(matrices, matrices.swapaxes(-1, -2), atol=1e-14)
    assert_allclose(response.determinant(omega), np.linalg.det(gram - matrices) / np.linalg.det(gram), rtol=1e-9)
    assert response.determinant(-0.5) == pytest.approx(response.determinant(0.5).conjugate())
    assert type(response.determinant(0.5)) is complex


def test_a_large_array_gives_the_determinants_of_single_calls(response):
    omega = np.linspace(0.12, 0.9, 60) + 1j * np.linspace(-0.24, 0.1, 40)[:, None]
    picked = np.s_[::13, ::20]
    assert_allclose(response.determinant(omega)[picked], response.determinant(omega[picked]), rtol=1e-8)


def test_the_static_response():
    response = kalnajs.Response(kalnajs.Isochrone())
    eigenvalues = np.linalg.eigvals(np.linalg.solve(response.basis.gram(), response.matrix(0)))
    assert eigenvalues.real.max() == pytest.approx(0.56072, abs=1e-5)


def test_a_response_refuses_what_it_cannot_give(response):
    assert_array_equal(response.reaches([0.5, 0.01 - 0.5j]), [True, False])
    with pytest.raises(kalnajs.OutOfReachError, match="does not hold"):
        response.determinant([0.5, 0.01 - 0.5j])
    with pytest.raises(kalnajs.InputError, match="limit"):
        response.matrix(np.full(10**7, 0.5))


def test_a_response_pickles(response):
    copy = pickle.loads(pickle.dumps(response))
    assert copy.determinant(0.4 - 0.1j) == response.determinant(0.4 - 0.1j)
    assert repr(copy) == repr(response)
