"""Matrix Market files, exchanged with SciPy."""

import unittest

import numpy
from scipy import io, sparse
from scipy.sparse import linalg

import sample_matrices as samples
from harness import PROJECT, ProgramTest, read_rows


class MatrixFiles(ProgramTest):
    def test_an_exported_system_read_back_gives_the_same_solution(self) -> None:
        self.strata("Output/Matrices=true", "Output/Directory=out", "Problem/Coefficient=1 + 50 * x * y",
                    "Problem/Dirichlet=left: y", "Mesh/Refinements=2, 5", "Solver/Tolerance=1e-11", ranks=2)
        matrix, rhs, solution = (io.mmread(self.folder / "out" / f"{name}.mtx")
                                 for name in ("matrix", "rhs", "solution"))
        exact = linalg.spsolve(matrix.tocsc(), rhs)
        self.assertLess(abs(solution[:, 0] - exact).max(), 1e-9)
        self.assertEqual([io.mmread(self.folder / "out" / f"prolongation-{k}.mtx").shape for k in (1, 5)],
                         [(4 * 5, 2 * 3), (64 * 65, 32 * 33)])

        self.strata("Matrix/File=out/matrix.mtx", "Matrix/Right-hand side=out/rhs.mtx", "Solver/Tolerance=1e-11",
                    "Solver/Preconditioners=sa-mds, ml", ranks=3)
        self.assertLess(abs(io.mmread(self.output / "solution.mtx")[:, 0] - exact).max(), 1e-9)

    def test_the_mass_matrix_and_the_coordinates_have_the_order_of_the_matrix(self) -> None:
        # With no Dirichlet part, -laplace u + u = x has the load M x, and x has the energy 1.
        plate = f"Mesh/File={PROJECT / 'prm' / 'meshes' / 'plate-triangles.msh'}"
        for settings in (["Solver/Backend=lattice", "Dimension=4", "Mesh/Refinements=1"], ["Solver/Backend=grid"],
                         [plate, "Mesh/Refinements=0"], ["Solver/Backend=assembled", "Problem/Degree=2"],
                         ["Adaptivity/Cycles=2", "Adaptivity/Refine where=x < 0.3"]):
            with self.subTest(settings=settings):
                self.strata("Output/Matrices=true", "Problem/Dirichlet=", "Problem/Reaction=1", "Mesh/Refinements=2",
                            "Problem/Right-hand side=x1", "Solver/Preconditioners=jacobi", *settings, ranks=2)
                matrix, mass, rhs, coordinates = (io.mmread(self.output / f"{name}.mtx")
                                                  for name in ("matrix", "mass", "rhs", "coordinates"))
                x = coordinates[:, 0]
                self.assertAlmostEqual(x @ (matrix - mass) @ x / mass.sum(), 1, places=9)
                self.assertLess(abs((matrix - mass) @ numpy.ones(len(x))).max(), 1e-11)
                self.assertAlmostEqual((mass @ x).sum() / rhs.sum(), 1, places=9)

    def test_the_exported_prolongations_give_the_spectrum_of_the_formulas(self) -> None:
        for name in ("sa-mds", "sa-bpx", "sa-bpx-l2"):
            settings = (f"Solver/Preconditioners={name}", "Problem/Coefficient=exp(4 * sin(9 * x * y))",
                        "Mesh/Refinements=3", "Solver/Coarse solver=none", "Output/Solution=false")
            self.strata(*settings, "Study=hierarchy", ranks=2)
            sigma = [level["sigma"] for level in read_rows(self.output)[0]["by_level"]]
            self.strata(*settings, "Output/Matrices=true", "Analysis/Spectrum=true", ranks=2)
            row, = read_rows(self.output)
            self.assertGreater(row["levels"], 2)

            a = io.mmread(self.output / "matrix.mtx").toarray()
            composite = numpy.eye(len(a))
            b = numpy.zeros_like(a)
            for level, bound in enumerate(sigma):
                if level > 0:
                    composite = composite @ io.mmread(self.output / f"prolongation-{len(sigma) - level}.mtx")
                stiffness = composite.T @ a @ composite
                gram = composite.T @ numpy.diag(a.diagonal()) @ composite
                self.assertGreaterEqual(bound, numpy.linalg.eigvals(numpy.linalg.solve(gram, stiffness)).real.max())
                factor = 1 / bound - (1 / sigma[level - 1] if level > 0 else 0)
                scaling = {"sa-mds": numpy.diag(1 / stiffness.diagonal()),
                           "sa-bpx": numpy.diag(factor / gram.diagonal()),
                           "sa-bpx-l2": factor * numpy.linalg.inv(gram)}[name]
                b += composite @ scaling @ composite.T
            spectrum = numpy.linalg.eigvals(b @ a).real
            self.assertAlmostEqual(row["lambda_min"] / spectrum.min(), 1, places=3)
            self.assertAlmostEqual(row["lambda_max"] / spectrum.max(), 1, places=3)

    def test_several_loads_come_back_in_the_order_of_the_file(self) -> None:
        random = numpy.random.default_rng(2)
        shuffle = random.permutation(28**3)
        matrix = samples.laplacian(28).tocsr()[shuffle][:, shuffle]
        exact = random.standard_normal((len(shuffle), 3))
        samples.write_symmetric(self.folder / "a.mtx", matrix)
        numpy.savetxt(self.folder / "b.csv", matrix @ exact, delimiter=",")
        for ranks in (1, 3):
            self.strata("Matrix/File=a.mtx", "Matrix/Right-hand side=b.csv", "Output/Matrices=true", ranks=ranks)
            self.assertLess(abs(io.mmread(self.output / "solution.mtx") - exact).max(), 1e-5)
            self.assertEqual(abs(io.mmread(self.output / "matrix.mtx") - matrix).max(), 0)
            self.assertEqual(abs(io.mmread(self.output / "rhs.mtx") - matrix @ exact).max(), 0)
            self.assertLessEqual(read_rows(self.output)[0]["iterations"], 16)
        self.strata("output/default/parameters.prm", "Output/Directory=again")
        self.assertEqual(read_rows(self.folder / "again")[0]["preconditioner"], "auto")

    def test_elasticity_with_its_rigid_motions(self) -> None:
        matrix, motions = samples.elasticity((40, 10, 9))
        samples.write_symmetric(self.folder / "a.mtx", matrix)
        numpy.savetxt(self.folder / "motions.txt", motions)
        for ranks in (1, 2):
            self.strata("Matrix/File=a.mtx", "Matrix/Near null space=motions.txt", "Matrix/Block size=3",
                        "Solver/Preconditioners=sa-v-cycle, sa-mds, sa-bpx, ml, hypre", ranks=ranks)
            self.assertLess(abs(matrix @ io.mmread(self.output / "solution.mtx") - 1).max(), 1e-5)
            for row, most in zip(read_rows(self.output), (22, 100, 200, 35, 45), strict=True):
                self.assertLessEqual(row["iterations"], most)

    def test_awkward_matrices(self) -> None:
        line = sparse.diags([-1, 2, -1], [-1, 0, 1], shape=(50, 50))
        laplacian = sparse.kronsum(line, line)
        signs = sparse.diags(numpy.random.default_rng(0).choice([1, -1], 2500, p=[0.98, 0.02]))
        shuffle = numpy.random.default_rng(1).permutation(6500)
        matrices = {
            "diagonal": sparse.diags(numpy.arange(1, 3000)),
            "only positive entries": abs(laplacian),
            "some positive entries": signs @ laplacian @ signs,
            "pieces and identity rows": sparse.block_diag([laplacian, sparse.eye(1000), 1e6 * laplacian]
                                                          + 10 * [line]).tocsr()[shuffle][:, shuffle],
        }
        for kind, matrix in matrices.items():
            io.mmwrite(self.folder / "a.mtx", matrix)
            exact = linalg.spsolve(sparse.csc_matrix(matrix, dtype=float), numpy.ones(matrix.shape[0]))
            with self.subTest(kind):
                self.strata("Matrix/File=a.mtx", "Solver/Preconditioners=sa-mds, sa-bpx, sa-bpx-l2, sa-v-cycle, ml",
                            "Solver/Maximum iterations=500", ranks=2)
                self.assertLess(abs(io.mmread(self.output / "solution.mtx")[:, 0] / exact - 1).max(), 1e-2)
                for row in read_rows(self.output):
                    self.assertAlmostEqual(row["energy"] / exact.sum(), 1, places=6)


if __name__ == "__main__":
    unittest.main()
