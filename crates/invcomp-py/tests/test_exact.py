import itertools
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse
import sympy
from numpy.testing import assert_array_equal

import invcomp


def minors(a, k):
    a = sympy.Matrix(a)
    rows, cols = (list(itertools.combinations(range(n), k)) for n in a.shape)
    return [[a[list(i), list(j)].det() for j in cols] for i in rows]


class Mod7:
    """A ring with the three operators and nothing else."""

    def __init__(self, x):
        self.x = x % 7

    def __add__(self, other):
        return Mod7(self.x + other.x)

    def __sub__(self, other):
        return Mod7(self.x - other.x)

    def __mul__(self, other):
        return Mod7(self.x * other.x)


def test_each_kind_of_entry_gives_its_own_kind():
    long = [[2**63, -1, 5], [3, 10**40, -(7**90)]]
    hilbert = [[Fraction(1, i + j + 1) for j in range(4)] for i in range(4)]
    for a, kind in (
        (long, int),
        (hilbert, Fraction),
        (np.full((2, 3), 2**62) - np.eye(2, 3, dtype=int), int),
    ):
        m = invcomp.compound(a, 2, exact=True)
        assert m.dtype == object and set(map(type, m.flat)) == {kind}
        assert m.tolist() == minors(a, 2)
    tenths = [[Decimal("0.1"), Decimal("0.3")], [Decimal("0.3"), Decimal("0.9")]]
    assert invcomp.compound(tenths, 2, exact=True)[0, 0] == 0
    for floats in [[0.1, 0.3], [0.3, 0.9]], np.array([[0.1, 0.3], [0.3, 0.9]]):
        m = invcomp.compound(floats, 2, exact=True)
        assert (m.dtype, m[0, 0]) == (float, 2.0**-56)
    assert invcomp.compound(np.eye(3, dtype="c8"), 2, exact=True).dtype == "c8"
    mixed = invcomp.compound([[2**53 + 1, 0.5], [2**54, 1]], 2, exact=True)
    assert (mixed.dtype, mixed[0, 0]) == (float, 1)


def test_sympy_expressions():
    a = sympy.Matrix(3, 3, sympy.symbols("a:i"))
    for found, expected in [
        (invcomp.compound(a, 2, exact=True), sympy.Matrix(minors(a, 2))),
        (invcomp.adjugate(a, 1, exact=True), a.adjugate()),
        (invcomp.additive_compound(a, 3, exact=True), sympy.Matrix([a.trace()])),
    ]:
        assert (sympy.Matrix(found) - expected).expand().is_zero_matrix


@pytest.mark.parametrize(("n", "k"), [(4, 2), (5, 3), (12, 12)])
def test_a_ring_that_does_not_mix_with_integers(n, k):
    a = np.random.default_rng(n).integers(7, size=(n, n))
    for operation in invcomp.compound, invcomp.additive_compound:
        found = operation([[Mod7(int(x)) for x in row] for row in a], k, exact=True)
        assert [x.x for x in found.flat] == list(operation(a, k, exact=True).ravel() % 7)


def test_an_operator_that_fails_is_heard_of():
    with pytest.raises(AttributeError):
        invcomp.compound([[Mod7(1), 2], [Mod7(3), 4]], 2, exact=True)
    assert invcomp.compound([[Mod7(3)] * 2] * 2, 2, exact=True)[0, 0].x == 0


def test_inversion_and_batches():
    a = np.random.default_rng(0).integers(1, 99, size=(2, 3, 5, 5))
    a[1, 2, 3:] = a[1, 2, :2]
    m = invcomp.compound(a, 3, exact=True, order="colex")
    found = pickle.loads(
        pickle.dumps(invcomp.invert(m * Fraction(1, 8), 3, exact=True, order="colex"))
    )
    assert_array_equal(2 * found.matrix[0], a[0])
    assert isinstance(found.matrix[0, 0, 0, 0], Fraction) and (found.radicand == 1).all()
    assert found.verdict[1].tolist() == ["unique", "unique", "family"]
    assert_array_equal(found.u[1, 2] @ found.v[1, 2].T, found.matrix[1, 2])
    assert invcomp.compound(a[:0], 3, exact=True).shape == (0, 3, 10, 10)
    assert_array_equal(
        invcomp.invert_additive(invcomp.additive_compound(a, 2), 2, exact=True).matrix, a
    )

    m[0, 1, 9, 9] += Fraction(1, 10**60)
    with pytest.raises(invcomp.NotCompoundError) as caught:
        invcomp.invert(m, 3, exact=True, order="colex")
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.index == (0, 1) and len(error.witness.rows) == 3
    assert invcomp.is_compound(m, 3, exact=True, order="colex").sum() == 5
    assert invcomp.invert(-np.eye(3), 2, exact=True, complex=True).radicand == -1


@pytest.mark.parametrize(
    "a",
    [
        [[1, 2], [3]],
        [["1"]],
        7,
        [[np.nan, Fraction(1)]],
        [[Decimal("1e999999999")]],
        [[1j, Fraction(1)]],
    ],
)
def test_bad_input(a):
    for operation in invcomp.compound, invcomp.invert:
        with pytest.raises(invcomp.InputError):
            operation(a, 1, exact=True)


def test_the_size_limit_counts_digits():
    with pytest.raises(invcomp.SizeError):
        invcomp.compound(np.eye(8, dtype=object) * 10**500, 4, exact=True, max_bytes=1 << 20)


@pytest.mark.filterwarnings("error")
def test_an_integer_that_loses_digits_is_warned_of():
    long = 2**53 + 1
    for a in (
        [[long]],
        [[long, 0.5]],
        [[10**30 + 1]],
        [[Fraction(long)]],
        [[Decimal(long)]],
        np.array([[-long]]),
        np.array([[2**64 - 1]], "u8"),
        scipy.sparse.csr_array([[long]]),
        sympy.Matrix([[long]]),
    ):
        with pytest.warns(RuntimeWarning, match="exact=True") as caught:
            invcomp.compound(a, 1)
        assert caught[0].filename == __file__
    for a in [[2**53, 2**80]], [[1e300]], np.array([[2**62]]), [[Fraction(long, 2)]]:
        assert_array_equal(invcomp.compound(a, 1), np.array(a, float))


def test_index_sets():
    lex = list(itertools.combinations(range(5), 3))
    assert_array_equal(invcomp.index_sets(5, 3), lex)
    assert_array_equal(invcomp.index_sets(5, 3, order="colex"), sorted(lex, key=lambda s: s[::-1]))
    assert (invcomp.index_sets(3, 0).shape, invcomp.index_sets(2, 3).shape) == ((1, 0), (0, 3))
    with pytest.raises(invcomp.SizeError):
        invcomp.index_sets(100, 50)
