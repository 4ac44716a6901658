#include "app/output/table.h"
#include "formats/text/text_width.h"

#include <strata/base/text.h>

#include <gtest/gtest.h>

namespace strata::test
{
TEST(Text, AMessageHasNoRawBytes)
{
  EXPECT_EQ(in_quotes("Gr\xC3\xB6\xC3\x9F \xE2\x82\xAC"), "'Gr\xC3\xB6\xC3\x9F \xE2\x82\xAC'");
  EXPECT_EQ(in_quotes("a\tb\x1B[2J\x7F\xF6"), R"('a b\x1B[2J\x7F\xF6')");
  // A control character of Latin-1, an overlong form, a surrogate, and half a character.
  EXPECT_EQ(printable("\xC2\x9B \xC0\x80 \xED\xA0\x80 \xE2\x82"), R"(\xC2\x9B \xC0\x80 \xED\xA0\x80 \xE2\x82)");
}

TEST(Text, WidthsAreThoseOnATerminal)
{
  EXPECT_EQ(width_of("Größe"), 5);
  EXPECT_EQ(width_of("o\u0308"), 1);
  EXPECT_EQ(padding("鋼材", 6), "  ");
  EXPECT_EQ(shortened("abcdefgh", 7), "...efgh");
  EXPECT_EQ(shortened("鋼材鋼材鋼", 7), "...材鋼");
  EXPECT_EQ(shortened("鋼材鋼材鋼", 8), "...材鋼");
  EXPECT_EQ(wrapped("鋼材 鋼材 äö", 9), "鋼材 鋼材\n  äö");
}

TEST(Text, ATableThatIsTooWideGoesOnBelow)
{
  const Cells cells{{"level", "κ", "bound"}, {"0", "12.5", "3"}};
  EXPECT_EQ(aligned(cells), "level     κ  bound\n0      12.5      3");
  EXPECT_EQ(aligned(cells, 17), "level     κ\n0      12.5\n\nlevel  bound\n0          3");
}

TEST(Text, WordsAndNumbers)
{
  EXPECT_EQ(words("\t a  b\r\nc "), (std::vector<std::string>{"a", "b", "c"}));
  EXPECT_TRUE(words(" \n").empty());
  EXPECT_EQ(comparable(" Right-hand\t SIDE \xC4"), "right-hand side \xC4");
  for (const auto &[value, text] :
       {std::pair{0.25, "0.25"}, {1e6, "1e+06"}, {123456.7, "123457"}, {-1e-5, "-1e-05"}})
    EXPECT_EQ(to_text(value), text);
}

TEST(Text, OnlyANearMissIsSuggested)
{
  const std::vector<std::string> names{"left", "top", "mds", "ml", "Mesh/File", "Mesh/Refinements"};
  for (const auto &[typed, meant] :
       {std::pair{"lfet", "left"}, {"tpo", "top"}, {"LEFT", "left"}, {"mesh/refinment", "Mesh/Refinements"}})
    EXPECT_EQ(suggestion(typed, names), " Did you mean '" + std::string(meant) + "'?");
  for (const char *typed : {"hot", "inlet", "amg", "mg", "Mesh/Size", ""})
    EXPECT_EQ(suggestion(typed, names), "") << typed;
}
} // namespace strata::test
