#include "patches/patch_preconditioner.h"

#include "multilevel/fused_steps.h"
#include "patches/single_steps.h"

#include <strata/base/traffic.h>
#include <strata/multilevel/additive_sweep.h>

#include <limits>

namespace strata
{
namespace
{
/// What a method does on a level inside the patches: it adds S r, or with steps it smooths.
struct InnerRule
{
  /// Empty while only their copy in single precision is needed.
  std::optional<PatchWeights> weights;
  std::vector<double> steps = {};
};

/// The operator on the patch mesh and below, which is always in double precision. Without one the result is zero.
template <typename Number>
class Trunk final : public BatchedOperator<Number>
{
public:
  Trunk(const BatchedSpace<Number> &corners, const Operator *trunk, const double unit)
      : corners(corners), trunk(trunk), unit(unit)
  {
  }

  void apply(const Values<Number> &residual, Values<Number> &result) const override
  {
    const CoarseTraffic counted_apart;
    if (trunk == nullptr)
      std::fill(result.begin(), result.end(), 0);
    else if constexpr (is_single<Number>)
    {
      Vector wide = corners.space.zeros(), correction = wide;
      pour(corners, 1, result = residual, wide);
      trunk->apply(wide, correction);
      narrow(corners, 1 / unit, correction, result);
    }
    else
      trunk->apply(residual, result);
  }

private:
  BatchedSpace<Number> corners;
  const Operator *trunk;
  double unit;
};

class DoubleSteps final : public CgSteps
{
public:
  explicit DoubleSteps(std::unique_ptr<BatchedSteps<double>> steps) : steps(std::move(steps)) {}

  void start(Vector solution, Vector residual) override
  {
    steps->x = std::move(solution);
    steps->r = std::move(residual);
    steps->update_residual(0);
  }

  double precondition() override { return steps->precondition(); }

  double update_direction(const double beta) override { return steps->update_direction(beta); }

  double update_residual(const double alpha) override { return steps->update_residual(alpha); }

  const Vector *iterate() const override { return &steps->x; }

  Vector finish() override
  {
    steps->catch_up();
    return std::move(steps->x);
  }

  std::optional<Vector> release_residual() override { return std::move(steps->r); }

private:
  std::unique_ptr<BatchedSteps<double>> steps;
};

class PatchPreconditioner final : public Preconditioner
{
public:
  /// There is a rule for each level inside the patches, and those that smooth come first. The trunk may be null.
  PatchPreconditioner(const PatchLevels &given, std::vector<InnerRule> rules, std::unique_ptr<Operator> trunk,
                      const bool is_additive)
      : levels(given.levels),
        rules(std::move(rules)),
        trunk(std::move(trunk)),
        is_additive(is_additive),
        in_double([this] { return make_double_version(); })
  {
    if (given.lowest_eigenvalue > 0 && pays_in_single_precision())
      try_single_precision(given.lowest_eigenvalue);
    if (!in_single)
      in_double.shared();
  }

  void apply(const Vector &residual, Vector &result) const override
  {
    in_double->preconditioner->apply(residual, result);
  }

  unsigned n_levels() const override { return count_occupied(levels); }

  std::optional<std::uint64_t> n_level_nodes() const override
  {
    return is_additive ? std::optional(count_nodes(levels)) : std::nullopt;
  }

  std::unique_ptr<CgSteps> fused_cg_steps(const Matrix &matrix) const override
  {
    if (&matrix != &finest().stiffness())
      return nullptr;
    const auto double_steps = [this]() -> std::unique_ptr<CgSteps>
    { return std::make_unique<DoubleSteps>(in_double->preconditioner->make_steps(*in_double->matrix)); };
    if (!in_single)
      return double_steps();
    return make_single_steps({finest().stiffness(), *in_single->matrix, *in_single->preconditioner,
                              in_single->matrix_unit, in_single->unit, condition_number},
                             double_steps);
  }

private:
  /// A and B in one precision, each divided by a unit.
  template <typename Number>
  struct Version
  {
    Version(const PatchPreconditioner &method, const double matrix_unit, const double unit)
        : matrix_unit(matrix_unit),
          unit(unit),
          batching(method.finest().stiffness()),
          matrix(std::make_shared<BatchedMatrix<Number>>(batching, method.finest().stiffness(), matrix_unit))
    {
      const std::size_t first = method.levels.size() - method.rules.size();
      preconditioner = std::make_unique<Trunk<Number>>(
          BatchedSpace<Number>(batching, method.level(first - 1).space()), method.trunk.get(), unit);
      std::vector<BatchedLevel<Number>> added;
      for (std::size_t l = first; l < method.levels.size(); ++l)
      {
        const InnerRule &rule = method.rules[l - first];
        const BatchedSpace<Number> space(batching, method.level(l).space());
        BatchedLevel<Number> level{
            space,
            {batching, method.level(l - 1).space()},
            weights.emplace_back(std::make_shared<BatchedWeights<Number>>(space, *rule.weights, unit)),
            nullptr,
            rule.steps};
        if (rule.steps.empty())
        {
          added.push_back(std::move(level));
          continue;
        }
        level.matrix =
            l + 1 == method.levels.size()
                ? matrix
                : std::make_shared<BatchedMatrix<Number>>(batching, method.level(l).stiffness(), matrix_unit);
        preconditioner = make_batched_cycle(std::move(level), std::move(preconditioner));
      }
      if (!added.empty())
        preconditioner = make_batched_sweep(std::move(added), std::move(preconditioner));
    }

