"""Which basis suits the isochrone's quasi-mode? Draws compare_bases.png."""

import matplotlib.pyplot as plt

import kalnajs

model = kalnajs.Isochrone()
bases = ["clutton-brock", "modified-clutton-brock", "even-power", "all-power"]
sizes = [4, 8, 12, 16, 20]

expansion = kalnajs.expand(model, profile="isochrone-dilation", bases=bases, sizes=sizes)
convergence = kalnajs.converge(model, re=(0.12, 0.9), im=(-0.24, 0.1), bases=bases, sizes=sizes)
for needed in convergence.needed:
    print(f"{needed.basis} needs {needed.size} functions for an error of {convergence.tolerance:.0e}")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
expansion.plot(left).set_title("A potential")
convergence.plot(right).set_title("The frequency")
figure.savefig("compare_bases.png")
