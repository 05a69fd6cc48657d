"""Times torques, wakes, rotating spheres and live halos."""

from statistics import median

from timing import heading, numpy_seconds, row, run, typical

TEN_RADII = "torque stalling perturber.scale=0.05 torque.tolerance=auto torque.radii=0.55,0.6,0.7,0.8,0.9,1,1.2,1.5,1.8,2"
CIRCLE = "wake fly-by perturber.times=auto perturber.positions=auto perturber.radius=1 numerics.max_l=4 wake.tolerance=0.5"
MOST_MEGABYTES = 1000


def commands() -> list[bool]:
    """Each against NumPy's radial case, and a live halo against the rigid one."""
    heading("Run", "Time", "Memory", "Ratio", "Against", "Target")
    unit, rigid = median(numpy_seconds("radial") for _ in range(5)), typical("modes live-halo model.components.halo.rigid=true", 3)
    results = []
    for name, job, against, target in [
        ("The torque at ten radii, on a satellite of a twentieth of their size", TEN_RADII, "NumPy", 25),
        ("The LMC's wake to 1 %", "wake lmc wake.tolerance=0.01", "NumPy", 50),
        ("The default search of the rotating sphere with q = −6", "modes rotating", "NumPy", 25),
        ("The default search of a disc in a live halo", "modes live-halo", "a rigid halo", 5),
    ]:
        ours = run(job)
        ratio = ours.seconds / (unit if against == "NumPy" else rigid.seconds)
        cells = f"{ours.seconds:.1f} s", f"{ours.megabytes:.0f} MB", f"{ratio:.1f}", against, f"at most {target}"
        results.append(row(name, *cells, holds=ratio <= target and ours.megabytes < MOST_MEGABYTES))
    heading("Size", "From", "To", "Time", "Memory", "Time ratio", "Limit")
    for name, job, sizes, changes in [
        ("The span of a wake", CIRCLE, (20, 200), ["wake.time=0,20", "wake.time=0,200"]),
        ("The radii of a torque", "torque stalling", (1, 10), ["torque.radii=1", TEN_RADII.split()[-1]]),
    ]:
        small, large = (run(f"{job} {change}") for change in changes)
        spans = f"{small.seconds:.2f} to {large.seconds:.2f} s", f"{small.megabytes:.0f} to {large.megabytes:.0f} MB"
        ratio = large.seconds / small.seconds
        results.append(row(name, *map(str, sizes), *spans, f"{ratio:.1f}", "10", holds=ratio <= 12))
    return results
