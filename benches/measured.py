"""How often `nearest` recovers A from measured minors, and how quickly, beside SciPy."""

import itertools
import math
import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from timing import table

SHAPES = [(5, 2), (6, 3), (8, 4), (12, 3), (20, 2)]
TRIALS = 40
# SciPy takes minutes for each of the larger shapes.
PEER_SHAPES, PEER_TRIALS, PEER_STARTS = SHAPES[:3], 5, 4


class Case(NamedTuple):
    a: Any
    m: Any
    options: dict[str, Any]
    allowed: Any = 1e-9
    """The error allowed in each entry of A."""
    clear: frozenset[tuple[int, int]] = frozenset()
    """The wrong entries that stand clear of the noise."""
    wrong: frozenset[tuple[int, int]] = frozenset()


def blocks(n: int, k: int, places: Any) -> tuple[Any, Any]:
    """An index into A that gathers the blocks of the minors at these flat places of M."""
    import numpy as np

    sets = np.array(list(itertools.combinations(range(n), k)))
    return sets[places // len(sets)][:, :, None], sets[places % len(sets)][:, None, :]


def minors(a: Any, k: int) -> Any:
    import numpy as np

    side = math.comb(len(a), k)
    return np.linalg.det(a[blocks(len(a), k, np.arange(side * side))]).reshape(side, side)


def missing(rng: Any, a: Any, k: int) -> Case:
    m = minors(a, k)
    m.flat[rng.permutation(m.size)[8 * a.size :]] = float("nan")
    return Case(a, m, {"nan_policy": "omit"})


def wrong(share: float, noise: float, rng: Any, a: Any, k: int) -> Case:
    """Slips of sign, factors of 10, strangers and −9999, in equal shares."""
    import numpy as np

    true = minors(a, k)
    size = np.sqrt(np.mean(true**2))
    m = true + noise * size * rng.normal(size=true.shape)
    places = rng.permutation(m.size)[: int(np.ceil(share * m.size))]
    for at in places:
        x = m.flat[at]
        slips = [size * rng.normal(), -9999, -x, 10 * x]
        m.flat[at] = rng.choice(slips[: 4 if abs(x) > 1e-6 * size else 2])
    every = frozenset(divmod(int(at), len(m)) for at in places)
    clear = frozenset(at for at in every if abs(m[at] - true[at]) > 15 * noise * size)
    return Case(a, m, {"robust": True}, max(1e-9, 10 * noise) * abs(a).max(), clear, every)


def relative(rng: Any, a: Any, k: int) -> Case:
    units = 10 ** (rng.uniform(-1, 1, (len(a), 1)) + rng.uniform(-1, 1, len(a)))
    m = minors(a * units, k)
    m *= 1 + 1e-3 * rng.normal(size=m.shape)
    return Case(a * units, m, {"sigma": 1e-3 * abs(m)}, 0.01 * units)


def structured(kind: str, rng: Any, a: Any, k: int) -> Case:
    import numpy as np

    points = np.arange(len(a)) + 0.3 * rng.random(len(a))
    kinds = {
        "sparse": a * ((rng.random(a.shape) < 0.3) | np.eye(len(a), dtype=bool)),
        "orthogonal": np.linalg.qr(a)[0],
        "integer": np.round(3 * a),
        "totally positive": np.exp(-0.3 * np.subtract.outer(points, points) ** 2),
    }
    return wrong(1e-9, 0, rng, kinds[kind], k)


KINDS: dict[str, Callable[[Any, Any, int], Case]] = {
    "8·nm entries known": missing,
    "15% wrong": partial(wrong, 0.15, 0),
    "15% wrong, and noise of 1e-4": partial(wrong, 0.15, 1e-4),
    "30% wrong": partial(wrong, 0.3, 0),
    "0.1% relative noise, in units over two decades": relative,
    "Gaussian noise of 1e-3": partial(wrong, 0, 1e-3),
    **{
        f"one wrong, {kind} A": partial(structured, kind)
        for kind in ("sparse", "orthogonal", "integer", "totally positive")
    },
}


def draw(kind: str, n: int, k: int, seed: int) -> Case:
    import numpy as np

    rng = np.random.default_rng([seed, n, k])
    return KINDS[kind](rng, rng.normal(size=(n, n)), k)


def is_right(found: Any, case: Case, k: int) -> bool:
    return any((abs(sign * found - case.a) <= case.allowed).all() for sign in (1, -1)[: 2 - k % 2])


class Outcome(NamedTuple):
    succeeded: bool
    seconds: float
    is_false: bool = False


def ours(case: Case, k: int) -> Outcome:
    import invcomp

    started = time.perf_counter()
    fit = invcomp.nearest(case.m, k, **case.options)
    seconds = time.perf_counter() - started
    right, named = is_right(fit.matrix, case, k), case.clear <= set(fit.outliers) <= case.wrong
    return Outcome(right and named and fit.determined, seconds, fit.determined and not right)


def scipys(case: Case, k: int) -> Outcome:
    """With our sample and our narrowing loss. It is told when it has found A, and stops there."""
    import numpy as np
    from scipy.optimize import least_squares

    rng, n = np.random.default_rng(0), len(case.a)
    started = time.perf_counter()
    places = rng.permutation(np.flatnonzero(~np.isnan(case.m)))[: 20 * n * n]
    index, values = blocks(n, k, places), case.m.flat[places]

    def residuals(x: Any) -> Any:
        return np.linalg.det(x.reshape(n, n)[index]) - values

    scales = [3.0, 0.7, 0.15, 1e-2, 1e-4, 1e-6] if case.wrong else [3.0]
    for _ in range(PEER_STARTS):
        x = rng.normal(size=n * n)
        for scale in np.median(abs(values)) * np.array(scales):
            x = least_squares(residuals, x, loss="cauchy", f_scale=scale, max_nfev=30).x
        if right := is_right(x.reshape(n, n), case._replace(allowed=1e-6), k):
            break
    return Outcome(right, time.perf_counter() - started)


def cell(outcomes: list[Outcome]) -> str:
    milliseconds = 1e3 * statistics.median(x.seconds for x in outcomes)
    return f"{sum(x.succeeded for x in outcomes)}, {float(f'{milliseconds:.2g}'):g} ms"


def lines() -> list[str]:
    rates, false = [["M", *map(str, SHAPES)]], 0
    for kind in KINDS:
        each = [[ours(draw(kind, n, k, seed), k) for seed in range(TRIALS)] for n, k in SHAPES]
        false += sum(x.is_false for outcomes in each for x in outcomes)
        rates.append([kind, *map(cell, each)])
    peer = [["M", "(n, k)", "invcomp", "SciPy", "its time over ours"]]
    for kind, (n, k) in itertools.product(list(KINDS)[:2], PEER_SHAPES):
        cases = [draw(kind, n, k, seed) for seed in range(PEER_TRIALS)]
        both = [[solve(case, k) for case in cases] for solve in (ours, scipys)]
        mine, theirs = (statistics.median(x.seconds for x in outcomes) for outcomes in both)
        peer.append([kind, str((n, k)), *map(cell, both), f"{theirs / mine:.0f}"])
    return [
        f"Successes among {TRIALS} Gaussian A for each (n, k), and the median time on one thread.",
        "A success is determined, right to 1e-9 or to the noise, and names the wrong entries, no",
        f"others. Wrong and yet determined: {false}. At (5, 2), 8·nm entries are all of M.\n",
        *table(rates),
        f"\nSciPy's `least_squares` with Cauchy's loss on determinants, on {PEER_TRIALS} A each.",
        f"It gets a sample of 20·nm entries, and up to {PEER_STARTS} random starts.\n",
        *table(peer),
    ]


if __name__ == "__main__":
    print(*lines(), sep="\n")
