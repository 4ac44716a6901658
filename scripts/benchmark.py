"""The measurements behind doc/performance.md, as Markdown: benchmark.py PROGRAM [TABLE]..."""

import json
import os
import sys
import tempfile
from pathlib import Path
from typing import Any

Row = dict[str, Any]

PROGRAM = sys.argv[1]
TIMES = ("discretization_seconds", "setup_seconds", "solve_seconds")


def run(names: list[str], repeats: int, *settings: str) -> list[Row]:
    """One run, in which every preconditioner is repeated. Returns each one's best times."""
    with tempfile.TemporaryDirectory() as folder:
        command = [PROGRAM, "--quiet"]
        for setting in (*settings, f"Solver/Preconditioners={', '.join(names * repeats)}",
                        f"Output/Directory={folder}", "Output/Solution=false"):
            command += ["--set", setting]
        # Status 1 only says that some solve ran into its limit, which the rows show.
        _, status, usage = os.wait4(os.posix_spawn(PROGRAM, command, os.environ), 0)
        if os.waitstatus_to_exitcode(status) not in (0, 1):
            sys.exit(f"failed: {command}")
        rows = json.loads((Path(folder) / "results.json").read_text())["runs"]
    best = []
    for name in names:
        own = [row for row in rows if row["preconditioner"] == name]
        best.append(own[0] | {field: min(row[field] for row in own) for field in TIMES}
                    | {"peak_bytes": 1024 * usage.ru_maxrss})
    return best


def print_line(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_line(*cells)
    print("|" + len(cells) * "---|")


def solved(row: Row) -> str:
    return f"{row['solve_seconds']:.3g}" if row["converged"] else "not converged"


def speed() -> None:
    """mds and its competitors on the unit cube, in the same run."""
    cube = ("Dimension=3", "Mesh/Refinements=6")
    rows = run(["mds", "v-cycle", "gmg", "ml", "sa-mds", "sa-v-cycle"], 2, *cube)
    rows += [run(["gmg"], 2, *cube, "GMG/Level operators=matrices")[0] | {"preconditioner": "gmg` with `matrices"}]
    print_heading("method", "backend", "iterations", "discretization / s", "set-up / s", "solve / s", "all / s")
    for row in rows:
        print_line(f"`{row['preconditioner']}`", row["backend"], row["iterations"], f"{row[TIMES[0]]:.3g}",
                   f"{row[TIMES[1]]:.3g}", solved(row), f"{sum(row[field] for field in TIMES):.3g}")


def tuning() -> None:
    """The competitors' settings, on a quarter of a million unknowns (30,000 on tetrahedra)."""
    meshes = {"squares": ["Mesh/Refinements=8"], "cubes": ["Dimension=3", "Mesh/Refinements=5"],
              "triangles": ["Mesh/Cells=simplices", "Mesh/Refinements=8"],
              "tetrahedra": ["Dimension=3", "Mesh/Cells=simplices", "Mesh/Refinements=4"]}
    trials = [("gmg", [f"GMG/Smoothing degree={degree}"]) for degree in (1, 2, 3, 5)]
    trials += [("gmg", ["GMG/Level operators=matrices"])]
    trials += [("ml", [f"ML/Smoother={smoother}", f"ML/Sweeps={sweeps}", f"ML/Aggregation threshold={threshold}"])
               for smoother, sweeps, threshold in (("chebyshev", 1, 0.02), ("chebyshev", 2, 0.02),
                                                   ("chebyshev", 1, 1e-4), ("chebyshev", 2, 1e-4),
                                                   ("gauss-seidel", 1, 0.02))]
    print_heading("method", "settings", *meshes)
    for name, settings in trials:
        rows = [run([name], 2, *mesh, *settings)[0] for mesh in meshes.values()]
        print_line(f"`{name}`", ", ".join(setting.split("/")[1].replace("=", " = ") for setting in settings),
                   *(f"{solved(row)} ({row['iterations']})" for row in rows))


def scaling() -> None:
    """Nanoseconds per unknown and iteration, at 100,000 unknowns and at ten times as many."""
    own = ["none", "jacobi", "hb", "bpx", "bpx-jacobi", "bpx-l2", "bpx-weighted", "bpx-weighted-l2", "mds", "custom",
           "v-cycle"]
    costs: dict[str, list[str]] = {name: [] for name in own + ["sa-bpx", "sa-mds", "sa-v-cycle", "gmg", "ml"]}
    for backend, names in (("patches", own), ("assembled", list(costs))):
        # Every solve takes the same number of steps.
        fixed = [f"Solver/Backend={backend}", "Solver/Tolerance=1e-100", "Mesh/Refinements=6",
                 "Solver/Maximum iterations=20"]
        small, large = ({row["preconditioner"]: 1e9 * row["solve_seconds"] / row["iterations"] / row["unknowns"]
                         for row in run(names, repeats, *fixed, f"Mesh/Subdivisions={side}")}
                        for side, repeats in ((5, 3), (16, 2)))
        for name, cells in costs.items():
            cells += ([f"{small[name]:.1f}", f"{large[name]:.1f}", f"{large[name] / small[name]:.2f}"]
                      if name in names else 3 * [""])
    print_heading("method", "patches, small", "large", "ratio", "assembled, small", "large", "ratio")
    for name, cells in costs.items():
        print_line(f"`{name}`", *cells)


def application() -> None:
    """sa-bpx on the model problem with 531,441 unknowns, by the sweep and by basis functions."""
    model = ("Mesh/Cells=simplices", "Mesh/Subdivisions=730", "Mesh/Refinements=0", "Aggregation/Aggregates=blocks")
    print_heading("application", "threads", "iterations", "set-up / s", "solve / s")
    for form, threads in (("sweep", 1), ("basis-functions", 1), ("basis-functions", 2)):
        row, = run(["sa-bpx"], 2, *model, f"Aggregation/Application={form}", f"Aggregation/Threads={threads}")
        print_line(f"`{form}`", threads, row["iterations"], f"{row['setup_seconds']:.3g}", solved(row))


def growth() -> None:
    """sa-mds on the unit square. The memory is that of the whole program."""
    print_heading("unknowns", "iterations", "operator complexity", "set-up / ns per unknown", "peak memory / MB")
    for refinements in (7, 8, 9):
        row, = run(["sa-mds"], 3, f"Mesh/Refinements={refinements}")
        print_line(f"{row['unknowns']:,}", row["iterations"], f"{row['operator_complexity']:.2f}",
                   round(1e9 * row["setup_seconds"] / row["unknowns"]), round(row["peak_bytes"] / 1e6))


def lattice() -> None:
    """bpx on P1 elements in high dimensions. The memory is that of the whole program."""
    print_heading("dimension", "refinements", "unknowns", "iterations", "all / s", "peak memory / MB")
    for dimension, refinements in ((8, 2), (14, 1)):
        row, = run(["bpx"], 2, f"Dimension={dimension}", f"Mesh/Refinements={refinements}", "Mesh/Cells=simplices")
        print_line(dimension, refinements, f"{row['unknowns']:,}", row["iterations"],
                   f"{sum(row[field] for field in TIMES):.3g}", round(row["peak_bytes"] / 1e6))


def main() -> None:
    tables = {table.__name__: table for table in (speed, tuning, scaling, application, growth, lattice)}
    for name in sys.argv[2:] or tables:
        if name not in tables:
            sys.exit(f"There is no table '{name}'. They are {', '.join(tables)}.")
        print(f"\n{tables[name].__doc__}")
        tables[name]()


if __name__ == "__main__":
    main()
