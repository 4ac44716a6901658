"""The tables of the benchmark for steps in time, and for data that depend on u."""

import math
import tempfile
from typing import Callable

from benchmark_heat import meshes
from benchmark_runs import DOUBLE, Row, print_heading, print_line, run, solver_time

Solution = Callable[[float, float], float]
PROBES = [0.02 * 1.3**k for k in range(13)] + [0.5]
END = 0.1


def decaying_mode(x: float, t: float) -> float:
    return math.sin(math.pi * x) * math.exp(-2 * math.pi**2 * t)


def heated_side(x: float, t: float) -> float:
    """The opposite side is insulated, and acts as a mirror."""
    reach = math.sqrt(4 * t)
    return math.fsum((-1)**k * (math.erfc((2 * k + x) / reach) + math.erfc((2 * k + 2 - x) / reach)) for k in range(4))


def follow(exact: Solution, n_results: int, repeats: int, *settings: str) -> tuple[Row, float]:
    """On the square with a million unknowns. Returns the largest error at the probes and the times of the results."""
    row, = run(["auto"], repeats, "Study=transient", "Mesh/Refinements=9", f"Time/End={END}", *settings,
               "Problem/Right-hand side=0", "Output/Probes=" + "; ".join(f"{x}, 0.5" for x in PROBES))
    every = len(row["history"]) // n_results
    return row, max(abs(u - exact(x, step["time"]))
                    for step in row["history"][every - 1::every] for x, u in zip(PROBES, step["probes"]))


def fewest_equal_steps(exact: Solution, n_results: int, error: float, problem: str) -> int:
    """A multiple of the number of results."""
    def error_with(multiple: int) -> float:
        return follow(exact, n_results, 1, problem, "Time/Scheme=bdf2", f"Time/Steps={multiple * n_results}")[1]

    multiple = max(round(4 * math.sqrt(error_with(4) / error)), 2)
    while error_with(multiple) > error:
        multiple += 1
    while multiple > 1 and error_with(multiple - 1) <= error:
        multiple -= 1
    return multiple * n_results


def schemes() -> None:
    """Seconds for all steps with their set-ups: auto, and bdf2 with the fewest equal steps that are as accurate."""
    print_heading("problem", "results", "error", "`auto` (steps)", "`bdf2` (steps)", "ratio")
    for name, exact, problem in (("a mode decays", decaying_mode, "Time/Initial value=sin(pi * x) * sin(pi * y)"),
                                 ("a side is heated at once", heated_side, "Problem/Dirichlet=left: 1")):
        for n_results in (1, 10):
            chosen, error = follow(exact, n_results, 3, problem, f"Time/Steps={n_results}")
            n_steps = fewest_equal_steps(exact, n_results, error, problem)
            equal, _ = follow(exact, n_results, 3, problem, "Time/Scheme=bdf2", f"Time/Steps={n_steps}")
            print_line(name, n_results, f"{error:.1e}", f"{solver_time(chosen):.2f} ({chosen['inner_steps']})",
                       f"{solver_time(equal):.2f} ({n_steps})", f"{solver_time(chosen) / solver_time(equal):.2f}")


def per_step(row: Row) -> float:
    return float(row["solve_seconds"] / row["steps"])


def steps() -> None:
    """Seconds for mds: a stationary solve without its set-up, and the mean of 50 steps of BDF2 with all their work."""
    print_heading("mesh", "stationary (iterations)", "step (iterations)", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        for name, _, settings in meshes(folder):
            problem = [*settings, "Problem/Robin=all: 100, 0"]
            end = "Time/End=0.0002" if "sink" in name else "Time/End=0.1"
            still, = run(["mds"], 3, DOUBLE, *problem)
            moving, = run(["mds"], 1, DOUBLE, *problem, "Study=transient", "Time/Scheme=bdf2", "Time/Steps=50", end)
            print_line(name, f"{still['solve_seconds']:.3f} ({still['iterations']})",
                       f"{per_step(moving):.3f} ({moving['total_iterations'] / moving['steps']:.1f})",
                       f"{per_step(moving) / still['solve_seconds']:.2f}")


def nonlinear() -> None:
    """Set-up and solve of auto in seconds, for omega = 1 and for 1 + u. The second has all its assemblies too."""
    print_heading("mesh", "data", "linear", "1 + u (iterations on u)", "largest ω", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        for name, _, settings in meshes(folder)[:4]:
            for data, more in (("f = 1", list[str]()), ("f = 500", ["Problem/Right-hand side=500"]),
                               ("f = 1, a film", ["Problem/Robin=all: 10, 0"])):
                linear, = run(["auto"], 4, *settings, *more)
                row, = run(["auto"], 3, *settings, *more, "Problem/Coefficient=1 + u")
                print_line(name, data, f"{solver_time(linear):.3f}",
                           f"{solver_time(row):.2f} ({row['nonlinear_iterations']})", f"{1 + row['solution_max']:.2f}",
                           f"{solver_time(row) / solver_time(linear):.1f}")
