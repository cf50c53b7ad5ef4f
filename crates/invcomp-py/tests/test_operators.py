"""Operators in SciPy's solvers, and derivatives in JAX."""

import itertools
import pickle
import subprocess
import sys

import numpy as np
import pytest
import scipy.linalg
from numpy.testing import assert_allclose
from scipy.sparse.linalg import eigsh, expm_multiply, svds
from test_api import DTYPES, gaussian, minors

import invcomp


@pytest.mark.parametrize(("of_a", "of_x"), [*itertools.product(DTYPES, [*DTYPES, "i8"])])
def test_an_operator_takes_any_vectors(of_a, of_x):
    a, x, y = gaussian((5, 4), of_a), gaussian((6, 3), of_x, 1), gaussian((10, 3), of_x, 2)
    operator, m = pickle.loads(pickle.dumps(invcomp.operator(a, 2))), minors(a, 2)
    assert (operator.shape, operator.dtype) == ((10, 6), of_a)
    for found, expected in [
        (operator @ x, m @ x),
        (operator @ x[:, 1], m @ x[:, 1]),
        (operator.matvec(x[:, :1]), m @ x[:, :1]),
        (operator.H @ y, m.conj().T @ y),
        (operator.T @ y[:, 0], m.T @ y[:, 0]),
    ]:
        assert found.dtype == np.result_type(of_a, of_x)
        assert_allclose(found, expected, atol=1e-4)


def test_scipys_solvers_take_it_as_it_is():
    a = gaussian((8, 8), "c16")
    h, x = a + a.conj().T, gaussian((56,))
    lowest = eigsh(invcomp.operator(h, 3, additive=True), 1, which="SA")[0]
    assert_allclose(lowest, np.linalg.eigvalsh(h)[:3].sum())
    largest = svds(invcomp.operator(a[:, :6], 3, order="colex"), 1)[1]
    assert_allclose(largest, np.linalg.svd(a[:, :6])[1][:3].prod())
    moved = expm_multiply(invcomp.operator(0.1 * a, 3, True), x, traceA=2.1 * np.trace(a))
    assert_allclose(moved, minors(scipy.linalg.expm(0.1 * a), 3) @ x)


def test_an_operator_keeps_its_own_matrix_and_names_bad_input():
    a = np.eye(4)
    operator = invcomp.operator(a, 2)
    a[:] = 0
    assert_allclose(operator.H @ np.full(6, 1j), 1j)
    with pytest.raises(invcomp.InputError, match="NaN"):
        operator @ np.full(6, np.nan)
    with pytest.raises(invcomp.InputError, match="square"):
        invcomp.operator(np.ones((3, 4)), 2, additive=True)
    with pytest.raises(invcomp.InputError, match="additive must be"):
        invcomp.operator(np.eye(3), 2, "colex")
    with pytest.raises(invcomp.SizeError):
        invcomp.operator(np.eye(60), 30)


def test_neither_scipy_nor_jax_is_imported_until_it_is_used():
    code = "import sys, invcomp; assert not {'scipy', 'jax'} & set(sys.modules); invcomp.jax.apply"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("order", ["lex", "colex"])
@pytest.mark.parametrize("dtype", ["f8", "c16"])
def test_jax_is_right_at_singular_matrices(dtype, order):
    import jax

    jax.config.update("jax_enable_x64", True)
    w, b, x = gaussian((10, 10), dtype), gaussian((5, 5), dtype, 1), gaussian((10,), dtype, 2)
    batch = np.array([b, np.eye(5), np.zeros((5, 5)), b[:, :2] @ b[:2]])
    for value in [
        lambda of, a: (w * of.compound(a, 3, order=order)).sum(),
        lambda of, a: (w * of.additive_compound(a, 3, order=order)).sum(),
        lambda of, a: w[0] @ of.apply(a, 3, x, order=order),
        lambda of, a: (w * of.apply(a, 3, w.T, additive=True, order=order)).sum(),
    ]:
        gradient = jax.grad(lambda a, f=value: f(invcomp.jax, a), holomorphic=dtype == "c16")
        for a, found in zip(batch, jax.jit(jax.vmap(gradient))(batch), strict=True):
            # A minor is affine in each entry, so a difference over any step is exact.
            steps = np.eye(25).reshape(25, 5, 5)
            expected = [value(invcomp, a + step) - value(invcomp, a) for step in steps]
            assert_allclose(np.ravel(found), expected, atol=1e-10)
    by_x = jax.vjp(lambda x: invcomp.jax.apply(b, 3, x, order=order), x)[1](w[0])[0]
    assert_allclose(by_x, w[0] @ invcomp.compound(b, 3, order=order))


def test_jax_gives_second_derivatives_of_the_additive_compound_only():
    import jax

    square = jax.hessian(lambda a: invcomp.jax.additive_compound(a, 2).sum() ** 2)(np.eye(2))
    assert_allclose(square, 2 * np.multiply.outer(np.eye(2), np.eye(2)))
    with pytest.raises((TypeError, ValueError)):
        jax.hessian(lambda a: invcomp.jax.compound(a, 2).sum())(np.eye(2))
    with pytest.raises(invcomp.InputError, match="3 columns"):
        invcomp.jax.apply(np.eye(3), 2, np.ones(4))
