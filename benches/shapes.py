"""Times the shapes that people use most, from Python, beside their peers and a copy.

Run alone, it prints its table for the current number of threads.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from timing import race, table

Work = Callable[[], object]

SIDES = [2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 26, 34, 45, 60, 80, 110, 150, 200, 280, 400]
MEGABYTE = 1e6 / 8


class Row(NamedTuple):
    work: str
    peer: str
    ratio: float
    """Our time over the peer's."""


def against(peer: str, theirs: Work, ours: dict[str, Work], rounds: int = 7) -> list[Row]:
    seconds = race({peer: theirs, **ours}, rounds)
    return [Row(name, peer, seconds[name] / seconds[peer]) for name in ours]


def repeated(work: Work) -> Work:
    def many() -> None:
        for _ in range(2000):
            work()

    return many


def gaussian(*shape: int) -> Any:
    import numpy as np

    return np.random.default_rng(1).normal(size=shape)


def both_ways(name: str, a: Any, k: int) -> dict[str, Work]:
    import invcomp

    m = invcomp.compound(a, k)
    return {
        f"{name}: compound": partial(invcomp.compound, a, k),
        f"{name}: inversion": partial(invcomp.invert, m, k),
    }


def single_matrices() -> Iterator[Row]:
    import numpy as np

    import invcomp

    maximal = [(3, 420, 3), (420, 3, 3), (5, 62, 5), (6, 44, 6), (44, 6, 6), (10, 26, 10)]
    for n, m, k in [*maximal, (7, 100, 3), (26, 26, 3), (14, 14, 7)]:
        a = gaussian(n, m)
        yield from against(
            "a copy of M", invcomp.compound(a, k).copy, both_ways(f"{n}×{m}, k = {k}", a, k)
        )

    a = gaussian(4, 4)
    calls = {name: repeated(work) for name, work in both_ways("one call at (4, 2)", a, 2).items()}
    yield from against("`numpy.linalg.det`", repeated(partial(np.linalg.det, a)), calls, 15)

    # Orthogonal, so that its cofactors stay in range.
    a = np.linalg.qr(gaussian(1000, 1000))[0] * np.exp(gaussian(1000) / 4)
    large: dict[str, Work] = {
        "(1000, 999): adjugate": partial(invcomp.adjugate, a, 1),
        "(1000, 999): inversion": partial(invcomp.invert, invcomp.compound(a, 999), 999),
    }
    yield from against("`numpy.linalg.inv`", partial(np.linalg.inv, a), large, 3)


def batches() -> Iterator[Row]:
    import numpy as np

    import invcomp

    stacks = [((200_000, 4, 4), 2), ((20_000, 6, 6), 3)]
    for shape, k in [*stacks, ((16, 16), 4), ((12, 12), 6), ((6, 36), 6), ((20, 20), 17)]:
        a, name = gaussian(*shape), f"{'×'.join(map(str, shape))}, k = {k}"
        m, forward = invcomp.compound(a, k), partial(invcomp.compound, a, k)
        if a.ndim > 2:
            yield from against("a copy of M", m.copy, {f"{name}: compound": forward})
        gradient = partial(invcomp.compound_gradient, a, k, m)
        yield from against("the compound", forward, {f"{name}: gradient": gradient})
        if k == 2:
            sigma = partial(np.linalg.svd, m, compute_uv=False)
            inversion = partial(invcomp.invert, m, k)
            yield from against(
                "NumPy's singular values of M", sigma, {f"{name}: inversion": inversion}, 3
            )


def log_norms() -> Iterator[Row]:
    import numpy as np

    import invcomp

    a = gaussian(100_000, 6, 6)
    symmetric = (a + a.mT) / 2
    ours: dict[str, Work] = {
        f"100000×6×6, k = 3: `log_norm`, p = {p}": partial(invcomp.log_norm, a, 3, p)
        for p in (1, 2)
    }
    yield from against("`numpy.linalg.eigvalsh`", partial(np.linalg.eigvalsh, symmetric), ours, 3)


def rotate(u: Any, k: int, x: Any) -> Any:
    import invcomp

    return invcomp.apply(u.T, k, invcomp.apply(u.T, k, x, order="colex").T, order="colex").T


