"""Constants of the theory against dense eigenvalue problems, which are set up here from their definitions."""

import itertools
import math
import unittest
from typing import Any

import numpy
from scipy import io, linalg

from harness import ProgramTest, read_rows

Array = Any


def freudenthal_cells(dimension: int, n: int) -> list[Array]:
    """The vertices of each simplex of the unit box with n cubes a side."""
    steps = numpy.eye(dimension)
    return [numpy.cumsum([corner[::-1], *steps[list(path)]], axis=0) / n
            for corner in itertools.product(range(n), repeat=dimension)
            for path in itertools.permutations(range(dimension))]


def barycentric(simplex: Array, points: Array) -> Array:
    """A row for each point, which is NaN if the point is not in the simplex."""
    vertices, targets = (numpy.vstack([x.T, numpy.ones(len(x))]) for x in (simplex, points))
    weights = numpy.linalg.lstsq(vertices, targets, rcond=None)[0]
    inside = (weights.min(axis=0) > -1e-9) & (abs(vertices @ weights - targets).max(axis=0) < 1e-9)
    return numpy.where(inside, weights, numpy.nan).T


def mean_products(n_vertices: int) -> Array:
    return (1 + numpy.eye(n_vertices)) / (n_vertices * (n_vertices + 1))


class Elements:
    """Linear elements on some simplices. Of faces, only the mass matrix means something."""

    def __init__(self, cells: list[Array], nodes: Array = None) -> None:
        self.nodes = numpy.unique(numpy.vstack(cells), axis=0) if nodes is None else nodes
        self.mass, self.laplacian = numpy.zeros((2, len(self.nodes), len(self.nodes)))
        for cell in cells:
            own = abs(self.nodes - cell[:, None]).sum(axis=2).argmin(axis=1)
            edges = cell[1:] - cell[0]
            volume = math.sqrt(numpy.linalg.det(edges @ edges.T)) / math.factorial(len(edges))
            gradients = numpy.linalg.pinv(edges).T if len(edges) > 0 else edges
            gradients = numpy.vstack([-gradients.sum(axis=0), gradients])
            self.mass[numpy.ix_(own, own)] += volume * mean_products(len(cell))
            self.laplacian[numpy.ix_(own, own)] += volume * gradients @ gradients.T


def largest_peak(mass: Array, laplacian: Array) -> float:
    """The largest |v - mean| / |v|_1, at any node."""
    deviations = numpy.eye(len(mass)) - mass.sum(axis=0) / mass.sum()
    return math.sqrt((deviations @ numpy.linalg.pinv(laplacian, 1e-11) @ deviations.T).diagonal().max())


def faces_of(cell: Array) -> list[Array]:
    return [numpy.delete(cell, k, axis=0) for k in reversed(range(len(cell)))]


def worst_ratios(dimension: int, n: int, finer_levels: int) -> list[float]:
    """Of the standard and the averaged Scott-Zhang operator."""
    cells, fine_cells = freudenthal_cells(dimension, n), freudenthal_cells(dimension, n * 2 ** finer_levels)
    fine = Elements(fine_cells)
    fine_faces = numpy.array([face for cell in fine_cells for face in faces_of(cell)])

    def moment(simplex: Array, node: Array) -> Array:
        parts = numpy.array(fine_cells) if len(simplex) > dimension else fine_faces
        weights = barycentric(simplex, parts.reshape(-1, dimension)).reshape(len(parts), -1)
        mass = Elements(list(parts[~numpy.isnan(weights).any(axis=1)]), fine.nodes).mass
        hats = numpy.nan_to_num(barycentric(simplex, fine.nodes))
        return barycentric(simplex, node[None])[0] @ numpy.linalg.solve(hats.T @ mass @ hats, hats.T @ mass)

    def has(simplex: Array, node: Array) -> bool:
        return bool((simplex == node).all(axis=1).any())

    operators = numpy.zeros((2, len(fine.nodes), len(fine.nodes)))
    for node in Elements(cells).nodes:
        hat, moments, weights = numpy.zeros(len(fine.nodes)), [], []
        for cell in (cell for cell in cells if has(cell, node)):
            hat = numpy.fmax(hat, barycentric(cell, fine.nodes)[:, (cell == node).all(axis=1)][:, 0])
            outer = [face for face in faces_of(cell)
                     if has(face, node) and ((face == 0).all(axis=0) | (face == 1).all(axis=0)).any()]
            taken = outer if {0, 1} & set(node) else [cell]
            moments += [moment(simplex, node) for simplex in taken]
            weights += [1 / len(taken) for _ in taken]
        operators += [numpy.outer(hat, row) for row in (moments[0], numpy.average(moments, axis=0, weights=weights))]
    errors = numpy.eye(len(fine.nodes)) - operators
    return [math.sqrt(linalg.eigvalsh((error.T @ fine.mass @ error)[1:, 1:], fine.laplacian[1:, 1:])[-1])
            * n / math.sqrt(dimension) for error in errors]


