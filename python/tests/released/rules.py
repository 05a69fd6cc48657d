"""How far each number of each command may move from its stored value."""

import math
import sys

import numpy as np

from . import fields
from .pair import ROUNDING, Pair, largest, numbers

# The default tolerance of a search, for the command that has none of its own.
MODEL_TOLERANCE = 1e-6
# A law is fitted to errors that are known to one part in 30.
FITTED = 1 / 30
# What interpolation adds to the error of a map.
MAP_INTERPOLATION = 1e-6
# The least share of a map's stored points that must stay in reach.
COVERED = 0.9


def differences(stored, new):
    """Every way in which the result `new` breaks the promise made by `stored`, which may be trimmed."""
    if problems := fields.differences(stored, new):
        return problems
    document = Pair(stored, new, "", problems)
    document.same("command")
    document.still_true("done")
    _settings(document["settings"])
    if not problems:
        _RULES[stored["command"]](document, stored["settings"])
    return problems


def same_basis(pair):
    """Whether the functions, and the ray that they lie on, are the same in two discretisations."""
    close = all(math.isclose(pair.stored[name], pair.new[name], rel_tol=1e-9) for name in ("size", "scale", "angle"))
    return close and pair.stored["basis"] == pair.new["basis"]


def _settings(settings):
    automatic = {"numerics.automatic", *settings.stored.get("numerics", {}).get("automatic", [])}
    for section, keys in settings.stored.items():
        settings[section].same(" ".join(name for name in keys if f"{section}.{name}" not in automatic))


def _tolerance_with_rounding(series, tolerance):
    """A Gram matrix magnifies rounding errors by its condition number."""
    return tolerance + 2 * sys.float_info.epsilon * (series.stored["condition_number"] or math.inf)


def _conditioning(series, tolerance):
    series.still_true("well_conditioned")
    if series.stored["well_conditioned"]:
        condition = series["condition_number"]
        condition.within(_tolerance_with_rounding(series, tolerance) * condition.size())


def _nearest_mode(mode, candidates):
    return min(candidates, key=lambda new: abs(numbers(new["omega"]) - numbers(mode["omega"])), default=None)


def _verdict(search):
    """A verdict may only become more definite, and "stable" must still speak for growth rates as slow."""
    if search.stored.get("verdict", "undecided") != "undecided":
        search.same("verdict")
    if search.stored.get("verdict") == "stable" and "least_growth_rate" in search.stored:
        rate = search["least_growth_rate"]
        if rate.is_present() and rate.new > rate.stored * (1 + ROUNDING):
            rate.fail(f"was {rate.stored}, and has risen to {rate.new}")


def _continuum(continuum, tolerance):
    """The branch points reach a little beyond what was searched, which is free, so the outer ones may come and go."""
    continuum["gaps"].within(tolerance * continuum["gaps"].size())
    points = continuum["branch_points"]
    stored, new = (sorted(side, key=abs) for side in (points.stored, points.new))
    count = min(len(stored), len(new))
    if stored and not new:
        points.fail("is now empty")
    inner = [np.sort(side[:count]) for side in (stored, new)]
    points.hold(*inner, tolerance * points.size())


def _root(mode):
    mode["omega"].within(mode.error())
    mode.same("kind")
    mode.still_true("converged")


def _mode(mode, settings):
    _root(mode)
    share = math.sqrt(settings["search"]["tolerance"])
    if mode.has("pattern_speed"):
        mode["pattern_speed"].within(mode.error() / settings["perturbation"]["m"])
    if mode.has("resonances"):
        # A radius moves with the pattern speed, by a factor that the slope of the rotation curve sets.
        moved = mode.error() / abs(mode.stored["omega"]["re"] or math.nan)
        for radius in mode["resonances"].each("corotation inner_lindblad outer_lindblad"):
            radius.within(max(share, moved) * radius.size())
    parts = list(mode["components"].matched_on("name")) if mode.has("components") else []
    for part in parts:
        for number in part.each("share share_im"):
            number.within(share)
    if same_basis(mode["discretisation"]):
        vector = mode["coefficients"]
        stored, new = numbers(vector.stored), numbers(vector.new)
        if stored.shape != new.shape:
            vector.fail(f"had {stored.size} numbers, and has {new.size}")
            return
        # vᵀΔv = 1 leaves the sign open.
        sign = math.copysign(1, np.vdot(stored, new).real)
        for own in [vector, *(part["coefficients"] for part in parts)]:
            own.hold(numbers(own.stored), sign * numbers(own.new), share * vector.size())


