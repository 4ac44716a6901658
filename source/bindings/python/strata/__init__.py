"""A multilevel solver for symmetric positive definite matrices, and for the effective coefficients of images.

    x = strata.Solver(A).solve(b)
    tensor = strata.effective(image, labels={0: 1, 255: 0}).coefficient

Bad input raises ValueError, and a solve that cannot be trusted raises ConvergenceError.
"""

from ._core import version as __version__
from ._effective import Effective, effective
from ._solver import ConvergenceError, Solver

__all__ = ["ConvergenceError", "Effective", "Solver", "effective", "__version__"]
