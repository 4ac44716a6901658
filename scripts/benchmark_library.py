"""The tables of the benchmark for deal.II programs, and against deal.II's matrix-free multigrid with SIMD."""

import json
import math
import os
import subprocess
from pathlib import Path

from benchmark_runs import (INSTRUCTION_SETS, MPI_AS_ROOT, PROGRAM, Row, print_heading, print_line, run, solved,
                            solver_time)
from benchmark_sparse import MESH_SIZES, mesh_file, timed


def best_rows(program: str, *arguments: object) -> list[Row]:
    """Runs a program of tests/benchmark. Each solver has its best times, and all must have found the same solution."""
    printed = subprocess.run([Path(PROGRAM).parent / "tests" / program, *map(str, arguments)], check=True,
                             env=os.environ | MPI_AS_ROOT, stdout=subprocess.PIPE, text=True).stdout
    best: dict[tuple[str, int, int], Row] = {}
    rows = [json.loads(line) for line in printed.splitlines()]
    for row in rows:
        check_energy(row, rows[0])
        if not row["residual"] < 1.1e-8:
            raise ArithmeticError(f"{row['name']} has left the residual {row['residual']}.")
        known = best.setdefault((row["name"], row.get("sweeps"), row.get("range")), row | {"converged": True})
        known.update({field: min(known[field], row[field]) for field in row if field.endswith("_seconds")})
    return list(best.values())


def check_energy(row: Row, other: Row) -> None:
    if row["unknowns"] != other["unknowns"] or not math.isclose(row["energy"], other["energy"], rel_tol=1e-8):
        raise ArithmeticError(f"The energies {row['energy']} and {other['energy']} differ, or the unknowns.")


def contest(dimension: int, mesh: str, refinements: int, degree: int, coefficient: str) -> list[Row]:
    """The matrix-free multigrid with its fastest smoother, SolverMultilevel, and PreconditionBPX in SolverCG."""
    rows = best_rows("benchmark_matrix_free", dimension, mesh, refinements, degree, coefficient)
    best = min((row for row in rows if row["name"] == "multigrid"), key=lambda row: float(row["solve_seconds"]))
    return [best | {"preconditioner": "matrix-free"}, rows[0], rows[-1]]


def library() -> None:
    """With a Trilinos matrix: set-up + solve in seconds, the iterations, and the ratio to the best PreconditionAMG."""
    own = ["solver", "bpx additive", "bpx multiplicative", "aggregation"]
    print_heading("case", "degree", "DoFs", "`PreconditionAMG`", "`SolverMultilevel`", "BPX, additive",
                  "BPX, multiplicative", "aggregation", "on patches", "`initialize` over `reinit`")
    cases = [("cube", 64, 1), ("cube", 96, 1), ("ball", 5, 1), ("cube", 32, 2), ("ball", 4, 2), ("square", 384, 2),
             ("adaptive-ball", 200000, 1), ("adaptive-disc", 100000, 2), ("elasticity", 40, 1),
             *((cells, mesh_file(cells, sizes[0]), 1) for cells, sizes in MESH_SIZES.items())]
    for case, size, degree in cases:
        coefficient = "constant" if case == "elasticity" else "varying"
        rows = {row["name"]: row for row in best_rows("benchmark_library", case, size, degree, coefficient)}
        ml = min((row for name, row in rows.items() if name not in own), key=solver_time)
        print_line(case, degree, f"{ml['unknowns']:,}", timed(ml),
                   *(f"{timed(rows[name])}, {solver_time(ml) / solver_time(rows[name]):.1f}×" for name in own),
                   "yes" if rows["solver"]["on_patches"] else "no",
                   ", ".join(f"{rows[name]['setup_seconds'] / rows[name]['reinit_seconds']:.1f}" for name in own[1:]))


def serial() -> None:
    """The same with deal.II's own matrix and preconditioners, for the Laplacian on the cube."""
    rows = best_rows("benchmark_library", "serial-cube", 64, 1, "constant")
    print_heading("DoFs", *(row["name"] for row in rows))
    print_line(f"{rows[0]['unknowns']:,}", *map(timed, rows))


def rival() -> None:
    """The solve on the cube in seconds, its iterations, and the ratio to the matrix-free multigrid's best smoother."""
    print_heading("degree", "ω", "unknowns", "multigrid", "its smoother", "its lanes", "`SolverMultilevel`",
                  "its set-up", "BPX, multiplicative", *(f"`auto`, {name}" for name in INSTRUCTION_SETS))
    for degree, coefficient in ((1, "constant"), (2, "constant"), (4, "constant"), (2, "varying"), (4, "varying")):
        refinements = 6 - degree // 2
        settings = ["Dimension=3", f"Problem/Degree={degree}", f"Mesh/Refinements={refinements}",
                    "Problem/Coefficient=" + ("1" if coefficient == "constant" else "1 / (0.05 + 2 * (x^2+y^2+z^2))")]

        def application() -> list[Row]:
            return [run(["auto"], 4, *settings, f"Solver/Instruction set={name}")[0] for name in INSTRUCTION_SETS]

        # The application runs before the rival and after it, since the speed of a machine drifts.
        before = application()
        best, *own = contest(3, "box", refinements, degree, coefficient)
        applications = [min(pair, key=lambda row: float(row["solve_seconds"])) for pair in zip(before, application())]
        for row in applications:
            check_energy(row, best)
        solver, bpx, *cells = (f"{solved(row)} ({row['iterations']}), "
                               f"{best['solve_seconds'] / row['solve_seconds']:.1f}×"
                               for row in (*own, *applications))
        print_line(degree, coefficient, f"{best['unknowns']:,}", f"{solved(best)} ({best['iterations']})",
                   f"degree {best['sweeps']}, range {best['range']}", best["lanes"], solver,
                   f"{own[0]['setup_seconds']:.2f}", bpx, *cells)
