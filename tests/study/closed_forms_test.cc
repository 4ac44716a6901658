// Layers in series have a solution in closed form, whatever the units, the offset and the contrast. A row may give
// up on such a problem, but if it says that it has converged, it must be right. --gtest_random_seed draws other
// problems.

// Two ranks: LayersBetweenTwoValues
// Three ranks: MatricesWithPenalties

#include "support/runs.h"

#include <strata/base/text.h>
#include <strata/methods/method.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <set>

namespace strata::test
{
namespace
{
std::string exactly(const double value)
{
  return to_text(value, 17);
}

/// More ranks draw other problems, and fewer, since they may have to share their cores.
unsigned n_trials(const unsigned on_one_rank)
{
  return on_one_rank / Communicator().size() / (Communicator().size() > 2 ? 2 : 1);
}

std::string iteration_limit()
{
  return Communicator().size() > 2 ? "Solver/Maximum iterations=100" : "Solver/Maximum iterations=300";
}

class Dice
{
public:
  explicit Dice(const unsigned seed)
      : generator(seed + 10 * Communicator().size() + 1000 * GTEST_FLAG_GET(random_seed))
  {
  }

  unsigned below(const unsigned n) { return generator() % n; }

  double power_of_ten(const double low, const double high)
  {
    return std::pow(10, low + (high - low) * below(1000) / 999);
  }

  template <typename Value>
  Value one_of(const std::vector<Value> &choices)
  {
    return choices[below(choices.size())];
  }

private:
  std::mt19937 generator;
};

/// A rod of equal cells, on which linear elements are exact at the nodes.
struct Rod
{
  Rod(Dice &dice, const unsigned n_layers, const unsigned cells_per_layer) : cells_per_layer(cells_per_layer)
  {
    const double unit = dice.one_of<double>({1, dice.power_of_ten(-20, 20)});
    const double decades = dice.one_of<double>({0, 3, 6, 8, 10, 12, 14, 14});
    const bool has_two_materials = dice.below(2) == 0;
    while (layers.size() < n_layers)
      layers.push_back(
          unit * (has_two_materials ? std::pow(10, decades * dice.below(2)) : dice.power_of_ten(0, decades)));
  }

  unsigned n_cells() const { return layers.size() * cells_per_layer; }

  double omega(const unsigned cell) const { return layers[cell / cells_per_layer]; }

  double contrast() const
  {
    return *std::max_element(layers.begin(), layers.end()) / *std::min_element(layers.begin(), layers.end());
  }

  /// Finds the steps of u, from omega u' = flux - source x, such that u rises by this much in all.
  void solve(const double rise, const double source)
  {
    const long double h = length / n_cells();
    long double resistance = 0;
    long double moment = 0;
    for (unsigned c = 0; c < n_cells(); ++c)
    {
      resistance += h / omega(c);
      moment += h * h * (c + 0.5L) / omega(c);
    }
    const long double flux = (rise + source * moment) / resistance;
    long double u = 0;
    values = {0};
    for (unsigned c = 0; c < n_cells(); ++c)
    {
      const long double step = h * (flux - source * h * (c + 0.5L)) / omega(c);
      energy += static_cast<double>(omega(c) * step * step / h);
      values.push_back(static_cast<double>(u += step));
    }
  }

  double highest() const { return *std::max_element(values.begin(), values.end()); }

  double mean() const
  {
    return (std::accumulate(values.begin(), values.end(), 0.0) - values.back() / 2) / n_cells();
  }

  double variation() const { return highest() - *std::min_element(values.begin(), values.end()); }

  /// The function gives the formula for each of n equal pieces.
  std::string piecewise(const unsigned n, const std::function<std::string(unsigned)> &formula) const
  {
    std::string text;
    for (unsigned k = 0; k + 1 < n; ++k)
      text += "x < " + exactly(length * (k + 1) / n) + " ? " + formula(k) + " : ";
    return text + formula(n - 1);
  }

