"""Python follows the library's table of keys. Run this file to write `kalnajs/_keys.py` from that table."""

import inspect
from pathlib import Path
from typing import Any

import astropy.units as u
import pytest

import kalnajs
from kalnajs import _settings, _units
from kalnajs._settings import KEYS
from kalnajs.results._labels import Labels

HINTS = Path(__file__).parents[1] / "kalnajs" / "_keys.py"
OPENING = '''\
"""Shared keywords, for type checkers. `python/tests/test_keys.py` writes this file from the table of keys."""

from typing import TypedDict
'''
TYPES = {"Whole": "int", "Flag": "bool", "Name": "str", "Label": "str"}
TYPES |= dict.fromkeys(["Number", "Positive", "NonNegative"], "float")
COMMANDS = ["modes", "stability", "expand", "converge", "map", "evolve", "sweep", "particles", "torque", "wake"]


def python_type(kind: str | dict[str, object]) -> str:
    """The type for a kind of value, which is a name, or a dict from its name to its limits."""
    return TYPES.get(kind if isinstance(kind, str) else next(iter(kind)), "object")


def hints() -> str:
    """The text of `_keys.py`."""

    def shared(flag: str, *left_out: str) -> list[str]:
        return [name for key, row in KEYS.items() if row[flag] and (name := key.split(".")[1]) not in left_out]

    named = inspect.signature(kalnajs.modes).parameters
    solver = [key for key in KEYS if key.split(".")[0] in _settings.SOLVER_SECTIONS and key.split(".")[1] not in named]
    classes = {
        "RoleKeys(TypedDict": [*shared("for_spheres", "mass", "anisotropy_radius"), "name", "rigid"],
        "DensityKeys(RoleKeys": ["cutoff_radius", "cutoff_power"],
        "StarKeys(RoleKeys": ["anisotropy_radius"],
        "HaloKeys(StarKeys, DensityKeys": ["mass", "scale", "G"],
        "ClusterKeys(StarKeys": ["mass", "radius", "G"],
        "DiscKeys(TypedDict": ["G", *shared("for_discs"), "name", "rigid"],
        "FiniteDiscKeys(DiscKeys": ["mass", "scale"],
        "SolverKeys(TypedDict": solver,
    }
    text = OPENING
    for head, names in classes.items():
        rows = [KEYS[name if "." in name else f"model.{name}"] for name in names]
        fields = "".join(f"    {row['dotted'].split('.')[1]}: {python_type(row['kind'])} | None\n" for row in rows)
        text += f"\n\nclass {head}, total=False):\n" + (fields or "    pass\n")
    return text


def test_the_hints_are_those_of_the_table() -> None:
    assert HINTS.read_text(encoding="utf-8") == hints(), "run `python python/tests/test_keys.py`"


@pytest.mark.parametrize("command", COMMANDS)
def test_each_keyword_reaches_a_key_that_no_other_does(command: str) -> None:
    names = set(inspect.signature(getattr(kalnajs, command)).parameters) - {
        "model",
        "out",
        "profile",
        "perturber",
        "keys",
    }
    keys = {_settings._key_of(command, name) for name in names}
    assert len(keys) == len(names)
    assert keys <= KEYS.keys()


def test_each_tolerance_reaches_its_section() -> None:
    sections = [_settings._key_of(command, "tolerance").split(".")[0] for command in COMMANDS]
    assert sections == [
        "search",
        "search",
        "expand",
        "search",
        "search",
        "evolve",
        "search",
        "search",
        "torque",
        "wake",
    ]
    assert _settings._key_of("evolve", "search_tolerance") == "search.tolerance"
    assert _settings._key_of("sweep", "threshold_tolerance") == "sweep.tolerance"


def test_a_key_of_the_solver_needs_no_place_in_a_signature() -> None:
    assert "continuation" not in inspect.signature(kalnajs.evolve).parameters
    with pytest.raises(kalnajs.InputError, match=r"numerics\.continuation: unknown name"):
        kalnajs.evolve(kalnajs.Plummer(), continuation="other")
    for function, name in [(kalnajs.modes, "tolerence"), (kalnajs.map, "guess"), (kalnajs.Response, "sizes")]:
        with pytest.raises(TypeError, match=f"unexpected keyword argument '{name}'"):
            function(kalnajs.Plummer(), **{name: None})


def test_each_unit_of_a_key_has_a_physical_one() -> None:
    assert {row["unit"] for row in KEYS.values()} <= _units.BY_NAME.keys()
    assert _settings.plain("model.groove_width", 2 * u.kpc**2 / u.Gyr, physical=True) == pytest.approx(2000)
    assert _settings.plain("model.components.halo.scale", 2 * u.kpc, physical=True) == pytest.approx(2000)


@pytest.mark.parametrize(
    ("keys", "missing"),
    [
        ({"type": "Lowered_Isothermal", "mass": 1 * u.Msun}, "model.radius"),
        ({"type": "mestel-disk", "scale": 1 * u.pc}, "model.velocity"),
        ({"type": "plummer", "scale": 1 * u.pc}, "model.mass"),
    ],
)
def test_a_physical_model_needs_each_key_that_sets_its_units(keys: dict[str, Any], missing: str) -> None:
    with pytest.raises(kalnajs.InputError, match=f"{missing}: other values have units"):
        kalnajs.Model(**keys)


def test_an_axis_has_the_symbol_and_the_unit_of_its_key() -> None:
    natural = Labels({"model": {"type": "kuzmin-disc"}})
    assert natural.parameter("model.groove_width") == r"$ΔL_\mathrm{g}$  [$\sqrt{GMb}$]"
    assert natural.parameter("basis.size") == "basis size"
    physical = Labels({"model": {"type": "composite", "G": 4.301e-6}})
    assert physical.parameter("model.components.halo.mass") == r"halo: mass  [$M_\odot$]"


if __name__ == "__main__":
    HINTS.write_text(hints(), encoding="utf-8")
