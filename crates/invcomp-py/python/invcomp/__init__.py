"""Compute the k-th compound of a matrix, which holds all its k-by-k minors, and invert it.

>>> import invcomp
>>> m = invcomp.compound([[1, 2, 0], [0, 1, 3], [4, 0, 1]], 2)
>>> invcomp.invert(m, 2).matrix
array([[1., 2., 0.],
       [0., 1., 3.],
       [4., 0., 1.]])

The functions take anything array-like and map over leading axes, as `numpy.linalg` does. Float and
complex arrays are borrowed in any layout and keep their precision; integers become float64.

Rows and columns of a compound follow ``itertools.combinations(range(n), k)``, unless `order` is
``"colex"``. A result larger than `max_bytes` raises `SizeError` before any work is done.

With ``exact=True`` there is no error. Floats give each entry rounded once. Integers and fractions
give an object array of `int` or `Fraction`. Other objects, such as polynomials, elements of a
finite field and numbers with units, are computed with their own ``+``, ``-`` and ``*``.
"""

import contextlib
import importlib
from collections.abc import Callable, Sequence
from typing import Any, Literal, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from . import _exact, _measured, _native
from ._arrays import (
    MAX_BYTES,
    MAX_ITERATIONS,
    Array,
    Measured,
    Options,
    as_column,
    count,
    numeric,
    one_matrix,
    scalar,
)
from ._batches import run, stacked
from ._contraction import Contraction, contraction, log_norm
from ._errors import (
    CautionWarning,
    Error,
    InconclusiveError,
    InputError,
    Minor,
    NotCompoundError,
    RangeError,
    SizeError,
)
from ._native import Operation
from ._positivity import AllSigns, Realization, Signs, is_totally_positive, realize, signs
from ._results import AdditiveInverse, ExactInverse, Inverse, Nearest, WedgeFactors

__version__ = _native.__version__
__all__ = [
    "AdditiveInverse",
    "AllSigns",
    "CautionWarning",
    "Contraction",
    "Error",
    "ExactInverse",
    "InconclusiveError",
    "InputError",
    "Inverse",
    "Minor",
    "Nearest",
    "NotCompoundError",
    "RangeError",
    "Realization",
    "Signs",
    "SizeError",
    "WedgeFactors",
    "additive_compound",
    "adjugate",
    "apply",
    "apply_gradient",
    "colex_permutation",
    "compound",
    "compound_gradient",
    "contraction",
    "factor_wedges",
    "index_sets",
    "invert",
    "invert_additive",
    "invert_fn",
    "is_compound",
    "is_totally_positive",
    "log_norm",
    "nearest",
    "operator",
    "realize",
    "signs",
]

_Order: TypeAlias = Literal["lex", "colex"]
_Verify: TypeAlias = Literal["full", "sampled"]
_Method: TypeAlias = Literal["auto", "pivot", "svd", "adjugate", "dual"]

_DEFAULTS = Options()[:5]
_COMPOUND = Operation.Compound
_INVERT_ONE = Operation.InvertOne


def _of_a(operation: Operation, a: ArrayLike, k: int, options: Options) -> Array:
    k = count(k, "k")
    count(options.max_bytes, "max_bytes")
    if options.exact and not _exact.are_floats(a):
        return _exact.forward(operation, a, k, options)
    return stacked([a], lambda a: _native.run(operation, [a], k, options))


def compound(
    a: ArrayLike, k: int, *, exact: bool = False, order: _Order = "lex", max_bytes: int = MAX_BYTES
) -> Array:
    """The matrix of all k-by-k minors of `a`. It is empty if k exceeds a dimension.

    A minor that the zeros of `a` force to vanish is exactly 0. Integers give each exact minor,
    rounded once, unless that would take over a second or so. That, and cancellation that may cost
    half of the digits, give a `CautionWarning`.

    >>> compound([[1, 2, 3], [4, 5, 6]], 2)
    array([[-3., -6., -3.]])
    >>> compound([[10**20, 1], [1, 10**20]], 2, exact=True)
    array([[9999999999999999999999999999999999999999]], dtype=object)
    """
    # One plain array with the default options is spared all conversions.
    if (
        type(a) is np.ndarray
        and a.ndim == 2
        and (exact, order, max_bytes) == (False, "lex", MAX_BYTES)
    ):
        result: Array | None = _native.run(_COMPOUND, [a], count(k, "k"), None)
        if result is not None:
            return result
    options = Options(order=order, max_bytes=max_bytes, exact=bool(exact))
    return _of_a(Operation.Compound, a, k, options)


