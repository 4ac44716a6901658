#include "aggregation/near_null_space.h"

#include "aggregation/prolongators.h"
#include "algebra/counting_sort.h"
#include "algebra/halo.h"
#include "algebra/row_sum.h"
#include "base/ranges.h"

#include <cmath>

#include <strata/algebra/builders.h>

namespace strata
{
namespace
{
/// The members of each group, as the columns of its row. A negative group is none.
LocalRows members_of(const std::vector<int> &groups, const std::size_t n_groups)
{
  LocalRows members;
  members.starts = sort_into_groups<int>(
      groups.size(), n_groups, [&](const std::size_t i) { return groups[i]; }, members.columns);
  return members;
}

/// The graph of this rank's nodes, as a matrix that Strength can read. An entry is minus the Frobenius norm of a
/// block of the matrix with unit diagonal, whose signs and units say nothing here.
SparseMatrixPtr node_matrix(const SparseMatrix &matrix, const std::vector<int> &nodes, const LocalRows &unknowns)
{
  const Vector inverse = reciprocal(matrix.diagonal());
  const auto partition = std::make_shared<Partition>(matrix.space().communicator(), unknowns.size());
  RowSum sum(unknowns.size());
  LocalRows rows;
  for (int node = 0; node < static_cast<int>(unknowns.size()); ++node)
  {
    sum.add(node, 0);
    for (int m = unknowns.starts[node]; m < unknowns.starts[node + 1]; ++m)
    {
      const SparseRow row = matrix.row(unknowns.columns[m]);
      for (int k = 0; k < row.length; ++k)
        if (const std::size_t j = row.columns[k]; j < nodes.size())
          sum.add(nodes[j], (row.values[k] * inverse[row.index]) * (row.values[k] * inverse[j]));
    }
    sum.drain_into(rows);
    for (int k = rows.starts[node]; k < rows.starts[node + 1]; ++k)
      rows.values[k] = (rows.columns[k] == node ? 1 : -1) * std::sqrt(rows.values[k]);
  }
  close_rows(rows);
  return std::make_shared<SparseMatrix>(partition, partition, std::move(rows), std::vector<GlobalIndex>());
}

/// The vectors on one aggregate, as Q R with orthonormal columns in Q. One that depends on those before adds no
/// column, as the rotation about a line of nodes does not.
class LocalBasis
{
public:
  /// The inner product has the diagonal of the matrix as its weights, so the scales of the unknowns do not matter.
  LocalBasis(const std::vector<Vector> &vectors, const int *members, const std::size_t n, const Vector &weights)
  {
    const auto inner = [&](const std::vector<double> &a, const std::vector<double> &b)
    {
      double sum = 0;
      for (std::size_t m = 0; m < n; ++m)
        sum += weights[members[m]] * a[m] * b[m];
      return sum;
    };
    for (std::size_t v = 0; v < vectors.size(); ++v)
    {
      std::vector<double> rest(n);
      for (std::size_t m = 0; m < n; ++m)
        rest[m] = vectors[v][members[m]];
      const double size = inner(rest, rest);
      for (std::size_t c = 0; c < q.size(); ++c)
      {
        r[c][v] = inner(q[c], rest);
        for (std::size_t m = 0; m < n; ++m)
          rest[m] -= r[c][v] * q[c][m];
      }
      if (const double square = inner(rest, rest); q.size() < n && square > 1e-14 * size)
      {
        const double length = std::sqrt(square);
        for (double &entry : rest)
          entry /= length;
        q.push_back(std::move(rest));
        r.emplace_back(vectors.size(), 0.0)[v] = length;
      }
    }
  }

