"""Are my initial conditions stable? The particles here are drawn, and then treated as if they came from a file."""

import numpy as np

import kalnajs

stars = kalnajs.particles(kalnajs.Plummer(anisotropy_radius=0.85), 500_000, noise=False)

edges = np.geomspace(0.1, 30, 41)
masses, _ = np.histogram(np.linalg.norm(stars.positions, axis=1), edges, weights=stars.masses)
densities = masses / (4 * np.pi / 3 * np.diff(edges**3))

model = kalnajs.Table(np.sqrt(edges[1:] * edges[:-1]), densities, anisotropy_radius=0.85)
result = kalnajs.modes(model, l=2, tolerance=1e-2)
print(f"The verdict is {result.verdict}, with a growth rate of {result.omega[0].imag:.3f}.")
