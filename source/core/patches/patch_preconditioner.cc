#include "patches/patch_level.h"

#include "base/ranges.h"
#include "base/traffic.h"
#include "multilevel/fused_steps.h"
#include "multilevel/level_vectors.h"
#include "patches/batched_steps.h"

#include <limits>

namespace strata
{
namespace
{
/// What a method does on a level inside the patches: it adds S r, or with steps it smooths. It keeps no more of
/// the level than it needs.
struct InnerRule
{
  InnerRule(PatchSpacePtr level, const Vector &all_weights)
      : space(std::move(level)), weights(std::in_place, *space, all_weights)
  {
  }

  PatchSpacePtr space;
  /// Empty while only their copy in single precision is needed.
  std::optional<PatchWeights> weights;
  std::shared_ptr<const PatchMatrix> matrix;
  std::vector<double> steps;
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

  std::optional<double> direction_norm() const override { return steps->direction_norm(); }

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
      : finest(given.inner.back()->parts().stiffness.shared()),
        corners(given.inner.front()->space_below()),
        rules(std::move(rules)),
        trunk(std::move(trunk)),
        n_occupied(count_occupied(given.hierarchy.all_levels())),
        n_nodes(is_additive ? std::optional(count_nodes(given.hierarchy.all_levels())) : std::nullopt),
        policy(given.hierarchy),
        in_double([this] { return make_double_version(); })
  {
    if (policy.allows_single(risk_at(0)) && fits_single_precision())
      try_single_precision(given);
    if (!in_single)
      in_double.shared();
  }

  void apply(const Vector &residual, Vector &result) const override
  {
    in_double->preconditioner->apply(residual, result);
  }

  unsigned n_levels() const override { return n_occupied; }

  std::optional<std::uint64_t> n_level_nodes() const override { return n_nodes; }

