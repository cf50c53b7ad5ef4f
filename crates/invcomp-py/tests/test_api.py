import doctest
import itertools
import multiprocessing
import pickle
import subprocess
import sys
import threading
import time
import tracemalloc
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
from numpy.testing import assert_allclose, assert_array_equal

import invcomp

PACKAGE = Path(__file__).parents[1]
ROOT = PACKAGE.parents[1]
DTYPES = ["f4", "f8", "c8", "c16"]


def gaussian(shape, dtype="f8", seed=0):
    re, im = np.random.default_rng(seed).normal(size=(2, *shape))
    return (re + 1j * im if "c" in dtype else re).astype(dtype)


def minors(a, k):
    rows, cols = (list(itertools.combinations(range(n), k)) for n in a.shape)
    return np.array([[np.linalg.det(a[np.ix_(i, j)]) for j in cols] for i in rows])


def test_docstrings_and_manual():
    for outcome in (
        doctest.testmod(invcomp),
        doctest.testmod(invcomp._positivity),
        doctest.testmod(invcomp._contraction),
        doctest.testfile(str(PACKAGE / "README.md"), module_relative=False),
        *(
            doctest.testfile(str(ROOT / "docs" / page), module_relative=False, encoding="utf-8")
            for page in ("contraction.md", "operators.md", "recipes.md", "systems.md")
        ),
    ):
        assert outcome.attempted > 0 and outcome.failed == 0


@pytest.mark.parametrize("dtype", DTYPES)
def test_round_trip_keeps_the_precision(dtype):
    a, close = gaussian((6, 5), dtype), 1000 * np.finfo(dtype).eps
    m = invcomp.compound(a, 3)
    assert_allclose(m, minors(a, 3), atol=close)
    for result in invcomp.invert(m, 3), invcomp.invert(m, 3, method="svd"):
        assert m.dtype == result.matrix.dtype == dtype
        assert min(np.abs(b - a).max() for b in result.multiples()) < 10 * close
        assert (result.verdict, result.n, result.m, result.k, result.rank) == ("unique", 6, 5, 3, 5)


def test_anything_array_like():
    a = np.array([[1, 2, 0], [0, 1, 3], [4, 0, 1]])
    packed = np.zeros((3, 3), [("pad", "u1"), ("x", "f8")])
    spaced = np.zeros((3, 3), [("pad", "f8"), ("x", "c16")])
    packed["x"] = spaced["x"] = a
    fractions = [[Fraction(int(x)) for x in row] for row in a]
    forms = [
        a.tolist(),
        fractions,
        scipy.sparse.csr_matrix(a),
        packed["x"],
        spaced["x"],
        np.ma.array(a),
    ]
    for form in forms + [a.astype(dtype) for dtype in ("u1", ">f8", ">c8", "f2", np.longdouble)]:
        assert_array_equal(invcomp.compound(form, 2), minors(a, 2).round())


def test_float_arrays_are_borrowed_in_any_layout(tmp_path):
    a = gaussian((12, 11))
    m = invcomp.compound(a, 3)
    np.save(tmp_path / "m.npy", m)
    mapped = np.load(tmp_path / "m.npy", mmap_mode="r")
    layouts = [
        np.asfortranarray(m),
        m[::-1, ::-1].copy()[::-1, ::-1],
        np.repeat(m, 2, axis=1)[:, ::2],
        mapped,
    ]
    for layout in layouts:
        tracemalloc.start()
        found = invcomp.invert(layout, 3)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < m.nbytes / 10
        assert_allclose(found.matrix, a, atol=1e-12)


def test_batches():
    a = gaussian((2, 3, 5, 4))
    a[0, 1, 3:] = 0
    a[1, 2] = 0
    m = invcomp.compound(a, 3)
    assert_allclose(m[1, 1], minors(a[1, 1], 3), atol=1e-13)
    found = invcomp.invert(m, 3)
    assert found.verdict.tolist() == [["unique", "family", "unique"], ["unique", "unique", "zero"]]
    assert_allclose(found.matrix[1], a[1], atol=1e-12)
    assert_allclose(found.u[0, 1] @ found.v[0, 1].T, found.matrix[0, 1])
    assert np.isnan(found.u[0, 0]).all() and found.residual.shape == (2, 3)
    assert_allclose(invcomp.nearest(m[1], 3, start=a[1, 0]).residual[0], 0, atol=1e-14)
    x = gaussian((3, 4, 2), "c16")
    assert_allclose(invcomp.apply(a, 3, x), m @ x, atol=1e-12)
    assert_allclose(invcomp.apply(a, 3, x[0, :, 0]), m @ x[0, :, 0], atol=1e-12)

    assert invcomp.compound(a[:, :0], 2).shape == (2, 0, 10, 6)
    assert invcomp.invert(m[:0], 3).matrix.shape == (0, 3, 5, 4)
    m[1, 0] = gaussian((10, 4))
    assert invcomp.is_compound(m, 3).tolist() == [[True] * 3, [False, True, True]]
    with pytest.raises(invcomp.NotCompoundError, match=r"matrix \[1, 0\]") as caught:
        invcomp.invert(m, 3)
    assert caught.value.index == (1, 0)


def test_families():
    a = gaussian((5, 2)) @ gaussian((2, 4), seed=1)
    found = invcomp.invert(minors(a, 2), 2)
    member = found.member([[2, 7], [0, 0.5]])
    assert_allclose(minors(member, 2), minors(a, 2), atol=1e-13)
    assert found.contains(a) is True and found.contains(2 * a) is False
    with pytest.raises(invcomp.InputError, match="det T"):
        found.member(2 * np.eye(2))
    with pytest.raises(invcomp.InputError, match="not a family"):
        invcomp.invert(np.eye(3), 2).contains(np.eye(3))


