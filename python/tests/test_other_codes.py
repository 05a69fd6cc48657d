"""Checks by code that we did not write: galpy's orbits and distribution functions, and cxroots' root finder."""

import cxroots
import numpy as np
import pytest
from galpy import df
from galpy import potential as gp
from galpy.actionAngle import actionAngleSpherical
from numpy.testing import assert_allclose

import kalnajs

UNITS = {"mass": 2.0, "scale": 1.5}
ISOCHRONE = gp.IsochronePotential(amp=2.0, b=1.5)
PLUMMER = gp.PlummerPotential(amp=2.0, b=1.5)
HERNQUIST = gp.HernquistPotential(amp=4.0, a=1.5)  # galpy's amplitude is twice the mass


@pytest.mark.parametrize(
    ("family", "potential"),
    [(kalnajs.Isochrone, ISOCHRONE), (kalnajs.Plummer, PLUMMER), (kalnajs.Hernquist, HERNQUIST)],
)
def test_galpy_finds_the_same_orbit_frequencies(family, potential):
    r, radial, tangential = np.array([[0.3, 0.1, 0.2], [1.0, 0.5, 0.4], [2.0, 0.6, 0.1], [8.0, 0.1, 0.4]]).T
    galpy, phase = actionAngleSpherical(pot=potential), (r, radial, tangential, 0 * r, 0 * r)
    _, _, pericentre, apocentre = galpy.EccZmaxRperiRap(*phase)
    _, _, _, omega_1, omega_2, _ = galpy.actionsFreqs(*phase)
    ours = family(**UNITS).frequencies(pericentre, apocentre)
    assert_allclose(ours.radial, omega_1, rtol=1e-7)
    assert_allclose(ours.azimuthal, omega_2, rtol=1e-7)
    assert_allclose(ours.angular_momentum, r * tangential, rtol=1e-9)
    assert_allclose(ours.energy, (radial**2 + tangential**2) / 2 + potential(r, 0), rtol=1e-9)


@pytest.mark.parametrize(
    ("model", "make"),
    [
        (kalnajs.Plummer(**UNITS), lambda: df.isotropicPlummerdf(pot=PLUMMER)),
        (kalnajs.Hernquist(**UNITS), lambda: df.isotropicHernquistdf(pot=HERNQUIST)),
        (kalnajs.from_galpy(HERNQUIST, radii=np.geomspace(1e-4, 1e4, 400)), lambda: df.isotropicHernquistdf(HERNQUIST)),
    ],
    ids=["plummer", "hernquist", "table"],
)
def test_galpy_has_the_same_isotropic_distribution(model, make):
    energy = np.array([0.9, 0.6, 0.3, 0.05]) * model.potential(0)
    assert_allclose(model.distribution(energy), make().fE(energy), rtol=1e-6)


@pytest.mark.parametrize(
    ("family", "make"),
    [
        (kalnajs.Hernquist, lambda: df.osipkovmerrittHernquistdf(pot=HERNQUIST, ra=2.0)),
        (kalnajs.Plummer, lambda: df.osipkovmerrittdf(pot=PLUMMER, ra=2.0, rmax=1e8)),
    ],
)
def test_galpy_has_the_same_osipkov_merritt_distribution(family, make):
    model, momentum = family(**UNITS, anisotropy_radius=2.0), 0.1
    energy = np.array([0.8, 0.5, 0.2]) * model.potential(0)
    assert_allclose(model.distribution(energy, momentum), make().fQ(-energy - momentum**2 / 8), rtol=1e-6)


def test_galpy_has_the_same_king_model():
    model, theirs = kalnajs.King(3.0, mass=2.0, radius=1.5), df.kingdf(W0=3.0, M=2.0, rt=1.5)
    energy = model.potential([0.1, 0.4, 1.0])
    # galpy interpolates its solution of Poisson's equation.
    assert_allclose(model.distribution(energy), theirs.fE(energy), rtol=1e-3)


@pytest.mark.parametrize(
    ("model", "search"),
    [
        pytest.param(kalnajs.Isochrone(), {"re": (0.12, 0.9), "im": (-0.24, 0.1)}, marks=pytest.mark.long),
        pytest.param(kalnajs.Plummer(), {"re": (0.3, 1.8), "im": (-0.4, 0.2)}, marks=pytest.mark.long),
        (kalnajs.Plummer(anisotropy_radius=0.75), {"l": 2, "re": (-0.02, 0.03), "im": (0.03, 0.2)}),
    ],
    ids=["isochrone", "plummer", "radial-orbit"],
)
def test_cxroots_finds_the_same_roots(model, search):
    determinant = kalnajs.Response(model, **search).determinant

    def derivative(omega):
        return (determinant(omega + 1e-5) - determinant(omega - 1e-5)) / 2e-5

    # The contour integrals need only bring cxroots' Newton iteration close to each root.
    effort = {"int_method": "romb", "abs_tol": 1e-3, "rel_tol": 1e-3, "err_stop": 1e-2}
    finish = {"newton_step_tol": 1e-10, "refine_roots_beyond_tol": False}
    theirs = cxroots.Rectangle(search["re"], search["im"]).roots(determinant, derivative, **effort, **finish)
    ours = kalnajs.modes(model, **search)
    assert list(theirs.multiplicities) == [1]
    assert_allclose(theirs.roots, ours.omega, rtol=0, atol=2e-6)


def test_a_round_ellipsoid_and_a_multipole_expansion_are_spheres():
    ellipsoid = gp.PerfectEllipsoidPotential(amp=2.0, a=1.5)
    expansion = gp.MultipoleExpansionPotential.from_density(
        PLUMMER, symmetry="spherical", rgrid=np.geomspace(1e-3, 1e3, 300)
    )
    for potential in (ellipsoid, expansion):
        model = kalnajs.from_galpy(potential)
        assert model.enclosed_mass(2.0) == pytest.approx(-4 * potential.Rforce(2.0, 0), rel=1e-4)


def test_a_homogeneous_sphere_is_refused_for_its_sharp_edge():
    with pytest.raises(kalnajs.InputError, match="cut"):
        kalnajs.from_galpy(gp.HomogeneousSpherePotential())


def test_terms_with_different_units_are_refused():
    with pytest.raises(kalnajs.InputError, match="different `ro`"):
        kalnajs.from_galpy([gp.PlummerPotential(ro=8, vo=220), gp.HernquistPotential(ro=10)])


def test_a_density_of_infinite_mass_takes_a_cutoff():
    model = kalnajs.from_density(lambda r: gp.NFWPotential().dens(r, 0), cutoff_radius=10)
    assert model.density(5.0) == pytest.approx(gp.NFWPotential().dens(5.0, 0) * np.exp(-0.25), rel=1e-5)