def _modes(search, settings):
    search.still_true("complete")
    _verdict(search)
    if search.has("continuum"):
        _continuum(search["continuum"], settings["search"]["tolerance"])
    modes = list(search["modes"].matched(_nearest_mode))
    for mode in modes:
        _mode(mode, settings)
    return modes


def _profile(values, radii, *, is_share=False):
    values.within_on([radii], MODEL_TOLERANCE * (1.0 if is_share else np.abs(numbers(values.stored))))


def _model(summary, _):
    summary.same("turnable")
    scales = "half_mass_radius outer_radius central_potential central_density lowest_frequency highest_frequency"
    for scale in summary.each(f"{scales} global_anisotropy") + summary["units"].each("G mass length"):
        if scale.stored is None and scale.new is not None:
            scale.fail("is no longer infinite")
        scale.within(MODEL_TOLERANCE * scale.size())
    profiles = summary["profiles"]
    for name in profiles.stored.keys() - {"radii"}:
        _profile(profiles[name], profiles["radii"], is_share=name == "anisotropy")
    for check in summary["checks"].matched_on("name"):
        check.still_true("passed")
    if summary.has("total_mass"):
        summary["total_mass"].within(MODEL_TOLERANCE * summary["total_mass"].size())
    if summary.has("components"):
        for part in summary["components"].matched_on("name"):
            for number in part.each("mass active_fraction"):
                number.within(MODEL_TOLERANCE * number.size())
            _profile(part["density"], profiles["radii"])
    if summary.has("disc"):
        for name in summary.stored["disc"]:
            _profile(summary["disc"][name], profiles["radii"], is_share=name == "retrograde_fraction")


def _expand(expansion, settings):
    tolerance, radii = settings["expand"]["tolerance"], expansion["radii"]
    expansion.same("l")
    radii.has_the_stored_points()
    for profile in expansion["profiles"].matched_on(""):
        for number in profile.each("power amplitude"):
            number.within(tolerance * number.size())

    doubt_before, size_before = math.inf, 0
    for series in expansion["series"].matched_on("profile basis scale size"):
        _conditioning(series, tolerance)
        share = _tolerance_with_rounding(series, tolerance)
        amplitude = abs(expansion.stored["profiles"][series.stored["profile"]]["amplitude"])
        series["coefficients"].within(share * series["coefficients"].size())
        for errors in series.each("errors residuals"):
            errors.within_on([radii], share * np.maximum(amplitude, np.abs(numbers(errors.stored))))
        series["largest_error"].within(share)

        plateau = series["plateau"]
        allowed = series.error("plateau_uncertainty") + share * plateau.size()
        plateau.within(allowed)
        doubt, size = allowed / plateau.stored if plateau.stored else math.inf, series.stored["size"]
        if series.stored["decrement"] is not None:
            series["decrement"].within((doubt + doubt_before) / (size - size_before))
        doubt_before, size_before = doubt, size

    for law in expansion["laws"].matched_on("profile basis scale"):
        law.same("measure law")
        for name in law.stored.keys() & {"decrement", "limit", "power"}:
            law[name].within(FITTED * law[name].size())


def _converge(study, settings):
    tolerance, error = study.stored["tolerance"], study["mode"].error()
    study["tolerance"].within(0.0)
    study["reference"].within(error)
    _mode(study["mode"], settings)
    # The root in a few functions depends on the ray that they lie on. Only the limit does not.
    angle = study["settings"]["numerics"]["angle"]
    same_angle = math.isclose(angle.stored, angle.new, rel_tol=1e-9)
    for series in study["series"].matched_on("basis scale size"):
        _conditioning(series, settings["search"]["tolerance"])
        if same_angle and series.stored["well_conditioned"]:
            allowed = series.error("quadrature_error") + tolerance
            series["omega"].within(allowed)
            series["error"].within(allowed + error)
    for needed in study["needed"].matched_on("basis scale"):
        if same_angle:
            # A root that is just at the tolerance may fall on either side of it.
            needed["size"].within(1)


def _as_complex(document):
    values = 10 ** numbers(document["log10_abs"]) * np.exp(1j * numbers(document["phase"]))
    return [[{"re": value.real, "im": value.imag} for value in row] for row in values]


