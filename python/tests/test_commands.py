"""Every command from Python: its numbers, and its result as text, as a plot, in a file and in a pickle."""

import json
import pickle
import subprocess
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

import kalnajs
from kalnajs._records import Record

COMMANDS = ["modes", "model", "expand", "converge", "map", "evolve", "sweep"]


@pytest.fixture(scope="module")
def results(isochrone_modes, region):
    model, profile = kalnajs.Isochrone(), kalnajs.Profile("plummer-difference", b1=0.5, b2=1.5)
    return {
        "modes": isochrone_modes,
        "model": kalnajs.model(kalnajs.Plummer(mass=2, scale=3)),
        "expand": kalnajs.expand(model, profile=profile, bases=["modified-clutton-brock"], sizes=range(4, 17, 4)),
        "converge": kalnajs.converge(model, **region, bases=["even-power"], sizes=np.array([8, 16]), tolerance=1e-5),
        "map": kalnajs.map(model, **region, points=(30, 20), tolerance=1e-4),
        "evolve": kalnajs.evolve(model, **region, profile=profile, time=10, step=1, radii=[1, 2]),
        "sweep": kalnajs.sweep(kalnajs.Polytrope(1), "k", [1.0, 1.4], threshold=True, tolerance=1e-5),
    }


def contents(value):
    """A record as nested dicts, without the table that only a fresh result has."""
    if isinstance(value, Record):
        return {name: contents(field) for name, field in vars(value).items() if name != "table"}
    return [contents(item) for item in value] if isinstance(value, list) else value


def test_modes(isochrone_modes, quasi_mode):
    (mode,) = isochrone_modes.modes
    assert type(mode.omega) is complex
    assert abs(mode.omega - quasi_mode) <= mode.error + 1e-7
    assert (mode.kind, mode.converged, isochrone_modes.complete, isochrone_modes.done) == ("damped", True, True, True)
    assert mode.error <= 1e-6
    assert_array_equal(isochrone_modes.omega, [mode.omega])
    assert "0.15535" in repr(isochrone_modes)


def test_no_mode_is_a_result():
    result = kalnajs.modes(kalnajs.Plummer(), re=(0.1, 1), im=(0.1, 0.5), tolerance=1e-3)
    assert (result.modes, result.complete, result.omega.shape) == ([], True, (0,))
    assert result.plot().get_xlabel().startswith("Re ω")


def test_pinned_choices_reach_the_solver():
    pins = {"basis": "Clutton_Brock", "size": np.int64(30), "scale": 2.0, "harmonics": 1}
    result = kalnajs.modes(kalnajs.Plummer(anisotropy_radius=0.75), l=2, guess=0.05j, **pins)
    used = result.discretisation
    assert (used.basis, used.size, used.scale, used.harmonics, used.tail) == ("clutton-brock", 30, 2.0, 1, False)
    assert result.modes[0].omega == pytest.approx(0.0470142j, abs=3e-5)  # Petersen et al. (2024)


def test_shape(isochrone_modes):
    shape = isochrone_modes.shape()
    assert shape.angle == isochrone_modes.modes[0].discretisation.angle > 0
    assert shape.potential[np.argmax(np.abs(shape.potential))] == pytest.approx(1)
    assert "ray" in shape.plot().get_xlabel()


def test_model(results):
    result = results["model"]
    assert result.half_mass_radius == pytest.approx(3 / np.sqrt(2 ** (2 / 3) - 1))
    assert result.outer_radius == np.inf
    assert_allclose(result.profiles.potential, -2 / np.hypot(3, result.profiles.radii))
    assert [check.name for check in result.checks if not check.passed] == []


def test_expand(results):
    plateaus = [item.plateau for item in results["expand"].series]
    assert_allclose(plateaus, [9.43751e-2, 3.84910e-3, 1.09171e-4, 2.52345e-6], rtol=1e-3)


def test_expand_compares_profiles():
    profiles = [kalnajs.Profile("rational", b=b) for b in (1, 2)]
    exact, other = kalnajs.expand(kalnajs.Plummer(), profiles=profiles, bases=["even-power"], sizes=[4]).series
    assert exact.plateau < 1e-12
    assert other.plateau == pytest.approx(0.10014, rel=1e-3)


def test_converge(results, quasi_mode):
    result = results["converge"]
    assert result.reference == pytest.approx(quasi_mode, abs=1e-5)
    assert result.series[0].error == pytest.approx(abs(result.series[0].omega - result.reference))
    assert result.series[1].error < result.series[0].error / 10


def test_map(results, quasi_mode):
    result = results["map"]
    assert result.determinant.shape == (20, 30)
    row, column = np.unravel_index(np.nanargmin(result.log10_abs), result.log10_abs.shape)
    assert abs(complex(result.re[column], result.im[row]) - quasi_mode) < 0.03
    assert result.susceptibility.chi.dtype == complex


