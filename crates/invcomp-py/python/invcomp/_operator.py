"""A compound as SciPy's `LinearOperator`. Only `invcomp.operator` imports this, and so SciPy."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse.linalg import LinearOperator

from . import _native
from ._arrays import Array, Options, numeric


class CompoundOperator(LinearOperator):  # type: ignore[misc]
    """It keeps a copy of A, and a factorisation for each dtype of the vectors that it has met."""

    def __init__(self, a: Array, k: int, additive: bool, options: Options) -> None:
        self._arguments = a.copy(), k, additive, options
        self._own = _native.Operator(*self._arguments)
        self._by_dtype = {a.dtype: self._own}
        super().__init__(a.dtype, tuple(math.comb(size, k) for size in a.shape))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), self._arguments

    def _matmat(self, x: Array) -> Array:
        product = self._own.apply(x)
        if product is None:
            x = numeric(x)
            a, k, additive, options = self._arguments
            dtype = np.result_type(a.dtype, x.dtype)
            if dtype not in self._by_dtype:
                self._by_dtype[dtype] = _native.Operator(a.astype(dtype), k, additive, options)
            product = self._by_dtype[dtype].apply(x.astype(dtype, copy=False))
        array: Array = product
        return array

    def _matvec(self, x: Array) -> Array:
        return self._matmat(x.reshape(-1, 1))

    def matvec(self, x: Any) -> Any:
        """The product with one vector."""
        # SciPy's own checks take as long as a small product.
        if type(x) is np.ndarray and x.shape == self.shape[1:]:
            return self._matmat(x[:, None])[:, 0]
        return super().matvec(x)

    def __matmul__(self, x: Any) -> Any:
        if type(x) is np.ndarray and x.shape == self.shape[1:]:
            return self._matmat(x[:, None])[:, 0]
        return super().__matmul__(x)

    @cached_property
    def _hermitian(self) -> "CompoundOperator":
        a, k, additive, options = self._arguments
        return type(self)(a.conj().T, k, additive, options)

    def _adjoint(self) -> "CompoundOperator":
        return self._hermitian

    def _rmatvec(self, x: Array) -> Array:
        return self._hermitian._matvec(x)

    def _rmatmat(self, x: Array) -> Array:
        return self._hermitian._matmat(x)
