"""Compounds and their products for JAX: real or complex, under `jit` and `vmap`.

`compound` and `apply` have first derivatives in reverse mode, as `jax.grad`, `jax.vjp` and
`jax.jacrev` take them. They run on the host, and JAX cannot differentiate the callbacks that give
those. `additive_compound` is linear and is written in JAX itself, so it has derivatives of every
order, in either mode. Leading axes are a batch, and integers become floats.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Any, Literal, TypeAlias

import jax
import jax.numpy as jnp
import numpy as np
from jax.typing import ArrayLike

import invcomp

from ._arrays import MAX_BYTES, count
from ._errors import InputError, SizeError

__all__ = ["additive_compound", "apply", "compound"]

_Order: TypeAlias = Literal["lex", "colex"]
_Pair: TypeAlias = tuple[jax.Array, jax.Array]


def _on_host(work: Callable[..., Any], shape: tuple[int, ...], *arrays: jax.Array) -> jax.Array:
    # invcomp maps over leading axes itself, so vmap makes one call.
    result = jax.ShapeDtypeStruct(shape, arrays[0].dtype)
    array: jax.Array = jax.pure_callback(work, result, *arrays, vmap_method="broadcast_all")
    return array


def _floats(*arrays: ArrayLike) -> list[jax.Array]:
    given = [jnp.asarray(x) for x in arrays]
    dtype = jnp.result_type(*given, float)
    return [x.astype(jnp.promote_types(dtype, jnp.float32)) for x in given]


def _shape(a: jax.Array, k: int, order: str, additive: bool = False) -> tuple[int, int]:
    """That of the compound. A bad argument is raised here, and not on the host."""
    if a.ndim < 2 or (additive and a.shape[-1] != a.shape[-2]):
        kind = "square matrix" if additive else "matrix"
        raise InputError(f"expected a {kind}, or a stack of them, but the shape is {a.shape}")
    if order not in ("lex", "colex"):
        raise InputError(f"'{order}' is not one of: lex, colex")
    return math.comb(a.shape[-2], count(k, "k")), math.comb(a.shape[-1], k)


def _admit(a: jax.Array, *shape: int) -> None:
    if (size := math.prod(a.shape[:-2] + shape) * a.dtype.itemsize) > MAX_BYTES:
        raise SizeError(f"this needs {size:.1e} bytes, over the size limit of {MAX_BYTES:.1e}")


@partial(jax.custom_vjp, nondiff_argnums=(1, 2))
def _compound(a: jax.Array, k: int, order: _Order) -> jax.Array:
    shape = a.shape[:-2] + _shape(a, k, order)
    return _on_host(lambda a: invcomp.compound(a, k, order=order), shape, a)


def _compound_forward(a: jax.Array, k: int, order: _Order) -> _Pair:
    return _compound(a, k, order), a


def _compound_backward(k: int, order: _Order, a: jax.Array, w: jax.Array) -> tuple[jax.Array]:
    return (_on_host(lambda a, w: invcomp.compound_gradient(a, k, w, order=order), a.shape, a, w),)


_compound.defvjp(_compound_forward, _compound_backward)


def compound(a: ArrayLike, k: int, *, order: _Order = "lex") -> jax.Array:
    """The matrix of all k-by-k minors of `a`."""
    (matrix,) = _floats(a)
    _admit(matrix, *_shape(matrix, k, order))
    result: jax.Array = _compound(matrix, k, order)
    return result


def additive_compound(a: ArrayLike, k: int, *, order: _Order = "lex") -> jax.Array:
    """The matrix whose exponential is the k-th compound of the exponential of `a`."""
    (matrix,) = _floats(a)
    n, (size, _) = matrix.shape[-1:], _shape(matrix, k, order, additive=True)
    _admit(matrix, size, size)
    # The compound of A's entries' own numbers shows where each goes, and with which sign.
    numbers = np.arange(1.0, n[0] ** 2 + 1).reshape(n + n)
    np.fill_diagonal(numbers, 0)
    places = invcomp.additive_compound(numbers, k, order=order)
    rows, cols = np.nonzero(places)
    sources = places[rows, cols].astype(int)
    entries = matrix.reshape(*matrix.shape[:-2], n[0] ** 2)[..., abs(sources) - 1]
    sums = matrix.diagonal(axis1=-2, axis2=-1)[..., invcomp.index_sets(n[0], k, order)].sum(-1)
    result = jnp.zeros((*matrix.shape[:-2], size, size), matrix.dtype)
    result = result.at[..., rows, cols].set(jnp.where(sources < 0, -entries, entries))
    return result.at[..., np.arange(size), np.arange(size)].set(sums)


@partial(jax.custom_vjp, nondiff_argnums=(2, 3, 4))
def _apply(a: jax.Array, x: jax.Array, k: int, additive: bool, order: _Order) -> jax.Array:
    shape = (*x.shape[:-2], math.comb(a.shape[-2], k), x.shape[-1])
    return _on_host(
        lambda a, x: invcomp.apply(a, k, x, additive=additive, order=order), shape, a, x
    )


def _apply_forward(
    a: jax.Array, x: jax.Array, k: int, additive: bool, order: _Order
) -> tuple[jax.Array, _Pair]:
    return _apply(a, x, k, additive, order), (a, x)


def _apply_backward(k: int, additive: bool, order: _Order, given: _Pair, y: jax.Array) -> _Pair:
    a, x = given
    by_a = _on_host(
        lambda a, x, y: invcomp.apply_gradient(a, k, x, y, additive, order), a.shape, a, x, y
    )
    return by_a, _apply(a.mT, y, k, additive, order)


_apply.defvjp(_apply_forward, _apply_backward)


def apply(
    a: ArrayLike, k: int, x: ArrayLike, *, additive: bool = False, order: _Order = "lex"
) -> jax.Array:
    """``compound(a, k) @ x`` without the compound, or the same for the additive one.

    `x` is one vector, or has them as columns. It is differentiable in `a` and in `x`.
    """
    matrix, vectors = _floats(a, x)
    height, width = _shape(matrix, k, order, additive)
    columns = vectors[:, None] if vectors.ndim == 1 else vectors
    if columns.shape[-2:-1] != (width,):
        raise InputError(f"x has the shape {vectors.shape}, but the compound has {width} columns")
    leading = jnp.broadcast_shapes(matrix.shape[:-2], columns.shape[:-2])
    matrix, columns = (jnp.broadcast_to(x, leading + x.shape[-2:]) for x in (matrix, columns))
    _admit(matrix, height, columns.shape[-1])
    product: jax.Array = _apply(matrix, columns, k, bool(additive), order)
    return product[..., 0] if vectors.ndim == 1 else product
