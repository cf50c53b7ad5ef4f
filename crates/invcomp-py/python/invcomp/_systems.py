"""Systems with inputs and outputs, as matrices or as another library's objects."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _foreign
from ._arrays import Array
from ._errors import InputError, warn


def _time_of(system: Any) -> bool | None:
    """Whether it is continuous, if it says. A `dt` of None says so in SciPy alone."""
    if system.dt is None:
        is_scipys = any(_foreign.package(kind) == "scipy" for kind in type(system).__mro__)
        return True if is_scipys else None
    return bool(system.dt == 0)


def parts(
    a: Any, b: ArrayLike | None, c: ArrayLike | None, continuous: bool | None
) -> tuple[Any, list[Any], bool]:
    """A, then b and c if there are any, and whether time is continuous."""
    if not (hasattr(a, "dt") and any(hasattr(a, name) for name in ("A", "poles"))) or hasattr(
        a, "columns"
    ):
        if (b is None) != (c is None):
            raise InputError(f"b and c go together, but {'b' if b is None else 'c'} is missing")
        return a, [] if b is None else [b, c], bool(continuous)
    if not all(hasattr(a, name) for name in "ABC"):
        raise InputError(
            f"a {type(a).__name__} has no states: convert it, with control.ss() or its to_ss()"
        )
    if b is not None or c is not None:
        raise InputError("a state-space object has its own b and c; pass its A to give others")
    own = _time_of(a)
    if own is None and continuous is None:
        raise InputError("the system's dt is None, so say continuous=True or continuous=False")
    if own is not None and continuous is not None and own != bool(continuous):
        raise InputError(f"continuous={continuous} contradicts the system's dt, which is {a.dt}")
    if np.any(np.real(getattr(a, "D", 0)) < 0):
        warn("D has a negative entry, which no coordinates change. The answer concerns A, B and C")
    return a.A, [a.B, a.C], bool(continuous if own is None else own)


def aligned(a: Array, ports: list[Array]) -> list[Array]:
    """A, b and c as matrices with the same leading axes. A vector is a column."""
    arrays = [a, *(x if x.ndim > 1 else x.reshape(-1, 1) for x in ports)]
    try:
        shape = np.broadcast_shapes(*(x.shape[:-2] for x in arrays))
    except ValueError as error:
        raise InputError(f"the leading axes of a, b and c differ: {error}") from None
    return [np.broadcast_to(x, shape + x.shape[-2:]) for x in arrays]
