"""Runs clang-tidy on every file of a build: tidy.py BUILD_DIRECTORY JOBS.

Nearly all of its time goes into other libraries' headers. So the files of a folder that share their flags are checked
as one unit, and their private names must differ. And a clean result is remembered in the user's cache folder, under a
hash of all that decides it: the tool, its settings, the flags, the files, and every header that they include.
The price is that unused using-declarations and aliases go unnoticed, since clang-tidy seeks them in the main file only.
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
    compiler: str
    flags: list[str]
    files: list[str]
    path: Path
    checks: str


def output_of(command: list[str]) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


@functools.cache
def content_hash(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def make_units(build: Path) -> list[Unit]:
    groups: dict[tuple[str, ...], list[str]] = {}
    for entry in json.loads((build / "compile_commands.json").read_text()):
        command = shlex.split(entry["command"])
        file = Path(entry["file"])
        # The examples are programs of their own.
        place = file if PROJECT / "doc" in file.parents else file.parent
        groups.setdefault((str(place), *command[:command.index("-o")]), []).append(str(file))

    units = []
    (build / "lint").mkdir(exist_ok=True)
    for number, ((_, compiler, *flags), files) in enumerate(groups.items()):
        # Only under this name does the static analyzer look into the files that it includes.
        path = build / "lint" / f"UnifiedSource{number}.cc"
        # deal.II's macro Assert would break a GoogleMock header that came after it.
        files.sort(key=lambda file: "<deal.II/" in Path(file).read_text())
        path.write_text("".join(f'#include "{file}" // NOLINT(bugprone-suspicious-include)\n' for file in files))
        # A folder may switch checks off.
        checks = output_of(["clang-tidy", "--list-checks", files[0], "--"]).split(":")[1].split()
        units.append(Unit(compiler, flags, files, path, ",".join(["-*", *checks])))
    return units


def cache_key(unit: Unit) -> str:
    rule = output_of([unit.compiler, *unit.flags, "-M", str(unit.path)]).replace("\\\n", " ")
    included = [name.replace("\\ ", " ") for name in re.split(r"(?<!\\)\s+", rule.strip())[2:]]
    parts = [output_of(["clang-tidy", "--version"]), SETTINGS.read_text(), unit.checks, *unit.flags]
    parts += map(content_hash, included)
    return hashlib.sha256("\n".join(parts).replace(str(PROJECT), "").encode()).hexdigest()


def is_clean(unit: Unit) -> bool:
    marker = CACHE / cache_key(unit)
    if marker.exists():
        return True
    command = ["clang-tidy", "--quiet", f"--config-file={SETTINGS}", f"--checks={unit.checks}", str(unit.path)]
    result = subprocess.run([*command, "--", *unit.flags], capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout + result.stderr, flush=True)
        return False
    marker.touch()
    return True


def main() -> int:
    CACHE.mkdir(parents=True, exist_ok=True)
    # The largest go first, so that none is left running alone.
    units = sorted(make_units(Path(sys.argv[1]).resolve()), key=lambda unit: -len(unit.files))
    with ThreadPoolExecutor(int(sys.argv[2])) as pool:
        verdicts = list(pool.map(is_clean, units))
    n_files = len({file for unit in units for file in unit.files})
    print(f"clang-tidy: {sum(verdicts)} of {len(units)} units are clean, made of {n_files} files")
    return 0 if verdicts and all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
