"""A user's own F(E, L), against the same models in closed form."""

import numpy as np
import pytest

import kalnajs

LONG = pytest.mark.long
PLUMMER = 24 * np.sqrt(2) / (7 * np.pi**3)
GROWING = {"l": 2, "re": (0, 0), "im": (0.01, 1)}


def merritt(energy, momentum):
    """The Plummer sphere with r_a = 0.8. Beyond its edge this is not a number."""
    g, q = 1 / 0.64, -energy - momentum**2 / 1.28
    return PLUMMER * q**3.5 * (1 - g + 7 * g / (16 * q**2))


def assert_same_modes(own, exact, **search):
    ours, theirs = (kalnajs.modes(model, **search).modes for model in (own, exact))
    assert len(ours) == len(theirs) > 0
    for a, b in zip(ours, theirs, strict=True):
        assert abs(a.omega - b.omega) <= a.error + b.error


def test_an_edge_in_angular_momentum_is_found():
    own = kalnajs.from_distribution(merritt, kalnajs.Plummer())
    assert own.settings["distribution"]["anisotropy_radius"] == pytest.approx(0.8, rel=1e-10)
    assert own.inconsistency < 1e-7
    assert len(repr(own)) < 100
    assert "The density of F differs" in own.notes[0]
    assert_same_modes(own, kalnajs.Plummer(anisotropy_radius=0.8), **GROWING)


@pytest.mark.filterwarnings("ignore::kalnajs.KalnajsWarning:", "error::kalnajs.NotDoneWarning")
@pytest.mark.parametrize(
    ("exact", "search"),
    [
        (kalnajs.Woolley(1, mass=3, radius=2), {"re": (0.1, 1.3), "im": (0, 0)}),
        (kalnajs.King(1, anisotropy_radius=0.02), {**GROWING, "im": (0.1, 100), "tolerance": 1e-4}),
        (kalnajs.Hernquist(central_anisotropy=-0.3, anisotropy_radius=0.3), GROWING),
    ],
)
def test_the_function_of_a_model_gives_its_modes(exact, search):
    own = kalnajs.from_distribution(exact.distribution, exact)
    assert own.inconsistency < 1e-5
    assert_same_modes(own, exact, **search)


@pytest.mark.filterwarnings("ignore::kalnajs.KalnajsWarning:", "error::kalnajs.NotDoneWarning")
def test_a_background_is_rigid_and_a_saved_result_runs_again(tmp_path):
    hole = kalnajs.PointMass(0.01)
    exact = kalnajs.Composite([kalnajs.Hernquist(anisotropy_radius=0.5), hole])
    own = kalnajs.from_distribution(exact.distribution, kalnajs.Hernquist(), background=hole)
    result = kalnajs.modes(own, **GROWING, out=tmp_path)
    assert result.modes[0].omega == pytest.approx(0.047620j, abs=2e-5)
    assert kalnajs.run("modes", tmp_path / "result.json").modes[0].omega == result.modes[0].omega


@pytest.mark.filterwarnings("ignore::kalnajs.KalnajsWarning:", "error::kalnajs.NotDoneWarning")
def test_a_potential_function_may_have_any_units_and_zero():
    def scaled(energy, momentum):
        return merritt((energy - 7) / 2, momentum / np.sqrt(18)) * 3 / 18**1.5

    own = kalnajs.from_distribution(scaled, lambda r: 7 - 6 / np.hypot(r, 3), G=2)
    assert own.inconsistency < 1e-4
    exact = kalnajs.Plummer(G=2, mass=3, scale=3, anisotropy_radius=2.4)
    assert_same_modes(own, exact, l=2, re=(0, 0), im=(0.005, 1), tolerance=1e-4)


@pytest.mark.parametrize(
    "exact",
    [
        pytest.param(kalnajs.Plummer(q=1), marks=LONG),
        kalnajs.King(5, anisotropy_radius=0.005),
        kalnajs.Jaffe(),
        kalnajs.NFW(cutoff_radius=10),
    ],
)
def test_a_kink_an_underflow_an_infinite_depth_and_a_cutoff_are_followed(exact):
    assert kalnajs.from_distribution(exact.distribution, exact).inconsistency < 1e-4


def test_it_says_how_far_it_is_from_self_consistent():
    half = kalnajs.from_distribution(lambda energy, _: 0.5 * PLUMMER * (-energy) ** 3.5, kalnajs.Plummer())
    assert half.inconsistency == pytest.approx(0.5)
    assert "by at most 50 %" in half.notes[0]
    with pytest.warns(kalnajs.NotDoneWarning, match="check fails"):
        assert not kalnajs.model(half).checks[1].passed
    assert half.replace(active_fraction=0.5).inconsistency < 1e-7


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda e, _: (-e) ** 3.5 * (e + 0.9), "negative at E"),
        (lambda e, _: np.zeros_like(e), "nowhere above zero"),
        (lambda e, _: 1.0, "two arrays"),
        (lambda e, _: np.ones_like(e), "mass is infinite"),
        (lambda e, l: (-e) ** 3.5 / l, "β₀ = 0.5"),
        (lambda e, l: (-e) ** 3.5 * (l < 0.5), "smooth any other edge"),
        (lambda e, _: (-e) ** 3.5 * (abs(e + 0.5) > 0.1), "smooth any other edge"),
        (lambda e, _: (-e) ** 3.5 * (1 + (e < -0.4)), "jumps"),
    ],
)
def test_a_function_that_cannot_be_followed_is_refused(function, cause):
    with pytest.raises(kalnajs.InputError, match=cause):
        kalnajs.from_distribution(function, kalnajs.Plummer())
