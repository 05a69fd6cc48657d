"""Does a satellite stall in a core? Draws core_stalling.png."""

import matplotlib.pyplot as plt

import kalnajs

satellite = kalnajs.Perturber(mass=0.002, scale=0.3)
result = kalnajs.torque(kalnajs.Isochrone(), satellite, radii=[0.2, 0.5, 1, 2], tolerance=0.05)
for point in result.points:
    print(f"At the radius {point.radius} it would sink in a time of {point.sinking_time:.0f}.")
result.plot()
plt.savefig("core_stalling.png")