    double matrix_unit, unit;
    Batching<Number> batching;
    std::vector<std::shared_ptr<const BatchedWeights<Number>>> weights;
    std::shared_ptr<const BatchedMatrix<Number>> matrix;
    std::unique_ptr<BatchedOperator<Number>> preconditioner;
  };

  const PatchLevel &level(const std::size_t l) const { return dynamic_cast<const PatchLevel &>(*levels[l]); }

  const PatchLevel &finest() const { return level(levels.size() - 1); }

  /// A small level is in the cache either way, and a few patches do not fill twice the lanes.
  bool pays_in_single_precision() const
  {
    constexpr std::uint64_t fewest_unknowns = 20000;
    const PatchSpace &space = finest().space();
    const PatchLayout &layout = space.layout();
    return layout.kernels().in_single_precision(space.degree()) != nullptr &&
           space.n_unknowns() >= fewest_unknowns &&
           layout.patch_mesh().n_cells() > layout.lanes() * space.communicator().size() &&
           space.communicator().max(static_cast<double>(space.local_size())) <
               std::numeric_limits<std::int32_t>::max();
  }

  void try_single_precision(const double lowest_eigenvalue)
  {
    // Beyond this, a stage between two renewals of the residual would gain too little.
    const double highest_condition_number = getenv("KAPPA") ? atof(getenv("KAPPA")) : 5e6;
    const Communicator &communicator = finest().space().communicator();
    const double largest = finest().stiffness().largest_entry();
    condition_number = largest / lowest_eigenvalue;
    if (condition_number > highest_condition_number)
      return;
    // A smoother's weights must count in the inverse of the unit of its matrix.
    const double matrix_unit = unit_for<float>(largest);
    in_single.emplace(*this, matrix_unit,
                      rules.front().steps.empty()
                          ? unit_for<float>(communicator.max(rules.back().weights->largest()))
                          : 1 / matrix_unit);
    if (communicator.any(!std::all_of(in_single->weights.begin(), in_single->weights.end(),
                                      [](const auto &weights) { return weights->are_in_range; })))
      return in_single.reset();
    for (InnerRule &rule : rules)
      rule.weights.reset();
  }

  std::shared_ptr<Version<double>> make_double_version()
  {
    for (std::size_t k = 0; in_single && k < rules.size(); ++k)
      rules[k].weights = widened({in_single->batching, level(levels.size() - rules.size() + k).space()},
                                 *in_single->weights[k], in_single->unit);
    return std::make_shared<Version<double>>(*this, 1, 1);
  }

  Levels levels;
  std::vector<InnerRule> rules;
  std::unique_ptr<Operator> trunk;
  bool is_additive;
  double condition_number = 0;
  Lazy<Version<double>> in_double;
  std::optional<Version<float>> in_single;
};

const PatchSpace &space_of(const Level &level)
{
  return dynamic_cast<const PatchSpace &>(level.space());
}

Levels trunk_of(const PatchLevels &given)
{
  return {given.levels.begin(), given.levels.begin() + static_cast<std::ptrdiff_t>(given.first_inner_level)};
}

/// The polynomial is applied as a product, with a step for each of its roots.
InnerRule smoother_on(const Level &level, const Smoothing &smoothing)
{
  const SmootherScaling scaling = smoothing.scaling_on(level);
  InnerRule rule{PatchWeights{space_of(level), scaling.weights}};
  const double lower = scaling.lower(smoothing.degree);
  for (unsigned k = 0; k < smoothing.degree; ++k)
    rule.steps.push_back(
        2 / (scaling.upper + lower + (scaling.upper - lower) * std::cos(M_PI * (k + 0.5) / smoothing.degree)));
  return rule;
}
} // namespace

std::unique_ptr<Preconditioner> make_patch_sum(const PatchLevels &levels, std::vector<LevelScaling> scalings)
{
  std::vector<InnerRule> rules;
  for (std::size_t l = levels.first_inner_level; l < levels.levels.size(); ++l)
    rules.push_back({PatchWeights{space_of(*levels.levels[l]), scalings[l].weights}});
  scalings.erase(scalings.begin() + static_cast<std::ptrdiff_t>(levels.first_inner_level), scalings.end());
  return std::make_unique<PatchPreconditioner>(
      levels, std::move(rules), std::make_unique<AdditiveSweep>(trunk_of(levels), std::move(scalings)), true);
}

std::unique_ptr<Preconditioner> make_patch_cycle(const PatchLevels &levels, const CoarseSolver &coarse_solver,
                                                 const Smoothing &smoothing)
{
  std::vector<InnerRule> rules;
  for (std::size_t l = levels.first_inner_level; l < levels.levels.size(); ++l)
    if (const Level &level = *levels.levels[l]; smoothing.adds_finest && l + 1 == levels.levels.size())
      rules.push_back({PatchWeights{space_of(level), reciprocal(level.stiffness().diagonal())}});
    else
      rules.push_back(smoother_on(level, smoothing));
  return std::make_unique<PatchPreconditioner>(
      levels, std::move(rules),
      make_smoothed_cycle(Hierarchy(trunk_of(levels)), coarse_solver, {smoothing.smoother, smoothing.degree}),
      false);
}
} // namespace strata