def test_evolve(results):
    result = results["evolve"]
    assert result.potential.shape == (2, 11)
    assert_allclose(
        result.potential[0, [1, 2, 4, 6, 10]], [-0.04045, -0.08281, -0.10597, -0.08938, -0.01254], atol=2e-4
    )
    assert result.modes[0].residue.value == pytest.approx(0.08337 + 0.16263j, abs=1e-4)


def test_sweep(results):
    result = results["sweep"]
    assert result.omega[0, 0] == pytest.approx(2.47326, abs=5e-5)
    assert np.isnan(result.omega[1, 0])
    assert result.threshold.value == pytest.approx(1.2425, abs=2e-3)


def test_sweep_to_a_growth_rate():
    model = kalnajs.Plummer(anisotropy_radius=0.9)
    rate = kalnajs.modes(model, l=2).modes[0].omega.imag
    threshold = kalnajs.sweep(model, "anisotropy_radius", [0.8, 1.0], l=2, growth_rate=rate, tolerance=1e-4).threshold
    assert abs(threshold.value - 0.9) <= threshold.error < 1e-3
    assert (threshold.kind, threshold.growth_rate) == ("level", rate)


@pytest.mark.parametrize("command", COMMANDS)
def test_saves_loads_and_pickles(results, command, tmp_path):
    result = results[command]
    loaded = kalnajs.load(result.save(tmp_path / "new"))
    for copy in (loaded, pickle.loads(pickle.dumps(result))):
        assert type(copy) is type(result)
        assert_equal(
            contents(copy) | {"json": json.loads(copy.json)}, contents(result) | {"json": json.loads(result.json)}
        )
    assert repr(loaded) == repr(result) == str(loaded)
    assert len(repr(result)) < 500 < len(result.json)
    assert str(result) == result.table.rstrip()


@pytest.mark.parametrize("command", COMMANDS)
def test_plots(results, command):
    figure, ax = plt.subplots()
    assert results[command].plot(ax) is ax
    assert ax.has_data()
    assert results[command].plot().figure is not figure
    figure.canvas.draw()
    plt.close("all")


def test_run_takes_files_settings_and_overrides(root, isochrone_modes):
    path = root / "configs/isochrone.toml"
    for config in (str(path), kalnajs.read_config(path), pickle.loads(pickle.dumps(isochrone_modes.settings))):
        assert_array_equal(kalnajs.run("modes", config).omega, isochrone_modes.omega)
    heavier = kalnajs.run("modes", path, set={"model.mass": 4, "search.guess": 0.3 - 0.4j})
    assert_allclose(heavier.omega, 2 * isochrone_modes.omega, atol=4e-6)


def test_the_program_writes_the_same_files(root, region, tmp_path):
    command = [sys.executable, "-m", "kalnajs", "modes", root / "configs/isochrone.toml", "--out", tmp_path / "a"]
    printed = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    result = kalnajs.modes(kalnajs.Isochrone(), **region, out=tmp_path / "b")
    assert printed == result.table
    assert (tmp_path / "a/modes.csv").read_text() == (tmp_path / "b/modes.csv").read_text()
    assert_array_equal(kalnajs.load(tmp_path / "a").omega, result.omega)


def test_what_is_out_of_reach_and_what_is_rejected_have_codes():
    with pytest.warns(kalnajs.NotDoneWarning, match="could not be searched"):
        edged = kalnajs.modes(kalnajs.King(w0=5), re=(20, 30), im=(-40, -35))
    assert edged.verdict == "undecided"
    assert [region.code for region in edged.out_of_reach] == ["too-deep"]
    assert "only weak damping" in edged.out_of_reach[0].reason
    region = {"re": (0.12, 0.9), "im": (-0.24, 0.1)}
    with pytest.warns(kalnajs.NotDoneWarning):
        classical = kalnajs.modes(kalnajs.Isochrone(), continuation="classical", **region)
    assert {root.code for root in classical.rejected} == {"classical"}
    assert classical.searched[0].code is None


def test_stability_gives_one_verdict_and_the_fastest_mode(tmp_path):
    result = kalnajs.stability(kalnajs.Plummer(anisotropy_radius=0.9), tolerance=1e-4, max_l=3, out=tmp_path)
    assert (result.verdict, result.fastest.l, result.fastest.m, result.bounded) == ("unstable", 2, None, False)
    assert abs(result.fastest.omega - 0.0214323j) <= result.fastest.error
    assert result.fastest.growth_time == pytest.approx(1 / result.fastest.omega.imag)
    assert [harmonic.verdict for harmonic in result.harmonics] == ["stable", "stable", "unstable", "stable"]
    assert kalnajs.load(tmp_path).harmonics[2].modes[0].omega == result.fastest.omega


def test_a_search_that_runs_out_of_time_says_so():
    with pytest.warns(kalnajs.NotDoneWarning, match="time_limit"):
        assert kalnajs.modes(kalnajs.Plummer(softening=0.1), l=2, time_limit=1e-9).verdict == "undecided"
