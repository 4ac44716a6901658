"""Runs strata for the benchmark, and prints tables. The program is the first argument of the script."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

Row = dict[str, Any]

PROGRAM = sys.argv[1]
TIMES = ("discretization_seconds", "setup_seconds", "solve_seconds")
MESHES = Path(__file__).resolve().parents[1] / "prm" / "meshes"
COMPETITORS = ["gmg", "ml", "hypre"]
DOUBLE = "Solver/Precision=double"
# AVX2 alone and the widest that the processor has, as far as they differ.
INSTRUCTION_SETS = [name for name, flag in (("avx2", "avx2"), ("avx512", "avx512f"))
                    if flag in Path("/proc/cpuinfo").read_text().split()] or ["portable"]
MPI_AS_ROOT = {"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}


def launch(*settings: str, ranks: int = 1) -> list[Row]:
    """The rows of one run. Each also has its wall time, the peak memory of its largest rank, and its bytes on disk."""
    with tempfile.TemporaryDirectory() as folder:
        command = (["mpirun", "--oversubscribe", "-np", str(ranks)] if ranks > 1 else []) + [PROGRAM, "--quiet"]
        for setting in (*settings, f"Output/Directory={folder}"):
            command += ["--set", setting]
        start = time.perf_counter()
        # Status 1 only says that some solve ran into its limit, which the rows show.
        _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ | MPI_AS_ROOT), 0)
        of_run = {"wall_seconds": time.perf_counter() - start, "rank_bytes": 1024 * usage.ru_maxrss,
                  "peak_bytes": 1024 * usage.ru_maxrss * ranks,
                  "disk_bytes": sum(path.stat().st_size for path in Path(folder).iterdir())}
        if os.waitstatus_to_exitcode(status) not in (0, 1):
            sys.exit(f"failed: {command}")
        return [row | of_run for row in json.loads((Path(folder) / "results.json").read_text())["runs"]]


def run(names: list[str], repeats: int, *settings: str, ranks: int = 1) -> list[Row]:
    """One run without VTK files, in which every preconditioner is repeated. Returns each one's best times."""
    rows = launch(*settings, f"Solver/Preconditioners={', '.join(names * repeats)}", "Output/Solution=false",
                  ranks=ranks)
    best = []
    for name in names:
        own = [row for row in rows if row["preconditioner"] == name]
        best.append(own[0] | {field: min(row[field] for row in own) for field in TIMES})
    return best


def make_mesh(path: str, geometry: str, *flags: str, **numbers: float) -> str:
    """Returns the setting that names it."""
    options = [word for name, value in numbers.items() for word in ("-setnumber", name, str(value))]
    subprocess.run(["gmsh", "-3", str(MESHES / f"{geometry}.geo"), *options, *flags, "-v", "1", "-o", path],
                   check=True)
    return f"Mesh/File={path}"


def unstructured_meshes(folder: str) -> dict[str, str]:
    return {"quadrilaterals": make_mesh(f"{folder}/quadrilaterals.msh", "plate", quadrilaterals=1),
            "hexahedra": make_mesh(f"{folder}/hexahedra.msh", "block", hexahedra=1),
            "triangles": make_mesh(f"{folder}/triangles.msh", "plate", quadrilaterals=0),
            "tetrahedra": make_mesh(f"{folder}/tetrahedra.msh", "block", hexahedra=0)}


def print_line(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_heading(*cells: str) -> None:
    print()
    print_line(*cells)
    print("|" + len(cells) * "---|")


def solved(row: Row) -> str:
    return f"{row['solve_seconds']:.3g}" if row["converged"] else "not converged"


def solver_time(row: Row) -> float:
    """Set-up and solve."""
    return float(row["setup_seconds"] + row["solve_seconds"]) if row["converged"] else float("inf")


def total(row: Row) -> float:
    return float(sum(row[field] for field in TIMES))


def cost(row: Row) -> float:
    """Nanoseconds per unknown and iteration."""
    return float(1e9 * row["solve_seconds"] / row["iterations"] / row["unknowns"])
