"""The tables of the benchmark for heat problems. Each compares runs on one mesh that differ in one thing."""

import subprocess
import tempfile
from pathlib import Path

from benchmark_runs import DOUBLE, MESHES, Row, make_mesh, print_heading, print_line, run, solver_time

TENSORS = {2: "Problem/Coefficient=2, 1, 0.5", 3: "Problem/Coefficient=2, 1, 1.5, 0.5, 0.2, 0.3"}
HOLLOW_BALL = """SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 2}; Sphere(2) = {0, 0, 0, 1};
BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;} Mesh.MeshSizeMin = 0.7; Mesh.MeshSizeMax = 0.7;
"""
TUBE = f"""Include "{MESHES / 'pipe.geo'}";
Extrude{{0, 0, 0.1}}{{Surface{{:}}; Layers{{4}}; Recombine;}} Physical Volume(1) = Volume{{:}};
"""


def meshes(folder: str) -> list[tuple[str, int, list[str]]]:
    """The name, the dimension and the settings. Each has about a million unknowns."""
    return [("square", 2, ["Mesh/Refinements=9"]),
            ("cube", 3, ["Dimension=3", "Mesh/Subdivisions=3", "Mesh/Refinements=5"]),
            ("plate, quadrilaterals", 2, [f"Mesh/File={MESHES / 'plate.msh'}", "Mesh/Refinements=6"]),
            ("plate, triangles", 2, [make_mesh(f"{folder}/1.msh", "plate", quadrilaterals=0), "Mesh/Refinements=6"]),
            ("heat sink, tetrahedra", 3, [f"Mesh/File={MESHES / 'heat-sink.msh'}", "Mesh/Refinements=4"])]


def second_order(path: str, geometry: str, *options: str) -> str:
    subprocess.run(["gmsh", "-3", geometry, "-order", "2", *options, "-v", "1", "-o", path], check=True)
    return f"Mesh/File={path}"


def curved_meshes(folder: str) -> list[tuple[str, list[str]]]:
    Path(folder, "ball.geo").write_text(HOLLOW_BALL)
    Path(folder, "tube.geo").write_text(TUBE)
    plate, pipe = str(MESHES / "plate.geo"), str(MESHES / "pipe.geo")
    triangles = ("-setnumber", "quadrilaterals", "0")
    return [("plate, quadrilaterals", [second_order(f"{folder}/1.msh", plate), "Mesh/Refinements=6"]),
            ("plate, triangles", [second_order(f"{folder}/2.msh", plate, *triangles), "Mesh/Refinements=6"]),
            ("pipe, quadrilaterals", [second_order(f"{folder}/3.msh", pipe), "Mesh/Refinements=7"]),
            ("pipe, triangles", [second_order(f"{folder}/4.msh", pipe, *triangles), "Mesh/Refinements=7"]),
            ("hollow ball, tetrahedra", [second_order(f"{folder}/5.msh", f"{folder}/ball.geo"), "Mesh/Refinements=4"]),
            ("tube, hexahedra", [second_order(f"{folder}/6.msh", f"{folder}/tube.geo"), "Mesh/Refinements=4"])]


def cost(row: Row) -> float:
    """Nanoseconds per unknown and iteration, with those that check the solution."""
    return float(1e9 * row["solve_seconds"] / (row["iterations"] + row["check_iterations"]) / row["unknowns"])


def compare_iterations(name: str, settings: list[str], other: list[str]) -> None:
    # The two take turns, so that a slow spell of the machine meets both.
    pairs = [run(["mds"], 3, DOUBLE, *settings) + run(["mds"], 3, DOUBLE, *settings, *other) for _ in range(3)]
    plain, changed = (min(cost(pair[k]) for pair in pairs) for k in (0, 1))
    print_line(name, f"{pairs[0][1]['unknowns']:,}", f"{plain:.2f}", f"{changed:.2f}", f"{changed / plain:.2f}")


def heat() -> None:
    """Nanoseconds per unknown and iteration of mds on patches."""
    with tempfile.TemporaryDirectory() as folder:
        print_heading("mesh", "unknowns", "scalar, Dirichlet", "full tensor, Robin all round", "ratio")
        for name, dimension, settings in meshes(folder):
            compare_iterations(name, settings, [TENSORS[dimension], "Problem/Robin=all: 1000, 1",
                                                "Problem/Right-hand side=1"])
        print_heading("mesh", "unknowns", "straight", "curved", "ratio")
        for name, settings in curved_meshes(folder):
            compare_iterations(name, [*settings, "Mesh/Curved=false"], ["Mesh/Curved=true"])


def anisotropy() -> None:
    """Set-up and solve in seconds, and the iterations, for a tensor with one eigenvalue 1 and the others smaller."""
    square, cube = ["Mesh/Refinements=8"], ["Dimension=3", "Mesh/Refinements=5"]
    plate = [f"Mesh/File={MESHES / 'plate.msh'}", "Mesh/Refinements=5"]
    turned = "0.75 + 0.25 * e, 0.25 + 0.75 * e, sqrt(3) / 4 * (1 - e)"
    names = ["auto", "mds", "ml", "hypre"]
    print_heading("case", "ratio", *(f"`{name}`" for name in names))
    for case, settings, tensor in (("square", square, "1, e"), ("square, turned by 30°", square, turned),
                                   ("square, triangles", [*square, "Mesh/Cells=simplices"], "1, e"),
                                   ("plate", plate, "1, e"), ("cube, one strong direction", cube, "e, e, 1"),
                                   ("cube, one weak direction", cube, "1, 1, e")):
        for ratio in ("1e2", "1e4"):
            rows = run(names, 1, *settings, f"Problem/Constants=e = 1 / {ratio}", f"Problem/Coefficient={tensor}")
            print_line(case, ratio, *(f"{solver_time(row):.2f} ({row['iterations']})" for row in rows))
