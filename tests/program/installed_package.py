"""Installs the build into a new folder, runs an example there, and builds the manual's programs against it."""

import os
import re
import unittest
from pathlib import Path

from harness import ProgramTest, read_rows

WITH_THE_WHOLE_LIBRARY = """cmake_minimum_required(VERSION 3.18)
project(whole CXX)
find_package(strata REQUIRED)
foreach(name lumped_bpx many_loads)
  add_executable(${name} ${DOC}/${name}.cc)
  target_link_libraries(${name} strata::strata)
endforeach()
"""


class InstalledPackage(ProgramTest):
    def test_the_program_and_the_library(self) -> None:
        cmake = os.environ["STRATA_CMAKE"]
        self.run_here(cmake, "--install", os.environ["STRATA_BUILD"], "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        shared = prefix / "share" / "strata"

        self.strata(str(shared / "prm" / "plate.prm"), "Mesh/Refinements=1", program=str(prefix / "bin" / "strata"))
        self.assertTrue(read_rows(self.folder / "output" / "plate")[-1]["converged"])

        self.run_here(cmake, "-S", shared / "doc" / "example", "-B", "example", f"-DCMAKE_PREFIX_PATH={prefix}",
                      "-DCMAKE_DISABLE_FIND_PACKAGE_nlohmann_json=ON")
        self.assertNotRegex((self.folder / "example" / "CMakeCache.txt").read_text(), "STRATA_(gmsh|muparser|pugixml)")
        symbols = self.run_here("nm", "--demangle", *prefix.glob("**/libstrata_preconditioners.a"))
        self.assertIn("PreconditionBPX", symbols)
        self.assertIsNone(re.search(r"\b(gmsh|mu|nlohmann|pugi|fmt|icu_\d+)::", symbols))
        self.run_here(cmake, "--build", "example")
        rows = re.findall(r"(\d+) DoFs, (\d+) iterations", self.run_here(self.folder / "example" / "adaptive_poisson"))
        self.assertGreater(int(rows[-1][0]), 5 * int(rows[-4][0]))
        self.assertLess(int(rows[-1][1]), 1.25 * int(rows[-4][1]))

        (self.folder / "CMakeLists.txt").write_text(WITH_THE_WHOLE_LIBRARY)
        self.run_here(cmake, "-S", ".", "-B", "whole", f"-DCMAKE_PREFIX_PATH={prefix}", f"-DDOC={shared / 'doc'}")
        self.run_here(cmake, "--build", "whole")
        self.assertEqual(self.run_here(self.folder / "whole" / "many_loads").count("iterations"), 3)
        self.strata("Solver/Preconditioners=bpx-lumped", program=str(self.folder / "whole" / "lumped_bpx"))

        self.build_the_example_in_c(prefix)

    def build_the_example_in_c(self, prefix: Path) -> None:
        """With pkg-config, and with the plug-in for PETSc beside its library."""
        folder = next(prefix.glob("**/pkgconfig"))
        flags = self.run_here("env", f"PKG_CONFIG_PATH={folder}", "pkg-config", "--cflags", "--libs", "strata").split()
        self.run_here("cc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror",
                      prefix / "share" / "strata" / "doc" / "poisson.c", *flags, "-o", "poisson")
        self.assertIn("u(1/2) = 0.125000", self.run_here(self.folder / "poisson"))
        self.assertNotIn("libmpi", self.run_here("ldd", "poisson"))
        self.assertTrue((folder.parent / "libstrata_petsc.so").exists())


if __name__ == "__main__":
    unittest.main()