  /// Through the ends of the layers, so it is u only if there is no source.
  std::string solution(const double offset) const
  {
    const double width = length / static_cast<double>(layers.size());
    return piecewise(layers.size(),
                     [&](const unsigned k)
                     {
                       const double start = values[k * cells_per_layer];
                       const double slope = (values[(k + 1) * cells_per_layer] - start) / width;
                       return exactly(offset) + " + (" + exactly(start) + " + (x - " + exactly(k * width) +
                              ") * (" + exactly(slope) + "))";
                     });
  }

  std::vector<double> layers;
  unsigned cells_per_layer;
  double length = 1;
  std::vector<double> values;
  double energy = 0;
};

/// All that run on a mesh of this dimension, or on a matrix if that is 0.
std::string all_preconditioners(const unsigned dimension)
{
  std::vector<std::string> names;
  for (const PreconditionerKind &kind : preconditioner_kinds())
    if (kind.needs != Needs::compact_grid &&
        (dimension == 0 ? !kind.needs_mesh() : dimension <= 3 || kind.needs != Needs::triangulation))
      names.push_back(kind.name);
  return "Solver/Preconditioners=" + join(names, ", ");
}

/// Returns the rows that have converged. Up to a contrast of 1e6, that of the method named must be among them.
std::vector<Result> converged_rows(const Assignments &assignments, const Rod &rod, const std::string &reliable)
{
  const Outcome outcome = run(assignments + Assignments{iteration_limit()});
  EXPECT_NE(outcome.status, bad_input) << outcome.message;
  EXPECT_GT(outcome.runs.size(), 0) << outcome.message;
  std::vector<Result> rows;
  for (const Result &row : outcome.runs)
    if (row["converged"])
      rows.push_back(row);
    else
    {
      EXPECT_NE(row["cause"].text(), "");
      EXPECT_FALSE(row["preconditioner"] == reliable && rod.contrast() < 1.1e6) << row["cause"];
    }
  return rows;
}

struct LayeredBox
{
  explicit LayeredBox(Dice &dice)
      : dimension(dice.one_of<unsigned>({1, 2, 2, 2, 3, 4})),
        refinements(dice.below(dimension <= 2 ? 4 : 2)),
        has_simplices(dice.below(3) == 0),
        rod(dice, dimension <= 3 ? dice.one_of<unsigned>({4, 5, 8}) : 4, 1U << refinements)
  {
    rod.length = dice.one_of<double>({1, dice.power_of_ten(-6, 4)});
    const double width = rod.length * dice.one_of<double>({1, 1, 0.3});
    cross_section = std::pow(width, dimension - 1);
    std::string subdivisions = std::to_string(rod.layers.size());
    std::string corner = exactly(rod.length);
    for (unsigned d = 1; d < dimension; ++d)
    {
      subdivisions += dimension == 2 ? ", 4" : ", 2";
      corner += ", " + exactly(width);
    }
    assignments = {"Dimension=" + std::to_string(dimension),
                   "Mesh/Subdivisions=" + subdivisions,
                   "Mesh/Upper corner=" + corner,
                   "Mesh/Refinements=" + std::to_string(refinements),
                   has_simplices ? "Mesh/Cells=simplices" : "Mesh/Cells=cubes",
                   "Problem/Coefficient=" +
                       rod.piecewise(rod.layers.size(), [&](const unsigned k) { return exactly(rod.layers[k]); }),
                   all_preconditioners(dimension)};
    if (dimension <= 3)
      assignments.push_back(dice.one_of<std::string>(
          {"Solver/Backend=auto", "Solver/Backend=auto", "Solver/Backend=assembled", "Solver/Backend=lattice"}));
  }

