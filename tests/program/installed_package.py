"""Installs the build into a new folder, runs an example there, and builds doc/example against it."""

import os
import re
import subprocess
import unittest

from harness import ProgramTest, read_rows


class InstalledPackage(ProgramTest):
    def run_here(self, *words: object) -> str:
        result = subprocess.run([str(word) for word in words], cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout

    def test_the_program_and_the_library(self) -> None:
        cmake = os.environ["STRATA_CMAKE"]
        self.run_here(cmake, "--install", os.environ["STRATA_BUILD"], "--prefix", self.folder / "first")
        prefix = (self.folder / "first").rename(self.folder / "moved")
        shared = prefix / "share" / "strata"

        self.strata(str(shared / "prm" / "plate.prm"), program=str(prefix / "bin" / "strata"))
        self.assertTrue(read_rows(self.folder / "output" / "plate")[-1]["converged"])

        self.run_here(cmake, "-S", shared / "doc" / "example", "-B", "example", f"-DCMAKE_PREFIX_PATH={prefix}")
        self.run_here(cmake, "--build", "example")
        rows = re.findall(r"(\d+) DoFs, (\d+) iterations", self.run_here(self.folder / "example" / "adaptive_poisson"))
        self.assertGreater(int(rows[-1][0]), 5 * int(rows[-4][0]))
        self.assertLess(int(rows[-1][1]), 1.25 * int(rows[-4][1]))


if __name__ == "__main__":
    unittest.main()
