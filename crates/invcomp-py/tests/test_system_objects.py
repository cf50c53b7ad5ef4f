"""Transfer functions and kinds of time, as SciPy and python-control hold them."""

from fractions import Fraction
from typing import Any

import control
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import signal

import invcomp
from invcomp._systems import parts

# 1/(z − 0.5) + 1/(z − 0.25).
NUMERATOR, DENOMINATOR = [2, -0.75], [1, -0.75, 0.125]


def form(system: Any) -> tuple[Any, ...]:
    """The first row of A, and c."""
    a, (b, c), _ = parts(system, None, None, None)
    assert (a[1:] == np.eye(len(a))[:-1]).all() and (b == np.eye(len(a), 1)).all()
    return a[0].tolist(), c[0].tolist()


@pytest.mark.parametrize(
    ("system", "poles"),
    [
        (control.tf(NUMERATOR, DENOMINATOR, True), [0.25, 0.5]),
        (signal.dlti(NUMERATOR, DENOMINATOR), [0.25, 0.5]),
        (signal.dlti([0.375], [0.5, 0.25], 2), [0.25, 0.5]),
        (control.tf([6, 9], [3, 9, 6]), [-2, -1]),
        (signal.lti([2, 3], [1, 3, 2]), [-2, -1]),
        (signal.lti([-1.5], [-1, -2], 2), [-2, -1]),
    ],
)
def test_a_transfer_function_is_realised_in_its_kind_of_time(system: Any, poles: Any) -> None:
    found = invcomp.realize(system, 2)
    assert_allclose(found.matrix, np.diag(poles), atol=1e-14)
    assert_allclose(found.b * found.c.T, np.ones((2, 1)))


def test_the_form_is_not_rounded() -> None:
    x, y = Fraction(0.1), Fraction(0.3)
    third = Fraction(1, 3)
    assert form(control.tf([1, 0, 1e-30], [3, 1, 0.1])) == (
        [-third, -x / 3],
        [-third / 3, Fraction(1e-30) / 3 - x / 9],
    )
    assert form(signal.lti([0.3], [0.1 + 0.3j, 0.1 - 0.3j], 0.1)) == (
        [2 * x, -x * x - y * y],
        [x, -x * y],
    )


def test_the_answer_is_in_floats_and_refers_to_the_controller_form() -> None:
    found = invcomp.realize(control.tf([1], [3, 1, 0.01]), 1)
    p = found.transform
    assert {x.dtype for x in (found.matrix, p, found.b, found.c)} == {np.dtype(float)}
    assert_allclose([[-1 / 3, -0.01 / 3], [1, 0]] @ p, p @ found.matrix, atol=1e-14)
    assert_allclose(p @ found.b, [[1], [0]], atol=1e-14)
    assert_allclose([[0, 1 / 3]] @ p, found.c, atol=1e-14)


def test_a_small_gain_is_kept() -> None:
    assert invcomp.realize(signal.lti([], [-1, -2], 1e-20), 1).verdict == "found"
    assert invcomp.realize(signal.lti([], [-1, -2], -1e-20), 1).verdict == "impossible"


def test_a_negative_feedthrough_is_warned_of() -> None:
    with pytest.warns(invcomp.CautionWarning, match="D has a negative"):
        assert invcomp.realize(control.tf([-1, 0], [1, 1]), 1).verdict == "found"


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (control.tf([1, 0, 0], [1, 1]), "improper"),
        (signal.lti([1, 2], [-1], 1), "improper"),
        (control.tf(2, 1), "static"),
        (control.tf([2, 2], [1, 1]), "static"),
        (signal.lti([], [], 2), "static"),
        (signal.lti([], [-1], 0), "static"),
        (control.tf([[[1], [1]]], [[[1, 1], [1, 2, 1]]]), "one input and one output"),
        (control.tf([[[1]], [[1]]], [[[1, 1]], [[1, 2]]]), "one input and one output"),
        (signal.lti([[1], [2]], [1, 1]), "one input and one output"),
        (signal.lti([[1], [2]], [-1, -2], [1, 1]), "one input and one output"),
        (signal.lti([], [-1 + 1j, -1], 1), "conjugate"),
        (signal.lti([], [np.nan], 1), "NaN"),
        (control.tf([1], [1, 1], None), "dt is None"),
    ],
)
def test_a_bad_transfer_function_is_refused(system: Any, words: str) -> None:
    with pytest.raises(invcomp.InputError, match=words):
        invcomp.realize(system, 1)


@pytest.mark.parametrize(
    "system",
    [
        signal.dlti(-0.5, 1, 1, 0, dt=None),
        signal.StateSpace(-0.5, 1, 1, 0, dt=0),
        signal.dlti([1], [1, 0.5], dt=None),
    ],
)
def test_scipy_tells_discrete_time_by_the_class(system: Any) -> None:
    assert invcomp.realize(system, 1).verdict == "impossible"
    with pytest.raises(invcomp.InputError, match="whose time is discrete"):
        invcomp.realize(system, 1, continuous=True)


def test_an_array_is_not_asked_for_its_dt() -> None:
    class Labelled:
        """As xarray 2023.1's DataArray, with a coordinate that is named A."""

        A = (0, 1)

        @property
        def dt(self) -> None:
            raise TypeError("'.dt' accessor only available for datetimes")

        def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
            return np.array([[0.5, 0], [1, 0.25]])

    assert invcomp.realize(Labelled(), 1).verdict == "found"


def test_a_gain_that_rounding_leaves_open_gets_a_caution():
    plant = signal.dlti([1e-15], np.poly(1 - 0.0016 * np.arange(1, 7)))
    with pytest.warns(invcomp.CautionWarning) as caught:
        found = invcomp.realize(plant, 1)
    assert [str(warning.message) for warning in caught] == found.cautions
    assert "leaves the response open" in found.cautions[-1] and "The given gain" in found.message
