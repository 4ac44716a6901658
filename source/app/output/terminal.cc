#include "app/output/terminal.h"
#include "formats/text/text_width.h"

#include <strata/base/text.h>

#include <cstdlib>
#include <iostream>
#include <limits>
#include <utility>

#include <sys/ioctl.h>
#include <unistd.h>

namespace strata
{
namespace
{
std::size_t width_of_output()
{
  if (const char *columns = std::getenv("COLUMNS"); columns != nullptr && to_integer(columns).value_or(0) > 0)
    return *to_integer(columns);
  winsize window{};
  ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
  return window.ws_col > 0 ? window.ws_col : std::numeric_limits<std::size_t>::max();
}

bool errors_reach_a_terminal()
{
  if (const char *kind = std::getenv("TERM"); kind != nullptr && std::string(kind) == "dumb")
    return false;
  return isatty(STDERR_FILENO) != 0;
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
  const std::string line = printable(step + (detail.empty() ? " ..." : ": " + detail));
  std::cerr << "\x1b[K" + line.substr(0, bytes_within(line, width)) + "\r" << std::flush;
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
