// The report reads from top to bottom: the answer, the mesh, the notes, the methods, the theory, and the
// parameters.

#include "app/output/report.h"

#include "app/output/answer_rows.h"
#include "app/output/effective_rows.h"
#include "app/output/html.h"
#include "app/output/report_style.h"
#include "app/output/sweep_fields.h"
#include "app/output/theory_tables.h"
#include "base/ranges.h"

#include <strata/base/text.h>

namespace strata
{
/// The text of Chart.js, which the build puts into the program. It is empty if the library was not found.
std::string_view chart_library();

namespace
{
/// Those that tell the meshes apart, and then these.
ResultFields by_mesh_and(ResultFields more)
{
  more.insert(more.begin(), {of_row::refinements, of_row::cycle, of_row::unknowns, of_row::scheme});
  return more;
}

std::string titled(const int depth, const std::string &title, const std::string &content)
{
  const std::string tag = "h" + std::to_string(depth) + ">";
  return content.empty() ? "" : "<" + tag + escaped_html(title) + "</" + tag + "\n" + content;
}

Cells transposed(const Cells &cells)
{
  Cells turned(cells.front().size());
  for (const std::vector<std::string> &line : cells)
    for (std::size_t k = 0; k < line.size(); ++k)
      turned[k].push_back(line[k]);
  return turned;
}

class ReportPage
{
public:
  ReportPage(const Rows &rows, const ReportHeading &heading) : rows(rows), heading(heading) {}

  std::string html()
  {
    std::string page =
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>strata: " +
        escaped_html(heading.title) + "</title>\n<style>" + report_style + "</style>\n</head>\n<body>\n<h1>" +
        escaped_html(heading.title) + "</h1>\n" + warnings();
    // One at a time, since the plots are numbered as they come.
    page += titled(2, "The answer", answer());
    page += titled(2, "The mesh", heading.mesh);
    page += titled(2, "The adapted mesh", adapted_mesh());
    page += titled(2, "Notes on the input and the run", notes());
    page += titled(2, "The methods", methods());
    page += titled(2, "The constants of the theory", theory());
    page += titled(2, "The Scott–Zhang operators", interpolation());
    return page + titled(2, "Parameters that differ from the defaults", parameters()) + scripts() +
           "</body>\n</html>\n";
  }

private:
  /// A sweep may go over the kind of study.
  Rows rows_with(const ResultField &field) const
  {
    Rows some;
    std::copy_if(rows.begin(), rows.end(), std::back_inserter(some),
                 [&](const Row &row) { return !field(row).is_null(); });
    return some;
  }

  std::string warnings() const
  {
    const auto n_failed = boost::count_if(rows, [](const Row &row) { return !row.has_converged(); });
    return (n_failed == 0
                ? ""
                : "<p class=\"failed\">" + std::to_string(n_failed) + " of " + std::to_string(rows.size()) +
                      " rows did not converge. They are red in the tables.</p>\n") +
           (chart_library().empty() ? "<p>There are no plots, since strata was built without Chart.js.</p>\n"
                                    : "");
  }

  std::string answer()
  {
    using namespace of_row;
    constexpr std::size_t most_meshes = 40, most_across = 6;
    std::string html = html_pictures(heading.pictures) + figures(line_plots(heading.pictures));
    if (heading.pictures.empty() &&
        any_of(heading.settings, [](const auto &setting) { return setting.first == "Output/Solution"; }) &&
        !rows_with(method).empty())
      html += "<p class=\"common\">There is no picture of the solution, since Output/Solution is off.</p>\n";
    if (const std::size_t n_meshes = n_answers(rows); n_meshes > most_meshes)
      html += "<p class=\"common\">The table has the last " + std::to_string(most_meshes) + " of " +
              std::to_string(n_meshes) + " solutions. All are in results.csv.</p>\n";
    const Cells cells = answer_cells(rows, most_meshes);
    if (cells.empty())
      html += html_table(rows, by_mesh_and({method}), {energy, maximum});
    else
      html += html_table(cells.front().size() > std::max(most_across, cells.size()) ? transposed(cells) : cells);

    html += titled(3, "By boundary part and material, on the last mesh", html_table(part_cells(rows)));

    Rows tensors;
    for (const Row &row : rows)
      for (const Row &line : tensor_lines(row))
        tensors.push_back(line);
    html += titled(3, "Over all files",
                   html_table(sweep_statistics(rows), {refinements, scheme, method, figure("quantity")},
                              figures_named("files mean standard_deviation minimum maximum")));
    html += titled(3, "The effective coefficient: the mean flux for a unit gradient in each direction",
                   html_table(tensors, {refinements, scheme, method, gradient},
                              {flux(0), flux(1), flux(2), tortuosity, volume_fraction, at_least, at_most}));

    std::vector<Plot> plots = history_plots(rows);
    step_iterations = plots.back();
    plots.pop_back();
    for (const std::vector<Plot> &group : {effective_plots(rows), swept_answer_plots(rows)})
      boost::push_back(plots, group);
    return html + figures(plots);
  }

