"""``exact=True``: tells floats, rationals and other objects apart, and runs their batches."""

import math
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _foreign, _native
from ._arrays import (
    Array,
    Options,
    as_array,
    converted,
    count,
    distinct,
    each,
    is_long,
    require_matrices,
)
from ._batches import Batch, locate
from ._errors import Error, InputError, RangeError, SizeError
from ._native import Entries, Operation

_INTEGERS = int | np.integer | np.bool_
_FLOATS = float | complex | np.float16 | np.float32 | np.complex64
# A few characters could otherwise stand for gigabytes of digits.
_MAX_EXPONENT = 100_000
# What the least result takes in a batch: its place in a list, and in an array.
_LEAST_BYTES = 16


def objects(x: ArrayLike) -> Array:
    """An array of the entries as they are, with Python's integers for NumPy's."""
    if type(x) is np.ndarray:
        array = converted(x, lambda x: as_array(x, object))
    else:
        array = as_array(x, object, exact=True)
    for entry in distinct(array).flat:
        is_row = isinstance(entry, np.ndarray) and entry.ndim > 0
        if is_row or type(entry) in (list, tuple) or isinstance(entry, str | bytes | None):
            raise InputError("not an array of numbers: it is ragged, or holds text or None")
    return each(_builtin, array)


def _builtin(x: Any) -> Any:
    _foreign.refuse_gap(x)
    if type(x) is np.ndarray:
        x = x[()]
    return int(x) if isinstance(x, _INTEGERS) and _foreign.is_number(x) else x


def _rational(x: Any) -> int | Fraction:
    if not _foreign.is_number(x):
        raise InputError(
            f"this needs rational numbers, and a {type(x).__name__} has arithmetic of its own"
        )
    if isinstance(x, int | Fraction):
        return x
    if parts := _foreign.ratio(x):
        return Fraction(*parts)
    if isinstance(x, Decimal) and x.is_finite() and abs(x.adjusted()) > _MAX_EXPONENT:
        raise InputError(f"{x} has too many digits to spell out")
    if isinstance(x, complex | np.complexfloating):
        if x.imag:
            raise InputError("this needs a real matrix, but an entry has an imaginary part")
        x = x.real
    try:
        return Fraction(*x.as_integer_ratio())
    except (ValueError, OverflowError):
        raise InputError("an entry is NaN or infinite") from None
    except AttributeError:
        raise InputError(f"this needs rational numbers, and {x!r} is none") from None


def is_rational(x: Any) -> bool:
    """Whether x is a fraction or a float, and not a number such as SymPy's ``sqrt(2)``."""
    return bool(_foreign.ratio(x)) or hasattr(x, "as_integer_ratio")


def rationals(x: ArrayLike) -> Array:
    """An array of `int` and `Fraction`. A float is the number that it is."""
    return each(_rational, objects(x))


def are_floats(x: ArrayLike) -> bool:
    """Whether x holds floats, and nothing that floats cannot hold."""
    if _foreign.has_dtype(x) and as_array(x, exact=True).dtype.char in "efdFD":
        return True
    entries = distinct(objects(x)).ravel()
    floats = sum(isinstance(entry, _FLOATS) and _foreign.is_number(entry) for entry in entries)
    short = sum(type(entry) is int and not is_long(entry) for entry in entries)
    return floats > 0 and floats + short == entries.size


def rows(matrix: Array) -> tuple[list[list[Any]], int]:
    """One matrix of objects as Rust takes it."""
    return matrix.tolist(), matrix.shape[1]


def each_matrix(array: Array, options: Options, work: Callable[[Array, Options], Any]) -> Batch:
    """Runs ``work(matrix, options)`` on each matrix. They share the size limit."""
    require_matrices(array)
    shape = array.shape[:-2]
    size = math.prod(shape)
    limit = count(options.max_bytes, "max_bytes")
    shared = f"a batch of {size} shares the size limit of {limit} bytes"
    if size > 1 and size * _LEAST_BYTES > limit:
        raise SizeError(f"the result is too large: {shared}")
    share = options._replace(max_bytes=limit // max(size, 1))
    matrices = (
        (array[at] for at in np.ndindex(shape))
        if size
        else [np.zeros(array.shape[-2:], array.dtype)]
    )
    results = []
    for flat, matrix in enumerate(matrices):
        try:
            results.append(work(matrix, share))
        except Error as error:
            if size > 1 and isinstance(error, SizeError):
                error.args = (f"{error}, since {shared}",)
            locate(error, flat, shape)
            raise
    return Batch(shape, results)


def forward(operation: Operation, a: ArrayLike, k: int, options: Options) -> Array:
    """A forward operation on anything but floats alone."""
    array = objects(a)
    kinds = set(map(type, distinct(array).flat))
    floats = {
        type(x)
        for x in distinct(array).flat
        if isinstance(x, _FLOATS | np.longdouble | np.clongdouble) and _foreign.is_number(x)
    }
    if kinds <= {int}:
        entries = Entries.Integers
    elif kinds - floats <= {int, Fraction, Decimal}:
        entries, array = Entries.Fractions, each(_rational, array)
    else:
        entries = Entries.Objects
    k = count(k, "k")

    def compute(a: Array, share: Options) -> Array:
        if entries != Entries.Objects:
            return _native.forward_exactly(operation, entries, rows(a), k, share)
        elements, back = _foreign.ring(list(a.flat))
        places = np.arange(a.size).reshape(a.shape)
        in_ring = rows(each(elements.__getitem__, places))
        return each(back, _native.forward_exactly(operation, entries, in_ring, k, share))

    result: Array = each_matrix(array, options, compute).whole()
    if not (floats and kinds - floats <= {int}):
        return result
    try:
        return result.astype(float)
    except OverflowError:
        raise RangeError("the result overflows the floating-point range") from None
