#pragma once

#include <cmath>
#include <cstdint>
#include <optional>

namespace strata
{
/// Of the numbers inside a preconditioner. Its arguments and results are always in double precision.
enum class Precision
{
  /// Single where that is faster and costs no iterations. B is then linear and symmetric to about seven digits. On
  /// patches CG's own vectors are in single precision too.
  automatic,
  always_double
};

/// What single precision would mean for one preconditioner.
struct RoundingRisk
{
  /// Those of a method that gains nothing while its levels fit into the cache.
  std::optional<std::uint64_t> n_unknowns = {};
  /// By how much the problem amplifies rounding errors, and the most that the method bears.
  double amplification = 0, limit = HUGE_VAL;
  /// For a method that rounds the vectors of CG too: the most that leaves the number of iterations as it is.
  std::optional<double> limit_for_same_count = {};
};

/// Decides on the precision, for all methods.
struct PrecisionPolicy
{
  bool allows_single(const RoundingRisk &risk) const
  {
    constexpr std::uint64_t fewest_unknowns = 20000;
    const bool pays = risk.n_unknowns.value_or(fewest_unknowns) >= fewest_unknowns;
    const bool suits_cg =
        !risk.limit_for_same_count ||
        (!keeps_cg_in_double && (minds_only_time || risk.amplification <= *risk.limit_for_same_count));
    return precision == Precision::automatic && pays && risk.amplification <= risk.limit && suits_cg;
  }

  Precision precision = Precision::always_double;
  /// Single precision is also used where it may cost a long solve a few more iterations.
  bool minds_only_time = false;
  /// It is used inside B alone, since the number of iterations is the result that is looked for.
  bool keeps_cg_in_double = false;
};
} // namespace strata
