"""Runs that share a folder or a machine, and runs that lose their terminal."""

import csv
import fcntl
import os
import re
import subprocess
import unittest
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

from harness import PROJECT, ProgramTest, command, read_rows


class SideBySide(ProgramTest):
    def test_runs_into_one_folder_do_not_mix(self) -> None:
        def run(n_meshes: int) -> None:
            result = subprocess.run(command(f"Mesh/Refinements=1..{n_meshes}", f"Problem/Coefficient={n_meshes}"),
                                    cwd=self.folder, capture_output=True, text=True)
            self.assertIn((result.returncode, result.stderr[:19]), ((0, ""), (2, "strata: another run")))

        with ThreadPoolExecutor(6) as pool:
            list(pool.map(run, 5 * [1, 2, 3, 4, 5, 6]))
        n_rows = len(read_rows(self.output))
        self.assertIn(f"set Coefficient = {n_rows}\n", (self.output / "parameters.prm").read_text())
        self.assertEqual(len(list(self.output.glob("solution-*"))), 2 * n_rows)

    def test_a_folder_that_is_taken_is_refused(self) -> None:
        self.strata()
        before = (self.output / "results.json").read_bytes()
        descriptor = os.open(self.output, os.O_RDONLY)
        self.addCleanup(os.close, descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        self.assertIn("another run", self.strata(status=2).stderr)
        self.assertEqual((self.output / "results.json").read_bytes(), before)

    def test_a_closed_standard_output_does_not_end_the_study(self) -> None:
        study = command("Mesh/Refinements=1..3")
        reading, writing = os.pipe()
        os.close(reading)
        subprocess.run(study, cwd=self.folder, stdout=writing, check=True)
        os.close(writing)
        self.assertEqual(len(read_rows(self.output)), 3)
        subprocess.run(study + ["--set", "Mesh/Refinements=1..4"], cwd=self.folder, check=True,
                       preexec_fn=lambda: os.closerange(0, 3))
        self.assertEqual(len(read_rows(self.output)), 4)

    def test_a_long_sweep_reads_its_file_once_and_writes_every_row(self) -> None:
        # A pipe can be read only once.
        values = [str(k) for k in range(1, 501)]
        mesh = (PROJECT / "prm" / "meshes" / "plate.msh").read_bytes()
        subprocess.run(command("Mesh/File=/dev/stdin", "Mesh/Refinements=0", "Sweep/Parameter=Problem/Coefficient",
                               "Sweep/Values=" + ";".join(values), "--quiet"), cwd=self.folder, input=mesh, check=True)
        self.assertEqual([row["sweep_value"] for row in read_rows(self.output)], values)
        with open(self.output / "results.csv", newline="") as file:
            self.assertEqual([line["sweep_value"] for line in csv.DictReader(file)], values)
        self.assertEqual(len(list(ElementTree.parse(self.output / "solution.pvd").iter("DataSet"))), len(values))
        report = (self.output / "report.html").read_text()
        self.assertEqual(re.findall(r"<tr><td>(\d+)</td>", report), values)
        self.assertIn("the last 40 of 500 solutions", report)
        self.assertIn("unknowns, Coefficient = 500</figcaption>", report)
        self.assertEqual([path.name for path in self.output.glob(".*")], [".strata-files"])


if __name__ == "__main__":
    unittest.main()
