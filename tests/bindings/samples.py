"""Matrices for the tests of the interfaces."""

import ctypes
import gc

import numpy as np
import scipy.sparse as sparse


def grid(shape, held=True, conductance=None):
    """The matrix of a grid of conductors. If it is held, its ends are tied to the ground."""
    total = 0
    for axis, n in enumerate(shape):
        difference = sparse.diags([1.0, -1.0], [0, -1], shape=(n + 1, n), format="csr")[slice(None) if held else
                                                                                        slice(1, n)]
        before, after = (sparse.identity(int(np.prod(part))) for part in (shape[:axis], shape[axis + 1:]))
        gradient = sparse.kron(sparse.kron(before, difference), after, format="csr")
        weights = np.ones(gradient.shape[0]) if conductance is None else conductance(gradient.shape[0])
        total = total + gradient.T @ sparse.diags(weights) @ gradient
    return sparse.csr_matrix(total)


def shuffled(matrix, seed=0):
    order = np.random.default_rng(seed).permutation(matrix.shape[0])
    return matrix[order][:, order]


def with_held_rows(matrix, rows, diagonal=1.0):
    """Those rows are replaced, and their columns stay."""
    is_held = np.isin(np.arange(matrix.shape[0]), rows)
    return sparse.csr_matrix(sparse.diags(1.0 - is_held) @ matrix + sparse.diags(diagonal * is_held))


def residual(matrix, x, b):
    return np.linalg.norm(b - matrix @ x) / np.linalg.norm(b)


# Of malloc. What a thread keeps at hand counts as in use, so the sum varies by a few hundred of those.
SMALLEST_BLOCK = 32


class MallocInfo(ctypes.Structure):
    _fields_ = [("counts", ctypes.c_size_t * 10)]


def bytes_in_use():
    """What malloc has given out, from its heaps and as pages of their own."""
    gc.collect()
    function = ctypes.CDLL(None).mallinfo2
    function.restype = MallocInfo
    counts = function().counts
    return counts[4] + counts[7]
