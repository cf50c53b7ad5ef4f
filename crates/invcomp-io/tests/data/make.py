"""Writes the sample files with other programs. Run it in this folder, on x86-64.

It needs Octave, NumPy, SciPy, pandas, openpyxl, XlsxWriter, h5py and hdf5storage.
"""

import subprocess
import zipfile

import h5py
import hdf5storage
import numpy as np
import openpyxl
import pandas as pd
import scipy.io
import scipy.sparse
import xlsxwriter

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
NESTED = """
A = [1 -2 0; 40 0 6]; Problem.title = "a\\n# name: B"; Problem.A = sparse(A); Problem.id = 7;
Problem.b = [1; 2]; c = {1, 'x'; {}, {2 * A}}; s(2).A = 3 * A; clear A;
save -v7 nested.mat; save_header_format_string('# Created by Octave'); save nested.txt
"""


def write_hdf5() -> None:
    cells = np.empty((2, 2), dtype=object)
    cells[0, 0], cells[0, 1], cells[1, 0], cells[1, 1] = 1.0, "x", [], [2 * REAL]
    structures = np.array([[(np.zeros((0, 0)),), (3 * REAL,)]], dtype=[("A", object)])
    nested = {"Problem": {"A": REAL, "id": 7.0, "b": REAL[:, :1]}, "c": cells, "s": structures}
    plain = {"store_python_metadata": False, "truncate_existing": True}
    hdf5storage.savemat("nested73.mat", nested, **plain)
    packed = {"compress_size_threshold": 1}
    hdf5storage.savemat("v73.mat", ARRAYS | {"text": "words"}, **plain, **packed)
    columns = scipy.sparse.csc_matrix(COMPLEX)
    with h5py.File("v73.mat", "a") as file:
        group = file.create_group("sparse")
        group.attrs.update(MATLAB_class=np.bytes_("double"), MATLAB_sparse=np.uint64(2))
        group["data"] = columns.data.view([("real", "f8"), ("imag", "f8")])
        group["ir"], group["jc"] = columns.indices.astype("u8"), columns.indptr.astype("u8")
    with h5py.File("lzf.mat", "w") as file:
        file.create_dataset("A", data=np.zeros((40, 40)), compression="lzf")
        file["A"].attrs["MATLAB_class"] = np.bytes_("double")


def write_sheets() -> None:
    with pd.ExcelWriter("sheets.xlsx", engine="openpyxl") as book:
        pd.DataFrame(REAL).to_excel(book, sheet_name="real")
        days = pd.date_range("2020-01-01", periods=2)
        pd.DataFrame(REAL, days, list("abc")).to_excel(book, sheet_name="dated", startcol=2)
        bare = {"header": False, "index": False}
        words = pd.DataFrame(COMPLEX).map(lambda z: str(z).strip("()"))
        words.to_excel(book, sheet_name="complex", **bare)
        for row in (0, 3):
            pd.DataFrame(REAL).to_excel(book, sheet_name="two", startrow=row, **bare)
        pd.DataFrame([[1, None], [2, 3]]).to_excel(book, sheet_name="hole", **bare)
        pd.DataFrame({"a": [1, 2], "b": None}).to_excel(book, sheet_name="void", index=False)
        pd.DataFrame(REAL, None, list("789")).to_excel(book, sheet_name="spelled", index=False)
        pd.DataFrame([["#REF!", "b"], [1, 2]]).to_excel(book, sheet_name="error", **bare)
    with pd.ExcelWriter("hidden.xlsx", engine="openpyxl") as book:
        pd.DataFrame(REAL).to_excel(book, sheet_name="shown", **bare)
        pd.DataFrame(2 * REAL).to_excel(book, sheet_name="lookup", **bare)
        book.sheets["lookup"].sheet_state = "hidden"
    unsaved = openpyxl.Workbook()
    unsaved.active.append([1, "=A1+1"])
    unsaved.save("formula.xlsx")
    for name, value in [("zero.xlsx", 0), ("computed.xlsx", 0.2)]:
        with xlsxwriter.Workbook(name) as written:
            written.add_worksheet("notes").write(0, 0, "no numbers here")
            sheet = written.add_worksheet()
            sheet.write(0, 0, 0.1)
            sheet.write_formula(0, 1, "=2*A1", None, value)
            sheet.write_formula(0, 2, "=10*A1", None, 1)


def write_scipy() -> None:
    for layout in ("csr", "csc", "coo", "dia"):
        scipy.sparse.save_npz(f"{layout}.npz", scipy.sparse.coo_array(COMPLEX).asformat(layout))
    scipy.sparse.save_npz("bsr.npz", scipy.sparse.bsr_array(COMPLEX, blocksize=(2, 3)))
    repeats = ([True, True, True], ([0, 0, 1], [0, 0, 1]))
    scipy.sparse.save_npz("repeats.npz", scipy.sparse.coo_array(repeats))
    np.savez("lookalike.npz", data=REAL, shape=REAL.shape, format="dense")
    with zipfile.ZipFile("lookalike.npz", "a") as archive:
        archive.writestr("README.txt", "words")


def main() -> None:
    np.save("big_endian_fortran.npy", np.asfortranarray(COMPLEX.astype(">c8")))
    np.save("int64.npy", REAL.astype("<i8"))
    np.savez_compressed("arrays.npz", text=np.array("words"), allow_pickle=False, **ARRAYS)
    scipy.io.savemat("v4.mat", ARRAYS | SPARSE, format="4")
    scipy.io.savemat("v6.mat", ARRAYS | SPARSE | {"nested": {"real": 1}})
    scipy.io.savemat("v7.mat", ARRAYS | SPARSE, do_compression=True)
    subprocess.run(["octave-cli", "--eval", OCTAVE], check=True)
    subprocess.run(["octave-cli", "--eval", NESTED], check=True)
    np.save("longdouble.npy", np.array([[1, 2**60 + 1]], dtype=np.longdouble) / 4)
    scipy.io.savemat("single.mat", {"S": scipy.sparse.csc_matrix(REAL.astype("f4"))})
    long = {"a_rather_long_name_for_a_result": {"of_experiment_1": REAL, "of_experiment_2": REAL}}
    scipy.io.savemat("pages.mat", long | {"P": np.dstack([0 * REAL, REAL])})
    write_hdf5()
    write_sheets()
    write_scipy()


if __name__ == "__main__":
    main()
