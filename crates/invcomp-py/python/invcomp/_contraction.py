"""k-contraction: of one matrix in a given norm, and of a set in one that is found."""

import math
import numbers
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import MAX_BYTES, Array, Options, count, numeric
from ._batches import broadcast, run
from ._errors import InputError
from ._native import Operation
from ._results import Result

_NORMS: dict[object, str] = {1: "1", 2: "2", math.inf: "inf"}


@dataclass(frozen=True, eq=False, repr=False)
class Contraction(Result):
    """The best norm that was found for a set of Jacobians, and what it proves of their hull."""

    __module__ = "invcomp"
    verdict: str
    """``"contracting"`` if the rate is negative, and else ``"not_shown"``."""
    rate: float
    """An upper bound on the logarithmic norm of each additive compound in that norm. It holds for
    the very numbers here, with all rounding counted."""
    lower_bound: float
    """No weights, or for p = 2 no transform, give a rate below this."""
    worst: Any
    """The index of the Jacobian that sets the rate: a tuple, if there are several leading axes.
    For a network's corners, bit j says that the j-th slope that varies is at its upper end."""
    weights: Array | None
    """For p = 1 and inf, a w with one entry for each index set. The rate bounds the logarithmic
    norm of ``w[:, None] * additive_compound(J, k) / w``."""
    transform: Array | None
    """For p = 2, a P for which the rate bounds ``log_norm(inv(P) @ J @ P, k)``."""
    message: str
    """The verdict in words."""
    multipliers: Array | None = None
    """For a network whose corners are too many to list, one for each column of b. With them, one
    symmetric eigenvalue problem checks the rate."""


def _norm(p: float) -> str:
    if not (isinstance(p, numbers.Real) and p in _NORMS):
        raise InputError(f"p must be 1, 2 or numpy.inf, not {p!r}")
    return _NORMS[p]


def log_norm(a: ArrayLike, k: int, p: float = 2) -> Any:
    """The logarithmic norm of the k-th additive compound, for p = 1, 2 or ``numpy.inf``.

    If it is negative, ``dx/dt = a @ x`` is k-contracting. A value that may be negative only by
    rounding is returned as 0. The compound is not formed, but p = 1 and ``inf`` take a search among
    the sets of k states, which raises `SizeError` after some seconds.

    >>> log_norm(np.diag([1, -3, -4]), 2)
    -2.0
    """
    return run(Operation.LogNorm, [a], k, Options(norm=_norm(p))).value()


def _stack(jacobians: Any) -> Array:
    """One array of them all. If they make none, the error names the first that does not fit."""
    if isinstance(jacobians, Iterator):
        jacobians = list(jacobians)
    try:
        stack = numeric(jacobians)
    except InputError:
        each = [numeric(x) for x in jacobians] if isinstance(jacobians, list | tuple) else []
        for at, x in enumerate(each):
            if x.shape != each[0].shape and each[0].ndim >= 2:
                error = InputError(
                    f"matrix [{at}] has the shape {x.shape}, but the first has {each[0].shape}"
                )
                error.index = (at,)
                raise error from None
        raise
    if stack.shape == (0,) or 0 in stack.shape[:-2]:
        raise InputError("the set of Jacobians is empty")
    return stack


def _part(name: str, x: ArrayLike | None, as_matrix: tuple[int, int]) -> Array:
    """One real matrix of a network. A vector gets the shape `as_matrix`."""
    if x is None:
        raise InputError(f"a network needs all of b, c and slopes, but {name} is missing")
    try:
        array = numeric(x)
    except InputError as error:
        raise InputError(f"{name}: {str(error).removesuffix('. exact=True takes more')}") from None
    if array.ndim > 2 or array.dtype.kind == "c":
        raise InputError(f"for a network, {name} must be one real matrix")
    return array if array.ndim == 2 else array.reshape(as_matrix if array.size else (0, 0))


def _pairs(slopes: ArrayLike | None) -> list[tuple[float, float]]:
    pairs = _part("slopes", slopes, (1, -1))
    if pairs.shape[1] != 2:
        raise InputError("slopes must be a pair (low, high), or one for each column of b")
    return [(low, high) for low, high in pairs.tolist()]


def contraction(
    jacobians: ArrayLike | Iterable[ArrayLike],
    k: int,
    p: float = 2,
    *,
    b: ArrayLike | None = None,
    c: ArrayLike | None = None,
    slopes: ArrayLike | None = None,
    order: Literal["lex", "colex"] = "lex",
    max_bytes: int = MAX_BYTES,
) -> Contraction:
    """One norm in which each of a set of Jacobians is k-contracting, and so all their convex hull.

    Time is continuous: ``dx/dt = J @ x``.

    They are one matrix, or a stack that is one set, whatever its leading axes. For p = 1 and
    ``numpy.inf`` it finds the best weights, with at most 2000 index sets. For p = 2 it searches
    for a metric, with at most 50 states. Beyond those, or with too many Jacobians, it raises
    `SizeError`.

    >>> loop = [[[-1, 0, -gain], [1, -1, 0], [0, 1, -1]] for gain in (0, 7)]
    >>> found = contraction(loop, 2, p=1)
    >>> found.verdict, round(found.rate, 3), log_norm(loop, 2, p=1)
    ('contracting', -0.087, array([-1.,  5.]))

    With `b`, `c` and `slopes`, the one matrix is the A of a real network
    ``dx/dt = A @ x + b @ phi(c @ x)``. The set is every ``A + b @ diag(d) @ c`` with d between the
    slopes, which are a pair, or one for each column of b. Up to 13 that vary, the corners are
    listed. Beyond that p must be 2, and the rate, though proven, may lie above the best one.

    >>> ring = np.roll(np.eye(20), 1, axis=0)
    >>> found = contraction(-np.eye(20), 1, b=ring, c=np.eye(20), slopes=(0, 0.9))
    >>> found.verdict, round(found.rate, 3), found.multipliers.shape
    ('contracting', -0.1, (20,))
    """
    options = Options(order=order, max_bytes=count(max_bytes, "max_bytes"), norm=_norm(p))
    k = count(k, "k")
    if b is None and c is None and slopes is None:
        pairs, inputs = None, [_stack(jacobians)]
    else:
        pairs = _pairs(slopes)
        a = _part("A", _stack(jacobians), (1, -1))
        inputs = [a, _part("b", b, (-1, 1)), _part("c", c, (1, -1))]
    shape, fields = broadcast(
        [*inputs], lambda *arrays: _native.contraction([*arrays], pairs, k, options)
    )
    if len(shape) > 1:
        fields["worst"] = tuple(map(int, np.unravel_index(fields["worst"], shape)))
    return Contraction._of(fields)
