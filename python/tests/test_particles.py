"""Particles against the moments of their model, against galpy's orbits, and as other codes read them."""

import gc
import pickle

import numpy as np
import pynbody
import pytest
from galpy import potential as gp
from galpy.actionAngle import actionAngleIsochrone
from galpy.orbit import Orbit
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline

import kalnajs
from kalnajs import Model

NUMBER = 200_000
TAPERS = {"inner_taper": 4, "outer_taper": 5, "outer_radius": 11.5}
RADII = np.geomspace(0.01, 100, 120)
SPHERES = {
    "isochrone": {"type": "isochrone", "anisotropy_radius": 2.0, "G": 0.3, "mass": 5, "scale": 2},
    "plummer": {"type": "plummer", "q": -6},
    "hernquist": {"type": "hernquist", "central_anisotropy": 0.4},
    "jaffe": {"type": "jaffe"},
    "dehnen": {"type": "dehnen", "gamma": 1.5, "anisotropy_radius": 0.5},
    "zhao": {"type": "zhao", "alpha": 2, "beta": 3.5, "gamma": 0.5},
    "nfw": {"type": "nfw", "cutoff_radius": 10},
    "einasto": {"type": "einasto", "alpha": 0.3},
    "king": {"type": "king", "w0": 9},
    "michie": {"type": "lowered-isothermal", "w0": 2, "g": 1, "anisotropy_radius": 0.05},
    "polytrope": {"type": "polytrope", "k": 0.3},
    "table": {"type": "table", "radii": RADII, "densities": (1 + RADII**2) ** -2.5},
}
DISCS = {
    "groove": {"type": "mestel-disc", "q": 11.4, "groove_depth": 0.4, "groove_momentum": 3, "groove_width": 0.1}
    | TAPERS,
    "truncated": {"type": "mestel-disc", "q": 6, "inner_taper": 4, "truncation_radius": 6},
    "isochrone": {"type": "isochrone-disc", "k": 9},
    "kuzmin": {"type": "kuzmin-disc", "k": 6, "mass": 3, "scale": 2},
    "miyamoto": {"type": "miyamoto-disc", "n": 3},
    # With no halo, the stars of Shu's F that escape, and are left out, would add 4 % to the outer σ_R².
    "exponential": {
        "type": "composite",
        "components": [
            {"type": "exponential-disc", "toomre_q": 1.3, "inner_taper": 4, "inner_radius": 0.5},
            {"type": "hernquist", "mass": 10, "scale": 5, "rigid": True},
        ],
    },
}


def drawn(model, number=NUMBER, **keys):
    return kalnajs.particles(model, number, noise=False, **keys)


def polar(x, v):
    """r, v_r and the vector of the angular momentum over r."""
    r = np.linalg.norm(x, axis=1)
    return r, (x * v).sum(axis=1) / r, np.cross(x, v) / r[:, None]


def assert_mean_is_zero(values, r):
    """In each of eight shells, within the sampling error."""
    for shell in np.array_split(values[np.argsort(r)], 8):
        assert abs(shell.mean()) < 4 * shell.std() / np.sqrt(shell.size)


def between(profiles, values, r):
    known = np.isfinite(values)
    return CubicSpline(np.log(profiles.radii[known]), values[known])(np.log(r))


@pytest.mark.parametrize("keys", SPHERES.values(), ids=SPHERES)
def test_a_spheres_particles_have_its_density_dispersions_and_anisotropy(keys):
    model = Model(**keys)
    result, profiles = drawn(model), kalnajs.model(model).profiles
    r, radial, spin = polar(result.positions, result.velocities)
    assert result.self_contained
    assert result.masses.sum() == pytest.approx(model.mass, rel=1e-12)
    assert stats.kstest(model.enclosed_mass(r) / model.mass, "uniform").pvalue > 1e-3
    assert stats.kstest(result.positions[:, 2] / r, "uniform", (-1, 2)).pvalue > 1e-3
    inside = (r > profiles.radii[1]) & (r < profiles.radii[-2])
    r, radial, tangential = r[inside], radial[inside], (spin[inside] ** 2).sum(axis=1)
    assert_mean_is_zero(radial, r)
    assert_mean_is_zero(radial**2 - between(profiles, profiles.radial_dispersion**2, r), r)
    assert_mean_is_zero(tangential - 2 * radial**2 * (1 - between(profiles, profiles.anisotropy, r)), r)


