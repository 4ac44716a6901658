#include "formats/fields/plain_array.h"
#include "formats/text/child_process.h"
#include "formats/text/files.h"
#include "formats/vtk/growing_file.h"
#include "support/parsers.h"
#include "support/runs.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

#include <gmock/gmock.h>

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

TEST(Files, CharactersBeyondSixteenBitsAndLatin1Survive)
{
  EXPECT_EQ(decode_text("\xFF\xFE\x35\xD8\x62\xDC"), "\xF0\x9D\x91\xA2");
  EXPECT_EQ(decode_text("\xEF\xBB\xBF# Gr\xF6\xDF\r\n\r\n\n\r"), "# Gr\xF6\xDF\n\n\n\n");
}

TEST(Files, Utf16WithoutItsMarkIsRefused)
{
  const Scratch scratch;
  for (const std::string &saved : {"1\0\n\0"s, "\0#\0\n"s})
    EXPECT_THAT(input_error_of([&] { read_text(scratch.write("a", saved)); }),
                testing::HasSubstr("byte-order mark"));
}

TEST(Files, WhatGzipHasPackedIsReadWholeOrRefused)
{
  const Scratch scratch;
  std::string content;
  for (int k = 0; k < 50000; ++k)
    content += std::to_string(k) + "\n";
  const std::string packed = gzipped(content);
  EXPECT_TRUE(read_bytes(scratch.write("a", packed + packed + std::string(512, '\0'))) == content + content);
  EXPECT_TRUE(MappedFile(scratch.write("a.raw.gz", packed)).all() == content);
  EXPECT_TRUE(MappedFile(scratch.write("a.raw", packed)).all() == packed);

  const auto fault_of = [&](const std::string &bytes)
  { return input_error_of([&] { read_bytes(scratch.write("a", bytes)); }); };
  for (const std::size_t kept :
       {std::size_t{2}, std::size_t{10}, packed.size() / 2, packed.size() - 8, packed.size() - 1})
    EXPECT_THAT(fault_of(packed.substr(0, kept)), testing::HasSubstr("cut short")) << kept;
  std::string damaged = packed;
  damaged[damaged.size() - 6] ^= 1;
  EXPECT_THAT(fault_of(damaged), testing::HasSubstr("damaged"));
}

TEST(Files, AGrowingFileIsAlwaysWhole)
{
  const TemporaryDirectory directory;
  GrowingFile file(directory.path() / "rows", "end");
  std::string content;
  for (int k = 0; k < 1000; ++k)
  {
    const std::string line = std::to_string(k) + "\n";
    file.append(line);
    content += line;
    const std::string written = read_bytes(file.path);
    ASSERT_EQ(written, (k < 200 ? content : content.substr(0, written.rfind('\n') + 1)) + "end");
  }
  file.flush();
  EXPECT_EQ(read_bytes(file.path), content + "end");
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
  replace_file(directory.path() / "results", "old");
  run_in_child_process(
      [&]
      {
        AtomicFile file(directory.path() / "results");
        file.stream() << "half" << std::flush;
        return std::to_string(std::raise(SIGKILL));
      });
  EXPECT_EQ(read_bytes(directory.path() / "results"), "old");
  // The child got as far as writing.
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(directory.path()), {}), 2);
}

TEST(Files, AChildProcessMayCrash)
{
  EXPECT_EQ(run_in_child_process([] { return std::string(200000, 'x'); }), std::string(200000, 'x'));
  EXPECT_EQ(run_in_child_process([] { return std::to_string(std::raise(SIGSEGV)); }), std::nullopt);
}
} // namespace strata::test