  /// The columns of Q, and the rows of R.
  std::vector<std::vector<double>> q, r;
};

/// (I - (4/3) D^-1 A / rho) T
SparseMatrixPtr smoothed(const SparseMatrix &matrix, const SparseMatrix &tentative)
{
  const Vector inverse = reciprocal(matrix.diagonal());
  const Vector roots = inverse_roots(matrix.diagonal());
  Vector image = matrix.space().zeros();
  const auto apply = [&](Vector &x)
  {
    multiply_entries(x, roots, x);
    matrix.apply(x, image);
    multiply_entries(x, roots, image);
  };
  const double damping = 4 / (3 * std::max(estimate_spectral_radius(matrix.space(), apply), 1.0));

  LocalRows smoother = matrix.local_rows();
  for (int i = 0; i < static_cast<int>(smoother.size()); ++i)
    for (int k = smoother.starts[i]; k < smoother.starts[i + 1]; ++k)
      smoother.values[k] = (smoother.columns[k] == i ? 1 : 0) - damping * inverse[i] * smoother.values[k];
  return product(SparseMatrix(matrix.rows(), matrix.rows(), std::move(smoother), matrix.halo().ghosts()),
                 tentative);
}

/// The mean of |Av|_i / (a_ii |v_i|), with each term cut off at 1.
double roughness(const SparseMatrix &matrix, const Vector &diagonal, const Vector &v)
{
  Vector image = matrix.space().zeros();
  matrix.apply(v, image);
  double sum = 0;
  for (std::size_t i = 0; i < v.size(); ++i)
    sum += std::min(1.0, std::abs(image[i] / (diagonal[i] * v[i])));
  return matrix.space().communicator().sum(sum) / static_cast<double>(matrix.space().n_unknowns());
}

/// The aggregate of each unknown, counted from 0 on this rank, or -1.
std::vector<int> aggregate_nodes(const SparseMatrix &matrix, std::vector<int> nodes, const double threshold)
{
  if (nodes.empty())
  {
    nodes.resize(matrix.space().local_size());
    std::iota(nodes.begin(), nodes.end(), 0);
  }
  const std::size_t n_nodes = nodes.empty() ? 0 : *boost::max_element(nodes) + 1;
  const SparseMatrixPtr graph = node_matrix(matrix, nodes, members_of(nodes, n_nodes));
  const Vector numbers = aggregate_graph(*graph, Strength(*graph, threshold)).of_unknown;
  double first = HUGE_VAL;
  for (const double number : numbers)
    first = number >= 0 ? std::min(first, number) : first;

  // An unknown with nothing but its diagonal entry, as a Dirichlet condition leaves it, needs no coarse level.
  for (std::size_t i = 0; i < nodes.size(); ++i)
  {
    const SparseRow row = matrix.row(i);
    const bool is_coupled = std::count(row.values, row.values + row.length, 0.0) < row.length - 1;
    nodes[i] = is_coupled && numbers[nodes[i]] >= 0 ? static_cast<int>(numbers[nodes[i]] - first) : -1;
  }
  return nodes;
}
} // namespace

Coarsening coarsen_nodes(const SparseMatrix &matrix, const NearNullSpace &near_null_space, const double threshold)
{
  // Each aggregate has several unknowns on the next level, so it should be large.
  const std::vector<int> aggregate = aggregate_nodes(matrix, near_null_space.nodes, threshold / 2);
  const LocalRows members = members_of(aggregate, aggregate.empty() ? 0 : *boost::max_element(aggregate) + 1);

  const std::vector<Vector> &vectors = near_null_space.vectors;
  const Vector diagonal = matrix.diagonal();
  std::vector<LocalBasis> bases;
  std::vector<std::size_t> firsts{0};
  for (std::size_t a = 0; a < members.size(); ++a)
  {
    bases.emplace_back(vectors, members.columns.data() + members.starts[a],
                       members.starts[a + 1] - members.starts[a], diagonal);
    firsts.push_back(firsts.back() + bases.back().q.size());
  }
  const auto founded = std::make_shared<Partition>(matrix.space().communicator(), firsts.back());
  Coarsening step{{gathered_if_small(founded), Vector(aggregate.size(), -1)}};
  if (!is_headway(matrix.space().n_unknowns(), founded->n_unknowns()))
    return step;

  const std::shared_ptr<const Partition> &coarse = step.aggregates.coarse;
  CompressedRows tentative(matrix.rows(), coarse);
  std::vector<std::size_t> n_seen(bases.size(), 0);
  for (std::size_t i = 0; i < aggregate.size(); ++i)
  {
    if (const int a = aggregate[i]; a >= 0 && !bases[a].q.empty())
    {
      GlobalIndex column = founded->first() + static_cast<int>(firsts[a]);
      step.aggregates.of_unknown[i] = static_cast<double>(column);
      for (const std::vector<double> &function : bases[a].q)
        if (const GlobalIndex own = column++; function[n_seen[a]] != 0)
          tentative.append(own, function[n_seen[a]]);
      ++n_seen[a];
    }
    tentative.end_row();
  }
  step.prolongator = smoothed(matrix, *tentative.finish());

  // The vectors are T times the columns of R. A last one marks where the nodes begin.
  std::vector<Vector> next(vectors.size() + 1);
  for (const LocalBasis &basis : bases)
    for (std::size_t c = 0; c < basis.r.size(); ++c)
      for (std::size_t v = 0; v < next.size(); ++v)
        next[v].push_back(v < vectors.size() ? basis.r[c][v] : c == 0 ? 1 : 0);
  for (Vector &values : next)
    if (coarse != founded)
      values =
          founded->fetch_range(values, coarse->first(), coarse->first() + static_cast<int>(coarse->local_size()));
  int node = -1;
  for (const double begins : next.back())
    step.near_null_space.nodes.push_back(node += static_cast<int>(begins));
  next.pop_back();
  step.near_null_space.vectors = std::move(next);
  return step;
}

std::optional<Vector> find_rescaled_constant(const SparseMatrix &matrix)
{
  // A reaction or a boundary makes a row's sum positive. Many negative ones show that the constant is the wrong
  // vector, unless they are small beside those, as where obtuse cells touch the boundary.
  const Vector &diagonal = matrix.diagonal_entries();
  const Partition &space = matrix.space();
  const std::size_t stride = space.n_unknowns() > 50000 ? 11 : 1;
  double n_negative = 0, balance = 0;
  for (std::size_t i = 0; i < diagonal.size(); i += stride)
  {
    const SparseRow row = matrix.row(i);
    const double share = std::accumulate(row.values, row.values + row.length, 0.0) / diagonal[i];
    n_negative += share < -0.01 ? static_cast<double>(stride) : 0;
    balance += share < 0 ? 10 * share : share;
  }
  if (space.communicator().sum(n_negative) <= 0.002 * static_cast<double>(space.n_unknowns()) ||
      space.communicator().sum(balance) > 0)
    return std::nullopt;
  Vector v = space.constant(1);
  Vector image = space.zeros();
  const double of_constant = roughness(matrix, diagonal, v);

  // With a unit diagonal the scales are gone. What is left is smoothed away by damped Jacobi steps on Av = 0, as
  // in adaptive smoothed aggregation (Brezina, Falgout, MacLachlan, Manteuffel, McCormick and Ruge, 2004).
  v = inverse_roots(diagonal);
  for (unsigned step = 0; step < 20; ++step)
  {
    matrix.apply(v, image);
    for (std::size_t i = 0; i < v.size(); ++i)
      v[i] = std::max(v[i] - 0.7 * image[i] / diagonal[i], v[i] / 2);
  }
  return roughness(matrix, diagonal, v) < of_constant / 4 ? std::optional(std::move(v)) : std::nullopt;
}

NearNullSpace in_blocks(std::vector<Vector> vectors, const std::vector<int> &positions, const unsigned block_size)
{
  NearNullSpace result{std::move(vectors)};
  if (block_size == 1)
    return result;
  const bool needs_constants = result.vectors.empty();
  if (needs_constants)
    result.vectors.assign(block_size, Vector(positions.size(), 0));
  std::vector<int> node_of_block(positions.empty() ? 0 : *boost::max_element(positions) / block_size + 1, -1);
  int n_nodes = 0;
  for (std::size_t i = 0; i < positions.size(); ++i)
  {
    int &node = node_of_block[positions[i] / block_size];
    node = node < 0 ? n_nodes++ : node;
    result.nodes.push_back(node);
    if (needs_constants)
      result.vectors[positions[i] % block_size][i] = 1;
  }
  return result;
}
} // namespace strata
