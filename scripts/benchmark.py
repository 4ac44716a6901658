"""The measurements behind doc/performance.md, as Markdown: benchmark.py PROGRAM [TABLE]..."""

import subprocess
import sys
import tempfile

from benchmark_adaptive import adaptive, estimator
from benchmark_cube import cube
from benchmark_grids import ELEMENTS, GRID, PORES, contrasts, decks, grids, image, images, permeability
from benchmark_heat import anisotropy, heat
from benchmark_interfaces import cores, petsc, python
from benchmark_library import library, rival, serial
from benchmark_patches import degrees, methods, speed, starts
from benchmark_runs import (COMPETITORS, DOUBLE, MESHES, PROGRAM, cost, print_heading, print_line, run, solved, total,
                            unstructured_meshes)
from benchmark_sparse import elasticity, unrefined
from benchmark_time import nonlinear, schemes, steps
from benchmark_whole import growth, model, output, whole


def size() -> None:
    """mds on the unit cube. The memory is that of the whole program, on all ranks. The largest needs 8 GB."""
    print_heading("unknowns", "ranks", "iterations", "solve / s", "ns per unknown and iteration", "peak memory / GB",
                  "bytes per unknown")
    for refinements, repeats in ((6, 5), (7, 5), (8, 2)):
        for ranks in (1, 2):
            row, = run(["mds"], repeats, DOUBLE, "Dimension=3", f"Mesh/Refinements={refinements}", ranks=ranks)
            print_line(f"{row['unknowns']:,}", ranks, row["iterations"], solved(row), f"{cost(row):.2f}",
                       f"{row['peak_bytes'] / 1e9:.2f}", round(row["peak_bytes"] / row["unknowns"]))


def traffic() -> None:
    """What one rank of eight sends in an iteration on the cube with 2 million unknowns. It takes no time."""
    fields = ("messages", "message_bytes", "reductions", "coarse_messages", "coarse_other_collectives")
    print_heading("method", "iterations", "messages", "bytes", "reductions", "coarse messages", "coarse collectives")
    early, late = (run(["mds", "v-cycle"], 1, "Dimension=3", "Mesh/Refinements=6", f"Solver/Tolerance={tolerance}",
                       DOUBLE, ranks=8) for tolerance in (1e-2, 1e-8))
    for first, last in zip(early, late):
        steps = last["iterations"] - first["iterations"]
        counts = {field: (last[field] - first[field]) / steps / (8 if "message" in field else 1) for field in fields}
        counts["messages"] -= counts["coarse_messages"]
        print_line(f"`{last['preconditioner']}`", last["iterations"], *(f"{count:.6g}" for count in counts.values()))


def tuning() -> None:
    """The competitors' settings, on 30,000 to 260,000 unknowns."""
    trials: dict[str, list[list[str]]] = {
        "gmg": [["GMG/Level operators=" + form, f"GMG/Smoothing degree={degree}"]
                for form, degree in (("matrices", 1), ("matrices", 2), ("matrices", 3), ("matrix-free", 1),
                                     ("matrix-free", 2))],
        "ml": [[f"ML/Smoother={smoother}", f"ML/Sweeps={sweeps}", f"ML/Aggregation threshold={threshold}"]
               for smoother, sweeps, threshold in (("chebyshev", 1, 0.02), ("chebyshev", 2, 0.02),
                                                   ("chebyshev", 1, 1e-4), ("chebyshev", 2, 1e-4),
                                                   ("gauss-seidel", 1, 0.02))],
        "hypre": [["Hypre/Aggressive levels=0"], ["Hypre/Aggressive levels=1"], ["Hypre/Strong threshold=0.5"],
                  ["Hypre/Smoother=l1-jacobi"], ["Hypre/Coarsening=falgout", "Hypre/Smoother=symmetric-gauss-seidel"]]}
    with tempfile.TemporaryDirectory() as folder:
        files = unstructured_meshes(folder)
        meshes = {"squares": ["Mesh/Refinements=8"], "cubes": ["Dimension=3", "Mesh/Refinements=5"],
                  "triangles": ["Mesh/Cells=simplices", "Mesh/Refinements=8"],
                  "tetrahedra": ["Dimension=3", "Mesh/Cells=simplices", "Mesh/Refinements=4"],
                  "plate": [files["quadrilaterals"], "Mesh/Refinements=4"],
                  "block": [files["hexahedra"], "Mesh/Refinements=3"]}
        # One run tries a setting of each, since the mesh takes the most time.
        runs = [[run(COMPETITORS, 2, *mesh, *sum(settings, [])) for mesh in meshes.values()]
                for settings in zip(*trials.values())]
    print_heading("method", "settings", *meshes)
    for place, name in enumerate(COMPETITORS):
        for settings, by_mesh in zip(trials[name], runs):
            print_line(f"`{name}`", ", ".join(setting.split("/")[1].replace("=", " = ") for setting in settings),
                       *(f"{solved(rows[place])} ({rows[place]['iterations']})" for rows in by_mesh))


def scaling() -> None:
    """Nanoseconds per unknown and iteration on patches, at 100,000 unknowns and at ten times as many."""
    names = ["none", "jacobi", "hb", "bpx", "bpx-jacobi", "bpx-l2", "bpx-weighted", "bpx-weighted-l2", "mds", "custom",
             "v-cycle"]
    # Every solve takes the same number of steps.
    fixed = [DOUBLE, "Solver/Tolerance=1e-100", "Mesh/Refinements=6", "Solver/Maximum iterations=20"]
    small, large = (map(cost, run(names, repeats, *fixed, f"Mesh/Subdivisions={side}"))
                    for side, repeats in ((5, 3), (16, 2)))
    print_heading("method", "small", "large", "ratio")
    for name, first, second in zip(names, small, large):
        print_line(f"`{name}`", f"{first:.1f}", f"{second:.1f}", f"{second / first:.2f}")


