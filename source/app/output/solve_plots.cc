#include "app/output/sweep_fields.h"
#include "base/ranges.h"

#include <strata/base/text.h>

#include <set>

namespace strata
{
namespace
{
struct Measure
{
  const char *title, *axis;
  const ResultField &field;
};

/// Rows come in series, one for each preconditioner and step of the sweep.
class SolvePlots
{
public:
  SolvePlots(const Rows &rows) : rows(rows), sweep(rows)
  {
    TextList names;
    for (const Row &row : rows)
    {
      methods.position_of(method_of(row));
      steps.position_of(sweep_label(row));
      const std::size_t series = names.position_of(name_of(row));
      finest.resize(names.size(), &row);
      has_sizes = has_sizes || finest[series]->unknowns != row.unknowns;
      if (row.unknowns >= finest[series]->unknowns)
        finest[series] = &row;
    }

    // More curves could not be told apart. Those of a long sweep are thinned out evenly, from its end.
    const std::size_t most_steps = methods.size() > 1 ? 4 : 8;
    const std::size_t stride = (steps.size() + most_steps - 1) / most_steps;
    for (const Row *row : finest)
      if ((steps.size() - 1 - steps.position_of(sweep_label(*row))) % stride == 0)
      {
        shown.push_back(row);
        shown_names.insert(name_of(*row));
        shown_steps.position_of(sweep_label(*row));
      }
    if (stride > 1)
      thinning = " (one in " + std::to_string(stride) + " values)";
  }

  std::vector<Plot> all()
  {
    const Measure iterations{"Iterations", "iterations", of_row::iterations},
        kappa{"Condition number", "κ", of_row::condition_number};
    std::vector<Plot> plots{against_size(iterations),
                            on_finest_meshes(iterations),
                            times(),
                            against_levels("Condition number", "κ", {{"", of_row::condition_number}}),
                            against_size(kappa),
                            on_finest_meshes(kappa),
                            eigenvalues(),
                            against_levels("Extreme eigenvalues", "eigenvalue of BA",
                                           {{"λmax, ", of_row::lambda_max}, {"λmin, ", of_row::lambda_min}}),
                            residuals(),
                            errors("Error in L²", of_row::l2_error, of_row::l2_rate),
                            errors("Error in the H¹ seminorm", of_row::h1_error, of_row::h1_rate)};
    for (const Measure &measure :
         {Measure{"Effective condition number", "λmax / λₘ₊₁", of_row::effective_condition_number},
          {"Contraction", "factor in each iteration", of_row::contraction},
          {"Time of the set-up", "seconds", of_row::setup_seconds},
          {"Time of the solve", "seconds", of_row::solve_seconds}})
      if (sweep.has_several_values())
        plots.push_back(on_finest_meshes(measure));
    return plots;
  }

  /// With the best rate that elements of the degree can have, through the last point.
  Plot estimates() const
  {
    const ResultField no_rate{"", [](const Row & /*row*/) { return Record(); }};
    Plot plot = errors("Estimated error in the energy norm", of_row::estimate, no_rate);
    const Row &last = rows.back();
    if (plot.series.empty() || last.unknowns == 0)
      return plot;
    const std::string name =
        "optimal: unknowns^(−" + std::to_string(last.degree) + "/" + std::to_string(last.dimension) + ")";
    const auto n_last = static_cast<double>(last.unknowns);
    const std::pair style{plot.series.size(), std::size_t{1}};
    for (const double n : {plot.series.back().points.front().first, n_last})
      plot.add(name, n, *last.estimate * std::pow(n_last / n, 1.0 * last.degree / last.dimension), style);
    return plot;
  }

private:
  static std::string method_of(const Row &row)
  {
    return row.method + (row.scheme.empty() ? "" : ", " + row.scheme);
  }

  static std::string name_of(const Row &row) { return method_of(row) + sweep_suffix(row); }

  std::string on_which_mesh() const { return has_sizes ? ", on the finest mesh" : ""; }

  /// Among several methods each has its colour. A single one leaves the colours to the steps of the sweep.
  Plot with_series(const std::string &title, const Axis &x, const Axis &y) const
  {
    Plot plot{title + thinning, x, y};
    plot.palette = methods.size() == 1 && steps.size() > 1 ? Palette::quantities : Palette::methods;
    return plot;
  }

  std::pair<std::size_t, std::size_t> style_of(const Row &row)
  {
    const std::size_t step = shown_steps.position_of(sweep_label(row));
    return methods.size() > 1 ? std::pair{methods.position_of(method_of(row)), step}
                              : std::pair{step, std::size_t{0}};
  }

  Plot against_size(const Measure &measure)
  {
    Plot plot = with_series(std::string(measure.title) + " against size", {"unknowns", true}, {measure.axis});
    for (const Row &row : rows)
      if (has_sizes && shown_names.count(name_of(row)) > 0)
        plot.add(name_of(row), static_cast<double>(row.unknowns), measure.field(row), style_of(row));
    plot.choose_y_scale();
    return plot;
  }

  /// A method that has no levels is drawn at those of the mesh.
  static double levels_of(const Row &row)
  {
    return row.levels > 1U ? *row.levels : row.refinements + row.cycle + 1;
  }

