#include <strata/base/text.h>
#include <strata/output/plot.h>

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

/// One series for each of these paths into a level's figures.
Plot by_level(const std::string &title, const Record &row, const bool is_logarithmic,
              const std::vector<std::pair<std::string, std::string>> &names_and_paths)
{
  Plot plot{title, {"level"}, {"value", is_logarithmic}};
  for (const Record &level : row["by_level"])
    for (const auto &[name, path] : names_and_paths)
      plot.add(name, level["level"], at(level, path));
  return plot;
}

std::vector<Plot> geometric_plots(const Record &row, const std::string &which)
{
  const Record &levels = row["by_level"];
  Plot angles{"Strengthened Cauchy-Schwarz constants" + which, {"k - l"}, {"gamma(l, k)", true}};
  Plot approximation{"Approximation by the projections" + which, {"level"}, {"|v - Pi_l v|_0 / (h_l |v|_1)"}};
  for (std::size_t l = 0; l + 1 < levels.size(); ++l)
  {
    for (std::size_t k = l; k < levels.size(); ++k)
      angles.add("l = " + levels[l]["level"].dump(), static_cast<double>(k - l),
                 at(row, "cauchy_schwarz/" + std::to_string(l) + "/" + std::to_string(k)));
    for (const std::string name : {"interpolation", "l2", "ritz"})
      approximation.add(name, levels[l]["level"],
                        at(row, "projections/" + name + "/approximation/" + std::to_string(l)));
  }
  for (std::size_t gap = 0; gap < levels.size(); ++gap)
    angles.add("2^(-(k - l)/2)", static_cast<double>(gap), std::pow(2, -0.5 * static_cast<double>(gap)), {{6, 1}});
  return {by_level("Spectra of the levels" + which, row, true,
                   {{"condition number of A", "condition_number"},
                    {"max h^2 M^-1 A", "inverse_inequality/1"},
                    {"max h^-d M", "mass_eigenvalues/1"},
                    {"min h^-d M", "mass_eigenvalues/0"}}),
          angles, approximation};
}

std::vector<Plot> aggregation_plots(const Record &row, const std::string &which)
{
  return {by_level("Sizes of the aggregation levels" + which, row, true,
                   {{"unknowns", "unknowns"}, {"widest stencil", "widest_stencil"}}),
          by_level("Constants of the aggregation levels" + which, row, true,
                   {{"max A", "lambda_max"},
                    {"sigma", "sigma"},
                    {"approximation", "approximation"},
                    {"max D^-1 G", "gram_eigenvalues/1"},
                    {"min D^-1 G", "gram_eigenvalues/0"}})};
}
} // namespace

std::vector<Plot> hierarchy_plots(const std::vector<Record> &rows)
{
  std::vector<Plot> plots{{"Norm equivalence", {"levels"}, {"|v|_1^2 / sum h_l^-2 |(Q_l - Q_(l-1)) v|_0^2"}}};
  for (auto row = rows.begin(); row != rows.end(); ++row)
  {
    const std::string which = row->contains("sweep_value") ? ", " + (*row)["sweep_value"].get<std::string>() : "";
    plots.front().add("high" + which, (*row)["levels"], at(*row, "norm_equivalence/1"));
    plots.front().add("low" + which, (*row)["levels"], at(*row, "norm_equivalence/0"));

    // The levels of the last mesh include those of the others.
    const bool is_last = std::none_of(row + 1, rows.end(),
                                      [&](const Record &later) {
                                        return later["hierarchy"] == (*row)["hierarchy"] &&
                                               at(later, "sweep_value") == at(*row, "sweep_value");
                                      });
    if (is_last && row->contains("by_level"))
      for (const Plot &plot :
           (*row)["hierarchy"] == "geometric" ? geometric_plots(*row, which) : aggregation_plots(*row, which))
        plots.push_back(plot);
  }
  return plots;
}

std::vector<Plot> interpolation_plots(const std::vector<Record> &rows, const std::string &swept_key)
{
  const Axis dimension{"dimension"};
  const Axis ratio{"|v - Iv|_0 / (h |v|_1)", true};
  const Axis diameter{"cell diameter", true};
  const Axis error{"error", true};
  Plot by_dimension{"Error constant against the dimension", dimension, ratio};
  Plot l2{"Error in L2", diameter, error};
  Plot h1{"Error in the H1 seminorm", diameter, error};
  std::size_t n_values = 0;
  for (auto row = rows.begin(), last = row; row != rows.end(); ++row)
  {
    if (row > last)
      ++n_values;
    for (last = std::max(last, row);
         last + 1 != rows.end() && at(last[1], "sweep_value") == at(*row, "sweep_value");)
      ++last;
    const std::string which = row->contains("sweep_value") ? ", " + (*row)["sweep_value"].get<std::string>() : "";
    for (const std::string name : {"standard", "averaged", "lower_bound"})
    {
      if (row == last)
        by_dimension.add(name + (swept_key == "Dimension" ? "" : which), (*row)["dimension"], at(*row, name));
      for (const auto &[plot, norm] : {std::pair{&l2, "_l2"}, {&h1, "_h1"}})
      {
        const Record rate = at(*last, name + norm + "_rate");
        plot->add(name + which + (rate.is_number() ? ", rate " + to_text(rate, 3) : ""), (*row)["cell_diameter"],
                  at(*row, name + norm + "_error"), {{n_values, name == "standard" ? 1 : 0}});
      }
    }
  }
  return {by_dimension, l2, h1};
}
} // namespace strata
