"""Models from arrays, functions, galpy potentials and astropy quantities."""

import math
import pickle

import astropy.constants
import astropy.units as u
import numpy as np
import pytest
from astropy.table import MaskedColumn
from astropy.utils.masked import Masked
from galpy import potential as gp
from numpy.testing import assert_allclose
from scipy import interpolate

import kalnajs

RADII = np.array([0.1, 0.5, 1.0, 4.0])


def plummer_density(r):
    return 3 / (4 * math.pi) * (1 + r**2) ** -2.5


def test_a_function_gives_the_growth_rate_of_the_analytic_model():
    model = kalnajs.from_density(plummer_density, anisotropy_radius=0.75)
    with pytest.warns(kalnajs.KalnajsWarning, match="^The anisotropy radius is below the least[^\n]*$"):
        result = kalnajs.modes(pickle.loads(pickle.dumps(model)), l=2, guess=0.05j, tolerance=1e-5)
    assert result.modes[0].omega == pytest.approx(0.0478727j, abs=1e-5)
    assert any("r^−5" in note and note in str(result) for note in result.model_notes)


def test_a_table_that_holds_little_of_its_mass_gets_a_warning():
    r = np.geomspace(0.01, 2, 100)
    with pytest.warns(kalnajs.KalnajsWarning, match="lies beyond its rows"):
        result = kalnajs.expand(kalnajs.Table(r, plummer_density(r)), sizes=[4])
    assert len(result.warnings) == 1
    assert result.warnings[0] not in result.model_notes


def test_arrays():
    r = np.geomspace(0.01, 100, 200)
    model = kalnajs.Table(r, plummer_density(r), mass=2)
    assert_allclose(model.potential(RADII), kalnajs.Plummer(mass=2).potential(RADII), rtol=1e-6)
    assert repr(model) == "Table(mass=2.0, radii=<200 values>, densities=<200 values>)"


@pytest.mark.parametrize(
    ("density", "mass"),
    [
        (lambda r: plummer_density(r / 3e19), 2.7e58),
        (lambda r: 1 / (2 * math.pi * r * (1 + r) ** 3), 1),
        (lambda r: math.exp(-(r**2)), math.pi**1.5),
        (lambda r: max(1 - r**2, 0) ** 3, 64 * math.pi / 315),
    ],
    ids=["large", "cusp", "gaussian", "finite"],
)
def test_a_function_is_sampled_where_its_mass_is(density, mass):
    assert kalnajs.from_density(density).mass == pytest.approx(mass, rel=1e-5)


@pytest.mark.parametrize(
    ("density", "message"),
    [
        (lambda r: 1 / (r * (1 + r) ** 2), "infinite"),
        (lambda r: -plummer_density(r), "nowhere above zero"),
        (lambda r: plummer_density(r) - 1e-4, "negative"),
        (lambda r: plummer_density(r) * (r < 3), "model.densities: .*taper it"),
        (lambda r: (1 - r**2) ** 3.5, "not a number beyond r = 0.99"),
    ],
)
def test_an_unphysical_function_is_refused(density, message):
    with pytest.raises(kalnajs.InputError, match=message):
        kalnajs.from_density(density)


@pytest.mark.parametrize(
    ("potential", "kind"),
    [
        (gp.IsochronePotential(amp=2, b=0.3), "isochrone"),
        ([gp.PlummerPotential(normalize=1, b=0.7)], "plummer"),
        (gp.HernquistPotential(amp=3, a=2), "hernquist"),
        (gp.DehnenSphericalPotential(amp=2, a=1.5, alpha=0.5), "dehnen"),
        (gp.PlummerPotential(b=1) + gp.PlummerPotential(amp=2, b=2), "table"),
    ],
)
def test_a_galpy_potential(potential, kind):
    model = kalnajs.from_galpy(potential)
    assert model.settings["type"] == kind
    theirs = potential[0] if isinstance(potential, list) else potential
    assert_allclose(model.potential(RADII), theirs(RADII, 0 * RADII), rtol=1e-12 if kind != "table" else 1e-5)


