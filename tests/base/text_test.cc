// Serial.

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
