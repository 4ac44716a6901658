#include "app/output/sweep_fields.h"

#include <strata/base/text.h>

#include <algorithm>
#include <cmath>

namespace strata
{
namespace
{
Record at(const Record &record, const std::string &path)
{
  const Record::json_pointer place("/" + path);
  return record.contains(place) ? record[place] : Record();
}

using NamesAndPaths = std::vector<std::pair<std::string, std::string>>;

/// One series for each of these paths into a level's figures.
Plot by_level(const std::string &title, const Row &row, const Axis &y, const NamesAndPaths &figures)
{
  Plot plot{title + sweep_suffix(row), {"level"}, y};
  for (const Record &level : row.figures["by_level"])
    for (const auto &[name, path] : figures)
      plot.add(name, level["level"], at(level, path));
  return plot;
}

/// A table over pairs of levels against their distance, beside a geometric sequence with this name and factor.
Plot by_gap(const std::string &title, const Row &row, const std::string &field, const std::string &axis,
            const std::pair<std::string, double> &law)
{
  const Record &levels = row.figures["by_level"];
  Plot plot{title + sweep_suffix(row), {"k − l"}, {axis, true}};
  for (std::size_t l = 0; l + 1 < levels.size(); ++l)
    for (std::size_t k = l; k < levels.size(); ++k)
      plot.add("l = " + levels[l]["level"].dump(), static_cast<double>(k - l),
               at(row.figures, field + "/" + std::to_string(l) + "/" + std::to_string(k)));
  const double start = plot.series.empty() ? 0 : plot.series.front().points.front().second;
  for (std::size_t gap = 0; gap < levels.size(); ++gap)
    plot.add(law.first, static_cast<double>(gap), start * std::pow(law.second, gap), {{7, 1}});
  return plot;
}

std::vector<Plot> geometric_plots(const Row &row)
{
  const Record &levels = row.figures["by_level"];
  Plot approximation{
      "Approximation by the projections" + sweep_suffix(row), {"level"}, {"‖v − Πₗv‖₀ / (hₗ |v|₁)"}};
  for (std::size_t l = 0; l + 1 < levels.size(); ++l)
    for (const auto &[name, field] :
         NamesAndPaths{{"interpolation", "interpolation"}, {"L² projection", "l2"}, {"Ritz projection", "ritz"}})
      approximation.add(name, levels[l]["level"],
                        at(row.figures, "projections/" + field + "/approximation/" + std::to_string(l)));
  const std::pair<std::string, double> decay{"a factor of 1/√2 for each level", std::sqrt(0.5)};
  std::vector<Plot> plots{
      by_level("Spectra of the levels", row, {"", true},
               {{"κ(A)", "condition_number"},
                {"λmax(h² M⁻¹A)", "inverse_inequality/1"},
                {"λmax(M / hᵈ)", "mass_eigenvalues/1"},
                {"λmin(M / hᵈ)", "mass_eigenvalues/0"}}),
      by_gap("Cauchy–Schwarz constants of the new nodes", row, "cauchy_schwarz", "γ(l, k)", decay),
      by_gap("Cauchy–Schwarz constants of whole levels", row, "level_cauchy_schwarz", "hₖ a(v, w) / (|v|ₐ ‖w‖₀)",
             decay),
      by_level("Weighted Jackson constants", row, {"weighted ‖v‖² / (h² a(v, v))", true},
               {{"Jackson constant", "jackson"}}),
      by_level("The maximum norm on a cell", row, {"‖v − mean‖∞ / |v|₁"}, {{"largest ratio", "maximum_norm"}}),
      approximation};
  if (row.figures.value("c_omega", 1.0) * row.figures.value("rho", 1.0) > 1 + 1e-9)
    plots.push_back(by_gap("Growth of the weight", row, "weight_ratios", "ω on level k over ω on level l",
                           {"the limit of the theory, ρ = 2", 2}));
  return plots;
}

std::vector<Plot> aggregation_plots(const Row &row)
{
  return {by_level("Sizes of the aggregation levels", row, {"", true},
                   {{"unknowns", "unknowns"}, {"widest stencil", "widest_stencil"}}),
          by_level("Constants of the aggregation levels", row, {"", true},
                   {{"λmax(A)", "lambda_max"}, {"σ", "sigma"}, {"approximation", "approximation"}}),
          by_level("Norms on the aggregation levels", row, {"eigenvalue", true},
                   {{"λmax(D⁻¹G)", "gram_eigenvalues/1"},
                    {"λmin(D⁻¹G)", "gram_eigenvalues/0"},
                    {"λmax(M / Hᵈ)", "mass_eigenvalues/1"},
                    {"λmin(M / Hᵈ)", "mass_eigenvalues/0"}})};
}

/// The figures of the whole hierarchy, against the sweep and against the depth.
std::vector<Plot> summary_plots(const Rows &rows, const std::vector<const Row *> &finest)
{
  const std::vector<std::pair<std::string, NamesAndPaths>> subjects{
      {"Norm equivalence", {{"upper constant", "norm_equivalence/1"}, {"lower constant", "norm_equivalence/0"}}},
      {"Weighted inequalities", {{"Bernstein constant", "bernstein"}, {"largest Jackson constant", "jackson"}}},
      {"Assumption on the weight", {{"ρ", "rho"}, {"Cω", "c_omega"}}}};
  const auto figure_of = [](const Row &row, const std::string &path)
  {
    Record largest;
    for (const Record &level : path == "jackson" ? row.figures.value("by_level", Record()) : Record())
      largest = std::max(largest, at(level, path));
    return path == "jackson" ? largest : at(row.figures, path);
  };
  const auto kind_of = [](const Row &row)
  { return row.figures["hierarchy"] == "geometric" ? "" : " of aggregation"; };
  SweepAxis sweep(rows);
  std::vector<Plot> plots;
  for (const auto &[subject, figures] : subjects)
  {
    Plot by_depth{subject + " against the number of levels", {"levels"}, {}}, by_value = sweep.plot(subject, {});
    for (const auto &[name, path] : figures)
    {
      for (const Row &row : rows)
        if (rows.size() > finest.size())
          by_depth.add(name + kind_of(row) + sweep_suffix(row), row.figures["levels"], figure_of(row, path));
      for (const Row *row : finest)
        if (sweep.has_several_values())
          by_value.add(name + kind_of(*row) + second_suffix(*row), sweep.position_of(*row), figure_of(*row, path));
    }
    for (Plot *plot : {&by_value, &by_depth})
      plots.emplace_back(*plot).choose_y_scale();
  }
  return plots;
}

std::vector<Plot> with_own_colours(std::vector<Plot> plots)
{
  for (Plot &plot : plots)
    plot.palette = Palette::quantities;
  return plots;
}
} // namespace

std::vector<Plot> hierarchy_plots(const Rows &rows)
{
  if (rows.empty())
    return {};
  // The levels of the last mesh include those of the others.
  TextList series;
  std::vector<const Row *> finest;
  for (const Row &row : rows)
  {
    const std::size_t position = series.position_of(row.figures.value("hierarchy", "") + sweep_suffix(row));
    finest.resize(series.size());
    finest[position] = &row;
  }
  std::vector<Plot> plots = summary_plots(rows, finest);
  // Of a sweep only the ends are shown level by level.
  for (const Row *row : finest)
    if (row->figures.contains("by_level") &&
        (sweep_label(*row) == sweep_label(rows.front()) || sweep_label(*row) == sweep_label(rows.back())))
      for (const Plot &plot :
           row->figures["hierarchy"] == "geometric" ? geometric_plots(*row) : aggregation_plots(*row))
        plots.push_back(plot);
  return with_own_colours(plots);
}

std::vector<Plot> interpolation_plots(const Rows &rows)
{
  const Axis ratio{"‖v − Iv‖₀ / (h |v|₁)", true};
  const Axis diameter{"cell diameter", true};
  const Axis error{"error", true};
  SweepAxis sweep(rows);
  Plot by_value = sweep.plot("Error ratio", ratio);
  Plot by_size{"Error ratio against the mesh size", diameter, ratio};
  Plot l2{"Error in L²", diameter, error};
  Plot h1{"Error in the H¹ seminorm", diameter, error};
  TextList steps;
  for (auto row = rows.begin(), last = row; row != rows.end(); ++row)
  {
    for (last = std::max(last, row); last + 1 != rows.end() && sweep_label(last[1]) == sweep_label(*row);)
      ++last;
    const bool has_sizes = row != last || (row != rows.begin() && sweep_label(row[-1]) == sweep_label(*row));
    const std::size_t step = steps.position_of(sweep_label(*row));
    for (const auto &[name, field] :
         NamesAndPaths{{"standard", "standard"}, {"averaged", "averaged"}, {"lower bound", "lower_bound"}})
    {
      if (row == last)
        by_value.add(name + second_suffix(*row), sweep.position_of(*row), at(row->figures, field));
      if (!has_sizes)
        continue;
      const std::pair<std::size_t, std::size_t> style{step, name == "standard" ? 1 : 0};
      by_size.add(name + sweep_suffix(*row), row->cell->diameter, at(row->figures, field), style);
      for (const auto &[plot, norm] : {std::pair{&l2, "_l2"}, {&h1, "_h1"}})
      {
        const Record rate = at(last->figures, field + norm + "_rate");
        plot->add(name + sweep_suffix(*row) + (rate.is_number() ? ", rate " + to_text(rate, 3) : ""),
                  row->cell->diameter, at(row->figures, field + norm + "_error"), style);
      }
    }
  }
  return with_own_colours({sweep.has_several_values() ? by_value : Plot(), by_size, l2, h1});
}
} // namespace strata
