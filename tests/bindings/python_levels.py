"""The methods of the papers on a user's own levels."""

import unittest
from functools import reduce

import numpy as np
import scipy.sparse as sparse

import strata
from samples import grid, residual


def triangles(refinements, dimension=2):
    """P1 on Freudenthal's mesh of the unit box with two subdivisions, without its boundary: A and the prolongations."""
    prolongations = []
    for level in range(1, refinements + 1):
        coarse, fine = (dimension * (2 ** (k + 1) - 1,) for k in (level - 1, level))
        nodes = np.indices(fine).reshape(dimension, -1) + 1
        # A node is the mean of the two ends of an edge, or twice half of an old node.
        entries = []
        for parent in (nodes // 2, (nodes + 1) // 2):
            rows, = np.nonzero(((parent > 0) & (parent <= coarse[0])).all(axis=0))
            columns = np.ravel_multi_index(parent[:, rows] - 1, coarse)
            entries.append(sparse.csr_matrix((np.full(len(rows), 0.5), (rows, columns)),
                                             shape=(np.prod(fine), np.prod(coarse))))
        prolongations.append(sum(entries))
    return 0.5 ** ((refinements + 1) * (dimension - 2)) * grid(fine), prolongations


def spectrum(matrix, prolongations, method, **options):
    return strata.Solver(matrix, prolongations=prolongations, method=method,
                         **{"coarse_solver": "none"} | options).spectrum()


class Levels(unittest.TestCase):
    def test_the_eigenvalues_on_triangles(self):
        matrix, prolongations = triangles(4)
        for method, expected in (("hb", (0.378325, 12.048)), ("bpx", (1.83979, 15.2216)), ("mds", (0.459948, 3.80539))):
            for threads in (1, 3):
                np.testing.assert_allclose(spectrum(matrix, prolongations, method, threads=threads), expected, 5e-4)

    def test_the_condition_numbers_on_tetrahedra_need_their_weights(self):
        matrix, prolongations = triangles(3, dimension=3)
        for method, expected in (("hb", 129.465), ("bpx", 11.8861)):
            lowest, highest = spectrum(matrix, prolongations, method, level_weights=[2, 4, 8, 16])
            self.assertAlmostEqual(highest / lowest / expected, 1, delta=1e-3)

    def test_each_method_is_its_formula_in_any_numbering(self):
        random = np.random.default_rng(0)
        _, prolongations = triangles(3)
        orders = [random.permutation(n) for n in (1, 9, 49, 225)]
        prolongations = [step[orders[k + 1]][:, orders[k]] for k, step in enumerate(prolongations)][1:]
        matrix = grid((15, 15), conductance=lambda n: 1 + 9 * random.random(n))[orders[3]][:, orders[3]]
        weights = [0.3, 2, 5]
        embeddings = [reduce(lambda lower, step: step @ lower, prolongations[k:], np.identity(n))
                      for k, n in enumerate((9, 49, 225))]
        is_new = [np.ones(9), *(step.toarray().max(axis=1) < 1 for step in prolongations)]
        for method, coarse_solver, threads in (("mds", "none", 1), ("mds", "auto", 2), ("bpx", "direct", 3),
                                               ("hb", "none", 4)):
            expected = 0
            for k, embedding in enumerate(embeddings):
                own = embedding.T @ matrix @ embedding
                scaling = np.diag({"mds": 1 / np.diag(own), "bpx": np.full(len(own), weights[k]),
                                   "hb": weights[k] * is_new[k]}[method])
                if k == 0 and coarse_solver != "none":
                    scaling = np.linalg.inv(own)
                expected = expected + embedding @ scaling @ embedding.T
            solver = strata.Solver(matrix, prolongations=prolongations, method=method, coarse_solver=coarse_solver,
                                   level_weights=None if method == "mds" else weights, threads=threads)
            np.testing.assert_allclose(solver.aspreconditioner() @ np.identity(225), expected, atol=1e-12)

    def test_solves_take_few_iterations_and_follow_new_values(self):
        matrix, prolongations = triangles(6)
        b = np.ones(matrix.shape[0])
        for method, most in ((None, 35), ("v-cycle", 10), ("bpx", 35)):
            solver = strata.Solver(matrix, prolongations=prolongations, method=method, threads=2)
            self.assertLess(residual(matrix, solver.solve(b), b), 1e-8)
            self.assertLessEqual(solver.iterations, most)
            solver.update(2 * matrix)
            self.assertLess(residual(2 * matrix, solver.solve(b), b), 1e-8)

    def test_a_coarsest_level_without_unknowns_adds_nothing(self):
        matrix, prolongations = triangles(3)
        for method in ("hb", "mds", "v-cycle"):
            np.testing.assert_allclose(spectrum(matrix, [sparse.csr_matrix((1, 0)), *prolongations], method,
                                                coarse_solver="auto"), spectrum(matrix, prolongations, method), 5e-4)

    def test_coarse_nodes_with_no_function_are_no_unknowns(self):
        # Programs that keep their boundary nodes clear those rows and columns of the prolongations.
        matrix, prolongations = triangles(3)
        padded = [sparse.block_diag([step, sparse.csr_matrix((2, 2))]) for step in prolongations]
        padded[-1] = padded[-1].tocsr()[:225]
        for method, coarse_solver in (("hb", "none"), ("mds", "auto"), ("v-cycle", "auto")):
            np.testing.assert_allclose(*(spectrum(matrix, levels, method, coarse_solver=coarse_solver)
                                         for levels in (padded, prolongations)), 5e-4)

    def test_a_singular_matrix_leaves_out_its_kernel(self):
        prolongations = [sparse.csr_matrix(np.stack([np.interp(np.arange(2 * n - 1) / 2, np.arange(n), unit)
                                                     for unit in np.identity(n)], axis=1)) for n in (2, 3, 5, 9)]
        # In one dimension the hierarchical basis is orthogonal in the energy.
        np.testing.assert_allclose(spectrum(grid((17,), held=False), prolongations, "hb", coarse_solver="auto",
                                            level_weights=[1, 4, 2, 1, 0.5]), 1, 1e-3)

    def test_refusals(self):
        matrix, (first, second) = triangles(2)
        wild = first.copy()
        wild.indices[0] = 5
        for words, options in (("coarsest comes first", {"prolongations": [second, first]}),
                               ("list of matrices", {"prolongations": second}),
                               ("prolongation 1 has an entry", {"prolongations": [first, second * np.nan]}),
                               ("prolongation 0 .* out of range", {"prolongations": [wild, second]}),
                               ("nested nodes", {"prolongations": [first, 2 * second], "method": "hb"}),
                               ("3 positive numbers", {"method": "bpx", "level_weights": [1, 1]}),
                               ("3 positive numbers", {"method": "bpx", "level_weights": [1, -1, 1]}),
                               ("are for bpx and hb", {"level_weights": [1, 1, 1]}), ("one of", {"method": "BPX"}),
                               ("one of", {"coarse_solver": None}), ("for aggregation", {"block_size": 7})):
            with self.subTest(words=words), self.assertRaisesRegex(ValueError, words):
                strata.Solver(matrix, **{"prolongations": [first, second], "threads": 2} | options)


if __name__ == "__main__":
    unittest.main()