@pytest.mark.parametrize("keys", DISCS.values(), ids=DISCS)
def test_a_discs_particles_have_its_density_rotation_and_dispersion(keys):
    model = Model(**keys)
    result, summary = drawn(model), kalnajs.model(model)
    (r, radial, spin), profiles, disc = polar(result.positions, result.velocities), summary.profiles, summary.disc
    assert not result.array[:, [2, 5]].any()
    assert "z = 0" in " ".join(result.notes)
    ends = np.clip(np.quantile(r, [0.03, 0.93]), profiles.radii[0], profiles.radii[-1])
    fine, inside = np.geomspace(*ends, 2000), (r > ends[0]) & (r < ends[1])
    mass = cumulative_trapezoid(2 * np.pi * fine * between(profiles, disc.live_density, fine), fine, initial=0)
    assert result.masses[inside].sum() == pytest.approx(mass[-1], rel=4e-3)
    r, radial, turning = r[inside], radial[inside], spin[inside, 2]
    assert stats.kstest(np.interp(r, fine, mass / mass[-1]), "uniform").pvalue > 1e-3
    assert_mean_is_zero(turning - between(profiles, disc.mean_rotation, r), r)
    assert_mean_is_zero(radial**2 - between(profiles, profiles.radial_dispersion**2, r), r)
    assert_mean_is_zero((turning < 0) - between(profiles, disc.retrograde_fraction, r) + 0.01 * np.sign(radial), r)


def test_galpy_finds_that_the_particles_stay_as_they_are():
    result = drawn(kalnajs.Hernquist(anisotropy_radius=1.0), 4000)
    (x, y, z), (vx, vy, vz) = result.positions.T, result.velocities.T
    R = np.hypot(x, y)
    orbits = Orbit(np.transpose([R, (x * vx + y * vy) / R, (x * vy - y * vx) / R, z, vz, np.arctan2(y, x)]))
    orbits.integrate(np.array([0, 3.0, 10.0]), gp.HernquistPotential(amp=2, a=1), method="dop853_c", progressbar=False)
    for t in (3.0, 10.0):
        for measure in (orbits.r, lambda t: abs(orbits.vr(t))):
            assert stats.ks_2samp(measure(0.0), measure(t)).pvalue > 0.01


def test_each_component_has_equal_masses_and_rigid_mass_is_told():
    halo = kalnajs.Hernquist(name="halo", scale=5)
    model = kalnajs.Composite([kalnajs.PointMass(0.01, name="hole"), {"type": "hernquist", "mass": 0.1}, halo])
    result = drawn(model, 20_000, shares=[1, 1])
    assert [(own.number, own.mass) for own in result.components] == [(0, 0), (10_000, 0.1), (10_000, pytest.approx(1))]
    assert not result.self_contained
    assert "hole is rigid" in result.notes[0]
    r, _, _ = polar(result.positions, result.velocities)
    assert stats.kstest(halo.enclosed_mass(r[result.component == 2]), "uniform").pvalue > 1e-3
    # The virial theorem holds for each component in the potential of all.
    assert_mean_is_zero((result.velocities**2).sum(axis=1) - model.enclosed_mass(r) / r, result.component)
    with pytest.raises(kalnajs.InputError, match="2 live components"):
        drawn(model, shares=[1])


@pytest.mark.parametrize("keys", [{"type": "hernquist"}, DISCS["kuzmin"]])
def test_a_quiet_start_has_no_low_harmonics(keys):
    result = drawn(Model(**keys), 4800, quiet=True)
    x, y, z = (result.positions / (1 + np.linalg.norm(result.positions, axis=1))[:, None]).T
    assert_allclose(result.velocities.sum(axis=0), 0, atol=1e-9)
    assert_allclose([np.mean(each) for each in (x, z, x * y, x * z, x * x - y * y, x * y * z, x**3)], 0, atol=1e-13)


def test_every_file_holds_the_same_particles(tmp_path):
    model = kalnajs.Composite([kalnajs.Hernquist(mass=0.2), kalnajs.Hernquist(scale=5)])
    array = drawn(model, 70_000, out=tmp_path).array
    assert_array_equal(np.loadtxt(tmp_path / "particles.txt"), array)
    drawn(model, 70_000, format="npy", out=tmp_path)
    assert_array_equal(np.load(tmp_path / "particles.npy"), kalnajs.load(tmp_path).array)
    assert not (tmp_path / "particles.txt").exists()
    drawn(model, 70_000, format="gadget", out=tmp_path)
    snapshot = pynbody.load(str(tmp_path / "particles.gadget"))
    order = np.argsort(snapshot["iord"])
    read = np.column_stack([np.asarray(snapshot[name])[order] for name in ("pos", "vel", "mass")])
    assert_allclose(read, array[:, :7], rtol=1e-6)


