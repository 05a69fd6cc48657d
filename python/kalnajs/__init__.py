"""Modes of collisionless stellar systems by the Kalnajs matrix method, with error bars.

>>> import kalnajs
>>> result = kalnajs.modes(kalnajs.Isochrone(), l=0, re=(0.12, 0.9), im=(-0.24, 0.1))
>>> print(f"{result.modes[0].omega:.4f}")
0.1554-0.2035j
"""

from . import results
from ._commands import converge, evolve, expand, model, modes, particles, stability, sweep
from ._commands import map as map  # Left out of __all__, so that `import *` does not hide the built-in.
from ._core import VERSION as __version__
from ._discs import ExponentialDisc, IsochroneDisc, KuzminDisc, MestelDisc, MiyamotoDisc, TableDisc
from ._distribution import from_distribution
from ._errors import InputError, KalnajsError, KalnajsWarning, NotDoneWarning, OutOfReachError, OutputError
from ._families import NFW, Composite, Dehnen, Einasto, Jaffe, LoweredIsothermal, PointMass, Wilson, Woolley, Zhao
from ._galpy import from_galpy
from ._galpy_disc import disc_from_galpy
from ._models import ActionsAndAngles, Frequencies, Hernquist, Isochrone, King, Model, Plummer, Polytrope, Table
from ._parts import Basis, Response
from ._perturbers import Perturber, torque, wake
from ._run import load, read_config, run, set_threads
from ._sampling import from_density
from ._settings import Profile

__all__ = [
    "NFW",
    "ActionsAndAngles",
    "Basis",
    "Composite",
    "Dehnen",
    "Einasto",
    "ExponentialDisc",
    "Frequencies",
    "Hernquist",
    "InputError",
    "Isochrone",
    "IsochroneDisc",
    "Jaffe",
    "KalnajsError",
    "KalnajsWarning",
    "King",
    "KuzminDisc",
    "LoweredIsothermal",
    "MestelDisc",
    "MiyamotoDisc",
    "Model",
    "NotDoneWarning",
    "OutOfReachError",
    "OutputError",
    "Perturber",
    "Plummer",
    "PointMass",
    "Polytrope",
    "Profile",
    "Response",
    "Table",
    "TableDisc",
    "Wilson",
    "Woolley",
    "Zhao",
    "__version__",
    "converge",
    "disc_from_galpy",
    "evolve",
    "expand",
    "from_density",
    "from_distribution",
    "from_galpy",
    "load",
    "model",
    "modes",
    "particles",
    "read_config",
    "results",
    "run",
    "set_threads",
    "stability",
    "sweep",
    "torque",
    "wake",
]
