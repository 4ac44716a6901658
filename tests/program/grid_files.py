"""Images as other programs save them, the image data as VTK's own readers see it, and a sweep over files."""

import csv
import unittest
from typing import Any
from xml.etree import ElementTree

import numpy
import tifffile
import vtk
from vtk.util.numpy_support import vtk_to_numpy as to_numpy

from harness import ProgramTest, read_rows
from sample_fields import fault_depths, write_faulted_deck

EFFECTIVE = ("Study=effective", "Problem/Labels=values")


class GridFiles(ProgramTest):
    def steps(self) -> list[Any]:
        grids = []
        for step in ElementTree.parse(self.output / "solution.pvd").iter("DataSet"):
            reader = vtk.vtkXMLGenericDataObjectReader()
            reader.SetFileName(str(self.output / step.attrib["file"]))
            reader.Update()
            grids.append(reader.GetOutput())
        return grids

    def test_every_kind_of_file_has_the_same_cells(self) -> None:
        image = numpy.random.default_rng(0).random((5, 19, 37)) < 0.7
        kinds: dict[str, tuple[str, dict[str, Any]]] = {
            "bits": ("?", {}), "deflated": ("u1", {"compression": "zlib", "predictor": True, "rowsperstrip": 4}),
            "tiled": ("u2", {"tile": (16, 16), "compression": "zlib"}), "big": ("u4", {"bigtiff": True}),
            "swapped": (">i2", {"byteorder": ">"}), "half": ("f2", {}), "single": ("f4", {"tile": (16, 32)}),
            "imagej": ("u1", {"imagej": True, "metadata": {"axes": "ZYX"}}),
            "one-page": (">u2", {"imagej": True, "truncate": True, "byteorder": ">", "metadata": {"axes": "ZYX"}})}
        for name, (dtype, options) in kinds.items():
            tifffile.imwrite(self.folder / f"a-{name}.tif", image.astype(dtype), photometric="minisblack", **options)
        tifffile.imwrite(self.folder / "a-grey.tif", numpy.stack(3 * [image.astype("u1")], axis=-1), photometric="rgb")
        numpy.save(self.folder / "a-fortran.npy", numpy.asfortranarray(image.astype(">f8")))
        numpy.save(self.folder / "a-bool.npy", image)
        image.astype("f4").tofile(self.folder / "a-single.raw")

        printed = self.strata(*EFFECTIVE, "Sweep/Parameter=Problem/Coefficient file", "Sweep/Values=a-*",
                              "Problem/Coefficient grid=37, 19, 5", "Problem/Labels=0: 0; 1: 2").stdout
        self.assertEqual(printed.count(f"1 in {100 * image.mean():.4g} % (factor 2)"), len(kinds) + 4)
        self.assertEqual(len(self.steps()), len(kinds) + 4)
        for grid in self.steps():
            self.assertEqual(grid.GetDimensions(), (38, 20, 6))
            numpy.testing.assert_array_equal(to_numpy(grid.GetCellData().GetArray("coefficient")), 2 * image.ravel())

    def test_damaged_images_get_one_message(self) -> None:
        image = numpy.random.default_rng(0).integers(1, 9, (6, 40, 40), dtype="u1")
        tifffile.imwrite(self.folder / "whole.tif", image, compression="zlib")
        whole = (self.folder / "whole.tif").read_bytes()
        (self.folder / "cut.tif").write_bytes(whole[:len(whole) // 2])
        (self.folder / "torn.tif").write_bytes(whole[:-300] + 100 * b"\xff" + whole[-200:])
        tifffile.imwrite(self.folder / "colour.tif", image[..., :3], photometric="rgb")
        for name, cause in (("cut", "truncated"), ("torn", "damaged"), ("colour", "colour")):
            message = self.strata(*EFFECTIVE, f"Problem/Coefficient file={name}.tif", status=2).stderr
            self.assertRegex(message, f"^strata: [^\n]*: it [^\n]*{cause}[^\n]*\n$")
        self.assertFalse(self.output.exists())

    def test_the_fields_add_up_to_the_tensor(self) -> None:
        random = numpy.random.default_rng(1)
        values = random.random((8, 5, 6)) * (random.random((8, 5, 6)) < 0.8)
        numpy.save(self.folder / "a.npy", values)
        numbers = " ".join(map(str, values.ravel()))
        (self.folder / "a.inc").write_text(f"DIMENS\n6 5 8 /\nDZV\n4*0.5 4*1.5 /\nPERMX\n{numbers} /\n")
        even, uneven = 8 * [1.0], 4 * [0.5] + 4 * [1.5]
        for name, ranks, depths in (("a.npy", 1, even), ("a.npy", 2, even), ("a.inc", 2, uneven)):
            self.strata(*EFFECTIVE, f"Problem/Coefficient file={name}", "Problem/Scheme=both", ranks=ranks)
            for row, grid in zip(read_rows(self.output), self.steps(), strict=True):
                self.assertEqual(grid.GetBounds(), (0, 6, 0, 5, 0, 8))
                for k, axis in enumerate("xyz"):
                    flux = to_numpy(grid.GetCellData().GetArray(f"flux_{axis}"))
                    mean = numpy.average(flux, axis=0, weights=numpy.repeat(depths, 30)) * (6, 5, 8)[k]
                    numpy.testing.assert_allclose(mean, [line[k] for line in row["effective_coefficient"]], atol=1e-6)
            nodes = to_numpy(grid.GetPointData().GetArray("potential_x")).reshape(9, 6, 7)
            numpy.testing.assert_array_equal(nodes[1:, 1:, 0][values[..., 0] > 0], 1)

    def test_a_solve_writes_its_solution(self) -> None:
        numpy.save(self.folder / "a.npy", numpy.ones((6, 4)))
        self.strata("Problem/Scheme=elements", "Problem/Coefficient file=a.npy", "Problem/Right-hand side=0",
                    "Problem/Dirichlet=all: x + 2*y", ranks=2)
        grid, = self.steps()
        numpy.testing.assert_allclose(to_numpy(grid.GetPointData().GetArray("solution")),
                                      [x + 2 * y for y in range(7) for x in range(5)], atol=1e-7)
        numpy.testing.assert_allclose(to_numpy(grid.GetCellData().GetArray("flux")), 24 * [[-1, -2, 0]], atol=1e-7)

    def test_a_sweep_over_files_has_their_mean_and_spread(self) -> None:
        (self.folder / "in [1]").mkdir()
        for value in (1, 2, 6):
            numpy.save(self.folder / "in [1]" / f"k{value}.npy", numpy.full((3, 4), value))
        (self.folder / "in [1]" / "default.prm").write_text(
            "subsection Sweep\nset Parameter = Problem/Coefficient file\nset Values = k*.npy\nend\n")
        self.assertIn("standard deviation", self.strata("in [1]/default.prm", *EFFECTIVE).stdout)
        self.assertEqual([row["sweep_value"] for row in read_rows(self.output)], ["k1.npy", "k2.npy", "k6.npy"])
        first = next(csv.DictReader((self.output / "statistics.csv").read_text().splitlines()))
        self.assertAlmostEqual(float(first["mean"]), 3)
        self.assertAlmostEqual(float(first["standard_deviation"]), 7**0.5)
        self.assertIn("Over all files", (self.output / "report.html").read_text())

    def test_a_sweep_over_crops_measures_each(self) -> None:
        numpy.save(self.folder / "a.npy", numpy.tile([1.0, 1, 4, 4], (3, 1)))
        self.strata(*EFFECTIVE, "Problem/Coefficient file=a.npy", "Sweep/Parameter=Problem/Crop",
                    "Sweep/Values=0..1, 0..1; 2..3, 1; 0..3, 0..2")
        numpy.testing.assert_allclose([row["effective_xx"] for row in read_rows(self.output)], (1, 4, 1.6))

    def test_corner_points_are_written_as_their_cells(self) -> None:
        deck = self.folder / "a.grdecl"
        write_faulted_deck(deck, (4, 5, 6))
        depths = fault_depths((4, 5, 6)).round(2).reshape(4, 2, 5, 2, 6, 2)
        for ranks in (1, 3):
            self.strata(*EFFECTIVE, f"Problem/Coefficient file={deck}", ranks=ranks)
            sizes = vtk.vtkCellSizeFilter()
            sizes.SetInputData(self.steps()[0])
            sizes.Update()
            grid = sizes.GetOutput()
            volumes, indices = (to_numpy(grid.GetCellData().GetArray(name)) for name in ("Volume", "ijk"))
            self.assertGreater(volumes.min(), 0)
            thick = (depths[:, 1] > depths[:, 0]).any(axis=(2, 4))
            self.assertEqual(sorted(map(tuple, indices[:, ::-1] - 1)), list(zip(*thick.nonzero())))
            for cell, (i, j, k) in enumerate(indices - 1):
                corners = to_numpy(grid.GetCell(cell).GetPoints().GetData())
                numpy.testing.assert_allclose(sorted(corners[:, 2]), sorted(depths[k, :, j, :, i, :].ravel()))
            flux = to_numpy(grid.GetCellData().GetArray("flux_y"))
            self.assertAlmostEqual(240 * numpy.average(flux[:, 1], weights=volumes),
                                   read_rows(self.output)[0]["effective_yy"], delta=1)


if __name__ == "__main__":
    unittest.main()
