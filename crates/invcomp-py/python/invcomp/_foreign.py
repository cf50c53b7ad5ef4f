"""Other libraries' matrices and numbers, known by their manners. None of them is imported.

NumPy would unpack any entry that has a length, and strip any array to its bare numbers. So it is
only shown lists, plain arrays and plain numbers. All else travels in a `Box`.
"""

import functools
import numbers
import operator
import sys
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeGuard

import numpy as np

from ._errors import InputError

_MAX_AXES = 64
_GAPS = 'Only nearest takes gaps, with nan_policy="omit"'
_OPERATORS = ("__add__", "__sub__", "__mul__", "__array_ufunc__")
_BUILT_IN = (int, float, complex, Fraction, Decimal, np.generic, np.ndarray)
# The arithmetic of these packages is the ordinary one.
_ORDINARY = {"builtins", "numbers", "fractions", "decimal", "numpy"}
# Rationals that do not say so to the `numbers` module.
_RATIONALS = {("flint", "fmpz"), ("flint", "fmpq"), ("sympy", "PythonMPQ")}


class Box:
    """An entry that NumPy must leave as it is."""

    __slots__ = ("entry",)

    def __init__(self, entry: object) -> None:
        self.entry = entry


def package(kind: type) -> str:
    return kind.__module__.partition(".")[0]


def _is_rational(kind: type) -> bool:
    return issubclass(kind, numbers.Rational) or (package(kind), kind.__name__) in _RATIONALS


def ratio(x: Any) -> tuple[int, int] | None:
    """The numerator and denominator of x, if its type is one of rationals."""
    if _is_rational(type(x)):
        return int(x.numerator), int(x.denominator)
    return (int(x.p), int(x.q)) if getattr(x, "is_Rational", None) is True else None


def _judge_arithmetic(kind: type) -> bool:
    """Whether things of this class may compute otherwise than the numbers that they hold."""
    if issubclass(kind, _BUILT_IN):
        owners = (base for base in kind.__mro__ if any(name in vars(base) for name in _OPERATORS))
        return any(package(base) not in _ORDINARY for base in owners)
    if hasattr(kind, "units") or hasattr(kind, "unit"):
        return True
    is_container = hasattr(kind, "shape") or not hasattr(kind, "__sub__")
    return not (is_container or issubclass(kind, numbers.Complex) or _is_rational(kind))


_has_own_arithmetic: Callable[[type], bool] = functools.lru_cache(256)(_judge_arithmetic)


def is_number(x: object) -> bool:
    """Whether x, an entry, stands for a real or complex number and nothing more."""
    return not _has_own_arithmetic(type(x)) or getattr(x, "is_number", None) is True


def is_na(x: object) -> bool:
    """Whether x is the entry with which pandas marks a missing one."""
    return type(x).__name__ in ("NAType", "NaTType") and package(type(x)) == "pandas"


def is_pandas(x: object) -> bool:
    """Whether x is one of pandas' frames or arrays."""
    return package(type(x)) == "pandas" and hasattr(type(x), "isna")


def refuse_depth(depth: int) -> None:
    if depth > _MAX_AXES:
        raise InputError("not an array of numbers: it is nested too deeply")


def refuse_gap(x: object) -> None:
    """Refuses an entry, or a masked array, with which NumPy or pandas marks a missing number."""
    if isinstance(x, np.ma.MaskedArray) and np.ma.is_masked(x):
        first = np.argwhere(np.ma.getmask(x))[0].tolist()
        raise InputError(
            f"the array has masked entries{f', the first at {first}' if first else ''}. {_GAPS}"
        )
    if is_na(x):
        raise InputError(f"an entry is missing: it is {x}. {_GAPS}")


def _is_frame(x: object) -> bool:
    """Whether x is a table of columns, each with a type of its own."""
    return hasattr(type(x), "dtypes") and hasattr(type(x), "columns")


def has_dtype(x: object) -> TypeGuard[Any]:
    """A frame has none, though it may have a column of that name."""
    return hasattr(x, "dtype") and not _is_frame(x)


def is_lazy(x: Any) -> bool:
    """Whether x is one of Dask's collections, which is computed anew at each look."""
    return hasattr(type(x), "__dask_graph__") and hasattr(type(x), "compute")


def bare(x: Any) -> Any:
    """The array that x stands for, with any mask, which `numpy.asarray` and Dask would drop."""
    if is_lazy(x):
        x = x.compute()
    if is_pandas(x):
        for place in np.argwhere(np.asarray(x.isna()))[:1].tolist():
            raise InputError(f"the entry at {place} is missing: it is NA or NaN. {_GAPS}")
    is_array = hasattr(x, "__array__") and not isinstance(x, np.ndarray | np.generic)
    if not is_array or _has_own_arithmetic(type(x)):
        return x
    try:
        return np.asanyarray(x)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"not an array of numbers: {error}") from None


