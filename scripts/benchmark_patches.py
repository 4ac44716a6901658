"""The tables of the benchmark for the solve on patches: against the competitors, and to the discretization error."""

import tempfile

from benchmark_library import check_energy, contest
from benchmark_runs import (COMPETITORS, DOUBLE, INSTRUCTION_SETS, Row, print_heading, print_line, run, solved,
                            solver_time, total, unstructured_meshes)

CUBE = ["Dimension=3", "Hypre/Aggressive levels=1"]
TETRAHEDRA = ["Hypre/Aggressive levels=1", "ML/Aggregation threshold=1e-4"]
GMG_DEGREES = {2: 1, 4: 2}
SINES = "sin(pi*x) * sin(pi*y) * sin(pi*z)"


def refined_cases(folder: str) -> dict[str, list[str]]:
    """Where a competitor's default is not its fastest setting, that one is given."""
    files = unstructured_meshes(folder)
    return {"box, cubes": [*CUBE, "Mesh/Refinements=6"],
            "box, squares": ["Mesh/Refinements=9"],
            "plate, quadrilaterals": [files["quadrilaterals"], "Mesh/Refinements=6"],
            "plate, triangles": [files["triangles"], "Mesh/Refinements=6"],
            "block, hexahedra": [files["hexahedra"], "Mesh/Refinements=4", "Hypre/Aggressive levels=1", "ML/Sweeps=2"],
            "block, tetrahedra": [files["tetrahedra"], "Mesh/Refinements=4", *TETRAHEDRA]}


def matrix_free(own: Row, settings: list[str]) -> Row:
    """deal.II's multigrid with SIMD for the same problem, on quadrilaterals or hexahedra."""
    keys = dict(setting.split("=", 1) for setting in settings)
    best = contest(own["dimension"], keys.get("Mesh/File", "box"), own["refinements"],
                   int(keys.get("Problem/Degree", 1)), "constant")[0]
    check_energy(own, best)
    return best


def compare(cases: dict[str, list[str]], repeats: int) -> None:
    print_heading("case", "unknowns", "instruction set", "`auto`", "fastest competitor", "ratio", "with set-up",
                  "with mesh and matrix")
    for case, settings in cases.items():
        for instruction_set in INSTRUCTION_SETS:
            # Each name's repeats are spread over the run, and the short solves of auto get more of them.
            names = [name for competitor in COMPETITORS for name in ("auto", competitor)]
            rows = run(names, repeats, *settings, f"Solver/Instruction set={instruction_set}")
            own, others = rows[0], [row for row in rows[1::2] if row["converged"]]
            if "triangles" not in case and "tetrahedra" not in case:
                others.append(matrix_free(own, settings))
            best = min(others, key=lambda row: float(row["solve_seconds"]))
            print_line(case, f"{own['unknowns']:,}", instruction_set, f"{solved(own)} ({own['iterations']})",
                       f"{solved(best)} (`{best['preconditioner']}`, {best['iterations']})",
                       f"{best['solve_seconds'] / own['solve_seconds']:.1f}",
                       *(f"{min(map(measure, others)) / measure(own):.1f}" for measure in (solver_time, total)))


def speed() -> None:
    """The solve of auto on refined meshes in seconds, with the iterations, and the ratios of the times."""
    with tempfile.TemporaryDirectory() as folder:
        compare(refined_cases(folder), 2)


def degrees() -> None:
    """The same on the cube at higher degrees. The competitors need 6 GB for their matrices."""
    def cube(degree: int, subdivisions: int, refinements: int) -> list[str]:
        return [*CUBE, f"Problem/Degree={degree}", f"Mesh/Subdivisions={subdivisions}",
                f"Mesh/Refinements={refinements}", f"GMG/Smoothing degree={GMG_DEGREES[degree]}"]

    compare({"degree 2": cube(2, 2, 4), "degree 2, large": cube(2, 2, 5), "degree 4": cube(4, 2, 3)}, 1)


def methods() -> None:
    """Set-up + solve in seconds, and the iterations, of the methods on patches."""
    names = ["mds", "mds-damped", "mds-cycle", "l1-cycle", "v-cycle"]
    print_heading("case", "`mds` in double", *(f"`{name}`" for name in names))
    with tempfile.TemporaryDirectory() as folder:
        cases = refined_cases(folder) | {"cubes of degree 2": [*CUBE, "Problem/Degree=2", "Mesh/Refinements=5"],
                                         "cubes of degree 4": [*CUBE, "Problem/Degree=4", "Mesh/Refinements=4"]}
        for case, settings in cases.items():
            rows = run(["mds"], 3, *settings, DOUBLE) + run(names, 3, *settings)
            print_line(case, *(f"{row['setup_seconds']:.3f} + {row['solve_seconds']:.3f} ({row['iterations']})"
                               for row in rows))


def starts() -> None:
    """The solve of auto in seconds, and its iterations, for a smooth solution on the cube."""
    sines = [f"Problem/Exact solution={SINES}", f"Problem/Right-hand side=3 * pi^2 * {SINES}"]
    harmonic = ["Problem/Exact solution=exp(x) * cos(y)", "Problem/Right-hand side=0",
                "Problem/Dirichlet=all: exp(x) * cos(y)"]
    print_heading("data", "degree", "unknowns", "1e-8 from zero", "1e-8, nested", "`discretization`",
                  "share of the time", "L² error over that at 1e-12", "million unknowns a second")
    for name, data, degree in (("source", sines, 1), ("boundary", harmonic, 1), ("source", sines, 2),
                               ("source", sines, 4)):
        mesh = ["Dimension=3", f"Problem/Degree={degree}", f"Mesh/Refinements={6 - degree // 2}"]
        # The errors take far longer than the solves, so only one run of each kind finds them.
        rows = [run(["auto"], 5, *mesh, *data[1:], setting)[0]
                for setting in ("Solver/Start=zero", "Solver/Start=nested", "Solver/Tolerance=discretization")]
        early, late = (run(["auto"], 1, *mesh, *data, f"Solver/Tolerance={tolerance}")[0]["l2_error"]
                       for tolerance in ("discretization", "1e-12"))
        print_line(name, degree, f"{rows[0]['unknowns']:,}", *(f"{solved(row)} ({row['iterations']})" for row in rows),
                   f"{rows[2]['solve_seconds'] / rows[0]['solve_seconds']:.2f}", f"{early / late:.3f}",
                   f"{1e-6 * rows[2]['unknowns'] / rows[2]['solve_seconds']:.1f}")
