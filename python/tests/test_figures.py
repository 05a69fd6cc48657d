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


def test_plots_that_share_a_page_keep_their_titles_apart_and_their_legends_off_the_data(isochrone_modes):
    halo = kalnajs.Hernquist(mass=2, scale=5, rigid=True, name="a rather long name for a halo")
    galaxy = kalnajs.modes(kalnajs.Composite([kalnajs.Hernquist(anisotropy_radius=0.5), halo]), l=2, guess=0.03j)
    figure, panels = plt.subplots(1, 3, figsize=(10, 3.5), layout="constrained")
    for draw, ax in zip([galaxy.plot, galaxy.shape().plot, isochrone_modes.plot], panels, strict=True):
        draw(ax)
    figure.canvas.draw()
    titles = [ax.title.get_window_extent() for ax in panels if ax.get_title()]
    assert not titles[0].overlaps(titles[1])
    legend = panels[1].get_legend().get_window_extent()
    assert not any(legend.count_contains(panels[1].transData.transform(line.get_xydata())) for line in panels[1].lines)


def test_a_map_can_be_drawn(region):
    ax = kalnajs.map(kalnajs.Isochrone(), **region, points=[20, 20]).plot()
    ax.figure.canvas.draw()
    # The phases −π and π are one.
    assert_allclose(*ax.collections[0].cmap([0.0, 1.0]))


def test_the_pictures_of_a_mode_have_its_symmetry():
    def values(ax):
        return np.asarray(ax.images[0].get_array())

    spiral = kalnajs.modes(kalnajs.MestelDisc(q=6, inner_taper=4), m=2, guess=0.88 + 0.13j, tolerance=1e-3)
    face = values(spiral.plot_face_on())
    assert_allclose(np.rot90(face), -face, atol=1e-9 * face.max())
    bar = kalnajs.modes(kalnajs.Plummer(anisotropy_radius=0.75), l=2, guess=0.05j, tolerance=1e-3)
    cut = values(bar.plot_slice())
    assert cut[130, 100] / cut[100, 130] == pytest.approx(-2, rel=0.01)
    for draw in (spiral.plot_slice, bar.plot_face_on):
        with pytest.raises(kalnajs.InputError, match="use `plot_"):
            draw()
