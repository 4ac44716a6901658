"""The tables of the benchmark for programs that call strata from Python or under PETSc."""

import importlib
import json
import os
import subprocess
import sys
import timeit
from pathlib import Path

from benchmark_runs import MPI_AS_ROOT, PROGRAM, print_heading, print_line
from benchmark_sparse import apart, kept, matrix_file
from benchmark_whole import SIZES

BUILD = Path(PROGRAM).parent
# "lean" has one sweep each way in the place of two, and for aggregation no estimate of an eigenvalue.
PYAMG = {"smoothed aggregation": ["smoothed_aggregation_solver", "smoothed_aggregation_solver lean"],
         "Ruge–Stüben": ["ruge_stuben_solver", "ruge_stuben_solver lean"]}
BOOMER = "-pc_type hypre -pc_hypre_boomeramg_"
LEAN = (f"{BOOMER}coarsen_type HMIS -pc_hypre_boomeramg_interp_type ext+i -pc_hypre_boomeramg_P_max 4 "
        "-pc_hypre_boomeramg_relax_type_down l1-Gauss-Seidel "
        "-pc_hypre_boomeramg_relax_type_up backward-l1-Gauss-Seidel -pc_hypre_boomeramg_no_CF")
PETSC = {"gamg": [f"-pc_type gamg -pc_gamg_threshold {threshold} -pc_gamg_aggressive_coarsening {levels} {smoother}"
                  for threshold, levels in ((-1, 1), (0.02, 0), (0.02, 1))
                  for smoother in ("-mg_levels_ksp_max_it 2", "-mg_levels_ksp_max_it 1",
                                   "-mg_levels_ksp_max_it 1 -mg_levels_ksp_type richardson -mg_levels_pc_type sor")],
         "hypre": [f"{BOOMER}strong_threshold 0.25",
                   *(f"{LEAN} -pc_hypre_boomeramg_strong_threshold {threshold} -pc_hypre_boomeramg_agg_nl {levels}"
                     for threshold in (0.25, 0.5) for levels in (0, 1, 2))]}

Time = tuple[float, float, int]


def write_matrix(path: Path, source: Path | int, is_banded: bool) -> None:
    """That of a file, or the seven-point Laplacian with so many unknowns a side."""
    sparse = importlib.import_module("scipy.sparse")
    matrix = sparse.csr_matrix(importlib.import_module("sample_matrices").laplacian(source) if isinstance(source, int)
                               else importlib.import_module("scipy.io").mmread(source), dtype=float)
    if is_banded:
        order = importlib.import_module("scipy.sparse.csgraph").reverse_cuthill_mckee(matrix, symmetric_mode=True)
        matrix = matrix[order][:, order]
    sparse.save_npz(path, matrix.sorted_indices(), compressed=False)


def cases(orders: tuple[str, ...]) -> dict[str, list[Path]]:
    """For each, a small matrix on which PETSc's methods are tuned, and a large one."""
    found: dict[str, list[Path]] = {}
    for cells, order, size in ((cells, order, size) for cells in SIZES for order in orders for size in SIZES[cells]):
        source = matrix_file(cells, size, is_binary=True)
        found.setdefault(f"{cells}, {order}", []).append(
            kept(f"{cells}-{size}-{order}.npz", lambda path: apart(write_matrix, path, source, order == "banded")))
    found["seven-point Laplacian"] = [kept(f"laplacian-{side}.npz", lambda path: apart(write_matrix, path, side, False))
                                      for side in (47, 100)]
    return found


def times(command: list[str], kind: str, matrix: Path, repeats: int, names: list[str]) -> list[Time]:
    script = Path(__file__).with_name("time_interfaces.py")
    settings = {"STRATA_PETSC_LIBRARY": str(BUILD / "libstrata_petsc.so"), "OMP_NUM_THREADS": "1"}
    printed = subprocess.run([*command, "-B", script, kind, matrix, str(repeats), *names], check=True, text=True,
                             stdout=subprocess.PIPE, env=os.environ | MPI_AS_ROOT | settings).stdout
    return list(json.loads(printed.splitlines()[-1]))


def seconds(time: Time) -> float:
    return time[0] + time[1]


def shown(time: Time) -> str:
    return f"{time[0]:.2f} + {time[1]:.2f} ({time[2]})"


def python() -> None:
    """strata.Solver and PyAMG with CG in one process: set-up + solve in seconds, and the iterations."""
    if "STRATA_PYAMG" not in os.environ:
        print("Set STRATA_PYAMG to a Python in which PyAMG and this checkout are installed.")
        return
    command = [os.environ["STRATA_PYAMG"]]
    print_heading("case", "one thread", *PYAMG, "ratio", "to PyAMG's defaults")
    for case, (_, large) in cases(("banded", "shuffled")).items():
        own, *rivals = times(command, "python", large, 3, ["1", *sum(PYAMG.values(), [])])
        best = [min(rivals[k:k + 2], key=seconds) for k in (0, 2)]
        print_line(case, *map(shown, (own, *best)),
                   *(f"{min(map(seconds, among)) / seconds(own):.1f}" for among in (rivals, rivals[::2])))


def cores() -> None:
    """strata.Solver on one thread and on two, in turns."""
    print_heading("case", "one thread", "two threads", "gain")
    for case, (_, large) in cases(("banded", "shuffled")).items():
        turns = times(["env", f"PYTHONPATH={BUILD / 'python'}", sys.executable], "python", large, 2, 3 * ["1", "2"])
        one, two = (min(turns[k::2], key=seconds) for k in (0, 1))
        print_line(case, shown(one), shown(two), f"{seconds(one) / seconds(two):.2f}")
    sys.path.append(str(BUILD / "python"))
    package = importlib.import_module("strata")
    pores = importlib.import_module("sample_fields").porous_image(200, 0.3)
    for scheme in ("two-point", "elements"):
        whole = [timeit.timeit(lambda: package.effective(pores, {0: 1, 255: 0}, None, "z", scheme=scheme, threads=n),
                               number=1) for n in 4 * (1, 2)]
        print_line(f"porous image, {scheme}", *(f"{min(whole[k::2]):.2f}" for k in (0, 1)),
                   f"{min(whole[::2]) / min(whole[1::2]):.2f}")


def petsc() -> None:
    """PETSc's CG with three preconditioners: set-up + solve in seconds, and the iterations."""
    print_heading("case", "ranks", "`strata`", *(f"`{name}`" for name in PETSC), "ratio")
    for case, (small, large) in cases(("banded",)).items():
        chosen = [min(zip(map(seconds, times([sys.executable], "petsc", small, 2, trials)), trials))[1]
                  for trials in PETSC.values()]
        for ranks in (1, 2):
            own, *rivals = times(["mpirun", "--oversubscribe", "-np", str(ranks), sys.executable], "petsc", large, 3,
                                 ["-pc_type strata", *chosen])
            print_line(case, ranks, *map(shown, (own, *rivals)), f"{min(map(seconds, rivals)) / seconds(own):.1f}")
        print(f"{case}: {'; '.join(chosen)}", file=sys.stderr)
