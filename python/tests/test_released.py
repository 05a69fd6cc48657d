"""What each release stored still opens, and its runs still give its answers."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from released import rules, store
from released.pair import Pair

import kalnajs

pytestmark = pytest.mark.filterwarnings("ignore::kalnajs.KalnajsWarning")
every_case = pytest.mark.parametrize("case", store.cases(), ids=str)
# A quick case of each command, and of each kind of model that its settings spell out in a way of its own.
REPEATED = [
    "configs/isochrone",
    "configs/expand-dilation",
    "configs/isochrone-map",
    "more-configs/scales",
    "more-configs/step",
    "more-configs/failed-point",
    "more-configs/disc-converge",
    "models/table",
    "more-models/rigid-halo",
    "more-configs/disc-columns",
]
SWEEPS = [(folder, name) for folder in store.folders() for name in store.sweeps(folder)]


def cases_of(command):
    cases = [case for case in store.cases() if case.document()["command"] == command]
    return pytest.mark.parametrize("case", cases, ids=str)


def program(*arguments):
    command = [sys.executable, "-m", "kalnajs", *arguments, "--json", "--quiet"]
    run = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert run.returncode in (0, 3), run.stderr
    document = json.loads(run.stdout)
    assert run.returncode == (0 if document["done"] else 3)
    return document


@pytest.mark.parametrize("cases", store.runs(), ids=lambda cases: str(cases[0]))
def test_a_stored_config_gives_the_result_of_every_release_that_has_it(cases):
    first = cases[0]
    new = program(first.document()["command"], first.config)
    found = {str(case): rules.differences(case.document(within=first.folder), new) for case in cases}
    assert not any(found.values()), found


# tests/suite/released.rs shows that every result asks for the same work as its config, so CI runs only these again.
@pytest.mark.parametrize(
    "case", [case for case in store.cases() if case.name in REPEATED or "KALNAJS_LONG" in os.environ], ids=str
)
def test_a_stored_result_repeats_its_run(case):
    stored = case.document()
    assert rules.differences(stored, json.loads(kalnajs.run(stored["command"], case.result).json)) == []


@every_case
def test_a_stored_result_loads_and_saves_whole(case, tmp_path):
    stored, loaded = store.read(case.result), kalnajs.load(case.result)
    assert type(loaded) is getattr(kalnajs.results, f"{stored['command'].title()}Result")
    assert (loaded.version, loaded.done, loaded.settings) == (stored["version"], stored["done"], stored["settings"])
    omegas = [complex(mode["omega"]["re"], mode["omega"]["im"]) for mode in stored.get("modes", [])]
    assert [mode.omega for mode in getattr(loaded, "modes", [])] == omegas
    assert store.read(loaded.save(tmp_path)) == stored


@cases_of("map")
def test_a_map_in_the_stored_basis_has_the_stored_determinant(case):
    stored = case.document()
    used = stored["discretisation"]
    pins = {"basis.type": used["basis"], "basis.size": used["size"], "basis.scale": used["scale"]}
    # The classical continuation does not turn the basis, so there D does not depend on the angle.
    if stored["settings"]["numerics"]["continuation"] == "scaled":
        pins["numerics.angle"] = used["angle"]
    chart = Pair(stored, json.loads(kalnajs.run("map", case.config, set=pins).json), "", [])
    rules.determinant(chart)
    assert chart.problems == []


@pytest.mark.parametrize(("folder", "name"), SWEEPS, ids=[f"{folder.name}/{name}" for folder, name in SWEEPS])
def test_a_stored_sweep_resumes_with_no_point_recomputed(folder, name, tmp_path):
    out = shutil.copytree(folder / name, tmp_path / "sweep")
    stored = json.loads(kalnajs.load(out).json)
    # A point that is computed again cannot have this note.
    mark = "taken from the journal"
    for path in (out / "points").iterdir():
        record = store.read(path)
        record["answer"]["notes"].append(mark)
        path.write_text(json.dumps(record))

    resumed = program("sweep", folder / store.sweeps(folder)[name], "--out", out)
    assert [mark in point["notes"] for point in resumed["points"]] == [True] * len(stored["points"])
    assert rules.differences(stored, resumed) == []
