"""The table of the benchmark against the specialist for the cube, which is the fast sine transform."""

import ctypes
import ctypes.util
import importlib
import math
import timeit
from concurrent.futures import ProcessPoolExecutor
from benchmark_runs import INSTRUCTION_SETS, print_heading, print_line, run, solved

FFTW_RODFT00, FFTW_MEASURE = 7, 0


def solve_by_transforms(n_cells: int) -> tuple[float, float]:
    """For Q1 on the unit cube with f = 1: the seconds for the two transforms alone, and the energy as a check."""
    numpy = importlib.import_module("numpy")
    fftw = ctypes.CDLL(ctypes.util.find_library("fftw3"))
    fftw.fftw_plan_r2r_3d.restype = ctypes.c_void_p
    n, h = n_cells - 1, 1 / n_cells
    values = numpy.zeros((n, n, n))
    place = ctypes.c_void_p(values.ctypes.data)
    plan = ctypes.c_void_p(fftw.fftw_plan_r2r_3d(n, n, n, place, place, *3 * [FFTW_RODFT00], FFTW_MEASURE))

    # The sines are the eigenvectors of the stiffness and the mass matrix of a line.
    cosines = numpy.cos(math.pi * h * numpy.arange(1, n_cells))
    k, m = (2 - 2 * cosines) / h, h * (2 + cosines) / 3
    eigenvalues = sum(numpy.einsum("i,j,k->ijk", *factors) for factors in ((k, m, m), (m, k, m), (m, m, k)))
    seconds = []
    for _ in range(6):
        values[...] = h**3
        forward = timeit.timeit(lambda: fftw.fftw_execute(plan), number=1)
        values /= eigenvalues * (2 * n_cells)**3
        seconds.append(forward + timeit.timeit(lambda: fftw.fftw_execute(plan), number=1))
    return min(seconds), float(h**3 * values.sum())


def cube() -> None:
    """The solve on the cube in seconds, with the iterations. FFTW's time is that of its two sine transforms."""
    print_heading("instruction set", "unknowns", "`auto`", "FFTW", "ratio")
    for instruction_set in INSTRUCTION_SETS:
        # The two take turns, since the speed of a machine drifts.
        transforms, rows = [], []
        for _ in range(4):
            # A program's peak memory starts from that of the process that launches it, which must stay small.
            with ProcessPoolExecutor(1) as pool:
                transforms.append(pool.submit(solve_by_transforms, 128).result())
            rows += run(["auto"], 6, "Dimension=3", "Mesh/Refinements=6", f"Solver/Instruction set={instruction_set}")
        (seconds, energy), own = min(transforms), min(rows, key=lambda row: float(row["solve_seconds"]))
        if not math.isclose(own["energy"], energy, rel_tol=1e-9):
            raise ArithmeticError(f"FFTW has the energy {energy}, and strata {own['energy']}.")
        print_line(instruction_set, f"{own['unknowns']:,}", f"{solved(own)} ({own['iterations']})", f"{seconds:.3g}",
                   f"{seconds / own['solve_seconds']:.2f}")
