import os
from pathlib import Path

import pytest

import kalnajs

os.environ["MPLBACKEND"] = "agg"

# The slowest cases of tests that find their own cases, by the ends of their names. They count as marked `long`.
LONG_CASES = (
    "has_it[format-1.1/configs/disc-sellwood]",
    "has_it[format-1.1/configs/michie-threshold]",
    "has_it[format-1.1/configs/zhao-threshold]",
    "test_what_a_page_shows_works[stability]",
    "test_what_a_page_shows_works[bases]",
    "test_what_a_page_shows_works[satellites]",
    "test_what_a_page_shows_works[rotation]",
    "test_example[dask_survey]",
    "test_example[compare_bases]",
    "their_mode[sphere]",
    *(f"and_anisotropy[{name}]" for name in ("einasto", "jaffe", "nfw", "zhao", "table")),
)


def pytest_runtest_setup(item):
    is_long = item.get_closest_marker("long") or item.nodeid.endswith(LONG_CASES)
    if is_long and "KALNAJS_LONG" not in os.environ:
        pytest.skip("scripts/test-long runs it")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[2]


@pytest.fixture(scope="session")
def region():
    """Holds the isochrone's radial quasi-mode, and no other root."""
    return {"re": (0.12, 0.9), "im": (-0.24, 0.1)}


@pytest.fixture(scope="session")
def quasi_mode():
    """Its frequency from an independent NumPy solver, good to 1e-7."""
    return 0.15535686 - 0.20352754j


@pytest.fixture(scope="session")
def isochrone_modes(region):
    return kalnajs.modes(kalnajs.Isochrone(), l=0, **region)


@pytest.fixture(scope="session")
def response(region):
    return kalnajs.Response(kalnajs.Isochrone(), **region)