def additive_compound(
    a: ArrayLike,
    k: int,
    *,
    sparse: bool = False,
    exact: bool = False,
    order: _Order = "lex",
    max_bytes: int = MAX_BYTES,
) -> Any:
    """The matrix whose exponential is the k-th compound of the exponential of `a`.

    For k = 2 and ``order="colex"`` it is the bialternate product 2A ⊙ I. With `sparse`, it is a
    SciPy CSR array of floats, for one matrix.

    >>> additive_compound(np.diag([1, 2, 4]), 2).diagonal()
    array([3., 5., 6.])
    >>> additive_compound(np.eye(100, k=1), 3, sparse=True).nnz
    470547
    """
    options = Options(order=order, max_bytes=count(max_bytes, "max_bytes"), exact=bool(exact))
    if not sparse:
        return _of_a(Operation.Additive, a, k, options)
    if exact and not _exact.are_floats(a):
        raise InputError("a sparse array holds floats, so exact=True needs floats too")
    from scipy.sparse import csr_array

    values, *indices = _native.run(
        Operation.Sparse, [one_matrix(numeric(a))], count(k, "k"), options
    )
    columns, starts = (index.view(np.intp) for index in indices)
    return csr_array((values, columns, starts), shape=(len(starts) - 1,) * 2)


def adjugate(
    a: ArrayLike, k: int, *, exact: bool = False, order: _Order = "lex", max_bytes: int = MAX_BYTES
) -> Array:
    """``det(a) * compound(inv(a), k)``, continued to singular `a`.

    >>> adjugate([[1, 2], [3, 6]], 1)
    array([[ 6., -2.],
           [-3.,  1.]])
    """
    options = Options(order=order, max_bytes=max_bytes, exact=bool(exact))
    return _of_a(Operation.Adjugate, a, k, options)


def apply(
    a: ArrayLike,
    k: int,
    x: ArrayLike,
    *,
    additive: bool = False,
    order: _Order = "lex",
    max_bytes: int = MAX_BYTES,
) -> Array:
    """``compound(a, k) @ x`` without the compound. `x` is one vector, or has them as columns.

    With `additive`, it is the additive compound that multiplies `x`.

    >>> apply(np.diag([1, 2, 3]), 2, [1, 1, 1])
    array([2., 3., 6.])
    """
    operation = Operation.ApplyAdditive if additive else Operation.Apply
    x, options = numeric(x), Options(order=order, max_bytes=max_bytes)
    product: Array = run(operation, [a, as_column(x)], k, options).value()
    return product[..., 0] if x.ndim == 1 else product


def _switch(additive: object) -> bool:
    """An order in its place must not pass for true."""
    if isinstance(additive, str):
        raise InputError(f"additive must be True or False, not {additive!r}")
    return bool(additive)


def apply_gradient(
    a: ArrayLike,
    k: int,
    x: ArrayLike,
    y: ArrayLike,
    additive: bool = False,
    order: _Order = "lex",
    *,
    max_bytes: int = MAX_BYTES,
) -> Array:
    """The derivatives of ``(y * apply(a, k, x)).sum()`` by the entries of `a`, in a few products.

    Nothing is conjugated, and `a` may have any rank. With `additive`, it is the one-particle
    transition density matrix of y and x, which does not depend on `a`.

    >>> apply_gradient(np.diag([1, 2, 3]), 2, [1, 0, 0], [1, 0, 0]).diagonal().round(12) + 0
    array([2., 1., 0.])
    """
    operation = Operation.ApplyAdditiveGradient if _switch(additive) else Operation.ApplyGradient
    inputs = [a, as_column(numeric(x)), as_column(numeric(y))]
    gradient: Array = run(operation, inputs, k, Options(order=order, max_bytes=max_bytes)).value()
    return gradient


