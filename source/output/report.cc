#include <strata/output/report.h>

#include "output/answer_rows.h"
#include "output/effective_rows.h"

#include <strata/base/text.h>
#include <strata/output/plot.h>

#include <algorithm>

namespace strata
{
/// The text of Chart.js, which the build puts into the program. It is empty if the library was not found.
std::string_view chart_library();

namespace
{
constexpr const char *style = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #222; background: #fff; margin: 2em auto; padding: 0 1em; max-width: 84em }
h1 { font-size: 1.6em; overflow-wrap: anywhere } h2 { font-size: 1.2em; margin-top: 1.8em }
.plots { margin-top: 1.5em; display: grid; grid-template-columns: repeat(auto-fill, minmax(min(32em, 100%), 1fr)); gap: 1.5em 2.5em }
figure { margin: 0; min-width: 0 } figcaption { font-weight: 600; margin-bottom: .4em } figure div { position: relative; height: 23em }
.table { overflow-x: auto } table { font-size: 13px; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .2em .6em; text-align: right; white-space: nowrap } th { border-bottom: 1px solid #888; white-space: normal }
.text { text-align: left } tbody tr:nth-child(even) { background: #f4f4f4 } tr.failed { color: #b00020; font-weight: 600 }
)";

/// Chart.js would label many places on a logarithmic axis, in a form that is hard to read.
constexpr const char *drawing = R"(
const decade = value => Math.abs(Math.log10(value) - Math.round(Math.log10(value))) < 1e-9;
JSON.parse(document.getElementById('charts').textContent).forEach((chart, i) => {
  for (const scale of Object.values(chart.options.scales).filter(scale => scale.type === 'logarithmic'))
    scale.ticks = {callback: value => !decade(value) ? null : value >= 0.01 && value <= 1000 ? value : value.toExponential(0)};
  new Chart(document.getElementById('plot-' + i), chart);
});
)";

std::string escaped(const std::string_view text)
{
  std::string html;
  for (const char letter : text)
    if (std::string_view("<>&\"'").find(letter) != std::string_view::npos)
      html += "&#" + std::to_string(letter) + ";";
    else
      html += letter;
  // This replaces what is not UTF-8.
  return Record::parse(Record(html).dump(-1, ' ', false, Record::error_handler_t::replace));
}

std::string cell_text(const std::string &field, const Record &value)
{
  if (value.is_string())
    return value;
  if (value.is_boolean())
    return value ? "yes" : "no";
  if (value.is_number_float())
    return to_text(value, field == "energy"                                                    ? 10
                          : field.find("_seconds") != std::string::npos || field == "residual" ? 3
                                                                                               : 5);
  if (!value.is_array())
    return value.is_null() ? "" : value.dump();
  std::vector<std::string> entries;
  for (const Record &entry : value)
    entries.push_back(cell_text(field, entry));
  return join(entries, ", ");
}

/// It has those of these fields that some row has.
std::string table_of(const std::vector<Record> &rows, const std::string &wanted_fields,
                     const std::string &swept_key)
{
  std::vector<std::string> fields;
  std::string html = "<div class=\"table\"><table><thead><tr>";
  for (const std::string &field : words(wanted_fields))
    if (const auto row =
            std::find_if(rows.begin(), rows.end(), [&](const Record &one) { return one.contains(field); });
        row != rows.end())
    {
      fields.push_back(field);
      std::string heading = field == "sweep_value" ? swept_key : field;
      std::replace(heading.begin(), heading.end(), '_', ' ');
      html += ((*row)[field].is_string() ? "<th class=\"text\">" : "<th>") + escaped(heading) + "</th>";
    }
  html += "</tr></thead><tbody>\n";
  for (const Record &row : rows)
  {
    html += row.value("converged", true) ? "<tr>" : "<tr class=\"failed\">";
    for (const std::string &field : fields)
    {
      const Record value = row.value(field, Record());
      html += (value.is_string() ? "<td class=\"text\">" : "<td>") + escaped(cell_text(field, value)) + "</td>";
    }
    html += "</tr>\n";
  }
  return html + "</tbody></table></div>\n";
}

std::string tables_of(const std::vector<Record> &rows, const ReportHeading &heading)
{
  std::string html =
      "<h2>Results</h2>\n" +
      table_of(
          rows,
          "sweep_value refinements cycle unknowns scheme preconditioner chosen hierarchy backend levels "
          "steps total_iterations iterations converged "
          "residual energy condition_number effective_condition_number norm_equivalence l2_error l2_rate h1_error "
          "h1_rate standard standard_l2_error standard_l2_rate averaged averaged_l2_error averaged_l2_rate "
          "lower_bound discretization_seconds setup_seconds solve_seconds cause",
          heading.swept_key);
  for (const Record &row : rows)
    if (row.contains("by_level"))
      html +=
          "<h2>The " + row["hierarchy"].get<std::string>() + " levels for " + row["unknowns"].dump() +
          " unknowns" + escaped(row.contains("sweep_value") ? ", " + row["sweep_value"].get<std::string>() : "") +
          "</h2>\n" +
          table_of(
              row["by_level"],
              "level unknowns h stiffness_eigenvalues mass_eigenvalues inverse_inequality galerkin_defect "
              "shape_regularity quasi_uniformity lambda_max widest_stencil sigma gram_eigenvalues approximation "
              "partition_of_unity_defect",
              "");

  std::vector<Record> settings;
  for (const auto &[key, value] : heading.settings)
    settings.push_back({{"key", key}, {"value", value}});
  return html + "<h2>Parameters that differ from the defaults</h2>\n" + table_of(settings, "key value", "");
}

std::string tensors_of(const std::vector<Record> &rows, const std::string &swept_key)
{
  std::vector<Record> all;
  for (const Record &row : rows)
    for (const Record &line : tensor_lines(row))
      all.push_back(line);
  if (all.empty())
    return "";
  const std::vector<Record> statistics = sweep_statistics(rows, swept_key);
  return (statistics.empty()
              ? ""
              : "<h2>Over all files</h2>\n" +
                    table_of(
                        statistics,
                        "refinements scheme preconditioner quantity files mean standard_deviation minimum maximum",
                        "")) +
         "<h2>Effective coefficient</h2>\n<p>Each line has the mean flux for a unit gradient in one "
         "direction.</p>\n" +
         table_of(all,
                  "sweep_value refinements scheme preconditioner gradient flux_x flux_y flux_z tortuosity "
                  "volume_fraction at_least at_most",
                  swept_key);
}

std::string answers_of(const std::vector<Record> &rows)
{
  constexpr std::size_t most_meshes = 40;
  const std::vector<std::vector<std::string>> cells = answer_cells(rows, most_meshes);
  if (cells.empty())
    return "";
  std::string html = "<h2>" + escaped(cells[0][0]) + "</h2>\n<div class=\"table\"><table><thead><tr><th></th>";
  for (std::size_t k = 1; k < cells[0].size(); ++k)
    html += "<th>" + escaped(cells[0][k]) + "</th>";
  html += "</tr></thead><tbody>\n";
  for (auto line = cells.begin() + 1; line != cells.end(); ++line)
    for (std::size_t k = 0; k < line->size(); ++k)
      html += (k == 0 ? "<tr><td class=\"text\">" : "<td>") + escaped((*line)[k]) +
              (k + 1 == line->size() ? "</td></tr>\n" : "</td>");
  return html + "</tbody></table></div>\n";
}

std::vector<Plot> plots_of(const std::vector<Record> &rows, const std::string &swept_key)
{
  // A sweep may go over the kind of study.
  const auto having = [&](const char *field)
  {
    std::vector<Record> some;
    std::copy_if(rows.begin(), rows.end(), std::back_inserter(some),
                 [&](const Record &row) { return row.contains(field); });
    return some;
  };
  const std::vector<Record> solves = having("preconditioner");
  std::vector<Plot> plots;
  for (const std::vector<Plot> &group :
       {effective_plots(rows, swept_key), history_plots(rows),
        solves.empty() ? std::vector<Plot>() : solve_plots(solves, swept_key),
        hierarchy_plots(having("hierarchy")), interpolation_plots(having("function"), swept_key)})
    std::copy_if(group.begin(), group.end(), std::back_inserter(plots),
                 [](const Plot &plot) { return !plot.series.empty(); });
  return plots;
}

std::string figures_of(const std::vector<Plot> &plots)
{
  if (chart_library().empty())
    return "<p>There are no plots, since strata was built without Chart.js.</p>\n";
  std::string html = "<div class=\"plots\">\n";
  Record charts = Record::array();
  for (const Plot &plot : plots)
  {
    html += "<figure><figcaption>" + escaped(plot.title) + "</figcaption><div><canvas id=\"plot-" +
            std::to_string(charts.size()) + R"(" role="img" aria-label=")" + escaped(plot.title) +
            "\"></canvas></div></figure>\n";
    charts.push_back(plot.to_chart());
  }

  // Only a < could end the element, and in JSON it stands only inside strings.
  html += "</div>\n<script type=\"application/json\" id=\"charts\">";
  for (const char letter : charts.dump(-1, ' ', true, Record::error_handler_t::replace))
    letter == '<' ? html.append("\\u003c") : html.append(1, letter);
  return html.append("</script>\n<script>")
      .append(chart_library())
      .append("\n</script>\n<script>")
      .append(drawing)
      .append("</script>\n");
}
} // namespace

std::string to_html(const std::vector<Record> &rows, const ReportHeading &heading)
{
  std::string html = "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
                     "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>strata: " +
                     escaped(heading.title) + "</title>\n<style>" + style + "</style>\n</head>\n<body>\n<h1>" +
                     escaped(heading.title) + "</h1>\n";
  constexpr std::size_t most_inputs = 5;
  for (std::size_t k = 0; k < std::min(heading.inputs.size(), most_inputs); ++k)
    html += "<p>" + escaped(heading.inputs[k]) + "</p>\n";
  for (const std::string &note : heading.notes)
    html += "<p>Note: " + escaped(note) + ".</p>\n";
  if (const auto n_failed =
          std::count_if(rows.begin(), rows.end(), [](const Record &row) { return !row.value("converged", true); });
      n_failed > 0)
    html += "<p><strong>" + std::to_string(n_failed) + " of " + std::to_string(rows.size()) +
            " rows did not converge.</strong> They are red in the table.</p>\n";
  return html + answers_of(rows) + tensors_of(rows, heading.swept_key) +
         figures_of(plots_of(rows, heading.swept_key)) + tables_of(rows, heading) + "</body>\n</html>\n";
}
} // namespace strata
