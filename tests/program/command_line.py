"""The options, the exit statuses, and what is on the disk after a run of any ending."""

import csv
import os
import pty
import resource
import shutil
import signal
import subprocess
import time
import unittest

from harness import PROJECT, ProgramTest, command, read_rows, without_times


class CommandLine(ProgramTest):
    def test_questions_are_answered_once_and_write_nothing(self) -> None:
        self.assertRegex(self.strata("--version", ranks=2).stdout, r"\Astrata \d+\.\d+\.\d+\n\Z")
        self.assertIn("--validate", self.strata("--help").stdout)
        self.assertIn("valid", self.strata("--validate", str(PROJECT / "prm" / "compare.prm")).stdout)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_validation_lists_what_each_part_gets(self) -> None:
        (self.folder / "two.inp").write_text(
            "*Node\n1,0,0\n2,1,0\n3,3,0\n4,0,1\n5,1,1\n6,3,1\n*Element, type=CPS4, elset=steel\n1,1,2,5,4\n"
            "*Element, type=CPS4, elset=glass\n2,2,3,6,5\n*Nset, nset=hot\n1,4,6\n")
        printed = self.strata("--validate", "Mesh/File=two.inp", "Problem/Materials=steel: 50; all: 1",
                              "Problem/Neumann=hot: 2", "Problem/Dirichlet=all: 0", "Ignore=lone nodes",
                              "Mesh/Upper corner=2", ranks=2).stdout
        for line in (r"Note: hot \(\d+\) has 1 node on none", r"steel \(\d+\) +1 +the factor 50",
                     r"glass \(\d+\) +2 +the factor 1$", r"hot \(\d+\) +1 +Neumann flux 2",
                     r"0 +7 +Dirichlet u = 0 from 'all'", "Note: Mesh/File takes the place of Mesh/Upper corner"):
            self.assertRegex(printed, f"(?m)^{line}")
        on_lattice = self.strata("--validate", "Dimension=4", "Mesh/Geometry=l-shape", "Mesh/Refinements=0").stdout
        self.assertRegex(on_lattice, r"(?s)0 +0\.9375 .*x4-high \(7\) +0\.875 .*notch \(8\) +0\.5 ")

    def test_the_printed_defaults_are_the_defaults(self) -> None:
        (self.folder / "mine.prm").write_text(self.strata("--print-defaults").stdout)
        self.assertEqual(self.strata("--quiet", "mine.prm").stdout, "")
        self.strata()
        self.assertEqual(without_times(read_rows(self.folder / "output" / "mine")),
                         without_times(read_rows(self.output)))
        # What the user then adds must change the defaults that depend on it.
        self.strata("mine.prm", "Problem/Neumann=left: 1", "Problem/Robin=right: 1, 20")
        self.assertAlmostEqual(read_rows(self.folder / "output" / "mine")[0]["solution_max"], 22, places=6)

    def test_the_manual_has_the_current_parameters(self) -> None:
        self.assertEqual(self.strata("--print-reference").stdout, (PROJECT / "doc" / "parameters.md").read_text(),
                         "run: build/strata --print-reference > doc/parameters.md")
        self.assertIn(self.strata("--print-backends").stdout, (PROJECT / "doc" / "limits.md").read_text(),
                      "copy the output of build/strata --print-backends into doc/limits.md")

    def test_the_parameters_as_used_repeat_the_study(self) -> None:
        shutil.copy(PROJECT / "prm" / "meshes" / "plate.msh", self.folder)
        self.strata("Mesh/File=plate.msh", "Mesh/Refinements=0..1", "Sweep/Parameter=Problem/Reaction",
                    "Sweep/Values=0; 7")
        self.strata("output/default/parameters.prm", "Output/Directory=again")
        self.assertEqual(without_times(read_rows(self.folder / "again")), without_times(read_rows(self.output)))

    def test_the_csv_file_has_the_rows_of_the_json_file(self) -> None:
        self.strata("Sweep/Parameter=Problem/Exact solution", "Sweep/Values=max(x, y); -x", "Mesh/Refinements=1, 2")
        with open(self.output / "results.csv", newline="") as file:
            table = list(csv.DictReader(file))
        rows = read_rows(self.output)
        self.assertEqual([line["sweep_value"] for line in table], 2 * ["max(x, y)"] + 2 * ["'-x"])
        self.assertEqual([float(line["energy"]) for line in table], [row["energy"] for row in rows])
        self.assertEqual([line["l2_rate"] != "" for line in table], 2 * [False, True])

    def test_a_failed_solve_is_marked_in_the_table(self) -> None:
        lines = self.strata("Solver/Preconditioners=none, mds", "Solver/Maximum iterations=25", ranks=2,
                            status=1).stdout.splitlines()
        self.assertEqual(["NOT CONVERGED" in line for line in lines[2:4]], [True, False])

    def test_a_slow_method_gets_a_hint(self) -> None:
        printed = self.strata("Solver/Preconditioners=none, mds, auto", "Mesh/Refinements=6, 7").stdout
        self.assertEqual(printed.count("Hint: "), 1)
        self.assertIn("Hint: none took", printed)
        self.assertIn("Note: auto takes mds-cycle, since", printed)

    def test_the_stages_are_all_in_the_rows(self) -> None:
        printed = self.strata("Mesh/Refinements=7", "Problem/Exact solution=x").stdout
        stages, total = printed.split("Seconds: ")[1].splitlines()[0].split(" = ")
        row, = read_rows(self.output)
        seconds = [value for field, value in row.items() if field.endswith("_seconds")]
        self.assertEqual(len(seconds), len(stages.split(" + ")))
        self.assertGreater(min(seconds), 0)
        self.assertLessEqual(sum(seconds), float(total) + 0.01)

    def test_the_clock_starts_with_the_program_and_not_with_its_process(self) -> None:
        # Like scripts/run, the shell does something else before it becomes the program.
        start, *printed = self.run_here("sh", "-c", 'sleep 1; date +%s.%N; exec "$@"', "sh", *command()).splitlines()
        wall_time = time.time() - float(start)
        total, = (line.split(" = ")[1] for line in printed if line.startswith("Seconds: "))
        self.assertLessEqual(float(total), wall_time + 0.01)

    def test_bad_input_gets_one_message_and_overwrites_nothing(self) -> None:
        self.strata()
        before = {file: file.read_bytes() for file in self.output.iterdir()}
        for ranks in (1, 3):
            result = self.strata("Problem/Coefficient=1.9 - x - y", ranks=ranks, status=2)
            self.assertEqual((result.stdout, result.stderr.count("strata: ")), ("", 1))
        self.assertEqual({file: file.read_bytes() for file in self.output.iterdir()}, before)

    def test_an_interrupted_study_keeps_its_finished_rows(self) -> None:
        slow = command("Mesh/Refinements=2, 3, 10", "Solver/Preconditioners=none")
        for ending in (signal.SIGINT, signal.SIGKILL):
            with subprocess.Popen(slow, cwd=self.folder, stdout=subprocess.PIPE, text=True,
                                  preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
                assert process.stdout is not None
                for _heading_or_row in range(4):
                    process.stdout.readline()
                process.send_signal(ending)
            self.assertEqual(process.returncode, -ending)
            self.assertEqual([row["refinements"] for row in read_rows(self.output)], [2, 3])

    def test_a_run_loads_only_the_libraries_that_it_uses(self) -> None:
        def loaded(*settings: str) -> set[str]:
            log = subprocess.run(command(*settings, "Output/Overwrite=true"), cwd=self.folder, capture_output=True,
                                 text=True, check=True, env=os.environ | {"LD_DEBUG": "files"}).stderr
            return {name for name in ("deal.ii", "gmsh", "opmcommon") if f"file=lib{name}" in log.lower()}

        self.assertEqual(loaded(), set())
        self.assertEqual(loaded("Problem/Degree=3"), set())
        self.assertIn("deal.ii", loaded("Solver/Preconditioners=ml"))

    def test_a_file_that_cannot_be_written_leaves_no_part_behind(self) -> None:
        def limit_file_size() -> None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))

        result = subprocess.run(command("Mesh/Refinements=8"), cwd=self.folder, capture_output=True, text=True,
                                preexec_fn=limit_file_size)
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, r"\Astrata: cannot write '.*\.vti': File too large\.\n\Z")
        self.assertEqual(sorted(os.listdir(self.output)),
                         [".strata-files", "parameters.prm", "report.html", "results.csv", "results.json", "table.tex"])

    def test_a_study_beyond_a_memory_cap_says_what_it_needs(self) -> None:
        result = subprocess.run(command("Mesh/Refinements=20"), cwd=self.folder, capture_output=True, text=True,
                                preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (2 * 10**9, 2 * 10**9)))
        self.assertEqual(result.returncode, 2)
        self.assertRegex(result.stderr, r"need at least \S+ GB of memory, but there are 2 GB")

    def test_progress_shows_only_on_a_terminal(self) -> None:
        self.assertEqual(self.strata().stderr, "")
        screen, terminal = pty.openpty()
        subprocess.run(command(), cwd=self.folder, stdout=subprocess.DEVNULL, stderr=terminal, check=True,
                       env=os.environ | {"TERM": "xterm"})
        os.close(terminal)
        self.assertIn(b"solving with auto", os.read(screen, 10000))
        os.close(screen)

    def test_the_example_of_a_new_preconditioner_works(self) -> None:
        self.assertIn("lumped_scaling", (PROJECT / "doc" / "extending.md").read_text())
        # Without a Dirichlet part, the row sums of the mass matrix are the measures of bpx-weighted.
        for backend in ("patches", "assembled"):
            self.strata("Solver/Preconditioners=bpx-lumped, bpx-weighted", "Problem/Dirichlet=", "Problem/Reaction=1",
                        "Analysis/Spectrum=true", f"Solver/Backend={backend}", ranks=2,
                        program=os.environ["STRATA_EXAMPLE"])
            lumped, weighted = read_rows(self.output)
            self.assertAlmostEqual(lumped["condition_number"], weighted["condition_number"], places=5)


if __name__ == "__main__":
    unittest.main()
