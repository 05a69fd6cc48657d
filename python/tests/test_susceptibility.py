"""The response to an outside potential, which must not depend on the kind of orbit."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import kalnajs

OMEGA = np.array([0.3 + 0.1j, -0.3 + 0.1j])


def quadrupole(r):
    return r**2 / (2 + r**2) ** 2.5


@pytest.fixture(scope="module")
def turned():
    return kalnajs.Response(kalnajs.Isochrone(), l=2, size=16, re=(0.2, 0.5), im=(-0.02, 0.1))


@pytest.mark.parametrize("self_gravity", [False, True])
def test_turned_and_real_orbits_give_one_response(turned, self_gravity):
    real = kalnajs.Response(kalnajs.Isochrone(), l=2, size=16, re=(-0.5, 0.5), im=(0.1, 0.2), angle=0)
    assert (turned.turned, real.turned) == (True, False)
    assert "turned orbits" in repr(turned)
    ours, theirs = (each.susceptibility(quadrupole, OMEGA, self_gravity) for each in (turned, real))
    assert_allclose(ours, theirs, rtol=1e-3)
    assert_allclose(real.project(quadrupole), real.basis.project(quadrupole), atol=1e-10)


def test_the_coefficients_go_with_the_matrix(turned):
    for omega in OMEGA:
        c = turned.project(quadrupole, omega)
        assert c @ turned.matrix(omega) @ c == pytest.approx(turned.susceptibility(quadrupole, omega, False))


@pytest.mark.parametrize("potential", [lambda r: math.exp(-r), lambda r: quadrupole(abs(r))])
def test_a_function_that_cannot_be_turned_is_refused_with_a_remedy(turned, potential):
    with pytest.raises(kalnajs.InputError, match="angle"):
        turned.susceptibility(potential, 0.3)


def test_real_orbits_reach_the_real_axis(turned):
    real = kalnajs.Response(kalnajs.Isochrone(), l=2, size=16, re=(0.2, 0.4), im=(0, 0.1), angle=0, tolerance=1e-3)
    assert not real.turned
    assert real.susceptibility(quadrupole, 0.3) == pytest.approx(turned.susceptibility(quadrupole, 0.3), rel=1e-2)


def test_a_disc_responds_otherwise_to_a_pattern_that_turns_backwards():
    disc = kalnajs.ExponentialDisc(toomre_q=1.5, inner_taper=4, inner_radius=0.5)
    response = kalnajs.Response(disc, m=2, size=8, re=(-0.5, 0.5), im=(0.1, 0.2), tolerance=1e-3)
    forwards, backwards = response.susceptibility(quadrupole, OMEGA, self_gravity=False)
    assert abs(forwards - backwards.conjugate()) > 0.1 * abs(forwards)
