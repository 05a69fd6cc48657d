"""What does the fastest mode of Zang's disc look like? Draws spiral_mode.png."""

import matplotlib.pyplot as plt

import kalnajs

result = kalnajs.modes(kalnajs.MestelDisc(q=6, inner_taper=4), m=2, tolerance=1e-4)
mode = result.modes[0]
print(f"The pattern turns at {mode.pattern_speed:.3f}, and grows by e in {mode.growth_time:.2f}.")
result.plot_face_on()
plt.savefig("spiral_mode.png")
