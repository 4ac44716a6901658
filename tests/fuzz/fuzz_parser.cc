// libFuzzer's way in. scripts/fuzz builds and runs it.

#include "formats/text/files.h"
#include "support/parsers.h"

#include <strata/base/errors.h>

#include <cstdint>
#include <cstdlib>
#include <iostream>

namespace
{
std::function<void(const std::string &)> &chosen_parser()
{
  static std::function<void(const std::string &)> parse;
  return parse;
}
} // namespace

// NOLINTBEGIN(readability-identifier-naming): libFuzzer's names.
/// STRATA_PARSER names the parser. Its samples go into the folder of that name, to start from.
extern "C" int LLVMFuzzerInitialize(int * /*argc*/, char *** /*argv*/)
{
  const char *name = std::getenv("STRATA_PARSER");
  for (const strata::test::Parser &parser : strata::test::all_parsers())
    if (name != nullptr && parser.name == name)
    {
      chosen_parser() = parser.parse;
      for (std::size_t i = 0; i < parser.samples.size(); ++i)
        strata::replace_file(parser.name + "/sample-" + std::to_string(i), parser.samples[i]);
      return 0;
    }
  std::cerr << "STRATA_PARSER must name a parser of tests/support/parsers.cc.\n";
  std::exit(2);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, const std::size_t size)
{
  try
  {
    chosen_parser()(std::string(data, data + size));
  }
  catch (const strata::InputError &)
  {
  }
  return 0;
}

// NOLINTEND(readability-identifier-naming)
