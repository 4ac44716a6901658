"""Runs clang-tidy on every file of a build: tidy.py BUILD_DIRECTORY JOBS.

A file with deal.II's headers takes a minute. So a clean result is remembered in the user's cache folder, under a
hash of all that decides it: the tool, its settings, the flags, the file, and every header that the file includes.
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
from pathlib import Path

PROJECT = Path(__file__).resolve().parent.parent
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "strata" / "clang-tidy"


def output_of(command: list[str], directory: str = ".") -> str:
    return subprocess.run(command, cwd=directory, check=True, capture_output=True, text=True).stdout


@functools.cache
def content_hash(path: str) -> str:
    return hashlib.sha256(Path(path).read_bytes()).hexdigest()


def cache_key(entry: dict[str, str]) -> str:
    command = shlex.split(entry["command"])
    del command[command.index("-o"):command.index("-o") + 2]
    rule = output_of(command + ["-M"], entry["directory"]).replace("\\\n", " ")
    files = [name.replace("\\ ", " ") for name in re.split(r"(?<!\\)\s+", rule.strip())[1:]]
    parts = [output_of(["clang-tidy", "--version"]), output_of(["clang-tidy", "--dump-config", entry["file"], "--"])]
    parts += command + [content_hash(os.path.join(entry["directory"], name)) for name in files]
    return hashlib.sha256("\n".join(parts).replace(str(PROJECT), "").encode()).hexdigest()


def is_clean(build: str, entry: dict[str, str]) -> bool:
    marker = CACHE / cache_key(entry)
    if marker.exists():
        return True
    result = subprocess.run(["clang-tidy", "--quiet", "-p", build, entry["file"]], capture_output=True, text=True)
    if result.returncode != 0:
        print(result.stdout + result.stderr, flush=True)
        return False
    marker.touch()
    return True


def main() -> int:
    build, jobs = sys.argv[1], int(sys.argv[2])
    CACHE.mkdir(parents=True, exist_ok=True)
    # The kernels are listed once for each instruction set, and one call checks them all.
    entries = {entry["file"]: entry for entry in json.loads((Path(build) / "compile_commands.json").read_text())}
    with ThreadPoolExecutor(jobs) as pool:
        verdicts = list(pool.map(functools.partial(is_clean, build), entries.values()))
    print(f"clang-tidy: {sum(verdicts)} of {len(verdicts)} files are clean")
    return 0 if verdicts and all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
