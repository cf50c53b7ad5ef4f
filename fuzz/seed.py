"""Fills corpus/ with the samples of the readers' tests, without the marks that the targets add."""

import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

HERE = Path(__file__).parent
DATA = HERE.parent / "crates/invcomp-io/tests/data"
MAT_HEADER = 128
COMPRESSED = 15
MARKET = [
    b"coordinate complex hermitian\n2 2 2\n1 1 1 0\n2 1 3 4\n",
    b"coordinate pattern symmetric\n% remark\n3 3 1\n3 1\n",
    b"array integer general\n2 1\n7\n-8\n",
    b"array real skew-symmetric\n3 3\n1\n2e3\n3/4\n",
]


def variables(file: bytes) -> Iterator[bytes]:
    """Each element of a .mat file, also unpacked: no mutation survives a checksum."""
    rest = file[MAT_HEADER:]
    while file[MAT_HEADER - 4 : MAT_HEADER] == b"\0\x01IM" and len(rest) >= 8:
        kind, size = struct.unpack("<II", rest[:8])
        element, rest = rest[: 8 + size], rest[8 + size :]
        yield element
        if kind == COMPRESSED:
            yield zlib.decompress(element[8:])


def contents(pattern: str) -> list[bytes]:
    return [path.read_bytes() for path in sorted(DATA.glob(pattern))]


cases = (DATA / "texts.cases").read_bytes().split(b"\n=== ")[1:]
blocks = [file.split(b"# name: ")[1:] for file in contents("*.txt")]
seeds = {
    "text": [case.partition(b"\n")[2] for case in cases],
    "npy": [file[len(b"\x93NUMPY") :] for file in contents("*.npy")],
    "mat5": [element for file in contents("*.mat") for element in variables(file)],
    "market": MARKET,
    "octave": [b"# name: ".join(file[at : at + 4]) for file in blocks for at in range(len(file))],
}
for target, samples in seeds.items():
    folder = HERE / "corpus" / target
    folder.mkdir(parents=True, exist_ok=True)
    for number, sample in enumerate(samples):
        (folder / f"seed-{number}").write_bytes(sample + b"\0")
