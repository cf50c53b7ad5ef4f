"""The gaps in a measured M, and its noise, as arrays that Rust can borrow."""

from typing import Any

import numpy as np

from . import _foreign
from ._arrays import Array, numeric
from ._errors import InputError


def with_gaps(x: Any, omit: bool) -> tuple[Array, bool]:
    """An array with NaN for each masked entry, and whether NaN then stands for a gap."""
    if type(x) is np.ndarray:
        return numeric(x), omit
    if omit and _foreign.package(type(x)) == "pandas" and hasattr(type(x), "to_numpy"):
        x = x.to_numpy(na_value=np.nan, dtype=_dtype_of(x))
    is_nested = type(x) in (list, tuple) and any(map(np.ma.isMaskedArray, x))
    masked = np.ma.stack(x) if is_nested else _foreign.bare(x)
    if not np.ma.is_masked(masked):
        return numeric(x), omit
    array = numeric(masked.filled(0))
    for place in np.argwhere(np.isnan(array))[: 0 if omit else 1].tolist():
        raise InputError(f'the entry at {place} is NaN, and not masked. Pass nan_policy="omit"')
    return np.where(masked.mask, array.dtype.type(np.nan), array), True


def _dtype_of(frame: Any) -> Any:
    """Floats keep their precision. pandas' own types go by way of objects, which can be NaN."""
    dtypes = np.ravel(np.array(frame.dtypes, object))
    are_floats = all(isinstance(dtype, np.dtype) and dtype.kind in "fc" for dtype in dtypes)
    return np.result_type(*dtypes) if are_floats and dtypes.size else object


def deviations(sigma: Any, m: Array) -> Array:
    """Sigma in the precision of M, with two axes or more. It must broadcast to M."""
    array, _ = with_gaps(sigma, omit=True)
    sizes = zip(array.shape[::-1], m.shape[::-1], strict=False)
    if array.ndim > m.ndim or any(size not in (1, whole) for size, whole in sizes):
        raise InputError(f"sigma has the shape {array.shape}, which does not fit M's {m.shape}")
    if np.iscomplexobj(array):
        raise InputError("sigma must be real, also for a complex M")
    array = array.astype(m.real.dtype, copy=False)
    return array.reshape(-1, 1) if m.ndim == 1 else np.atleast_2d(array)
