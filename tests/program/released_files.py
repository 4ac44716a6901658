"""What an earlier release wrote still runs, and gives every field that it gave then."""

import math
import unittest

from harness import PROJECT, ProgramTest, read_rows


class ReleasedFiles(ProgramTest):
    def test_stored_parameters_repeat_the_stored_results(self) -> None:
        releases = sorted((PROJECT / "tests" / "released").iterdir())
        self.assertTrue(releases)
        for release in releases:
            self.strata(str(release / "parameters.prm"))
            for old, new in zip(read_rows(release), read_rows(self.output), strict=True):
                self.assertLessEqual(old.keys(), new.keys())
                for field in ("preconditioner", "backend", "refinements", "unknowns"):
                    self.assertEqual(new[field], old[field])
                for field in ("energy", "l2_error", "condition_number"):
                    self.assertTrue(math.isclose(new[field], old[field], rel_tol=1e-3), field)


if __name__ == "__main__":
    unittest.main()
