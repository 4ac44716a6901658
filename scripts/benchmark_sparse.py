"""The tables of the benchmark for what has no levels of strata's own: unrefined meshes and matrices."""

import importlib
import subprocess
import tempfile
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from benchmark_runs import PROGRAM, Row, make_mesh, print_heading, print_line, run, solver_time

# Gmsh takes minutes for the large meshes, so the inputs are kept.
INPUTS = Path(PROGRAM).parent / "benchmark-inputs"
MESH_SIZES = {"triangles": (0.005, 0.0016), "tetrahedra": (0.0187, 0.0088)}

# Each competitor gets the one of its settings that is fastest on the smaller input of a case.
TRIALS = {"ml": [["ML/Sweeps=1", "ML/Aggregation threshold=0.02"], ["ML/Sweeps=1", "ML/Aggregation threshold=1e-4"],
                 ["ML/Sweeps=2", "ML/Aggregation threshold=0.02"], ["ML/Sweeps=2", "ML/Aggregation threshold=1e-4"]],
          "hypre": [["Hypre/Aggressive levels=0"], ["Hypre/Aggressive levels=1"],
                    ["Hypre/Aggressive levels=1", "Hypre/Strong threshold=0.5"], ["Hypre/Aggressive levels=2"]]}


def kept(name: str, make: Callable[[Path], object]) -> Path:
    path = INPUTS / name
    if not path.exists():
        INPUTS.mkdir(exist_ok=True)
        make(INPUTS / f"partial-{name}")
        (INPUTS / f"partial-{name}").rename(path)
    return path


def apart(function: Callable[..., None], *arguments: object) -> None:
    """A program's peak memory starts from that of the process that launches it, which must therefore stay small."""
    with ProcessPoolExecutor(1) as pool:
        pool.submit(function, *arguments).result()


def mesh_file(cells: str, size: float, is_binary: bool = False) -> Path:
    geometry, switch = ("plate", "quadrilaterals") if cells == "triangles" else ("block", "hexahedra")
    prefix, flags = ("binary-", ["-bin"]) if is_binary else ("", [])
    return kept(f"{prefix}{cells}-{size}.msh",
                lambda path: make_mesh(str(path), geometry, *flags, size=size, **{switch: 0}))


def matrix_file(cells: str, size: float, is_binary: bool = False) -> Path:
    """That of the mesh file with the same arguments."""
    return kept(f"{cells}-{size}.mtx",
                lambda path: apart(write_shuffled_matrix, path, mesh_file(cells, size, is_binary)))


def write_shuffled_matrix(path: Path, mesh: Path) -> None:
    """The matrix of a mesh, in an order that is as little local as that of Gmsh's nodes."""
    numpy, sparse = (importlib.import_module(name) for name in ("numpy", "scipy.sparse"))
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([PROGRAM, "--quiet", "--set", f"Mesh/File={mesh}", "--set", "Mesh/Refinements=0", "--set",
                        "Output/Matrices=true", "--set", f"Output/Directory={folder}"], check=True)
        rows, columns, values = numpy.loadtxt(Path(folder) / "matrix.mtx", skiprows=2, unpack=True)
    numbers = numpy.random.default_rng(0).permutation(int(rows.max()))
    matrix = sparse.coo_matrix((values, (numbers[rows.astype(int) - 1], numbers[columns.astype(int) - 1])))
    importlib.import_module("sample_matrices").write_symmetric(path, matrix.tocsr())


def write_laplacian(path: Path, side: int) -> None:
    samples = importlib.import_module("sample_matrices")
    samples.write_symmetric(path, samples.laplacian(side))


def write_elasticity(path: Path, side: int) -> None:
    samples = importlib.import_module("sample_matrices")
    matrix, motions = samples.elasticity((side, side, side))
    samples.write_symmetric(path, matrix)
    importlib.import_module("numpy").savetxt(INPUTS / f"motions-{side}.txt", motions, fmt="%d")


def unrefined_cases() -> dict[str, list[list[str]]]:
    """For each case, the settings of a small input and of one with about ten times as many unknowns."""
    cases: dict[str, list[list[str]]] = {}
    for cells, sizes in MESH_SIZES.items():
        for size in sizes:
            mesh, matrix = mesh_file(cells, size), matrix_file(cells, size)
            cases.setdefault(f"mesh of {cells}", []).append([f"Mesh/File={mesh}", "Mesh/Refinements=0"])
            cases.setdefault(f"matrix of {cells}", []).append([f"Matrix/File={matrix}"])
    for side in (47, 100):
        matrix = kept(f"laplacian-{side}.mtx", lambda path: apart(write_laplacian, path, side))
        cases.setdefault("matrix of the 3D Laplacian", []).append([f"Matrix/File={matrix}"])
    return cases


def tuned(settings: list[str], choices: dict[str, list[list[str]]] = TRIALS, repeats: int = 2) -> list[str]:
    runs = [run(list(choices), repeats, *settings, *sum(trial, [])) for trial in zip(*choices.values())]
    chosen = []
    for place, trials in enumerate(choices.values()):
        chosen += min(zip((solver_time(rows[place]) for rows in runs), trials))[1]
    return chosen


def timed(row: Row) -> str:
    return f"{row['setup_seconds']:.3f} + {row['solve_seconds']:.3f} ({row['iterations']})"


def unrefined() -> None:
    """auto and the tuned competitors in the same run: set-up + solve in seconds, and the iterations."""
    print_heading("case", "unknowns", "`auto`", "`ml`", "`hypre`", "ratio", "ns per unknown", "gain from two ranks")
    for case, inputs in unrefined_cases().items():
        tuning = tuned(inputs[0])
        for settings, repeats in zip(inputs, (5, 2)):
            own, *others = run(["auto", *TRIALS], repeats, *settings, *tuning)
            on_two, = run(["auto"], repeats + 1, *settings, ranks=2)
            print_line(case, f"{own['unknowns']:,}", *map(timed, (own, *others)),
                       f"{min(map(solver_time, others)) / solver_time(own):.1f}",
                       round(1e9 * solver_time(own) / own["unknowns"]), f"{solver_time(own) / solver_time(on_two):.1f}")


def elasticity() -> None:
    """sa-v-cycle on the matrix of a clamped elastic cube, with blocks of three and the six rigid motions."""
    print_heading("unknowns", "iterations", "operator complexity")
    for side in (18, 55):
        matrix = kept(f"elasticity-{side}.mtx", lambda path: apart(write_elasticity, path, side))
        row, = run(["sa-v-cycle"], 1, f"Matrix/File={matrix}", "Matrix/Block size=3",
                   f"Matrix/Near null space={INPUTS / f'motions-{side}.txt'}")
        print_line(f"{row['unknowns']:,}", row["iterations"], f"{row['operator_complexity']:.2f}")
