"""Times Singular's `minor` on 12×12 integers, if Singular is installed."""

import random
import shutil
import statistics
import subprocess


def seconds(digits: int) -> float | None:
    if not shutil.which("Singular"):
        return None
    draw = random.Random(1)
    entries = ",".join(str(draw.randrange(1 - 10**digits, 10**digits)) for _ in range(144))
    script = f"""system("--ticks-per-sec", 1000); ring r = 0, x, dp;
        matrix a[12][12] = {entries}; ideal minors; int start; int run;
        for (run = 0; run < 5; run++) {{
            minors = 0; start = rtimer; minors = minor(a, 4); rtimer - start;
        }}
        quit;"""
    printed = subprocess.run(
        ["Singular", "-q"], input=script, capture_output=True, text=True, check=True
    )
    return statistics.median(map(int, printed.stdout.split()[-5:])) / 1000
