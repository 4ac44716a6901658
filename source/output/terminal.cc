#include <strata/base/text.h>
#include <strata/output/terminal.h>

#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <utility>

#include <unistd.h>

namespace strata
{
namespace
{
bool errors_reach_a_terminal()
{
  if (const char *kind = std::getenv("TERM"); kind != nullptr && std::string(kind) == "dumb")
    return false;
  if (isatty(STDERR_FILENO) != 0)
    return true;
  // mpirun forwards standard error through a pipe, so look at where its own goes.
  std::error_code ignored;
  const std::filesystem::path parent = "/proc/" + std::to_string(getppid());
  const std::string launcher = std::filesystem::read_symlink(parent / "exe", ignored).filename();
  const std::string target = std::filesystem::read_symlink(parent / "fd/2", ignored);
  return (launcher == "orterun" || launcher == "prterun") &&
         (target.rfind("/dev/pts/", 0) == 0 || target.rfind("/dev/tty", 0) == 0);
}
} // namespace

Terminal::Terminal(const Communicator &communicator, const bool is_quiet)
    : prints(communicator.is_root() && !is_quiet), shows_progress(prints && errors_reach_a_terminal())
{
}

Terminal::~Terminal()
{
  clear_progress();
}

void Terminal::print(const std::string &line)
{
  clear_progress();
  if (!prints)
    return;
  // Some of the text is the user's.
  const std::string text = std::exchange(heading, "") + line + "\n";
  for (const std::string_view part : lines(text))
    std::cout << printable(part) << '\n';
  std::cout << std::flush;
}

void Terminal::begin_step(const std::string &description)
{
  step = description;
  show_progress("");
}

void Terminal::show_progress(const std::string &detail)
{
  if (!shows_progress)
    return;
  // One line that fits any window, with the cursor back at its start.
  constexpr std::size_t width = 79;
  std::cerr << "\x1b[K" + (step + (detail.empty() ? " ..." : ": " + detail)).substr(0, width) + "\r" << std::flush;
  has_progress_line = true;
  since_progress = Stopwatch();
}

std::function<void(unsigned)> Terminal::step_counter(const std::string &name)
{
  return [this, name](const unsigned number)
  {
    if (wants_progress())
      show_progress(name + " " + std::to_string(number));
  };
}

void Terminal::clear_progress()
{
  if (has_progress_line)
    std::cerr << "\x1b[K" << std::flush;
  has_progress_line = false;
}
} // namespace strata
