import pickle
import warnings
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose
from test_api import minors

import invcomp


def test_signs_are_exact_about_the_numbers_given():
    hilbert = [[Fraction(1, i + j + 1) for j in range(16)] for i in range(16)]
    assert invcomp.signs(hilbert).totally_positive and invcomp.is_totally_positive(hilbert)
    rounded = pickle.loads(pickle.dumps(invcomp.signs(scipy.linalg.hilbert(16), 15)))
    assert rounded.sign == "mixed" and rounded.witnesses["negative"] in rounded.fragile
    assert invcomp.signs(scipy.linalg.hilbert(10).astype("f4"), 9).fragile
    assert invcomp.is_totally_positive(scipy.linalg.hilbert(16), order=8)
    assert invcomp.signs([[10**30 + 1, 10**30], [10**30, 10**30 - 1]], 2).sign == "negative"


def test_witnesses_have_their_signs():
    a = np.random.default_rng(0).normal(size=(7, 9))
    found = invcomp.signs(a, 4).witnesses
    positive, negative = (
        np.linalg.det(a[np.ix_(*found[name])]) for name in ("positive", "negative")
    )
    assert positive > 0 > negative and found["zero"] is None


def test_batches_and_limits():
    batch = [np.eye(2), [[2, 1], [1, 1]], [[1, 2], [2, 1]]]
    assert invcomp.is_totally_positive(batch, strict=False).tolist() == [True, True, False]
    shift = np.roll(np.eye(40), 1, axis=1)
    with pytest.raises(invcomp.SizeError):
        invcomp.signs(shift, 21)
    orders = invcomp.signs(shift, max_bytes=1 << 20).orders
    assert orders[20] is None and orders[0].sign == "nonnegative"


@pytest.mark.parametrize("dtype", ["f4", "f8", "c16"])
def test_realize(dtype):
    s = np.random.default_rng(1).normal(size=(4, 4))
    a = s @ scipy.linalg.block_diag([[0.5, 0.8], [-0.8, 0.5]], 0.2, -0.1) @ np.linalg.inv(s)
    a = a.astype(dtype)
    found = pickle.loads(pickle.dumps(invcomp.realize(a, 2, seed=3)))
    assert (found.verdict, found.sign, found.matrix.dtype) == ("found", "positive", a.real.dtype)
    assert (minors(found.matrix.astype(float), 2) > 0).all()
    close = 1000 * np.finfo(dtype).eps
    assert_allclose(a @ found.transform, found.transform @ found.matrix, atol=close)
    assert found.condition == pytest.approx(np.linalg.cond(found.transform), 1e-3)
    no = invcomp.realize(a, 1)
    assert (no.verdict, no.matrix) == ("impossible", None) and "tr C_1" in no.message


@pytest.mark.parametrize("a", [[[1j]], [[np.nan]], [1], np.ones((0, 0))])
def test_bad_input(a):
    for operation in invcomp.signs, invcomp.realize:
        with pytest.raises(invcomp.InputError):
            operation(a, 1)


def test_a_grid_of_jacobians_is_a_batch():
    gains = np.array([[-5.0, 0.0], [-1.0, 2.0]])
    grid = np.eye(4, k=-1) - np.eye(4) + gains[..., None, None] * np.eye(4, k=3)
    found = pickle.loads(pickle.dumps(invcomp.signs(grid, 2, continuous=True)))
    assert found.is_k_positive.tolist() == [[True, True], [True, False]]
    assert found.entry[1, 1] == (0, 3) and found.witnesses["negative"][0, 0] is None
    assert invcomp.signs(grid, continuous=True).totally_nonnegative.tolist() == [[0, 1], [0, 0]]
    assert invcomp.signs(grid, 4).sign[0].tolist() == ["positive", "positive"]

    forms = invcomp.realize(grid, 2, continuous=True)
    assert forms.verdict.tolist() == [["found", "found"], ["found", "impossible"]]
    assert np.isnan(forms.matrix[1, 1]).all() and "τ" in forms.message[1, 1]
    assert invcomp.realize(grid[:0], 2, continuous=True).matrix.shape == (0, 2, 4, 4)

    m = invcomp.additive_compound(grid, 2)
    assert_allclose(
        invcomp.log_norm(grid, 2), np.linalg.eigvalsh(m + m.swapaxes(-1, -2))[..., -1] / 2
    )
    off = np.abs(m) * (1 - np.eye(6)) + m * np.eye(6)
    assert_allclose(invcomp.log_norm(grid, 2, 1), off.sum(-2).max(-1))
    assert_allclose(invcomp.log_norm(grid, 2, np.inf), off.sum(-1).max(-1))


@pytest.mark.parametrize("p", [0, 3, "2", -np.inf, None, [2]])
def test_a_bad_norm(p):
    with pytest.raises(invcomp.InputError, match="p must be"):
        invcomp.log_norm(np.eye(2), 1, p)


def test_total_positivity_says_when_rounding_decided_it():
    hankel = np.array([[0.9 ** (i + j) + 0.3 ** (i + j) for j in range(5)] for i in range(5)])
    for strict in True, False:
        with pytest.warns(invcomp.CautionWarning, match="rounding") as caught:
            assert not invcomp.is_totally_positive(hankel, strict=strict)
        assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert invcomp.is_totally_positive(hankel, order=2)
        assert not invcomp.is_totally_positive(hankel[::-1])
        assert not invcomp.is_totally_positive(np.eye(3) / 3)


def test_k_is_a_whole_number():
    with pytest.raises(invcomp.InputError, match="k must be a whole number") as caught:
        invcomp.log_norm(np.eye(3), 2.4)
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), TypeError)
