"""Writes the sample files with NumPy, SciPy and Octave. Run it in this folder."""

import subprocess

import numpy as np
import scipy.io
import scipy.sparse

REAL = np.array([[1.0, -2.0, 0.0], [40.0, 0.0, 6.0]])
COMPLEX = REAL + 0.5j * REAL[::-1]
ARRAYS = {"real": REAL, "complex": COMPLEX, "single": REAL.astype("f4"), "int": REAL.astype("i4")}
SPARSE = {"sparse": scipy.sparse.csc_matrix(COMPLEX), "text": "words"}
OCTAVE = """
real = [1 -2 0; 40 0 6]; complex = real + 0.5i * flipud(real); single = cast(real, 'single');
int = int16(real); sparse = sparse(complex); text = 'words'; nested.real = {1, [2 3]};
save -v7 octave.mat; diagonal = diag([1 2]); permutation = eye(3)(:, [2 3 1]);
save_header_format_string('# Created by Octave'); save octave.txt
"""


def main() -> None:
    np.save("big_endian_fortran.npy", np.asfortranarray(COMPLEX.astype(">c8")))
    np.save("int64.npy", REAL.astype("<i8"))
    np.savez_compressed("arrays.npz", text=np.array("words"), allow_pickle=False, **ARRAYS)
    scipy.io.savemat("v4.mat", ARRAYS | SPARSE, format="4")
    scipy.io.savemat("v6.mat", ARRAYS | SPARSE | {"nested": {"real": 1}})
    scipy.io.savemat("v7.mat", ARRAYS | SPARSE, do_compression=True)
    subprocess.run(["octave-cli", "--eval", OCTAVE], check=True)


if __name__ == "__main__":
    main()
