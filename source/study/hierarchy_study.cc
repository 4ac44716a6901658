#include <strata/study/hierarchy_study.h>

namespace strata
{
bool run_hierarchy_study(const Case &, Terminal &, ResultFolder &)
{
  return false;
}
} // namespace strata