def operator(
    a: ArrayLike,
    k: int,
    additive: bool = False,
    order: _Order = "lex",
    *,
    max_bytes: int = MAX_BYTES,
) -> Any:
    """The compound of one matrix, or its additive one, as SciPy's `LinearOperator` with an adjoint.

    It keeps A's factorisation and the tables between products, and never forms the compound.

    >>> operator(np.diag([1, 2, 3]), 2, additive=True) @ np.ones(3)
    array([3., 4., 5.])
    """
    from ._operator import CompoundOperator

    options = Options(order=order, max_bytes=count(max_bytes, "max_bytes"))
    return CompoundOperator(one_matrix(numeric(a)), count(k, "k"), _switch(additive), options)


def compound_gradient(
    a: ArrayLike, k: int, w: ArrayLike, *, order: _Order = "lex", max_bytes: int = MAX_BYTES
) -> Array:
    """The derivatives of ``(w * compound(a, k)).sum()`` by the entries of `a`.

    Nothing is conjugated. They are right where minors are singular too.

    >>> compound_gradient([[1, 2], [3, 6]], 2, [[1]])
    array([[ 6., -3.],
           [-2.,  1.]])
    """
    k, options = count(k, "k"), Options(order=order, max_bytes=count(max_bytes, "max_bytes"))
    return stacked([a, w], lambda a, w: _native.run(Operation.Gradient, [a, w], k, options))


def _exact_options(options: Options) -> Options:
    if options.tol or options.verify != "full" or options.method not in ("auto", "pivot"):
        raise InputError("exact=True has no tolerance, and takes no other method or check")
    return options


@overload
def invert(
    m: ArrayLike,
    k: int,
    *,
    exact: Literal[False] = False,
    tol: float | None = None,
    complex: bool = False,
    up_to_sign: bool = False,
    method: _Method = "auto",
    verify: _Verify = "full",
    order: _Order = "lex",
    max_bytes: int = MAX_BYTES,
) -> Inverse: ...
@overload
def invert(
    m: ArrayLike,
    k: int,
    *,
    exact: Literal[True],
    complex: bool = False,
    up_to_sign: bool = False,
    order: _Order = "lex",
    max_bytes: int = MAX_BYTES,
) -> ExactInverse: ...
def invert(
    m: ArrayLike,
    k: int,
    *,
    exact: bool = False,
    tol: float | None = None,
    complex: bool = False,
    up_to_sign: bool = False,
    method: _Method = "auto",
    verify: _Verify = "full",
    order: _Order = "lex",
    max_bytes: int = MAX_BYTES,
) -> Inverse | ExactInverse:
    """Every A whose k-th compound is `m`. A vector is one column: Plücker coordinates.

    `tol` is the largest relative residual to accept, by default the square root of the machine
    epsilon. `complex` looks for a complex A even if `m` is real. ``verify="sampled"`` checks only a
    sample of `m`, which suits a huge memory map. The methods but ``"pivot"`` are the paper's.

    `up_to_sign` is for a real `m` that is known only up to a factor. For even k, ``-m`` may then be
    the compound, and the result's `sign` says so.

    ``exact=True`` proves the verdict for a real `m`, over the rationals, and gives an
    `ExactInverse`. It allows for no rounding: a float is the number that it is.

    Raises `NotCompoundError`, or `InconclusiveError` where rounding errors may be to blame.

    >>> found = invert(np.diag([2, 3, 6]), 2)
    >>> found.verdict, found.matrix.diagonal()
    ('unique', array([1., 2., 3.]))
    >>> invert(2 * np.eye(3), 2, exact=True).radicand
    Fraction(2, 1)
    """
    k, given = count(k, "k"), (tol, method, verify, order, max_bytes)
    # One plain array with the default options is spared all conversions.
    is_default = given == _DEFAULTS and not (exact or complex or up_to_sign)
    if type(m) is np.ndarray and m.ndim == 2 and is_default:
        fields = _native.run(_INVERT_ONE, [m], k, None)
        if fields is not None:
            return Inverse._of(fields)
    options = Options(*given, up_to_sign=bool(up_to_sign))
    if exact:
        batch = _exact.each_matrix(
            as_column(_exact.rationals(m)),
            _exact_options(options),
            lambda m, share: _native.invert_exactly(_exact.rows(m), k, bool(complex), share),
        )
        return ExactInverse._of(batch.fields())
    table = run(Operation.Invert, [as_column(numeric(m))], k, options, complex=complex)
    return Inverse._of(table.fields())


