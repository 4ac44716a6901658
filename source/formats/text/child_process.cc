#include "formats/text/child_process.h"

#include <strata/base/errors.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <fstream>

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace strata
{
namespace
{
/// Leaves by _exit(), since the buffers and exit handlers belong to the parent.
[[noreturn]] void act_as_child(const std::function<std::string()> &function, const int result_pipe)
{
  const int nowhere = open("/dev/null", O_RDWR);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    dup2(nowhere, stream);
  for (const int crash : {SIGSEGV, SIGBUS, SIGFPE, SIGABRT})
    std::signal(crash, SIG_DFL);
  const rlimit no_core_file{0, 0};
  setrlimit(RLIMIT_CORE, &no_core_file);
  try
  {
    const std::string result = function();
    for (std::size_t sent = 0; sent < result.size();)
    {
      const ssize_t n = write(result_pipe, result.data() + sent, result.size() - sent);
      if (n < 0 && errno != EINTR)
        _exit(1);
      sent += n > 0 ? n : 0;
    }
    _exit(0);
  }
  catch (...)
  {
    _exit(1);
  }
}
} // namespace

void limit_own_resources(const double more_bytes, const unsigned long seconds)
{
  const auto lower = [](const int resource, const double most)
  {
    if (rlimit limit{}; getrlimit(resource, &limit) == 0)
    {
      limit.rlim_cur = std::min(limit.rlim_cur, static_cast<rlim_t>(most));
      setrlimit(resource, &limit);
    }
  };
  if (double pages = 0; std::ifstream("/proc/self/statm") >> pages)
    lower(RLIMIT_AS, pages * static_cast<double>(sysconf(_SC_PAGESIZE)) + more_bytes);
  lower(RLIMIT_CPU, static_cast<double>(seconds));
}

std::optional<std::string> run_in_child_process(const std::function<std::string()> &function)
{
  std::array<int, 2> ends{};
  const pid_t child = pipe(ends.data()) == 0 ? fork() : -1;
  if (child < 0)
    throw RunError(std::string("cannot start a process: ") + std::strerror(errno) + ".");
  if (child == 0)
  {
    close(ends[0]);
    act_as_child(function, ends[1]);
  }

  close(ends[1]);
  std::string result;
  std::array<char, 65536> buffer{};
  for (ssize_t n = 1; n > 0 || (n < 0 && errno == EINTR);)
    if (n = read(ends[0], buffer.data(), buffer.size()); n > 0)
      result.append(buffer.data(), n);
  close(ends[0]);

  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR)
    ;
  if (!WIFEXITED(status) || WEXITSTATUS(status) != 0)
    return std::nullopt;
  return result;
}
} // namespace strata
