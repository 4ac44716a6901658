"""Generates the images and the decks of the cookbooks, and the fields of the benchmark.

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


def fault_depths(shape: tuple[int, int, int]) -> Any:
    """ZCORN of folded layers, of which a shale in the middle wedges out, and whose right half has dropped."""
    nz, ny, nx = shape
    x, y = (numpy.repeat(numpy.linspace(0, 1, n + 1), 2)[1:-1] for n in (nx, ny))
    y = y[:, None]
    thickness = numpy.full((nz, 2 * ny, 2 * nx), 48 / nz)
    thickness[nz // 2 - 1] *= numpy.clip(2.5 - 3 * x + 0 * y, 0, 1)
    top = 2000 - 14 * numpy.sin(numpy.pi * x) + 6 * y + (numpy.arange(2 * nx) // 2 >= nx // 2) * (12 + 10 * y)
    return numpy.repeat(top + numpy.cumsum([0 * top, *thickness], axis=0), 2, axis=0)[1:-1]


def write_faulted_deck(path: Path, shape: tuple[int, int, int]) -> None:
    """A corner-point deck of 480 x 240 x 48 m on slanted pillars. The shape is that of k, j and i."""
    nz, ny, nx = shape
    pillars = [(x - 30, y, 1980, x + 30, y, 2080)
               for y in numpy.linspace(0, 240, ny + 1) for x in numpy.linspace(0, 480, nx + 1)]
    noise = smooth_noise(shape, (0.5, 2, 3), 2)
    permeability = numpy.exp(numpy.where(numpy.arange(nz) < nz // 2, 5.5, 4)[:, None, None] + 0.8 * noise)
    permeability[nz // 2 - 1] = 0.05
    arrays = (("COORD", pillars, "%g"), ("ZCORN", fault_depths(shape), "%.2f"), ("PERMX", permeability, "%.3g"),
              ("PORO", numpy.clip(0.2 + 0.03 * noise, 0.02, 1), "%.2f"))
    with path.open("w") as file:
        file.write(f"-- Made by scripts/sample_fields.py. Lengths in m, permeabilities in mD.\n"
                   f"SPECGRID\n{nx} {ny} {nz} 1 F /\n")
        for name, values, form in arrays:
            file.write(name + "\n")
            numpy.savetxt(file, numpy.reshape(values, (-1, 6 if name == "COORD" else 10)), form)
            file.write("/\n")
        file.write("COPY\n  PERMX PERMY /\n  PERMX PERMZ /\n/\nMULTIPLY\n  PERMZ 0.1 /\n/\n"
                   f"EQUALS\n  NTG 0.7 4* {nz // 2 + 1} {nz} /\n/\n"
                   f"FAULTS\n  MAIN {nx // 2} {nx // 2} 1 {ny} 1 {nz} X /\n/\nMULTFLT\n  MAIN 0.05 /\n/\n")


def write_cookbook_samples(folder: Path) -> None:
    importlib.import_module("tifffile").imwrite(folder / "pores.tif", porous_image(64, 0.35, (1.6, 2.4, 2.4)),
                                                compression="zlib", metadata=None)
    horizontal = 200 * numpy.exp(smooth_noise((4, 12, 24), (0.5, 2, 3), 1))
    lines = [" ".join(f"{value:.3g}" for value in row) for row in horizontal.reshape(-1, 12)]
    (folder / "sand.inc").write_text("\n".join(["-- Made by scripts/sample_fields.py.", "PERMX", *lines, "/\n"]))
    write_faulted_deck(folder / "faulted.grdecl", (8, 10, 20))


if __name__ == "__main__":
    write_cookbook_samples(Path(sys.argv[1]))
