"""The figures of the manual can be redrawn, and the plots show what is true."""

import re

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from released import store

import kalnajs
from kalnajs.results._axes import is_power_law
from kalnajs.results._labels import Labels


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def test_the_list_the_files_and_the_pages_name_the_same_figures(root):
    lines = (root / "scripts" / "figures.txt").read_text(encoding="utf-8").splitlines()
    entries = [line.split() for line in lines if line.strip() and not line.lstrip().startswith("#")]
    assert all((root / config).is_file() for _, _, _, config, *_ in entries)
    listed = sorted(root / "docs" / "figures" / f"{entry[0]}.png" for entry in entries)
    assert listed == sorted((root / "docs" / "figures").iterdir())
    pages = [*root.glob("*.md"), *(root / "docs").rglob("*.md")]
    links = ((page, re.findall(r'[("]([\w./-]*figures/[\w.-]+)[)"]', page.read_text("utf-8"))) for page in pages)
    assert {(page.parent / link).resolve() for page, own in links for link in own} == {own.resolve() for own in listed}


def test_the_continuum_begins_at_the_slowest_orbit_in_any_units():
    model = kalnajs.Polytrope(1, G=0.3, mass=5, radius=2)
    result, lowest = kalnajs.modes(model, tolerance=1e-4), kalnajs.model(model).lowest_frequency
    assert_allclose(result.continuum.gaps[0], (-lowest, lowest), rtol=1e-4)
    ax = result.plot()
    low, high = ax.get_xlim()
    assert low < result.omega[0].real < lowest < high
    assert {"continuum", "branch points"} <= set(ax.get_legend_handles_labels()[1])
    assert "GM" not in ax.get_xlabel()


def test_the_branch_points_of_the_isochrone_are_multiples_of_its_central_frequency(isochrone_modes):
    # At its centre Ω1 = √(GM/b³).
    assert isochrone_modes.continuum.gaps == []
    assert_allclose(isochrone_modes.continuum.branch_points, [-1, 0, 1], atol=1e-9)


@pytest.mark.parametrize(("G", "unit"), [(4.3e-6, "kpc"), (4.30091e-3, "pc"), (4.5e-6, "length")])
def test_an_axis_names_a_physical_unit_only_for_a_usual_value_of_g(G, unit):
    assert Labels({"model": {"type": "plummer", "G": G}}).axis("r", "length") == f"r  [{unit}]"


def test_a_power_law_is_told_from_an_exponential():
    x = np.arange(1.0, 9.0)
    assert is_power_law(zip(x, x**-3, strict=True))
    assert not is_power_law(zip(x, np.exp(-x), strict=True))


def test_a_stored_result_of_each_command_still_plots():
    for case in {case.document()["command"]: case for case in store.cases()}.values():
        assert kalnajs.load(case.result).plot().has_data()
