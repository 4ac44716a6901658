"""Model matrices for the benchmark and the tests, as Matrix Market files."""

import importlib
from pathlib import Path
from typing import Any

numpy = importlib.import_module("numpy")
sparse = importlib.import_module("scipy.sparse")


def write_symmetric(path: Path, matrix: Any) -> None:
    lower = sparse.tril(matrix, format="coo")
    values, which = numpy.unique(lower.data, return_inverse=True)
    texts = [repr(value) for value in values.tolist()]
    with path.open("w") as file:
        file.write(f"%%MatrixMarket matrix coordinate real symmetric\n{lower.shape[0]} {lower.shape[0]} {lower.nnz}\n")
        for start in range(0, lower.nnz, 10**6):
            part = (array[start:start + 10**6].tolist() for array in (lower.row + 1, lower.col + 1, which))
            file.write("".join(f"{i} {j} {texts[k]}\n" for i, j, k in zip(*part)))


def laplacian(side: int) -> Any:
    """The seven-point stencil on a cube of side^3 unknowns."""
    line = sparse.diags([-1, 2, -1], [-1, 0, 1], shape=(side, side))
    return sparse.kronsum(sparse.kronsum(line, line), line)


def elasticity(cells: tuple[int, int, int], poisson: float = 0.3) -> tuple[Any, Any]:
    """A box of trilinear unit cubes that is clamped at x = 0, with three unknowns a node, and its rigid motions."""
    shear, lame = 1 / (2 + 2 * poisson), poisson / (1 + poisson) / (1 - 2 * poisson)

    def along(axis: int, left: bool, right: bool) -> Any:
        """The integrals of products of hat functions, of which the left or right one may be differentiated."""
        cell = {(False, False): [[1 / 3, 1 / 6], [1 / 6, 1 / 3]], (True, True): [[1.0, -1.0], [-1.0, 1.0]],
                (True, False): [[-0.5, -0.5], [0.5, 0.5]], (False, True): [[-0.5, 0.5], [-0.5, 0.5]]}[left, right]
        n = cells[axis]
        line = sparse.diags([n * [cell[1][0]], [cell[0][0]] + (n - 1) * [cell[0][0] + cell[1][1]] + [cell[1][1]],
                             n * [cell[0][1]]], [-1, 0, 1], format="csr")
        return line[1:, 1:] if axis == 0 else line

    def derivatives(a: int, b: int) -> Any:
        x, y, z = (along(axis, axis == a, axis == b) for axis in range(3))
        return sparse.kron(z, sparse.kron(y, x, format="csr"), format="csr")

    gradients = sum(derivatives(a, a) for a in range(3))
    matrix = sum(sparse.kron(lame * derivatives(a, b) + shear * derivatives(b, a) + shear * (a == b) * gradients,
                             sparse.coo_matrix(([1], ([a], [b])), shape=(3, 3)), format="csr")
                 for a in range(3) for b in range(3))
    z, y, x = numpy.mgrid[0:cells[2] + 1, 0:cells[1] + 1, 1:cells[0] + 1].reshape(3, -1)
    zero, one = 0 * x, 0 * x + 1
    motions = [(one, zero, zero), (zero, one, zero), (zero, zero, one), (-y, x, zero), (zero, -z, y), (z, zero, -x)]
    return matrix, numpy.stack([numpy.stack(motion, axis=1).ravel() for motion in motions], axis=1)
