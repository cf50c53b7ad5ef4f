"""The command against NumPy's and SciPy's readers and writers."""

import os
import shutil
import subprocess

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from numpy.testing import assert_array_equal

COMMAND = os.environ.get("INVCOMP_COMMAND") or shutil.which("invcomp")
A = np.array([[1.5, -2, 0], [0, 1e-7, 3], [4, 0, 100], [7, 8, 9]])


def convert(source, target):
    assert COMMAND, "set INVCOMP_COMMAND to the path of the invcomp command"
    subprocess.run([COMMAND, "compound", source, "-k", "1", "-o", target], check=True)
    return target


@pytest.mark.parametrize("dtype", ["f4", "f8", "c8", "c16", ">f8", ">c16", "i1", ">i4", "i8"])
@pytest.mark.parametrize("a", [A, np.asfortranarray(A), A.T])
def test_what_we_write_opens_elsewhere(tmp_path, dtype, a):
    a = (a + 1j * a[::-1] if "c" in dtype else a).astype(dtype)
    source = tmp_path / "a.npy"
    np.save(source, a)
    assert_array_equal(np.load(convert(source, tmp_path / "b.npy")), a)
    assert_array_equal(scipy.io.loadmat(convert(source, tmp_path / "b.mat"))["M"], a)
    assert_array_equal(scipy.io.mmread(convert(source, tmp_path / "b.mtx")), a)
    assert_array_equal(np.loadtxt(convert(source, tmp_path / "b.csv"), complex, delimiter=","), a)


SQUARE = A[:3] + 1j * A[1:]


@pytest.mark.parametrize(
    "a", [A, A.astype(int), SQUARE + SQUARE.T, SQUARE + SQUARE.conj().T, A[1:] - A[1:].T]
)
@pytest.mark.parametrize("store", [np.asarray, scipy.sparse.coo_matrix])
def test_what_scipy_writes_opens_here(tmp_path, a, store):
    scipy.io.mmwrite(tmp_path / "a.mtx", store(a))
    scipy.io.savemat(tmp_path / "a.mat", {"a": store(a)}, do_compression=True)
    np.savez(tmp_path / "a.npz", a)
    np.savetxt(tmp_path / "a.txt", a)
    for name in "a.mtx", "a.mat", "a.npz", "a.txt":
        assert_array_equal(np.load(convert(tmp_path / name, tmp_path / "b.npy")), a)
