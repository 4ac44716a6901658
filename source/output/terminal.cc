#include "output/terminal.h"
#include "output/text_width.h"

#include <strata/base/text.h>

#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <limits>
#include <utility>

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

namespace strata
{
namespace
{
/// mpirun forwards what a rank prints, so look at where its own stream goes. Empty unless that is a terminal.
std::string terminal_of_launcher(const int descriptor)
{
  std::error_code ignored;
  const std::filesystem::path parent = "/proc/" + std::to_string(getppid());
  const std::string launcher = std::filesystem::read_symlink(parent / "exe", ignored).filename();
  const std::string target = std::filesystem::read_symlink(parent / "fd" / std::to_string(descriptor), ignored);
  const bool is_terminal = target.rfind("/dev/pts/", 0) == 0 || target.rfind("/dev/tty", 0) == 0;
  return (launcher == "orterun" || launcher == "prterun") && is_terminal ? target : "";
}

std::size_t width_of_output()
{
  if (const char *columns = std::getenv("COLUMNS"); columns != nullptr && to_integer(columns).value_or(0) > 0)
    return *to_integer(columns);
  winsize window{};
  const int forwarded = open(terminal_of_launcher(STDOUT_FILENO).c_str(), O_WRONLY | O_NOCTTY | O_CLOEXEC);
  ioctl(forwarded >= 0 ? forwarded : STDOUT_FILENO, TIOCGWINSZ, &window);
  if (forwarded >= 0)
    close(forwarded);
  return window.ws_col > 0 ? window.ws_col : std::numeric_limits<std::size_t>::max();
}

bool errors_reach_a_terminal()
{
  if (const char *kind = std::getenv("TERM"); kind != nullptr && std::string(kind) == "dumb")
    return false;
  return isatty(STDERR_FILENO) != 0 || !terminal_of_launcher(STDERR_FILENO).empty();
}
} // namespace

Terminal::Terminal(const Communicator &communicator, const bool is_quiet)
    : prints(communicator.is_root() && !is_quiet),
      shows_progress(prints && errors_reach_a_terminal()),
      n_columns(width_of_output())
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
    std::cout << wrapped(printable(part), n_columns) << '\n';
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
  // One line that fits the window, with the cursor back at its start.
  const std::size_t width = std::min<std::size_t>(n_columns, 80) - 1;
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
