"""Times the shapes that people use most, from Python, beside their peers and a copy.

Run alone, it prints its table for the current number of threads.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

from timing import race, table

Work = Callable[[], object]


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

    maximal = [(3, 420, 3), (5, 62, 5), (6, 44, 6), (44, 6, 6), (10, 26, 10)]
    below = [(6, 46, 5), (46, 6, 5), (10, 23, 9), (12, 22, 11), (14, 25, 14)]
    for n, m, k in [*maximal, *below, (7, 100, 3), (100, 7, 3)]:
        a = gaussian(n, m)
        yield from against(
            "a copy of M", invcomp.compound(a, k).copy, both_ways(f"{n}×{m}, k = {k}", a, k)
        )

    a = gaussian(4, 4)
    calls = {name: repeated(work) for name, work in both_ways("one call at (4, 2)", a, 2).items()}
    yield from against("`numpy.linalg.det`", repeated(partial(np.linalg.det, a)), calls, 15)

    # Orthogonal, so that its cofactors stay in range.
    a = np.linalg.qr(gaussian(1000, 1000))[0] * np.exp(gaussian(1000) / 4)
    adjugate: dict[str, Work] = {"(1000, 999): adjugate": partial(invcomp.adjugate, a, 1)}
    yield from against("`numpy.linalg.inv`", partial(np.linalg.inv, a), adjugate, 3)

    def factorise() -> None:
        np.linalg.inv(a)
        np.linalg.svd(a, compute_uv=False)

    inversion = partial(invcomp.invert, invcomp.compound(a, 999), 999)
    peer = "NumPy's `inv` and singular values"
    yield from against(peer, factorise, {"(1000, 999): inversion": inversion})


def small_batches() -> Iterator[Row]:
    import invcomp

    works: list[tuple[Callable[..., Any], list[tuple[int, int]]]] = [
        (invcomp.compound, [(3, 2), (4, 2), (4, 3), (6, 2), (6, 3), (6, 5)]),
        (invcomp.adjugate, [(3, 1), (4, 1)]),
        (invcomp.additive_compound, [(3, 2), (6, 2), (6, 3)]),
    ]
    for work, shapes in works:
        for n, k in shapes:
            ours = partial(work, gaussian(min(200_000, 8_000_000 // math.comb(n, k) ** 2), n, n), k)
            name = f"{len(ours.args[0])}×{n}×{n}, k = {k}: `{work.__name__}`"
            yield from against("a copy of the result", ours().copy, {name: ours}, 15)


def batches() -> Iterator[Row]:
    import numpy as np

    import invcomp

    stacks = [((200_000, 4, 4), 2), ((20_000, 6, 6), 3)]
    for shape, k in [*stacks, ((16, 16), 4), ((12, 12), 6), ((6, 36), 6), ((20, 20), 17)]:
        a, name = gaussian(*shape), f"{'×'.join(map(str, shape))}, k = {k}"
        m, forward = invcomp.compound(a, k), partial(invcomp.compound, a, k)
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
    return [*single_matrices(), *small_batches(), *batches(), *log_norms(), *rotations()]


if __name__ == "__main__":
    rows = [[row.work, row.peer, f"{row.ratio:.3g}"] for row in common()]
    print(*table([["Work", "Beside", "Our time over that"], *rows]), sep="\n")