def invert_fn(
    entry: Callable[[tuple[int, ...], tuple[int, ...]], complex],
    shape: tuple[int, int],
    k: int,
    *,
    start: tuple[Sequence[int], Sequence[int]] | None = None,
    tol: float | None = None,
    complex: bool = False,
) -> Inverse:
    """`invert` for a compound given as ``entry(rows, cols)``, from a few times n*m calls.

    `shape` is that of A, and the index sets count from 0. The check is a sampled one. A sparse
    compound can hide its nonzero entries, so `start` may name one.

    >>> a = np.random.default_rng(0).normal(size=(24, 24))
    >>> found = invert_fn(lambda rows, cols: np.linalg.det(a[np.ix_(rows, cols)]), a.shape, 11)
    >>> np.allclose(found.matrix, a), found.verify
    (True, 'sampled')
    """
    n, m = (count(size, "the shape") for size in shape)
    if start is not None:
        rows, cols = ([count(i, "the start") for i in indices] for indices in start)
        start = rows, cols
    return Inverse._of(
        _native.invert_fn(
            lambda *sets: scalar(entry(*sets)), (n, m), count(k, "k"), start, complex, Options(tol)
        )
    )


def invert_additive(
    m: ArrayLike, k: int, *, exact: bool = False, tol: float | None = None, order: _Order = "lex"
) -> AdditiveInverse:
    """The A whose k-th additive compound is `m`. Raises `NotCompoundError` if there is none.

    >>> invert_additive(np.diag([3, 5, 6]), 2).matrix.diagonal()
    array([1., 2., 4.])
    """
    options = Options(tol, order=order)
    if not exact:
        return AdditiveInverse._of(run(Operation.InvertAdditive, [m], k, options).fields())
    batch = _exact.each_matrix(
        _exact.rationals(m),
        _exact_options(options),
        lambda m, share: _native.invert_additive_exactly(_exact.rows(m), count(k, "k"), share),
    )
    return AdditiveInverse._of(batch.fields())


def is_compound(
    m: ArrayLike,
    k: int,
    *,
    exact: bool = False,
    tol: float | None = None,
    complex: bool = False,
    up_to_sign: bool = False,
    verify: _Verify = "full",
    order: _Order = "lex",
) -> Any:
    """Whether `m` is a k-th compound: a bool, or an array of them for a batch.

    The options are those of `invert`. Raises `InconclusiveError` if it cannot be decided.

    >>> is_compound(np.eye(6), 2), is_compound(np.diag([1, 1, 0]), 2)
    (True, False)
    """
    options = Options(tol, verify=verify, order=order, up_to_sign=bool(up_to_sign))
    if not exact:
        return run(
            Operation.IsCompound, [as_column(numeric(m))], k, options, complex=complex
        ).value()
    return _exact.each_matrix(
        as_column(_exact.rationals(m)),
        _exact_options(options),
        lambda m, share: _native.is_compound_exactly(
            _exact.rows(m), count(k, "k"), bool(complex), share
        ),
    ).whole()


