"""Times the MATLAB package in Octave, beside the loop that users write and beside Python.

Run alone, with the package's folder as its argument, it prints its table.
"""

import subprocess
import sys
from functools import partial
from pathlib import Path

from shapes import gaussian
from timing import race, table

TESTS = Path(__file__).parents[1] / "matlab" / "tests"
LOOPED = [(4, 2), (8, 4), (12, 3)]
LARGE = [(70, 2), (26, 3), (14, 7)]


def seconds(package: str, n: int, k: int, works: list[str], rounds: int) -> list[float]:
    """Medians, taken in turns, for a Gaussian A and its compound M."""
    turn = "".join(f"tic; {work}; t(r, {at + 1}) = toc; clear X;" for at, work in enumerate(works))
    code = (
        f"k = {k}; A = randn({n}); M = invcomp.compound(A, k);"
        f"for r = 1:{rounds} {turn} end; printf('%g ', median(t));"
    )
    octave = ["octave-cli", "--norc", "--no-history", "--path", package, "--path", str(TESTS)]
    printed = subprocess.check_output([*octave, "--eval", code], stdin=subprocess.DEVNULL)
    return [float(word) for word in printed.split()]


def lines(package: str) -> list[str]:
    import invcomp

    ours = ["X = invcomp.compound(A, k)", "X = invcomp.invert(M, k)"]
    small = [["(n, k)", "`compound`, ms", "the loop over `nchoosek` and `det`, ms"]]
    for n, k in LOOPED:
        times = seconds(package, n, k, [ours[0], "X = minors_by_loop(A, k)"], 7)
        small.append([f"({n}, {k})", *(f"{1e3 * time:.3g}" for time in times)])

    large = [["(n, k)", "`compound`", "from Python", "`invert`", "from Python", "NumPy's copy"]]
    for n, k in LARGE:
        copy, *octave = seconds(package, n, k, ["X = M; X(1) = 0", *ours], 11)
        a = gaussian(n, n)
        m = invcomp.compound(a, k)
        there, back = partial(invcomp.compound, a, k), partial(invcomp.invert, m, k)
        python = race({"to": there, "from": back, "copy": m.copy}, 11)
        times = [octave[0], python["to"], octave[1], python["from"], python["copy"]]
        large.append([f"({n}, {k})", *(f"{time / copy:.2f}" for time in times)])
    return [*table(small), "\nIn copies of M, as Octave makes them.\n", *table(large)]


if __name__ == "__main__":
    print(*lines(sys.argv[1]), sep="\n")
