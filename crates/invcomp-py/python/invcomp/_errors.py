"""The exceptions and warnings. They pickle with their attributes."""

import math
import sys
import warnings
from typing import NamedTuple


class Minor(NamedTuple):
    """The place of a minor in A, and so of an entry in its compound. Indices count from 0."""

    rows: tuple[int, ...]
    cols: tuple[int, ...]


class Error(Exception):
    """Base of all of invcomp's exceptions."""

    __module__ = "invcomp"
    index: tuple[int, ...] | None = None
    """In a batch, the place of the matrix at fault."""


class InputError(Error, ValueError):
    """A NaN, a shape that fits no n, or another bad argument."""

    __module__ = "invcomp"


class NotWholeError(InputError, TypeError):
    """A count that is no integer, for which Python itself raises `TypeError`."""


class NotCompoundError(Error, ValueError):
    """M is not a compound, within the tolerance."""

    __module__ = "invcomp"
    reason: str = "mismatch"
    """``"mismatch"``, ``"complex_only"`` or ``"other_order"``. From `factor_wedges` it is
    ``"zero_column"``, ``"not_wedge"``, ``"repeated"`` or ``"unrelated"``."""
    residual: float = math.nan
    """The least relative residual of the matrices tried."""
    other_order: str | None = None
    """The other order of the index sets, if M is a compound in that one."""
    witness: Minor | None = None
    """With ``exact=True``, an entry of M that the only candidate misses."""
    column: int | None = None
    """From `factor_wedges`, a column at fault."""
    advice: str | None = None
    """``"rounded"``, ``"noisy"`` or ``"wrong_entries"``, if M bears one out. The message says
    what to try."""


class InconclusiveError(Error, ArithmeticError):
    """No matrix was found, but M may be a compound all the same."""

    __module__ = "invcomp"
    reason: str = "unresolved"
    """``"rounding"``, ``"unresolved"``, ``"dependent"``, or a doubtful `NotCompoundError`'s."""
    residual: float = math.nan
    """The least relative residual of the matrices tried, if any were."""
    column: int | None = None
    """From `factor_wedges`, a column that seems at fault."""


class RangeError(Error, ArithmeticError):
    """The result overflows, or underflows as a whole."""

    __module__ = "invcomp"


class SizeError(Error, MemoryError):
    """The result is over ``max_bytes``, the system refused the memory, or `log_norm` gave up."""

    __module__ = "invcomp"


class CautionWarning(UserWarning):
    """A reason to trust a result less than it may seem, or to look at it twice."""

    __module__ = "invcomp"


def warn(message: str, category: type[Warning] = CautionWarning) -> None:
    """Warns at the line that called the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)
