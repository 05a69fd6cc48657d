"""Bad input, and work that is out of reach."""

import pickle
import subprocess
import sys

import numpy as np
import pytest

import kalnajs

PLUMMER = kalnajs.Plummer()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kalnajs.Plummer(mass=-1), "model.mass: -1 is not allowed"),
        (lambda: kalnajs.Plummer(scale=np.nan), "model.scale: nan is not allowed"),
        (lambda: kalnajs.Plummer(mass=object()), "model.mass: .* is not allowed"),
        (lambda: kalnajs.Plummer(anisotropy_radius=0.5), "negative.*0.75"),
        (lambda: kalnajs.Model("plumer"), "did you mean `plummer`"),
        (lambda: kalnajs.Model("king", w0=5, scale=2), "use `radius`"),
        (lambda: kalnajs.Table([1, 2, 3], [1, 2]), "model.radii"),
        (lambda: kalnajs.modes("isochrone"), "is not a model"),
        (lambda: kalnajs.modes(PLUMMER, re=(0.9, 0.1)), "reversed"),
        (lambda: kalnajs.modes(PLUMMER, l=1.5), "whole number"),
        (lambda: kalnajs.modes(PLUMMER, l=2, basis="even-power"), "only for l = 0"),
        (lambda: kalnajs.modes(PLUMMER, guess=complex(np.nan, 0)), "search.guess: nan"),
        (lambda: kalnajs.expand(PLUMMER, sizes=[]), "empty"),
        (lambda: kalnajs.evolve(PLUMMER, profile=np.sin), "kalnajs.Profile"),
        (lambda: kalnajs.run("mode", {"model": {"type": "plummer"}}), "did you mean `modes`"),
        (lambda: kalnajs.run("modes", "no-such.toml"), "no-such.toml"),
        (lambda: kalnajs.load("no-such.json"), "cannot read"),
        (lambda: kalnajs.set_threads(0), "threads"),
        (lambda: kalnajs.Basis("bessel", -1), "basis.size"),
        (lambda: kalnajs.Response(PLUMMER, re=(0.1, 0.5)), "both"),
        (lambda: PLUMMER.potential([1, -1]), "r: -1.0 is not allowed"),
        (lambda: PLUMMER.density(1j), "real number"),
        (lambda: PLUMMER.distribution(-2.0), "energy: -2.0 is not allowed"),
        (lambda: PLUMMER.frequencies(2, 1), "not turning points"),
    ],
)
def test_bad_input_is_a_value_error(call, message):
    with pytest.raises(ValueError, match=message) as caught:
        call()
    assert isinstance(caught.value, kalnajs.InputError)


def test_an_exception_has_the_programs_message_and_pickles(tmp_path):
    path = tmp_path / "run.toml"
    path.write_text('[model]\ntype = "plummer"\nmas = 2\n')
    with pytest.raises(kalnajs.InputError, match=r"run\.toml:3") as caught:
        kalnajs.run("modes", path)
    program = subprocess.run([sys.executable, "-m", "kalnajs", "modes", path], capture_output=True, encoding="utf-8")
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (program.returncode, program.stderr, copy.key) == (2, f"error: {copy}\n", "model.mas")


def test_a_partial_result_is_returned_marked_and_warned_of():
    with pytest.warns(kalnajs.NotDoneWarning, match="negative") as caught:
        result = kalnajs.sweep(PLUMMER, "anisotropy_radius", [0.5, 0.75], l=2, tolerance=1e-3)
    assert caught[0].filename == __file__
    assert not result.done
    assert "NOT DONE" in repr(result)
    assert "negative" in result.points[0].failure
    assert result.omega[1, 0] == pytest.approx(0.0478727j, abs=1e-3)


def test_strongly_damped_modes_of_a_finite_model_are_out_of_reach():
    with pytest.warns(kalnajs.NotDoneWarning, match="evolve"):
        result = kalnajs.modes(kalnajs.King(5), re=(3, 6), im=(-7, -6))
    assert (result.done, result.complete, result.modes) == (False, False, [])
    with pytest.raises(kalnajs.OutOfReachError):
        kalnajs.Response(kalnajs.King(5), re=(3, 6), im=(-7, -6))


def test_an_unwritable_folder_is_an_os_error(isochrone_modes, tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OSError, match="cannot write"):
        isochrone_modes.save(tmp_path / "file/out")
    with pytest.raises(kalnajs.OutputError, match="cannot write"):
        kalnajs.expand(PLUMMER, out=tmp_path / "file/out")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[model]", "cannot read"),
        ("[1]", "not the result"),
        ('{"command": "modes", "format": 2}', "upgrade"),
        ('{"command": "modes", "format": 1}', "missing"),
    ],
)
def test_load_refuses_other_files(tmp_path, text, message):
    (tmp_path / "result.json").write_text(text)
    with pytest.raises(kalnajs.InputError, match=message):
        kalnajs.load(tmp_path)
