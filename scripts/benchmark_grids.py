"""The tables of the benchmark for images and permeability fields. All are for the study `effective`."""

import importlib
import math
import os
from pathlib import Path

from benchmark_runs import Row, print_heading, print_line, run, solver_time
from benchmark_sparse import apart, kept, tuned

GRID = ["Study=effective", "Effective/Directions=z", "Solver/Maximum iterations=500"]
ELEMENTS, PORES = "Problem/Scheme=elements", "Problem/Labels=0: 1; 255: 0"

TRIALS = {"ml": [["ML/Sweeps=1"], ["ML/Sweeps=2"], ["ML/Sweeps=2", "ML/Aggregation threshold=0.005"],
                 ["ML/Smoother=gauss-seidel"], ["ML/Smoother=gauss-seidel", "ML/Aggregation threshold=0.06"]],
          "hypre": [["Hypre/Aggressive levels=0"], ["Hypre/Strong threshold=0.5"], ["Hypre/Aggressive levels=1"],
                    ["Hypre/Aggressive levels=1", "Hypre/Strong threshold=0.5"], ["Hypre/Aggressive levels=2"]]}


def write_image(path: Path, side: int, percent: int) -> None:
    samples = importlib.import_module("sample_fields")
    importlib.import_module("numpy").save(path, samples.porous_image(side, percent / 100))


def image(side: int, percent: int = 30) -> str:
    path = kept(f"image-{side}-{percent}.npy", lambda path: apart(write_image, path, side, percent))
    return f"Problem/Coefficient file={path}"


def write_permeability(path: Path, source: str | None, component: int, n_layers: int) -> None:
    numpy = importlib.import_module("numpy")
    whole = (numpy.load(source.split(";")[component].strip()) if source
             else importlib.import_module("sample_fields").reservoir((85, 220, 60))[component])
    numpy.save(path, whole[28:28 + n_layers] if n_layers < len(whole) else whole)


def permeability(n_layers: int) -> list[str]:
    """STRATA_SPE10 may name two arrays with Kx and Kz of SPE10 model 2. Otherwise a field like it is generated."""
    source = os.environ.get("STRATA_SPE10")
    across, down = (kept(f"{'spe10' if source else 'reservoir'}-{k}-{n_layers}.npy",
                         lambda path: apart(write_permeability, path, source, k, n_layers)) for k in (0, 1))
    return [f"Problem/Coefficient file={across}; {across}; {down}", "Mesh/Cell size=20, 10, 2"]


def write_deck(path: Path, shape: tuple[int, int, int]) -> None:
    importlib.import_module("sample_fields").write_faulted_deck(path, shape)


def iterations(row: Row) -> str:
    return f"{row['iterations']}" + (f" + {row['check_iterations']}" if row["check_iterations"] else "")


def timed(row: Row) -> str:
    return (f"{row['setup_seconds']:.2f} + {row['solve_seconds']:.2f} ({iterations(row)})" if row["converged"]
            else "not converged")


def grids() -> None:
    """auto and the tuned competitors in the same run: set-up + solve in seconds, and the iterations with the check."""
    field = "SPE10" if "STRATA_SPE10" in os.environ else "reservoir"
    contrast = "Problem/Labels=0: 1e4; 255: 1"
    cases = [("porous image, two-point", [PORES, image(100)], [([image(150)], 2), ([image(300)], 1)]),
             ("porous image, voxels of 10 : 10 : 1", [PORES, image(100), "Mesh/Cell size=10, 10, 1"],
              [([image(150)], 2)]),
             ("two phases, contrast 1e4, elements", [ELEMENTS, contrast, image(60)], [([image(100)], 2)]),
             (f"{field}, elements", [ELEMENTS, *permeability(14)], [(permeability(85), 1)]),
             (f"{field}, two-point", permeability(14), [(permeability(85), 4)])]
    print_heading("case", "unknowns", "`auto`", "`ml`", "`hypre`", "ratio", "tuning")
    for case, small, sizes in cases:
        tuning = tuned(GRID + small, TRIALS, 1)
        for settings, repeats in sizes:
            own, *others = run(["auto", *TRIALS], repeats, *GRID, *small, *settings, *tuning)
            print_line(case, f"{own['unknowns']:,}", *map(timed, (own, *others)),
                       f"{min(map(solver_time, others)) / solver_time(own):.1f}", "; ".join(tuning))


def images() -> None:
    """Whole runs of auto on a porous image, without VTK output. The memory is that of the whole program."""
    print_heading("voxels", "pores", "scheme", "ranks", "unknowns", "iterations", "set-up + solve / s", "whole run / s",
                  "peak / GB", "bytes per unknown")
    for side, percent, scheme, ranks in ((300, 30, "two-point", 1), (300, 30, "two-point", 2),
                                         (500, 30, "two-point", 1), (500, 30, "elements", 2),
                                         (1000, 25, "two-point", 2)):
        settings = [*GRID, PORES, image(side, percent), f"Problem/Scheme={scheme}"]
        row = min((run(["auto"], 1, *settings, ranks=ranks)[0] for _ in range(2 if side < 500 else 1)),
                  key=lambda one: float(one["wall_seconds"]))
        print_line(f"{side}³", f"{percent} %", scheme, ranks, f"{row['unknowns']:,}", iterations(row),
                   f"{solver_time(row):.1f}", f"{row['wall_seconds']:.1f}", f"{row['peak_bytes'] / 1e9:.2f}",
                   f"{row['peak_bytes'] / row['unknowns']:.1f}")


def decks() -> None:
    """Whole runs of auto on a faulted corner-point deck, in all three directions. Each is the best of three."""
    print_heading("cells", "file / MB", "ranks", "iterations", "set-up + solve / s", "whole run / s", "peak / GB")
    for shape, ranks in (((20, 50, 100), 1), ((40, 125, 200), 1), ((40, 125, 200), 2)):
        deck = kept(f"faulted-{shape[0]}.grdecl", lambda path: apart(write_deck, path, shape))
        row = min((run(["auto"], 1, "Study=effective", f"Problem/Coefficient file={deck}", ranks=ranks)[0]
                   for _ in range(3)), key=lambda one: float(one["wall_seconds"]))
        print_line(f"{math.prod(shape):,}", round(deck.stat().st_size / 1e6), ranks, iterations(row),
                   f"{solver_time(row):.2f}", f"{row['wall_seconds']:.2f}", f"{row['peak_bytes'] / 1e9:.2f}")


def contrasts() -> None:
    """The iterations of auto, and those of its check, on an image of 100³ voxels whose 30 % phase has this factor."""
    factors = ["1e-8", "1e-2", "1e2", "1e4", "1e6", "1e8"]
    print_heading("scheme", *factors)
    for scheme in ("two-point", "elements"):
        print_line(scheme, *(iterations(run(["auto"], 1, *GRID, image(100), f"Problem/Scheme={scheme}",
                                            f"Problem/Labels=0: {factor}; 255: 1")[0]) for factor in factors))
