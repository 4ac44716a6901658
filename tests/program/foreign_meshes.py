"""Meshes as Gmsh, VTK and strata itself write them."""

import itertools
import subprocess
import unittest

import vtk

from harness import ProgramTest, read_rows

# Two blocks in series, the first of tetrahedra and the second extruded. The left side is listed backwards.
BLOCKS = """
Point(1) = {0, 0, 0, .6}; Point(2) = {0, 1, 0, .6}; Point(3) = {0, 1, 1, .6}; Point(4) = {0, 0, 1, .6};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
a[] = Extrude {1, 0, 0} {Surface{1};};
b[] = Extrude {1, 0, 0} {Surface{a[0]}; Layers{2}; Recombine;};
Physical Volume("soft", 11) = {a[1]}; Physical Volume("stiff", 12) = {b[1]};
Physical Surface("left", 5) = {-1}; Physical Surface("right", 6) = {b[0]};
"""


class ForeignMeshes(ProgramTest):
    def gmsh(self, name: str, *options: str) -> str:
        (self.folder / "blocks.geo").write_text(BLOCKS)
        subprocess.run(["gmsh", "blocks.geo", "-3", "-o", name, *options], cwd=self.folder, check=True,
                       capture_output=True)
        return name

    def check_series(self, mesh: str, stiff: str = "12", left: str = "5", right: str = "6") -> None:
        printed = self.strata(f"Mesh/File={mesh}", "Mesh/Refinements=0", "Problem/Right-hand side=0",
                              f"Problem/Materials={stiff}: 3; all: 1",
                              f"Problem/Dirichlet={left}: 0; {right}: 1").stdout
        self.assertAlmostEqual(read_rows(self.output)[0]["energy"], 0.75, places=6)
        self.assertNotRegex(printed, "dropped|without sharing")

    def test_what_gmsh_writes(self) -> None:
        for options in (["-format", "msh1"], ["-format", "msh22", "-part", "3"], ["-format", "msh41", "-part", "3"],
                        ["-format", "msh22", "-part", "3", "-bin"], ["-format", "vtk"], ["-format", "vtk", "-bin"],
                        ["-format", "msh41", "-order", "2", "-string", "Mesh.RecombineAll = 1;"]):
            with self.subTest(options=options):
                self.check_series(self.gmsh("mesh", *options))
        self.check_series(self.gmsh("mesh.unv"), "stiff", "left", "right")
        self.check_series(self.gmsh("mesh.inp"), "stiff", "left", "right")

    def test_what_vtk_writes(self) -> None:
        reader = vtk.vtkUnstructuredGridReader()
        reader.SetFileName(str(self.folder / self.gmsh("mesh.vtk")))
        reader.Update()
        grid = reader.GetOutput()
        ids = vtk.vtkUnsignedCharArray()
        ids.SetName("mat_id")
        for cell in range(grid.GetNumberOfCells()):
            ids.InsertNextValue(abs(grid.GetCellData().GetScalars().GetValue(cell)))
        grid.GetCellData().SetScalars(ids)

        for mode, is_encoded, compressor in itertools.product((0, 1, 2), (False, True), (0, 1)):
            with self.subTest(mode=mode, is_encoded=is_encoded, compressor=compressor):
                writer = vtk.vtkXMLUnstructuredGridWriter()
                writer.SetInputData(grid)
                writer.SetFileName(str(self.folder / "mesh.vtu"))
                writer.SetDataMode(mode)
                writer.SetEncodeAppendedData(is_encoded)
                writer.SetCompressorType(compressor)
                writer.SetBlockSize(256)
                writer.SetHeaderType(64 if is_encoded else 32)
                writer.SetByteOrder(compressor)
                writer.Write()
                self.check_series("mesh.vtu")
        for form in (1, 2):
            writer = vtk.vtkUnstructuredGridWriter()
            writer.SetInputData(grid)
            writer.SetFileName(str(self.folder / "bytes.vtk"))
            writer.SetFileType(form)
            writer.Write()
            self.check_series("bytes.vtk")

    def test_its_own_solution_is_the_mesh_that_it_was_solved_on(self) -> None:
        for case in (["Mesh/Refinements=5"], ["Dimension=3", "Mesh/Cells=simplices", "Mesh/Refinements=2"],
                     ["Solver/Backend=assembled", "Mesh/Geometry=l-shape"]):
            with self.subTest(case=case):
                self.strata(*case, "Output/Directory=first", ranks=2)
                self.strata("Mesh/File=first/solution-0000.pvtu", "Mesh/Refinements=0")
                first, again = read_rows(self.folder / "first")[0], read_rows(self.output)[0]
                self.assertEqual(again["unknowns"], first["unknowns"])
                self.assertAlmostEqual(again["energy"] / first["energy"], 1, places=8)
        refusal = self.strata("Mesh/File=first/solution-0000.0.vtu", "Output/Directory=first", status=2)
        self.assertIn("which it reads", refusal.stderr)


if __name__ == "__main__":
    unittest.main()
