"""Generates the images and the deck of the cookbooks, and the fields of the benchmark.

    sample_fields.py FOLDER      writes the samples of prm/fields
"""

import importlib
import sys
from pathlib import Path
from typing import Any

numpy = importlib.import_module("numpy")
ndimage = importlib.import_module("scipy.ndimage")


def smooth_noise(shape: tuple[int, ...], widths: float | tuple[float, ...], seed: int) -> Any:
    """Gaussian noise with the variance 1, smoothed over so many cells. The last axis is x."""
    noise = numpy.random.default_rng(seed).standard_normal(shape, dtype=numpy.float32)
    ndimage.gaussian_filter(noise, widths, output=noise, mode="wrap")
    return noise / noise.std()


def porous_image(side: int, share: float, width: float | tuple[float, ...] = 3, seed: int = 0) -> Any:
    """The label 0 in the pores, which have this share of the volume, and 255 in the solid."""
    noise = smooth_noise((side, side, side), width, seed)
    return numpy.where(noise < numpy.quantile(noise[::2, ::2, ::2], share), numpy.uint8(0), numpy.uint8(255))


def reservoir(shape: tuple[int, int, int], seed: int = 0) -> tuple[Any, Any]:
    """The horizontal and the vertical permeability of sand channels in mud, in thin layers."""
    is_sand = smooth_noise(shape, (0.7, 12, 2), seed) > 0.4
    horizontal = numpy.exp(numpy.where(is_sand, 6, -2) + 1.5 * smooth_noise(shape, (0.5, 3, 2), seed + 1))
    return horizontal, horizontal * numpy.where(is_sand, 0.3, 1e-3)


def write_cookbook_samples(folder: Path) -> None:
    importlib.import_module("tifffile").imwrite(folder / "pores.tif", porous_image(64, 0.35, (1.6, 2.4, 2.4)),
                                                compression="zlib", metadata=None)
    horizontal = 200 * numpy.exp(smooth_noise((4, 12, 24), (0.5, 2, 3), 1))
    lines = [" ".join(f"{value:.3g}" for value in row) for row in horizontal.reshape(-1, 12)]
    (folder / "sand.inc").write_text("\n".join(["-- Made by scripts/sample_fields.py.", "PERMX", *lines, "/\n"]))


if __name__ == "__main__":
    write_cookbook_samples(Path(sys.argv[1]))
