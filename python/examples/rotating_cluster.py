"""Is a rotating cluster with radial orbits stable? Draws rotating_cluster.png."""

import matplotlib.pyplot as plt

import kalnajs

cluster = kalnajs.Plummer(anisotropy_radius=0.8, rotation=0.25)
result = kalnajs.modes(cluster, m=2, least_growth_rate=0.03, tolerance=0.01)
print(f"It is {result.verdict}: a bar turns at {result.modes[0].pattern_speed:.3f}.")

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
result.plot_face_on(left)
result.plot_slice(right)
figure.savefig("rotating_cluster.png")
