"""strata replaces or deletes only what it knows that it wrote, and only for the same study."""

import os
import shutil
import unittest
from pathlib import Path

from harness import PROJECT, ProgramTest, read_rows

ALWAYS = {"parameters.prm", "report.html", "results.csv", "results.json", "table.tex", ".strata-files"}


def contents(folder: Path) -> dict[str, bytes]:
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class UsersFiles(ProgramTest):
    def refusal(self, *arguments: str, ranks: int = 1) -> str:
        before = contents(self.folder)
        message = self.strata(*arguments, status=2, ranks=ranks).stderr
        self.assertEqual(contents(self.folder), before)
        return message

    def test_a_foreign_file_in_the_way_is_refused(self) -> None:
        self.output.mkdir(parents=True)
        for name, arguments in (*((name, []) for name in ALWAYS), ("solution.pvd", []),
                                ("solution-0002.pvtu", ["Mesh/Refinements=1..3"]),
                                ("history.csv", ["Study=transient"]), ("rhs.mtx", ["Output/Matrices=true"])):
            with self.subTest(name):
                (self.output / name).write_text("# Parameters for strata.\n")
                self.assertIn(f"'{name}'", self.refusal(*arguments, "Output/Overwrite=true"))
                (self.output / name).unlink()
        (self.output / "report.html").symlink_to("nowhere")
        self.assertIn("report.html", self.refusal(ranks=2))

    def test_a_rerun_leaves_only_its_own_files_and_the_users(self) -> None:
        self.strata("Mesh/Refinements=1..3", "Output/Matrices=true", ranks=2)
        users = {"notes.txt", ".results.draft.partial", "solution-0007.pvtu", "history.csv", "mass.mtx"}
        for name in users:
            (self.output / name).write_text("mine")
        (self.output / ".solution-0003.0.vtu.1234.partial").write_text("what a killed run was writing")
        self.strata("Matrix/File=output/default/matrix.mtx", "Solver/Preconditioners=jacobi")
        self.assertEqual(set(os.listdir(self.output)), ALWAYS | users | {"matrix.mtx", "solution.mtx"})
        self.strata("Output/Solution=false")
        self.assertEqual(set(os.listdir(self.output)), ALWAYS | users)

    def test_a_file_that_the_user_has_edited_is_theirs(self) -> None:
        self.strata()
        table = self.output / "table.tex"
        table.write_text(table.read_text().replace("{tabular}", "{Tabular}"))
        self.assertIn("changed since", self.refusal())
        table.unlink()
        stored = self.output / "parameters.prm"
        edited = stored.read_text().replace("set Refinements = 4", "set Refinements = 2 # mine")
        stored.write_text(edited)
        self.strata(str(stored))
        self.assertEqual((read_rows(self.output)[0]["refinements"], stored.read_text()), (2, edited))

    def test_a_study_is_known_by_its_parameter_file(self) -> None:
        for folder in ("a", "b"):
            (self.folder / folder).mkdir()
            (self.folder / folder / "case.prm").write_text("")
        self.strata("a/case.prm")
        self.assertIn("a/case.prm", self.refusal("b/case.prm"))
        self.assertIn("Overwrite", self.refusal("Output/Directory=output/case"))
        self.strata("output/case/parameters.prm")
        self.strata("b/../a/case.prm")
        self.strata("b/case.prm", "Output/Overwrite=true")
        self.refusal("a/case.prm")
        # A copy of everything is the same study still, though its files have other dates.
        copy = self.folder / "copy"
        for folder in ("b", "output"):
            shutil.copytree(self.folder / folder, copy / folder, copy_function=shutil.copyfile)
        self.strata("copy/b/case.prm", "Output/Directory=copy/output/case")

    def test_the_stored_file_of_an_earlier_release_runs_in_its_own_folder(self) -> None:
        sample = PROJECT / "tests" / "released" / "0.2.0"
        shutil.copytree(sample, self.output)
        self.assertIn("no record", self.refusal())
        self.strata("output/default/parameters.prm")
        self.assertEqual(contents(self.output / "earlier-results"), contents(sample))
        self.assertRegex((self.output / "parameters.prm").read_text(), r"\A# Parameters for strata \d+\.\d+\.\d+\.")


if __name__ == "__main__":
    unittest.main()
