"""What the Python benchmarks share."""

import itertools
import statistics
import time
from collections import defaultdict
from collections.abc import Callable, Mapping


def race(
    contenders: Mapping[str, Callable[[], object]],
    rounds: int,
    prepare: Callable[[], None] = lambda: None,
) -> dict[str, float]:
    """Median seconds, taken in turns after one warm-up, so that noise falls on all alike."""
    seconds = defaultdict(list)
    for _, (name, work) in itertools.product(range(rounds + 1), contenders.items()):
        prepare()
        started = time.perf_counter()
        work()
        seconds[name].append(time.perf_counter() - started)
    return {name: statistics.median(samples[1:]) for name, samples in seconds.items()}


def table(rows: list[list[str]]) -> list[str]:
    return ["| " + " | ".join(row) + " |" for row in [rows[0], ["---"] * len(rows[0]), *rows[1:]]]
