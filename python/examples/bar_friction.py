"""Which resonance of a halo slows a bar most?"""

import kalnajs

bar = kalnajs.Perturber("profile", pattern_speed=0.5)
(point,) = kalnajs.torque(kalnajs.Hernquist(), bar, profile=kalnajs.Profile("multipole", b=0.3, amplitude=0.01)).points
for own in point.resonances[:3]:
    print(f"The resonance n1 = {own.n1}, n2 = {own.n2} gives {own.torque / point.torque:.0%} of the torque.")
