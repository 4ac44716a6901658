"""Runs clang-tidy on every unit of a build: tidy.py BUILD_DIRECTORY JOBS.

Nearly all of its time goes into other libraries' headers, so it gains from the unity build as the compiler does. A
clean result is remembered in the user's cache folder, under a hash of all that decides it: the tool, its settings, the
flags, and every file that the unit includes.
"""

import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "strata" / "clang-tidy"
SETTINGS = PROJECT / ".clang-tidy"


@dataclass
class Unit:
    path: str
    flags: list[str]
    included: list[str]


def output_of(command: list[str]) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@functools.cache
def content_hash(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes().replace(bytes(PROJECT), b"")).hexdigest()


def read_unit(entry: dict[str, str]) -> Unit:
    command = shlex.split(entry["command"])
    compiler, *flags = command[:command.index("-o")]
    rule = output_of([compiler, *flags, "-M", entry["file"]]).replace("\\\n", " ")
    return Unit(entry["file"], flags, [name.replace("\\ ", " ") for name in re.split(r"(?<!\\)\s+", rule.strip())[1:]])


def is_clean(unit: Unit) -> bool:
    parts = [output_of(["clang-tidy", "--version"]), *unit.flags, *map(content_hash, [str(SETTINGS), *unit.included])]
    marker = CACHE / hashlib.sha256("\n".join(parts).replace(str(PROJECT), "").encode()).hexdigest()
    if marker.exists():
        return True
    result = subprocess.run(["clang-tidy", "--quiet", f"--config-file={SETTINGS}", unit.path, "--", *unit.flags,
                             "-Wno-unknown-warning-option"], capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout + result.stderr, flush=True)
        return False
    marker.touch()
    return True


def main() -> int:
    CACHE.mkdir(parents=True, exist_ok=True)
    entries = json.loads((Path(sys.argv[1]) / "compile_commands.json").read_text())
    with ThreadPoolExecutor(int(sys.argv[2])) as pool:
        # The largest go first, so that none is left running alone.
        units = sorted(pool.map(read_unit, entries), key=lambda unit: -len(unit.included))
        verdicts = list(pool.map(is_clean, units))
    seen = {Path(name).resolve() for unit in units for name in unit.included}
    missed = [file for folder in ("include", "source", "tests", "doc") for pattern in ("*.h", "*.cc")
              for file in (PROJECT / folder).rglob(pattern) if file not in seen]
    for file in missed:
        print(f"{file} is in no unit, and so is not checked")
    print(f"clang-tidy: {sum(verdicts)} of {len(units)} units are clean")
    return 0 if all(verdicts) and not missed else 1


if __name__ == "__main__":
    sys.exit(main())
