"""``exact=True``: tells floats, rationals and other objects apart, and runs their batches."""

import math
import numbers
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, Options, as_array, converted, count, distinct, is_long, require_matrices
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
    if isinstance(x, np.ndarray) and type(x).__array_ufunc__ is not np.ndarray.__array_ufunc__:
        # It has arithmetic of its own, as an array over a finite field does.
        array = np.empty(x.shape, object)
        for place in np.ndindex(x.shape):
            array[place] = x[place]
        return array
    if type(x) is np.ndarray:
        array = converted(x, lambda x: as_array(x, object))
    else:
        array = as_array(x, object)
    require_matrices(array)
    if any(isinstance(entry, list | tuple | str | bytes | None) for entry in distinct(array).flat):
        raise InputError("not an array of numbers: it is ragged, or holds text or None")
    return _each(lambda entry: int(entry) if isinstance(entry, _INTEGERS) else entry, array)


def _each(function: Callable[[Any], Any], array: Array) -> Array:
    return converted(
        array, lambda x: np.fromiter(map(function, x.flat), object, x.size).reshape(x.shape)
    )


def _rational(x: Any) -> int | Fraction:
    if isinstance(x, int | Fraction):
        return x
    if isinstance(x, numbers.Rational):
        return Fraction(int(x.numerator), int(x.denominator))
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


def rationals(x: ArrayLike) -> Array:
    """An array of `int` and `Fraction`. A float is the number that it is."""
    return _each(_rational, objects(x))


def are_floats(x: ArrayLike) -> bool:
    """Whether x holds floats, and nothing that floats cannot hold."""
    if (
        getattr(x, "dtype", np.dtype(object)) != np.dtype(object)
        and as_array(x).dtype.char in "efdFD"
    ):
        return True
    entries = distinct(objects(x)).ravel()
    floats = sum(isinstance(entry, _FLOATS) for entry in entries)
    short = sum(isinstance(entry, int) and not is_long(entry) for entry in entries)
    return floats > 0 and floats + short == entries.size


def each_matrix(array: Array, options: Options, work: Callable[[Any, Options], Any]) -> Batch:
    """Runs ``work(rows, options)`` on each matrix of an object array. They share the size limit."""
    shape, (nrows, ncols) = array.shape[:-2], array.shape[-2:]
    size = math.prod(shape)
    limit = count(options.max_bytes, "max_bytes")
    shared = f"a batch of {size} shares the size limit of {limit} bytes"
    if size > 1 and size * _LEAST_BYTES > limit:
        raise SizeError(f"the result is too large: {shared}")
    share = options._replace(max_bytes=limit // max(size, 1))
    matrices = (
        (array[at] for at in np.ndindex(shape)) if size else [np.zeros((nrows, ncols), object)]
    )
    results = []
    for flat, matrix in enumerate(matrices):
        try:
            results.append(work((matrix.tolist(), ncols), share))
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
    floats = {kind for kind in kinds if issubclass(kind, _FLOATS | np.longdouble | np.clongdouble)}
    if kinds <= {int}:
        entries = Entries.Integers
    elif kinds - floats <= {int, Fraction, Decimal}:
        entries, array = Entries.Fractions, _each(_rational, array)
    else:
        entries = Entries.Objects
    k = count(k, "k")
    result: Array = each_matrix(
        array,
        options,
        lambda rows, share: _native.forward_exactly(operation, entries, rows, k, share),
    ).whole()
    if not (floats and kinds - floats <= {int}):
        return result
    try:
        return result.astype(float)
    except OverflowError:
        raise RangeError("the result overflows the floating-point range") from None
