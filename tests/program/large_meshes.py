"""Meshes that are large enough to be read in bulk, and to be shared among the ranks."""

import itertools
import re
import struct
import unittest
from typing import Any

import meshio
import numpy

from harness import PROJECT, ProgramTest, Row, read_rows

# The number of cubes a side, and Gmsh's codes for a cell and a face.
KINDS = {"tetrahedra": (3, 24, 4, 2), "hexahedra": (3, 44, 5, 3), "triangles": (2, 204, 2, 1),
         "quadrilaterals": (2, 288, 3, 1)}
NAMES = {(0, 1): "left", (0, 2): "right", (0, 3): "wall", (1, 1): "copper", (1, 2): "steel", (1, 3): "glass"}
PROBLEM = ["Problem/Materials=copper: 40; steel: 5; glass: 1", "Problem/Right-hand side=steel: 30; glass: x * y",
           "Problem/Dirichlet=left: y; 0: 2", "Problem/Robin=right: 3, 1", "Solver/Tolerance=1e-10"]


class Sample:
    """The unit square or cube in three layers along x, with its nodes and its cells in a random order."""

    def __init__(self, kind: str) -> None:
        self.dimension, n, self.cell_code, self.face_code = KINDS[kind]
        d, random = self.dimension, numpy.random.default_rng(1)
        sites = numpy.array(list(itertools.product(range(n + 1), repeat=d)))
        ids = random.permutation(len(sites)).reshape(d * (n + 1,)) + 1
        self.points = numpy.zeros((len(sites), 3))
        is_free = (sites % (n // 4) != 0)
        self.points[ids.ravel() - 1, :d] = (sites + is_free * random.uniform(-0.1, 0.1, sites.shape)) / n

        def cells_in(nodes: Any) -> Any:
            axes = numpy.eye(nodes.ndim, dtype=int)
            if kind in ("tetrahedra", "triangles"):
                shapes = [numpy.cumsum([0 * axes[0], *order], axis=0) for order in itertools.permutations(axes)]
            else:
                round_a_face = numpy.array([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])
                shapes = [round_a_face[:2**nodes.ndim, :nodes.ndim]]
            return random.permutation(numpy.concatenate([
                numpy.stack([nodes[tuple(slice(k, size - 1 + k) for k, size in zip(corner, nodes.shape))].ravel()
                             for corner in shape], axis=1) for shape in shapes]))

        self.faces = [cells_in(ids[i]) for i in (0, n, n // 2)]
        self.cells = [cells_in(ids[first:last + 1]) for first, last in ((0, n // 4), (n // 4, n // 2), (n // 2, n))]

    def content(self, form: str) -> bytes:
        d = self.dimension
        blocks = [(d - 1, k + 1, self.face_code, faces) for k, faces in enumerate(self.faces)]
        blocks += [(d, k + 1, self.cell_code, cells) for k, cells in enumerate(self.cells)]
        numbers = numpy.cumsum([1] + [len(block[3]) for block in blocks])

        def line(types: str, *values: Any) -> bytes:
            return struct.pack("<" + types, *values) if form == "binary" else f"{' '.join(map(str, values))}\n".encode()

        def table(rows: Any) -> bytes:
            return bytes(rows.tobytes()) if form == "binary" else "".join(
                " ".join(map(repr, row)) + "\n" for row in rows.tolist()).encode()

        n, n_elements = len(self.points), numbers[-1] - 1
        if form == "2.2":
            sections = {"Nodes": line("", n) + b"".join(line("", k + 1, *point)
                                                        for k, point in enumerate(self.points.tolist())),
                        "Elements": line("", n_elements) + b"".join(
                            table(numpy.c_[first + numpy.arange(len(rows)),
                                           numpy.tile([code, 2, tag, tag], (len(rows), 1)), rows])
                            for first, (_, tag, code, rows) in zip(numbers, blocks))}
        else:
            sections = {"Entities": line("4Q", 0, *([0, 3, 3] if d == 3 else [3, 3, 0])) + b"".join(
                            line("i6dQiQ", tag, 0, 0, 0, 1, 1, 1, 1, tag, 0) for _, tag, _, _ in blocks),
                        "Nodes": line("4Q", 1, n, 1, n) + line("3iQ", d, 1, 0, n)
                        + table(numpy.arange(1, n + 1)[:, None]) + table(self.points),
                        "Elements": line("4Q", len(blocks), n_elements, 1, n_elements) + b"".join(
                            line("3iQ", dimension, tag, code, len(rows))
                            + table(numpy.c_[first + numpy.arange(len(rows)), rows])
                            for first, (dimension, tag, code, rows) in zip(numbers, blocks))}
        head = {"2.2": b"2.2 0 8\n", "text": b"4.1 0 8\n", "binary": b"4.1 1 8\n\1\0\0\0\n"}[form]
        names = "6\n" + "".join(f'{d - 1 + k} {tag} "{name}"\n' for (k, tag), name in NAMES.items())
        end = b"\n" if form == "binary" else b""
        return (b"$MeshFormat\n" + head + f"$EndMeshFormat\n$PhysicalNames\n{names}$EndPhysicalNames\n".encode()
                + b"".join(f"${name}\n".encode() + data + end + f"$End{name}\n".encode()
                           for name, data in sections.items()))


class LargeMeshes(ProgramTest):
    def write(self, sample: Sample, form: str = "binary") -> list[str]:
        (self.folder / f"{form}.msh").write_bytes(sample.content(form))
        return [f"Mesh/File={form}.msh", "Mesh/Refinements=0", "Output/Overwrite=true", "Output/Solution=false"]

    def solve(self, *settings: str, ranks: int = 1) -> Row:
        shown = self.strata(*settings, ranks=ranks).stdout
        return read_rows(self.output)[-1] | {"notes": [line for line in shown.splitlines() if line.startswith("Note")]}

    def assert_same(self, value: Any, expected: Any, name: str = "") -> None:
        if isinstance(expected, dict):
            self.assertEqual(set(value), set(expected), name)
            for key in expected:
                if not key.endswith("_at"):
                    self.assert_same(value[key], expected[key], f"{name}/{key}")
        elif isinstance(expected, list):
            for own, other in zip(value, expected, strict=True):
                self.assert_same(own, other, name)
        elif isinstance(expected, float):
            self.assertAlmostEqual(value, expected, delta=2e-6 * (1 + abs(expected)), msg=name)
        else:
            self.assertEqual(value, expected, name)

    def assert_same_answer(self, row: Row, expected: Row) -> None:
        for field in ("cells", "unknowns", "energy", "solution_min", "solution_mean", "solution_max", "total_source",
                      "boundary_flows", "boundary_values", "material_values", "probes", "heat_stored", "notes"):
            self.assert_same(row.get(field), expected.get(field), field)

    def test_every_way_to_read_gives_the_same_answer(self) -> None:
        for kind, ways in (("tetrahedra", [("binary", 1), ("binary", 2), ("text", 3), ("binary", 8)]),
                           ("triangles", [("text", 1), ("binary", 3), ("2.2", 1), ("2.2", 3)]),
                           ("hexahedra", [("binary", 2), ("2.2", 2)]),
                           ("quadrilaterals", [("binary", 3)])):
            sample = Sample(kind)
            probes = "Output/Probes=" + "; ".join(", ".join(sample.dimension * [x]) for x in ("0.01", "0.5", "0.83"))
            # A mesh that may need merging is read in the general way.
            expected = self.solve(*self.write(sample, "2.2"), *PROBLEM, probes, "Mesh/Seams=merge")
            self.assertIn("wall", expected["notes"][0])
            for form, ranks in ways:
                with self.subTest(kind=kind, form=form, ranks=ranks):
                    self.assert_same_answer(self.solve(*self.write(sample, form), *PROBLEM, probes, ranks=ranks),
                                            expected)

    def test_other_formats_with_sets_of_nodes_and_cells_to_repair(self) -> None:
        sample = Sample("triangles")
        cells, x = numpy.concatenate(sample.cells) - 1, sample.points[:, 0]
        sets = {"left": numpy.flatnonzero(x == 0), "right": numpy.flatnonzero(x == 1),
                "lone": numpy.flatnonzero(x == 0.5)}
        for name, listed in (("a.inp", cells), ("twice.inp", numpy.r_[cells, cells[-1:]])):
            meshio.write(self.folder / name, meshio.Mesh(sample.points, [("triangle", listed)], point_sets=sets))
            text = (self.folder / name).read_text()
            (self.folder / name).write_text(re.sub(r"TYPE=\w+", "TYPE=DC2D3", text))
            mesh = [f"Mesh/File={name}", "Mesh/Refinements=0", "Output/Overwrite=true", "Output/Solution=false"]
            for ranks in (1, 3):
                row = self.solve(*mesh, "Problem/Dirichlet=left: 0; right: 2", ranks=ranks)
                self.assertEqual(row["cells"], len(cells))
                self.assertAlmostEqual(row["energy"], 4, places=6)
                message = self.strata(*mesh, "Problem/Dirichlet=lone: 0", ranks=ranks, status=2).stderr
                self.assertIn("205 nodes", message)

    def test_every_kind_of_problem_on_a_shared_mesh(self) -> None:
        mesh = self.write(Sample("triangles"))
        for problem in (["Problem/Materials=steel: 0; all: 1", "Problem/Dirichlet=left: y",
                         "Problem/Right-hand side=0"],
                        ["Problem/Materials=steel: 0; all: 1", "Problem/Dirichlet=left: 1; right: y^2"],
                        ["Problem/Coordinates=axisymmetric", "Problem/Robin=all: 2, y", "Mesh/Scale=0.1"],
                        ["Problem/Neumann=left: 2; right: -2", "Solver/Preconditioners=mds, ml"],
                        ["Problem/Coefficient=x^2 + y^2 < 1e-3 ? 50 : 1", "Problem/Exact solution=x"],
                        ["Study=transient", "Time/Scheme=euler", "Time/Steps=1", "Time/End=0.01",
                         "Problem/Coefficient=1 + u", "Time/Initial value=copper: 1; all: 0"]):
            with self.subTest(problem=problem):
                self.assert_same_answer(self.solve(*mesh, *problem, ranks=3), self.solve(*mesh, *problem))
        checked = [self.strata(*mesh, "--validate", ranks=ranks).stdout.split("It needs")[0] for ranks in (1, 2)]
        self.assertEqual(checked[0], checked[1])

    def test_a_shared_mesh_is_refined(self) -> None:
        for kind, problem in (("triangles", PROBLEM + ["Mesh/Refinements=2", "Output/Probes=0.3, 0.4"]),
                              ("tetrahedra", PROBLEM + ["Mesh/Refinements=1", "Solver/Preconditioners=mds"]),
                              ("triangles", PROBLEM + ["Mesh/Refinements=1"]),
                              ("triangles", ["Problem/Materials=copper: 1; all: 0", "Mesh/Refinements=2"]),
                              ("quadrilaterals", ["Problem/Coefficient=1 + x", "Mesh/Refinements=2",
                                                  "Solver/Coarsest level=1"])):
            with self.subTest(kind=kind, problem=problem):
                mesh = self.write(Sample(kind))
                self.assert_same_answer(self.solve(*mesh, *problem, ranks=3), self.solve(*mesh, *problem))

    def test_the_files_have_each_cell_once(self) -> None:
        for kind in ("tetrahedra", "triangles"):
            sample, pictures = Sample(kind), []
            for ranks in (1, 3):
                row = self.solve(*self.write(sample), "Output/Solution=true", "Problem/Dirichlet=all: 1 + 2 * x",
                                 ranks=ranks)
                pieces = [meshio.read(path) for path in self.output.glob("*.vtu")]
                self.assertEqual(sum(len(piece.cells[0]) for piece in pieces), row["cells"])
                self.assertLess(max(len(piece.cells[0]) for piece in pieces), 1.1 * row["cells"] / ranks)
                for piece in pieces:
                    self.assertLess(abs(piece.point_data["solution"] - 1 - 2 * piece.points[:, 0]).max(), 1e-5)
                    self.assertLess(abs(piece.cell_data["flux"][0] - (-2, 0, 0)).max(), 1e-3)
                pictures.append((self.output / "report.html").read_text().split('class="meshes"')[1].split("</div>")[0])
            self.assertAlmostEqual(len(pictures[1]) / len(pictures[0]), 1, delta=0.05)

    def test_a_fault_in_one_part_gives_one_message(self) -> None:
        def flatten(sample: Sample) -> None:
            sample.points[sample.cells[2][-1] - 1, 1] = 0.5

        def fold(sample: Sample) -> None:
            sample.points[sample.cells[2][-1, 0] - 1, :2] += 0.02

        def lose_a_node(sample: Sample) -> None:
            sample.cells[2][-1, 0] = len(sample.points) + 1

        def spoil_a_node(sample: Sample) -> None:
            sample.points[-1, 0] = numpy.nan

        def open_a_seam(sample: Sample) -> None:
            on_seam = numpy.isin(sample.cells[2], sample.faces[2])
            sample.cells[2] += on_seam * len(sample.points)
            sample.points = numpy.r_[sample.points, sample.points]

        for damage, cause in ((flatten, "degenerate"), (fold, "overlap"), (lose_a_node, "Gmsh cannot read"),
                              (spoil_a_node, "finite"), (open_a_seam, "408 faces touch")):
            sample = Sample("triangles")
            damage(sample)
            message = self.strata(*self.write(sample), ranks=3, status=2).stderr
            self.assertEqual(message.count("strata: "), 1, message)
            self.assertIn(cause, message)
        mesh = self.write(Sample("triangles"))
        for problem, cause in ((["Problem/Coefficient=x + y > 1.99 ? -1 : 1"], "positive"),
                               (["Output/Probes=2, 2"], "outside"), (["Problem/Neumann=left: 1"], "incompatible"),
                               (["Problem/Coefficient=abs(x - 0.7001) < 1e-4 ? 1e-6 : 1"], "layer"),
                               (["Problem/Materials=steel: 0; all: 1", "Problem/Dirichlet=left: 0"], "2 pieces")):
            message = self.strata(*mesh, *problem, ranks=3, status=2).stderr
            self.assertEqual(message.count("strata: "), 1, message)
            self.assertIn(cause, message)

    def test_a_file_of_gmsh_itself(self) -> None:
        self.run_here("gmsh", "-2", PROJECT / "prm" / "meshes" / "plate.geo", "-setnumber", "size", 0.0075,
                      "-setnumber", "quadrilaterals", 0, "-bin", "-v", 1, "-o", "plate.msh")
        problem = [str(PROJECT / "prm" / "plate.prm"), "Mesh/File=plate.msh", "Mesh/Refinements=0",
                   "Solver/Preconditioners=auto", f"Output/Directory={self.output}"]
        expected = self.solve(*problem, "Mesh/Seams=merge")
        self.assertGreater(expected["cells"], 80000)
        self.assert_same_answer(self.solve(*problem, ranks=2), expected)


if __name__ == "__main__":
    unittest.main()
