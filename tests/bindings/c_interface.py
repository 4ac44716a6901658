"""strata/strata.h, called through ctypes. installed_package.py compiles the example as C."""

import ctypes
import os
import re
import subprocess
import sys
import unittest

import numpy as np
from scipy.sparse.linalg import spsolve

from harness import PROJECT
from sample_matrices import elasticity
from samples import SMALLEST_BLOCK, bytes_in_use, grid, residual, shuffled

PATH = os.environ["STRATA_C_LIBRARY"]
LIBRARY = ctypes.CDLL(PATH)
LIBRARY.strata_create.restype = ctypes.c_void_p
LIBRARY.strata_message.restype = LIBRARY.strata_version.restype = ctypes.c_char_p
LIBRARY.strata_residual.restype = ctypes.c_double
SUCCESS, BAD_INPUT, NOT_CONVERGED, OUT_OF_MEMORY = range(4)
MATRIX, B = shuffled(grid((50, 40))), np.ones(2000)


class Handle:
    def __init__(self):
        self.pointer = ctypes.c_void_p(LIBRARY.strata_create())

    def __del__(self):
        LIBRARY.strata_destroy(self.pointer)

    def __call__(self, name, *arguments):
        return getattr(LIBRARY, f"strata_{name}")(self.pointer, *(
            ctypes.c_void_p(one.ctypes.data) if isinstance(one, np.ndarray) else
            ctypes.c_double(one) if isinstance(one, float) else one for one in arguments))

    def set_up(self, matrix):
        return self("set_up", matrix.shape[0], matrix.indptr, matrix.indices, matrix.data)


class Interface(unittest.TestCase):
    def test_both_widths_solve_and_take_new_values(self):
        solver, x = Handle(), np.empty(2000)
        self.assertEqual([solver("set_threads", 2), solver("set_tolerance", 1e-10, 100)], [SUCCESS, SUCCESS])
        for name, index, count in (("set_up", np.int32, ctypes.c_int32), ("set_up_64", np.int64, ctypes.c_int64)):
            starts, columns = MATRIX.indptr.astype(index), MATRIX.indices.astype(index)
            self.assertEqual(solver(name, count(2000), starts, columns, MATRIX.data), SUCCESS)
            starts[:] = columns[:] = -1
            self.assertEqual([solver("update", 2 * MATRIX.data), solver("solve", B, None, x)], [SUCCESS, SUCCESS])
            np.testing.assert_allclose(x, spsolve(2 * MATRIX, B), 1e-8)
            self.assertAlmostEqual(solver("residual"), residual(2 * MATRIX, x, B), delta=1e-12)
            self.assertIn(solver("iterations"), range(5, 25))
        self.assertEqual([solver("solve", B, x, x), solver("iterations"), solver("message")], [SUCCESS, 0, b""])
        image = np.empty(2000)
        self.assertEqual(solver("precondition", B, image), SUCCESS)
        self.assertLess(np.linalg.norm(image - x), 0.6 * np.linalg.norm(x))

    def test_a_near_null_space(self):
        matrix, motions = elasticity((24, 6, 6))
        solver, n = Handle(), matrix.shape[0]
        vectors = motions.T.astype(float, order="C")
        self.assertEqual(solver("set_near_null_space", 3, 6, ctypes.c_int64(n), vectors), SUCCESS)
        self.assertEqual([solver.set_up(matrix), solver("solve", np.ones(n), None, np.empty(n))], [SUCCESS, SUCCESS])
        self.assertLess(solver("iterations"), 25)
        self.assertEqual(solver.set_up(MATRIX), BAD_INPUT)

    def test_each_fault_has_a_status_and_a_cause(self):
        solver, x = Handle(), np.empty(2000)

        def expect(status, words, *call):
            self.assertEqual(solver(*call), status, words)
            self.assertRegex(solver("message").decode(), words)

        starts, columns, values = MATRIX.indptr, MATRIX.indices, MATRIX.data
        expect(BAD_INPUT, "no matrix", "solve", B, None, x)
        expect(BAD_INPUT, "no matrix", "update", values)
        self.assertEqual(solver.set_up(MATRIX), SUCCESS)
        expect(BAD_INPUT, "count from 0", "set_up", 2000, starts + 1, columns + 1, values)
        expect(BAD_INPUT, "out of range", "set_up", 2000, starts, columns + 1, values)
        expect(BAD_INPUT, "between 0 and", "set_up", -1, starts, columns, values)
        expect(BAD_INPUT, "between 0 and", "set_up_64", ctypes.c_int64(2 ** 40), starts, columns, values)
        expect(BAD_INPUT, "not empty", "set_up", 0, starts, columns, values)
        expect(BAD_INPUT, "columns is NULL", "set_up", 2000, starts, None, values)
        expect(BAD_INPUT, "is nan", "update", values * np.nan)
        expect(BAD_INPUT, "not symmetric", "update", values + np.arange(len(values)) / 1e6)
        expect(BAD_INPUT, "not positive definite", "update", np.where(values > 0, 3.9, values))
        expect(BAD_INPUT, "x is NULL", "solve", B, None, None)
        expect(BAD_INPUT, "right-hand side is inf", "solve", B * np.inf, None, x)
        expect(BAD_INPUT, "threads is -1", "set_threads", -1)
        expect(BAD_INPUT, "tolerance is -1", "set_tolerance", -1.0, 10)
        expect(BAD_INPUT, "up to 32", "set_near_null_space", 1, -1, ctypes.c_int64(2000), None)
        expect(SUCCESS, "^$", "solve", B, None, x)
        self.assertLess(residual(MATRIX, x, B), 1e-8)
        solver("set_tolerance", 1e-8, 2)
        expect(NOT_CONVERGED, "2 iterations ran out", "solve", B, None, x)
        self.assertEqual(LIBRARY.strata_solve(None, None, None, None), BAD_INPUT)
        self.assertIn(b"NULL", LIBRARY.strata_message(None))

    def test_memory_that_runs_out_is_a_status(self):
        script = """
import resource
from c_interface import Handle, grid
matrix, solver = grid((700, 700)), Handle()
solver("set_threads", 2)
pages = int(open("/proc/self/statm").read().split()[0])
resource.setrlimit(resource.RLIMIT_AS, (pages * resource.getpagesize() + 50_000_000, -1))
print(solver.set_up(matrix), solver.set_up(grid((9, 9))))
"""
        result = subprocess.run([sys.executable, "-c", script], cwd=os.path.dirname(__file__), capture_output=True,
                                text=True)
        self.assertEqual((result.stdout, result.stderr), (f"{OUT_OF_MEMORY} {SUCCESS}\n", ""))

    def test_a_thousand_solvers_leak_nothing(self):
        matrix, x = grid((35, 30)), np.empty(1050)

        def work(count):
            for _ in range(count):
                solver = Handle()
                self.assertEqual([solver.set_up(matrix), solver("solve", B, None, x)], [SUCCESS, SUCCESS])
            return bytes_in_use()

        before = work(20)
        self.assertLess(work(1000) - before, 1000 * SMALLEST_BLOCK)

    def test_the_library_shows_just_the_names_of_the_header(self):
        symbols = subprocess.run(["nm", "--dynamic", "--defined-only", PATH], capture_output=True, text=True).stdout
        self.assertEqual(set(re.findall(r" [TW] (.*)", symbols)),
                         set(re.findall(r"(strata_\w+)\(", (PROJECT / "include/strata/strata.h").read_text())))
        self.assertIn(f"strata VERSION {LIBRARY.strata_version().decode()} ", (PROJECT / "CMakeLists.txt").read_text())


if __name__ == "__main__":
    unittest.main()
