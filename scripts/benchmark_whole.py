"""The tables of the benchmark for whole runs, from the start of the program to its last file."""

import math

from benchmark_grids import GRID, PORES, image
from benchmark_runs import Row, launch, print_heading, print_line, run, solver_time
from benchmark_sparse import TRIALS, matrix_file, mesh_file, tuned

# The second has ten times the cells of the first.
SIZES = {"triangles": (0.0057, 0.0018), "tetrahedra": (0.0244, 0.0112)}
STAGES = ("reading", "discretization", "setup", "solve", "analysis", "output")
CUBE = ["Dimension=3", "Mesh/Refinements=7"]


def unrefined_mesh(cells: str, size: float) -> list[str]:
    return [f"Mesh/File={mesh_file(cells, size, is_binary=True)}", "Mesh/Refinements=0"]


def shuffled_matrix(cells: str, size: float) -> list[str]:
    return [f"Matrix/File={matrix_file(cells, size, is_binary=True)}"]


FILES = {"mesh": unrefined_mesh, "matrix": shuffled_matrix}


def best_of(repeats: int, *settings: str, ranks: int = 1) -> Row:
    """Each time is the shortest of its kind."""
    rows = [launch(*settings, ranks=ranks)[-1] for _ in range(repeats)]
    return rows[0] | {field: min(row[field] for row in rows) for field in rows[0] if field.endswith("_seconds")}


def whole() -> None:
    """Whole runs with the defaults, against the set-up and solve of the tuned ml alone. The last column is the memory
    of the largest of eight ranks over that of one, both less the empty program's."""
    print_heading("input", "unknowns", "whole run / s", "`ml` / s", "ratio", "two ranks over one", "peak / MB",
                  "a rank of eight")
    empty = {ranks: launch("Mesh/Refinements=0", ranks=ranks)[0]["rank_bytes"] for ranks in (1, 8)}
    for name, make in FILES.items():
        for cells, (small, large) in SIZES.items():
            settings = make(cells, large)
            ml, = run(["ml"], 3, *settings, *tuned(make(cells, small), {"ml": TRIALS["ml"]}))
            one, two, eight = best_of(3, *settings), best_of(3, *settings, ranks=2), best_of(1, *settings, ranks=8)
            print_line(f"{name} of {cells}", f"{one['unknowns']:,}", f"{one['wall_seconds']:.2f}",
                       f"{solver_time(ml):.2f}", f"{one['wall_seconds'] / solver_time(ml):.2f}",
                       f"{two['wall_seconds'] / one['wall_seconds']:.2f}", round(one["rank_bytes"] / 1e6),
                       f"{(eight['rank_bytes'] - empty[8]) / (one['rank_bytes'] - empty[1]):.2f}")


def output() -> None:
    """The default output of the refined cube, and the whole run on the smallest mesh."""
    print_heading("unknowns", "whole run / s", "output / s", "over set-up and solve", "bytes per unknown",
                  "smallest run / s", "its peak / MB")
    row, smallest = best_of(3, *CUBE), best_of(5, "Mesh/Refinements=0")
    print_line(f"{row['unknowns']:,}", f"{row['wall_seconds']:.2f}", f"{row['output_seconds']:.2f}",
               f"{row['output_seconds'] / solver_time(row):.2f}", f"{row['disk_bytes'] / row['unknowns']:.1f}",
               f"{smallest['wall_seconds']:.2f}", round(smallest["rank_bytes"] / 1e6))


def growth() -> None:
    """By how much each stage and the memory grow for ten times the input, with the seconds of the larger one."""
    cases = {f"{name} of {cells}": [make(cells, size) for size in sizes]
             for name, make in FILES.items() for cells, sizes in SIZES.items()}
    cases["porous image"] = [[*GRID, PORES, image(side)] for side in (139, 300)]
    cases["refined cube"] = [["Dimension=3", "Mesh/Refinements=5", f"Mesh/Subdivisions={sides}"]
                             for sides in ("4, 4, 3", "8, 8, 8")]
    print_heading("input", "unknowns", *STAGES, "memory")
    for case, inputs in cases.items():
        small, large = best_of(5, *inputs[0]), best_of(2, *inputs[1])
        print_line(case, f"{large['unknowns'] / small['unknowns']:.1f}",
                   *(f"{large[field] / small[field]:.1f} ({large[field]:.2f})"
                     for field in (f"{stage}_seconds" for stage in STAGES)),
                   f"{large['rank_bytes'] / small['rank_bytes']:.1f}")


def model() -> None:
    """A MODEL, not a measurement: whole runs in which each rank has the work of the serial one. It adds to that run's
    time what the messages and collectives would cost that are counted on eight ranks."""
    latency, bandwidth = 2e-6, 1e10
    print_heading("input", "unknowns a rank", "serial / s", "messages", "MB", "reductions", "other collectives",
                  "1,000 ranks / s", "10,000 ranks / s")
    cases = [("refined cube", ["Dimension=3", "Mesh/Refinements=6"], CUBE),
             ("mesh of tetrahedra", *(unrefined_mesh("tetrahedra", size) for size in SIZES["tetrahedra"])),
             ("its matrix", *(shuffled_matrix("tetrahedra", size) for size in SIZES["tetrahedra"]))]
    for case, alone, shared in cases:
        serial, row = best_of(3, *alone), launch(*shared, ranks=8)[0]
        messages, sent = row["run_messages"] / 8, row["run_message_bytes"] / 8

        def on_ranks(n: int) -> float:
            # A rank inside has 26 neighbours and twice the faces of one of eight. Each 8 times the ranks add a level.
            levels = (row["levels"] + math.log(n / 8, 8)) / row["levels"]
            with_neighbours = levels * 26 / 7 * messages * latency + 2 * sent / bandwidth
            # A collective of lists takes two trees, and some work for each rank.
            tree = 2 * math.log2(n) * latency
            return float(serial["wall_seconds"] + with_neighbours + levels * row["run_reductions"] * tree
                         + levels * row["run_other_collectives"] * (2 * tree + n * latency / 10))

        print_line(case, f"{serial['unknowns']:,}", f"{serial['wall_seconds']:.2f}", round(messages),
                   f"{sent / 1e6:.1f}", row["run_reductions"], row["run_other_collectives"],
                   f"{on_ranks(1000):.2f}", f"{on_ranks(10000):.2f}")
