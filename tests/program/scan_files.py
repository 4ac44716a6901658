"""Scans as tifffile, Pillow and VTK save them, with the metadata of ImageJ and OME."""

import gzip
import unittest
from typing import Any

import numpy
import tifffile
import vtk
from PIL import Image, ImageOps
from vtk.util.numpy_support import numpy_to_vtk

from harness import ProgramTest, read_rows

SCAN = numpy.random.default_rng(0).integers(1, 100, (5, 6, 7), dtype="i2")
GREY = SCAN.astype("u1")
SIZE = (0.25, 0.5, 2)
STACK = {"imagej": True, "resolution": (4, 2)}


def vtk_image(at_points: bool) -> Any:
    image = vtk.vtkImageData()
    image.SetDimensions([n + (not at_points) for n in SCAN.shape[::-1]])
    image.SetSpacing(SIZE)
    (image.GetPointData() if at_points else image.GetCellData()).SetScalars(numpy_to_vtk(SCAN.ravel(), deep=True))
    return image


def numbers(name: str, values: Any) -> str:
    return f"{name}\n{' '.join(map(str, numpy.ravel(values)))} /\n"


class ScanFiles(ProgramTest):
    def tensors(self, files: list[str], *settings: str) -> dict[str, Any]:
        self.printed = self.strata(
            "Study=effective", "Output/Solution=false", "Output/Overwrite=true", "Problem/Labels=values",
            "Sweep/Parameter=Problem/Coefficient file", "Sweep/Values=" + "; ".join(files), *settings).stdout
        return {row["sweep_value"]: row["effective_coefficient"] for row in read_rows(self.output)}

    def tensor_of(self, values: Any, size: tuple[float, ...]) -> Any:
        numpy.save(self.folder / "plain.npy", values.astype(float))
        return self.tensors(["plain.npy"], "Mesh/Cell size=" + ",".join(map(str, size)))["plain.npy"]

    def expect_all(self, pattern: str, expected: Any, *settings: str) -> None:
        tensors = self.tensors([pattern], *settings)
        self.assertEqual(len(tensors), len(list(self.folder.glob(pattern))))
        for name, tensor in tensors.items():
            numpy.testing.assert_allclose(tensor, expected, atol=1e-7, err_msg=name)

    def write_tiff(self, name: str, values: Any, **options: Any) -> None:
        tifffile.imwrite(self.folder / f"{name}.tif", values, **{"photometric": "minisblack", **options})

    def write_with_vtk(self) -> None:
        for at_points in (True, False):
            for mode in ("Ascii", "Binary", "Appended"):
                writer = vtk.vtkXMLImageDataWriter()
                writer.SetInputData(vtk_image(at_points))
                getattr(writer, f"SetDataModeTo{mode}")()
                writer.SetEncodeAppendedData(at_points)
                writer.SetByteOrder(at_points)
                writer.SetFileName(str(self.folder / f"sized-{mode}-{at_points}.vti"))
                writer.Write()
        for name in ("packed.mha", "plain.mhd"):
            writer = vtk.vtkMetaImageWriter()
            writer.SetInputData(vtk_image(True))
            writer.SetCompression(name == "packed.mha")
            writer.SetFileName(str(self.folder / f"sized-{name}"))
            if name.endswith("mhd"):
                writer.SetRAWFileName(str(self.folder / "voxels.raw"))
            writer.Write()

    def write_decks(self) -> None:
        (self.folder / "sized-boxes.inc").write_text(
            "DIMENS\n7 6 5 /\nDX\n210*0.25 /\nDYV\n6*0.5 /\nDZ\n42*2 /\n" + numbers("PERMX", SCAN))
        pillars = [(i / 4, j / 2, 0, i / 4, j / 2, 1) for j in range(7) for i in range(8)]
        depths = numpy.repeat(2 * ((numpy.arange(10) + 1) // 2), 168)
        (self.folder / "sized-corners.inc").write_text(
            "SPECGRID\n7 6 5 /\n" + numbers("COORD", pillars) + numbers("ZCORN", depths) + numbers("PERMX", SCAN))

    def test_one_field_in_every_format_has_one_tensor(self) -> None:
        expected = self.tensor_of(SCAN, SIZE)
        self.write_with_vtk()
        self.write_decks()
        imagej = {"axes": "ZYX", "spacing": 2, "unit": "micron"}
        self.write_tiff("sized-imagej", GREY, **STACK, metadata=imagej)
        self.write_tiff("sized-once", GREY, **STACK, truncate=True, metadata=imagej)
        self.write_tiff("sized-signed", (SCAN.astype(int) + 32768).astype("u2"), **STACK,
                        metadata={**imagej, "cf": 0, "c0": -32768, "c1": 1})
        self.write_tiff("sized-ome", SCAN, ome=True, metadata={
            "axes": "ZYX", "PhysicalSizeX": 0.25, "PhysicalSizeY": 500, "PhysicalSizeYUnit": "nm", "PhysicalSizeZ": 2})
        header = "NRRD0004\ntype: short\ndimension: 3\nsizes: 7 6 5\nspacings: .25 .5 2\nendian: little\n"
        (self.folder / "sized.nrrd").write_bytes(f"{header}encoding: gzip\n\n".encode() + gzip.compress(SCAN.tobytes()))
        (self.folder / "sized.nhdr").write_text(f"{header}encoding: raw\ndata file: voxels.raw\n")
        self.expect_all("sized*", expected)
        self.assertIn("in voxels of 0.25 x 0.5 x 2 \u00b5m, from OME's PhysicalSize", self.printed)

        SCAN.tofile(self.folder / "bare.raw")
        numpy.savetxt(self.folder / "bare.csv", SCAN.reshape(-1, 7), "%d", ",")
        (self.folder / "bare.inc").write_text(numbers("PERMX", SCAN))
        self.expect_all("bare*", expected, "Mesh/Cell size=.25, .5, 2", "Problem/Coefficient grid=7, 6, 5")

        for z, picture in enumerate(GREY):
            self.write_tiff(f"slice{z + 8}", picture[None], **STACK, metadata=imagej)
        self.strata("Study=effective", "Problem/Labels=values", "Problem/Coefficient file=slice*.tif", ranks=2)
        numpy.testing.assert_allclose(read_rows(self.output)[0]["effective_coefficient"], expected, atol=1e-7)

    def test_what_is_no_part_of_the_scan_changes_nothing(self) -> None:
        self.write_tiff("a-dpi", GREY, resolution=(72, 72))
        self.write_tiff("a-inch", GREY, imagej=True, resolution=(72, 72), metadata={"axes": "ZYX", "unit": "inch"})
        self.write_tiff("a-axes", GREY.transpose(2, 0, 1), metadata={"axes": "XZY"})
        self.write_tiff("a-single-channel", GREY[None, :, None], imagej=True, metadata={"axes": "TZCYX"})
        pictures = [Image.fromarray(picture) for picture in GREY]
        pictures[0].save(self.folder / "a-pillow.tif", save_all=True, append_images=pictures[1:], dpi=(300, 300),
                         compression="tiff_lzw")
        with tifffile.TiffWriter(self.folder / "a-previews.tif") as file:
            file.write(GREY[0, :2, :2], subfiletype=1, metadata=None)
            for picture in GREY:
                file.write(picture, metadata=None)
                file.write(picture > 50, subfiletype=4, photometric="mask", metadata=None)
        self.expect_all("a-*", self.tensor_of(SCAN, (1,)))
        self.assertNotIn("from ImageJ", self.printed)

    def test_a_picture_is_taken_as_it_is_shown(self) -> None:
        for orientation in range(1, 9):
            stored = Image.fromarray(GREY[0])
            stored.getexif()[274] = orientation
            self.write_tiff("a", GREY[0], metadata=None, extratags=[(274, "H", 1, orientation, False)])
            numpy.save(self.folder / "shown.npy", numpy.array(ImageOps.exif_transpose(stored)))
            tensors = self.tensors(["a.tif", "shown.npy"], "Problem/Crop=0..3, 1..4")
            self.assertEqual(tensors["a.tif"], tensors["shown.npy"], orientation)

    def test_what_is_ambiguous_is_refused(self) -> None:
        two = numpy.stack([GREY, GREY], axis=1)
        faults: list[tuple[Any, dict[str, Any], str]] = [
            (two, {"imagej": True, "metadata": {"axes": "ZCYX"}}, "2 channels"),
            (GREY, {"imagej": True, "metadata": {"axes": "TYX"}}, "5 frames"),
            (two, {"ome": True, "metadata": {"axes": "ZCYX"}}, "2 channels"),
            (two, {}, "channels or times"),
            (GREY, {"ome": True, "metadata": {"axes": "ZYX", "PhysicalSizeX": 1, "PhysicalSizeY": 1}}, "none along z"),
            (GREY, {"imagej": True, "resolution": (200, 200), "metadata": {"axes": "ZYX", "unit": "mm"}}, "Cell size"),
            (GREY, {"metadata": None, "description": "ImageJ=1.53\nimages=9\n"}, "5 pages, but says that it has 9")]
        for values, options, cause in faults:
            self.write_tiff("a", values, **options)
            result = self.strata("Study=effective", "Problem/Labels=values", "Problem/Coefficient file=a.tif", status=2)
            self.assertIn(cause, result.stderr)


if __name__ == "__main__":
    unittest.main()
