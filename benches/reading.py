"""Times the command on large CSV files, beside `numpy.loadtxt`."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import race, table

SHAPES = [(4333, 4333), (1_000_000, 4)]
# A child counts the memory of the process that started it, so a small process starts it.
PEAK = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, capture_output=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def lines(command: str) -> list[str]:
    import numpy as np

    rows = [["Shape", "MB", "time over `loadtxt`'s", "memory over the matrix's"]]
    for shape in SHAPES:
        with tempfile.TemporaryDirectory() as folder:
            path, a = Path(folder) / "a.csv", np.random.default_rng(1).normal(size=shape)
            np.savetxt(path, a, delimiter=",")
            # The compound of order 0 is [1], so all the time goes into reading.
            read = [command, "compound", str(path), "-k", "0"]
            ours = partial(subprocess.run, read, check=True, capture_output=True)
            seconds = race({"ours": ours, "theirs": partial(np.loadtxt, path, delimiter=",")}, 3)
            peak = int(subprocess.check_output([sys.executable, "-c", PEAK, *read])) * RSS_UNIT
            size = path.stat().st_size
            ratios = seconds["ours"] / seconds["theirs"], (peak - size) / a.nbytes
            rows.append(
                [f"{shape[0]}×{shape[1]}", f"{size / 1e6:.0f}", *(f"{x:.2f}" for x in ratios)]
            )
    return table(rows)


if __name__ == "__main__":
    print(*lines(sys.argv[1]), sep="\n")
