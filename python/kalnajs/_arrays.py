"""Arrays on their way to and from the compiled module, which takes and gives bytes."""

import math
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._errors import refusal

Reals: TypeAlias = NDArray[np.float64]
Complexes: TypeAlias = NDArray[np.complex128]

MOST_BYTES = 2**31


def numbers(key: str, value: Any, dtype: type = float, least: float | None = None) -> NDArray[Any]:
    """`value` as an array of finite numbers, none of them below `least`."""
    try:
        array: NDArray[Any] = np.asarray(value).astype(dtype, casting="same_kind", copy=False)
    except (TypeError, ValueError):
        raise refusal(key, f"give a {'real ' if dtype is float else ''}number or an array of them") from None
    bad = ~np.isfinite(array) if least is None else ~(np.isfinite(array) & (array >= least))
    if np.ma.is_masked(value):
        raise refusal(key, "some values are masked; leave them out")
    if bad.any():
        bound = "" if least is None else f", {least:g} or more"
        raise refusal(key, f"{array[bad][0]} is not allowed; give finite numbers{bound}")
    return array


def evaluate(
    function: Callable[[bytes], bytes], *arguments: NDArray[Any], each: tuple[int, ...] = (), dtype: type = float
) -> Any:
    """A compiled `function` at every element of the broadcast `arguments`, with values of the shape `each`."""
    shape = np.broadcast_shapes(*(argument.shape for argument in arguments)) + each
    if math.prod(shape) * np.dtype(dtype).itemsize > MOST_BYTES:
        raise refusal("array", f"a result of shape {shape} is beyond the limit of 2 GiB; ask for it in parts")
    packed = np.stack(np.broadcast_arrays(*arguments), axis=-1).tobytes()
    values: NDArray[Any] = np.frombuffer(function(packed), dtype).reshape(shape)
    return values.copy() if shape else values.item()
