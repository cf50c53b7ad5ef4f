"""Makes `invcomp.compound` differentiable in JAX, in reverse mode and under jit and vmap.

It gives first derivatives only: JAX cannot differentiate the callback that computes them.
"""

import math
from collections.abc import Callable
from functools import partial

import jax

import invcomp


@partial(jax.custom_vjp, nondiff_argnums=(1,))
def compound(a: jax.Array, k: int) -> jax.Array:
    shape = (*a.shape[:-2], *(math.comb(size, k) for size in a.shape[-2:]))
    result = jax.ShapeDtypeStruct(shape, a.dtype)
    return call(lambda a: invcomp.compound(a, k), result, a)


def forward(a: jax.Array, k: int) -> tuple[jax.Array, jax.Array]:
    return compound(a, k), a


def backward(k: int, a: jax.Array, w: jax.Array) -> tuple[jax.Array]:
    return (call(lambda a, w: invcomp.compound_gradient(a, k, w), a, a, w),)


# invcomp maps over leading axes itself, so vmap makes one call.
call: Callable[..., jax.Array] = partial(jax.pure_callback, vmap_method="broadcast_all")
compound.defvjp(forward, backward)
