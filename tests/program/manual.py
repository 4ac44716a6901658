"""The commands of the README and the tutorials as they are written, and the links of the whole manual."""

import contextlib
import io
import os
import re
import subprocess
import unittest
from pathlib import Path
from typing import Any

from harness import PROGRAM, PROJECT, ProgramTest
from regression import differences

PAGES = sorted(page for pattern in ("*.md", "doc/*.md", "prm/*.md", "scripts/*.md", "source/**/*.md")
               for page in PROJECT.glob(pattern))
BLOCK = re.compile(r"^```(?P<language>\w*)\n(?P<text>.*?)^```$", re.MULTILINE | re.DOTALL)

# A test must not install, rebuild or start the tests anew, so these only write down their calls.
# scripts/test-debian-13 has the real ones.
STAND_INS = ("apt-get", "sudo", "cmake", "ctest")


def prose_of(page: Path) -> str:
    return BLOCK.sub("", page.read_text())


def anchors_of(page: Path) -> set[str]:
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)", prose_of(page), re.MULTILINE)}


def numbers_of(line: str) -> list[float]:
    return [float(word) for word in line.split() if re.fullmatch(r"-?[\d.]+(e[-+]\d+)?", word)]


class Manual(ProgramTest):
    def follow(self, page: Path, run_elsewhere: str | None = None) -> int:
        """Saves the files that a page shows, runs its commands, and compares what it says they print."""
        for name in ("prm", "scripts"):
            (self.folder / name).symlink_to(PROJECT / name)
        (self.folder / "build").symlink_to(Path(PROGRAM).parent)
        tools = self.folder / "stand-ins"
        tools.mkdir()
        for name in STAND_INS:
            (tools / name).write_text(f'#!/bin/sh\necho {name} "$@" >> calls\n')
            (tools / name).chmod(0o755)

        n_commands, printed = 0, ""
        self.names: dict[str, Any] = {}
        for block in BLOCK.finditer(page.read_text()):
            lead = block.string[:block.start()].strip().split("\n\n")[-1]
            if saved := re.search(r"Save\s+this\s+as\s+`(.*?)`", lead):
                (self.folder / saved[1]).write_text(block["text"])
            elif block["language"] == "sh":
                for line in block["text"].replace("\\\n", "").splitlines():
                    if line == run_elsewhere:
                        continue
                    result = subprocess.run(["bash", "-c", line], cwd=self.folder, capture_output=True, text=True,
                                            stdin=subprocess.DEVNULL,
                                            env=os.environ | {"PATH": f"{tools}:{os.environ['PATH']}"})
                    self.assertEqual(result.returncode, 0, f"{line}\n{result.stdout}{result.stderr}")
                    n_commands, printed = n_commands + 1, result.stdout
            elif block["language"] == "python":
                with contextlib.redirect_stdout(io.StringIO()):
                    exec(block["text"], self.names)
            elif block["language"] == "text":
                self.compare(block["text"], printed)
        return n_commands

    def compare(self, quoted: str, printed: str) -> None:
        """Another version of Gmsh makes another mesh, so only the leading digits count."""
        for line in quoted.splitlines():
            actual, = (other for other in printed.splitlines() if other.startswith(line.split("  ")[0] + "  "))
            for expected, value in zip(numbers_of(line), numbers_of(actual), strict=True):
                self.assertAlmostEqual(value, expected, delta=2e-3 * abs(expected), msg=line)

    def test_the_readme(self) -> None:
        self.assertGreaterEqual(self.follow(PROJECT / "README.md"), 5)
        self.assertRegex((self.folder / "calls").read_text(), r"(?s)--target strata_program.*--target all.*ctest ")
        self.assertTrue((self.folder / "output" / "compare" / "report.html").exists())
        # That is the peak of the torsion function of a square.
        self.assertAlmostEqual(self.names["x"].max() / 501 ** 2, 0.07367, places=5)
        # No other test runs these examples.
        for example in ("compare", "levels", "tortuosity"):
            self.assertEqual(differences(example, self.folder), [], example)

    def test_the_page_on_python(self) -> None:
        self.follow(PROJECT / "doc" / "python.md")
        self.assertEqual(self.names["info"], 0)
        self.assertLess(self.names["highest"] / self.names["lowest"], 12)
        self.assertAlmostEqual(self.names["result"].volume_fraction, 0.7, places=2)

    def test_the_tutorial(self) -> None:
        # Like the README it starts with a million cells.
        self.assertGreaterEqual(self.follow(PROJECT / "doc" / "tutorial.md", run_elsewhere="scripts/run"), 5)
        self.assertTrue((self.folder / "output" / "my-plate" / "solution.pvd").exists())

    def test_the_tutorial_program(self) -> None:
        self.assertGreaterEqual(self.follow(PROJECT / "source" / "tutorial" / "README.md"), 4)

    def test_every_link_leads_somewhere(self) -> None:
        for page in PAGES:
            for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose_of(page)):
                with self.subTest(page=str(page), link=f"{path}#{anchor}"):
                    target = page.parent / path if path else page
                    self.assertTrue(target.exists())
                    self.assertTrue(not anchor or anchor in anchors_of(target))

    def test_the_rows_of_a_table_have_as_many_cells_as_its_heading(self) -> None:
        for page in PAGES:
            for table in re.findall(r"(?:^\|.*\n)+", prose_of(page), re.MULTILINE):
                with self.subTest(page=str(page), table=table[:60]):
                    self.assertEqual(len({len(re.findall(r"(?<!\\)\|", row)) for row in table.splitlines()}), 1)
                    self.assertRegex(table.splitlines()[1], r"^[-|:]+$")

    def test_every_example_is_listed(self) -> None:
        listed = (PROJECT / "prm" / "README.md").read_text()
        self.assertEqual([path.stem for path in (PROJECT / "prm").glob("*.prm") if f"`{path.stem}`" not in listed], [])


if __name__ == "__main__":
    unittest.main()
