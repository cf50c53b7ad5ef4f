"""Systems with inputs and outputs, as matrices or as another library's objects."""

from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _exact, _foreign
from ._arrays import Array
from ._errors import InputError, warn


def _is_system(x: object) -> bool:
    """An array is not asked for its `dt`: in xarray that raises, and in a frame it is a column."""
    if hasattr(type(x), "__array__") or hasattr(type(x), "columns"):
        return False
    return hasattr(x, "dt") and (hasattr(type(x), "poles") or hasattr(x, "A"))


def _time_of(system: Any) -> bool | None:
    """Whether it is continuous, if it says. SciPy says so by the class, whatever the `dt`."""
    kinds = {kind.__name__ for kind in type(system).__mro__ if _foreign.package(kind) == "scipy"}
    if kinds & {"lti", "dlti"}:
        return "lti" in kinds
    return None if system.dt is None else bool(system.dt == 0)


def _only_channel(polynomials: Any) -> Array:
    """The one list of coefficients, or of roots, where there is one for each input and output."""
    while len(polynomials) and hasattr(polynomials[0], "__len__"):
        if len(polynomials) > 1:
            raise InputError(
                "a transfer function must have one input and one output; "
                "pass a state-space object for several"
            )
        polynomials = polynomials[0]
    return np.asarray(polynomials)


def _with_roots(roots: Array) -> Array:
    """The monic polynomial, in fractions."""
    pairs = [tuple(_exact.rationals([z.real, z.imag])) for z in roots.tolist()]
    if sorted(pairs) != sorted((x, -y) for x, y in pairs):
        raise InputError("complex zeros and poles must come in exactly conjugate pairs")
    product = np.ones(1, object)
    for x, y in pairs:
        if y >= 0:
            factor = [1, -2 * x, x * x + y * y] if y else [1, -x]
            product = np.convolve(product, np.array(factor, object))
    return product


def _polynomials(system: Any) -> list[Array]:
    """The numerator and the denominator of a transfer function, in fractions."""
    if hasattr(system, "num") and hasattr(system, "den"):
        return [_exact.rationals(_only_channel(x)) for x in (system.num, system.den)]
    if hasattr(system, "gain"):
        zeros, poles, gain = map(
            _only_channel, (system.zeros, system.poles, np.ravel(system.gain)[:, None])
        )
        return [_exact.rationals(gain) * _with_roots(zeros), _with_roots(poles)]
    raise InputError(f"a {type(system).__name__} has no states: convert it to state space")


def _companion(system: Any) -> list[Any]:
    """A, B, C and D of a transfer function in controller form, with no rounding."""
    numerator, denominator = (np.trim_zeros(x, "f") for x in _polynomials(system))
    n = len(denominator) - 1
    if len(numerator) > n + 1 or n < 0:
        raise InputError("the transfer function is improper: it has more zeros than poles")
    numerator = np.concatenate([np.zeros(n + 1 - len(numerator), object), numerator])
    numerator, denominator = (x / Fraction(denominator[0]) for x in (numerator, denominator))
    c = (numerator - numerator[0] * denominator)[None, 1:]
    if not np.count_nonzero(c):
        raise InputError("the transfer function is static: a constant gain has no states")
    a = np.eye(n, k=-1, dtype=object)
    a[0] = -denominator[1:]
    return [a, np.eye(n, 1, dtype=object), c, numerator[0]]


def parts(
    a: Any, b: ArrayLike | None, c: ArrayLike | None, continuous: bool | None
) -> tuple[Any, list[Any], bool]:
    """A, then b and c if there are any, and whether time is continuous."""
    if not _is_system(a):
        if (b is None) != (c is None):
            raise InputError(f"b and c go together, but {'b' if b is None else 'c'} is missing")
        return a, [] if b is None else [b, c], bool(continuous)
    if b is not None or c is not None:
        raise InputError("a system object has its own b and c; pass a matrix A to give others")
    has_states = all(hasattr(a, name) for name in "ABC")
    matrix, *ports, d = [a.A, a.B, a.C, getattr(a, "D", 0)] if has_states else _companion(a)
    own = _time_of(a)
    if own is None and continuous is None:
        raise InputError("the system's dt is None, so say continuous=True or continuous=False")
    if own is not None and continuous is not None and own != bool(continuous):
        time = "continuous" if own else "discrete"
        raise InputError(f"continuous={continuous} contradicts the system, whose time is {time}")
    if np.any(np.real(d) < 0):
        warn("D has a negative entry, which no coordinates change. The answer concerns A, B and C")
    return matrix, ports, bool(continuous if own is None else own)


def aligned(a: Array, ports: list[Array]) -> list[Array]:
    """A, b and c as matrices with the same leading axes. A vector is a column."""
    arrays = [a, *(x if x.ndim > 1 else x.reshape(-1, 1) for x in ports)]
    try:
        shape = np.broadcast_shapes(*(x.shape[:-2] for x in arrays))
    except ValueError as error:
        raise InputError(f"the leading axes of a, b and c differ: {error}") from None
    return [np.broadcast_to(x, shape + x.shape[-2:]) for x in arrays]
