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


def nearest_mode(model, guess):
    return kalnajs.modes(model, guess=guess, tolerance=3e-3).modes[0]


def test_a_galaxy_from_quantities_gives_its_bar_as_a_table_and_a_data_frame():
    sizes = {"mass": 5e10 * u.Msun, "scale": 3 * u.kpc, "inner_radius": 1.5 * u.kpc, "thickness": 150 * u.pc}
    disc = kalnajs.ExponentialDisc(toomre_q=1.4, inner_taper=4, **sizes)
    galaxy = kalnajs.Composite([disc, kalnajs.Hernquist(mass=15e10 * u.Msun, scale=15 * u.kpc, rigid=True)])
    with pytest.warns(kalnajs.KalnajsWarning, match="match_profiles"):
        result = kalnajs.modes(galaxy, guess=(0.55 + 0.07j) * galaxy.frequency_unit, tolerance=3e-3)
    unit, table = np.sqrt(4.300917e-6 * 5e10 / 27), result.to_table()
    assert table["pattern_speed"][0].to_value("km/(s kpc)") == pytest.approx(0.55141 * unit / 2, rel=3e-3)
    assert table["growth_time"][0].to_value("Gyr") == pytest.approx(0.977792 / (0.07098 * unit), rel=0.03)
    assert result.to_dataframe().loc[0, "corotation"] == pytest.approx(table["corotation"][0].to_value("pc"))


def test_a_data_frame_and_an_astropy_table_give_the_disc_of_their_columns():
    import pandas
    from astropy.table import QTable

    r = np.linspace(0.5, 15, 30)
    speed, density = 200 * r / np.hypot(r, 2), 500 * np.exp(-r / 3)
    frame = pandas.DataFrame({"name": "NGC 1", "Sigma": density * 1e6, "R": r, "v_c": speed, "e_v": 2.0})
    plain = kalnajs.TableDisc(frame, toomre_q=1.5, G=4.300917e-6)
    assert plain.settings["velocity_errors"] == [2.0] * 30
    columns = {"R": r * u.kpc, "Vc": speed * u.km / u.s, "Sigma": density * u.Msun / u.pc**2}
    physical = kalnajs.TableDisc(QTable(columns), toomre_q=1.5)
    assert physical.density(3000) == pytest.approx(500 / np.e, rel=1e-6)
    assert physical.enclosed_mass(8000) == pytest.approx(plain.enclosed_mass(8), rel=0.02)
    sparc = pandas.DataFrame({"Rad": r, "Vobs": speed, "errV": 3.0, "Vdisk": speed / 2, "SBdisk": 2 * density})
    assert kalnajs.TableDisc(sparc).density(3) == pytest.approx(5e8 / np.e, rel=1e-3)
    with pytest.raises(kalnajs.InputError, match="each that is used needs one"):
        kalnajs.TableDisc(QTable(columns | {"Sigma": density}), toomre_q=1.5)
    with pytest.raises(kalnajs.InputError, match="no column is named as the surface density"):
        kalnajs.TableDisc(frame[["R", "v_c", "e_v"]], toomre_q=1.5)


def test_a_disc_in_galpys_milky_way_has_its_speed_and_its_density():
    from galpy import potential

    disc = kalnajs.disc_from_galpy(potential.MWPotential2014, thickness=0.035)
    for r in (0.3, 1.0, 2.2):
        assert disc.enclosed_mass(r) / r == pytest.approx(potential.vcirc(potential.MWPotential2014, r) ** 2, rel=1e-5)
        assert disc.density(r) == pytest.approx(potential.MWPotential2014[1].surfdens(r, 10), rel=1e-3)
    with pytest.raises(kalnajs.InputError, match="not axisymmetric"):
        kalnajs.disc_from_galpy([potential.MWPotential2014, potential.SoftenedNeedleBarPotential()], thickness=0.03)


def test_an_own_f_in_a_physical_potential_gives_the_bar_of_the_same_family():
    from galpy import potential
    from scipy.special import hyp2f1

    def miyamoto(energy, momentum, n=5):
        binding, reversed_share = np.maximum(-energy, 0), 0.5 * np.exp(-np.abs(momentum) / (0.25 / 1.25**0.75))
        whole = (2 * n + 3) / (2 * np.pi**2) * binding ** (2 * n + 2)
        whole = whole * hyp2f1(-n, -2 * n - 2, 0.5, momentum**2 / (2 * binding))
        return whole * np.where(momentum > 0, 1 - reversed_share, reversed_share)

    kuzmin = potential.KuzminDiskPotential(amp=1.0, a=1.0, ro=4.0, vo=200.0)
    own = kalnajs.disc_from_galpy(kuzmin, distribution=miyamoto, radii=np.geomspace(0.02, 160, 80) * u.kpc)
    family = kalnajs.MiyamotoDisc(5, retrograde_radius=0.5)
    unit = (50 * u.km / u.s / u.kpc).to_value(1 / u.Myr)
    known = kalnajs.modes(family, tolerance=3e-3, least_growth_rate=0.15).modes[0]
    mode = nearest_mode(own, known.omega * unit)
    assert abs(mode.omega / unit - known.omega) < mode.error / unit + known.error < 0.01
