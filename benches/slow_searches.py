"""Thirty slow searches of the models that people bring, in turn with the last release."""

import json
import tempfile
from pathlib import Path
from typing import Any

from timing import PROGRAM, heading, last_release, released, row, run

TARGET = 3.0
HERNQUIST = {"type": "hernquist"}
SPHERES: dict[str, tuple[dict[str, Any], list[int]]] = {
    "Zhao (2, 4, 0.5)": ({"type": "zhao", "alpha": 2, "beta": 4, "gamma": 0.5}, [0, 1, 2]),
    "Jaffe": ({"type": "jaffe"}, [0, 1]),
    "NFW, cut at 20": ({"type": "nfw", "cutoff_radius": 20}, [0, 1]),
    "Einasto, α = 0.17": ({"type": "einasto", "alpha": 0.17}, [0, 1]),
    "Hernquist, β₀ = −0.5": ({**HERNQUIST, "central_anisotropy": -0.5}, [1]),
    "King, W₀ = 20": ({"type": "king", "w0": 20}, [1, 2]),
    "Hernquist and a black hole": ({"type": "composite", "components": [HERNQUIST, {"type": "point-mass", "mass": 0.01}]}, [1, 2]),
    "Hernquist in a live halo": ({"type": "composite", "components": [HERNQUIST, {**HERNQUIST, "mass": 2, "scale": 5}]}, [1]),
    "Hernquist, half rigid": ({**HERNQUIST, "active_fraction": 0.5}, [1]),
    "NFW, cut at 20, r_a = 8": ({"type": "nfw", "cutoff_radius": 20, "anisotropy_radius": 8}, [2]),
    "Michie, W₀ = 2, r_a = 0.03": ({"type": "king", "w0": 2, "anisotropy_radius": 0.03}, [2]),
    "Polytrope, k = 0.4": ({"type": "polytrope", "k": 0.4}, [1]),
    "Plummer, r_a = 0.8": ({"type": "plummer", "anisotropy_radius": 0.8}, [6]),
}
DISCS: dict[str, tuple[dict[str, Any], list[int]]] = {
    "Zang's disc": ({"type": "mestel-disc", "q": 6, "inner_taper": 4, "outer_taper": 5, "outer_radius": 11.5}, [2, 3, 4]),
    "Isochrone disc, k = 12": ({"type": "isochrone-disc", "k": 12}, [2, 3, 4, 5]),
    "Kuzmin's disc, k = 6": ({"type": "kuzmin-disc", "k": 6, "retrograde_radius": 0.3}, [2, 3, 6]),
}


def slow() -> list[bool]:
    """Each search runs once on each side. Every growing mode of the release above our floor must be found again."""
    heading("Search", "Last release", "kalnajs", "Ratio", "Verdicts")
    programs, totals = [released(last_release()), PROGRAM], [0.0, 0.0]
    searches = [(key, name, *own) for key, table in [("l", SPHERES), ("m", DISCS)] for name, own in table.items()]
    with tempfile.TemporaryDirectory() as folder:
        for key, name, model, order in ((*own[:3], order) for own in searches for order in own[3]):
            Path(folder, "search.toml").write_text(json.dumps({"model": model, "perturbation": {key: order}}))
            runs = [run("modes search", None, program, Path(folder), may_fall_short=True) for program in programs]
            old, new = (own.json() for own in runs)
            for mode in (own for own in old["modes"] if own["omega"]["im"] > 1.1 * (new["least_growth_rate"] or 0)):
                omega = complex(*mode["omega"].values())
                misses = (abs(complex(*own["omega"].values()) - omega) - (own["error"] or 0) for own in new["modes"])
                if min(misses, default=float("inf")) > mode["error"]:
                    raise SystemExit(f"{name} at {key} = {order}: the mode at {omega} is missing")
            totals = [total + own.seconds for total, own in zip(totals, runs, strict=True)]
            cells = *(f"{own.seconds:.2f} s" for own in runs), f"{runs[0].seconds / runs[1].seconds:.1f}"
            row(f"{name}, {key} = {order}", *cells, f"{old['verdict']}, {new['verdict']}")
    cells = *(f"{total:.1f} s" for total in totals), f"{totals[0] / totals[1]:.1f}"
    return [row("Total", *cells, f"target {TARGET:g}", holds=totals[0] >= TARGET * totals[1])]
