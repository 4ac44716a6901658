"""-pc_type strata under petsc4py, on any number of ranks. Nothing but the options names strata."""

import os
import subprocess
import sys
import tempfile
import unittest

import numpy as np
import petsc4py
import scipy.sparse as sparse
from scipy.sparse.linalg import spsolve

from sample_matrices import elasticity
from samples import grid, residual, shuffled, with_held_rows

OPTIONS = ["-dll_append", os.environ["STRATA_PETSC_LIBRARY"], "-pc_type", "strata"]
petsc4py.init(["test", *OPTIONS, "-ksp_type", "cg", "-ksp_rtol", "1e-10", "-ksp_max_it", "100"])
from petsc4py import PETSc  # noqa: E402 It must be started first.

RANK, N_RANKS = PETSc.COMM_WORLD.rank, PETSc.COMM_WORLD.size


def to_petsc(matrix, block_size=1):
    """Of three ranks, the second has no rows."""
    shares = np.array([0, 0.4, 0.4, 1]) if N_RANKS == 3 else np.linspace(0, 1, N_RANKS + 1)
    first, end = block_size * (shares[RANK:RANK + 2] * (matrix.shape[0] // block_size)).astype(int)
    own = sparse.csr_matrix(matrix)[first:end].sorted_indices()
    return PETSc.Mat().createAIJ(2 * [(end - first, matrix.shape[0])], block_size,
                                 csr=(own.indptr, own.indices, own.data))


def vector_for(matrix, values):
    vector = matrix.createVecLeft()
    vector.array = values[slice(*matrix.getOwnershipRange())]
    return vector


def whole(vector):
    scatter, copy = PETSc.Scatter.toAll(vector)
    scatter.scatter(vector, copy)
    return copy.array.copy()


def solver_for(matrix):
    solver = PETSc.KSP().create()
    solver.setOperators(matrix)
    solver.setFromOptions()
    return solver


def view_of(solver):
    """It is empty on all ranks but the first."""
    with tempfile.NamedTemporaryFile("r") as file:
        viewer = PETSc.Viewer().createASCII(file.name)
        solver.view(viewer)
        viewer.destroy()
        return file.read()


class PlugIn(unittest.TestCase):
    def solve(self, solver, b, most):
        matrix = solver.getOperators()[0]
        x = matrix.createVecRight()
        solver.solve(vector_for(matrix, b), x)
        self.assertGreater(solver.getConvergedReason(), 0)
        self.assertLessEqual(solver.getIterationNumber(), most)
        return whole(x)

    def assert_shown(self, solver, words):
        text = view_of(solver)
        self.assertTrue(RANK > 0 or words in text, text)

    def test_small_and_large_matrices_in_any_order(self):
        square = grid((260, 250))
        # Each rank has a compact part, whose rows are scattered.
        order = np.concatenate([np.random.default_rng(0).permutation(part) for part in np.split(np.arange(65000), 10)])
        for matrix in (grid((1,)), grid((5, 4)), grid((20, 19, 18)), square[order][:, order]):
            b = np.cos(np.arange(matrix.shape[0]))
            self.assertLess(residual(matrix, self.solve(solver_for(to_petsc(matrix)), b, 24), b), 1e-8)

    def test_a_scattered_matrix_is_numbered_anew(self):
        matrix = sparse.block_diag([shuffled(grid((160, 150)), seed) for seed in range(2)], format="csr")
        matrix += sparse.csr_matrix(([1, 1, -1, -1], ([0, 47999, 0, 47999], [0, 47999, 47999, 0])))
        b = np.ones(48000)
        x = self.solve(solver_for(to_petsc(matrix)), b, 24 if N_RANKS < 3 else 100)
        self.assertLess(residual(matrix, x, b), 1e-7)

    def test_new_values_keep_the_levels_unless_they_differ_too_much(self):
        first, b = grid((70, 60)), np.ones(4200)
        matrix = to_petsc(first)
        solver = solver_for(matrix)
        self.solve(solver, b, 22)
        self.assert_shown(solver, "made the aggregates")
        random = np.random.default_rng(0)
        for values, words in ((3 * first, "renewed only the values"),
                              (grid((70, 60), conductance=lambda n: 1e4 ** random.random(n)), "made the aggregates")):
            to_petsc(values).copy(matrix, PETSc.Mat.Structure.SAME_NONZERO_PATTERN)
            np.testing.assert_allclose(self.solve(solver, b, 40), spsolve(values, b), 1e-6)
            self.assert_shown(solver, words)
        solver.reset()
        solver.setOperators(to_petsc(grid((30, 30))))
        self.solve(solver, b[:900], 22)

    def test_the_block_size_and_the_near_null_space_count(self):
        given, motions = elasticity((24, 6, 6))
        b, counts = np.ones(given.shape[0]), []
        for n_modes in (3, 6):
            matrix = to_petsc(given, block_size=3)
            if n_modes == 6:
                basis = [vector_for(matrix, column) for column in np.linalg.qr(motions)[0].T]
                matrix.setNearNullSpace(PETSc.NullSpace().create(vectors=basis))
            solver = solver_for(matrix)
            solver.setTolerances(max_it=500)
            self.assertLess(residual(given, self.solve(solver, b, 500), b), 1e-6)
            counts.append(solver.getIterationNumber())
            self.assert_shown(solver, f"{n_modes} near null vectors")
        self.assertLess(counts[1], counts[0] / 1.5)

    def test_null_spaces(self):
        given = grid((170, 160), held=False)
        expected = np.cos(np.arange(27200) / 500)
        for scales in (np.ones(27200), 2 + np.sin(np.arange(27200.0))):
            scaled = sparse.diags(scales) @ given @ sparse.diags(scales)
            kernel = 1 / scales / np.linalg.norm(1 / scales)
            matrix = to_petsc(scaled)
            matrix.setNullSpace(PETSc.NullSpace().create(vectors=[vector_for(matrix, kernel)]) if scales.std() > 0
                                else PETSc.NullSpace().create(constant=True))
            x = self.solve(solver_for(matrix), scaled @ expected, 25)
            np.testing.assert_allclose(x, expected - (kernel @ expected) * kernel, atol=1e-6)

    def test_rows_that_were_zeroed_without_their_columns(self):
        given = with_held_rows(grid((60, 50), held=False), range(50))
        matrix, b = to_petsc(given), np.sin(np.arange(3000.0))
        solver = solver_for(matrix)
        solver.setType("gmres")
        np.testing.assert_allclose(self.solve(solver, b, 25), spsolve(given, b), atol=1e-6)
        u, v, image = vector_for(matrix, b), vector_for(matrix, b ** 2), matrix.createVecLeft()
        solver.getPC().apply(u, image)
        product = v.dot(image)
        solver.getPC().applyTranspose(v, image)
        self.assertAlmostEqual(u.dot(image) / product, 1)

    def test_every_iteration_reaches_the_residual_that_it_reports(self):
        """With single precision inside, GMRES and its like would stop far above it."""
        given, b = grid((170, 160)), np.ones(27200)
        matrix = to_petsc(given)
        for names in ("gmres", "bcgs", "cg gmres cg", "fcg", "fgmres", "minres", "richardson", "pipecg", "tfqmr"):
            solver = solver_for(matrix)
            for name in names.split():
                solver.setType(name)
                with self.subTest(names=names, name=name):
                    self.assertLess(residual(given, self.solve(solver, b, 100), b), 1e-6)

    def test_its_options(self):
        options = PETSc.Options("own_")
        for name, value in (("pc_type", "strata"), ("ksp_type", "cg"), ("pc_strata_additive", True),
                            ("pc_strata_threshold", 0.3)):
            options[name] = value
        solver = PETSc.KSP().create()
        solver.setOptionsPrefix("own_")
        solver.setOperators(to_petsc(grid((70, 60))))
        solver.setFromOptions()
        self.assert_shown(solver, "threshold 0.3")
        self.solve(solver, np.ones(4200), 50)
        self.assert_shown(solver, "diagonal scaling")
        options["pc_strata_threshold"] = 2
        self.assertRaisesRegex(PETSc.Error, "between 0 and", solver.setFromOptions)

    def test_faulty_matrices_are_errors_on_all_ranks(self):
        good = grid((50, 40))
        broken = good.copy()
        broken.data[-1] = np.nan
        for words, given in (("is nan", broken), ("not symmetric", good + sparse.eye(2000, k=1) / 10),
                             ("not positive definite", good - sparse.identity(2000) / 10), ("Change the sign", -good)):
            with self.subTest(words=words), self.assertRaises(PETSc.Error) as caught:
                self.solve(solver_for(to_petsc(given)), np.ones(2000), 100)
            self.assertTrue(RANK > 0 or words in str(caught.exception), caught.exception)
        matrix = to_petsc(good)
        solver = solver_for(matrix)
        solver.setUp()
        matrix.scale(-1)
        for _ in range(2):
            self.assertRaises(PETSc.Error, self.solve, solver, np.ones(2000), 100)
        self.assertRaises(PETSc.Error, solver_for(PETSc.Mat().createNormal(to_petsc(good))).setUp)


class Help(unittest.TestCase):
    def test_it_lists_the_options(self):
        script = ("import sys, petsc4py; petsc4py.init(sys.argv); from petsc4py import PETSc; "
                  "PETSc.PC().create().setFromOptions()")
        printed = subprocess.run([sys.executable, "-c", script, *OPTIONS, "-help"], capture_output=True, text=True,
                                 env=dict(os.environ)).stdout
        self.assertRegex(printed, r"(?s)-pc_type.* strata .*-pc_strata_threshold.*-pc_strata_additive")


if __name__ == "__main__":
    unittest.main(defaultTest=["PlugIn"] + (["Help"] if N_RANKS == 1 else []))
