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

from harness import PROJECT, command, read_rows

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

# Against jumps of 1e4 or more, CG loses orthogonality, and rounding alone moves the count of these methods by up to
# 2, 3, 4 and 69 between instruction sets. So they get more room, and are held to their tenth residual too.
SENSITIVE = {("small-islands", "mds"): 5, ("island", "mds"): 5, ("strip", "bpx"): 12, ("sa-channels", "mds"): 90}


def agree(actual: Any, expected: Any, tolerance: float) -> bool:
    if isinstance(expected, list) and isinstance(actual, list):
        return len(actual) == len(expected) and all(agree(a, e, tolerance) for a, e in zip(actual, expected))
    if tolerance == 0 or actual is None or expected is None:
        return bool(actual == expected)
    return math.isclose(actual, expected, rel_tol=tolerance, abs_tol=1 if isinstance(expected, int) else 0)


def main() -> int:
    example = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(command(str(example)), cwd=folder, check=True)
        rows = read_rows(Path(folder) / "output" / example.stem)
    for row in rows:
        if (example.stem, row.get("preconditioner")) in SENSITIVE:
            row["tenth_residual"] = row["residual_history"][10]

    stored = PROJECT / "tests" / "expected" / f"{example.stem}.json"
    if "--update" in sys.argv:
        kept = [json.dumps({field: row[field] for field in TOLERANCES if field in row}) for row in rows]
        rounded = [json.dumps(json.loads(line, parse_float=lambda text: float(f"{float(text):.9g}"))) for line in kept]
        stored.write_text("[\n" + ",\n".join(rounded) + "\n]\n")
    expected_rows = json.loads(stored.read_text())

    differences = [f"row {index}: {field} is {row.get(field)}, not {expected.get(field)}"
                   for index, (row, expected) in enumerate(zip(rows, expected_rows, strict=True))
                   for field, tolerance in TOLERANCES.items()
                   if field != "iterations" and not agree(row.get(field), expected.get(field), tolerance)]
    differences += [f"row {index}: {row.get('iterations')} iterations, not {expected.get('iterations')}"
                    for index, (row, expected) in enumerate(zip(rows, expected_rows))
                    if abs(row.get("iterations", 0) - expected.get("iterations", 0))
                    > SENSITIVE.get((example.stem, row.get("preconditioner", "")), ITERATIONS_OFF)]
    print("\n".join(differences))
    return 1 if differences else 0


if __name__ == "__main__":
    sys.exit(main())
