"""strata.Solver on levels from aggregation."""

import copy
import os
import pickle
import signal
import subprocess
import threading
import time
import unittest
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import scipy.sparse as sparse
from scipy.sparse.linalg import cg, spsolve

import strata
from sample_matrices import elasticity
from samples import SMALLEST_BLOCK, bytes_in_use, grid, residual, shuffled, with_held_rows

SMALL, MIDDLE = grid((9, 8)), grid((60, 50))


def rough(shape, contrast, seed, held=True):
    random = np.random.default_rng(seed)
    return grid(shape, held, lambda n: contrast ** random.random(n))


class Answers(unittest.TestCase):
    def assert_near(self, x, expected, tolerance=1e-6):
        self.assertEqual(x.shape, expected.shape)
        self.assertLess(abs(x - expected).max(), tolerance * abs(expected).max())

    def test_random_problems_match_a_direct_solve_on_any_number_of_threads(self):
        for seed in range(24):
            random = np.random.default_rng(seed)
            shape = random.integers(1, (3000, 70, 15)[seed % 3], seed % 3 + 1)
            matrix = shuffled(rough(shape, 10.0 ** random.integers(7), seed), seed) * 10.0 ** random.integers(-30, 30)
            b = random.standard_normal(matrix.shape[0])
            with self.subTest(seed=seed):
                solver = strata.Solver(matrix, threads=1 + seed % 5)
                x = solver.solve(b)
                self.assert_near(x, np.atleast_1d(spsolve(matrix, b)), 1e-5)
                self.assertAlmostEqual(solver.residual, residual(matrix, x, b), delta=1e-9)
                self.assertLess(solver.iterations, 60)

    def test_a_small_residual_is_not_enough(self):
        # The rows of a good conductor at one end make up all of |b|. The solution is 1 up to it, and then linear.
        n = 3000
        matrix = grid((n,), conductance=lambda m: np.where(np.arange(m) < 10, 1e9, 1))
        b = np.zeros(n)
        b[0] = 1e9
        self.assert_near(strata.Solver(matrix).solve(b), np.minimum((n - np.arange(n)) / (n - 9), 1), 3e-4)

    def test_every_format_and_type_gives_the_same_and_stays_as_it_is(self):
        b = np.arange(72.0)
        expected = spsolve(SMALL, b)
        coo = SMALL.tocoo()
        twice = sparse.coo_matrix((np.tile(coo.data / 2, 2), (np.tile(coo.row, 2), np.tile(coo.col, 2))))
        repeats = sparse.csr_matrix((np.repeat(SMALL.data / 2, 2), np.repeat(SMALL.indices, 2), 2 * SMALL.indptr))
        wide = SMALL.copy()
        wide.indices, wide.indptr = wide.indices.astype(np.int64), wide.indptr.astype(np.int64)
        strided = SMALL.copy()
        strided.data = np.repeat(SMALL.data, 2)[::2]
        matrices = [kind(SMALL).asformat(name) for kind in (sparse.csr_matrix, sparse.csr_array)
                    for name in ("csr", "csc", "coo", "bsr", "dia", "lil", "dok")]
        matrices += [SMALL.astype(kind) for kind in (np.int8, np.int64, np.float32, np.longdouble, complex)]
        for k, matrix in enumerate([*matrices, twice, repeats, wide, strided, SMALL.tobsr((2, 2)), SMALL.toarray()]):
            with self.subTest(k=k):
                before = pickle.dumps(matrix)
                self.assert_near(strata.Solver(matrix).solve(b), expected)
                self.assertEqual(pickle.dumps(matrix), before)

    def test_vectors_of_any_type_order_and_stride(self):
        solver = strata.Solver(SMALL, threads=2)
        block = np.random.default_rng(0).integers(1, 9, (144, 3))
        frozen = np.ones(72)
        frozen.flags.writeable = False
        for b in (block[:72], np.asfortranarray(block[:72], float), block[::-2, ::-1] * 1.0, block[:72, :1],
                  block[:72, 0].tolist(), block[:72, 1].astype(">f8"), block[:72, 1].astype(np.float16), frozen,
                  frozen > 0, np.broadcast_to(2.0, 72), block[:72] + 1j * block[72:]):
            before = copy.deepcopy(b)
            self.assert_near(solver.solve(b), np.linalg.solve(SMALL.toarray(), np.asarray(b) + np.zeros(np.shape(b))))
            np.testing.assert_array_equal(b, before)
        self.assertEqual(solver.solve(np.empty((72, 0))).shape, (72, 0))
        self.assertFalse(solver.solve(np.zeros(72), x0=frozen).any())

    def test_the_solver_keeps_nothing_of_its_arguments(self):
        matrix, b = MIDDLE.copy(), np.ones(3000)
        solver = strata.Solver(matrix)
        matrix.data[:], matrix.indices[:] = np.nan, -1
        self.assertLess(residual(MIDDLE, solver.solve(b), b), 1e-8)

    def test_the_start_the_tolerance_and_the_callback(self):
        b = np.ones(3000)
        for threads in (1, 3):
            solver, seen = strata.Solver(MIDDLE, threads=threads), []
            x = solver.solve(b, callback=seen.append)
            n = solver.iterations
            self.assertEqual(len(seen), n)
            self.assert_near(seen[-1], x, 1e-14)
            # CG lowers the energy with each step.
            self.assertTrue((np.diff([y @ (MIDDLE @ y / 2 - b) for y in seen[:6]]) < 0).all())
            solver.solve(b, x0=x)
            self.assertEqual(solver.iterations, 0)
            self.assertLess(residual(MIDDLE, solver.solve(b, tol=1e-12), b), 1e-12)
            self.assertGreater(solver.iterations, n)

    def test_an_unfinished_solve_raises_with_its_iterate(self):
        solver, b = strata.Solver(MIDDLE), np.stack([np.zeros(3000), np.ones(3000)], axis=1)
        with self.assertRaisesRegex(strata.ConvergenceError, "column 1 .* 3 iterations ran out") as caught:
            solver.solve(b, maxiter=3)
        x = pickle.loads(pickle.dumps(caught.exception)).x
        self.assertAlmostEqual(residual(MIDDLE, x[:, 1], b[:, 1]), solver.residual)
        self.assertEqual(solver.iterations, 3)

    def test_a_solution_beyond_the_range_of_the_numbers_is_none(self):
        for scale in (1e-200, 1e200):
            with self.assertRaisesRegex(strata.ConvergenceError, "range of double precision"):
                strata.Solver(scale * MIDDLE).solve(np.full(3000, 1 / scale))
            self.assert_near(strata.Solver(scale * MIDDLE).solve(np.full(3000, scale)), spsolve(MIDDLE, np.ones(3000)))

    def test_held_rows_need_no_symmetric_columns(self):
        b = np.random.default_rng(1).random(3000)
        for threads, diagonal, kind in ((1, 1, "csr"), (3, 1e-3, "csc"), (2, 1e3, "coo")):
            matrix = with_held_rows(grid((60, 50), held=False), range(50), diagonal)
            solver = strata.Solver(matrix.asformat(kind), threads=threads)
            x = solver.solve(b)
            self.assert_near(x, spsolve(matrix, b))
            self.assertLess(residual(matrix, x, b), 1e-8)
            self.assertAlmostEqual(solver.residual, residual(matrix, x, b), delta=1e-10)

    def test_floating_pieces_get_the_mean_zero(self):
        for kind in (np.float64, np.float32):
            piece = rough((40, 30), 10, 0, held=False).astype(kind)
            matrix = sparse.block_diag([piece, piece, SMALL.astype(kind)], format="csr")
            expected = np.sin(np.arange(2472) / 100)
            expected[:2400] -= np.repeat(expected[:2400].reshape(2, -1).mean(axis=1), 1200)
            b = sparse.block_diag([*2 * [rough((40, 30), 10, 0, held=False)], SMALL]) @ expected
            solver = strata.Solver(matrix, threads=2)
            self.assert_near(solver.solve(b), expected, 1e-4)
        with self.assertRaisesRegex(ValueError, "rows sum to zero"):
            strata.Solver(grid((40, 30), held=False)).solve(np.ones(1200))

    def test_rigid_motions_help_with_elasticity(self):
        matrix, motions = elasticity((24, 6, 6))
        b, counts = np.ones(matrix.shape[0]), []
        for modes in (None, motions):
            solver = strata.Solver(matrix, modes, block_size=3, threads=2)
            self.assert_near(solver.solve(b), spsolve(matrix, b))
            counts.append(solver.iterations)
        self.assertLess(counts[1], min(25, counts[0] / 1.5))

    def test_the_near_null_space_may_be_a_kernel(self):
        scales = 2 + np.sin(np.arange(3000.0))
        matrix = sparse.diags(scales) @ grid((60, 50), held=False) @ sparse.diags(scales)
        b = matrix @ np.cos(np.arange(3000) / 100)
        self.assertLess(residual(matrix, strata.Solver(matrix, 1 / scales, threads=2).solve(b), b), 1e-8)

    def test_new_values(self):
        b = np.ones(3000)
        solver = strata.Solver(MIDDLE, threads=2)
        preconditioner = solver.aspreconditioner()
        for matrix in (3 * MIDDLE, rough((60, 50), 1.2, 0), rough((60, 50), 1e4, 1), shuffled(MIDDLE)):
            solver.update(matrix)
            self.assert_near(solver.solve(b), spsolve(matrix, b))
            self.assertLess(solver.iterations, 45)
        for wrong in (-matrix, SMALL, matrix * np.nan):
            self.assertRaises(ValueError, solver.update, wrong)
        x, status = cg(matrix, b, M=preconditioner, atol=0, maxiter=30)
        self.assertEqual(status, 0)
        self.assert_near(x, solver.solve(b), 1e-4)

    def test_the_spectrum_is_that_of_the_preconditioner(self):
        matrix = grid((35, 35))
        solver = strata.Solver(matrix, threads=2)
        dense = solver.aspreconditioner() @ np.identity(1225)
        self.assert_near(dense, dense.T, 1e-12)
        root = np.linalg.cholesky(dense)
        eigenvalues = np.linalg.eigvalsh(root.T @ (matrix @ root))
        np.testing.assert_allclose(solver.spectrum(), eigenvalues[[0, -1]], rtol=3e-4)