@pytest.mark.parametrize("radii", [None, np.geomspace(0.01, 1000, 200) * u.pc])
def test_a_galpy_potential_keeps_its_physical_units(radii):
    potential = gp.PlummerPotential(amp=1e5 * u.Msun, b=3 * u.pc, ro=8.2, vo=230)
    model = kalnajs.from_galpy(potential, anisotropy_radius=0.004 * u.kpc, radii=radii)
    assert model.mass == pytest.approx(1e5)
    assert model.settings["anisotropy_radius"] == pytest.approx(4)
    assert model.potential(0) == pytest.approx(-model.G * 1e5 / 3)
    with pytest.raises(kalnajs.InputError, match="quantity"):
        kalnajs.from_galpy(potential, anisotropy_radius=4)


@pytest.mark.parametrize(
    ("potential", "message"),
    [
        (gp.MiyamotoNagaiPotential(a=0.5, b=0.3), "not spherical"),
        (gp.TriaxialHernquistPotential(b=0.99, c=1), "not spherical"),
        (gp.DehnenSmoothWrapperPotential(pot=gp.PlummerPotential(), tform=-1, tsteady=2), "changes with time"),
        (gp.NFWPotential(), "mass is infinite; taper it with `cutoff_radius`"),
        (gp.BurkertPotential(), "infinite at large radii"),
        (gp.KingPotential(), "kalnajs.King"),
        (gp.PlummerPotential() + gp.KeplerPotential(amp=0.01), "point mass"),
        (gp.PlummerPotential().toPlanar(), "three-dimensional"),
    ],
)
def test_other_galpy_potentials_are_refused(potential, message):
    with pytest.raises(kalnajs.InputError, match=message):
        kalnajs.from_galpy(potential)


def test_quantities_give_frequencies_per_megayear(quasi_mode, tmp_path):
    mass, scale = 2e35 * u.kg, 0.003 * u.kpc
    unit = np.sqrt(astropy.constants.G * mass / scale**3)
    result = kalnajs.modes(
        kalnajs.Isochrone(mass=mass, scale=scale), re=(0.12 * unit, 0.9 * unit), im=[-0.24, 0.1] * unit
    )
    assert result.modes[0].omega / unit.to_value(1 / u.Myr) == pytest.approx(quasi_mode, abs=1e-6)
    assert result.omega_in().unit == 1 / u.Myr
    loaded = kalnajs.load(result.save(tmp_path))
    assert (loaded.omega_in("km/(s kpc)")[0] / unit).to_value("") == pytest.approx(quasi_mode, abs=1e-6)


def test_a_function_of_quantities():
    radii = np.geomspace(1e-5, 0.1, 200) * u.kpc
    model = kalnajs.from_density(lambda r: plummer_density(r / u.pc) * 1e4 * u.Msun / u.pc**3, radii)
    assert model.enclosed_mass(1e-3 * u.kpc) == pytest.approx(1e4 / 2**1.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kalnajs.Plummer(mass=1e5 * u.Msun), "model.scale: other values have units"),
        (lambda: kalnajs.King(5, mass=1e5, radius=3 * u.pc), "model.mass: other values have units"),
        (lambda: kalnajs.Plummer(mass=1 * u.Msun, scale=1 * u.kpc, anisotropy_radius=1), "anisotropy_radius: other"),
        (lambda: kalnajs.Plummer(mass=1 * u.Msun, scale=1 * u.pc, G=1), "leave it out"),
        (lambda: kalnajs.Plummer(mass=1 * u.pc, scale=1 * u.pc), "model.mass: the unit pc does not fit"),
        (lambda: kalnajs.modes(kalnajs.Plummer(), guess=1j / u.Myr), "the model has none"),
        (lambda: kalnajs.Plummer().potential(1 * u.pc), "the model has none"),
    ],
)
def test_ambiguous_units_are_refused(call, message):
    with pytest.raises(kalnajs.InputError, match=message):
        call()


def test_a_model_without_units_has_no_physical_frequencies(isochrone_modes):
    with pytest.raises(kalnajs.InputError, match="no physical units"):
        isochrone_modes.omega_in("1/Myr")


def assert_same_circular_speed(model, potential, rtol):
    theirs = [potential.vcirc(r, use_physical=False) for r in RADII]
    assert_allclose(np.sqrt(model.enclosed_mass(RADII) / RADII), theirs, rtol=rtol)