  std::unique_ptr<CgSteps> fused_cg_steps(const Matrix &matrix) const override
  {
    if (&matrix != finest.get())
      return nullptr;
    // Steps in single precision keep that version. Once they are given up, the matrix gets its memory back.
    const auto double_steps = [this, kept = in_single]() -> std::unique_ptr<CgSteps>
    {
      in_double.shared();
      in_single.reset();
      return std::make_unique<DoubleSteps>(in_double->preconditioner->make_steps(*in_double->matrix));
    };
    if (!in_single)
      return double_steps();
    return make_single_steps({*finest, *in_single->matrix, *in_single->preconditioner, in_single->matrix_unit,
                              in_single->unit, condition_number, policy.minds_only_time},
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
          batching(*method.finest),
          matrix(std::make_shared<BatchedMatrix<Number>>(batching, *method.finest, matrix_unit))
    {
      const PatchSpace *below = method.corners.get();
      preconditioner =
          std::make_unique<Trunk<Number>>(BatchedSpace<Number>(batching, *below), method.trunk.get(), unit);
      std::vector<BatchedLevel<Number>> added;
      for (const InnerRule &rule : method.rules)
      {
        const BatchedSpace<Number> space(batching, *rule.space);
        weights.push_back(std::make_shared<BatchedWeights<Number>>(space, *rule.weights, unit));
        BatchedLevel<Number> level{
            space, {batching, *std::exchange(below, rule.space.get())}, weights.back(), nullptr, rule.steps};
        if (rule.steps.empty())
        {
          added.push_back(std::move(level));
          continue;
        }
        level.matrix = rule.matrix == method.finest
                           ? matrix
                           : std::make_shared<BatchedMatrix<Number>>(batching, *rule.matrix, matrix_unit);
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

  RoundingRisk risk_at(const double condition) const
  {
    // Beyond the first, a stage between two renewals of the residual would gain too little. The second is about 30
    // times that of the Laplacian. Jumps and anisotropy that go further make for long solves, whose counts
    // rounding changes.
    constexpr double limit = 2e7;
    const PatchSpace &space = finest->space();
    return {space.n_unknowns(), condition, limit,
            8 * std::pow(space.n_unknowns(), 2.0 / space.tiling().dimension)};
  }

  /// A few patches do not fill twice the lanes.
  bool fits_single_precision() const
  {
    const PatchSpace &space = finest->space();
    const PatchLayout &layout = space.layout();
    const Communicator &communicator = space.communicator();
    return !communicator.any(space.single_passes() == nullptr ||
                             layout.n_all_patches() <= layout.lanes() * communicator.size() ||
                             space.local_size() >= std::numeric_limits<std::int32_t>::max());
  }

  void try_single_precision(const PatchLevels &given)
  {
    const Communicator &communicator = finest->space().communicator();
    const double largest = finest->largest_entry();
    condition_number = largest / given.lowest_eigenvalue;
    if (!policy.allows_single(risk_at(condition_number)))
      return;
    // A smoother's weights must count in the inverse of the unit of its matrix.
    const double matrix_unit = unit_for<float>(largest);
    in_single = std::make_shared<Version<float>>(
        *this, matrix_unit,
        rules.front().steps.empty() ? unit_for<float>(communicator.max(rules.back().weights->largest()))
                                    : 1 / matrix_unit);
    if (communicator.any(!all_of(in_single->weights, [](const auto &weights) { return weights->are_in_range; })))
      return in_single.reset();
    for (InnerRule &rule : rules)
      rule.weights.reset();
  }

  std::shared_ptr<Version<double>> make_double_version()
  {
    for (std::size_t k = 0; in_single && k < rules.size(); ++k)
      rules[k].weights = widened({in_single->batching, *rules[k].space}, *in_single->weights[k], in_single->unit);
    return std::make_shared<Version<double>>(*this, 1, 1);
  }

  std::shared_ptr<const PatchMatrix> finest;
  PatchSpacePtr corners;
  std::vector<InnerRule> rules;
  std::unique_ptr<Operator> trunk;
  unsigned n_occupied;
  std::optional<std::uint64_t> n_nodes;
  double condition_number = 0;
  PrecisionPolicy policy;
  Lazy<Version<double>> in_double;
  mutable std::shared_ptr<const Version<float>> in_single;
};

Levels trunk_of(const PatchLevels &given)
{
  return {given.hierarchy.all_levels().begin(),
          given.hierarchy.all_levels().end() - static_cast<std::ptrdiff_t>(given.inner.size())};
}

InnerRule smoother_on(const PatchLevel &level, const Smoothing &smoothing)
{
  const auto [weights, polynomial] = smoothing.polynomial_on(level);
  InnerRule rule(level.parts().space, weights);
  rule.matrix = level.parts().stiffness.shared();
  rule.steps = polynomial.step_lengths();
  return rule;
}

/// Above degree 2, the diagonal leaves out what is smooth on the nodes but too rough for degree 1 on the cells.
/// Their halves have that. A multiple of the restricted diagonal stands in for their own, and it fades where the
/// reaction prevails, which needs no such level.
Vector weights_on_half_cells(const PatchMatrix &matrix, const Vector &diagonal, const PatchSpace &top,
                             const PatchSpace &halves)
{
  Vector row_sums = top.zeros(), of_sums = halves.zeros(), weights = of_sums;
  matrix.apply(Vector(row_sums.size(), 1), row_sums);
  top.restrict(row_sums, halves, of_sums);
  top.restrict(diagonal, halves, weights);
  weights = reciprocal(std::move(weights));
  const double multiple = top.tiling().dimension + 1;
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] *= multiple * std::clamp(1 - of_sums[i] * weights[i], 0.01, 1.0);
  return weights;
}

/// The rules for a finest level that is added to the cycle below it.
void add_finest(const PatchLevel &level, std::vector<InnerRule> &rules)
{
  const double weight = Smoothing::weight_of_finest(level);
  Vector diagonal = level.stiffness().diagonal();
  PatchSpacePtr top = level.parts().space;
  if (top->degree() > 2)
  {
    top = top->above_half_cells();
    const PatchSpacePtr halves = top->coarser();
    rules.emplace_back(halves, weight * weights_on_half_cells(level.stiffness(), diagonal, *top, *halves));
  }
  rules.emplace_back(top, weight * reciprocal(std::move(diagonal)));
}
} // namespace

std::unique_ptr<Preconditioner> make_patch_sum(const PatchLevels &levels, std::vector<LevelScaling> scalings)
{
  std::vector<InnerRule> rules;
  const auto first_inner = scalings.end() - static_cast<std::ptrdiff_t>(levels.inner.size());
  for (auto scaling = first_inner; scaling != scalings.end(); ++scaling)
    rules.emplace_back(levels.inner[rules.size()]->parts().space, std::exchange(scaling->weights, {}));
  scalings.erase(first_inner, scalings.end());
  return std::make_unique<PatchPreconditioner>(
      levels, std::move(rules), std::make_unique<AdditiveSweep>(trunk_of(levels), std::move(scalings)), true);
}

std::unique_ptr<Preconditioner> make_patch_cycle(const PatchLevels &levels, const CoarseSolver &coarse_solver,
                                                 const Smoothing &smoothing)
{
  std::vector<InnerRule> rules;
  for (const InnerLevel *level : levels.inner)
    if (smoothing.adds_finest && level == levels.inner.back())
      add_finest(*level, rules);
    else
      rules.push_back(smoother_on(*level, smoothing));
  return std::make_unique<PatchPreconditioner>(
      levels, std::move(rules),
      make_smoothed_cycle(Hierarchy(trunk_of(levels)), coarse_solver, {smoothing.smoother, smoothing.degree}),
      false);
}
} // namespace strata
