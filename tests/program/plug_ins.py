"""A user's method gets its own keys, and a message that says what is wrong with it."""

import os
import unittest

from harness import ProgramTest, read_rows

FAULTY = os.environ["STRATA_FAULTY"]
EXAMPLE = os.environ["STRATA_EXAMPLE"]


class PlugIns(ProgramTest):
    def expect_fault(self, name: str, cause: str, *arguments: str, ranks: int = 1) -> None:
        with self.subTest(name=name, arguments=arguments):
            message = self.strata(f"Solver/Preconditioners={name}", *arguments, ranks=ranks, status=2,
                                  program=FAULTY).stderr
            self.assertEqual(message.count("strata:"), 1, message)
            self.assertIn(f"the method '{name}'", message)
            self.assertIn(cause, message)

    def test_a_faulty_rule_is_named_on_every_backend(self) -> None:
        for case in ("Solver/Backend=patches", "Solver/Backend=assembled", "Solver/Backend=lattice"):
            self.expect_fault("short", "weights for level 1", case)
            self.expect_fault("short-product", "a vector with 1 entries", case)
        self.expect_fault("short", "weights for level 1", "Problem/Degree=2", "Adaptivity/Cycles=1")
        self.expect_fault("long-on-last-rank", "weights for level 1", ranks=2)
        self.expect_fault("nan", "not finite")
        self.expect_fault("null-operator", "0 weights")
        self.expect_fault("shrinking-operator", "a vector with 0 entries")

    def test_a_faulty_method_is_named(self) -> None:
        self.expect_fault("nothing", "no preconditioner")
        self.expect_fault("short-diagonal", "a vector with 1 entries")
        self.expect_fault("few-scalings", "0 scalings for 5 levels")
        self.expect_fault("undeclared", "Needs::triangulation")

    def test_the_levels_are_counted_after_all_solves(self) -> None:
        for study in ("solve", "transient"):
            self.strata("Solver/Preconditioners=forgetful", f"Study={study}", "Mesh/Refinements=2", program=FAULTY)
            self.assertEqual([row["levels"] for row in read_rows(self.output)], [3])

    def test_weights_count_only_at_the_unknowns(self) -> None:
        self.strata("Solver/Preconditioners=ones, bpx", program=FAULTY)
        ones, bpx = read_rows(self.output)
        self.assertEqual(ones["residual_history"], bpx["residual_history"])

    def test_the_assembled_backend_is_one_class_for_every_degree_and_mesh(self) -> None:
        self.strata("Solver/Preconditioners=assembled, jacobi", "Problem/Degree=2", "Mesh/Refinements=1",
                    "Adaptivity/Cycles=1", program=FAULTY)
        own, jacobi = read_rows(self.output)[-2:]
        self.assertEqual(own["residual_history"], jacobi["residual_history"])

    def test_a_key_of_its_own_works_like_any_other(self) -> None:
        self.assertIn("subsection Lumped", self.strata("--print-defaults", program=EXAMPLE).stdout)
        self.assertIn("Lumped/Exponent = '9'", self.strata("Lumped/Exponent=9", status=2, program=EXAMPLE).stderr)
        self.strata("Solver/Preconditioners=bpx-lumped", "Analysis/Spectrum=true", "Sweep/Parameter=Lumped/Exponent",
                    "Sweep/Values=2; 1", program=EXAMPLE)
        right, wrong = read_rows(self.output)
        self.assertGreater(wrong["condition_number"], 2 * right["condition_number"])


if __name__ == "__main__":
    unittest.main()
