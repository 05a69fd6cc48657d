"""How radial may the orbits of a Plummer sphere be before it is unstable? Draws stability_threshold.png."""

import matplotlib.pyplot as plt

import kalnajs

result = kalnajs.sweep(kalnajs.Plummer(), "anisotropy_radius", [0.8, 0.9, 1.0, 1.1], l=2, threshold=True)
if result.threshold is None:
    raise SystemExit("These values bracket no threshold.")
print(f"Stable beyond an anisotropy radius of {result.threshold.value:.3f} +/- {result.threshold.error:.0e}")

result.plot()
plt.savefig("stability_threshold.png")
