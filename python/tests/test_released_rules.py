"""The comparison with a stored result fails where it should, and only there."""

import copy
import re

import pytest
from released import fields, rules, store

EXAMPLES = [
    "configs/isochrone",
    "models/king",
    "configs/expand-dilation",
    "more-configs/scales",
    "configs/isochrone-map",
    "configs/evolve-polytrope",
    "more-configs/failed-point",
    "configs/disc-zang",
    "configs/stars-in-a-halo",
    "configs/disc-sellwood",
    "more-models/rigid-halo",
    "more-models/grooved-disc",
    "more-configs/growth-rate",
    "more-configs/disc-map",
]
every_example = pytest.mark.parametrize("case", [case for case in store.cases() if case.name in EXAMPLES], ids=str)
# The numbers that may change: internal choices, the errors themselves, and what follows from those.
FREE = re.compile(
    r"""\.format | .*\.(discretisations?|rejected|searched|out_of_reach|patches|patch_index|branches)\b.*
    | \.internal_step | \.checks\[\]\.(residual|tolerance) | \.laws\[\]\.sizes\[\] | \.needed\[\]\.tried
    | (?!\.series\[\]\.error$).*\.(potential_|overlap_|density_|quadrature_)?error(\[\])? | .*\.plateau_uncertainty
    | \.(profiles|density_field|susceptibility|nyquist)\.(radii|t|omega)\[\] | \.least_growth_rate
    """,
    re.VERBOSE,
)


def example(name):
    return store.Case(store.ROOT / "format-1.1", name).document()


def edited(value, target, edit, path=""):
    """A copy with `edit` applied to every value at the path `target`."""
    if path == target:
        return edit(value)
    if isinstance(value, dict) and target.startswith(path):
        return {name: edited(item, target, edit, f"{path}.{name}") for name, item in value.items()}
    if isinstance(value, list) and target.startswith(path):
        return [edited(item, target, edit, f"{path}[]") for item in value]
    return value


def paths(document, *types):
    return sorted({path for path, value in fields.walk(document) if type(value) in types})


@every_example
def test_any_lost_field_is_found(case):
    stored = case.document()
    for path in paths(stored, dict):
        for field in {field for at, value in fields.walk(stored) if at == path and value for field in value}:
            new = edited(stored, path, lambda old, field=field: old and {k: v for k, v in old.items() if k != field})
            assert any(field in problem for problem in rules.differences(stored, new)), f"{path}.{field}"


@every_example
def test_any_change_of_type_is_found(case):
    stored = case.document()
    for path in paths(stored, int, float, bool):
        assert rules.differences(stored, edited(stored, path, str)) == [f"{path}: is now of type str"]


@every_example
def test_any_moved_number_is_found_unless_it_is_free(case):
    stored = case.document()
    automatic = [f".settings.{key}" for key in stored["settings"].get("numerics", {}).get("automatic", [])]
    held = [path for path in paths(stored, int, float) if not FREE.fullmatch(path)]
    held = [path for path in held if path.removesuffix("[]") not in automatic]
    assert held
    for path in held:
        assert rules.differences(stored, edited(stored, path, lambda x: x if x is None else 2 * x + 2)), path


@pytest.mark.parametrize(
    ("name", "path", "allowed"),
    [
        ("configs/isochrone", ".modes[].omega.im", lambda stored: stored["modes"][0]["error"]),
        ("configs/king-threshold", ".threshold.value", lambda stored: stored["threshold"]["error"]),
        ("more-configs/scales", ".reference.re", lambda stored: stored["mode"]["error"]),
        (
            "configs/landau-damping",
            ".overlap[]",
            lambda stored: stored["overlap_error"] * max(map(abs, stored["overlap"])),
        ),
    ],
)
def test_a_number_may_move_by_the_two_errors_and_no_more(name, path, allowed):
    stored = example(name)
    error = allowed(stored)
    assert rules.differences(stored, edited(stored, path, lambda x: x + 1.9 * error)) == []
    (problem,) = rules.differences(stored, edited(stored, path, lambda x: x + 2.1 * error))
    assert "is not within" in problem


def test_a_lost_mode_is_found_and_so_is_one_that_hides_in_a_large_error():
    stored = example("configs/isochrone")
    assert rules.differences(stored, stored | {"modes": []}) == [".modes: has lost item 0"]
    vague = stored | {"modes": [stored["modes"][0] | {"error": 1.0, "converged": False}]}
    assert rules.differences(stored, vague) == [".modes[0].converged: is no longer true"]


def test_a_verdict_may_only_become_more_definite():
    stable = example("configs/king")
    undecided = stable | {"verdict": "undecided"}
    assert rules.differences(stable, undecided) == [".verdict: was 'stable', and is 'undecided'"]
    assert rules.differences(undecided, stable) == []
    rate = stable["least_growth_rate"]
    assert rules.differences(stable, stable | {"least_growth_rate": rate / 2}) == []
    (problem,) = rules.differences(stable, stable | {"least_growth_rate": rate * 2})
    assert "has risen" in problem


def test_additions_and_internal_choices_are_allowed():
    stored = example("configs/isochrone")
    new = copy.deepcopy(stored) | {"version": "9.0.0", "notes": ["other words"], "searched": [], "added": 1}
    (mode,) = new["modes"]
    mode["discretisation"] |= {"size": 2, "orbits": 7}
    mode |= {"coefficients": mode["coefficients"][:2], "added": 1}
    new["modes"].insert(0, mode | {"omega": {"re": 0.5, "im": 0.1}})
    new["rejected"].append({"omega": {"re": 0.3, "im": -0.1}, "reason": "it moves"})
    new["settings"]["basis"]["size"] = 2
    assert rules.differences(stored, new) == []
