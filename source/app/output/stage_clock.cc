#include "app/output/terminal.h"

#include "base/ranges.h"

#include <strata/base/text.h>

#include <fmt/format.h>

#include <utility>

namespace strata
{
void StageClock::enter(const Stage stage)
{
  seconds[static_cast<std::size_t>(std::exchange(current, stage))] += std::exchange(in_current, {}).seconds();
}

void StageClock::add_startup(const std::chrono::steady_clock::time_point start)
{
  const std::chrono::duration<double> since = std::chrono::steady_clock::now() - start;
  seconds[static_cast<std::size_t>(Stage::startup)] += since.count();
  in_current = {};
}

OtherSeconds StageClock::take_unreported()
{
  enter(current);
  const auto take = [&](const Stage stage)
  {
    const auto k = static_cast<std::size_t>(stage);
    return seconds[k] - std::exchange(reported[k], seconds[k]);
  };
  return {take(Stage::startup), take(Stage::reading), take(Stage::analysis), take(Stage::output)};
}

std::string StageClock::summary()
{
  enter(current);
  constexpr std::array<const char *, n_stages> names{"start", "read",     "discr", "setup",
                                                     "solve", "analysis", "output"};
  std::vector<std::string> terms;
  for (std::size_t k = 0; k < n_stages; ++k)
    terms.push_back(fmt::format("{} {:.2f}", names[k], seconds[k]));
  return fmt::format("Seconds: {} = {:.2f}", join(terms, " + "), boost::accumulate(seconds, 0.0));
}
} // namespace strata
