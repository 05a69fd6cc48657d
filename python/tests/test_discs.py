"""Razor-thin discs."""

import pickle

import numpy as np
import pytest
from astropy import units as u

import kalnajs

ZANG = 0.878886 + 0.127205j


def test_a_mode_has_its_pattern_and_survives_saving(tmp_path):
    disc = kalnajs.MestelDisc(6, inner_taper=4)
    result = kalnajs.modes(disc, tolerance=1e-4, least_growth_rate=0.1)
    result.save(tmp_path)
    for own in (result, kalnajs.load(tmp_path / "result.json")):
        (mode,) = own.modes
        assert abs(mode.omega - ZANG) <= mode.error + 3e-6
        assert mode.resonances.corotation == pytest.approx(1 / mode.pattern_speed)
        assert (own.least_growth_rate, own.settings["perturbation"]) == (0.1, {"m": 2})
    assert result.shape().angle == 0
    with pytest.raises(kalnajs.InputError, match="a disc has no l"):
        kalnajs.modes(disc, l=0)
    with pytest.raises(kalnajs.InputError, match="do not depend on m"):
        kalnajs.modes(kalnajs.Plummer(), m=2)


def test_a_cool_disc_from_functions_has_the_density_and_the_q_that_it_was_given():
    radii = np.geomspace(0.02, 12, 60)
    disc = kalnajs.TableDisc(radii, lambda r: r / np.hypot(r, 1), lambda r: 0.07 * np.exp(-r), toomre_q=1.3)
    assert pickle.loads(pickle.dumps(disc)) == disc
    assert disc.mass == pytest.approx(0.14 * np.pi, rel=1e-3)
    result = kalnajs.model(disc)
    middle = (result.profiles.radii > 1) & (result.profiles.radii < 3)
    assert result.disc.live_density[middle] == pytest.approx(0.07 * np.exp(-result.profiles.radii[middle]), rel=0.06)
    assert result.disc.toomre_q[middle] == pytest.approx(1.3, rel=0.06)
    assert disc.distribution(disc.potential(1) + 0.25, -0.7) == 0


def test_quantities_give_a_disc_its_units():
    radii = np.linspace(0.5, 20, 40) * u.kpc
    speeds = 220 * u.km / u.s * radii / np.hypot(radii, 2 * u.kpc)
    disc = kalnajs.TableDisc(
        radii, speeds, lambda r: 500 * u.Msun / u.pc**2 * np.exp(-r / (3 * u.kpc)), 40 * u.km / u.s
    )
    assert disc.density(3 * u.kpc) == pytest.approx(500 / np.e, rel=1e-6)
    mestel = kalnajs.MestelDisc(6, inner_taper=4, velocity=220 * u.km / u.s, scale=1 * u.kpc, softening=100 * u.pc)
    assert mestel.frequency_unit == pytest.approx((220 * u.km / u.s / u.kpc).to_value(1 / u.Myr))


def test_an_evolution_is_complex_and_a_response_has_the_basis_of_the_disc():
    disc = kalnajs.KuzminDisc(8, softening=0.2, retrograde_radius=0.5)
    result = kalnajs.evolve(disc, m=3, time=5, tolerance=0.01, self_gravity=False)
    assert result.imaginary.potential.shape == result.potential.shape
    assert np.abs(result.imaginary.overlap).max() > 0.1 * np.abs(result.overlap).max()
    response = kalnajs.Response(disc, m=3, tolerance=1e-2, size=6, scale=1.0)
    assert response.basis.potentials(1.0) == pytest.approx(kalnajs.Basis.disc(6, m=3, softening=0.2).potentials(1.0))
