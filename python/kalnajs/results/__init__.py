"""What the commands return. The fields are those of the JSON output, as NumPy arrays and complex numbers.

Everything is in the model's units. A number that is infinite or unknown is `inf`, or in an array `nan`.
"""

from ._base import Contribution, Discretisation, Mode, Region, Rejected, Resonances, Result
from ._continuum import Continuum
from ._converge import Approximation, ConvergeResult, SizeNeeded
from ._evolve import DensityField, EvolveResult, ExcitedMode, ImaginaryParts, Residue
from ._expand import ConvergenceLaw, ExpandedProfile, ExpandResult, Truncation
from ._map import MapResult, Nyquist, Patch, Susceptibility
from ._model import Check, ComponentSummary, DiscProfiles, FittedRows, ModelResult, RadialProfiles, SkippedCheck, Spin
from ._modes import ComponentShape, ModesResult, Shape
from ._particles import Noise, ParticlesResult, SampledComponent, SeededMode
from ._stability import Fastest, Harmonic, StabilityResult
from ._sweep import SweepPoint, SweepResult, Threshold
from ._torque import ComponentTorque, HarmonicTorque, ResonantTorque, TorquePoint, TorqueResult
from ._wake import Motion, Plane, Sky, TracerWake, WakeErrors, WakeHarmonic, WakeResult
from ._wake_field import WakeExpansion

__all__ = [
    "Approximation",
    "Check",
    "ComponentShape",
    "ComponentSummary",
    "ComponentTorque",
    "Continuum",
    "Contribution",
    "ConvergeResult",
    "ConvergenceLaw",
    "DensityField",
    "DiscProfiles",
    "Discretisation",
    "EvolveResult",
    "ExcitedMode",
    "ExpandResult",
    "ExpandedProfile",
    "Fastest",
    "FittedRows",
    "Harmonic",
    "HarmonicTorque",
    "ImaginaryParts",
    "MapResult",
    "Mode",
    "ModelResult",
    "ModesResult",
    "Motion",
    "Noise",
    "Nyquist",
    "ParticlesResult",
    "Patch",
    "Plane",
    "RadialProfiles",
    "Region",
    "Rejected",
    "Residue",
    "Resonances",
    "ResonantTorque",
    "Result",
    "SampledComponent",
    "SeededMode",
    "Shape",
    "SizeNeeded",
    "SkippedCheck",
    "Sky",
    "Spin",
    "StabilityResult",
    "Susceptibility",
    "SweepPoint",
    "SweepResult",
    "Threshold",
    "TorquePoint",
    "TorqueResult",
    "TracerWake",
    "Truncation",
    "WakeErrors",
    "WakeExpansion",
    "WakeHarmonic",
    "WakeResult",
]
