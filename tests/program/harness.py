"""Runs the built program as a user would. ctest names it in the environment."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parents[2]
PROGRAM = os.environ.get("STRATA_PROGRAM", str(PROJECT / "build" / "strata"))

Row = dict[str, Any]


def command(*arguments: str, ranks: int = 1, program: str = PROGRAM) -> list[str]:
    """An argument with an equals sign is a parameter to set."""
    words = [os.environ.get("STRATA_MPIEXEC", "mpirun"), "-np", str(ranks), program] if ranks > 1 else [program]
    for argument in arguments:
        words += ["--set", argument] if "=" in argument else [argument]
    return words


def read_rows(directory: Path) -> list[Row]:
    results = json.loads((directory / "results.json").read_text())
    assert results["format"] == 1 and results["runs"]
    return list(results["runs"])


def without_times(rows: list[Row]) -> list[Row]:
    return [{field: value for field, value in row.items() if not field.endswith("_seconds")} for row in rows]


class ProgramTest(unittest.TestCase):
    """Each test has a working directory of its own."""

    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.output = self.folder / "output" / "default"

    def strata(self, *arguments: str, ranks: int = 1, status: int = 0,
               program: str = PROGRAM) -> "subprocess.CompletedProcess[str]":
        result = subprocess.run(command(*arguments, ranks=ranks, program=program), cwd=self.folder,
                                stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=300)
        self.assertEqual(result.returncode, status, f"{arguments}\n{result.stdout}{result.stderr}")
        return result

    def run_here(self, *words: object) -> str:
        result = subprocess.run([str(word) for word in words], cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(result.returncode, 0, result.stdout + result.stderr)
        return result.stdout
