#include "base/ranges.h"
#include "lattice/tensor_matrix.h"

#include <cmath>

namespace strata
{
namespace
{
/// T = LU for the rows of a factor from one index on.
class TridiagonalSolver
{
public:
  TridiagonalSolver(const Tridiagonal &factor, const int first, const std::size_t n)
      : rows(factor.begin() + first, factor.begin() + first + static_cast<int>(n))
  {
    // A row becomes the entry of L, the inverse of the pivot, and the entry of U.
    for (std::size_t i = 0; i < n; ++i)
    {
      rows[i][0] *= i > 0 ? rows[i - 1][1] : 0;
      rows[i][1] = 1 / (rows[i][1] - (i > 0 ? rows[i][0] * rows[i - 1][2] : 0));
    }
  }

  /// In place, for all lines of an array in which their entries are this far apart.
  void solve(const std::size_t stride, Vector &values) const
  {
    // Neighbouring lines run side by side. Those along the first direction are taken a few at a time instead,
    // since one alone would wait for each of its results.
    const std::size_t n = rows.size();
    constexpr std::size_t n_together = 16;
    if (stride == 1)
      for (std::size_t start = 0; start < values.size(); start += n_together * n)
        solve_lines(&values[start], 1, std::min(n_together, (values.size() - start) / n), n);
    else
      for (std::size_t start = 0; start < values.size(); start += n * stride)
        solve_lines(&values[start], stride, stride, 1);
  }

private:
  [[gnu::always_inline]] void solve_lines(double *first, const std::size_t stride, const std::size_t n_lines,
                                          const std::size_t apart) const
  {
    const auto combine = [&](const std::size_t i, const double own, const std::size_t other, const double of_other)
    {
      double *target = first + i * stride;
      const double *source = first + other * stride;
      for (std::size_t line = 0; line < n_lines; ++line)
        target[line * apart] = own * target[line * apart] - of_other * source[line * apart];
    };
    const std::size_t last = rows.size() - 1;
    for (std::size_t i = 1; i <= last; ++i)
      combine(i, 1, i - 1, rows[i][0]);
    combine(last, rows[last][1], last, 0);
    for (std::size_t i = last; i-- > 0;)
      combine(i, rows[i][1], i + 1, rows[i][1] * rows[i][2]);
  }

  Tridiagonal rows;
};

/// Whether the diagonal is twice the rest of each row, as for a mass matrix. The entries of the inverse then fall
/// at least by the factor 2 + sqrt(3) with each node that they are further from the diagonal.
bool has_fading_inverse(const Tridiagonal &factor)
{
  return all_of(factor, [](const std::array<double, 3> &row)
                { return row[1] >= 1.999 * (std::abs(row[0]) + std::abs(row[2])) && row[1] > 0; });
}
} // namespace

std::unique_ptr<Operator> TensorMatrix::fast_inverse() const
{
  if (numbering->box().is_l_shape || terms.size() != 1 || !terms[0].k.empty() ||
      !all_of(terms[0].m, has_fading_inverse))
    return nullptr;

  // So a rank needs only this many planes beyond its own: what lies further off is lost in rounding.
  constexpr int reach = 30;
  const IndexBox own = numbering->own_planes();
  const IndexBox wide =
      own.size() == 0 ? own : numbering->planes(own.first.back() - reach, own.end.back() + reach);
  std::vector<TridiagonalSolver> solvers;
  for (std::size_t k = 0; k < own.first.size() && own.size() > 0; ++k)
    solvers.emplace_back(terms[0].m[k], wide.first[k], wide.extent(k));

  return std::make_unique<FunctionOperator>(
      [nodes = numbering, own, wide, solvers, factor = terms[0].factor](const Vector &x, Vector &result)
      {
        result = nodes->gather(x, wide);
        if (solvers.empty())
          return;
        solvers.back().solve(wide.stride(solvers.size() - 1), result);
        if (wide.size() > own.size())
          result = nodes->own_part(result, wide);
        for (std::size_t k = 0; k + 1 < solvers.size(); ++k)
          solvers[k].solve(own.stride(k), result);
        result = (1 / factor) * std::move(result);
      });
}
} // namespace strata
