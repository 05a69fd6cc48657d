"""The examples."""

import doctest
import re
import subprocess
import sys
from pathlib import Path

import pytest

import kalnajs

PRINTED = {
    "quasi_mode": r"omega = 0\.15535\d-0\.20352\dj",
    "compare_bases": r"even-power needs \d+ functions",
    "stability_threshold": r"radius of 1\.03[4-8]",
    "initial_conditions": r"is unstable, with a growth rate of 0\.0(29|30|31)",
    "spiral_mode": r"turns at 0\.439, and grows by e in 7\.86",
    "core_stalling": r"(?s)radius 0\.2 it would sink in a time of \d{3,}.*radius 1\.0 it would sink in a time of \d+",
    "fly_by": r"energy of 5\.1e-05",
    "bar_friction": r"n1 = -?\d, n2 = -?\d gives \d\d% of the torque",
    "rotating_cluster": r"unstable: a bar turns at 0\.035",
    "dask_survey": r"(?s)Plummer\(anisotropy_radius=0\.9\): grows at 0\.0214\n.*3\.0\): no mode\n.*grows at 0\.0242\n",
}


@pytest.mark.parametrize("path", sorted(Path(__file__).parents[1].glob("examples/*.py")), ids=lambda path: path.stem)
def test_example(path, tmp_path):
    command = [sys.executable, path]
    finished = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=600)
    assert finished.returncode == 0, finished.stderr
    assert "NotDoneWarning" not in finished.stderr
    assert re.search(PRINTED[path.stem], finished.stdout)
    for figure in re.findall(r"Draws (\S+\.png)", path.read_text(encoding="utf-8")):
        assert (tmp_path / figure).exists()


def test_the_package_docstring():
    assert doctest.testmod(kalnajs) == (0, 3)
