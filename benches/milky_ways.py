"""Times a verdict at m = 1 to 4 for galpy's two models of the Milky Way. It needs the package, galpy and astropy."""

import time
import warnings

from astropy.units import kpc
from galpy.potential import MWPotential2014, mwpotentials
from timing import heading, row

import kalnajs

SECONDS = 10.0


def main() -> None:
    warnings.simplefilter("ignore", kalnajs.KalnajsWarning)
    # A scale height of 0.28 kpc, and retrograde stars within 0.5 kpc: the first model has galpy's natural units.
    models = {
        "MWPotential2014": kalnajs.disc_from_galpy(MWPotential2014, thickness=0.035, retrograde_radius=0.06),
        "McMillan17": kalnajs.disc_from_galpy(mwpotentials.McMillan17, thickness=0.28 * kpc, retrograde_radius=0.5 * kpc),
    }
    heading("Model", "m", "Verdict", "Fastest mode", "Seconds")
    marks = []
    for name, model in models.items():
        for m in range(1, 5):
            start = time.perf_counter()
            result = kalnajs.modes(model, m=m)
            seconds = time.perf_counter() - start
            fastest = next((f"{mode.omega:.4g}" for mode in result.modes if mode.growth_time), "")
            holds = result.verdict != "undecided" and seconds < SECONDS
            marks.append(row(name, str(m), result.verdict, fastest, f"{seconds:.1f}", holds=holds))
    raise SystemExit(0 if all(marks) else 1)


if __name__ == "__main__":
    main()
