"""Products with compounds, and their gradients, beside PySCF, ffsim and our own CSR matrix."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from timing import race, table

SIZES = [(20, 10, 1), (30, 4, 1), (100, 3, 1), (13, 6, 1716)]

# PySCF and ffsim hold a set of orbitals in one word.
MOST_ORBITALS = 63


def peers(a: Any, k: int, x: Any) -> dict[str, Callable[[], Any]]:
    """Each gives the additive product in colexicographic order, with its tables made beforehand."""
    import ffsim
    from pyscf.fci import cistring, direct_spin1

    import invcomp

    n, count = len(a), x.shape[1]
    matrix = invcomp.additive_compound(a, k, sparse=True, order="colex")
    found: dict[str, Callable[[], Any]] = {"CSR": lambda: matrix @ x}
    if n <= MOST_ORBITALS:
        # With a matrix of vectors they act on both spins, which is two products.
        spins = (k, k if count > 1 else 0)
        links = tuple(cistring.gen_linkstr_index_trilidx(range(n), spin) for spin in spins)
        found["PySCF"] = partial(direct_spin1.contract_1e, a, x, n, spins, links)
        operator = ffsim.contract.one_body_linop(a, n, spins)
        found["ffsim"] = partial(operator.matvec, x.ravel().astype(complex))
    return found


def row(n: int, k: int, count: int) -> list[str]:
    import numpy as np

    import invcomp

    rng = np.random.default_rng(1)
    a, (x, y) = rng.normal(size=(n, n)), rng.normal(size=(2, math.comb(n, k), count))
    a += a.T
    ours: dict[str, Callable[[], Any]] = {
        "product": partial(invcomp.apply, a, k, x, order="colex"),
        "additive": partial(invcomp.apply, a, k, x, additive=True, order="colex"),
        "gradient": partial(invcomp.apply_gradient, a, k, x, y, order="colex"),
        "density": partial(invcomp.apply_gradient, a, k, x, y, additive=True, order="colex"),
    }
    theirs = peers(a, k, x)
    one = ours["additive"]()
    both = one + invcomp.apply(a, k, x.T, additive=True, order="colex").T if count > 1 else one
    for name, work in theirs.items():
        assert np.allclose(work().reshape(x.shape), one if name == "CSR" else both), name
    times = race(ours | theirs, 7)
    cells = [f"({n}, {k})", str(count), f"{times['product'] * 1e3:.3g}"]
    cells += [f"{times[name] / times['product']:.2g}" for name in list(ours)[1:]]
    for name in "PySCF", "ffsim", "CSR":
        products = 2 if count > 1 and name != "CSR" else 1
        cells.append(f"{times[name] / products / times['additive']:.3g}" if name in times else "")
    return cells


def kept(additive: bool) -> float:
    """A product through an operator over one by `apply`, at (10, 5)."""
    import numpy as np

    import invcomp

    a, x = np.random.default_rng(1).normal(size=(10, 10)), np.ones(252)
    operator = invcomp.operator(a, 5, additive)
    fresh = partial(invcomp.apply, a, 5, x, additive=additive)
    times = race({"kept": lambda: operator @ x, "fresh": fresh}, 501)
    return times["kept"] / times["fresh"]


def lines() -> list[str]:
    heads = ["(n, k)", "vectors", "`apply`, ms", "additive", "gradient", "additive gradient"]
    return [
        "From Python, on one thread, for a dense real A. The additive product and the gradients",
        "are in multiplicative products. The peers are in additive products, with their tables",
        "given. ffsim works in complex numbers.\n",
        *table([[*heads, "PySCF", "ffsim", "CSR"], *(row(*size) for size in SIZES)]),
        f"\nAt (10, 5), a product through `operator` takes {kept(False):.2f} of the time of",
        f"`apply`, and an additive one {kept(True):.2f}.",
    ]
