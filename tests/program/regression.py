"""Runs an example and compares its rows with those stored in tests/expected: regression.py FILE.prm [--update].

The other tests check the mathematics. This one notices when the results that the manual discusses move.
"""

import json
import math
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from harness import PROJECT, Row, command, read_rows

EXPECTED = PROJECT / "tests" / "expected"

# Relative, by field. Rounding differs between instruction sets, and long iterations amplify it.
TOLERANCES = {
    "sweep_value": 0, "refinements": 0, "preconditioner": 0, "backend": 0, "unknowns": 0, "levels": 0,
    "iterations": 0, "energy": 1e-5, "l2_error": 1e-3, "h1_error": 1e-3, "condition_number": 2e-3,
    "effective_condition_number": 2e-3, "contraction": 2e-2, "cauchy_schwarz": 2e-3, "norm_equivalence": 2e-3,
    "operator_complexity": 2e-2, "standard": 1e-3, "averaged": 1e-3, "tenth_residual": 1e-5,
    "bernstein": 2e-3, "c_omega": 1e-6, "rho": 1e-6, "second_sweep_value": 0,
    "scheme": 0, "effective_xx": 1e-6, "effective_yy": 1e-6, "effective_zz": 1e-6,
}
ITERATIONS_OFF = 2

# Against large jumps CG loses orthogonality, and rounding then moves the count of these methods. An early residual is
# free of that, so they are held to their tenth too.
SENSITIVE = {("small-islands", "mds"), ("island", "mds"), ("strip", "bpx"), ("sa-channels", "mds")}
# Only these rows of theirs need more room. Another instruction set moves them by up to 2, 3, 4, 3 and 69.
WIDER = {("island", 1): 3, ("island", 3): 5, ("strip", 6): 12, ("strip", 9): 6, ("sa-channels", 0): 90}


def agree(actual: Any, expected: Any, tolerance: float) -> bool:
    if isinstance(expected, list) and isinstance(actual, list):
        return len(actual) == len(expected) and all(agree(a, e, tolerance) for a, e in zip(actual, expected))
    if tolerance == 0 or actual is None or expected is None:
        return bool(actual == expected)
    return math.isclose(actual, expected, rel_tol=tolerance, abs_tol=1 if isinstance(expected, int) else 0)


def checked_fields(example: str, folder: Path) -> list[Row]:
    """Of the rows that an example has left when it was run in this folder."""
    rows = read_rows(folder / "output" / example)
    for row in rows:
        if (example, row.get("preconditioner")) in SENSITIVE:
            row["tenth_residual"] = row["residual_history"][10]
    return [{field: row[field] for field in TOLERANCES if field in row} for row in rows]


def differences(example: str, folder: Path) -> list[str]:
    expected_rows = json.loads((EXPECTED / f"{example}.json").read_text())
    found = []
    for index, (row, expected) in enumerate(zip(checked_fields(example, folder), expected_rows, strict=True)):
        for field in sorted(row.keys() | expected.keys()):
            if field not in row or field not in expected:
                is_same = False
            elif field == "iterations":
                is_same = abs(row[field] - expected[field]) <= WIDER.get((example, index), ITERATIONS_OFF)
            else:
                is_same = agree(row[field], expected[field], TOLERANCES[field])
            if not is_same:
                found.append(f"row {index}: {field} is {row.get(field)}, not {expected.get(field)}")
    return found


def main() -> int:
    example = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(command(str(example)), cwd=folder, check=True)
        if "--update" in sys.argv:
            rounded = [json.dumps(json.loads(json.dumps(row), parse_float=lambda text: float(f"{float(text):.9g}")))
                       for row in checked_fields(example.stem, Path(folder))]
            (EXPECTED / f"{example.stem}.json").write_text("[\n" + ",\n".join(rounded) + "\n]\n")
        found = differences(example.stem, Path(folder))
    print("\n".join(found))
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
