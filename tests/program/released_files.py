"""What an earlier release wrote still runs, and gives every field that it gave then."""

import unittest

import numpy

from harness import PROJECT, ProgramTest, read_rows

NAMES = {"preconditioner", "backend", "scheme", "refinements", "unknowns", "sweep_value", "second_sweep_value"}
FIGURES = {"energy", "l2_error", "condition_number", "solution_max", "probes", "effective_coefficient",
           "norm_equivalence", "standard", "averaged"}


class ReleasedFiles(ProgramTest):
    def test_stored_parameters_repeat_the_stored_results(self) -> None:
        samples = sorted((PROJECT / "tests" / "released").rglob("parameters.prm"))
        self.assertTrue(samples)
        for sample in samples:
            with self.subTest(str(sample)):
                self.strata(str(sample), "Output/Overwrite=true")
                for old, new in zip(read_rows(sample.parent), read_rows(self.output), strict=True):
                    self.assertLessEqual(old.keys(), new.keys())
                    self.assertTrue(NAMES & old.keys() and FIGURES & old.keys())
                    for field in NAMES & old.keys():
                        self.assertEqual(new[field], old[field])
                    for field in FIGURES & old.keys():
                        numpy.testing.assert_allclose(new[field], old[field], rtol=1e-3, err_msg=field)


if __name__ == "__main__":
    unittest.main()
