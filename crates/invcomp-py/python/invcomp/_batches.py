"""Leading axes: broadcasts them on the way in, and restores them on the way out."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, Options, converted, count, numeric, require_matrices
from ._errors import Error, InputError
from ._native import Operation

_WORDS = np.array(_native.WORDS)


class Batch(NamedTuple):
    """One result for each matrix along the leading axes."""

    shape: tuple[int, ...]
    results: list[Any]

    def stack(self, items: list[Any]) -> Any:
        """One item for each result as a single array, or the item itself without leading axes."""
        if not self.shape:
            return items[0]
        stacked = np.array(items)
        # An empty batch holds one stand-in, for the shape and type of its items.
        return (stacked if all(self.shape) else stacked[:0]).reshape(self.shape + stacked.shape[1:])

    def objects(self, items: list[Any]) -> Any:
        """The same, for items that must not become axes."""
        array = np.empty(len(items), object)
        for at, item in enumerate(items):
            array[at] = item
        return restore(array, self.shape, ()) if self.shape else items[0]

    def padded(self, items: list[Any], shape: tuple[int, ...]) -> Any:
        """The same, for arrays of this shape. In a batch, NaN stands for None."""
        if not self.shape:
            return items[0]
        dtype = next((np.asarray(item).dtype for item in items if item is not None), float)
        return self.stack([np.full(shape, np.nan, dtype) if x is None else x for x in items])

    def columns(self) -> list[list[Any]]:
        return [list(field) for field in zip(*self.results, strict=True)]

    def whole(self) -> Any:
        """The results, when each is one array or one bool."""
        return self.stack(self.results)

    def fields(self) -> list[Any]:
        """The results, when each is a tuple, field by field."""
        return [self.stack(field) for field in self.columns()]


class Table(NamedTuple):
    """The results of an operation on floats, as Rust gathers them."""

    shape: tuple[int, ...]
    entries: Array
    matrix_shape: tuple[int, int]
    numbers: Array
    families: list[tuple[int, Array, Array]]

    def matrices(self) -> Array:
        return restore(self.entries, self.shape, self.matrix_shape)

    def rows(self) -> Array:
        """The numbers of each result, along a last axis."""
        return restore(self.numbers, self.shape, (self.numbers.size // size(self.shape),))

    def fields(self, *types: type) -> list[Any]:
        """The first numbers of each result, as floats, integers, bools or words."""
        rows, fields = self.rows(), []
        for at, kind in enumerate(types):
            column = (
                _WORDS[rows[..., at].astype(int)] if kind is str else rows[..., at].astype(kind)
            )
            fields.append(column if self.shape else column.item())
        return fields


def size(shape: tuple[int, ...]) -> int:
    """The results that are computed. An empty batch has one stand-in, for their shape and type."""
    return max(math.prod(shape), 1)


def restore(flat: Array, shape: tuple[int, ...], each: tuple[int, ...]) -> Array:
    return (flat if all(shape) else flat.ravel()[:0]).reshape(shape + each)


def locate(error: Error, flat: int, shape: tuple[int, ...]) -> None:
    """Tells an exception which matrix of a batch it is about."""
    if shape and all(shape):
        error.index = tuple(int(i) for i in np.unravel_index(flat, shape))
        error.args = (f"matrix {list(error.index)} of a batch of shape {shape}: {error}",)


def broadcast(
    inputs: list[ArrayLike], work: Callable[..., Any], *, complex: bool = False
) -> tuple[tuple[int, ...], Any]:
    """The inputs' shared leading axes, and what `work` makes of them as arrays of one type."""
    arrays = [numeric(x) for x in inputs]
    for array in arrays:
        require_matrices(array)
    shape = arrays[0].shape[:-2]
    if len(arrays) > 1 or complex:
        dtype = np.result_type(
            *(array.dtype for array in arrays), np.complex64 if complex else np.float32
        )
        try:
            if any(array.shape[:-2] != shape for array in arrays):
                shape = np.broadcast_shapes(*(array.shape[:-2] for array in arrays))
        except (ValueError, RuntimeError) as error:
            raise InputError(str(error)) from None
        arrays = [
            x if x.dtype == dtype else converted(x, lambda x: x.astype(dtype)) for x in arrays
        ]
        arrays = [
            x if x.shape[:-2] == shape else np.broadcast_to(x, shape + x.shape[-2:]) for x in arrays
        ]
    if not all(shape):
        arrays = [np.zeros(x.shape[-2:], x.dtype) for x in arrays]
    try:
        return shape, work(*arrays)
    except Error as error:
        flat, error.index = error.index, None
        if flat:
            locate(error, flat[0], shape)
        raise


def stacked(inputs: list[ArrayLike], work: Callable[..., Array | None]) -> Array:
    """The same, for `work` that gives one array with the leading axes."""
    shape, result = broadcast(inputs, work)
    array: Array = result if all(shape) else restore(result, shape, result.shape)
    return array


def run(
    operation: Operation,
    inputs: list[ArrayLike],
    k: SupportsIndex,
    options: Options,
    *,
    complex: bool = False,
) -> Table:
    """Runs an operation on each matrix."""
    order = count(k, "k")
    count(options.max_bytes, "max_bytes")
    shape, fields = broadcast(
        inputs, lambda *arrays: _native.run(operation, [*arrays], order, options), complex=complex
    )
    return Table(shape, *fields)
