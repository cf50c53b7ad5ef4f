"""Results have the fields that Rust lists, and cautions become warnings."""

import dataclasses
import pickle
import typing
import warnings

import numpy as np
import pytest

import invcomp

A = np.array([[2.0, 1, 0, 1], [1, 3, 1, 0], [0, 1, 4, 2], [1, 0, 1, 5]]) / 3
HILBERT = 1 / (1 + np.add.outer(np.arange(10), np.arange(10)))
CANCELLING = 1 + 1e-12 * np.array([[1.0, 5, 2], [7, 3, 9], [4, 8, 1]])

RESULTS = {
    "invert": lambda a: invcomp.invert(invcomp.compound(a, 2), 2),
    "exact": lambda a: invcomp.invert(invcomp.compound(np.round(3 * a), 2), 2, exact=True),
    "nearest": lambda a: invcomp.nearest(invcomp.compound(a, 2), 2, robust=True),
    "wedges": lambda a: invcomp.factor_wedges(invcomp.compound(a, 2), 2),
    "additive": lambda a: invcomp.invert_additive(invcomp.additive_compound(a, 2), 2),
    "signs": lambda a: invcomp.signs(a, 2),
    "all_signs": invcomp.signs,
    "contraction": lambda a: invcomp.contraction(a, 2),
    "system": lambda a: invcomp.realize(a, 1, b=[1, 0, 0, 0], c=[0, 1, 0, 0]),
    "realize": lambda a: invcomp.realize(a, 1),
}


@pytest.mark.parametrize("batch", [False, True])
@pytest.mark.parametrize("name", RESULTS)
def test_each_field_is_documented_by_its_class(name, batch):
    result = RESULTS[name](np.stack([A, A.T]) if batch else A)
    assert set(vars(result)) == {field.name for field in dataclasses.fields(result)}


def test_the_types_of_choices_are_the_librarys():
    native = invcomp._native
    for annotation, names in [
        (invcomp._Method, native.METHODS),
        (invcomp._Verify, native.CHECKS),
        (invcomp._Order, native.ORDERS),
    ]:
        assert list(typing.get_args(annotation)) == names


def test_a_pickle_without_the_later_fields_opens():
    found = RESULTS["invert"](A)
    del vars(found)["other_order"]
    opened = pickle.loads(pickle.dumps(found))
    assert opened.other_order is None and opened.verdict in repr(opened)


@pytest.mark.parametrize("exact", [False, True])
def test_a_solution_names_the_other_order(exact):
    a = np.round(3 * A)
    m = invcomp.compound([a, a * [-1, 1, 1, 1]], 2)
    assert invcomp.invert(m, 2, exact=exact).other_order.tolist() == ["colex", None]
    assert invcomp.invert(m[0], 2, exact=exact).other_order == "colex"


@pytest.mark.parametrize(
    "call",
    [
        lambda: invcomp.compound(HILBERT, 9),
        lambda: invcomp.compound(HILBERT.tolist(), 9, order="colex"),
        lambda: invcomp.adjugate(HILBERT, 1),
        lambda: invcomp.compound(CANCELLING, 2),
    ],
)
def test_cancellation_is_warned_of_at_the_callers_line(call):
    with pytest.warns(invcomp.CautionWarning, match="correct digit") as caught:
        call()
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize("order", ["lex", "colex"])
@pytest.mark.parametrize(("function", "k"), [(invcomp.compound, 2), (invcomp.adjugate, 1)])
def test_a_batch_names_its_first_doubtful_matrix(function, k, order):
    a = np.random.default_rng(0).normal(size=(40, 500, 3, 3))
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        function(a, k, order=order)
    a[31, 7] = a[39, 2] = CANCELLING
    with pytest.warns(invcomp.CautionWarning, match=r"matrix \[31, 7\].*digit") as caught:
        function(a, k, order=order)
    assert len(caught) == 1


def test_exact_work_needs_no_caution():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert invcomp.compound(HILBERT, 9, exact=True).shape == (10, 10)
        assert not invcomp.compound(np.ones((5, 4, 4)), 3).any()


@pytest.mark.parametrize("leading", [(), (2,)])
def test_an_inversion_warns_of_noise_that_it_cannot_see(leading):
    m = invcomp.compound(np.diag([1, 1e-4, 1e-8]) @ A[:3, :3], 2)
    with pytest.warns(invcomp.CautionWarning, match="cannot be seen"):
        invcomp.invert(np.broadcast_to(m, (*leading, 3, 3)), 2)