def nearest(
    m: ArrayLike,
    k: int,
    *,
    start: ArrayLike | None = None,
    complex: bool = False,
    max_iterations: int = MAX_ITERATIONS,
    order: _Order = "lex",
    nan_policy: Literal["raise", "omit"] = "raise",
    sigma: ArrayLike | None = None,
    relative: bool = False,
    robust: bool = False,
    up_to_sign: bool = False,
    seed: int = 0,
) -> Nearest:
    """The A whose k-th compound is nearest to `m` in the Frobenius norm: a local minimum.

    With a `start`, as in alternating projections, it descends from there. `up_to_sign` is as in
    `invert`. Without it, a `CautionWarning` says if ``-m`` fits far better. `seed` is for the
    random starts.

    >>> fit = nearest(np.eye(6) + 0.01 * np.eye(6, k=5), 2)
    >>> fit.stop, round(fit.distance, 3)
    ('local_minimum', 0.01)

    For measured minors, say how they were measured. Masked entries are missing, and with
    ``nan_policy="omit"`` so are NaN, None and pandas' NA. `sigma` is the standard deviation of each
    entry, broadcast to `m`, or with `relative` its share of the entry. With `robust`, some entries
    may be wrong. The result then has `outliers` and `standard_error`. Use its matrix only if it is
    `determined`; if not, `doubt` says why.

    >>> m = compound(np.vander([1, 2, 3, 4, 5]), 2)
    >>> m[0, 3], m[7, 2] = np.nan, -m[7, 2]
    >>> fit = nearest(m, 2, nan_policy="omit", robust=True)
    >>> fit.determined, fit.outliers, fit.matrix[1]
    (True, [(7, 2)], array([16.,  8.,  4.,  2.,  1.]))
    """
    if nan_policy not in ("raise", "omit"):
        raise InputError(f'nan_policy must be "raise" or "omit", not {nan_policy!r}')
    entries, missing = _measured.with_gaps(m, omit=nan_policy == "omit")
    measured = Measured(missing, bool(robust), bool(relative), sigma is not None)
    limit = count(max_iterations, "max_iterations")
    options = Options(order=order, max_iterations=limit, measured=measured)
    options = options._replace(up_to_sign=bool(up_to_sign), seed=count(seed, "seed"))
    inputs: list[ArrayLike] = [as_column(entries)]
    inputs += [] if sigma is None else [_measured.deviations(sigma, entries)]
    inputs += [] if start is None else [_measured.whole(start)]
    return Nearest._of(run(Operation.Nearest, inputs, k, options, complex=complex).fields())


def factor_wedges(
    z: ArrayLike, k: int, tol: float | None = None, order: _Order = "lex"
) -> WedgeFactors:
    """r independent vectors from the wedges of every k of them, which are the columns of `z`.

    The wedges may come in any order and with any nonzero factors, as the eigenvectors of a compound
    do. `tol` is the largest relative miss of one, by default the square root of the machine
    epsilon. If there are no such vectors, the `NotCompoundError` or `InconclusiveError` has a
    `column` at fault.

    >>> found = factor_wedges([[0, 1, 0], [0, 0, -1], [2, 0, 0]], 2)
    >>> found.sets.tolist(), found.scales.round(12)
    ([[0, 1], [0, 2], [1, 2]], array([ 2., -1.,  1.]))
    """
    table = run(Operation.FactorWedges, [as_column(numeric(z))], k, Options(tol, order=order))
    return WedgeFactors._of(table.fields())


def colex_permutation(n: int, k: int) -> Array:
    """The p for which ``x[p]`` takes x from lexicographic to colexicographic order.

    >>> colex_permutation(4, 2)
    array([0, 1, 3, 2, 4, 5])
    """
    return _native.colex_permutation(count(n, "n"), count(k, "k")).view(np.intp)


def index_sets(n: int, k: int, order: _Order = "lex") -> Array:
    """The labels of a compound's rows or columns: one set of k indices below n in each row.

    >>> index_sets(3, 2).tolist()
    [[0, 1], [0, 2], [1, 2]]
    """
    n, k = count(n, "n"), count(k, "k")
    indices = _native.index_sets(n, k, Options(order=order)).view(np.intp)
    return indices.reshape(-1, k) if k else indices.reshape(1, 0)


def __getattr__(name: str) -> Any:
    """JAX is imported only when `invcomp.jax` is first used."""
    if name == "jax":
        return importlib.import_module(".jax", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _initialise() -> None:
    """PyO3 looks up names and types on first use, under locks and without the GIL.

    A child that another thread forks just then would wait for ever. So each first use is now.
    """
    for one in np.ones((1, 1)), np.ones((1, 1, 1)):
        invert(compound(one, 1), 1)
    signs(np.ones((1, 1)), 1)
    signs(invert([[1]], 1, exact=True).matrix, 1)
    with contextlib.suppress(InputError):
        compound([[np.nan]], 1)


_initialise()