def _rows(x: Any) -> Any:
    """The nested lists of a computer algebra system's matrix, or None for anything else."""
    kind = type(x)
    if hasattr(kind, "to_list") and hasattr(kind, "to_Matrix"):
        rows, shape = x.to_list(), x.shape
    elif package(kind) in ("flint", "symengine") and hasattr(kind, "nrows"):
        rows, shape = x.tolist(), (x.nrows(), x.ncols())
    elif package(kind) == "mpmath" and hasattr(kind, "tolist"):
        rows, shape = x.tolist(), (x.rows, x.cols)
    elif getattr(x, "is_Matrix", None) is True and hasattr(kind, "tolist"):
        rows, shape = x.tolist(), x.shape
    else:
        return None
    return rows if all(shape) else np.empty(shape, object)


def _entries(x: Any) -> Any:
    """The entries of an array with arithmetic of its own, which they must have kept."""
    entries = np.empty(x.shape, object)
    for place in np.ndindex(*x.shape):
        entry = x[place]
        if is_number(entry):
            raise InputError(
                f"a {type(x).__name__} has arithmetic of its own, which its entries lack. Pass "
                "numpy.asarray of it to compute with the bare numbers, or a list of entries "
                "that have their own +, - and *"
            )
        entries[place] = Box(entry)
    return entries


def are_plain(items: Iterable[object]) -> bool:
    return all(
        issubclass(kind, int | float | complex | np.generic) and not _has_own_arithmetic(kind)
        for kind in set(map(type, items))
    )


def guarded(x: Any, exact: bool, keep_digits: bool, depth: int = 0) -> Any:
    """`x` in a form that NumPy can be trusted with."""

    def within(part: Any) -> Any:
        return guarded(part, exact, keep_digits, depth + 1)

    kind = type(x)
    if kind is np.ndarray:
        return x
    if kind in (list, tuple) and are_plain(x):
        return x
    refuse_depth(depth)
    refuse_gap(x)
    if isinstance(x, np.ma.MaskedArray):
        return within(x.data)
    if hasattr(kind, "toarray"):
        return x.toarray()
    if (rows := _rows(x)) is not None:
        return within(rows)
    # xarray wraps an array of any kind.
    if package(kind) == "xarray" and hasattr(kind, "data"):
        return within(x.data)
    if _has_own_arithmetic(kind):
        if not getattr(x, "shape", ()):
            return Box(x)
        if not exact:
            raise refusal(x)
        return _entries(x)
    if isinstance(x, list | tuple) or kind.__name__ == "deque":
        return [within(item) for item in x]
    array = bare(x)
    if keep_digits and _is_frame(x) and array.size:
        # As one array, a column of integers is rounded to the floats beside it.
        columns = [x.iloc[:, j] for j in range(x.shape[1])] if hasattr(kind, "iloc") else list(x)
        return np.stack([bare(column).astype(object) for column in columns], axis=1)
    return x if array is x else within(array)


def refusal(x: object) -> InputError:
    return InputError(
        f"not an array of numbers: a {type(x).__name__} has arithmetic of its own. With "
        "exact=True, compound, adjugate and additive_compound compute in that arithmetic"
    )


class _Expanded:
    """An expression that is multiplied out after each operation, so that it cannot swell."""

    __slots__ = ("expression",)

    def __init__(self, expression: Any) -> None:
        self.expression = expression.expand() if hasattr(expression, "expand") else expression

    def _with(self, operation: Callable[[Any, Any], Any], other: "_Expanded") -> "_Expanded":
        return _Expanded(operation(self.expression, other.expression))

    def __add__(self, other: "_Expanded") -> "_Expanded":
        return self._with(operator.add, other)

    def __sub__(self, other: "_Expanded") -> "_Expanded":
        return self._with(operator.sub, other)

    def __mul__(self, other: "_Expanded") -> "_Expanded":
        return self._with(operator.mul, other)


def ring(entries: list[Any]) -> tuple[list[Any], Callable[[Any], Any]]:
    """The entries as elements of the ring that suits them best, and the way back from it."""
    expressions = [x for x in entries if hasattr(x, "expand") and hasattr(x, "free_symbols")]
    if not expressions:
        return entries, lambda x: x
    if not all(getattr(x, "is_commutative", True) for x in expressions):
        raise InputError("minors need entries that commute")
    sympy = sys.modules.get("sympy")
    if sympy and all(isinstance(x, sympy.Expr | numbers.Number) for x in entries):
        domain, elements = sympy.construct_domain(list(map(sympy.sympify, entries)), composite=True)
        if not (domain.is_EX or (domain.is_FractionField and not domain.domain.is_Exact)):
            # The domain takes sqrt(2) or sqrt(x + 1) for a symbol, and does not know its square.
            is_free = all(symbol.is_Symbol for symbol in getattr(domain, "symbols", ()))
            tidy = sympy.cancel if domain.is_FractionField else sympy.expand

            def back(x: Any) -> Any:
                expression = domain.to_sympy(domain.convert(x))
                return expression if is_free else tidy(expression)

            return elements, back
    return list(map(_Expanded, entries)), lambda x: getattr(x, "expression", x)
