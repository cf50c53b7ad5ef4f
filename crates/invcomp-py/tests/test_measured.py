"""`nearest` on measured minors."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import least_squares

import invcomp

RNG = np.random.default_rng(0)
A = RNG.normal(size=(6, 6))
M = invcomp.compound(A, 3)
GAPS = RNG.random(M.shape) < 0.3


@pytest.mark.parametrize(
    ("given", "policy"),
    [
        (np.ma.array(np.where(GAPS, 99, M), mask=GAPS), "raise"),
        (list(np.ma.array(np.where(GAPS, 99, M), mask=GAPS)), "raise"),
        (np.where(GAPS, np.nan, M), "omit"),
        (pd.DataFrame(np.where(GAPS, np.nan, M)), "omit"),
        (pd.DataFrame(np.where(GAPS, np.nan, M)).convert_dtypes(), "omit"),
    ],
)
def test_each_kind_of_gap_is_left_out(given, policy):
    fit = invcomp.nearest(given, 3, nan_policy=policy)
    assert fit.determined is True and fit.outliers == [] and f"{GAPS.sum()} missing" in fit.message
    np.testing.assert_allclose(fit.matrix, A, atol=1e-12)


def test_weights_give_what_scipy_finds():
    sigma = 10 ** RNG.uniform(-4, -2, M.shape)
    given = M + sigma * RNG.normal(size=M.shape)
    sets = invcomp.index_sets(6, 3)

    def residuals(a):
        minors = np.linalg.det(a.reshape(6, 6)[sets[:, None, :, None], sets[None, :, None, :]])
        return ((minors - given) / sigma).ravel()

    peer = least_squares(residuals, A.ravel(), jac="3-point", xtol=1e-14, ftol=1e-14)
    errors = np.sqrt(np.diag(np.linalg.inv(peer.jac.T @ peer.jac)))
    fit = invcomp.nearest(given, 3, sigma=sigma)
    np.testing.assert_allclose(fit.standard_error.ravel(), errors, rtol=1e-3)
    assert np.abs((fit.matrix.ravel() - peer.x) / errors).max() < 0.01


def test_a_batch_has_findings_for_each_matrix():
    given = np.stack([M, M, RNG.normal(size=M.shape)]).astype(np.complex64)
    given[1, 4, 7] += 5
    fit = invcomp.nearest(given, 3, robust=True, sigma=np.full((3, 1, 1), 1e-4))
    assert fit.determined.tolist() == [True, True, False] and fit.matrix.dtype == np.complex64
    assert fit.outliers[:2].tolist() == [[], [(4, 7)]]
    assert np.isnan(fit.standard_error).all(axis=(1, 2)).tolist() == [False, False, True]


def test_an_empty_batch_has_empty_findings():
    fit = invcomp.nearest(np.zeros((0, 20, 20)), 3, robust=True)
    assert fit.matrix.shape == (0, 6, 6) and fit.determined.shape == fit.outliers.shape == (0,)


def test_a_vector_takes_a_vector_of_sigma():
    vector = invcomp.compound(A[:, :2], 2)[:, 0]
    fit = invcomp.nearest(vector, 2, sigma=np.full(15, 1e-6))
    assert fit.determined and fit.standard_error is None
    np.testing.assert_allclose(invcomp.compound(fit.matrix, 2)[:, 0], vector, atol=1e-12)


@pytest.mark.parametrize(
    ("given", "options", "words"),
    [
        (M, {"sigma": -1}, "negative"),
        (M, {"sigma": np.ones(3)}, "shape"),
        (M, {"sigma": np.ones((2, 20, 20))}, "shape"),
        (M, {"sigma": 1j}, "real"),
        (M, {"nan_policy": "propagate"}, "nan_policy"),
        (np.where(GAPS, np.nan, M), {"robust": True}, "NaN"),
        (np.ma.array(np.where(GAPS, np.nan, M), mask=np.eye(20)), {}, "not masked"),
        (np.ma.masked_all((20, 20)), {}, "no entry"),
    ],
)
def test_bad_input_is_named(given, options, words):
    with pytest.raises(invcomp.InputError, match=words):
        invcomp.nearest(given, 3, **options)


@pytest.mark.parametrize("robust", [False, True])
def test_a_batch_has_a_sign_for_each_matrix(robust):
    a = np.random.default_rng(0).normal(size=(3, 4, 5))
    m = invcomp.compound(a, 2) * np.reshape([1, -1, 1], (3, 1, 1))
    for found in (
        invcomp.invert(m, 2, up_to_sign=True),
        invcomp.nearest(m, 2, up_to_sign=True, robust=robust, seed=5),
    ):
        assert found.sign.tolist() == [1, -1, 1] and np.allclose(found.matrix**2, a**2)
    with pytest.warns(invcomp.CautionWarning, match=r"matrix \[1\].*up_to_sign"):
        invcomp.nearest(m, 2, robust=robust)


def test_a_no_has_the_commands_advice():
    m = invcomp.compound(np.random.default_rng(0).normal(size=(5, 5)), 2)
    with pytest.raises(invcomp.NotCompoundError, match=r"digits.*tol=1e-3") as caught:
        invcomp.invert(m.round(3), 2)
    assert caught.value.advice == "rounded"
    m[2, 3] += 1
    with pytest.raises(invcomp.NotCompoundError, match=r"1 entry.*robust"):
        invcomp.invert(m, 2)
    assert invcomp.nearest(m, 2, nan_policy="omit").doubt in ("suspects", "noisy")


def test_a_batch_of_wedges_is_factored():
    z = invcomp.compound(np.random.default_rng(0).normal(size=(2, 5, 4)), 2)[..., ::-1].copy()
    found = invcomp.factor_wedges(z, 2)
    assert (found.sets.shape, found.scales.shape) == ((2, 6, 2), (2, 6))
    wedge = invcomp.compound(found.matrix[1][:, found.sets[1, 4]], 2)
    assert np.allclose(found.scales[1, 4] * wedge[:, 0], z[1, :, 4])
    z[1, :, 3] = 0
    with pytest.raises(invcomp.NotCompoundError) as caught:
        invcomp.factor_wedges(z, 2)
    assert (caught.value.index, caught.value.column) == ((1,), 3)
