"""The tutorial program shares no code with strata, so each is a witness for the other."""

import os
import subprocess
import unittest

from harness import PROJECT, ProgramTest, read_rows

TUTORIAL = os.environ["STRATA_TUTORIAL"]
METHODS = ["hb", "bpx", "mds", "gmg", "ml"]


def table_of(result: "subprocess.CompletedProcess[str]") -> list[dict[str, str]]:
    heading, *rows = [[cell.strip() for cell in line.split("|")[1:-1]]
                      for line in result.stdout.splitlines() if line.startswith("|")]
    return [dict(zip(heading, row, strict=True)) for row in rows]


class Tutorial(ProgramTest):
    def compare(self, table: list[dict[str, str]], *arguments: str, ranks: int = 1) -> None:
        self.strata(f"Solver/Preconditioners={', '.join(METHODS)}", "GMG/Level operators=matrices", *arguments,
                    ranks=ranks)
        for own, row in zip(table, read_rows(self.output), strict=True):
            with self.subTest(own=own):
                self.assertEqual((own["method"], int(own["refinements"])), (row["preconditioner"], row["refinements"]))
                self.assertAlmostEqual(float(own["energy"]) / row["energy"], 1, places=7)
                # ML sees the boundary rows only here, and deal.II starts its estimates from other vectors.
                self.assertAlmostEqual(int(own["iterations"]), row["iterations"],
                                       delta=2 if own["method"] in ("gmg", "ml") else 1)

    def test_without_an_argument(self) -> None:
        self.compare(table_of(self.strata(program=TUTORIAL)), "Mesh/Refinements=3, 5, 7")
        self.assertIn("coefficient", (self.folder / "output" / "tutorial" / "solution_07.pvtu").read_text())

    def test_a_jump_in_three_dimensions_on_two_ranks(self) -> None:
        (self.folder / "cube.prm").write_text("set Dimension = 3\nset Refinements = 3\nset Contrast = 3\n")
        self.compare(table_of(self.strata("cube.prm", ranks=2, program=TUTORIAL)), "Dimension=3", "Mesh/Refinements=3",
                     "Problem/Coefficient=max(x, y, z) < 0.5 ? 3 : 1", ranks=2)

    def test_bad_input_gets_a_message(self) -> None:
        for text, cause in (("set Dimension = 4", "Dimension"), ("set Colour = 1", "Colour"),
                            ("set Dimension = 3\nset Refinements = 9", "2^24 cells")):
            (self.folder / "bad.prm").write_text(text)
            message = self.strata("bad.prm", status=2, program=TUTORIAL).stderr
            self.assertIn(cause, message)
            self.assertNotIn("Stacktrace", message)
        self.assertIn("missing.prm", self.strata("missing.prm", status=2, program=TUTORIAL).stderr)
        self.assertFalse((self.folder / "output").exists())

    def test_it_includes_nothing_of_strata(self) -> None:
        self.assertNotRegex((PROJECT / "source" / "tutorial" / "tutorial.cc").read_text(), r'#include ("|<strata)')


if __name__ == "__main__":
    unittest.main()
