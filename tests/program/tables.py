"""Sweeps over two keys, table.tex, and the tables in a narrow terminal."""

import csv
import fcntl
import os
import pty
import shutil
import struct
import subprocess
import termios
import unittest

from harness import PROJECT, ProgramTest, command, read_rows

CROSSED = ("Mesh/Refinements=2", "Sweep/Parameter=Problem/Constants", "Sweep/Values=k = 1; k = 4",
           "Sweep/Second parameter=problem/constants", "Sweep/Second values=f = 1; f = 2; f = 3",
           "Problem/Coefficient=k", "Problem/Right-hand side=f")


class Tables(ProgramTest):
    def tex_lines(self) -> list[list[str]]:
        return [[cell.strip("$ ") for cell in line.removesuffix("\\\\").split(" & ")]
                for line in (self.output / "table.tex").read_text().splitlines() if " & " in line]

    def test_two_swept_keys_are_crossed_and_named_in_every_row(self) -> None:
        self.strata(*CROSSED, ranks=2)
        rows = read_rows(self.output)
        for row, (k, f) in zip(rows, [(k, f) for k in (1, 4) for f in (1, 2, 3)], strict=True):
            self.assertEqual((row["sweep_value"], row["second_sweep_value"]), (f"k = {k}", f"f = {f}"))
            self.assertAlmostEqual(row["energy"] / rows[0]["energy"], f * f / k)
        with (self.output / "results.csv").open() as file:
            self.assertEqual({(line["sweep_parameter"], line["second_sweep_parameter"])
                              for line in csv.DictReader(file)}, {2 * ("Problem/Constants",)})
        self.strata(str(self.output / "parameters.prm"), "Output/Directory=again")
        self.assertEqual([row["second_sweep_value"] for row in read_rows(self.folder / "again")],
                         [row["second_sweep_value"] for row in rows])

    def test_a_second_sweep_that_makes_no_sense_is_refused(self) -> None:
        first = ["Sweep/Parameter=Dimension", "Sweep/Values=1; 2"]
        many = "; ".join(map(str, range(1, 5002)))
        for settings, cause in ((["Sweep/Second parameter=Dimension", "Sweep/Second values=1"], "no first key"),
                                ([*first, "Sweep/Second parameter=Dimension", "Sweep/Second values=1"], "that key too"),
                                ([*first, "Sweep/Second values=1"], "Second parameter must say"),
                                ([*first, "Sweep/Second parameter=Problem/Reaction", f"Sweep/Second values={many}"],
                                 "10000 pairs")):
            self.assertIn(cause, self.strata(*settings, status=2).stderr)
        self.assertFalse(self.output.exists())

    def test_the_latex_table_has_methods_across_and_meshes_down(self) -> None:
        self.strata("Mesh/Refinements=2..4", "Solver/Preconditioners=none, bpx", "Analysis/Spectrum=true",
                    "Solver/Maximum iterations=25", status=1)
        rows = read_rows(self.output)
        names, headings, *lines = self.tex_lines()
        self.assertRegex(" ".join(names), "none.*bpx")
        self.assertEqual(headings[:4], ["refinements", "unknowns", "iter.", "\\kappa"])
        for line, plain, bpx in zip(lines, rows[::2], rows[1::2], strict=True):
            self.assertEqual([line[1], line[2], line[4]],
                             [str(bpx["unknowns"]), str(plain["iterations"]) if plain["converged"] else "n.c.",
                              str(bpx["iterations"])])
            self.assertAlmostEqual(float(line[5]), bpx["condition_number"], places=2)
        self.assertEqual(lines[-1][2], "n.c.")

    def test_text_stays_text_in_the_latex_table(self) -> None:
        name = "[a]_%&#$^~\\input{x}--<|>.msh"
        shutil.copy(PROJECT / "prm" / "meshes" / "plate.msh", self.folder / name)
        self.strata("Sweep/Parameter=Mesh/File", "Sweep/Values=*.msh", "Mesh/Refinements=0")
        self.assertNotIn("\\input", (self.output / "table.tex").read_text())
        self.assertEqual(len({len(line) for line in self.tex_lines()[1:]}), 1)

    def test_every_study_fits_a_narrow_terminal(self) -> None:
        settings = ("Sweep/Parameter=Study", "Sweep/Values=solve; transient; hierarchy; interpolation; effective",
                    "Mesh/Refinements=1, 2", "Analysis/Spectrum=true", "Problem/Exact solution=x")
        environment = {name: value for name, value in os.environ.items() if name != "COLUMNS"}
        # mpirun hides the size of the window from its ranks.
        for width, ranks, told in ((60, 1, {}), (80, 2, {"COLUMNS": "80"})):
            screen, terminal = pty.openpty()
            fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 50, width, 0, 0))
            with subprocess.Popen(command(*settings, ranks=ranks), cwd=self.folder, stdin=subprocess.DEVNULL,
                                  stdout=terminal, env=environment | told) as process:
                os.close(terminal)
                shown = b""
                try:
                    while part := os.read(screen, 10000):
                        shown += part
                except OSError:  # That is how a terminal tells that its other end is closed.
                    pass
            os.close(screen)
            self.assertEqual(process.returncode, 0)
            self.assertRegex(shown.decode(), r"(?s)unknowns.*iter.*Jackson")
            self.assertEqual([line for line in shown.decode().splitlines() if len(line) > width], [])


if __name__ == "__main__":
    unittest.main()
