#include "grid/element_matrix.h"

#include "base/ranges.h"
#include "multilevel/lanes.h"

namespace strata
{
ElementMatrix::ElementMatrix(const GridEquations &equations)
    : unit(equations.medium->unit_conductance()),
      unknowns(equations.numbering->unknowns),
      halo(equations.numbering->halo),
      dimension(equations.layout().dimension),
      n_vertices(1U << dimension)
{
  const Medium &medium = *equations.medium;
  GridWindow window(equations);
  const ModeTable table(dimension, window.lumps_mass);
  ElementWeights in_proportion{};
  for (unsigned k = 0; k < dimension; ++k)
    in_proportion[k] = std::pow(window.width(0, 0) / window.width(k, 0), 2);
  const bool has_one_weight =
      medium.n_components() == 1 && !medium.has_reaction() && medium.grid.has_even_widths();
  for (std::size_t m = 0; m < (has_one_weight ? 1 : medium.has_reaction() ? 4 : dimension); ++m)
  {
    ElementWeights alone{};
    alone[m] = 1;
    of_weight.push_back(table.eigenvalues(has_one_weight ? in_proportion : alone));
  }

  run_weights.reserve(unknowns->local_size() * of_weight.size() * 3 / 2);
  const auto add_cell = [&](const Site &cell, const GridWindow::Place place)
  {
    Columns columns{};
    for (unsigned v = 0; v < n_vertices; ++v)
      columns[v] = window.columns[place + window.corners[v]];
    ElementWeights weights = element_weights(window, cell, place);
    for (double &weight : weights)
      weight *= 1 / unit;
    append(columns, weights);
    window.for_each_robin_face(cell, place,
                               [&](const unsigned side, const double transfer)
                               { append_face(columns, side, transfer / unit, window.lumps_mass); });
  };
  medium.communicator.agree_on_errors([&] { window.for_each_cell(add_cell); });
}

void ElementMatrix::append_face(const Columns &of_cell, const unsigned side, const double weight,
                                const bool is_lumped)
{
  RobinFace &face = robin_faces.emplace_back();
  face.columns.fill(absent_point);
  const ModeValues own = ModeTable(dimension - 1, is_lumped).eigenvalues({0, 0, 0, weight / 2});
  for (unsigned v = 0, n = 0; v < n_vertices; ++v)
  {
    face.eigenvalues[v] = own[v % (n_vertices / 2)];
    if (contains(v, side / 2) == (side % 2 == 1))
      face.columns[n++] = of_cell[v];
  }
}

void ElementMatrix::append(const Columns &columns, const ElementWeights &weights)
{
  // The last group of a run looks a few columns beyond its end.
  const int end = static_cast<int>(unknowns->local_size()) - group_size - 1;
  bool is_inner = true, goes_on = !runs.empty();
  Run run{{}, 0};
  for (std::size_t line = 0; line < n_vertices / 2; ++line)
  {
    const int column = run.columns[line] = columns[2 * line];
    is_inner = is_inner && column >= 0 && column < end && columns[2 * line + 1] == column + 1;
    goes_on = goes_on && runs.back().columns[line] + runs.back().n_cells == column;
  }
  if (!is_inner)
    return lone_cells.push_back({columns, weights});

  const std::size_t of_group = group_size * of_weight.size();
  const auto add_group = [&]
  {
    run_weights.resize(run_weights.size() + of_group);
    std::fill_n(run_weights.end() - static_cast<int>(of_group), of_group, 0);
  };
  if (!goes_on)
  {
    runs.push_back(run);
    add_group();
  }
  const int lane = runs.back().n_cells++ % group_size;
  for (std::size_t m = 0; m < of_weight.size(); ++m)
    run_weights[run_weights.size() - of_group + m * group_size + lane] = weights[m];
  if (lane + 1 == group_size)
    add_group();
}

ModeValues ElementMatrix::eigenvalues_of(const double *weights, const std::size_t stride) const
{
  ModeValues eigenvalues{};
  for (std::size_t m = 0; m < of_weight.size(); ++m)
    for (std::size_t mode = 0; mode < eigenvalues.size(); ++mode)
      eigenvalues[mode] += weights[m * stride] * of_weight[m][mode];
  return eigenvalues;
}

/// A register has a cell in each lane. What goes to the upper end of a cell is moved on by a lane, so that each
/// node of a line is written once.
template <unsigned n_directions, std::size_t n_weights, typename Number>
void ElementMatrix::add_runs(const Number *x, const Number factor, Number *y) const
{
  using Register = typename Lanes<Number>::Register;
  constexpr int width = Lanes<Number>::width;
  constexpr std::size_t n = 1U << n_directions;
  const auto load = [](const auto *values)
  {
    if constexpr (width == 4)
      return Register{Number(values[0]), Number(values[1]), Number(values[2]), Number(values[3])};
    else
      return Register{values[0], values[1]};
  };
  Register table[n_weights][n]; // NOLINT(modernize-avoid-c-arrays): as in Lanes.
  for (std::size_t m = 0; m < n_weights; ++m)
    for (std::size_t mode = 0; mode < n; ++mode)
      table[m][mode] = Register{} + factor * static_cast<Number>(of_weight[m][mode]);

  const double *of_run = run_weights.data();
  for (const Run run : runs)
  {
    Register values[n], before[n / 2] = {}, weights[n_weights]; // NOLINT(modernize-avoid-c-arrays)
    for (int i = 0; i < padded_length(run); i += width)
    {
      for (std::size_t v = 0; v < n; ++v)
        std::memcpy(&values[v], x + run.columns[v / 2] + i + v % 2, sizeof(Register));
      for (std::size_t m = 0; m < n_weights; ++m)
        weights[m] = load(of_run + (i & -group_size) * n_weights + m * group_size + (i & (group_size - 1)));
      transform_to_modes(values, n_directions);
#pragma GCC unroll 8
      for (std::size_t mode = 0; mode < n; ++mode)
      {
        Register eigenvalue = weights[0] * table[0][mode];
        for (std::size_t m = 1; m < n_weights; ++m)
          if (m == 3 || contains(mode, m))
            eigenvalue += weights[m] * table[m][mode];
        values[mode] *= eigenvalue;
      }
      transform_to_modes(values, n_directions);
      for (std::size_t line = 0; line < n / 2; ++line)
      {
        Number *target = y + run.columns[line] + i;
        Register sum = load(target) + values[2 * line];
        if constexpr (width == 4)
          sum += __builtin_shufflevector(before[line], values[2 * line + 1], 3, 4, 5, 6);
        else
          sum += __builtin_shufflevector(before[line], values[2 * line + 1], 1, 2);
        std::memcpy(target, &sum, sizeof(Register));
        before[line] = values[2 * line + 1];
      }
    }
    of_run += padded_length(run) * n_weights;
  }
}

template <typename Number>
void ElementMatrix::add_product(const Number *x, const Number factor, Number *y) const
{
  std::vector<Number> at_ghosts(halo->ghosts().size()), for_ghosts(at_ghosts.size(), 0);
  halo->fill(x, halo->shared(), at_ghosts.data());
  const auto n_own = static_cast<int>(unknowns->local_size());
  with_constant(
      dimension,
      [&](const auto constant)
      {
        constexpr unsigned d = constant();
        of_weight.size() == 1   ? add_runs<d, 1>(x, factor, y)
        : of_weight.size() == d ? add_runs<d, d>(x, factor, y)
                                : add_runs<d, 4>(x, factor, y);
        const auto add_cell = [&](const Columns &columns, const ModeValues &eigenvalues)
        {
          ModeValues values{};
          for (unsigned v = 0; v < 1U << d; ++v)
            values[v] = columns[v] < 0 ? 0 : columns[v] < n_own ? x[columns[v]] : at_ghosts[columns[v] - n_own];
          multiply_in_modes(values, eigenvalues, d);
          for (unsigned v = 0; v < 1U << d; ++v)
            if (columns[v] >= 0)
              (columns[v] < n_own ? y[columns[v]] : for_ghosts[columns[v] - n_own]) += factor * values[v];
        };
        for (const LoneCell &cell : lone_cells)
          add_cell(cell.columns, eigenvalues_of(cell.weights.data(), 1));
        for (const RobinFace &face : robin_faces)
          add_cell(face.columns, face.eigenvalues);
      });
  halo->add_to_owners(for_ghosts.data(), halo->shared(), y);
}

template void ElementMatrix::add_product(const float *, float, float *) const;
template void ElementMatrix::add_product(const double *, double, double *) const;

void ElementMatrix::apply(const Vector &x, Vector &result) const
{
  check_length(x, unknowns->local_size());
  check_length(result, x.size());
  std::fill(result.begin(), result.end(), 0);
  add_product(x.data(), unit, result.data());
}

template <typename Shares>
Vector ElementMatrix::sum_over_cells(const Shares &shares) const
{
  const std::size_t n_own = unknowns->local_size();
  Vector sums(n_own + halo->ghosts().size(), 0);
  const auto add = [&](const Columns &columns, const ModeValues &eigenvalues)
  {
    const ModeValues own = shares(eigenvalues, columns);
    for (std::size_t v = 0; v < n_vertices; ++v)
      if (columns[v] >= 0)
        sums[columns[v]] += own[v];
  };
  const double *of_run = run_weights.data();
  for (const Run &run : runs)
  {
    for (int i = 0; i < run.n_cells; ++i)
    {
      Columns columns{};
      for (int v = 0; v < static_cast<int>(columns.size()); ++v)
        columns[v] = run.columns[v / 2] + i + v % 2;
      add(columns, eigenvalues_of(of_run + (i - i % group_size) * of_weight.size() + i % group_size, group_size));
    }
    of_run += padded_length(run) * of_weight.size();
  }
  for (const LoneCell &cell : lone_cells)
    add(cell.columns, eigenvalues_of(cell.weights.data(), 1));
  for (const RobinFace &face : robin_faces)
    add(face.columns, face.eigenvalues);
  return halo->collected(std::move(sums));
}

Vector ElementMatrix::diagonal() const
{
  return sum_over_cells(
      [&](ModeValues eigenvalues, const Columns & /*columns*/)
      {
        eigenvalues.fill(unit * boost::accumulate(eigenvalues, 0.0));
        return eigenvalues;
      });
}

Vector ElementMatrix::bounding_diagonal() const
{
  return sum_over_cells(
      [&](ModeValues eigenvalues, const Columns & /*columns*/)
      {
        eigenvalues.fill(n_vertices * boost::accumulate(eigenvalues, 0.0,
                                                        [](const double a, const double b)
                                                        { return std::max(a, b); }));
        return eigenvalues;
      });
}

void ElementMatrix::apply_absolute(const Vector &x, Vector &result) const
{
  check_length(x, unknowns->local_size());
  const Vector at_columns = halo->extended(x);
  result = sum_over_cells(
      [&](ModeValues entries, const Columns &columns)
      {
        transform_to_modes(entries, dimension);
        ModeValues sums{};
        for (std::size_t w = 0; w < n_vertices; ++w)
          for (std::size_t v = 0; v < n_vertices && columns[w] >= 0; ++v)
            sums[v] += unit * std::abs(entries[v ^ w]) * at_columns[columns[w]];
        return sums;
      });
}
} // namespace strata
