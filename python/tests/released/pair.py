"""A stored value beside the new one, and the ways in which the two can be held to agree."""

import math
from dataclasses import dataclass

import numpy as np

# What the last digits of a double can do on another processor.
ROUNDING = 1e-12


def numbers(value):
    """JSON numbers or complex numbers as an array of the same shape, with NaN for null."""
    if isinstance(value, list):
        return np.array([numbers(item) for item in value])
    if isinstance(value, dict):
        return np.array(complex(value["re"], value["im"]))
    return np.array(math.nan if value is None else value)


def largest(values):
    return np.max(np.abs(values), initial=0.0, where=np.isfinite(values))


@dataclass(frozen=True)
class Pair:
    """One place in both documents. What disagrees there goes into `problems`, which all pairs of a comparison share."""

    stored: object
    new: object
    path: str
    problems: list

    def __getitem__(self, name):
        if name not in self.new:
            self.fail(f"has lost `{name}`")
        return Pair(self.stored[name], self.new.get(name), f"{self.path}.{name}", self.problems)

    def each(self, names):
        return [self[name] for name in names.split()]

    def fail(self, reason):
        self.problems.append(f"{self.path}: {reason}")

    def is_present(self):
        """Whether both have a value. One that was stored must not have become null."""
        if self.stored is not None and self.new is None:
            self.fail("is now null")
        return self.stored is not None and self.new is not None

    def has(self, name):
        """Whether both have a value in a field that an older release may lack."""
        return name in self.stored and self[name].is_present()

    def same(self, names):
        for field in self.each(names):
            if field.new != field.stored:
                field.fail(f"was {field.stored!r}, and is {field.new!r}")

    def still_true(self, names):
        for field in self.each(names):
            if field.stored and not field.new:
                field.fail("is no longer true")

    def error(self, name="error"):
        """The stored error plus the new one. A null that was stored is infinite, and a new null is a problem."""
        field = self[name]
        return field.stored + field.new if field.is_present() else math.inf

    def size(self):
        """The largest stored magnitude."""
        return largest(numbers(self.stored))

    def matched(self, find):
        """Each item of a stored list beside `find(item, candidates)`, its new item. None serves twice."""
        candidates = list(self.new)
        for i, item in enumerate(self.stored):
            if (found := find(item, candidates)) is None:
                self.fail(f"has lost item {i}")
            else:
                candidates = [other for other in candidates if other is not found]
                yield Pair(item, found, f"{self.path}[{i}]", self.problems)

    def matched_on(self, names):
        """Matches the items that are the same in these fields, or with no names those in the same place."""

        def find(item, candidates):
            return next((new for new in candidates if all(new[name] == item[name] for name in names.split())), None)

        return self.matched(find)

    def within(self, allowed):
        """Holds a number, or each of a list, to a distance. A stored null, which was out of reach, holds nothing."""
        if not self.is_present():
            return
        stored, new = numbers(self.stored), numbers(self.new)
        if stored.shape == new.shape:
            self.hold(stored, new, allowed)
        else:
            self.fail(f"had the shape {stored.shape}, and has {new.shape}")

    def hold(self, stored, new, allowed):
        distance = np.abs(new - stored)
        allowed = np.broadcast_to(allowed + ROUNDING * np.abs(stored), distance.shape)
        wrong = np.isfinite(stored) & ~(distance <= allowed)
        if wrong.any():
            at = tuple(int(i) for i in np.argwhere(wrong)[0])
            place = f" at {list(at)}" if at else ""
            self.fail(f"was {stored[at]}{place}, and is {new[at]}, which is not within {allowed[at]:.2e}")

    def sampled(self, *axes):
        """The new array at the stored coordinates, one axis for each dimension, and the doubt that this adds.

        Where the new grid lacks a stored point it is interpolated, and the doubt is the step between the neighbours.
        """
        values = numbers(self.new)
        shape = tuple(len(axis.new) for axis in axes)
        if values.shape != shape or not values.size:
            self.fail(f"has the shape {values.shape}, and its axes {shape}")
            return np.full([len(axis.stored) for axis in axes], math.nan), 0.0
        doubt = np.zeros(shape)
        for dimension, axis in enumerate(axes):
            place = np.interp(axis.stored, axis.new, np.arange(len(axis.new)))
            place = np.where(np.abs(place - place.round()) < 1e-6, place.round(), place)
            low, high = np.floor(place).astype(int), np.ceil(place).astype(int)
            share = (place - low).reshape([-1 if other == dimension else 1 for other in range(len(axes))])
            below, above = values.take(low, dimension), values.take(high, dimension)
            values = below + share * (above - below)
            doubt = np.maximum(doubt.take(low, dimension), doubt.take(high, dimension)) + np.abs(above - below)
        return values, doubt

    def within_on(self, axes, allowed):
        """As `within`, for an array on a grid of which only some points were stored."""
        if self.is_present():
            new, doubt = self.sampled(*axes)
            self.hold(numbers(self.stored), new, allowed + doubt)

    def has_the_stored_points(self):
        """For an axis that the config sets."""
        stored, new = numbers(self.stored), numbers(self.new or [None])
        self.hold(stored, new[np.abs(stored[:, None] - new).argmin(axis=1)], ROUNDING * largest(stored))
