// Three ranks: ARankKeepsOnlyItsLayers

#include "support/field_reading.h"
#include "support/field_samples.h"
#include "support/parsers.h"
#include "support/runs.h"

#include <gmock/gmock.h>

#include <numeric>
#include <random>

#include <strata/base/text.h>

namespace strata::test
{
namespace
{
using testing::ElementsAre;
using testing::HasSubstr;
using namespace std::string_literals;
} // namespace

TEST(FieldFiles, ArraysOfEveryTypeAndOrderGiveTheirValues)
{
  const Scratch scratch;
  for (const auto &[type, data] :
       std::vector<std::pair<std::string, std::string>>{{"|u1", "\1\2"},
                                                        {"<i2", "\1\0\2\0"s},
                                                        {">u2", "\0\1\0\2"s},
                                                        {">i4", "\0\0\0\1\0\0\0\2"s},
                                                        {"<i8", "\1\0\0\0\0\0\0\0\2\0\0\0\0\0\0\0"s},
                                                        {"<f2", "\0\x3C\0\x40"s},
                                                        {">f4", "\x3F\x80\0\0\x40\0\0\0"s},
                                                        {"<c8", "\0\0\x80\x3F\0\0\0\0\0\0\0\x40\0\0\0\0"s}})
    EXPECT_THAT(factors_of(read_field(scratch.write("a.npy", npy_file(type, "1, 2", data)))), ElementsAre(1, 2))
        << type;

  const Field turned =
      read_field(scratch.write("f.npy", gzipped(npy_file("|u1", "2, 1, 3", "\1\4\2\5\3\6", true))));
  EXPECT_THAT(turned.shape, ElementsAre(3, 1, 2));
  EXPECT_THAT(factors_of(turned), ElementsAre(1, 2, 3, 4, 5, 6));
  EXPECT_THAT(factors_of(read_field(scratch.write("a.raw", "\1\0\0\1"s), "2, 1")), ElementsAre(1, 256));
  EXPECT_THAT(factors_of(read_field(scratch.write("a.bin", "\1\0\0\1"s), "2, 1", "int16 big-endian")),
              ElementsAre(256, 1));
  for (const bool is_packed : {false, true})
    EXPECT_THAT(factors_of(read_field(scratch.write("a.tif", small_tiff(is_packed)), "", "", "1..5: 7; 2: 0")),
                ElementsAre(7, 0, 7, 7, 7, 7, 7, 7, 7, 0, 7, 7, 7, 7, 7, 7));
}

TEST(FieldFiles, ARankKeepsOnlyItsLayers)
{
  const Scratch scratch;
  const Communicator world;
  std::vector<double> values(4000);
  // With few values, each rank meets them in another order.
  for (const int n_values : {7, 4000})
  {
    for (int k = 0; k < 4000; ++k)
      values[k] = 1 + k % n_values;
    const std::string path = scratch.write("a.npy", npy_file({10, 400}, values));
    const Field field = read_field(path, "", "", "values", "", world), whole = read_field(path);
    EXPECT_EQ(field.description, whole.description);
    EXPECT_EQ(field.along(0).samples, whole.along(0).samples);
    int n_kept = 0;
    for (int cell = 3; cell < 4000; cell += 10)
      try
      {
        double factor = 0;
        field.along(0).copy_factors(cell, 1, &factor);
        EXPECT_EQ(factor, values[cell]);
        ++n_kept;
      }
      catch (const std::out_of_range &)
      {
        EXPECT_NE(cell * world.size() / 4000, world.rank());
      }
    EXPECT_LE(n_kept, 400 / world.size() + 10);
  }
  EXPECT_THAT(read_field((scratch.path() / "a.npy").string(), "", "", "1..1000: 2; 1001..4000: 0").description,
              HasSubstr("1..1000 in 25 % (factor 2) and 1001..4000 in 75 % (void)"));
}

TEST(FieldFiles, ACropIsThatPartOfTheArray)
{
  const Scratch scratch;
  std::mt19937 random(1);
  for (unsigned trial = 0; trial < 60; ++trial)
  {
    const FieldShape shape{1 + random() % 4, 1 + random() % 4, 1 + random() % 4};
    std::vector<std::string> ranges;
    std::array<std::pair<std::size_t, std::size_t>, 3> ends;
    for (std::size_t k = 0; k < 3; ++k)
    {
      ends[k] = std::minmax({random() % shape[k], random() % shape[k]});
      ranges.push_back(std::to_string(ends[k].first) + ".." + std::to_string(ends[k].second));
    }
    const bool is_fortran_order = trial % 2 == 1;
    std::string bytes(count_cells(shape), '\0');
    std::iota(bytes.begin(), bytes.end(), 1);
    std::vector<double> expected;
    for (std::size_t z = ends[2].first; z <= ends[2].second; ++z)
      for (std::size_t y = ends[1].first; y <= ends[1].second; ++y)
        for (std::size_t x = ends[0].first; x <= ends[0].second; ++x)
          expected.push_back(
              bytes[is_fortran_order ? z + shape[2] * (y + shape[1] * x) : x + shape[0] * (y + shape[1] * z)]);
    const std::string counts =
        std::to_string(shape[2]) + "," + std::to_string(shape[1]) + "," + std::to_string(shape[0]);
    const std::string path = scratch.write("a.npy", npy_file("|u1", counts, bytes, is_fortran_order));
    EXPECT_EQ(factors_of(read_field(path, "", "", "values", join(ranges, ", "))), expected) << trial;
  }
  const std::string path = scratch.write("a.tif", small_tiff(false));
  for (const auto &fault : std::vector<std::array<std::string, 2>>{{"0..4, 0, 0", "whose last is 3"},
                                                                   {"0..1, 0", "needs 3 ranges"},
                                                                   {"2..1, 0, 0", "rising range"},
                                                                   {"0:2, 0, 0", "such as 0..99"}})
    EXPECT_THAT(input_error_of([&] { read_field(path, "", "", "values", fault[0]); }), HasSubstr(fault[1]));
}

TEST(FieldFiles, ShortIntegersAreNoFactorsUnlessThatIsSaid)
{
  const Scratch scratch;
  const auto read = [&](const std::string &type, const std::string &data)
  { return factors_of(read_field(scratch.write("a.npy", npy_file(type, "1, 2", data)), "", "", "")); };
  EXPECT_THAT(read("|u1", "\0\1"s), ElementsAre(0, 1));
  EXPECT_THAT(read("<i4", "\0\0\0\0\xFF\0\0\0"s), ElementsAre(0, 255));
  EXPECT_THAT(input_error_of([&] { read("|u1", "\0\xFF"s); }), HasSubstr("'0: 0; 255: 1', or to 'values'"));
}

TEST(FieldFiles, FaultsSayWhatIsWrong)
{
  const Scratch scratch;

  const std::vector<std::array<std::string, 4>> faults{
      {"a.npy", npy_file("<f8", "2, 3", "short"), "", "truncated"},
      {"a.npy", npy_file("|u1", "100000, 100000, 100000", ""), "", "beyond the limit"},
      {"a.npy", npy_file("|u1", "0, 3", ""), "", "empty"},
      {"a.npy", npy_file("|O", "2,", "xx"), "", "no plain number"},
      {"a.npy", npy_file("|u1", "2, 2, 2, 2", std::string(16, '\1')), "", "too many directions"},
      {"a.npy", npy_file({2, 2}, {1, 2, -3, 4}), "", "x = 0, y = 1, counted from 0, is -3"},
      {"a.npy", npy_file({2}, {1, NAN}), "", "is nan"},
      {"a.npy", npy_file({2, 3}, {1, 2, 3, 4, 5, 6}), "3, 2", "it has 2 x 3 cells"},
      {"a.raw", "12345", "2, 2", "1, 2, 4 or 8 times 4"},
      {"a.raw", "\1\0\0\0"s, "1, 1", "look like integers"},
      {"a.raw", "1234", "", "needs Problem/Coefficient grid"},
      {"a.tif", small_tiff(false).substr(0, 120), "", "truncated"},
      {"a.png", "\x89PNG\r\n\x1A\n\0\0\0\rIHDR"s, "", "none of the formats .npy, TIFF"}};
  for (const auto &fault : faults)
    EXPECT_THAT(input_error_of([&] { read_field(scratch.write(fault[0], fault[1]), fault[2]); }),
                HasSubstr(fault[3]));
  EXPECT_THAT(input_error_of([&] { read_field(scratch.write("a.tif", small_tiff(false)), "", "", "1..3: 1"); }),
              HasSubstr("the value 4, which Problem/Labels does not name. It has the values 1, 2, 3, 4 and 5"));
}
} // namespace strata::test
