import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal
from test_api import DTYPES, gaussian

import invcomp


@pytest.mark.parametrize("order", ["lex", "colex"])
@pytest.mark.parametrize("dtype", DTYPES)
def test_a_batch_in_any_layout_is_its_matrices_one_by_one(dtype, order):
    a = gaussian((5, 7, 6, 10), dtype)[::-1, :, :, ::2].swapaxes(0, 1)
    close = {"rtol": 0, "atol": 2000 * np.finfo(dtype).eps}
    for k in range(7):
        m = invcomp.compound(a, k, order=order)
        w = gaussian(m.shape[-2:], dtype)
        gradients = invcomp.compound_gradient(a, k, w, order=order)
        for at in np.ndindex(7, 5):
            assert_allclose(m[at], invcomp.compound(a[at], k, order=order), **close)
            assert_allclose(
                gradients[at], invcomp.compound_gradient(a[at], k, w, order=order), **close
            )
    assert invcomp.compound_gradient(a[:0], 5, np.ones((6, 1))).shape == (0, 5, 6, 5)


def test_a_long_batch_names_its_first_fault():
    a = gaussian((3, 7000, 4, 4))
    m = invcomp.compound(a, 2)
    found = invcomp.invert(m, 2)
    assert_allclose(abs(found.matrix), abs(a), atol=1e-9)
    assert found.singular_values.shape == (3, 7000, 4) and found.rank.dtype == int
    a[2, 5, 1, 3] = a[1, 6999, 0, 0] = m[2, 5] = m[1, 6999] = np.nan
    for operation, x in (invcomp.compound, a), (invcomp.invert, m):
        with pytest.raises(invcomp.InputError, match="row 1, column 1") as caught:
            operation(x, 2)
        assert caught.value.index == (1, 6999)


def test_a_huge_batch_is_refused_with_the_limit_that_was_given():
    huge = np.broadcast_to(np.eye(3), (10**9, 3, 3))
    for operation in invcomp.compound, invcomp.adjugate, invcomp.invert:
        with pytest.raises(invcomp.SizeError, match="limit of 1 GiB"):
            operation(huge, 2, max_bytes=1 << 30)


@pytest.mark.parametrize("dtype", [int, object, ">f8", "f2"])
def test_a_huge_batch_is_refused_before_it_is_converted(dtype):
    huge = np.broadcast_to(np.eye(3, dtype=dtype), (10**9, 3, 3))
    for operation in invcomp.compound, invcomp.invert:
        for exact in False, True:
            with pytest.raises(invcomp.SizeError, match=r"limit of (1 GiB|1073741824 bytes)"):
                operation(huge, 2, exact=exact, max_bytes=1 << 30)
    small = huge[:4]
    assert (invcomp.compound(small, 2) == small).all()
    assert (invcomp.compound(small, 2, exact=True) == small).all()


@pytest.mark.skipif(sys.platform != "linux", reason="the unit of ru_maxrss is Linux's")
def test_a_batch_needs_little_memory_beside_its_result():
    script = """
import resource, numpy as np, invcomp
peak = lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10
a = np.broadcast_to(np.eye(2) / 3, (2_000_000, 2, 2))
before = peak()
m = invcomp.compound(a, 2)
print(peak() - before, m.nbytes >> 20)
"""
    grown, result = map(int, subprocess.check_output([sys.executable, "-c", script]).split())
    assert grown < result + 20


@pytest.mark.parametrize("order", ["lex", "colex"])
def test_the_sparse_additive_compound_and_its_product(order):
    a = gaussian((7, 7), "c16") * (gaussian((7, 7), seed=1) > 0)
    for k in range(9):
        dense = invcomp.additive_compound(a, k, order=order)
        sparse = invcomp.additive_compound(a, k, sparse=True, order=order)
        assert isinstance(sparse, scipy.sparse.csr_array) and sparse.has_canonical_format
        assert_array_equal(sparse.toarray(), dense)
        x = gaussian((2, len(dense), 3))
        assert_allclose(invcomp.apply(a, k, x, additive=True, order=order), dense @ x, atol=1e-13)


def test_the_two_sided_rotation_in_colex_order():
    u, x = np.linalg.qr(gaussian((7, 7), "c16"))[0], gaussian((35, 21), "c16")
    left, right = (invcomp.compound(u, k, order="colex") for k in (3, 2))
    half = invcomp.apply(u.T, 3, x, order="colex")
    assert_allclose(invcomp.apply(u.T, 2, half.T, order="colex").T, left.T @ x @ right, atol=1e-13)
