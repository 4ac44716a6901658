#include "fields/field.h"
#include "support/field_samples.h"
#include "support/parsers.h"
#include "support/runs.h"

#include <gmock/gmock.h>

#include <numeric>

namespace strata::test
{
namespace
{
using testing::ElementsAre;
using testing::HasSubstr;
using namespace std::string_literals;

Field read_field(const std::string &path, const std::string &grid = "", const std::string &type = "",
                 const std::string &labels = "", const int rank = 0, const int n_ranks = 1)
{
  const Labels factors({"Labels", labels}, [](const std::string &formula) { return std::stod(formula); });
  return Field({{"File", path}, {"Grid", grid}, {"Type", type}, factors, true, 1e9}, rank, n_ranks);
}

std::vector<double> factors_of(const Field &field, const unsigned direction = 0)
{
  std::vector<double> factors(count_cells(field.shape));
  for (std::size_t cell = 0; cell < factors.size(); ++cell)
    field.along(direction).copy_factors(cell, 1, &factors[cell]);
  return factors;
}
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

TEST(FieldFiles, ARankKeepsOnlyItsLayersOfAFieldWithManyValues)
{
  const Scratch scratch;
  std::vector<double> values(4000);
  std::iota(values.begin(), values.end(), 1);
  const Field field = read_field(scratch.write("a.npy", npy_file({10, 400}, values)), "", "", "", 1, 4);
  EXPECT_THAT(field.cuts, testing::Pointwise(testing::DoubleNear(1e-6), {0, 100, 200, 300, 400}));
  double factor = 0;
  field.along(0).copy_factors(1503, 1, &factor);
  EXPECT_EQ(factor, 1504);
  EXPECT_THROW(field.along(0).copy_factors(3000, 1, &factor), std::out_of_range);
  EXPECT_THAT(read_field((scratch.path() / "a.npy").string(), "", "", "1..1000: 2; 1001..4000: 0").description,
              HasSubstr("1..1000 in 25 % (factor 2) and 1001..4000 in 75 % (void)"));
}

TEST(FieldFiles, TheEditsOfADeckAreApplied)
{
  const Scratch scratch;
  std::filesystem::create_directory(scratch.path() / "inc");
  scratch.write("inc/grid.inc", edited_deck);
  const Field field =
      read_field(scratch.write("a.DATA", "RUNSPEC\nTITLE\nPERMX of my field\nGRID\nRPTGRID\n PERMX\n PERMZ "
                                         "/\nINCLUDE\n inc/grid.inc /\nMULTZ\n12*0.5 /\n"
                                         "NTG\n12*0.9 /\nSCHEDULE\nINCLUDE\n 'wells-that-are-not-here' /\n"));
  EXPECT_THAT(field.widths, ElementsAre(ElementsAre(1, 4, 4), ElementsAre(2, 2), ElementsAre(1, 3)));
  EXPECT_THAT(factors_of(field, 0), ElementsAre(10, 10, 10, 10, 10, 10, 10, 20, 30, 10, 10, 0));
  EXPECT_THAT(factors_of(field, 1), ElementsAre(13, 10, 10, 13, 10, 10, 13, 20, 30, 13, 10, 0));
  EXPECT_THAT(factors_of(field, 2), ElementsAre(5, 5, 5, 5, 5, 5, 10, 20, 30, 10, 10, 0));
  EXPECT_THAT(field.notes, ElementsAre(HasSubstr("MULTZ and NTG")));
}

TEST(FieldFiles, FaultsSayWhatIsWrong)
{
  const Scratch scratch;
  const std::string two = "DIMENS\n2 1 1 /\n";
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
      {"a.png", "\x89PNG\r\n\x1A\n\0\0\0\rIHDR"s, "", "neither a .npy or TIFF file"},
      {"a.inc", two + "INCLUDE\n'a.inc' /\n", "", "circular"},
      {"a.inc", two + "INCLUDE\n'b.inc' /\n", "", "line 4: cannot read"},
      {"a.inc", "DIMENS\n1000 1000 1000 /\nPERMX\n1000000000*1 /\n", "", "GB of memory"},
      {"a.inc", two + "PERMX\n1 -2 /\n", "", "line 4: '-2' in PERMX"},
      {"a.inc", two + "PERMX\n1 2 /\nADD\nPERMX -1.5 /\n/\n", "", "PERMX is -0.5 in the cell (1, 1, 1)"},
      {"a.inc", two + "PERMX\n1 2 /\nCOPYREG\nPERMX PERMZ 1 /\n/\n", "", "COPYREG changes PERMZ"},
      {"a.inc", two + "PERMX\n1 2 /\nMULTIPLY\nPERMZ 2 /\n/\n", "", "no values"},
      {"a.inc", two + "EQUALS\nPERMX 1 1 3 /\n/\n", "", "not in the grid"},
      {"a.inc", two + "EQUALS\nPERMX 1 1 1 /\n/\n", "", "no value for the cell (2, 1, 1)"},
      {"a.inc", two + "PERMX\n1 2 /\nDX\n1 0 /\n", "", "DX has no positive value"}};
  for (const auto &fault : faults)
    EXPECT_THAT(input_error_of([&] { read_field(scratch.write(fault[0], fault[1]), fault[2]); }),
                HasSubstr(fault[3]));
  EXPECT_THAT(input_error_of([&] { read_field(scratch.write("a.tif", small_tiff(false)), "", "", "1..3: 1"); }),
              HasSubstr("the value 4, which Problem/Labels does not name. It has the values 1, 2, 3, 4 and 5"));
}
} // namespace strata::test
