"""Installs the build into a new folder, runs an example there, and builds doc/example against the light library."""

import os
import re
import unittest

from harness import ProgramTest, read_rows


class InstalledPackage(ProgramTest):
    def test_the_program_and_the_library(self) -> None:
        cmake = os.environ["STRATA_CMAKE"]
        self.run_here(cmake, "--install", os.environ["STRATA_BUILD"], "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        shared = prefix / "share" / "strata"

        self.strata(str(shared / "prm" / "plate.prm"), program=str(prefix / "bin" / "strata"))
        self.assertTrue(read_rows(self.folder / "output" / "plate")[-1]["converged"])

        self.run_here(cmake, "-S", shared / "doc" / "example", "-B", "example", f"-DCMAKE_PREFIX_PATH={prefix}",
                      "-DCMAKE_DISABLE_FIND_PACKAGE_nlohmann_json=ON")
        self.assertNotRegex((self.folder / "example" / "CMakeCache.txt").read_text(), "STRATA_(gmsh|muparser|pugixml)")
        symbols = self.run_here("nm", "--demangle", *prefix.glob("**/libstrata_preconditioners.a"))
        self.assertIn("PreconditionBPX", symbols)
        self.assertIsNone(re.search(r"\b(gmsh|mu|nlohmann|pugi)::", symbols))
        self.run_here(cmake, "--build", "example")
        rows = re.findall(r"(\d+) DoFs, (\d+) iterations", self.run_here(self.folder / "example" / "adaptive_poisson"))
        self.assertGreater(int(rows[-1][0]), 5 * int(rows[-4][0]))
        self.assertLess(int(rows[-1][1]), 1.25 * int(rows[-4][1]))


if __name__ == "__main__":
    unittest.main()