def test_additive_adjugate_and_colex():
    a = gaussian((5, 5)) / 3
    additive = invcomp.additive_compound(a, 2)
    assert_allclose(scipy.linalg.expm(additive), minors(scipy.linalg.expm(a), 2), atol=1e-13)
    assert_allclose(invcomp.invert_additive(additive, 2).matrix, a, atol=1e-15)
    assert_allclose(
        invcomp.adjugate(a, 2), np.linalg.det(a) * minors(np.linalg.inv(a), 2), atol=1e-13
    )
    p = invcomp.colex_permutation(5, 2)
    assert_allclose(invcomp.compound(a, 2, order="colex"), minors(a, 2)[np.ix_(p, p)], atol=1e-15)


def test_inversion_from_a_callable():
    a = gaussian((12, 10), "c16")
    found = invcomp.invert_fn(lambda rows, cols: np.linalg.det(a[np.ix_(rows, cols)]), a.shape, 5)
    assert min(np.abs(b - a).max() for b in found.multiples()) < 1e-11
    with pytest.raises(ZeroDivisionError):
        invcomp.invert_fn(lambda rows, cols: 1 / 0, (4, 4), 2)
    with pytest.raises(invcomp.InconclusiveError, match="starting entry"):
        invcomp.invert_fn(lambda rows, cols: 0, (4, 4), 2)


@pytest.mark.parametrize(
    ("call", "exception", "message"),
    [
        (lambda: invcomp.invert(np.eye(7), 2), invcomp.InputError, r"C\(4, 2\) = 6"),
        (lambda: invcomp.compound([[1, np.nan]], 1), invcomp.InputError, "row 1, column 2"),
        (lambda: invcomp.compound([1, 2], 1), invcomp.InputError, "expected a matrix"),
        (lambda: invcomp.compound([[1], [2, 3]], 1), invcomp.InputError, "not an array"),
        (lambda: invcomp.compound([["1"]], 1), invcomp.InputError, "dtype"),
        (
            lambda: invcomp.compound(np.ma.masked_equal(np.eye(2), 0), 1),
            invcomp.InputError,
            "masked",
        ),
        (lambda: invcomp.compound(np.eye(2), -1), invcomp.InputError, "k must"),
        (lambda: invcomp.compound(np.eye(2), 1.0), TypeError, "integer"),
        (lambda: invcomp.invert(np.eye(3), 2, method="qr"), invcomp.InputError, "pivot"),
        (lambda: invcomp.compound(np.eye(40), 20), invcomp.SizeError, "8 GiB"),
        (
            lambda: invcomp.compound(np.ones((10, 4, 4)), 2, max_bytes=2000),
            invcomp.SizeError,
            "limit",
        ),
        (lambda: invcomp.compound(1e200 * np.eye(2), 2), invcomp.RangeError, "overflows"),
        (lambda: invcomp.invert(-np.eye(3), 2), invcomp.NotCompoundError, "complex"),
        (
            lambda: invcomp.invert(minors(gaussian((4, 4)), 2), 2, tol=0),
            invcomp.InconclusiveError,
            "rounding",
        ),
    ],
)
def test_errors_are_typed(call, exception, message):
    with pytest.raises(exception, match=message):
        call()


def test_results_and_errors_pickle():
    for result in invcomp.invert(-np.eye(3), 2, complex=True), invcomp.nearest(gaussian((6, 6)), 2):
        copy = pickle.loads(pickle.dumps(result))
        assert_array_equal(copy.matrix, result.matrix)
        assert repr(copy) == repr(result) and "residual=" in repr(result)
    with pytest.raises(invcomp.NotCompoundError) as caught:
        invcomp.invert(np.diag([1, 1, 0]), 2)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert (copy.reason, copy.residual, copy.index) == ("mismatch", pytest.approx(0.5**0.5), None)


def test_the_gil_is_released():
    m, finished = gaussian((210, 210)), []
    worker = threading.Thread(target=lambda: finished.append(invcomp._native.run(*arguments)))
    arguments = invcomp._native.Operation.Nearest, [m], 4, invcomp._arrays.Options()
    interval = sys.getswitchinterval()
    # With no forced switches, this thread runs before the worker ends only if Rust lets it.
    sys.setswitchinterval(1000)
    try:
        worker.start()
        time.sleep(0)
        overlapped = not finished
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert overlapped and finished


def trace(n):
    return invcomp.compound(np.eye(n), 3).trace()


@pytest.mark.skipif(sys.platform != "linux", reason="fork is Linux's")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_fork_does_not_wait_for_threads_it_lacks():
    assert trace(20) == 1140
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(trace, [20]).get(timeout=60) == 1140


def test_the_dask_example():
    script = PACKAGE / "examples" / "dask_batch.py"
    printed = subprocess.run(
        [sys.executable, script], capture_output=True, text=True, check=True, timeout=300
    ).stdout
    assert printed.startswith("1000 matrices") and float(printed.split()[-1]) < 1e-9


def test_cofactors_that_are_noise_get_a_caution():
    a = np.array([[0.03, 0.07, 0.09], [0.09, 0.21, 0.27], [0.21, 0.49, 0.63]])
    for given in (a, np.stack([np.eye(3), a])):
        for function, k in ((invcomp.compound, 2), (invcomp.adjugate, 1)):
            with pytest.warns(invcomp.CautionWarning, match="no correct digits"):
                function(given, k)
