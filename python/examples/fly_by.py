"""How much energy does a passing satellite give to its host? Draws fly_by.png."""

import matplotlib.pyplot as plt

import kalnajs

satellite = kalnajs.Perturber(mass=0.01, scale=0.5, times=[-10, 10], positions=[[1, -10, 0], [1, 10, 0]])
wake = kalnajs.wake(kalnajs.Plummer(), satellite, tolerance=0.05)
print(f"It gives up an energy of {wake.energy[-1]:.1e}.")
wake.plot(picture=2)
plt.savefig("fly_by.png")
