"""The results: plain data, so they pickle. For a batch, each field gains its leading axes."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._arrays import Array, Options
from ._batches import Batch, Table, run
from ._errors import InputError
from ._native import Operation


def describe(result: Any, hidden: tuple[str, ...] = ()) -> str:
    def show(name: str) -> str:
        value = getattr(result, name)
        text = f"{value:.4g}" if isinstance(value, float) else repr(value)
        return f"    {name}=" + text.replace("\n", "\n" + " " * (len(name) + 5)) + ",\n"

    names = [field.name for field in fields(result) if field.name not in hidden]
    shown = "".join(show(name) for name in names if getattr(result, name) is not None)
    return f"{type(result).__name__}(\n{shown})"


def _factor(batch: Batch, factors: list[Array | None]) -> Any:
    """One factor of each family in a batch, and NaN for other verdicts. None with no family."""
    model = next((factor for factor in factors if factor is not None), None)
    return None if model is None else batch.padded(factors, model.shape)


@dataclass(frozen=True, eq=False, repr=False)
class Inverse:
    """Every A whose k-th compound is M, and how far to trust it."""

    __module__ = "invcomp"
    matrix: Array
    """One solution."""
    verdict: Any
    """``"unique"`` (up to a k-th root of unity), ``"family"`` or ``"zero"``."""
    rank: Any
    """The numerical rank of `matrix`."""
    residual: Any
    """The relative distance from its compound to M, in the Frobenius norm."""
    condition: Any
    """A relative change in M moves A by about this many times as much."""
    error_estimate: Any
    """An estimate from above of the relative error of `matrix`."""
    singular_values: Array
    """Those of `matrix`, in descending order."""
    verify: Any
    """The check that was made: ``"full"``, or ``"sampled"``, which is evidence and not proof."""
    refined: Any
    """Whether it took a least-squares fit to meet the tolerance."""
    u: Array | None
    """A family is ``u @ t @ v.T`` for any t with determinant 1. In a batch, NaN for the others."""
    v: Array | None
    """See `u`."""
    n: int
    m: int
    k: int
    method: str
    backend: str

    @classmethod
    def _named(cls, values: dict[str, Any]) -> "Inverse":
        # A frozen class sets its fields one by one, which takes as long as a small inversion.
        inverse = object.__new__(cls)
        object.__setattr__(inverse, "__dict__", values)
        return inverse

    @classmethod
    def _of(cls, table: Table, k: int) -> "Inverse":
        matrix, (n, m) = table.matrices(), table.matrix_shape
        verdict, verify, _, rank, refined, *errors = table.fields(
            str, str, str, int, bool, float, float, float
        )
        residual, condition, estimate = errors
        u = v = None
        if table.families and all(table.shape):
            u, v = (np.full((*table.shape, rows, k), np.nan, matrix.dtype) for rows in (n, m))
            for at, *factors in table.families:
                u.reshape(-1, n * k)[at], v.reshape(-1, m * k)[at] = factors
        sigma, method = table.rows()[..., -min(n, m) :].copy(), _native.WORDS[int(table.numbers[2])]
        return cls(
            matrix,
            verdict,
            rank,
            residual,
            condition,
            estimate,
            sigma,
            verify,
            refined,
            u,
            v,
            n,
            m,
            k,
            method,
            "faer",
        )

    def _factors(self) -> list[ArrayLike]:
        if self.u is None or self.v is None or np.any(self.verdict != "family"):
            raise InputError("the verdict is not a family")
        return [self.u, self.v]

    def multiples(self) -> Array:
        """`matrix` times each k-th root of unity of its type, along a new first axis."""
        if np.iscomplexobj(self.matrix):
            roots = np.exp(2j * np.pi * np.arange(self.k) / self.k)
        else:
            roots = np.array([1, -1][: 2 - self.k % 2])
        return np.stack([root * self.matrix for root in roots.astype(self.matrix.dtype)])

    def member(self, t: ArrayLike) -> Array:
        """The member ``u @ t @ v.T`` of a family, for a k-by-k t with determinant 1."""
        return run(Operation.Member, [*self._factors(), t], self.k, Options()).matrices()

    def contains(self, b: ArrayLike, *, tol: float | None = None) -> Any:
        """Whether b is a member of a family."""
        return run(Operation.Contains, [*self._factors(), b], self.k, Options(tol=tol)).fields(
            bool
        )[0]

    def __repr__(self) -> str:
        return describe(self, hidden=("singular_values", "n", "m", "backend"))


@dataclass(frozen=True, eq=False, repr=False)
class ExactInverse:
    """Every A whose k-th compound is M, proven: A is ``radicand ** (1 / k) * matrix``."""

    __module__ = "invcomp"
    matrix: Array
    """An array of `Fraction`."""
    radicand: Any
    """A `Fraction`. It is 1 whenever a rational A exists."""
    verdict: Any
    """``"unique"`` (up to a k-th root of unity), ``"family"`` or ``"zero"``."""
    rank: Any
    u: Array | None
    """A family is ``u @ t @ v.T`` for any t with determinant 1. In a batch, NaN for the others."""
    v: Array | None
    """See `u`."""
    n: int
    m: int
    k: int

    @classmethod
    def _of(cls, batch: Batch, k: int) -> "ExactInverse":
        *columns, us, vs = batch.columns()
        matrix, radicand, verdict, rank = map(batch.stack, columns)
        n, m = matrix.shape[-2:]
        return cls(matrix, radicand, verdict, rank, _factor(batch, us), _factor(batch, vs), n, m, k)

    def __repr__(self) -> str:
        return describe(self, hidden=("n", "m"))


@dataclass(frozen=True, eq=False, repr=False)
class Nearest:
    """The A whose k-th compound is nearest to M. The minimum is a local one."""

    __module__ = "invcomp"
    matrix: Array
    distance: Any
    """From its compound to M, in the Frobenius norm."""
    residual: Any
    """The distance over the norm of M."""
    iterations: Any
    stop: Any
    """``"exact"``, ``"local_minimum"``, ``"iteration_limit"``, or ``"diverging"`` if the iterates
    run off to infinity, in which case there may be no nearest compound."""

    def __repr__(self) -> str:
        return describe(self)


@dataclass(frozen=True, eq=False, repr=False)
class AdditiveInverse:
    """An A whose k-th additive compound is M."""

    __module__ = "invcomp"
    matrix: Array
    unique: Any
    """True for k < n. For k = n > 1, only the trace is determined."""
    residual: Any
    """The relative distance from its additive compound to M, in the Frobenius norm."""

    def __repr__(self) -> str:
        return describe(self)
