#include "support/parsers.h"

#include <strata/base/errors.h>

#include <gtest/gtest.h>

#include <random>

namespace strata::test
{
namespace
{
void mutate(std::string &text, std::mt19937 &random)
{
  const std::vector<std::string> tokens{"0",     "-1",  "99999999999", "9223372036854775807",
                                        "1e308", "nan", "\n",          " ",
                                        "\v",    ",",   ";",           "*",
                                        "\"",    "(",   "{",           "\\",
                                        "=",     "/",   ".",           std::string(1, '\0'),
                                        "\xFF"};
  const std::size_t place = random() % (text.size() + 1);
  switch (random() % 5)
  {
  case 0:
    text.erase(place, random() % 20);
    break;
  case 1:
    text.insert(place, text.substr(random() % (text.size() + 1), random() % 40));
    break;
  case 2:
    text.replace(place, 1, 1, static_cast<char>(random()));
    break;
  default:
    text.replace(place, random() % 3, tokens[random() % tokens.size()]);
  }
}
} // namespace

TEST(Mutations, EveryParserAcceptsOrRejectsDamagedInput)
{
  std::mt19937 random(11);
  for (const Parser &parser : all_parsers())
    for (const std::string &sample : parser.samples)
    {
      SCOPED_TRACE(parser.name);
      EXPECT_NO_THROW(parser.parse(sample)) << sample;
      unsigned n_rejected = 0;
      for (unsigned trial = 0; trial < parser.n_trials; ++trial)
      {
        std::string damaged = sample;
        for (unsigned n = 0; n <= trial % 3; ++n)
          mutate(damaged, random);
        try
        {
          parser.parse(damaged);
        }
        catch (const InputError &)
        {
          ++n_rejected;
        }
        catch (const std::exception &error)
        {
          ADD_FAILURE() << error.what() << " for\n" << damaged;
        }
      }
      EXPECT_GE(n_rejected, parser.least_share_rejected * parser.n_trials);
    }
}
} // namespace strata::test
