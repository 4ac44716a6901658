from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import floats, limits, numbers_of, one_of, real_part, thread_count
from ._solver import ConvergenceError


@dataclass(frozen=True)
class Effective:
    """What `effective` finds. Its indices count x, y, z, and a direction that was not asked for has NaN.

    Attributes
    ----------
    coefficient : array of shape (d, d)
        Entry [i, j] is the mean flux along i for a unit mean gradient along j.
    tortuosity : array of shape (d,)
        The mean of the factors over the diagonal entry. It is infinite if nothing connects the sides.
    volume_fraction : float
        The share of the cells that are not void.
    iterations : int
        The most of any direction.
    """

    coefficient: NDArray[np.float64]
    tortuosity: NDArray[np.float64]
    volume_fraction: float
    iterations: int


def _entries(labels: Any) -> list[tuple[str, float, float, float]]:
    if labels is None or (isinstance(labels, str) and labels == "values"):
        return []
    if not isinstance(labels, Mapping) or not 1 <= len(labels) <= 256:
        raise ValueError("labels must be a dict with 1 to 256 entries, or 'values'.")
    entries = []
    for key, given in labels.items():
        ends, factor = floats(key, "a key of labels").ravel(), floats(given, "a factor of labels")
        if isinstance(key, range) or len(ends) not in (1, 2) or not ends[0] <= ends[-1]:
            raise ValueError(f"the label {key!r} must be a number, or a pair (lowest, highest).")
        if factor.ndim > 0 or not 0 <= factor < np.inf:
            raise ValueError(f"the factor of the label {key!r} is {given!r}, but must be a positive number or 0.")
        entries.append(("..".join(f"{end:g}" for end in ends), ends[0], ends[-1], float(factor)))
    return entries


def _direction_bits(directions: Any, dimension: int) -> int:
    axes = list("xyz"[:dimension])
    if isinstance(directions, str) and directions in ("xyz", "all"):
        directions = axes
    names = [name for name in directions if name not in (",", " ")] if isinstance(directions, Iterable) else []
    if not names or any(name not in axes for name in names):
        raise ValueError(f"directions is {directions!r}, but must have some of the letters {''.join(axes)}.")
    return sum(1 << axes.index(name) for name in set(names))


def effective(image: ArrayLike, labels: Mapping[Any, float] | str | None = None, cell_size: ArrayLike | None = None,
              directions: str = "xyz", boundary: str = "fixed", scheme: str = "two-point", *,
              threads: int | None = None, tol: float = 1e-8, maxiter: int | None = None) -> Effective:
    """The effective conductivity or permeability of an image, with its tortuosity.

    Parameters
    ----------
    image : array of shape (nz, ny, nx), (ny, nx) or (nx,)
        A label or a factor for each cell. The factor 0 makes a cell void.
    labels : dict or "values", optional
        The factor for each value, or for each pair (lowest, highest) with both ends. The later entry wins. Without
        labels the values are the factors. For integers of 8 or 16 bits above 1, say so with "values".
    cell_size : float or sequence of float, optional
        Along x, y and z, which is the reverse of the order of the array's axes. The default is 1.
    directions : str
        Those of the gradient. "xyz" stands for all that the image has.
    boundary : {"fixed", "periodic"}
        With "fixed", two opposite sides are held and the others insulated.
    scheme : {"two-point", "elements"}
        The first bounds the diagonal entries from below, and the second from above.
    threads, tol, maxiter
        As for `Solver`.

    Raises
    ------
    ValueError
        If the input is faulty.
    ConvergenceError
        If a solve cannot be trusted. Its `x` has the result.
    """
    array = real_part(numbers_of(image, "the image"), "the image")
    dimension = array.ndim
    if not 1 <= dimension <= 3 or array.size == 0:
        raise ValueError(f"the image has the shape {array.shape}, but must have cells in one to three dimensions.")
    sizes = floats(1 if cell_size is None else cell_size, "cell_size").ravel()
    if len(sizes) not in (1, dimension):
        raise ValueError(f"cell_size has {len(sizes)} numbers, but the image {dimension} dimensions.")
    may_be_picture = labels is None and array.dtype.kind in "iu" and array.itemsize <= 2
    if array.dtype.kind == "b":
        # A true value may have any bits.
        array = array.view(np.uint8) if array.view(np.uint8).max() <= 1 else array.view(np.uint8).clip(0, 1)
    is_read = array.dtype.kind != "f" or array.itemsize in (4, 8)
    array = np.require(array, array.dtype.newbyteorder("=") if is_read else np.float64, "A")
    found = _core.effective(array, f"{array.dtype.kind}{array.itemsize}", _entries(labels), may_be_picture,
                            np.broadcast_to(sizes, dimension).tolist(), _direction_bits(directions, dimension),
                            one_of(boundary, ("fixed", "periodic"), "boundary") == "periodic",
                            one_of(scheme, ("two-point", "elements"), "scheme") == "elements", thread_count(threads),
                            *limits(tol, maxiter))
    coefficient, tortuosity = np.full((dimension, dimension), np.nan), np.full(dimension, np.nan)
    for k in range(dimension):
        if (column := found.column(k)) is not None:
            coefficient[:, k], tortuosity[k] = column[:dimension], found.tortuosity(k) or np.inf
    result = Effective(coefficient, tortuosity, found.volume_fraction, found.iterations)
    if found.cause:
        raise ConvergenceError(f"a solve has not converged: {found.cause}.", result)
    return result
