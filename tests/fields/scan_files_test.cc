// MetaImage, NRRD and VTK images as their specifications allow them. program/scan_files.py has other programs'
// files.

#include "support/field_reading.h"
#include "support/field_samples.h"
#include "support/parsers.h"
#include "support/runs.h"

#include <gmock/gmock.h>

namespace strata::test
{
namespace
{
using testing::ElementsAre;
using testing::HasSubstr;
using namespace std::string_literals;

const std::string six_bytes = "\1\2\3\4\5\6", six_shorts = "\0\1\0\2\0\3\0\4\0\5\0\6"s;
const std::string meta_start = "ObjectType = Image\nNDims = 3\nDimSize = 3 1 2\nElementSpacing = 0.5 1 2\n";
const std::string meta_bytes = meta_start + "ElementType = MET_UCHAR\n";
const std::string nrrd_start = "NRRD0004\n# a comment\ndimension: 3\nsizes: 3 1 2\nsizes:=a user's own\n";
const std::string nrrd_bytes = nrrd_start + "type: unsigned char\nspacings: 0.5 1 2\n";

std::string vtk_image(const std::string &extent, const std::string &data)
{
  return R"(<VTKFile type="ImageData"><ImageData Spacing="0.5 1 2" WholeExtent=")" + extent +
         R"("><Piece Extent=")" + extent + "\">" + data + "</Piece></ImageData></VTKFile>";
}

std::string text_array(const std::string &name, const std::string &numbers, const std::string &more = "")
{
  return R"(<DataArray type="Float32" format="ascii" Name=")" + name + "\" " + more + ">" + numbers +
         "</DataArray>";
}

void write_data_files(const Scratch &scratch)
{
  scratch.write("my data.raw", six_bytes);
  scratch.write("data.gz", gzipped(six_bytes));
  scratch.write("after.raw", "header\n--" + six_shorts);
  scratch.write("s08.raw", six_bytes.substr(0, 3));
  scratch.write("s10.raw", six_bytes.substr(3));
}
} // namespace

TEST(ScanFiles, EveryWayToStoreAnImageGivesItsVoxels)
{
  const Scratch scratch;
  write_data_files(scratch);
  const std::string six = text_array("a", "1 2 3 4 5 6");
  const std::vector<std::string> contents{
      meta_bytes + "ElementDataFile = my data.raw",
      "\xEF\xBB\xBFNDims=3\r\nDimSize=3 1 2 \r\nElementSize=.5 1 2\r\nElementType=MET_CHAR\r\n\r\nElementDataFile=my data.raw\r\n"s,
      meta_bytes + "ElementDataFile = LOCAL\r\n" + six_bytes,
      meta_bytes + "CompressedData = True\nElementDataFile = LOCAL\n" + gzipped(six_bytes),
      meta_bytes + "BinaryData = False\nElementDataFile = LOCAL\n1 2 3\n4 5 6\n",
      meta_bytes + "ElementDataFile = LIST 2D\ns08.raw\ns10.raw\n",
      meta_bytes + "ElementDataFile = s%02d.raw 8 10 2\n",
      meta_start +
          "ElementType = MET_SHORT\nElementByteOrderMSB = True\nHeaderSize = -1\nElementDataFile = after.raw",
      meta_start +
          "ElementType = MET_USHORT\nBinaryDataByteOrderMSB = True\nHeaderSize = 9\nElementDataFile = after.raw",
      nrrd_bytes + "encoding: raw\n\n" + six_bytes,
      nrrd_bytes + "encoding: gzip\r\n\r\n" + gzipped("\1\2") + gzipped("\3\4\5\6"),
      nrrd_bytes + "encoding: ASCII\n\n1, 2, 3\n4\t5 6",
      nrrd_bytes + "encoding: gz\ndatafile: ./data.gz\n",
      nrrd_bytes + "encoding: raw\ndata file: LIST\ns08.raw\ns10.raw\n",
      nrrd_bytes + "encoding: raw\ndata file: s%02d.raw 8 10 2 2\n",
      nrrd_start + "type: uint16_t\nendian: big\nencoding: raw\nline skip: 1\nbyte skip: 2\ndata file: after.raw\n"
                   "space directions: (0,-0.5,0) (1, 0, 0) (0,0,2000)\nspace units: \"mm\" \"mm\" \"um\"\n",
      "NRRD0005\ntype: int8\ndimension: 4\nsizes: 1 3 1 2\nkinds: list domain domain domain\nencoding: raw\n"
      "spacings: NaN 0.5 1 2\n\n" +
          six_bytes,
      vtk_image("0 3 0 1 0 2", "<CellData>" + six + "</CellData>"),
      vtk_image("4 6 1 1 -1 0",
                "<PointData Scalars=\"a\">" + text_array("b", "0 0 0 0 0 0") + six + "</PointData>")};
  for (const std::string &content : contents)
  {
    SCOPED_TRACE(content);
    const Field field = read_field(scratch.write("image", content));
    EXPECT_THAT(field.shape, ElementsAre(3, 1, 2));
    EXPECT_THAT(field.widths, ElementsAre(ElementsAre(0.5), ElementsAre(1), ElementsAre(testing::DoubleEq(2))));
    EXPECT_THAT(factors_of(field), ElementsAre(1, 2, 3, 4, 5, 6));
  }
}

