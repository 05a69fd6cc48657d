"""Rotating spheres, and discs in live halos: the prototype's values and exact identities."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import kalnajs

TANGENTIAL, CUT_AT_2 = kalnajs.Plummer(q=-6, rotation=1), 0.59961 + 0.05448j
DISC = kalnajs.ExponentialDisc(toomre_q=1.4, inner_taper=4, inner_radius=0.5)
RIGID, LIVE = 0.64466 + 0.10248j, 0.64938 + 0.12078j
long = pytest.mark.long
pytestmark = pytest.mark.filterwarnings("ignore:.*Set `match_profiles")


def galaxy(**keys):
    return kalnajs.Composite([DISC, kalnajs.Hernquist(mass=3, scale=5, name="halo", **keys)])


def assert_finds(result, omega, uncertainty):
    assert result.done
    assert abs(result.omega[0] - omega) <= result.modes[0].error + uncertainty, result


@pytest.mark.parametrize(
    ("keys", "max_l", "omega", "uncertainty"),
    [
        ({"q": -6, "rotation": 1}, 2, CUT_AT_2, 5e-5),
        ({"anisotropy_radius": 0.8, "rotation": 0.25}, None, 0.06973 + 0.04159j, 3e-4),
        pytest.param({"q": -6, "rotation": 1}, 6, 0.63872 + 0.06723j, 1e-4, marks=long),
        pytest.param({"q": -6, "rotation": 1}, None, 0.6470 + 0.0699j, 5e-4, marks=long),
        pytest.param({"q": 1, "rotation": 1}, 6, 0.10603 + 0.03389j, 1e-4, marks=long),
        pytest.param({"q": 1, "rotation": 1}, None, 0.10715 + 0.03518j, 3e-4, marks=long),
        pytest.param({"anisotropy_radius": 0.8, "rotation": 0.25}, 6, 0.06859 + 0.04232j, 1e-4, marks=long),
    ],
)
def test_a_rotating_sphere_has_the_prototypes_mode(keys, max_l, omega, uncertainty):
    result = kalnajs.modes(kalnajs.Plummer(**keys), m=2, max_l=max_l)
    assert result.verdict == "unstable"
    assert_finds(result, omega, uncertainty)


def test_the_opposite_rotation_has_the_mirror_image():
    assert_finds(kalnajs.modes(TANGENTIAL.replace(rotation=-1), m=2, max_l=2), -CUT_AT_2.conjugate(), 5e-5)


@pytest.mark.parametrize(("rotation", "m", "parity"), [(0, 2, "even"), (0, 1, "odd"), (0.7, 0, "even")])
def test_without_rotation_or_at_m_0_the_mode_is_that_of_its_own_l(rotation, m, parity):
    model = kalnajs.Plummer(anisotropy_radius=0.75, rotation=rotation)
    assert_finds(kalnajs.modes(model, m=m, parity=parity, max_l=4, im=(0.02, 0.2)), 0.0478727j, 3e-7)


def test_the_translation_of_a_rotating_sphere_stays_neutral():
    result = kalnajs.modes(kalnajs.Plummer(rotation=0.3), m=1, max_l=3, least_growth_rate=0.05)
    assert result.done
    assert [mode.kind for mode in result.modes] == ["neutral"]


def test_the_mean_rotation_is_that_of_isotropic_stars_that_all_turn_one_way():
    """With F ∝ ε^(7/2), the mean of v is 2^(3/2) Γ(6)/[√π Γ(13/2)] √Ψ, and half of that lies along φ."""
    result = kalnajs.model(kalnajs.Plummer(rotation=1))
    speed = 2**1.5 * 120 / (np.pi * 10395 / 64) * (1 + result.profiles.radii**2) ** -0.25
    assert_allclose(result.rotation.mean_rotation, speed / 2, rtol=1e-4)


def test_particles_have_the_mean_rotation_of_their_model():
    model = kalnajs.King(w0=4, rotation=-0.6, rotation_width=0.3)
    stars = kalnajs.particles(model, 100_000, noise=False)
    momenta = np.cross(stars.positions, stars.velocities)[:, 2]
    expected = kalnajs.model(model).rotation.angular_momentum
    assert expected < 0
    assert abs(stars.masses @ momenta - expected) < 4 * momenta.std() / momenta.size**0.5


@long
def test_a_rotating_sphere_evolves_into_its_mode():
    result = kalnajs.evolve(TANGENTIAL, m=2, max_l=2, time=100, radii=[1])
    overlap, modes = (own + 1j * getattr(result.imaginary, name) for name, own in fields(result))
    assert result.done
    assert abs(overlap[-1] / modes[-1] - 1) < 0.03
    assert np.log(overlap[-1] / overlap[-3]) == pytest.approx(-1j * CUT_AT_2, abs=0.005)


def complex_overlap(result):
    return result.overlap + 1j * result.imaginary.overlap


@long
def test_displaced_particles_give_a_rotating_spheres_mode():
    result = kalnajs.evolve(
        TANGENTIAL, m=2, max_l=6, time=60, method="particles", particles_number=40_000, im=(0.5, 0.6)
    )
    late = result.t > 30
    overlap = complex_overlap(result)[late]
    slope = np.polyfit(result.t[late], np.log(abs(overlap)) + 1j * np.unwrap(np.angle(overlap)), 1)[0]
    # An error in ln S over the late half of the span is one in its slope.
    assert abs(1j * slope - (0.63872 + 0.06723j)) < result.overlap_error / 30 < 0.01


@pytest.mark.parametrize(
    ("model", "keys"),
    [
        (kalnajs.Plummer(rotation=-0.8, rotation_width=0.4, mass=2, scale=1.5), {"m": 1, "parity": "odd", "time": 6}),
        pytest.param(
            kalnajs.Composite([kalnajs.Plummer(rotation=1), kalnajs.Plummer(mass=2, scale=2, rotation=-0.5)]),
            {"m": 2, "time": 8},
            marks=long,
        ),
    ],
    ids=["one sphere", "two that turn opposite ways"],
)
def test_both_routes_give_a_rotating_sphere_the_same_response(model, keys):
    keys = {"max_l": 4, "im": (2, 3), **keys}
    ours, theirs = (
        kalnajs.evolve(model, **keys),
        kalnajs.evolve(model, method="particles", particles_number=16_000, **keys),
    )
    peak = abs(complex_overlap(ours)).max()
    miss = abs(complex_overlap(ours) - complex_overlap(theirs)).max()
    assert miss < peak * min(0.02, ours.overlap_error + theirs.overlap_error)
    assert abs(ours.imaginary.overlap).max() > 5 * miss


def fields(result):
    return [(name, getattr(result, name)) for name in ("overlap", "mode_overlap")]


@pytest.mark.parametrize(("m", "parity"), [(2, "even"), (1, "odd")])
def test_a_sphere_that_does_not_rotate_evolves_as_its_own_l_does(m, parity):
    options = {"time": 15, "radii": [0.5, 2], "tolerance": 0.01, "forcing": "step"}
    plain = kalnajs.evolve(kalnajs.Plummer(), l=2, im=(0.1, 0.2), **options)
    coupled = kalnajs.evolve(kalnajs.Plummer(rotation=0), m=m, parity=parity, max_l=2, **options)
    for name in ("potential", "overlap", "density"):
        margin = (getattr(plain, f"{name}_error") + getattr(coupled, f"{name}_error")) * np.abs(
            getattr(plain, name)
        ).max()
        assert_allclose(getattr(coupled, name), getattr(plain, name), atol=margin)


@long
def test_the_map_of_a_rotating_sphere_is_least_at_its_mode(tmp_path):
    result = kalnajs.map(TANGENTIAL, m=2, max_l=2, re=(0.5, 0.7), im=(0.03, 0.08), points=[21, 21], out=tmp_path)
    row, column = np.unravel_index(result.log10_abs.argmin(), result.log10_abs.shape)
    assert complex(result.re[column], result.im[row]) == pytest.approx(CUT_AT_2, abs=0.005)
    assert (tmp_path / "nyquist.png").exists()


def test_a_sweep_of_two_parameters_has_a_row_for_each_second_value(tmp_path):
    second = {"second_parameter": "active_fraction", "second_values": [1, 0.5, 2]}
    with pytest.warns(kalnajs.NotDoneWarning, match="second value 2"):
        result = kalnajs.sweep(kalnajs.Plummer(), "anisotropy_radius", [0.75, 1.5], l=2, **second, out=tmp_path)
    places = [(point.value, point.second_value) for point in result.points]
    assert places == [(value, other) for other in (1, 0.5, 2) for value in (0.75, 1.5)]
    assert [point.verdict for point in result.points[:4]] == ["unstable", "stable", "stable", "stable"]
    assert result.points[0].modes[0].omega == pytest.approx(0.0478727j, abs=2e-6)
    assert result.points[4].failure
    assert (tmp_path / "sweep.csv").read_text(encoding="utf-8").startswith("value,second_value,branch")


@pytest.mark.parametrize(
    ("max_l", "omega", "uncertainty"), [(6, 0.64911 + 0.12047j, 1e-4), pytest.param(None, LIVE, 1.5e-4, marks=long)]
)
def test_a_live_halo_speeds_the_bar_as_in_the_prototype(max_l, omega, uncertainty):
    result = kalnajs.modes(galaxy(), m=2, max_l=max_l, **({"im": (0.1, 0.3)} if max_l else {}))
    assert_finds(result, omega, uncertainty)
    shares = [own.share for own in result.modes[0].components]
    assert sum(shares) == pytest.approx(1)
    assert 0 < shares[1] < 0.3
    assert any("monopole" in note for note in result.model_notes + result.notes)


@long
def test_a_halo_with_almost_no_live_stars_is_a_rigid_one():
    assert_finds(kalnajs.modes(galaxy(active_fraction=1e-4), m=2, guess=0.65 + 0.1j), RIGID, 5e-5)


@long
def test_a_halo_that_spins_with_the_disc_speeds_its_bar_more():
    against, along = (kalnajs.modes(galaxy(rotation=own), m=2, guess=0.65 + 0.12j).omega[0] for own in (-0.5, 0.5))
    assert against.imag < LIVE.imag < along.imag
    assert (against + along) / 2 == pytest.approx(LIVE, abs=3e-3)


@long
def test_a_disc_in_a_live_halo_evolves_into_its_mode():
    result = kalnajs.evolve(galaxy(), m=2, time=70, radii=[1], tolerance=0.05)
    overlap, modes = (own + 1j * getattr(result.imaginary, name) for name, own in fields(result))
    assert abs(overlap[-1] / modes[-1] - 1) < 0.1


@pytest.mark.parametrize("self_gravity", [False, pytest.param(True, marks=long)])
def test_a_faint_rotation_leaves_the_torque_on_a_satellite_as_it_is(self_gravity):
    host, satellite = kalnajs.Isochrone(rotation=1e-6), kalnajs.Perturber(mass=1e-3, scale=0.5)
    (point,) = kalnajs.torque(host, satellite, radii=[1], self_gravity=self_gravity, tolerance=0.05).points
    assert point.bare == pytest.approx(-0.3072e-6, abs=point.bare_error + 4e-10)
    assert point.torque == pytest.approx(-0.2348e-6 if self_gravity else point.bare, abs=point.error + 4e-10)


@long
def test_a_halo_that_spins_with_a_bar_takes_less_torque_from_it():
    """Chiba & Kataria (2024). Without self-gravity the torque is linear in the rotation."""
    bar, options = kalnajs.Perturber("profile", pattern_speed=0.3), {"self_gravity": False, "tolerance": 0.02}
    options["profile"] = kalnajs.Profile("multipole", b=0.3)
    against, still, along = (
        kalnajs.torque(kalnajs.Hernquist(rotation=own), bar, **options).torque for own in (-0.5, 0, 0.5)
    )
    assert against < still < along < 0
    assert (against + along) / 2 == pytest.approx(still, rel=2e-3)


def test_what_has_no_answer_is_refused_with_its_cause():
    with pytest.raises(kalnajs.InputError, match=r"model\.rotation: .*negative"):
        kalnajs.Plummer(rotation=1.1)
    with pytest.raises(kalnajs.InputError, match=r"perturbation\.l: .*rotat"):
        kalnajs.modes(TANGENTIAL, l=2)
    with pytest.raises(kalnajs.InputError, match=r"perturbation\.m: .*halo"):
        kalnajs.modes(galaxy(), m=1)
    with pytest.raises(kalnajs.InputError, match="negative"):
        kalnajs.Composite([DISC, kalnajs.Plummer(mass=3, scale=5)])
