from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Array, Options

__version__: str

def run(name: str, arrays: Sequence[Array], k: int, options: Options) -> list[Any]: ...
def invert_fn(
    entry: Callable[[tuple[int, ...], tuple[int, ...]], complex],
    shape: tuple[int, int],
    k: int,
    start: tuple[Sequence[int], Sequence[int]] | None,
    complex: bool,
    options: Options,
) -> tuple[Any, ...]: ...
def colex_permutation(n: int, k: int) -> NDArray[np.uintp]: ...
