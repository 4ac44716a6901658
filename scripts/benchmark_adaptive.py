"""The tables of the benchmark for adaptive meshes."""

import math
from typing import Callable

from benchmark_runs import MESHES, TIMES, Row, launch, print_heading, print_line, run, solver_time

L_SHAPE = ["Mesh/Geometry=l-shape", "Mesh/Lower corner=-1", "Mesh/Cells=simplices", "Mesh/Refinements=1"]
L_SHAPE_ENERGY = 0.214075802687
CORNER = "(x^2 + y^2)^(1/3) * sin(2/3 * (atan2(x - y, -x - y) + 3*pi/4))"
# That of prm/l-shape.prm.
QUADRILATERALS = ["Mesh/Geometry=l-shape", "Mesh/Lower corner=-1", "Mesh/Refinements=2",
                  f"Problem/Exact solution={CORNER}", f"Problem/Dirichlet=all: {CORNER}"]


def cycles(method: str, most_unknowns: int, *settings: str) -> list[Row]:
    return launch(*settings, f"Solver/Preconditioners={method}", "Adaptivity/Cycles=200", "Output/Solution=false",
                  f"Adaptivity/Maximum unknowns={most_unknowns}")


def loop_seconds(rows: list[Row]) -> float:
    return math.fsum(row[field] for row in rows for field in (*TIMES, "analysis_seconds"))


def fastest(repeats: int, make: Callable[[], list[Row]]) -> list[Row]:
    return min((make() for _ in range(repeats)), key=loop_seconds)


def adaptive() -> None:
    """All cycles without output. The unit is ml's set-up and solve for each unknown, on a square of a million."""
    unit = math.inf
    for cells in ("cubes", "simplices"):
        row, = run(["ml"], 3, f"Mesh/Cells={cells}", "Mesh/Refinements=9")
        unit = min(unit, solver_time(row) / row["unknowns"])
    print(f"\nThe unit is {1e6 * unit:.2f} µs, on the cells where ml is faster.")
    print_heading("case", "method", "patch refinements", "cycles", "unknowns", "seconds", "units for each unknown",
                  "unknowns × squared error", "estimate / error")
    cases = [("L-shape, triangles", "auto", 350000, L_SHAPE), ("L-shape, triangles", "mds", 350000, L_SHAPE),
             ("`prm/l-shape.prm`", "mds", 500000, QUADRILATERALS)]
    for case, method, most_unknowns, settings in cases:
        rows = fastest(3, lambda: cycles(method, most_unknowns, *settings))
        last, seconds = rows[-1], loop_seconds(rows)
        error = last.get("h1_error") or math.sqrt(L_SHAPE_ENERGY - last["energy"])
        print_line(case, f"`{method}`", last["patch_refinements"], last["cycle"], f"{last['unknowns']:,}",
                   f"{seconds:.2f}", f"{seconds / last['unknowns'] / unit:.2f}", f"{last['unknowns'] * error**2:.2f}",
                   f"{last['estimate'] / error:.2f}")


def estimator() -> None:
    """Seconds on the last mesh of auto or mds: set-up, solve, the estimate with the flows, and the errors against 0."""
    print_heading("cells", "method", "unknowns", "set-up", "solve", "estimate and flows", "error norms")
    corner = ["Mesh/Geometry=l-shape", "Mesh/Refinements=1"]
    bracket = [f"Mesh/File={MESHES / 'bracket.msh'}", "Mesh/Refinements=0"]
    cases = [("triangles", "auto", 350000, L_SHAPE), ("triangles", "mds", 200000, L_SHAPE),
             ("triangles, varying ω", "auto", 350000, [*L_SHAPE, "Problem/Coefficient=2 + x"]),
             ("triangles of degree 2", "mds", 100000, [*L_SHAPE, "Problem/Degree=2"]),
             ("quadrilaterals", "mds", 200000, corner),
             ("quadrilaterals of degree 3", "mds", 50000, [*corner, "Problem/Degree=3"]),
             ("tetrahedra", "auto", 500000, bracket), ("tetrahedra", "mds", 100000, bracket),
             ("hexahedra", "mds", 100000, [*corner, "Dimension=3"])]
    for case, method, most_unknowns, settings in cases:
        plain, exact = ([cycles(method, most_unknowns, *settings, f"Problem/Exact solution={u}")[-1]
                         for _ in range(3)] for u in ("", "0"))
        analysis, with_errors = (min(row["analysis_seconds"] for row in rows) for rows in (plain, exact))
        print_line(case, f"`{method}`", f"{plain[0]['unknowns']:,}",
                   *(f"{min(row[field] for row in plain):.3f}" for field in TIMES[1:]), f"{analysis:.3f}",
                   f"{with_errors - analysis:.3f}")