def test_a_galpy_sum_keeps_its_own_amplitude_and_units():
    total = gp.PlummerPotential(b=1) + gp.PlummerPotential(amp=2, b=2)
    total.normalize(1.0)
    assert_same_circular_speed(kalnajs.from_galpy(total), total, 1e-6)
    physical = gp.CompositePotential(gp.PlummerPotential(b=0.5), ro=2.0, vo=10.0)
    assert kalnajs.from_galpy(physical).length == pytest.approx(1000)
    assert kalnajs.from_galpy(gp.PlummerPotential(b=0.5, ro=2.0)) == kalnajs.from_galpy(gp.PlummerPotential(b=0.5))


def test_an_interpolated_galpy_potential_is_read_from_its_grid():
    potential = gp.interpSphericalPotential(gp.PlummerPotential(b=1), rgrid=np.geomspace(0.01, 20, 101))
    model = kalnajs.from_galpy(potential)
    assert_same_circular_speed(model, potential, 1e-5)
    assert model.mass == pytest.approx(1, rel=1e-5)
    with pytest.raises(kalnajs.InputError, match="interpolates this potential only"):
        kalnajs.from_galpy(potential, radii=np.geomspace(0.01, 100, 50))


@pytest.mark.parametrize(
    ("potential", "message"),
    [
        (gp.GaussianAmplitudeWrapperPotential(pot=gp.PlummerPotential(), to=0, sigma=1e9), "changes with time"),
        (gp.DehnenSmoothWrapperPotential(pot=gp.PlummerPotential(), tform=-900, tsteady=2), "changes with time"),
        (gp.TimeDependentAmplitudeWrapperPotential(pot=gp.PlummerPotential(), A=lambda t: 1.0 + (5 < t < 9)), "time"),
        (gp.PlummerPotential() + gp.KeplerPotential(amp=1e-9), "point mass"),
    ],
)
def test_what_a_few_probes_would_miss_is_refused(potential, message):
    with pytest.raises(kalnajs.InputError, match=message):
        kalnajs.from_galpy(potential)


def test_masked_values_are_refused_with_or_without_a_unit():
    r = np.geomspace(0.01, 100, 50)
    density, mask, unit = plummer_density(r), r > 50, u.Msun / u.pc**3
    for column in [MaskedColumn(density, mask=mask, unit=unit), Masked(density * unit, mask=mask)]:
        with pytest.raises(kalnajs.InputError, match="masked"):
            kalnajs.Table(r * u.pc, column)
    with pytest.raises(kalnajs.InputError, match="masked"):
        kalnajs.Table(r, np.ma.array(density, mask=mask))
    assert kalnajs.Table(r * u.pc, MaskedColumn(density, unit=unit)).mass == pytest.approx(1, rel=1e-5)


def test_hertz_count_cycles():
    cluster = kalnajs.Plummer(mass=1e5 * u.Msun, scale=3 * u.pc)
    result = kalnajs.modes(cluster, guess=(1.5 - 1.1j) / u.Myr, tolerance=1e-3)
    assert_allclose(2 * math.pi * result.omega_in("nHz").value, 1e9 * result.omega_in("rad / s").value)
    assert_allclose(kalnajs.modes(cluster, guess=result.omega_in("Hz")[0], tolerance=1e-3).omega, result.omega, 1e-3)


def test_an_interpolator_is_sampled_within_its_range():
    r = np.geomspace(0.01, 100, 200)
    for make in [interpolate.interp1d, interpolate.CubicSpline, interpolate.InterpolatedUnivariateSpline]:
        assert kalnajs.from_density(make(r, plummer_density(r))).mass == pytest.approx(1, rel=1e-6)
    line = interpolate.interp1d(r, plummer_density(r))
    for density in [lambda x: line(x), lambda x: np.interp(x, r, plummer_density(r))]:
        with pytest.raises(kalnajs.InputError, match="give `radii` within its range"):
            kalnajs.from_density(density)


def test_a_table_takes_columns_masses_and_a_cutoff(root):
    r = np.geomspace(0.01, 100, 100)
    assert kalnajs.Table(r, enclosed_masses=r**3 / (1 + r**2) ** 1.5).density(1) == pytest.approx(plummer_density(1))
    halo = kalnajs.Table(file=root / "tests/inputs/columns/components.txt", density_column="rho_dm")
    assert halo.mass == pytest.approx(0.9)
    assert "rho_dm" in halo.notes[0]
    assert kalnajs.Table(r, plummer_density(r), cutoff_radius=1).density(1) == pytest.approx(
        plummer_density(1) / math.e
    )
