"""The keywords that several families share, for type checkers."""

from typing import TypedDict


class RoleKeys(TypedDict, total=False):
    central_anisotropy: float | None
    active_fraction: float | None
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
