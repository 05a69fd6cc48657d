"""Exceptions and warnings. Their messages are those of the program."""

from typing import Any


class KalnajsError(Exception):
    """The base of this package's exceptions."""


class InputError(KalnajsError, ValueError):
    """A value is malformed, unphysical or beyond a limit. `key` is the config key at fault, such as `model.mass`."""

    def __init__(self, message: str, key: str = "") -> None:
        super().__init__(message)
        self.key = key


class OutOfReachError(KalnajsError, RuntimeError):
    """The question is valid, but the solver can answer no part of it."""


class OutputError(KalnajsError, OSError):
    """A result could not be written. If the work was done, `result` holds what it found."""

    result: Any = None


class KalnajsWarning(UserWarning):
    """A remark on a result, such as how a table was extended."""


class NotDoneWarning(KalnajsWarning):
    """The tolerance was not met, or part of the region could not be searched. The result has `done` false."""


def refusal(key: str, message: str) -> InputError:
    """Bad input at `key`. The message gives the cause and the remedy."""
    return InputError(f"{key}: {message}", key)
