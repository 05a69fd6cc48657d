"""Satellites and bars: the prototype's values, exact identities, and second routes."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import cumulative_trapezoid

import kalnajs
from kalnajs import Perturber

# The prototype's values are for a unit mass. A lighter satellite keeps δρ/ρ small.
MASS = 1e-3
SATELLITE = {"mass": MASS, "scale": 0.5}
PASSAGE = {"times": [-10, 10], "positions": [[1, -10, 0], [1, 10, 0]]}
TORQUE, BARE_TORQUE, TORQUE_UNCERTAINTY = -0.2348, -0.3072, 4e-4


@pytest.fixture(scope="module")
def fly_by():
    host = kalnajs.Composite([kalnajs.Plummer(), kalnajs.Plummer(tracer=True, name="copy")])
    points = [[1, 0, 0], [0.3, -0.5, 0.4]]
    return kalnajs.wake(host, Perturber(**SATELLITE, **PASSAGE), step=0.5, points=points, tolerance=0.02)


def test_the_torque_on_a_satellite_is_the_prototypes():
    (point,) = kalnajs.torque(kalnajs.Isochrone(), Perturber(**SATELLITE), radii=[1]).points
    assert point.converged
    assert point.error < 1e-3 * abs(point.torque)
    found = [point.torque, point.bare, *(own.torque for own in point.harmonics[:4])]
    expected = [TORQUE, BARE_TORQUE, -0.1043, -0.0925, -0.02674, -0.00762]
    assert_allclose(np.array(found) / MASS**2, expected, atol=TORQUE_UNCERTAINTY)
    assert sum(own.torque for own in point.harmonics) + point.remainder == pytest.approx(point.torque, rel=1e-9)
    assert point.pattern_speed**2 == pytest.approx(1 / (2**0.5 * (1 + 2**0.5) ** 2))


def test_the_torque_scales_with_the_units():
    G, mass, length = 4.301e-6, 1e11, 3.0
    satellite = Perturber(mass=MASS * mass, scale=0.5 * length)
    result = kalnajs.torque(kalnajs.Isochrone(G=G, mass=mass, scale=length), satellite, radii=[length], tolerance=0.01)
    assert result.torque[0] == pytest.approx(TORQUE * G * (MASS * mass) ** 2 / length, rel=0.01)


def test_a_small_satellite_feels_chandrasekhars_logarithm():
    options = {"radii": [1], "self_gravity": False, "tolerance": 0.02}
    small, smaller = (
        kalnajs.torque(kalnajs.Isochrone(), Perturber(mass=1e-6, scale=size), **options).points[0]
        for size in (0.02, 2e-3)
    )
    assert smaller.coulomb_logarithm - small.coulomb_logarithm == pytest.approx(np.log(10), rel=0.1)


def test_the_torque_on_a_bar_follows_from_the_susceptibility():
    model, speed, bar = kalnajs.Hernquist(), 0.2, kalnajs.Profile("multipole", b=0.7)
    (point,) = kalnajs.torque(model, Perturber("profile", pattern_speed=speed), profile=bar).points
    along = kalnajs.map(model, l=2, profile=bar, re=(0.3, 0.5), im=(0.05, 0.1), points=[3, 2]).susceptibility
    chi, error = (np.interp(2 * speed, along.omega, own) for own in (along.chi.imag, along.error))
    assert point.torque < 0
    assert point.torque == pytest.approx(-chi / (4 * np.pi), abs=point.error + error / (4 * np.pi))
    assert error < 0.02 * abs(chi)


@pytest.mark.long
@pytest.mark.filterwarnings("ignore::kalnajs.NotDoneWarning")
def test_the_torque_on_a_bar_in_a_disc_is_the_transform_of_its_answer_to_an_impulse():
    disc = kalnajs.KuzminDisc(k=4, active_fraction=0.3, retrograde_radius=0.3)
    speeds = np.array([0.4, 0.7, -0.4])
    result = kalnajs.torque(disc, Perturber("profile", pattern_speed=speeds), self_gravity=False, tolerance=0.01)
    kick = kalnajs.evolve(disc, m=2, time=60, step=0.1, self_gravity=False, tolerance=0.01, size=60)
    # δΦ winds up beyond the basis, but only the overlap is needed.
    assert kick.overlap_error < 0.01
    assert result.done
    overlap = (kick.overlap + 1j * kick.imaginary.overlap) * np.cos(0.5 * np.pi * kick.t / kick.t[-1]) ** 0.5
    chi = np.array([np.trapezoid(overlap * np.exp(2j * speed * kick.t), kick.t) for speed in speeds])
    assert_allclose(result.torque, -chi.imag, atol=0.03 * np.abs(chi.imag).max())


def test_the_wake_of_a_fly_by_is_the_prototypes(fly_by):
    times, parts = np.searchsorted(fly_by.t, [0, 2, 4]), fly_by.harmonics
    assert_allclose(parts[0].potential[0, times] / MASS, [-0.0519, -0.2185, -0.2497], atol=8e-4)
    assert_allclose(parts[2].potential[0, times] / MASS, [-0.0302, -0.0563, 0.0406], atol=8e-4)
    assert_allclose([parts[l].energy / MASS**2 for l in (0, 2, 3)], [0.1204, 0.1230, 0.0441], atol=8e-4)


def test_a_tracer_that_copies_the_host_has_its_overdensity(fly_by):
    density = kalnajs.Plummer().density(np.linalg.norm(fly_by.points, axis=1))[:, None]
    (tracer,) = fly_by.tracers
    assert_allclose(tracer.overdensity, fly_by.density / density, atol=0.01 * np.abs(tracer.overdensity).max())


def test_the_expansion_gives_the_potential_at_the_points(fly_by):
    for k in (18, 25, 40):
        found = fly_by.potential_at(fly_by.points, fly_by.t[k])
        assert_allclose(found, fly_by.potential[:, k], atol=2e-3 * np.abs(fly_by.potential).max())


@pytest.mark.long
def test_a_star_in_galpy_gains_the_work_that_the_wake_does(fly_by):
    from galpy.orbit import Orbit
    from galpy.potential import PlummerPotential

    host, times, star = PlummerPotential(amp=1, b=1), np.linspace(-2, 2, 41), Orbit([1.5, 0.1, 0.5, 0.2, 0.1, 0.3])
    star.integrate(times, host + fly_by.to_galpy(), method="dop853", rtol=1e-8, atol=1e-8)
    x, v = (np.array([getattr(star, f"{kind}{axis}")(times) for axis in "xyz"]).T for kind in ("", "v"))
    energy = 0.5 * (v**2).sum(axis=1) + kalnajs.Plummer().potential(np.linalg.norm(x, axis=1))
    power = [fly_by.acceleration_at(x[k], t, whole=True) @ v[k] for k, t in enumerate(times)]
    work = cumulative_trapezoid(power, times, initial=0)
    assert_allclose(energy - energy[0], work, atol=0.01 * np.abs(work).max())


def test_galpy_gets_the_force_of_the_wake(fly_by):
    potential, (R, z, phi, t) = fly_by.to_galpy(), (1.5, 0.2, 0.5 * np.pi, 1.0)
    x, y, up = fly_by.acceleration_at([0, R, z], t, whole=True)
    found = [getattr(potential, name)(R, z, phi=phi, t=t) for name in ("Rforce", "zforce", "phitorque")]
    assert_allclose(found, [y, up, -R * x], rtol=1e-5)


def test_momentum_is_conserved():
    """The centre of mass, as the dipole outside a finite host shows it, follows the pull on every star."""
    host, size, outside = kalnajs.Polytrope(k=1.5), 0.4, 1.5
    path = {"times": [0, 3], "positions": [[0.5, -1.5, 0], [0.5, 1.5, 0]]}
    points = outside * np.eye(3)[:2]
    wake = kalnajs.wake(host, Perturber(mass=MASS, scale=size, **path), points=points, tolerance=0.05, expansion=False)
    from_dipole = wake.centre.position[:, :2] - outside**2 * wake.harmonics[1].potential.T

    (r, dr), (cosine, weight) = (np.polynomial.legendre.leggauss(40) for _ in range(2))
    r, distance = 0.5 * (r[:, None, None] + 1), np.linalg.norm(wake.orbit.position, axis=1)
    cosine, shells = cosine[:, None], np.pi * r**2 * host.density(r) * dr[:, None, None] * weight[:, None]
    along = shells * (distance - r * cosine) / (r**2 + distance**2 - 2 * r * distance * cosine + size**2) ** 1.5
    pull = MASS * (along.sum(axis=(0, 1)) / distance)[:, None] * wake.orbit.position[:, :2]
    moved = cumulative_trapezoid(cumulative_trapezoid(pull, wake.t, axis=0, initial=0), wake.t, axis=0, initial=0)
    assert_allclose(from_dipole, moved, atol=0.005 * np.abs(moved).max())


def test_a_uniform_force_moves_the_host_and_leaves_no_wake():
    far = Perturber(mass=1.0, scale=1.0, times=[0, 8], positions=[[1000, 0, 0], [1000, 0, 0]])
    wake = kalnajs.wake(kalnajs.Plummer(), far, points=[[1, 0, 0]], tolerance=0.1, expansion=False)
    assert_allclose(wake.centre.position[:, 0], 0.5e-6 * wake.t**2, atol=1e-3 * 32e-6)
    # In the inertial frame δΦ would be the displacement times the host's own pull.
    assert np.abs(wake.harmonics[1].potential).max() < 1e-3 * 32e-6 * 2**-1.5


@pytest.mark.long
def test_a_long_circular_orbit_has_the_steady_torque_and_its_power():
    wake = kalnajs.wake(kalnajs.Isochrone(), Perturber(**SATELLITE, radius=1), time=(0, 150), tolerance=0.02)
    late, speed = wake.t > 90, np.linalg.norm(wake.orbit.velocity[0])
    torque = np.cross(wake.orbit.position, wake.force)[late, 2].mean()
    power = np.polyfit(wake.t[late], wake.energy[late], 1)[0]
    assert_allclose(np.array([torque, -power / speed]) / MASS**2, TORQUE, rtol=0.02)


@pytest.mark.long
def test_a_satellite_with_friction_sinks_at_the_steady_rate():
    host, mass, radius = kalnajs.Isochrone(), 2e-3, 2.0
    (steady,) = kalnajs.torque(host, Perturber(mass=mass, scale=0.5), radii=[radius], tolerance=0.01).points
    start = {"position": [radius, 0, 0], "velocity": [0, radius * steady.pattern_speed, 0], "friction": True}
    wake = kalnajs.wake(host, Perturber(mass=mass, scale=0.5, **start), time=(0, 120), tolerance=0.05)
    momentum, late = mass * np.cross(wake.orbit.position, wake.orbit.velocity)[:, 2], wake.t > 50
    assert np.polyfit(wake.t[late], momentum[late], 1)[0] == pytest.approx(steady.torque, rel=0.12)


def test_a_satellite_with_friction_starts_from_a_circle_at_the_circular_speed():
    host, options = kalnajs.Plummer(), {"time": (0, 3), "max_l": 2, "tolerance": 0.1}
    satellite = {"mass": 0.01, "scale": 0.5, "friction": True}
    sinking = kalnajs.wake(host, Perturber(**satellite, radius=1), **options)
    launched = kalnajs.wake(host, Perturber(**satellite, position=[1, 0, 0], velocity=[0, 2**-0.75, 0]), **options)
    assert np.abs(sinking.orbit.position - launched.orbit.position).max() < 1e-9
    assert np.linalg.norm(sinking.orbit.position[-1]) != pytest.approx(1, abs=1e-4)
    with pytest.raises(kalnajs.InputError, match="a table fixes the orbit"):
        kalnajs.wake(host, Perturber(**satellite, times=[0, 3], positions=[[1, 0, 0], [0, 1, 0]]))


def test_displaced_particles_give_the_wake_of_a_satellite_that_stands_still():
    host, r = kalnajs.Hernquist(anisotropy_radius=3.0), np.geomspace(1e-3, 1e3, 300)
    still = Perturber(**SATELLITE, times=[0, 6], positions=[[0, 0, 1], [0, 0, 1]])
    wake = kalnajs.wake(host, still, step=0.5, points=[[0, 0, 1]], max_l=2, tolerance=0.05, expansion=False)
    # The quadrupole of Plummer's potential is −μa²/b³ times P₂, with ab = r and a² + b² = r² + 1 + scale².
    b = (np.hypot(r + 1, 0.5) + np.hypot(r - 1, 0.5)) / 2
    profile = kalnajs.Profile("table", radii=r, potentials=-MASS * r**2 / b**5)
    options = {
        "forcing": "step",
        "time": 6,
        "step": 0.5,
        "radii": [1],
        "method": "particles",
        "particles_number": 20_000,
    }
    other = kalnajs.evolve(host, l=2, profile=profile, im=(0.1, 0.2), **options)
    assert other.potential_error < 0.1
    margin = (other.potential_error + wake.errors.potential) * np.abs(other.potential).max()
    assert_allclose(wake.harmonics[2].potential, other.potential, atol=margin)


def test_evolve_can_leave_out_the_drift():
    options = {"l": 1, "time": 30, "radii": [1], "tolerance": 0.02, "im": (0.1, 0.2)}
    drifting, centred = (
        kalnajs.evolve(kalnajs.Plummer(), drift=drift, **options).potential[0] for drift in (True, False)
    )
    assert abs(drifting[-1]) > 1.8 * abs(drifting[100])
    assert abs(centred[-1]) < 0.02 * abs(drifting[-1])


@pytest.mark.parametrize(
    "text",
    [
        "-1 1 -1 0\n0 1 0 0\n1 1 1 0\n",
        "\ufeffz,y,x,time [Gyr],vx\r\n0,-1,1,-1,0\r\n0,0,1,0,0\r\n0,1,1,1,0\r\n",
        "# t x y z\n1 1 1 0\n0 1 0 0\n-1 1 -1 0\n",
    ],
    ids=["plain", "spreadsheet", "backwards"],
)
def test_an_orbit_is_read_as_people_save_it(text, tmp_path):
    (path := tmp_path / "orbit.txt").write_bytes(text.encode())
    wake = kalnajs.wake(kalnajs.Plummer(), Perturber(**SATELLITE, file=path), max_l=1, tolerance=0.5, expansion=False)
    assert_allclose(wake.orbit.position, np.array([1 + 0 * wake.t, wake.t, 0 * wake.t]).T, atol=1e-9)
    assert (wake.t[0], wake.t[-1]) == (-1, 1)


def test_what_has_no_answer_is_refused_with_its_cause():
    with pytest.raises(kalnajs.InputError, match=r"perturber\.scale: .*diverges"):
        kalnajs.torque(kalnajs.Plummer(), Perturber(mass=MASS, scale=0))
    with pytest.raises(kalnajs.InputError, match=r"unstable.*l = 2 with ω = .*0\.047"):
        kalnajs.torque(kalnajs.Plummer(anisotropy_radius=0.75), Perturber(**SATELLITE))
    with pytest.raises(kalnajs.InputError, match=r"wake\.time: .*table runs from"):
        kalnajs.wake(kalnajs.Plummer(), Perturber(**SATELLITE, **PASSAGE), time=(-10, 11))


def test_a_heavy_satellite_gets_a_warning():
    with pytest.warns(kalnajs.KalnajsWarning, match="linear theory ends"):
        kalnajs.wake(kalnajs.Plummer(), Perturber(mass=1, scale=0.5, radius=1), time=(0, 3), max_l=2, tolerance=0.5)
