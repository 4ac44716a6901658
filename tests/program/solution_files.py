"""The solution files, as VTK's own reader sees them."""

import unittest
from typing import Any
from xml.etree import ElementTree

import meshio
import numpy
import vtk
from vtk.util.numpy_support import vtk_to_numpy as to_array

from harness import ProgramTest


class SolutionFiles(ProgramTest):
    def steps(self) -> list[Any]:
        grids = []
        for step in ElementTree.parse(self.output / "solution.pvd").iter("DataSet"):
            reader = vtk.vtkXMLPUnstructuredGridReader()
            reader.SetFileName(str(self.output / step.attrib["file"]))
            sizes = vtk.vtkCellSizeFilter()
            sizes.SetInputConnection(reader.GetOutputPort())
            sizes.Update()
            grids.append(sizes.GetOutput())
            # The reader answers a damaged file with an empty grid.
            self.assertGreater(grids[-1].GetNumberOfCells(), 0)
        for path in self.output.glob("*.vtu"):
            piece = meshio.read(path)
            self.assertEqual(len(piece.cell_data["material"][0]), len(piece.cells[0]))
        return grids

    def check_linear_solution(self, dimension: int, variant: str, ranks: int) -> None:
        self.strata(f"Dimension={dimension}", variant, "Mesh/Refinements=0, 2", "Problem/Right-hand side=0",
                    "Problem/Dirichlet=all: 3 * x", f"Problem/Coefficient={'1 + y' if dimension > 1 else '1'}",
                    "Solver/Tolerance=1e-12", ranks=ranks)
        coarse, fine = self.steps()
        self.assertEqual(fine.GetNumberOfCells(), coarse.GetNumberOfCells() * 4**dimension)
        sizes = fine.GetCellData().GetArray(["Length", "Area", "Volume"][dimension - 1])
        omega = fine.GetCellData().GetArray("coefficient")
        cells = range(fine.GetNumberOfCells())
        self.assertAlmostEqual(sum(sizes.GetValue(c) for c in cells), 1)
        self.assertAlmostEqual(sum(sizes.GetValue(c) * omega.GetValue(c) for c in cells), 1.5 if dimension > 1 else 1)
        solution = fine.GetPointData().GetArray("solution")
        for point in range(fine.GetNumberOfPoints()):
            self.assertAlmostEqual(solution.GetValue(point), 3 * fine.GetPoint(point)[0])

    def test_every_cell_type_on_two_ranks(self) -> None:
        for dimension in (1, 2, 3):
            for variant in ("Solver/Backend=patches", "Solver/Backend=assembled", "Mesh/Cells=simplices"):
                with self.subTest(dimension=dimension, variant=variant):
                    self.check_linear_solution(dimension, variant, ranks=2)

    def test_a_large_mesh_has_one_piece_in_each_file(self) -> None:
        self.strata("Mesh/Refinements=9", "Problem/Coefficient=1, 1.0000001")
        pieces = [file.read_bytes().count(b"<Piece") for file in self.output.glob("*.vtu")]
        self.assertEqual(pieces, 4 * [1])
        grid, = self.steps()
        self.assertEqual(grid.GetNumberOfCells(), 1024**2)
        self.assertAlmostEqual(grid.GetPointData().GetArray("solution").GetRange()[1], 0.0736713, places=6)
        self.assertIn("only one piece", self.strata("--validate", "Mesh/File=output/default/solution-0000.1.vtu",
                                                    "Mesh/Refinements=0", "Output/Directory=other").stdout)

    def test_a_large_box_is_image_data(self) -> None:
        # u = x y is in the space of the elements, and has no Laplacian.
        for dimension, subdivisions, refinements, ranks in ((3, "3, 2, 5", 4, 3), (3, "2", 6, 1), (2, "5, 3", 7, 2),
                                                            (1, "3", 16, 1)):
            u = "x * y" if dimension > 1 else "3 * x"
            self.strata(f"Dimension={dimension}", f"Mesh/Subdivisions={subdivisions}", "Mesh/Lower corner=-1",
                        f"Mesh/Refinements={refinements}", f"Problem/Dirichlet=all: {u}", "Solver/Tolerance=1e-12",
                        f"Problem/Coefficient={'2 + z' if dimension == 3 else '2'}", ranks=ranks)
            name = next(ElementTree.parse(self.output / "solution.pvd").iter("DataSet")).attrib["file"]
            reader = vtk.vtkXMLPImageDataReader() if name.endswith(".pvti") else vtk.vtkXMLImageDataReader()
            reader.SetFileName(str(self.output / name))
            reader.Update()
            image = reader.GetOutput()
            self.assertLess(abs(numpy.abs(image.GetBounds()[:2 * dimension]) - 1).max(), 1e-14)
            planes = [numpy.linspace(-1, 1, n) for n in image.GetDimensions()]
            _, y, x = (axis.ravel() for axis in numpy.meshgrid(*planes[::-1], indexing="ij"))
            solution = to_array(image.GetPointData().GetArray("solution"))
            self.assertLess(abs(solution - (x * y if dimension > 1 else 3 * x)).max(), 1e-6)
            centres = [(own[1:] + own[:-1]) / 2 if len(own) > 1 else [0] for own in planes]
            z, y, x = (axis.ravel() for axis in numpy.meshgrid(*centres[::-1], indexing="ij"))
            self.assertLess(abs(to_array(image.GetCellData().GetArray("coefficient")) - 2 - z).max(), 1e-14)
            expected = -(2 + z)[:, None] * (numpy.c_[y, x, 0 * z] if dimension > 1 else [3, 0, 0])
            self.assertLess(abs(to_array(image.GetCellData().GetArray("flux")) - expected).max(), 1e-4)
            self.assertLess(sum(path.stat().st_size for path in self.output.glob("*.vti")), 40 * len(solution))

    def test_cells_of_higher_degree_interpolate_as_vtk_reads_them(self) -> None:
        for dimension, cells, degree in ((1, "cubes", 4), (2, "cubes", 3), (3, "cubes", 3), (2, "simplices", 2),
                                         (3, "simplices", 2)):
            self.strata(f"Dimension={dimension}", f"Mesh/Cells={cells}", f"Problem/Degree={degree}",
                        "Mesh/Refinements=0", "Problem/Right-hand side=-2", "Problem/Dirichlet=all: x^2",
                        "Solver/Tolerance=1e-13", ranks=2)
            grid, = self.steps()
            solution = grid.GetPointData().GetArray("solution")
            for c in range(grid.GetNumberOfCells()):
                cell = grid.GetCell(c)
                reference, point, weights = [0.1, 0.2, 0.35], [0.0] * 3, [0.0] * cell.GetNumberOfPoints()
                cell.EvaluateLocation(vtk.reference(0), reference, point, weights)
                value = sum(weight * solution.GetValue(cell.GetPointId(i)) for i, weight in enumerate(weights))
                self.assertAlmostEqual(value, point[0]**2)
                if cells == "cubes":
                    for d in range(dimension):
                        self.assertAlmostEqual(point[d], cell.GetBounds()[2 * d] + reference[d] / 2)

    def test_the_slice_of_a_lattice(self) -> None:
        self.strata("Dimension=5", "Mesh/Refinements=1", "Problem/Right-hand side=0", "Solver/Tolerance=1e-12",
                    "Problem/Dirichlet=all: z + 2*x4 + 4*x5", "Problem/Coefficient=1 + x", ranks=2)
        grid, = self.steps()
        self.assertEqual(grid.GetCellData().GetArray("coefficient").GetRange(), (1.125, 1.875))
        for point in range(125):
            self.assertAlmostEqual(grid.GetPointData().GetArray("solution").GetValue(point),
                                   grid.GetPoint(point)[2] + 3)

    def test_a_row_that_fails_does_not_replace_one_that_converged(self) -> None:
        self.strata("Solver/Preconditioners=gmg, sa-bpx", "Solver/Maximum iterations=10", status=1)
        self.assertFalse(self.steps()[0].GetPointData().HasArray("aggregate"))

    def test_a_rank_without_cells(self) -> None:
        self.check_linear_solution(1, "Solver/Backend=patches", ranks=3)

    def test_aggregates_and_a_basis_function(self) -> None:
        for study, has_solution in (("solve", 1), ("hierarchy", 0)):
            self.strata(f"Study={study}", "Solver/Preconditioners=mds, sa-bpx", "Aggregation/Aggregates=blocks",
                        "Mesh/Cells=simplices", "Mesh/Subdivisions=28", "Mesh/Refinements=0", ranks=2)
            fields = self.steps()[0].GetPointData()
            self.assertEqual(fields.HasArray("solution"), has_solution)
            self.assertEqual(fields.GetArray("aggregate").GetRange(), (-1, 80))
            self.assertEqual(fields.GetArray("coarse_aggregate").GetRange(), (-1, 8))
            self.assertAlmostEqual(fields.GetArray("basis_function").GetRange()[1], 1)


if __name__ == "__main__":
    unittest.main()