  /// The levels come from the refinements, or else from a sweep over the size.
  Plot against_levels(const std::string &title, const std::string &axis,
                      const std::vector<std::pair<std::string, ResultField>> &prefixes_and_fields)
  {
    const Axis levels{"levels"};
    const std::string whole_title = title + " against the number of levels";
    Plot plot = has_sizes ? with_series(whole_title, levels, {axis}) : Plot{whole_title, levels, {axis}};
    std::map<std::string, std::set<double>> seen;
    for (const Row &row : rows)
    {
      const std::string name = has_sizes ? name_of(row) : method_of(row) + second_suffix(row);
      if (has_sizes ? shown_names.count(name) == 0 : !seen[name].insert(levels_of(row)).second)
        continue;
      auto style = has_sizes ? style_of(row)
                             : std::pair{methods.position_of(method_of(row)),
                                         second_values.position_of(second_suffix(row))};
      for (const auto &[prefix, field] : prefixes_and_fields)
      {
        plot.add(prefix + name, levels_of(row), field(row), style);
        ++style.second;
      }
    }
    const bool varies = any_of(plot.series, [](const Series &one) { return one.points.size() > 1; });
    plot.choose_y_scale();
    return varies ? plot : Plot();
  }

  Plot on_finest_meshes(const Measure &measure)
  {
    const bool is_swept = sweep.has_several_values();
    Plot plot = is_swept ? sweep.plot(measure.title, {measure.axis}) : Plot{measure.title, {}, {measure.axis}};
    plot.title += on_which_mesh();
    plot.is_stacked = !is_swept; // so that each bar has its category to itself
    for (const Row *row : is_swept || !has_sizes ? finest : std::vector<const Row *>())
    {
      const std::string name = method_of(*row) + second_suffix(*row);
      plot.add(name, is_swept ? sweep.position_of(*row) : static_cast<double>(plot.categories.size()),
               measure.field(*row),
               {{methods.position_of(method_of(*row)), second_values.position_of(second_suffix(*row))}});
      if (!is_swept)
        plot.categories.push_back(name);
    }
    plot.choose_y_scale();
    return plot;
  }

  Plot eigenvalues()
  {
    Plot plot =
        with_series("The eigenvalues that were computed" + on_which_mesh(), {}, {"eigenvalue of BA", true});
    plot.is_horizontal = plot.has_strips = true;
    for (const Row *row : shown)
      if (row->has_spectrum())
      {
        std::vector<double> values = row->spectrum.smallest;
        values.push_back(row->spectrum.largest);
        for (const double value : values)
          plot.add(name_of(*row), static_cast<double>(plot.categories.size()), value, {{style_of(*row).first, 0}});
        plot.categories.push_back(name_of(*row));
      }
    return plot;
  }

  Plot residuals()
  {
    constexpr std::size_t most_points = 300;
    Plot plot = with_series("Residual history" + on_which_mesh(), {"iteration"}, {"‖r‖ / ‖b‖", true});
    for (const Row *row : shown)
    {
      const std::vector<double> &history = row->result.residual_history;
      for (std::size_t i = 0; i < history.size(); ++i)
        if (i % (history.size() / most_points + 1) == 0 || i + 1 == history.size())
          plot.add(name_of(*row), static_cast<double>(i), history[i], style_of(*row));
    }
    return plot;
  }

  /// The times differ by orders of magnitude, so they stand side by side on a logarithmic axis.
  Plot times() const
  {
    Plot plot{"Time by stage" + on_which_mesh() + thinning, {}, {"seconds", true}};
    plot.palette = Palette::stages;
    plot.is_horizontal = true;
    for (const Row *row : shown)
    {
      std::size_t shade = 0;
      for (const auto &[stage, seconds] : {std::pair{"discretization", row->discretization_seconds},
                                           {"set-up", row->setup_seconds},
                                           {"solve", row->solve_seconds}})
        plot.add(stage, static_cast<double>(plot.categories.size()), seconds, {{shade++, 0}});
      plot.categories.push_back(name_of(*row));
    }
    return plot;
  }

  /// All preconditioners have the same solution, so the first of each step stands for all.
  Plot errors(const std::string &title, const ResultField &error, const ResultField &rate) const
  {
    Plot plot{title + thinning, {"unknowns", true}, {"error", true}};
    plot.palette = Palette::quantities;
    std::set<std::string> done;
    for (const Row *last : shown)
    {
      if (!has_sizes || !done.insert(sweep_label(*last)).second)
        continue;
      const std::string suffix = rate(*last).is_null() ? "" : ", rate " + to_text(rate(*last), 3);
      for (const Row &row : rows)
        if (name_of(row) == name_of(*last) && row.has_converged())
          plot.add(name_of(row) + suffix, static_cast<double>(row.unknowns), error(row));
    }
    return plot;
  }

  const Rows &rows;
  SweepAxis sweep;
  TextList methods, steps, shown_steps, second_values;
  /// The largest row of each series, and of those that get curves of their own.
  std::vector<const Row *> finest, shown;
  std::set<std::string> shown_names;
  std::string thinning;
  bool has_sizes = false;
};
} // namespace

std::vector<Plot> solve_plots(const Rows &rows)
{
  return rows.empty() ? std::vector<Plot>() : SolvePlots(rows).all();
}

Plot estimate_plot(const Rows &rows)
{
  return rows.empty() ? Plot() : SolvePlots(rows).estimates();
}
} // namespace strata
