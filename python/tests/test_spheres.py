"""Halos, clusters and composite models, against galpy and limepy."""

import pickle

import jax
import numpy as np
import pytest
from astropy import units as u
from galpy import df, potential
from limepy import limepy

import kalnajs

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning:galpy")
RADIAL_ORBIT = {"l": 2, "re": (0, 0), "im": (0.02, 1), "tolerance": 1e-5}


@pytest.mark.parametrize(
    ("w0", "g", "ra"), [(4, 0, None), (7, 1, None), (5, 2, None), (5, 1, 2), (3, 0.3, 0.8), (6, 1.5, 6)]
)
def test_clusters_are_those_of_limepy(w0, g, ra):
    # limepy takes r_a in units of its King radius.
    theirs = limepy(w0, g, ra=ra or 1e8, ode_atol=1e-12, ode_rtol=1e-12, max_step=0.02)
    radius = None if ra is None else theirs.ra
    ours = kalnajs.LoweredIsothermal(w0, g, G=theirs.G, mass=theirs.M, radius=theirs.rt, anisotropy_radius=radius)
    inside = (theirs.r > 0) & (theirs.r < 0.9 * theirs.rt)
    assert ours.density(theirs.r[inside]) == pytest.approx(theirs.rho[inside], rel=2e-4)
    assert ours.enclosed_mass(theirs.r[inside][20:]) == pytest.approx(theirs.mc[inside][20:], rel=2e-4)
    result = kalnajs.model(ours)
    assert result.half_mass_radius == pytest.approx(theirs.rh, rel=2e-4)
    assert result.global_anisotropy == pytest.approx(2 * theirs.Kr / theirs.Kt, rel=2e-4)
    anisotropy = np.interp(result.profiles.radii, theirs.r, theirs.beta)
    assert result.profiles.anisotropy[:-15] == pytest.approx(anisotropy[:-15], abs=1e-3)


def energies(model):
    return model.potential(np.array([0.05, 0.3, 1.0, 3.0, 10.0]))


@pytest.mark.parametrize("gamma", [0.5, 1.5])
def test_isotropic_and_merritt_halos_are_those_of_galpy(gamma):
    theirs = potential.DehnenSphericalPotential(amp=2 * (3 - gamma), a=1.3, alpha=gamma)
    ours = kalnajs.from_galpy(theirs)
    assert ours.settings["type"] == "dehnen"
    energy = energies(ours)
    assert ours.distribution(energy) == pytest.approx(df.eddingtondf(pot=theirs, rmax=1e7).fE(energy), rel=1e-5)
    merritt = df.osipkovmerrittdf(pot=theirs, ra=1.1, rmax=1e7)
    assert ours.replace(anisotropy_radius=1.1).distribution(energy) == pytest.approx(merritt.fQ(-energy), rel=1e-4)


def test_stars_round_a_black_hole_in_a_halo_are_those_of_galpy():
    stars = potential.HernquistPotential(amp=2, a=1)
    others = [potential.KeplerPotential(amp=0.02), potential.JaffePotential(amp=3, a=6)]
    ours = kalnajs.from_galpy(stars, background=others)
    assert [own["type"] for own in ours.settings["components"]] == ["hernquist", "point-mass", "jaffe"]
    assert ours.mass == pytest.approx(4.02)
    theirs = df.eddingtondf(pot=stars + others[0] + others[1], denspot=stars, rmin=1e-4, rmax=1e7)
    assert ours.distribution(energies(ours)) == pytest.approx(theirs.fE(energies(ours)), rel=1e-4)


@pytest.mark.parametrize("central", [-1.5, -1.0, -0.5, -0.2, 0.25, 0.45])
def test_a_constant_anisotropy_is_that_of_galpy(central):
    theirs = df.constantbetaHernquistdf(pot=potential.HernquistPotential(amp=2, a=1), beta=central)
    ours = kalnajs.Hernquist(central_anisotropy=central)
    energy = energies(ours)
    assert ours.distribution(energy, 0.1) == pytest.approx(theirs.fE(energy) * 0.1 ** (-2 * central), rel=1e-8)


@pytest.mark.parametrize("given", [{"twobeta": -1}, pytest.param({"beta": 0.25}, marks=pytest.mark.long)])
def test_a_constant_anisotropy_in_another_potential_is_that_of_galpy(given):
    jax.config.update("jax_enable_x64", True)
    stars, other = potential.HernquistPotential(amp=2, a=1.3), potential.HernquistPotential(amp=4, a=3)
    # galpy cannot differentiate a sum of potentials, so its stars are tracers, and ours are made too light to matter.
    central, light = given.get("beta", -0.5), 1e-11
    ours = kalnajs.from_galpy(light * stars, central_anisotropy=central, background=other)
    energy = energies(ours)[1:]
    expected = df.constantbetadf(pot=other, denspot=stars, rmax=1e6, **given).fE(energy)
    assert ours.distribution(energy, 0.2) / light == pytest.approx(expected * 0.2 ** (-2 * central), rel=1e-4)


def test_a_galpy_sum_gives_components_with_its_own_amplitude():
    parts = potential.HernquistPotential(amp=2, a=1) + potential.NFWPotential(amp=3, a=4)
    with pytest.raises(kalnajs.InputError, match="cutoff_radius"):
        kalnajs.from_galpy(parts, components=True)
    ours = kalnajs.from_galpy(2 * parts, components=True, cutoff_radius=400)
    assert ["cutoff_radius" in own for own in ours.settings["components"]] == [False, True]
    radii = np.array([0.1, 1.0, 4.0])
    expected = 2 * (parts[0].dens(radii, 0) + parts[1].dens(radii, 0) * np.exp(-((radii / 400) ** 2)))
    assert ours.density(radii) == pytest.approx(expected, rel=1e-10)


def test_a_mode_has_the_share_and_the_shape_of_each_component():
    stars = kalnajs.Hernquist(anisotropy_radius=0.5, name="stars")
    halo = {"type": "hernquist", "mass": 2, "scale": 5, "name": "halo"}
    model = kalnajs.Composite([stars, halo, kalnajs.PointMass(1e-3)])
    assert pickle.loads(pickle.dumps(model)) == model
    assert "PointMass" not in repr(model)
    result = kalnajs.modes(model, **RADIAL_ORBIT)
    shares = {own.name: own.share for own in result.modes[0].components}
    assert sum(shares.values()) == pytest.approx(1)
    assert shares["stars"] > shares["halo"] > shares["point-mass"] == 0
    shape = result.shape()
    assert sum(own.potential for own in shape.components) == pytest.approx(shape.potential)
    described = kalnajs.model(model)
    assert described.central_potential == -np.inf
    assert described.total_mass == pytest.approx(3.001)
    assert [own.name for own in described.skipped_checks] == ["translation", "two-routes"]


def test_a_composite_model_takes_quantities():
    stars = kalnajs.Hernquist(mass=1e10 * u.Msun, scale=1 * u.kpc, anisotropy_radius=0.5 * u.kpc)
    model = kalnajs.Composite([stars, kalnajs.PointMass(1e8 * u.Msun, name="hole")])
    swept = kalnajs.sweep(model, "components.hole.mass", [1e8] * u.Msun, l=2, guess=0.05j * model.frequency_unit)
    assert swept.points[0].modes[0].omega / model.frequency_unit == pytest.approx(0.047620j, abs=2e-5)
    with pytest.raises(kalnajs.InputError, match="different G or units"):
        kalnajs.Composite([stars, kalnajs.PointMass(0.01)])
    with pytest.raises(kalnajs.InputError, match="no live component"):
        kalnajs.modes(kalnajs.Plummer(rigid=True))
