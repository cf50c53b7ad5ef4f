"""A missing entry is refused by name, however it is wrapped, and a frame keeps its digits."""

from functools import partial

import dask.array
import numpy as np
import pandas as pd
import pytest

import invcomp

MASKED = np.ma.masked_array([[1.0, 2.0], [3.0, 4.0]], [[False, True], [False, False]])


class Wrapper:
    """As a variable of a netCDF file is."""

    def __init__(self, array):
        self.array, self.shape, self.dtype = array, array.shape, array.dtype

    def __array__(self, dtype=None, copy=None):
        return self.array


def objects(gap):
    return np.fromiter([1, gap, 3, 4], object).reshape(2, 2)


GAPS = {
    "masked": MASKED,
    "wrapped": Wrapper(MASKED),
    "wrapped rows": [Wrapper(row) for row in MASKED],
    "dask": dask.array.ma.masked_array(MASKED.data, MASKED.mask),
    "list with masked": [[1, np.ma.masked], [3, 4]],
    "list with NA": [[1, pd.NA], [3, 4]],
    "objects with masked": objects(np.ma.masked),
    "objects with NA": objects(pd.NA),
    "frame of objects": pd.DataFrame([[1, pd.NA], [3, 4]]),
    "nullable frame": pd.DataFrame([[1, None], [3, 4]], dtype="Int64"),
    "nullable rows": [pd.array([1, None]), pd.Series([3, 4])],
}
CALLS = [
    invcomp.compound,
    partial(invcomp.compound, exact=True),
    invcomp.invert,
    partial(invcomp.invert, exact=True),
    invcomp.signs,
    invcomp.log_norm,
]


@pytest.mark.parametrize("a", GAPS.values(), ids=GAPS.keys())
def test_a_gap_is_no_number(a):
    for call in CALLS:
        with pytest.raises(invcomp.InputError, match=r"masked|missing"):
            call(a, 2)


@pytest.mark.parametrize("gap", [np.ma.masked, pd.NA, Wrapper(np.ma.masked_array(2.0, True))])
def test_nor_when_a_function_returns_it(gap):
    with pytest.raises(invcomp.InputError, match=r"masked|missing"):
        invcomp.invert_fn(lambda rows, cols: 1.0 if rows == cols else gap, (4, 4), 2)


def test_without_a_gap_they_are_arrays():
    whole = np.ma.masked_array(MASKED.data, False)
    for a in Wrapper(whole), dask.array.from_array(whole), pd.DataFrame(whole, dtype="Int64"):
        assert invcomp.compound(a, 2) == invcomp.compound(a, 2, exact=True) == -2


def test_each_column_of_a_frame_keeps_its_type():
    frame = pd.DataFrame({"dtype": [2**53 + 1, 2**53], "b": [1.0, 1.0]})
    assert invcomp.compound(frame, 2, exact=True) == 1
    assert invcomp.signs(frame, 2).sign == "positive"
    with pytest.warns(RuntimeWarning, match="exact=True"):
        assert invcomp.compound(frame, 2) == 0
    assert invcomp.compound(frame.astype("f4"), 1).dtype == "f4"
