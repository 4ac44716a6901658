// Serial.

#include "base/child_process.h"
#include "base/files.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <gtest/gtest.h>

#include <csignal>

namespace strata::test
{
using namespace std::string_literals;

TEST(Files, TextIsDecodedToOneForm)
{
  for (const std::string &saved : {"a\xC3\xA4\nb"s,
                                   "\xEF\xBB\xBF"
                                   "a\xC3\xA4\r\nb"s,
                                   "a\xC3\xA4\rb"s,
                                   "\xFF\xFE"
                                   "a\0\xE4\0\r\0\n\0b\0"s,
                                   "\xFE\xFF\0a\0\xE4\0\n\0b"s})
    EXPECT_EQ(decode_text(saved), "a\xC3\xA4\nb");
}

TEST(Files, NumbersAreReadWholeOrNotAtAll)
{
  EXPECT_EQ(to_number(" +1.5D+03 "), 1500);
  EXPECT_EQ(to_number("-.5"), -0.5);
  for (const char *text : {"", "1,5", "1.5x", "nan", "inf", "1e999", "+-1", "0x10"})
    EXPECT_EQ(to_number(text), std::nullopt) << text;
}

TEST(Files, AFileKeepsItsContentUntilTheNewOneIsComplete)
{
  const TemporaryDirectory directory;
  const std::filesystem::path path = directory.path() / "results";
  replace_file(path, "old");
  {
    AtomicFile abandoned(path);
    abandoned.stream() << "half" << std::flush;
    EXPECT_EQ(read_bytes(path), "old");
    abandoned.stream().setstate(std::ios::badbit);
    EXPECT_THROW(abandoned.commit(), RunError);
  }
  EXPECT_EQ(read_bytes(path), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(directory.path()), {}), 1);
  replace_file(path, "new");
  EXPECT_EQ(read_bytes(path), "new");
}

TEST(Files, AKillLeavesNoPartOfAFile)
{
  const TemporaryDirectory directory;
  run_in_child_process(
      [&]
      {
        AtomicFile file(directory.path() / "results");
        file.stream() << "half" << std::flush;
        return std::to_string(std::raise(SIGKILL));
      });
  EXPECT_FALSE(std::filesystem::exists(directory.path() / "results"));
}

TEST(Files, AChildProcessMayCrash)
{
  EXPECT_EQ(run_in_child_process([] { return std::string(200000, 'x'); }), std::string(200000, 'x'));
  EXPECT_EQ(run_in_child_process([] { return std::to_string(std::raise(SIGSEGV)); }), std::nullopt);
}
} // namespace strata::test