TEST(ScanFiles, WhatIsMissingOrAmbiguousIsRefused)
{
  const Scratch scratch;
  write_data_files(scratch);
  const std::string local = "ElementDataFile = LOCAL\n", raw = "encoding: raw\n\n" + six_bytes;
  const std::string huge = "NDims = 3\nDimSize = 900 900 900\nElementType = MET_UCHAR\n";
  const std::vector<std::array<std::string, 2>> faults{
      {huge + "ElementDataFile = my data.raw", "'my data.raw': it is truncated"},
      {huge + "CompressedData = True\n" + local + gzipped(six_bytes), "cannot hold"},
      {meta_bytes + local + six_shorts, "goes on for 6 bytes"},
      {meta_bytes + "ElementDataFile = lost.raw", "lost.raw"},
      {meta_bytes + "ElementDataFile = s%02d.raw 8 9 1", "s09.raw"},
      {meta_bytes + "ElementNumberOfChannels = 3\n" + local + six_bytes, "3 channels"},
      {meta_bytes + "DimSize = 2 1 3\n" + local + six_bytes, "two different values"},
      {meta_bytes + "TransformMatrix = 1 0 0 0 1 0 0 0.6 0.8\n" + local + six_bytes, "right angles"},
      {meta_bytes + "ElementToIntensityFunctionSlope = 2\n" + local + six_bytes, "rescales"},
      {nrrd_start + "type: short\n" + raw, "no 'endian'"},
      {nrrd_start + "type: uchar\nspacings: 1 1 nan\n" + raw, "none along z"},
      {nrrd_start + "type: uchar\nspacings: 1 1 0\n" + raw, "no positive number"},
      {nrrd_bytes + "units: \"mm\" \"mm\" \"s\"\n" + raw, "cannot convert"},
      {nrrd_bytes + "kinds: RGB-color domain domain\n" + raw, "3 channels"},
      {nrrd_bytes + "encoding: bzip2\n\nBZh", "raw, gzip or ascii"},
      {nrrd_bytes + "encoding: gzip\n\n" + gzipped(six_bytes).substr(0, 20), "cut short"},
      {nrrd_bytes + "encoding: ascii\n\n1 2 3", "3 values, but the header promises 6"},
      {vtk_image("0 900 0 900 0 90", "<CellData>" + text_array("a", "1 2") + "</CellData>"), "2 values"},
      {vtk_image("0 1 0 0 0 0", "<CellData>" + text_array("a", "1") + text_array("b", "2") + "</CellData>"),
       "'a' and 'b'"},
      {vtk_image("0 1 0 0 0 0", "<CellData>" + text_array("a", "1 2", "NumberOfComponents='2'") + "</CellData>"),
       "2 channels"},
      {vtu, "'UnstructuredGrid'"},
      {vtk, "legacy"}};
  for (const auto &fault : faults)
    EXPECT_THAT(input_error_of([&] { read_field(scratch.write("image", fault[0])); }), HasSubstr(fault[1]));
}

TEST(ScanFiles, SlicesGoByTheirNumbers)
{
  const Scratch scratch;
  const auto write_slice = [&](const std::string &name, const double value, const std::size_t width = 2) {
    scratch.write(name + ".npy", npy_file({width, 1}, std::vector(width, value)));
  };
  const auto read = [&] { return factors_of(read_field(scratch.path() / "s*.npy", "", "", "", "1, 0, 1..3")); };
  EXPECT_THAT(input_error_of(read), HasSubstr("no file fits"));
  for (const int number : {8, 9, 10, 11})
    write_slice("scan2_z" + std::to_string(number) + "_c1", number);
  EXPECT_THAT(read(), ElementsAre(9, 10, 11));
  write_slice("scan2_z13_c1", 1);
  EXPECT_THAT(input_error_of(read), HasSubstr("a slice is missing"));
  write_slice("scan2_z12_c1", 1, 3);
  EXPECT_THAT(input_error_of(read), HasSubstr("'scan2_z12_c1.npy': it has 3 x 1 pixels"));
  write_slice("scan2_z12_c2", 1);
  EXPECT_THAT(input_error_of(read), HasSubstr("differ in one number"));
}
} // namespace strata::test
