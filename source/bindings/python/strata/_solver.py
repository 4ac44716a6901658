from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
import scipy.sparse.linalg
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import columns_of, floats, limits, one_of, rows_of, thread_count, whole_number


class ConvergenceError(RuntimeError):
    """A solve cannot be trusted. The message says why, and `x` has what it came to."""

    def __init__(self, message: str, x: Any = None) -> None:
        super().__init__(message)
        self.x = x


def _level_method(method: str | None, coarse_solver: str, weights: ArrayLike | None, n: int) -> _core.LevelMethod:
    name = one_of("mds" if method is None else method, ("mds", "v-cycle", "bpx", "hb"), "method")
    if weights is not None and name not in ("bpx", "hb"):
        raise ValueError(f"level_weights are for bpx and hb, but the method is {name}.")
    return _core.LevelMethod(name, one_of(coarse_solver, ("auto", "direct", "none"), "coarse_solver"),
                             [1.0] * n if weights is None else floats(weights, "level_weights").ravel().tolist())


class Solver:
    """Solves A x = b by conjugate gradients with a multilevel preconditioner, which it sets up once.

    Parameters
    ----------
    A : sparse matrix or array
        Symmetric, and positive definite or with rows that sum to zero. A row with nothing but its diagonal entry
        holds that unknown, and its column may be left as it is. The solver keeps a copy.
    near_null_space : array of shape (n,) or (n, k), optional
        Vectors with little energy, such as the rigid motions of an elastic body. The default is the constant.
    block_size : int
        The number of consecutive unknowns that belong to one node.
    threads : int, optional
        The default is all cores, or `OMP_NUM_THREADS`, and fewer for a small matrix.
    prolongations : sequence of sparse matrices, optional
        Your own levels, coarsest first. The last leads to the unknowns of A. Without them the levels come from
        smoothed aggregation, and the last three parameters do not apply.
    method : {"mds", "v-cycle", "bpx", "hb"}
        Multilevel diagonal scaling, which is the default, a V-cycle, BPX, or the hierarchical basis.
    coarse_solver : {"auto", "direct", "none"}
        With "none" the coarsest level is treated like the others, as in the papers.
    level_weights : sequence of float, optional
        For "bpx" and "hb", a factor for each level, coarsest first. The theory has h**(2 - d). The default is 1.

    Attributes
    ----------
    iterations, check_iterations : int
        Those that found the latest solution, and those that only confirmed it. Of several columns, the most.
    residual : float
        Its |b - A x| / |b|, computed anew. Of several columns, the largest.

    Raises
    ------
    ValueError
        If the input is faulty, or the matrix is plainly not symmetric or not definite.
    """

    def __init__(self, A: Any, near_null_space: ArrayLike | None = None, block_size: int = 1,
                 threads: int | None = None, *, prolongations: Iterable[Any] | None = None, method: str | None = None,
                 coarse_solver: str = "auto", level_weights: ArrayLike | None = None) -> None:
        rows = rows_of(A, "the matrix")
        self.shape = (len(rows[1]) - 1, rows[0])
        modes: Sequence[NDArray[np.float64]] = []
        if near_null_space is not None:
            modes = list(floats(columns_of(near_null_space, self.shape[0], "near_null_space"), "near_null_space").T)
        levels, on_levels = [], None
        if prolongations is not None:
            if near_null_space is not None or block_size != 1:
                raise ValueError("near_null_space and block_size are for aggregation, and not for prolongations.")
            if scipy.sparse.issparse(prolongations) or not isinstance(prolongations, Iterable):
                raise ValueError("prolongations must be a list of matrices.")
            levels = [rows_of(matrix, f"prolongation {k}") for k, matrix in enumerate(prolongations)]
            on_levels = _level_method(method, coarse_solver, level_weights, len(levels) + 1)
        elif method is not None or coarse_solver != "auto" or level_weights is not None:
            raise ValueError("method, coarse_solver and level_weights need prolongations.")
        self._solver = _core.Solver(rows, thread_count(threads), whole_number(block_size, "block_size", 1, 32), modes,
                                    levels, on_levels)
        self.iterations = self.check_iterations = 0
        self.residual = float("nan")

    @property
    def threads(self) -> int:
        """The number that it works with."""
        return self._solver.threads

    def solve(self, b: ArrayLike, x0: ArrayLike | None = None, tol: float = 1e-8, maxiter: int | None = None,
              callback: Callable[[NDArray[np.float64]], object] | None = None) -> NDArray[Any]:
        """Returns x in the shape of b. If the rows of A sum to zero, it is the solution with the mean zero.

        Parameters
        ----------
        b : array of shape (n,) or (n, k)
        x0 : array like b, optional
            The start, which is zero by default.
        tol : float
            On |b - A x| / |b|. The solve goes on if that does not show the error to be small.
        maxiter : int, optional
            For each column. The default is 10000.
        callback : function, optional
            It gets a copy of the iterate after each iteration, for one column after another.

        Raises
        ------
        ConvergenceError
            If a column has not converged. The others are solved all the same.
        ValueError
            If the input is faulty, there is no solution, or the matrix turns out to be indefinite.
        """
        loads = columns_of(b, self.shape[0], "b")
        starts = None if x0 is None else columns_of(x0, self.shape[0], "x0")
        if starts is not None and starts.shape != loads.shape:
            raise ValueError(f"x0 has {starts.shape[1]} columns, but b has {loads.shape[1]}.")
        if callback is not None and not callable(callback):
            raise ValueError("callback must be a function.")
        tolerance, most = limits(tol, maxiter)
        is_complex = loads.dtype.kind == "c"
        if starts is not None and not is_complex:
            starts = floats(starts, "x0")

        x = np.empty(loads.shape, np.complex128 if is_complex else np.float64, order="F")

        def solve_column(k: int) -> _core.SolveResult:
            def column_of(array: NDArray[Any]) -> NDArray[Any]:
                return (array.real if k < loads.shape[1] else array.imag)[:, k % loads.shape[1]]

            def show() -> None:
                if callback is not None:
                    callback(column_of(x).copy())

            return self._solver.solve(floats(column_of(loads), "b"),
                                      None if starts is None else floats(column_of(starts), "x0"), column_of(x),
                                      tolerance, most, None if callback is None else show)

        # The matrix is real, so the two parts of a complex column are problems of their own.
        results = [solve_column(k) for k in range(loads.shape[1] * (2 if is_complex else 1))]
        self.iterations = max((result.iterations for result in results), default=0)
        self.check_iterations = max((result.check_iterations for result in results), default=0)
        self.residual = float(np.max([0, *(result.residual for result in results)]))
        solution = x.reshape(np.shape(b))
        for k, result in enumerate(results):
            if not result.converged:
                which = f" for column {k % loads.shape[1]}" if loads.shape[1] > 1 else ""
                raise ConvergenceError(f"the solve{which} has not converged: {result.cause}.", solution)
        return solution

    def update(self, A: Any) -> None:
        """Takes new values in the same pattern, and keeps the levels if they are still good.

        Another pattern of the same shape gets new levels. If it raises, the solver still has the old matrix.
        """
        self._solver.update(rows_of(A, "the matrix"))

    def aspreconditioner(self) -> scipy.sparse.linalg.LinearOperator:
        """The preconditioner, as the `M` of SciPy's solvers. It follows `update`.

        Aggregation on a large matrix works in single precision, so it is then linear to about seven digits.
        """
        def apply(given: ArrayLike) -> NDArray[Any]:
            residuals = columns_of(given, self.shape[0], "the vector")
            if residuals.dtype.kind == "c":
                return np.asarray(apply(residuals.real) + 1j * apply(residuals.imag))
            result = np.empty(residuals.shape, order="F")
            for residual, own in zip(floats(residuals, "the vector").T, result.T):
                self._solver.precondition(residual, own)
            return result

        return scipy.sparse.linalg.LinearOperator(self.shape, matvec=apply, rmatvec=apply, matmat=apply,
                                                  dtype=np.float64)

    def spectrum(self) -> tuple[float, float]:
        """The smallest and the largest eigenvalue of the preconditioner times A, to 0.02 %, without the kernel.

        Their ratio is the condition number. It raises ConvergenceError if Lanczos's method cannot find them.
        """
        found = self._solver.spectrum()
        if not found.converged:
            raise ConvergenceError("the eigenvalues have not converged.", (*found.smallest, found.largest))
        return found.smallest[0], found.largest
