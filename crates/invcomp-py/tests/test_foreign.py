"""Other libraries' numbers and matrices are computed in their own arithmetic, or refused."""

from fractions import Fraction

import flint
import numpy as np
import pint
import pytest
import symengine
import sympy
from numpy.testing import assert_allclose, assert_array_equal
from sympy.polys.matrices import DomainMatrix

import invcomp


def det(a):
    (minor,) = invcomp.compound(a, 2, exact=True).flat
    return minor


class Field(np.ndarray):
    """An array modulo 7, whose entries are arrays with no axes."""

    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        return np.asarray(ufunc(*map(np.asarray, inputs)) % 7).view(type(self))

    def __getitem__(self, place):
        return np.asarray(super().__getitem__(place)).view(type(self))


class Forgetful(Field):
    __getitem__ = np.ndarray.__getitem__


class Residue(int):
    def __mul__(self, other):
        return Residue(int(self) * int(other) % 7)

    def __sub__(self, other):
        return Residue((int(self) - int(other)) % 7)


ROWS = [[3, 5], [4, 1]]
MODULO_7 = {
    "array": np.array(ROWS).view(Field),
    "rows": list(np.array(ROWS).view(Field)),
    "int": [[Residue(x) for x in row] for row in ROWS],
    "nmod": [[flint.nmod(x, 7) for x in row] for row in ROWS],
    "nmod_mat": flint.nmod_mat(ROWS, 7),
    "DomainMatrix": DomainMatrix.from_list(ROWS, sympy.GF(7, symmetric=False)),
}


@pytest.mark.parametrize("a", MODULO_7.values(), ids=MODULO_7.keys())
def test_a_finite_field_is_never_the_integers(a):
    assert int(det(a)) == 4
    for call in invcomp.compound, invcomp.invert, invcomp.signs, invcomp.realize:
        with pytest.raises(invcomp.InputError, match="arithmetic of its own"):
            call(a, 1)
    with pytest.raises(invcomp.InputError):
        invcomp.invert(a, 1, exact=True)


def test_an_array_whose_entries_lose_its_arithmetic_is_refused():
    with pytest.raises(invcomp.InputError, match="asarray"):
        det(np.array(ROWS).view(Forgetful))


def test_units_are_kept_or_refused():
    metre = pint.UnitRegistry().m
    for a in np.array(ROWS, float) * metre, [[x * metre for x in row] for row in ROWS]:
        assert det(a) == -17 * metre**2
        with pytest.raises(invcomp.InputError, match="exact=True"):
            invcomp.compound(a, 2)
    with pytest.raises(invcomp.InputError):
        invcomp.invert_fn(lambda rows, cols: flint.nmod(1, 7), (3, 3), 2)


@pytest.mark.parametrize("kind", [flint.fmpz_poly, np.poly1d, np.polynomial.Polynomial])
def test_an_entry_with_a_length_is_no_axis(kind):
    (a, b), (c, d) = rows = [[kind([1, 2]), kind([3, 4])], [kind([5, 7]), kind([2, 9])]]
    assert det(rows) == a * d - b * c
    with pytest.raises(invcomp.InputError, match="exact=True"):
        invcomp.compound(rows, 2)


@pytest.mark.parametrize("system", [sympy, symengine])
def test_expressions_come_back_multiplied_out(system):
    x, y = system.symbols("x y")
    assert det(system.Matrix([[x + 1, x * y + y], [x - 1, x * y - y]])) == 0
    assert det([[system.sqrt(2) * x, 2], [x**2, system.sqrt(2) * x]]) == 0
    a = np.random.default_rng(0).integers(-9, 9, (12, 12)).tolist()
    found = invcomp.compound(x * system.eye(12) - system.Matrix(a), 12, exact=True)[0, 0]
    assert sympy.sympify(found) == sympy.Matrix(a).charpoly("x").as_expr()


def test_rational_functions_cancel_and_operators_are_refused():
    x = sympy.Symbol("x")
    assert det([[1 / (x + 1), 1 / (x - 1)], [x - 1, x + 1]]) == 0
    with pytest.raises(invcomp.InputError, match="commute"):
        det([[sympy.Symbol("p", commutative=False), 1], [1, x]])


@pytest.mark.parametrize(
    "a",
    [
        flint.fmpz_mat(ROWS),
        flint.fmpq_mat(ROWS),
        [[flint.fmpq(x) for x in row] for row in ROWS],
        DomainMatrix.from_list(ROWS, sympy.QQ),
        symengine.Matrix(ROWS),
        sympy.Matrix(ROWS),
    ],
)
def test_the_rationals_of_other_libraries(a):
    assert det(a) == -17 and invcomp.compound(a, 2) == -17
    assert invcomp.invert(a, 1, exact=True).matrix.tolist() == ROWS
    assert invcomp.signs(a, 2).sign == invcomp.realize(a, 2).sign == "negative"


def test_a_vector_is_a_column_of_plucker_coordinates():
    v = [1, 2, 3, 1, 2, 1]
    for found in invcomp.invert(v, 2), invcomp.invert(v, 2, exact=True), invcomp.nearest(v, 2):
        assert_allclose(invcomp.compound(found.matrix, 2)[:, 0], v)
    assert not invcomp.is_compound(np.array([1, 0, 0, 0, 0, 1.0]), 2)


def test_realize_keeps_the_fractions_that_decide_a_sign():
    a = [[Fraction(1, 3), Fraction(1, 5), 0], [Fraction(5, 3), 1, 1], [0, 0, 1]]
    found = invcomp.realize(a, 2)
    assert found.matrix.tolist() == a
    assert_array_equal(found.transform, np.eye(3))
