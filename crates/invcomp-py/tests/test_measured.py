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
