"""The gaps in a measured M, and its noise, as arrays that Rust can borrow."""

from collections import deque
from typing import Any, TypeAlias

import numpy as np

from . import _foreign
from ._arrays import Array, numeric
from ._errors import InputError

# The place of each masked array among nested lists, and its mask.
_Masks: TypeAlias = list[tuple[tuple[int, ...], Array]]


def with_gaps(x: Any, omit: bool) -> tuple[Array, bool]:
    """An array with NaN for each gap, and whether NaN then stands for a gap."""
    masks: _Masks = []
    array = numeric(_filled(x, omit, (), masks))
    if not masks:
        return array, omit
    for place in np.argwhere(np.isnan(array))[: 0 if omit else 1].tolist():
        raise InputError(f'the entry at {place} is NaN, and not masked. Pass nan_policy="omit"')
    is_masked = np.zeros(array.shape, bool)
    for outer, mask in masks:
        is_masked[outer] = mask
    return np.where(is_masked, array.dtype.type(np.nan), array), True


def _filled(x: Any, omit: bool, place: tuple[int, ...], masks: _Masks) -> Any:
    """`x` with 0 for each masked entry, which goes to `masks`, and with NaN for None and NA."""
    _foreign.refuse_depth(len(place))
    if x is None or _foreign.is_na(x):
        if not omit:
            raise InputError(f'the entry at {list(place)} is missing. Pass nan_policy="omit"')
        return np.nan
    if isinstance(x, list | tuple | deque):
        if _foreign.are_plain(x):
            return x
        return [_filled(item, omit, (*place, at), masks) for at, item in enumerate(x)]
    if omit and _foreign.is_pandas(x):
        x = x.to_numpy(na_value=np.nan, dtype=_dtype_of(x))
    array = _foreign.bare(x)
    if _foreign.is_lazy(x):
        x = array
    if np.ma.is_masked(array):
        masks.append((place, np.ma.getmaskarray(array)))
    if np.ma.isMaskedArray(array):
        x = array = array.filled(0)
    if type(array) is np.ndarray and array.dtype == object and array.size:
        return _filled(array.tolist(), omit, place, masks)
    return x


def _dtype_of(frame: Any) -> Any:
    """Floats keep their precision. pandas' own types go by way of objects, which can be NaN."""
    dtypes = np.ravel(np.array(getattr(frame, "dtypes", object), object))
    are_floats = all(isinstance(dtype, np.dtype) and dtype.kind in "fc" for dtype in dtypes)
    return np.result_type(*dtypes) if are_floats and dtypes.size else object


def whole(start: Any) -> Array:
    """A start, which can have no gaps however M was measured."""
    array, _ = with_gaps(start, omit=True)
    for place in np.argwhere(np.isnan(array))[:1].tolist():
        raise InputError(f"the start has no number at {place}: it is missing or NaN")
    return array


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
