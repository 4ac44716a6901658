#include "base/ranges.h"
#include "multilevel/packed_methods.h"
#include "multilevel/packed_preconditioner.h"

#include <cmath>

namespace strata
{
namespace
{
template <typename Number>
class PackedSum final : public PackedPreconditioner<Number>
{
public:
  PackedSum(const std::vector<LevelPlan> &plans, const std::vector<LevelScaling> &scalings,
            const std::shared_ptr<const Operator> &on_coarsest)
      : PackedPreconditioner<Number>(plans, on_coarsest), weights(this->packed.b.size(), 0)
  {
    for (std::size_t l = 0; l < plans.size(); ++l)
    {
      n_nodes += plans[l].level->space().n_unknowns();
      const Buffer<int> &rows = plans[l].order->rows;
      for (std::size_t slot = 0; slot < rows.size() && !scalings[l].weights.empty(); ++slot)
        if (const int i = rows[slot]; i >= 0)
          weights[this->packed.levels[l].first + slot] =
              static_cast<Number>(scalings[l].weights[i] / (plans[l].scales[i] * plans[l].scales[i]));
    }
  }

  std::optional<std::uint64_t> n_level_nodes() const override { return n_nodes; }

private:
  void run() const override
  {
    PackedLevels<Number> &all = this->packed;
    for (std::size_t l = all.levels.size() - 1; l > 0; --l)
      all.restrict(l, all.b.data());
    if (this->solves_coarsest())
      this->solve_coarsest();
    // x_l = P x_(l-1) + S_l b_l
    for (std::size_t l = this->solves_coarsest() ? 1 : 0; l < all.levels.size(); ++l)
      all.prolongate(l, [of_place = weights.data(), b = all.b.data()](const std::size_t place)
                     { return Lanes<Number>::load(of_place + place) * Lanes<Number>::load(b + place); });
  }

  Buffer<Number> weights;
  std::uint64_t n_nodes = 0;
};
} // namespace

bool are_sparse(const Levels &levels)
{
  return all_of(levels, [](const auto &level) { return level->sparse() != nullptr; });
}

std::unique_ptr<Preconditioner> make_packed_sum(const Levels &levels, std::vector<LevelScaling> scalings,
                                                const PrecisionPolicy &policy)
{
  std::vector<LevelPlan> plans(levels.size());
  double usual_weight = 1;
  for (std::size_t l = levels.size(); l-- > 0;)
  {
    const MatrixLevel &level = *levels[l]->sparse();
    const std::size_t n = level.space().local_size();
    const Vector &weights = scalings[l].weights;
    if (const double largest = level.space().largest(weights); largest > 0)
      usual_weight = largest;
    Vector scales(n, std::sqrt(usual_weight));
    for (std::size_t i = 0; i < weights.size(); ++i)
      scales[i] = weights[i] > 0 ? std::sqrt(weights[i]) : scales[i];
    plans[l] = {&level,
                std::make_shared<RowOrder>(l > 0 ? order_by_length(level.prolongation()->local_rows())
                                                 : order_by_length({Buffer<int>(n + 1, 0)})),
                std::move(scales), false};
  }

  std::shared_ptr<const Operator> on_coarsest = std::move(scalings.front().general);
  if (on_coarsest && scalings.front().refers_to_level)
    on_coarsest = {std::make_shared<std::pair<std::shared_ptr<const Level>, std::shared_ptr<const Operator>>>(
                       levels.front(), on_coarsest),
                   on_coarsest.get()};
  return make_packed<PackedSum>(policy, plans, scalings, on_coarsest);
}
} // namespace strata
