"""Times every shape, and draws the worst k of each."""

import itertools
import math
from functools import partial
from pathlib import Path
from typing import NamedTuple

from shapes import both_ways, gaussian
from timing import race

SIDES = [2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 34, 45, 60, 80, 110, 150, 200, 280, 400]
SQUARES = [50, 100, 200, 400, 800]
WORKS = ["compound", "inversion"]
MEGABYTE = 1_000_000 // 8


class Cell(NamedTuple):
    copies: float
    k: int


class Sweep(NamedTuple):
    worst: dict[str, dict[tuple[int, int], Cell]]
    """For each n and m, the k at which an entry takes longest, over an entry of a large copy."""
    inverses: dict[str, list[float]]
    """For k = n − 1, the time over that of a matrix inverse."""


def sweep() -> Sweep:
    import numpy as np

    result = Sweep({work: {} for work in WORKS}, {work: [] for work in WORKS})
    large = np.ones(100 * MEGABYTE)
    for n, m in itertools.product(SIDES, SIDES):
        for k in range(2, min(n, m) + 1):
            entries = math.comb(n, k) * math.comb(m, k)
            if MEGABYTE <= entries <= large.size and not n == m == k + 1:
                # Scaled so that the minors of a high order stay in range.
                a = gaussian(n, m) / math.sqrt(k / math.e)
                seconds = race({"copy": large.copy, **both_ways("", a, k)}, 3)
                for work, cells in result.worst.items():
                    copies = seconds[f": {work}"] / entries / (seconds["copy"] / large.size)
                    cells[n, m] = max(cells.get((n, m), Cell(0, 0)), Cell(copies, k))
    for n in SQUARES:
        a = np.linalg.qr(gaussian(n, n))[0] * np.exp(gaussian(n) / 4)
        seconds = race({"inv": partial(np.linalg.inv, a), **both_ways("", a, n - 1)}, 5)
        for work, ratios in result.inverses.items():
            ratios.append(seconds[f": {work}"] / seconds["inv"])
    return result


def draw(result: Sweep, path: Path) -> None:
    import matplotlib.pyplot as plt
    from matplotlib.colors import LogNorm

    figure, (*panels, cubic) = plt.subplots(
        1, 3, figsize=(18, 7.4), layout="constrained", width_ratios=[3, 3, 1]
    )
    for axes, (name, cells) in zip(panels, result.worst.items(), strict=True):
        grid = [[cells.get((n, m), Cell(math.nan, 0)).copies for m in SIDES] for n in SIDES]
        image = axes.imshow(grid, cmap="cividis_r", norm=LogNorm(1, 30), interpolation="none")
        for (n, m), (copies, k) in cells.items():
            ink = "white" if copies > 5 else "black"
            text = f"{copies:.0f}\nk={k}" if copies >= 9.95 else f"{copies:.1f}\nk={k}"
            axes.text(
                SIDES.index(m), SIDES.index(n), text, ha="center", va="center", size=6, color=ink
            )
        axes.set_xticks(range(len(SIDES)), SIDES)
        axes.set_yticks(range(len(SIDES)), SIDES)
        axes.set(xlabel="m", ylabel="n", title=f"{name}: copies at the worst k")
    figure.colorbar(image, ax=panels, shrink=0.6, label="copies")
    for name, ratios in result.inverses.items():
        cubic.plot([str(n) for n in SQUARES], ratios, "o-", label=name)
    cubic.set(xlabel="n", ylabel="time over that of numpy.linalg.inv", title="k = n − 1", ylim=0)
    cubic.legend()
    figure.savefig(path, dpi=100)
