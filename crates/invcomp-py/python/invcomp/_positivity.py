"""The signs of minors, and coordinates in which those of one order agree."""

import math
from dataclasses import dataclass
from typing import Any, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _exact, _native
from ._arrays import MAX_BYTES, Array, Options, as_array, count, distinct, numeric, one_matrix
from ._errors import InputError, Minor, SizeError
from ._results import describe

# What an entry takes on its way to Rust as an object, and what is allowed whatever the limit.
_OBJECT_BYTES = 128
_ORDINARY_BYTES = 16 << 20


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
    """N, with ``a @ transform = transform @ matrix``. Its signs are proven. It holds floats, unless
    it is made of A's own fractions and rounding them would change a sign."""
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


def _real(a: ArrayLike, max_bytes: int) -> Array:
    """An array of real floats if `a` is one, and else of its entries as objects."""
    if hasattr(a, "dtype"):
        array = as_array(a)
        if array.dtype.char in "efdFD":
            array = numeric(array)
            if np.iscomplexobj(array) and distinct(array).imag.any():
                raise InputError("this needs a real matrix, but an entry has an imaginary part")
            return array.real
        size = math.prod(array.shape[-2:]) * _OBJECT_BYTES
        if size > max(count(max_bytes, "max_bytes"), _ORDINARY_BYTES):
            raise SizeError(f"this needs {size} bytes, over the size limit of {max_bytes} bytes")
    return _exact.objects(a)


def _given(matrix: Array) -> Any:
    """One matrix from `_real` as Rust takes it."""
    if matrix.dtype != object:
        return matrix
    has_floats = any(isinstance(entry, float | complex) for entry in matrix.flat)
    return _exact.rows(_exact.rationals(matrix)), has_floats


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
    given = _given(one_matrix(_real(a, max_bytes)))
    options = Options(max_bytes=count(max_bytes, "max_bytes"))
    if k is not None:
        return Signs(*_native.signs(given, count(k, "k"), options))
    orders, *totally = _native.all_signs(given, options)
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
        _real(a, max_bytes),
        Options(max_bytes=max_bytes),
        lambda a, share: _native.is_totally_positive(_given(a), last, bool(strict), share),
    ).whole()


def realize(a: ArrayLike, k: int, *, seed: int = 0, max_bytes: int = MAX_BYTES) -> Realization:
    """Coordinates in which ``x[t + 1] = a @ x[t]`` is k-positive, for one real square matrix.

    They are the columns of a P for which the k-by-k minors of ``inv(P) @ a @ P`` have one sign.

    >>> a = [[0, 0.9, 0], [-0.9, 0, 0], [0, 0, -0.1]]
    >>> realize(a, 2).sign, realize(a, 1).verdict
    ('positive', 'impossible')
    """
    entries = one_matrix(_real(a, max_bytes))
    if entries.dtype == object and not all(map(_exact.is_rational, entries.flat)):
        entries = _real(numeric(entries), max_bytes)
    options = Options(max_bytes=count(max_bytes, "max_bytes"))
    return Realization(
        *_native.realize(_given(entries), count(k, "k"), count(seed, "seed"), options)
    )
