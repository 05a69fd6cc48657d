"""Sets the velocity of the Milky Way's centre beside that of an N-body run with a live LMC.

Usage: python benches/lmc.py FOLDER, where the folder holds GC21M3b0_orbit_lmc.txt and GC21M3b0_orbit_mw.txt of Garavito-Camargo
et al. (2021), from the repository jngaravitoc/XMC-Atlas. Their columns are t in Gyr, x, y and z in kpc, and the velocity in km/s.
"""

import sys
from pathlib import Path

import numpy as np

import kalnajs

GYR_PER_UNIT = 0.977792
# Their LMC is live and heavy, and ours is rigid and linear, so a miss of this share of the speed is expected.
EXPECTED = 0.3

if __name__ == "__main__":
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    cloud, galaxy = (np.loadtxt(Path(sys.argv[1], f"GC21M3b0_orbit_{name}.txt")) for name in ("lmc", "mw"))
    config = kalnajs.read_config(Path(__file__).parents[1] / "configs" / "lmc.toml")
    config["model"]["components"] = [own for own in config["model"]["components"] if not own.get("tracer")]
    config["perturber"] = {key: config["perturber"][key] for key in ("type", "mass", "scale")}
    config["perturber"] |= {"times": cloud[:, 0] / GYR_PER_UNIT, "positions": (cloud - galaxy)[:, 1:4]}
    config["wake"] = {"tolerance": 0.02}
    wake = kalnajs.run("wake", config)
    ours, theirs = wake.centre.velocity[-1], galaxy[-1, 4:] - galaxy[0, 4:]
    print(f"kalnajs: {ours.round(1)} km/s, with a relative error of {wake.errors.centre:.0e}")
    print(f"N-body:  {theirs.round(1)} km/s")
    sys.exit(bool(np.linalg.norm(ours - theirs) > EXPECTED * np.linalg.norm(theirs)))