  std::string adapted_mesh()
  {
    return html_pictures(heading.adapted_meshes) + figures({estimate_plot(rows_with(of_row::estimate))});
  }

  std::string notes() const
  {
    constexpr std::size_t most_inputs = 5;
    std::string html;
    for (std::size_t k = 0; k < std::min(heading.inputs.size(), most_inputs); ++k)
      html += "<p>" + escaped_html(heading.inputs[k]) + "</p>\n";
    for (const std::string &note : heading.notes)
      html += "<p>Note: " + escaped_html(note) + ".</p>\n";
    return html;
  }

  std::string methods()
  {
    using namespace of_row;
    const Rows solves = rows_with(method);
    std::vector<Plot> plots = solve_plots(solves);
    plots.push_back(step_iterations);
    const ResultFields keys = by_mesh_and({method});
    return figures(plots) +
           titled(
               3, "Iterations and times",
               html_table(solves, keys,
                          {chosen, backend, levels, coarse_solver, steps, total_iterations, iterations, converged,
                           residual, energy, discretization_seconds, setup_seconds, solve_seconds, cause})) +
           titled(3, "Spectra and rates",
                  html_table(solves, keys,
                             {lambda_min, lambda_max, condition_number, effective_condition_number,
                              smallest_eigenvalues, step, contraction, contraction_bound})) +
           titled(3, "Errors", html_table(solves, keys, {estimate, l2_error, l2_rate, h1_error, h1_rate}));
  }

  std::string theory()
  {
    const Rows hierarchies = rows_with(of_row::figure("hierarchy"));
    std::string html =
        html_table(hierarchies, by_mesh_and(figures_named("hierarchy")),
                   figures_named("levels converged norm_equivalence bernstein c_omega rho operator_complexity"));
    html += figures(hierarchy_plots(hierarchies));
    for (const Row &row : hierarchies)
      for (const auto &[title, cells] : theory_tables(row))
        html += titled(3, title, html_table(cells));
    return html;
  }

  std::string interpolation()
  {
    const Rows some = rows_with(of_row::figure("function"));
    return some.empty() ? ""
                        : "<p>Under <i>standard</i> and <i>averaged</i> stands ‖v − Iv‖₀ / (h |v|₁) for each "
                          "operator I.</p>\n" +
                              html_table(some, by_mesh_and(figures_named("function finer_levels")),
                                         figures_named("converged standard averaged lower_bound standard_l2_error "
                                                       "standard_l2_rate averaged_l2_error averaged_l2_rate")) +
                              figures(interpolation_plots(some));
  }

  std::string parameters() const
  {
    Cells cells{{"key", "value"}};
    for (const auto &[key, value] : heading.settings)
      cells.push_back({key, value});
    return html_table(cells);
  }

  /// Those that have something to compare.
  std::string figures(const std::vector<Plot> &plots)
  {
    std::string html;
    for (const Plot &plot : plots)
    {
      if (!plot.compares() || chart_library().empty())
        continue;
      const std::size_t n_bars = plot.categories.size() * (plot.has_strips ? 2 : plot.series.size() + 1);
      const std::size_t pixels =
          plot.is_horizontal ? 100 + 14 * n_bars : 320 + 8 * std::min<std::size_t>(plot.series.size(), 24);
      html += "<figure><figcaption>" + escaped_html(plot.title) +
              "</figcaption><div style=\"height:" + std::to_string(pixels) + "px\"><canvas id=\"plot-" +
              std::to_string(charts.size()) + R"(" role="img" aria-label=")" + escaped_html(plot.title) +
              "\"></canvas></div><a class=\"save\"></a></figure>\n";
      charts.push_back(plot.to_chart());
    }
    return html.empty() ? "" : "<div class=\"plots\">\n" + html + "</div>\n";
  }

  std::string scripts() const
  {
    // Only a < could end the element, and in JSON it stands only inside strings.
    std::string html = R"(<script type="application/json" id="charts">)";
    for (const char letter : charts.dump(-1, ' ', true, Record::error_handler_t::replace))
      letter == '<' ? html.append("\\u003c") : html.append(1, letter);
    html.append("</script>\n<script>").append(table_script).append("</script>\n");
    if (!charts.empty())
      html.append("<script>")
          .append(chart_library())
          .append("\n</script>\n<script>")
          .append(svg_script)
          .append(chart_script)
          .append("</script>\n");
    return html;
  }

  const Rows &rows;
  const ReportHeading &heading;
  Record charts = Record::array();
  /// It is made with the plots of the answer in time, but belongs to the methods.
  Plot step_iterations;
};
} // namespace

std::string to_html(const Rows &rows, const ReportHeading &heading)
{
  return ReportPage(rows, heading).html();
}
} // namespace strata