def test_a_result_gives_the_same_particles_after_pickling_and_its_array_outlives_it():
    result = drawn(kalnajs.Composite([kalnajs.Hernquist(), kalnajs.Hernquist(mass=2, scale=3)]), 1300)
    copy, array = pickle.loads(pickle.dumps(result)), result.array
    del result
    gc.collect()
    assert_array_equal(array, copy.array)
    array[:, :3] += 1
    assert_array_equal(array[:, :3], copy.positions + 1)


@pytest.mark.parametrize(
    ("model", "harmonic"),
    [(kalnajs.Plummer(anisotropy_radius=2.25, mass=2, scale=3), {"l": 2}), (kalnajs.IsochroneDisc(12), {"m": 2})],
    ids=["sphere", "disc"],
)
def test_seeded_particles_make_the_potential_of_their_mode(model, harmonic):
    """Only a mode does so: any other potential that grew in this way would raise a different one."""
    guess = 0.05j * model.frequency_unit if "l" in harmonic else 0.58 + 0.21j
    result = drawn(model, 144_000, quiet=True, amplitude=4e-3, guess=guess, **harmonic)
    (x, y, z), r, seeded = result.positions.T, np.linalg.norm(result.positions, axis=1), result.seeded
    basis = kalnajs.Basis("clutton-brock", 3, l=2, scale=3) if "l" in harmonic else kalnajs.Basis.disc(3, m=2)
    angular = 5 * (1.5 * (z / r) ** 2 - 0.5) if "l" in harmonic else 2 * ((x - 1j * y) / r) ** 2
    found = -(result.masses * angular) @ basis.potentials(r)
    weight = seeded.radii ** (2 if "l" in harmonic else 1) * seeded.potential
    expected = -np.trapezoid(weight[:, None] * basis.densities(seeded.radii), seeded.radii, axis=0)
    assert abs(found - expected).max() < 0.15 * abs(expected).max()


def test_actions_and_angles_are_galpys():
    random = np.random.default_rng(27)
    R, vR, vT, z, vz, phi = random.uniform([0.2, -0.4, -0.4, -1, -0.3, 0], [3, 0.4, 0.4, 1, 0.3, 6], (40, 6)).T
    cos, sin = np.cos(phi), np.sin(phi)
    x, v = np.transpose([R * cos, R * sin, z]), np.transpose([vR * cos - vT * sin, vR * sin + vT * cos, vz])
    ours = kalnajs.Isochrone(mass=2, scale=1.5).actions_and_angles(x, v)
    galpy = actionAngleIsochrone(ip=gp.IsochronePotential(amp=2, b=1.5))
    jr, lz, jz, radial, _, vertical, *angles = galpy.actionsFreqsAngles(R, vR, vT, z, vz, phi)
    assert_allclose(ours.actions.T, [jr, jz + abs(lz), lz], atol=1e-8)
    assert_allclose(ours.frequencies.T, [radial, vertical], rtol=1e-8)
    expected = [angles[0], angles[2], angles[1] - np.sign(lz) * angles[2]]
    assert_allclose(np.exp(1j * ours.angles.T), np.exp(1j * np.array(expected)), atol=1e-6)
    with pytest.raises(kalnajs.InputError, match="not bound"):
        kalnajs.Isochrone().actions_and_angles([1, 0, 0], [2, 0, 0])


@pytest.mark.parametrize("velocity", [[0.3, 0.4, 0], [-0.5, 0.05, 0]])
def test_the_fourier_coefficients_add_up_to_the_potential_at_the_star(velocity):
    model, basis = kalnajs.Hernquist(scale=2, mass=3), kalnajs.Basis("clutton-brock", 4, l=2, scale=2)
    star, n1 = model.actions_and_angles([1.5, 0, 0], velocity), np.arange(-150, 151)
    coefficients = basis.fourier_coefficients(model, *star.turning_points, n1, 2)
    waves = np.exp(1j * (n1 * star.angles[0] + 2 * star.angles[1]))
    assert_allclose(waves @ coefficients, basis.potentials(1.5), atol=1e-5)
