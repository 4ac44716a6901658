"""Times set-up and solve to 1e-8 as a user of Python or PETSc has them, and prints one line of JSON.

time_interfaces.py python MATRIX.npz REPEATS NAME...
time_interfaces.py petsc MATRIX.npz REPEATS OPTIONS...
"""

import importlib
import json
import os
import sys
import time
from collections.abc import Callable
from typing import Any

numpy = importlib.import_module("numpy")
sparse = importlib.import_module("scipy.sparse")

# It sets up, and returns the solve. That returns the iterations and the true relative residual's function.
SetUp = Callable[[], Callable[[], tuple[int, Callable[[], float]]]]
TOLERANCE = 1e-8


def in_python(matrix: Any, name: str) -> SetUp:
    """The name is a number of threads for strata, or a function of PyAMG."""
    b = numpy.ones(matrix.shape[0])

    def residual_of(x: Any) -> Callable[[], float]:
        return lambda: float(numpy.linalg.norm(b - matrix @ x) / numpy.linalg.norm(b))

    def with_strata() -> Any:
        solver = importlib.import_module("strata").Solver(matrix, threads=int(name))
        return lambda: (x := solver.solve(b), solver.iterations, residual_of(x))[1:]

    def with_pyamg() -> Any:
        function, _, lean = name.partition(" ")
        sweeps = {f"{stage}smoother": ("gauss_seidel", {"sweep": sweep})
                  for stage, sweep in (("pre", "forward"), ("post", "backward"))}
        options: dict[str, Any] = sweeps if lean else {}
        if lean and "aggregation" in function:
            options |= {"improve_candidates": None, "smooth": ("jacobi", {"weighting": "local"})}
        solver = getattr(importlib.import_module("pyamg"), function)(matrix, **options)
        history: list[float] = []
        return lambda: (x := solver.solve(b, tol=TOLERANCE, accel="cg", maxiter=500, residuals=history),
                        len(history) - 1, residual_of(x))[1:]

    return with_strata if name.isdigit() else with_pyamg


def in_petsc(petsc: Any, matrix: Any, options: str) -> SetUp:
    b = matrix.createVecLeft()
    b.set(1)

    def set_up() -> Any:
        petsc.Options().clear()
        petsc.Options().insertString(f"-ksp_type cg -ksp_norm_type unpreconditioned -ksp_rtol {TOLERANCE} {options}")
        solver, x = petsc.KSP().create(), matrix.createVecRight()
        solver.setOperators(matrix)
        solver.setFromOptions()
        solver.setUp()
        return lambda: (solver.solve(b, x), solver.getIterationNumber(),
                        lambda: float((b - matrix * x).norm() / b.norm()))[1:]

    return set_up


def timed(set_up: SetUp) -> tuple[float, float, int]:
    start = time.perf_counter()
    solve = set_up()
    middle = time.perf_counter()
    iterations, residual = solve()
    end = time.perf_counter()
    return middle - start, end - middle if residual() < 2 * TOLERANCE else float("inf"), iterations


def main() -> None:
    kind, path, repeats, *names = sys.argv[1:]
    matrix, is_first = sparse.load_npz(path), True
    if kind == "petsc":
        importlib.import_module("petsc4py").init(["time", "-dll_append", os.environ["STRATA_PETSC_LIBRARY"]])
        petsc = importlib.import_module("petsc4py.PETSc")
        rank, n_ranks, n = petsc.COMM_WORLD.rank, petsc.COMM_WORLD.size, matrix.shape[0]
        own = matrix[rank * n // n_ranks:(rank + 1) * n // n_ranks]
        shared = petsc.Mat().createAIJ(2 * [(own.shape[0], n)], csr=(own.indptr, own.indices, own.data))
        shared.setOption(petsc.Mat.Option.SPD, True)
        set_ups, is_first = [in_petsc(petsc, shared, name) for name in names], rank == 0
    else:
        set_ups = [in_python(matrix, name) for name in names]
    # Each repeats at once, so that its best time is with memory that it has freed itself, and not another's.
    best = [min((timed(set_up) for _ in range(int(repeats))), key=lambda one: one[0] + one[1]) for set_up in set_ups]
    if is_first:
        print(json.dumps(best))


if __name__ == "__main__":
    main()