class Theory(ProgramTest):
    def assert_close(self, actual: Array, expected: Array, tolerance: float = 1e-3) -> None:
        numpy.testing.assert_allclose(actual, expected, rtol=tolerance)

    def test_the_maximum_norm_on_a_cell(self) -> None:
        widths = numpy.array([1, 0.5, 0.25])
        for dimension, refinements in ((1, 3), (2, 3), (3, 2)):
            n = 2 ** refinements
            line = Elements(freudenthal_cells(1, n))
            mass, laplacian = numpy.ones((1, 1)), numpy.zeros((1, 1))
            for width in widths[:dimension]:
                laplacian = numpy.kron(laplacian, width * line.mass) + numpy.kron(mass, line.laplacian / width)
                mass = numpy.kron(mass, width * line.mass)
            simplices = [Elements([part * widths[:dimension] for part in freudenthal_cells(dimension, n)
                                   if not numpy.isnan(barycentric(cell, part)).any()])
                         for cell in freudenthal_cells(dimension, 1)]
            expected = {"cubes": largest_peak(mass, laplacian),
                        "simplices": max(largest_peak(cell.mass, cell.laplacian) for cell in simplices)}
            self.strata("Study=hierarchy", "Analysis/Projections=false", f"Dimension={dimension}",
                        f"Mesh/Refinements={refinements}", "Mesh/Subdivisions=1",
                        f"Mesh/Upper corner={', '.join(map(str, widths[:dimension]))}",
                        "Sweep/Parameter=Mesh/Cells", "Sweep/Values=cubes; simplices",
                        "Sweep/Second parameter=Solver/Backend", "Sweep/Second values=assembled; lattice", ranks=2)
            for row in read_rows(self.output):
                with self.subTest(dimension=dimension, cells=row["sweep_value"], backend=row["backend"]):
                    self.assert_close(row["by_level"][0]["maximum_norm"], expected[row["sweep_value"]], 1e-7)

    def test_the_constants_of_the_scott_zhang_operators(self) -> None:
        for dimension, refinements, finer_levels, ranks in ((1, 1, 3, 1), (2, 0, 2, 2), (3, 0, 1, 3)):
            self.strata("Study=interpolation", "Analysis/Function=worst", f"Dimension={dimension}",
                        f"Mesh/Refinements={refinements}", f"Analysis/Finer levels={finer_levels}", ranks=ranks)
            row, = read_rows(self.output)
            with self.subTest(dimension=dimension):
                self.assert_close([row["standard"], row["averaged"]],
                                  worst_ratios(dimension, 2 * 2 ** refinements, finer_levels))

    def test_the_norms_on_aggregation_levels(self) -> None:
        settings = ("Solver/Preconditioners=sa-bpx-l2", "Problem/Coefficient=exp(3 * x * y)", "Mesh/Cells=simplices",
                    "Mesh/Refinements=3", "Output/Solution=false")
        self.strata(*settings, "Study=hierarchy", "Analysis/Projections=false", ranks=2)
        row, = (row for row in read_rows(self.output) if row["hierarchy"] == "aggregation")
        self.strata(*settings, "Output/Matrices=true", ranks=2)
        a, mass = (io.mmread(self.output / f"{name}.mtx").toarray() for name in ("matrix", "mass"))
        weight = numpy.diag(a.diagonal())
        composite, projections = numpy.eye(len(a)), []
        prolongations = sorted(self.output.glob("prolongation-*.mtx"))
        for k, level in enumerate(row["by_level"]):
            if k > 0:
                composite = composite @ io.mmread(prolongations[-k])
            gram = composite.T @ mass @ composite
            self.assert_close(level["mass_eigenvalues"], linalg.eigvalsh(gram)[[0, -1]] * len(gram) / mass.sum())
            self.assert_close(level["local_mass_eigenvalues"],
                              linalg.eigvalsh(gram, numpy.diag(gram.diagonal()))[[0, -1]])
            projections.append(composite @ numpy.linalg.solve(composite.T @ weight @ composite, composite.T @ weight))
        form = sum(level["sigma"] * (own - below).T @ weight @ (own - below)
                   for level, own, below in zip(row["by_level"], projections, [*projections[1:], 0]))
        self.assert_close(row["norm_equivalence"], linalg.eigvalsh(a, form)[[0, -1]])

    def test_blocks_have_the_smoothed_prolongators_of_the_model_problem(self) -> None:
        for dimension, side in ((1, 27), (3, 9)):
            self.strata("Solver/Preconditioners=sa-bpx", "Aggregation/Aggregates=blocks", "Mesh/Cells=simplices",
                        f"Dimension={dimension}", f"Mesh/Subdivisions={side + 1}", "Mesh/Refinements=0",
                        "Output/Matrices=true", "Analysis/Spectrum=true", ranks=2)
            row, = read_rows(self.output)
            a = io.mmread(self.output / "matrix.mtx").toarray()
            places = numpy.rint(io.mmread(self.output / "coordinates.mtx") * (side + 1)) - 1
            bound = abs(a).sum(axis=1).max()
            composite, b = numpy.eye(len(a)), numpy.eye(len(a))
            for level in range(1, row["levels"]):
                places, blocks = numpy.unique(places // 3, axis=0, return_inverse=True)
                tentative = numpy.eye(len(places))[blocks.ravel()]
                composite = composite @ (tentative - 4 / (3 * bound) * composite.T @ a @ composite @ tentative)
                bound *= 3 ** dimension / 9
                b += (9 ** level - 9 ** (level - 1)) * composite / (composite ** 2).sum(axis=0) @ composite.T
            self.assert_close([row["lambda_min"], row["lambda_max"]], linalg.eigvalsh(a, numpy.linalg.inv(b))[[0, -1]])


if __name__ == "__main__":
    unittest.main()