def application() -> None:
    """sa-bpx on the model problem with 531,441 unknowns, by the sweep and by basis functions."""
    model = ("Mesh/Cells=simplices", "Mesh/Subdivisions=730", "Mesh/Refinements=0", "Aggregation/Aggregates=blocks")
    print_heading("application", "threads", "iterations", "set-up / s", "solve / s")
    for form, threads in (("sweep", 1), ("basis-functions", 1), ("basis-functions", 2)):
        row, = run(["sa-bpx"], 2, *model, f"Aggregation/Application={form}", f"Aggregation/Threads={threads}")
        print_line(f"`{form}`", threads, row["iterations"], f"{row['setup_seconds']:.3g}", solved(row))


def lattice() -> None:
    """bpx on P1 elements in high dimensions. The memory is that of the whole program."""
    print_heading("dimension", "refinements", "unknowns", "iterations", "all / s", "peak memory / MB")
    for dimension, refinements in ((8, 2), (14, 1)):
        row, = run(["bpx"], 2, f"Dimension={dimension}", f"Mesh/Refinements={refinements}", "Mesh/Cells=simplices")
        print_line(dimension, refinements, f"{row['unknowns']:,}", row["iterations"],
                   f"{total(row):.3g}", round(row["peak_bytes"] / 1e6))


def projections() -> None:
    """Q1 elements on the box in high dimensions: the solve in seconds, and its iterations."""
    print_heading("dimension", "refinements", "unknowns", "`bpx`", "`bpx-l2`", "ratio for each iteration")
    for dimension, refinements in ((4, 4), (7, 2), (10, 1), (13, 1)):
        rows = run(["bpx", "bpx-l2"], 2, f"Dimension={dimension}", f"Mesh/Refinements={refinements}")
        print_line(dimension, refinements, f"{rows[0]['unknowns']:,}",
                   *(f"{solved(row)} ({row['iterations']})" for row in rows), f"{cost(rows[1]) / cost(rows[0]):.1f}")


def memory() -> None:
    """The estimate of --validate against the peak memory of the whole program."""
    print_heading("case", "preconditioner", "unknowns", "estimate / MB", "peak / MB", "ratio")
    cube, simplices, varying = "Dimension=3", "Mesh/Cells=simplices", "Problem/Coefficient=1 + x*x"
    cases = [("cubes", "mds", [cube, "Mesh/Refinements=7"]),
             ("squares, varying ω", "v-cycle", ["Mesh/Refinements=10", varying]),
             ("tetrahedra, varying ω", "mds", [cube, simplices, "Mesh/Refinements=6", varying]),
             ("plate", "bpx-l2", [f"Mesh/File={MESHES / 'plate.msh'}", "Mesh/Refinements=6"]),
             ("unrefined cubes", "mds", [cube, "Mesh/Subdivisions=60", "Mesh/Refinements=0"]),
             ("unrefined triangles", "auto", [simplices, "Mesh/Subdivisions=800", "Mesh/Refinements=0"]),
             ("cubes", "hypre", [cube, "Mesh/Refinements=5"]),
             ("tetrahedra", "ml", [cube, simplices, "Mesh/Refinements=5"]),
             ("cubes of degree 4", "auto", [cube, "Problem/Degree=4", "Mesh/Refinements=5"]),
             ("cubes of degree 4, varying ω", "auto", [cube, "Problem/Degree=4", "Mesh/Refinements=4", varying]),
             ("porous image", "auto", [*GRID, PORES, image(300)]),
             ("porous image, elements", "auto", [*GRID, PORES, ELEMENTS, image(150)]),
             ("permeability field", "auto", [*GRID, *permeability(85)]),
             ("simplices in dimension 7", "bpx", ["Dimension=7", simplices, "Mesh/Refinements=2"])]
    for case, name, settings in cases:
        command = [PROGRAM, "--validate"]
        for setting in (*settings, f"Solver/Preconditioners={name}", "Output/Solution=false"):
            command += ["--set", setting]
        printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        estimate = 1e9 * float(printed.split("needs about ")[1].split()[0])
        row, = run([name], 1, *settings)
        print_line(case, f"`{name}`", f"{row['unknowns']:,}", round(estimate / 1e6), round(row["peak_bytes"] / 1e6),
                   f"{row['peak_bytes'] / estimate:.2f}")


def main() -> None:
    tables = {table.__name__: table
              for table in (python, cores, petsc,
                            unrefined, whole, output, growth, library, serial, elasticity, grids, images, decks,
                            contrasts, speed, rival, degrees, cube, methods, starts, adaptive, estimator, size, heat,
                            steps, schemes, nonlinear, anisotropy, traffic, model, tuning, scaling, application,
                            lattice, projections, memory)}
    print("Debian's deal.II has no SIMD, so gmg is fastest with matrices there. The table 'rival' has one with SIMD.")
    for name in sys.argv[2:] or tables:
        if name not in tables:
            sys.exit(f"There is no table '{name}'. They are {', '.join(tables)}.")
        print(f"\n{tables[name].__doc__}")
        tables[name]()


if __name__ == "__main__":
    main()
