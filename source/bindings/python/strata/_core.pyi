from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Vector = NDArray[np.float64]
_Rows = tuple[int, NDArray[Any], NDArray[Any], _Vector]

version: str

class LevelMethod:
    def __init__(self, name: str, coarse_solver: str, weights: Sequence[float], /) -> None: ...

class SolveResult:
    converged: bool
    cause: str
    residual: float
    iterations: int
    check_iterations: int

class Spectrum:
    smallest: list[float]
    largest: float
    converged: bool

class Solver:
    threads: int
    def __init__(self, rows: _Rows, threads: int, block_size: int, modes: Sequence[_Vector],
                 prolongations: Sequence[_Rows], method: LevelMethod | None, /) -> None: ...
    def solve(self, b: _Vector, x0: _Vector | None, x: _Vector, tolerance: float, maximum: int,
              callback: Callable[[], object] | None, /) -> SolveResult: ...
    def update(self, rows: _Rows, /) -> None: ...
    def precondition(self, residual: _Vector, result: _Vector, /) -> None: ...
    def spectrum(self) -> Spectrum: ...

class ImageTensor:
    iterations: int
    cause: str
    volume_fraction: float
    def column(self, direction: int, /) -> list[float] | None: ...
    def tortuosity(self, direction: int, /) -> float | None: ...

def effective(image: NDArray[Any], type: str, labels: Sequence[tuple[str, float, float, float]], may_be_picture: bool,
              cell_size: Sequence[float], directions: int, is_periodic: bool, has_elements: bool, threads: int,
              tolerance: float, maximum: int, /) -> ImageTensor: ...
