#include "output/stage_clock.h"

#include <strata/base/text.h>

#include <fstream>
#include <iomanip>
#include <sstream>
#include <utility>

#include <unistd.h>

namespace strata
{
namespace
{
/// 0 where the system does not tell.
double age_of_process()
{
#ifdef CLOCK_BOOTTIME
  std::string status;
  std::getline(std::ifstream("/proc/self/stat"), status);
  // The start is the 20th field after the program's name, in ticks since the boot.
  const std::vector<std::string> fields = words(status.substr(status.rfind(')') + 1));
  timespec now{};
  if (fields.size() >= 20 && clock_gettime(CLOCK_BOOTTIME, &now) == 0)
    return std::max(0.0, static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec) -
                             to_number(fields[19]).value_or(1e300) / static_cast<double>(sysconf(_SC_CLK_TCK)));
#endif
  return 0;
}
} // namespace

void StageClock::enter(const Stage stage)
{
  seconds[static_cast<std::size_t>(std::exchange(current, stage))] += std::exchange(in_current, {}).seconds();
}

void StageClock::add_startup()
{
  static bool is_first = true;
  if (std::exchange(is_first, false))
    seconds[static_cast<std::size_t>(Stage::startup)] += std::max(0.0, age_of_process() - in_current.seconds());
}

Record StageClock::take_unreported()
{
  enter(current);
  Record fields;
  for (const auto &[stage, field] : {std::pair{Stage::startup, "startup_seconds"},
                                     {Stage::reading, "reading_seconds"},
                                     {Stage::analysis, "analysis_seconds"},
                                     {Stage::output, "output_seconds"}})
  {
    const auto k = static_cast<std::size_t>(stage);
    fields[field] = seconds[k] - std::exchange(reported[k], seconds[k]);
  }
  return fields;
}

std::string StageClock::summary()
{
  enter(current);
  constexpr std::array<const char *, n_stages> names{"start", "read",     "discr", "setup",
                                                     "solve", "analysis", "output"};
  std::ostringstream line;
  line << std::fixed << std::setprecision(2) << "Seconds: ";
  double sum = 0;
  for (std::size_t k = 0; k < n_stages; ++k)
  {
    line << (k > 0 ? " + " : "") << names[k] << ' ' << seconds[k];
    sum += seconds[k];
  }
  line << " = " << sum;
  return line.str();
}
} // namespace strata
