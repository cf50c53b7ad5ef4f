from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._arrays import Array, Options

__version__: str

Rows: TypeAlias = tuple[list[list[Any]], int]
Given: TypeAlias = Array | tuple[Rows, bool]

Fields: TypeAlias = dict[str, Any]

MAX_BYTES: int
MAX_ITERATIONS: int
METHODS: list[str]
CHECKS: list[str]
ORDERS: list[str]

class Operation:
    Compound: Operation
    Gradient: Operation
    Additive: Operation
    Sparse: Operation
    Adjugate: Operation
    Apply: Operation
    ApplyAdditive: Operation
    ApplyGradient: Operation
    ApplyAdditiveGradient: Operation
    Invert: Operation
    InvertOne: Operation
    InvertAdditive: Operation
    IsCompound: Operation
    Nearest: Operation
    FactorWedges: Operation
    LogNorm: Operation
    Member: Operation
    Contains: Operation

class Operator:
    def __init__(self, a: Array, k: int, additive: bool, options: Options) -> None: ...
    def apply(self, x: Array) -> Any: ...

class Entries:
    Integers: Entries
    Fractions: Entries
    Objects: Entries

def signs(a: Given, k: int, options: Options) -> Fields: ...
def all_signs(a: Given, options: Options) -> Fields: ...
def is_totally_positive(a: Given, order: int | None, strict: bool, options: Options) -> Fields: ...
def realize(
    given: list[Given], k: int, seed: int, all_orders: bool, options: Options
) -> Fields: ...
def contraction(
    arrays: list[Array], slopes: list[tuple[float, float]] | None, k: int, options: Options
) -> Fields: ...
def forward_exactly(
    operation: Operation, entries: Entries, a: Rows, k: int, options: Options
) -> Array: ...
def invert_exactly(m: Rows, k: int, complex: bool, options: Options) -> Fields: ...
def invert_additive_exactly(m: Rows, k: int, options: Options) -> Fields: ...
def is_compound_exactly(m: Rows, k: int, complex: bool, options: Options) -> bool: ...
def index_sets(n: int, k: int, options: Options) -> NDArray[np.uintp]: ...
def run(operation: Operation, arrays: list[Array], k: int, options: Options | None) -> Any: ...
def invert_fn(
    entry: Callable[[tuple[int, ...], tuple[int, ...]], complex],
    shape: tuple[int, int],
    k: int,
    start: tuple[Sequence[int], Sequence[int]] | None,
    complex: bool,
    options: Options,
) -> Fields: ...
def colex_permutation(n: int, k: int) -> NDArray[np.uintp]: ...
