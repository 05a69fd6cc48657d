"""Shared keywords, for type checkers. `python/tests/test_keys.py` writes this file from the table of keys."""

from typing import TypedDict


class RoleKeys(TypedDict, total=False):
    central_anisotropy: float | None
    rotation: float | None
    rotation_width: float | None
    active_fraction: float | None
    softening: float | None
    tracer: bool | None
    name: str | None
    rigid: bool | None


class DensityKeys(RoleKeys, total=False):
    cutoff_radius: float | None
    cutoff_power: float | None


class StarKeys(RoleKeys, total=False):
    anisotropy_radius: float | None


class HaloKeys(StarKeys, DensityKeys, total=False):
    mass: float | None
    scale: float | None
    G: float | None


class ClusterKeys(StarKeys, total=False):
    mass: float | None
    radius: float | None
    G: float | None


class DiscKeys(TypedDict, total=False):
    G: float | None
    active_fraction: float | None
    softening: float | None
    inner_taper: float | None
    inner_radius: float | None
    outer_taper: float | None
    outer_radius: float | None
    truncation_radius: float | None
    groove_depth: float | None
    groove_momentum: float | None
    groove_width: float | None
    retrograde_radius: float | None
    thickness: float | None
    match_profiles: bool | None
    name: str | None
    rigid: bool | None


class FiniteDiscKeys(DiscKeys, total=False):
    mass: float | None
    scale: float | None


class SolverKeys(TypedDict, total=False):
    parity: str | None
    time_limit: float | None
    max_l: int | None
