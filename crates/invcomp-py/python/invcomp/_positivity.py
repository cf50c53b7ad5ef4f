"""The signs of minors, and coordinates in which those of one order agree."""

from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _exact, _native
from ._arrays import MAX_BYTES, Array, Options, count, numeric, one_matrix
from ._errors import InputError, Minor
from ._native import Floats
from ._results import describe


@dataclass(frozen=True, repr=False)
class Signs:
    """The signs of the minors of one order, proven for the numbers as they were given."""

    __module__ = "invcomp"
    k: int
    sign: str
    """``"positive"``, ``"nonnegative"``, ``"negative"``, ``"nonpositive"``, ``"zero"`` or
    ``"mixed"``. A is k-positive unless it is mixed."""
    witnesses: dict[str, Minor | None]
    """A minor for each of ``"positive"``, ``"zero"`` and ``"negative"`` that occurs. In a mixed
    order, a zero may go unnoticed."""
    fragile: list[Minor]
    """The witnesses that are so small that rounding A to floats may have given them their sign."""

    def __repr__(self) -> str:
        return describe(self)


@dataclass(frozen=True, repr=False)
class AllSigns:
    """The signs of the minors of every order."""

    __module__ = "invcomp"
    orders: list[Signs | None]
    """From k = 1 on. None stands for an order that only too many minors could settle."""
    totally_positive: bool
    totally_nonnegative: bool

    def __repr__(self) -> str:
        return describe(self)


@dataclass(frozen=True, eq=False, repr=False)
class Realization:
    """Whether some coordinates make A k-positive. What does not apply is None."""

    __module__ = "invcomp"
    verdict: str
    """``"found"``, ``"impossible"``, or ``"not_found"``, which proves nothing."""
    matrix: Array | None = None
    """N, with ``a @ transform = transform @ matrix``. Its signs are proven."""
    transform: Array | None = None
    """P, whose columns are the new axes."""
    sign: str | None = None
    """That of the minors of N, as in `Signs`."""
    residual: float | None = None
    """The Frobenius norm of A·P − P·N, over those of A and P."""
    condition: float | None = None
    """The ratio of P's largest singular value to its least."""
    message: str | None = None
    """The proof that it is impossible, or what was tried."""

    def __repr__(self) -> str:
        return describe(self)


def _floats(a: ArrayLike, entries: Array) -> Floats:
    if str(getattr(a, "dtype", "")).endswith(("float32", "complex64")):
        return Floats.Single
    has_floats = any(isinstance(entry, float | complex) for entry in entries.flat)
    return Floats.Double if has_floats else Floats.Absent


@overload
def signs(a: ArrayLike, k: int, *, max_bytes: int = MAX_BYTES) -> Signs: ...
@overload
def signs(a: ArrayLike, k: None = None, *, max_bytes: int = MAX_BYTES) -> AllSigns: ...
def signs(a: ArrayLike, k: int | None = None, *, max_bytes: int = MAX_BYTES) -> Signs | AllSigns:
    """The signs of the k-by-k minors of one real matrix, or without k those of every order.

    The answer is exact for the floats, integers or fractions given, and the compound is never
    stored. If only all the minors can settle it and they would be over `max_bytes`, that raises
    `SizeError`.

    >>> found = signs([[-1, -1, 0], [1, 0, -1], [-1, 1, 1]], 2)
    >>> found.sign, found.witnesses["negative"]
    ('mixed', Minor(rows=(0, 2), cols=(0, 1)))
    """
    entries = one_matrix(_exact.objects(a))
    rows, floats = (_exact.rationals(entries).tolist(), entries.shape[1]), _floats(a, entries)
    options = Options(max_bytes=count(max_bytes, "max_bytes"))
    if k is not None:
        return Signs(*_native.signs(rows, floats, count(k, "k"), options))
    orders, *totally = _native.all_signs(rows, floats, options)
    return AllSigns([order and Signs(*order) for order in orders], *totally)


def is_totally_positive(
    a: ArrayLike, *, order: int | None = None, strict: bool = True, max_bytes: int = MAX_BYTES
) -> Any:
    """Whether all minors up to that order are positive: a bool, or an array of them for a batch.

    Without `strict`, they may be zero too. The answer is exact. It takes polynomial time, but for
    an `order` without `strict`, which may need all minors as `signs` does.

    >>> is_totally_positive(np.eye(40)), is_totally_positive(np.eye(40), strict=False)
    (False, True)
    """
    last = None if order is None else count(order, "order")
    return _exact.each_matrix(
        _exact.rationals(a),
        Options(max_bytes=max_bytes),
        lambda rows, share: _native.is_totally_positive(rows, last, bool(strict), share),
    ).whole()


def realize(a: ArrayLike, k: int, *, seed: int = 0, max_bytes: int = MAX_BYTES) -> Realization:
    """Coordinates in which ``x[t + 1] = a @ x[t]`` is k-positive, for one real square matrix.

    They are the columns of a P for which the k-by-k minors of ``inv(P) @ a @ P`` have one sign.

    >>> a = [[0, 0.9, 0], [-0.9, 0, 0], [0, 0, -0.1]]
    >>> realize(a, 2).sign, realize(a, 1).verdict
    ('positive', 'impossible')
    """
    array = one_matrix(numeric(a))
    if np.iscomplexobj(array) and array.imag.any():
        raise InputError("this needs a real matrix, but an entry has an imaginary part")
    options = Options(max_bytes=count(max_bytes, "max_bytes"))
    return Realization(*_native.realize(array.real, count(k, "k"), count(seed, "seed"), options))
