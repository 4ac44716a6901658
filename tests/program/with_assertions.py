"""Runs each path through deal.II with its debug library, which checks the preconditions of every call."""

import unittest

from harness import PROGRAM, PROJECT, ProgramTest, read_rows


class WithAssertions(ProgramTest):
    def check(self, *arguments: str, ranks: int) -> None:
        self.strata(*arguments, "Solver/Backend=assembled", "Solver/Preconditioners=bpx-weighted, mds, gmg, ml",
                    "Problem/Coefficient=2 + sin(x)", "Problem/Reaction=1", "GMG/Level operators=matrix-free",
                    ranks=ranks)
        rows = read_rows(self.output)
        for row in rows[-3:]:
            self.assertAlmostEqual(row["energy"] / rows[-4]["energy"], 1, places=6)

    def test_the_program_has_that_library(self) -> None:
        self.assertRegex(self.run_here("ldd", PROGRAM), r"(?i)libdeal.ii\.g\.")

    def test_every_cell_type_with_more_ranks_than_coarse_cells(self) -> None:
        for dimension in (1, 2, 3):
            for cells in ("cubes", "simplices"):
                with self.subTest(dimension=dimension, cells=cells):
                    self.check(f"Dimension={dimension}", f"Mesh/Cells={cells}", "Mesh/Subdivisions=1",
                               "Mesh/Refinements=0, 2", "Problem/Neumann=right: 1", "Problem/Dirichlet=all: 0",
                               ranks=3)

    def test_adaptive_meshes_and_higher_degrees(self) -> None:
        for case in (["Adaptivity/Cycles=3"], ["Adaptivity/Cycles=2", "Dimension=3", "Problem/Degree=2"],
                     ["Adaptivity/Cycles=2", "Mesh/Cells=simplices", "Problem/Degree=2"],
                     ["Dimension=1", "Problem/Degree=3"], ["Dimension=3", "Mesh/Cells=simplices", "Problem/Degree=2"]):
            with self.subTest(case=case):
                self.check(*case, "Mesh/Refinements=0", "Problem/Neumann=right: 1", "Problem/Dirichlet=left: x",
                           "Problem/Exact solution=x", ranks=3)

    def test_heat_problems_on_curved_cells(self) -> None:
        geometry = PROJECT / "prm" / "meshes" / "pipe.geo"
        self.run_here("gmsh", "-2", geometry, "-setnumber", "quadrilaterals", 0, "-o", "pipe.msh")
        pipe = [str(PROJECT / "prm" / "pipe.prm"), "Mesh/Refinements=1", "Problem/Materials=wool: 2, 1, 0.5; all: 1",
                "Problem/Robin=air: 10, 20", "Problem/Dirichlet=steam: 1", f"Output/Directory={self.output}"]
        for case in (["Adaptivity/Cycles=2"], ["Mesh/File=pipe.msh", "Problem/Degree=2", "Mesh/Refinements=0"]):
            with self.subTest(case=case):
                self.check(*pipe, *case, ranks=2)

    def test_an_unstructured_mesh(self) -> None:
        self.check(f"Mesh/File={PROJECT}/prm/meshes/plate.msh", "Mesh/Refinements=1", ranks=2)


if __name__ == "__main__":
    unittest.main()
