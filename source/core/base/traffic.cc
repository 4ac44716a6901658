#include "base/traffic.h"

namespace strata
{
TrafficCounts &traffic_counts()
{
  static TrafficCounts counts;
  return counts;
}
} // namespace strata