class Refusals(unittest.TestCase):
    def refused(self, words, *arguments, **options):
        for threads in (1, 3):
            with self.subTest(words=words, threads=threads), self.assertRaisesRegex(ValueError, words):
                strata.Solver(*arguments, **{"threads": threads} | options).solve(np.arange(arguments[0].shape[0]) % 7)

    def changed(self, array, place, value, kind="csr"):
        matrix = SMALL.asformat(kind, copy=True)
        getattr(matrix, array)[place] = value
        return matrix

    def test_faulty_matrices(self):
        self.refused(r"entry \(0, .\) of the matrix is nan", self.changed("data", 1, np.nan))
        self.refused("of the matrix is inf", self.changed("data", -1, np.inf))
        for index in (72, -1, 2 ** 31 - 1):
            for kind, array in (("csr", "indices"), ("csc", "indices"), ("bsr", "indices"), ("coo", "row")):
                self.refused("out of range", self.changed(array, 5, index, kind))
        self.refused("ends before it starts", self.changed("indptr", 3, 0))
        self.refused("its arrays only", self.changed("indptr", -1, 10 ** 6))
        self.refused("do not fit together", self.changed("indptr", 3, 10 ** 6, "csc"))
        self.refused("shape 72 x 71", SMALL[:, :71])
        self.refused("not empty", sparse.csr_matrix((0, 0)))
        self.refused("two dimensions", np.ones(3))
        self.refused("must be real", SMALL * 1j)
        self.refused("array of numbers", np.array([["a"]]))
        self.refused(r"not symmetric: entry \(0, 1\) is -1.000001", SMALL - 1e-6 * sparse.eye(72, k=1))
        self.refused("not symmetric", sparse.triu(SMALL))
        self.refused("Change the sign", -SMALL)
        self.refused(r"diagonal entry \(71, 71\) is 0", SMALL - sparse.diags([71 * [0] + [4]], [0]))
        self.refused("outweighs", sparse.csr_matrix([[1, 2], [2, 1]]))
        for shift in (0.01, 0.05, 1):
            self.refused("not positive definite", MIDDLE - shift * sparse.identity(3000))
        self.refused("not positive definite", abs(MIDDLE) - 0.5 * sparse.identity(3000))

    def test_faulty_options(self):
        self.refused("block size is 5", SMALL, block_size=5)
        self.refused("block_size is 0", SMALL, block_size=0)
        self.refused("threads is 0", SMALL, threads=0)
        self.refused("must have 72 rows", SMALL, np.ones((3, 72)))
        self.refused("not finite", SMALL, np.full(72, np.nan))
        self.refused("largest entry", SMALL, np.zeros(72))
        self.refused("limit is 32", SMALL, np.ones((72, 33)))
        self.refused("need prolongations", SMALL, method="bpx")

    def test_faulty_solves_leave_the_solver_as_it_was(self):
        solver, b = strata.Solver(MIDDLE, threads=2), np.ones(3000)
        x = solver.solve(b)
        for words, options in (("must have 3000 rows", {"b": b[1:]}), ("must have 3000 rows", {"b": 1}),
                               ("entry 2999 of the right-hand side is nan", {"b": np.append(b[1:], np.nan)}),
                               ("of the start is inf", {"x0": b * np.inf}), ("x0 has", {"x0": np.ones((3000, 2))}),
                               ("tolerance is 0", {"tol": 0}), ("tolerance is nan", {"tol": np.nan}),
                               ("maxiter is -1", {"maxiter": -1}), ("masked", {"b": np.ma.masked_equal(b, 1)}),
                               ("own callback", {"callback": solver.solve})):
            with self.subTest(words=words), self.assertRaisesRegex(ValueError, words):
                solver.solve(**{"b": b} | options)
        self.assertRaises(ZeroDivisionError, solver.solve, b, callback=lambda x: 1 // 0)
        np.testing.assert_array_equal(solver.solve(b), x)


class InAProcess(unittest.TestCase):
    def test_results_repeat_exactly_whatever_else_runs(self):
        matrix, b = shuffled(rough((170, 160), 100, 0)), np.ones(27200)

        def solve(threads):
            return strata.Solver(matrix, threads=threads).solve(b).tobytes()

        shared = strata.Solver(matrix, threads=2)
        alone = [solve(threads) for threads in (1, 2, 3)]
        with ThreadPoolExecutor(4) as pool:
            self.assertEqual(list(pool.map(solve, 2 * (1, 2, 3))), 2 * alone)
            self.assertEqual(list(pool.map(lambda _: shared.solve(b).tobytes(), range(4))), 4 * alone[1:2])

    def test_another_thread_runs_meanwhile_and_can_interrupt(self):
        # Without any levels this would take some 100,000 iterations.
        n = 200000
        solver = strata.Solver(grid((n,)), prolongations=[], coarse_solver="none", threads=2)
        sender = threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT))
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        self.addCleanup(signal.signal, signal.SIGINT, previous)
        with self.assertRaises(KeyboardInterrupt):
            sender.start()
            solver.solve(np.ones(n), maxiter=10 ** 9)
            time.sleep(1)
        self.assertEqual(solver.iterations, 0)
        self.assertRaises(strata.ConvergenceError, solver.solve, np.ones(n), maxiter=2)

    def test_a_forked_child_can_go_on_solving(self):
        solver, b = strata.Solver(MIDDLE, threads=2), np.ones(3000)
        x = solver.solve(b)
        if (child := os.fork()) == 0:
            os._exit(int((solver.solve(b) != x).any()))
        self.assertEqual(os.waitpid(child, 0)[1], 0)

    def test_a_thousand_solvers_leak_nothing(self):
        matrix, b = grid((35, 30)), np.ones(1050)

        def work(count):
            for k in range(count):
                solver = strata.Solver(matrix, threads=1 + k % 10 // 9)
                solver.solve(b)
                if k % 20 == 19:
                    solver.update(matrix)
                    self.assertRaises(strata.ConvergenceError, solver.solve, b, maxiter=1)
                    self.assertRaises(ValueError, strata.Solver, -matrix, threads=2)
            return bytes_in_use()

        before = work(100)
        self.assertLess(work(1000) - before, 1000 * SMALLEST_BLOCK)

    def test_the_module_needs_no_mpi(self):
        needed = subprocess.run(["ldd", strata._core.__file__], check=True, capture_output=True, text=True).stdout
        self.assertIn("cholmod", needed)
        self.assertNotRegex(needed, "(?i)libmpi|deal|trilinos")


if __name__ == "__main__":
    unittest.main()
