"""Output folders and the limit on memory."""

import json
import subprocess
import sys

import pytest

import kalnajs

PLUMMER = kalnajs.Plummer()

CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
import kalnajs
try:
    kalnajs.Response(kalnajs.Isochrone(), size=250, re=(0.12, 0.9), im=(-0.24, 0.1))
except kalnajs.OutOfReachError as error:
    print(error)
"""


def test_an_unwritable_folder_fails_before_the_work(tmp_path):
    (tmp_path / "file").write_text("")
    # The work would fail in another way.
    with pytest.raises(kalnajs.OutputError, match="cannot write") as caught:
        kalnajs.modes(PLUMMER, scale=1e30, out=tmp_path / "file" / "out")
    assert caught.value.result is None


def test_a_result_that_cannot_be_written_is_not_lost(tmp_path):
    (tmp_path / "result.json").mkdir()
    with pytest.raises(kalnajs.OutputError) as caught:
        kalnajs.expand(PLUMMER, sizes=[4], out=tmp_path)
    assert caught.value.result.series[0].size == 4


def test_no_earlier_result_stays_to_look_current(tmp_path, isochrone_modes):
    def names():
        return sorted(path.name for path in tmp_path.iterdir())

    kalnajs.expand(PLUMMER, sizes=[4], out=tmp_path).save(tmp_path)
    assert "errors.csv" in names()
    isochrone_modes.save(tmp_path)
    assert names() == ["result.json"]
    with pytest.raises(kalnajs.OutOfReachError):
        kalnajs.map(PLUMMER, points=2000, memory=1, out=tmp_path)
    document = json.loads((tmp_path / "result.json").read_text())
    assert (document["command"], document["done"]) == ("map", False)


@pytest.mark.skipif(sys.platform != "linux", reason="reads the limits of Linux")
def test_a_response_beyond_the_systems_limit_is_refused():
    run = subprocess.run([sys.executable, "-c", CAPPED], capture_output=True, text=True, check=False)
    assert "the system leaves this process" in run.stdout, run