def determinant(chart):
    """The grid of a map, whose values mean the same only in the same basis."""
    grid = Pair(_as_complex(chart.stored), _as_complex(chart.new), f"{chart.path}.log10_abs and phase", chart.problems)
    stored, (new, doubt) = numbers(grid.stored), grid.sampled(chart["im"], chart["re"])
    both = np.isfinite(stored) & np.isfinite(new)
    if both.sum() < COVERED * np.isfinite(stored).sum():
        grid.fail(f"only {both.sum()} of {np.isfinite(stored).sum()} stored points are in reach")
    error = sum(max(patch["error"] for patch in side["patches"]) for side in (chart.stored, chart.new))
    scale = np.maximum(np.abs(stored), np.nanmedian(np.abs(stored)))
    grid.hold(np.where(both, stored, math.nan), new, (error + 2 * MAP_INTERPOLATION) * scale + doubt)


def _map(chart, settings):
    tolerance = settings["search"]["tolerance"]
    _modes(chart, settings)
    for axis in chart.each("re im"):
        axis.has_the_stored_points()
    chart["branch_points"].within(tolerance * chart["branch_points"].size())
    if same_basis(chart["discretisation"]):
        determinant(chart)

    response = chart["susceptibility"]
    new_error, _ = response["error"].sampled(response["omega"])
    response["chi"].within_on([response["omega"]], numbers(response.stored["error"]) + new_error)
    nyquist = chart["nyquist"]
    if same_basis(nyquist["discretisation"]):
        curve = nyquist["determinant"]
        curve.within_on([nyquist["omega"]], math.sqrt(tolerance) * curve.size())


def _evolve(evolution, settings):
    def hold(name, real, axes, share):
        """Holds the real part and any imaginary one to a share of the peak, which trimming may have left out."""
        parts = [real, evolution["imaginary"][name]] if evolution.has("imaginary") else [real]
        peak = math.hypot(*(largest(numbers(part.new)) for part in parts))
        for part in parts:
            part.within_on(axes, share * peak)

    tolerance, (t, radii) = settings["evolve"]["tolerance"], evolution.each("t radii")
    evolution.same("self_gravity")
    evolution["forcing"].same(" ".join(evolution.stored["forcing"]))
    evolution.still_true("converged")
    t.has_the_stored_points()
    radii.within(0.0)
    for name, axes in [("potential", [radii, t]), ("density", [radii, t]), ("overlap", [t])]:
        hold(name, evolution[name], axes, evolution.error(f"{name}_error"))

    for mode in evolution["modes"].matched(_nearest_mode):
        _root(mode)
        if mode["residue"].is_present():
            mode["residue"]["value"].within(mode["residue"].error())
    # A new mode adds to the modes' part.
    if len(evolution.new["modes"]) == len(evolution.stored["modes"]):
        sides = [evolution, evolution["imaginary"]] if evolution.has("imaginary") else [evolution]
        size = math.hypot(*(side["mode_overlap"].size() for side in sides))
        for side in sides:
            side["mode_overlap"].within_on([t], 2 * tolerance * size)

    picture = evolution["density_field"]
    share = max(math.sqrt(tolerance), evolution.error("density_error"))
    hold("density_field", picture["density"], picture.each("radii t"), share)


def _threshold(threshold):
    threshold["value"].within(threshold.error())
    threshold.same("kind mode_below")
    threshold.still_true("converged")
    if threshold.has("growth_rate"):
        threshold.same("growth_rate")


def _sweep(sweep, settings):
    links = set()
    for point in sweep["points"].matched_on("value"):
        if point.stored["failure"] is None:
            point.same("failure")
        point["frequency_unit"].within(settings["search"]["tolerance"] * point["frequency_unit"].size())
        for mode in _modes(point, settings):
            sides = [(point.stored, mode.stored), (point.new, mode.new)]
            links.add(tuple(side["branches"][side["modes"].index(own)] for side, own in sides))
    # New modes may change the numbers of the branches, but not which of the stored modes share one.
    if any(len(set(side)) != len(links) for side in zip(*links, strict=True)):
        sweep["points"].fail("the modes are joined into other branches")

    if sweep["threshold"].is_present():
        _threshold(sweep["threshold"])
    for threshold in sweep["other_thresholds"].matched_on(""):
        _threshold(threshold)


_RULES = {
    "modes": _modes,
    "model": _model,
    "expand": _expand,
    "converge": _converge,
    "map": _map,
    "evolve": _evolve,
    "sweep": _sweep,
}
