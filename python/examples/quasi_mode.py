"""Does the isochrone sphere ring and decay at the frequency of its quasi-mode? Draws quasi_mode.png."""

import matplotlib.pyplot as plt

import kalnajs

model = kalnajs.Isochrone()
found = kalnajs.modes(model, l=0, re=(0.12, 0.9), im=(-0.24, 0.1))
mode = found.modes[0]
print(f"omega = {mode.omega:.6f} +/- {mode.error:.0e}")
print(f"It decays by a factor e in a time of {-1 / mode.omega.imag:.2f}.")

# The time evolution uses real orbits alone, so it checks the continuation that found the mode.
response = kalnajs.evolve(model, forcing="impulse", time=40.0, guess=mode.omega)

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
found.plot(left)
response.plot(right)
figure.savefig("quasi_mode.png")