  /// The error in L2 counts if there is an exact solution.
  void check(Assignments data, const double maximum, const std::string &exact_solution = "") const
  {
    // Above three dimensions the errors are sampled, which takes long.
    const bool has_errors = dimension <= 3 && !exact_solution.empty();
    if (has_errors)
      data.push_back("Problem/Exact solution=" + exact_solution);
    SCOPED_TRACE(testing::PrintToString(assignments + data));
    for (const Result &row : converged_rows(assignments + data, rod, "v-cycle"))
    {
      SCOPED_TRACE(row["preconditioner"].text());
      expect_close(row["energy"], rod.energy * cross_section, 1e-3);
      EXPECT_NEAR(row["solution_max"], maximum, 1e-3 * rod.variation());
      if (has_errors)
      {
        EXPECT_LE(row["l2_error"], 1e-3 * rod.variation() * std::sqrt(rod.length * cross_section));
      }
    }
  }

  unsigned dimension, refinements;
  bool has_simplices;
  Rod rod;
  double cross_section;
  Assignments assignments;
};

TEST(ClosedForms, LayersBetweenTwoValues)
{
  Dice dice(1);
  for (unsigned trial = 0; trial < n_trials(16); ++trial)
  {
    LayeredBox box(dice);
    const double size = dice.one_of<double>({1, -1, dice.power_of_ten(-30, 30)});
    const double left = size * dice.one_of<double>({0, 0, 1, 50, 101325, -3e7, 1e11});
    const double right = left + size;
    box.rod.solve(right - left, 0);
    Assignments data{"Problem/Right-hand side=0",
                     "Problem/Dirichlet=left: " + exactly(left) + "; right: " + exactly(right)};
    if (box.dimension == 2 && box.refinements < 2 && box.assignments.back() != "Solver/Backend=lattice")
      data = data + (box.has_simplices || dice.below(2) == 0
                         ? Assignments{"Problem/Degree=2"}
                         : Assignments{"Adaptivity/Cycles=1", "Adaptivity/Refine where=x * 0.3 > y"});
    box.check(data, std::max(left, right), box.rod.solution(left));
  }
}

TEST(ClosedForms, LayersWithASource)
{
  Dice dice(2);
  for (unsigned trial = 0; trial < n_trials(12); ++trial)
  {
    LayeredBox box(dice);
    // Above two dimensions, simplices do not give all nodes of a cross section their share of the source.
    if (box.has_simplices && box.dimension > 2)
      continue;
    const double source = dice.one_of<double>({1, dice.power_of_ten(-20, 20)});
    box.rod.solve(0, source);
    const double offset = box.rod.variation() * dice.one_of<double>({0, 0, 1e5, -1e10});
    box.check({"Problem/Right-hand side=" + exactly(source),
               "Problem/Dirichlet=left: " + exactly(offset) + "; right: " + exactly(offset)},
              offset + box.rod.highest());
  }
}

TEST(ClosedForms, InsulatedLayersWithAFlowThroughThem)
{
  Dice dice(3);
  for (unsigned trial = 0; trial < n_trials(12); ++trial)
  {
    LayeredBox box(dice);
    if (box.has_simplices && box.dimension > 2)
      continue;
    const double rise = dice.power_of_ten(-10, 10);
    box.rod.solve(rise, 0);
    const double flux = box.rod.energy / rise;
    box.check({"Problem/Right-hand side=0",
               "Problem/Dirichlet=", "Problem/Neumann=left: -" + exactly(flux) + "; right: " + exactly(flux)},
              box.rod.highest() - box.rod.mean(), box.rod.solution(0));
  }
}

/// Copies of the rod side by side, whose ends are held by a penalty.
Assignments write_penalty_system(const Scratch &scratch, const Rod &rod, const unsigned n_copies,
                                 const double penalty, const double offset, const double source)
{
  const unsigned n = rod.n_cells() + 1;
  std::vector<double> diagonal(std::size_t{n} * n_copies, 0);
  std::vector<std::string> entries;
  const auto connect = [&](const unsigned i, const unsigned j, const double weight)
  {
    entries.push_back(std::to_string(i + 1) + " " + std::to_string(j + 1) + " " + exactly(-weight));
    diagonal[i] += weight;
    diagonal[j] += weight;
  };
  for (unsigned i = 0; i < diagonal.size(); ++i)
  {
    if (i % n > 0)
      connect(i, i - 1, rod.omega(i % n - 1));
    if (i >= n)
      connect(i, i - n, rod.omega(std::min(i % n, n - 2)));
  }
  std::string rhs = "%%MatrixMarket matrix array real general\n" + std::to_string(diagonal.size()) + " 1\n";
  for (unsigned i = 0; i < diagonal.size(); ++i)
  {
    const bool is_end = i % n == 0 || i % n == n - 1;
    entries.push_back(std::to_string(i + 1) + " " + std::to_string(i + 1) + " " +
                      exactly(is_end ? penalty : diagonal[i]));
    rhs += exactly(is_end ? penalty * (offset + rod.values[i % n]) : source) + "\n";
  }
  const std::string size = std::to_string(diagonal.size()) + " ";
  return {"Matrix/File=" +
              scratch.write("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n" + size + size +
                                         std::to_string(entries.size()) + "\n" + join(entries, "\n")),
          "Matrix/Right-hand side=" + scratch.write("b.mtx", rhs)};
}

TEST(ClosedForms, MatricesWithPenalties)
{
  const std::set<std::string> reliable{"sa-mds", "sa-v-cycle", "hypre"};
  Dice dice(4);
  // It goes on until there has been a problem that those must solve.
  for (unsigned trial = 0, n_mild = 0; trial < n_trials(12) || n_mild == 0; ++trial)
  {
    Rod rod(dice, dice.one_of<unsigned>({3, 6}), dice.one_of<unsigned>({1, 4, 12}));
    rod.length = rod.n_cells();
    const auto [softest, stiffest] = std::minmax_element(rod.layers.begin(), rod.layers.end());
    const double source = dice.one_of<double>({0, *softest / rod.length});
    rod.solve(dice.one_of<double>({1, 0.3}), source);
    const double offset = dice.one_of<double>({0, 0, 0.7, 1000});
    const double penalty = *stiffest * dice.power_of_ten(12, 30);

    const unsigned n_copies = dice.one_of<unsigned>({1, 8, 40});
    const Scratch scratch;
    const Assignments system = write_penalty_system(scratch, rod, n_copies, penalty, offset, source);
    SCOPED_TRACE(testing::PrintToString(rod.layers) + " penalty " + exactly(penalty) + " trial " +
                 std::to_string(trial));
    for (const std::string &name :
         split(all_preconditioners(0).substr(std::string("Solver/Preconditioners=").size()), ','))
    {
      SCOPED_TRACE(name);
      const std::filesystem::path folder = scratch.path() / name;
      run(system + Assignments{"Solver/Preconditioners=" + name, iteration_limit(), "Output/Solution=true",
                               "Output/Directory=" + folder.string()});
      const bool has_converged = std::filesystem::exists(folder) && Result::rows_in(folder)[0]["converged"];
      const bool is_mild = rod.contrast() * std::max(offset, 1.0) < 1.1e6;
      n_mild += is_mild ? 1 : 0;
      EXPECT_TRUE(has_converged || !is_mild || reliable.count(name) == 0);
      if (!has_converged)
        continue;
      constexpr std::size_t header_words = 7;
      const std::vector<std::string> solution = words(read_text(folder / "solution.mtx"));
      ASSERT_EQ(solution.size(), header_words + n_copies * rod.values.size());
      double error = 0;
      for (std::size_t i = 0; header_words + i < solution.size(); ++i)
        error = std::max(error, std::abs(to_number(solution[header_words + i]).value() - offset -
                                         rod.values[i % rod.values.size()]));
      EXPECT_LE(error, 1e-3 * rod.variation());
    }
  }
}
} // namespace
} // namespace strata::test