def rotations() -> Iterator[Row]:
    import ffsim
    import numpy as np
    from pyscf.fci.addons import transform_ci

    import invcomp

    def checked(name: str, ours: Work, peer: str, theirs: Work, rounds: int) -> list[Row]:
        if not np.allclose(np.ravel(ours()), np.ravel(theirs()), rtol=0, atol=1e-11):  # type: ignore[call-overload]
            raise ArithmeticError(f"invcomp and {peer} disagree")
        return against(peer, theirs, {name: ours}, rounds)

    u, x = np.linalg.qr(gaussian(13, 13))[0], gaussian(1716, 1716)
    theirs: Work = partial(transform_ci, x, (6, 6), u)
    yield from checked(
        "(13, 6): two-sided rotation", partial(rotate, u, 6, x), "PySCF's `transform_ci`", theirs, 3
    )
    u, x = ffsim.random.random_unitary(13, seed=1), x + 1j * x.T
    theirs = partial(ffsim.apply_orbital_rotation, x.ravel(), u, 13, (6, 6))
    yield from checked("the same, complex", partial(rotate, u.T, 6, x), "ffsim", theirs, 5)
    u, x = ffsim.random.random_unitary(20, seed=1), x.ravel()[: math.comb(20, 10)]
    theirs = partial(ffsim.apply_orbital_rotation, x, u, 20, (10, 0))
    yield from checked(
        "(20, 10): `apply`, complex",
        partial(invcomp.apply, u, 10, x, order="colex"),
        "ffsim",
        theirs,
        21,
    )


def common() -> list[Row]:
    return [*single_matrices(), *batches(), *log_norms(), *rotations()]


class Cell(NamedTuple):
    copies: float
    k: int


def sweep() -> dict[str, dict[tuple[int, int], Cell]]:
    """For each n and m, the k at which each operation takes the most copies of M."""
    import invcomp

    worst: dict[str, dict[tuple[int, int], Cell]] = {"compound": {}, "inversion": {}}
    for n, m in itertools.product(SIDES, SIDES):
        for k in range(2, min(n, m) + 1):
            if MEGABYTE <= math.comb(n, k) * math.comb(m, k) <= 100 * MEGABYTE:
                # Scaled so that the minors of a high order stay in range.
                a = gaussian(n, m) / math.sqrt(k / math.e)
                for name, _, copies in against(
                    "copy", invcomp.compound(a, k).copy, both_ways("", a, k), 2
                ):
                    cells = worst[name.removeprefix(": ")]
                    cells[n, m] = max(cells.get((n, m), Cell(0, 0)), Cell(copies, k))
    return worst


def draw(worst: dict[str, dict[tuple[int, int], Cell]], path: Path) -> None:
    import matplotlib.pyplot as plt
    from matplotlib.colors import LogNorm

    figure, panels = plt.subplots(1, 2, figsize=(15, 7.4), layout="constrained")
    for axes, (name, cells) in zip(panels, worst.items(), strict=True):
        grid = [[cells.get((n, m), Cell(math.nan, 0)).copies for m in SIDES] for n in SIDES]
        image = axes.imshow(grid, cmap="cividis_r", norm=LogNorm(1, 100), interpolation="none")
        for (n, m), (copies, k) in cells.items():
            ink = "white" if copies > 10 else "black"
            text = f"{copies:.0f}\nk={k}" if copies >= 9.95 else f"{copies:.1f}\nk={k}"
            axes.text(
                SIDES.index(m), SIDES.index(n), text, ha="center", va="center", size=6, color=ink
            )
        axes.set_xticks(range(len(SIDES)), SIDES)
        axes.set_yticks(range(len(SIDES)), SIDES)
        axes.set(xlabel="m", ylabel="n", title=f"{name}: copies of M at the worst k")
    figure.colorbar(image, ax=panels, shrink=0.6, label="copies of M")
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    rows = [[row.work, row.peer, f"{row.ratio:.3g}"] for row in common()]
    print(*table([["Work", "Beside", "Our time over that"], *rows]), sep="\n")
