#include "app/output/hierarchy_report.h"

#include "app/output/sweep_fields.h"
#include "app/output/table.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
using Style = Column::Style;

Column number(const std::string &heading, const std::string &field)
{
  return {heading, of_row::figure(field), Style::general, 9, 4};
}

/// Collects tables for a terminal of some width.
struct TablePrinter
{
  void add(const std::string &title, const std::vector<Column> &columns, const Record &rows)
  {
    text += "\n" + title;
    for (const Table &table : Table(columns).split(width))
    {
      text += "\n" + table.heading() + "\n";
      for (const Row &row : rows_of(rows))
        text += table.row(row) + "\n";
    }
  }

  std::size_t width;
  std::string text = {};
};

/// A matrix over pairs of levels, without what lies below the diagonal.
void add_pair_table(const std::string &title, const Record &matrix, const Record &levels, TablePrinter &printer)
{
  std::vector<Column> columns{{"l \\ k", of_row::figure("level"), Style::integer, 5}};
  Record rows;
  for (std::size_t l = 0; l < levels.size(); ++l)
  {
    columns.push_back(number(levels[l]["level"].dump(), "k" + std::to_string(l)));
    Record row{{"level", levels[l]["level"]}};
    for (std::size_t k = l; k < levels.size(); ++k)
      row["k" + std::to_string(k)] = matrix[l][k];
    rows.push_back(row);
  }
  printer.add(title, columns, rows);
}

void add_projection_table(const Record &projections, const Record &levels, TablePrinter &printer)
{
  std::vector<Column> columns{{"projection", of_row::figure("name"), Style::text, 13},
                              number("L2 low", "l2_splitting/0"),
                              number("L2 high", "l2_splitting/1"),
                              number("H1 low", "h1_splitting/0"),
                              number("H1 high", "h1_splitting/1")};
  for (std::size_t l = 0; l + 1 < levels.size(); ++l)
    columns.push_back(number("approx " + levels[l]["level"].dump(), "approximation/" + std::to_string(l)));
  Record rows;
  for (const auto &[name, figures] : projections.items())
  {
    rows.push_back(figures);
    rows.back()["name"] = name;
  }
  printer.add("Splittings over |v|_1^2, and the largest |v - Pi_l v|_0 / (h_l |v|_1) by level", columns, rows);
}

void add_aggregation_tables(const Record &row, const std::string &which, TablePrinter &printer)
{
  printer.add("Aggregation levels" + which + ". The operator complexity is " +
                  to_text(row["operator_complexity"], 4) + ".",
              {{"level", of_row::figure("level"), Style::integer, 5},
               {"unknowns", of_row::figure("unknowns"), Style::integer, 9},
               number("max A", "lambda_max"),
               {"stencil", of_row::figure("widest_stencil"), Style::integer, 5},
               number("sigma", "sigma"),
               number("min D^-1 G", "gram_eigenvalues/0"),
               number("max D^-1 G", "gram_eigenvalues/1"),
               number("approximation", "approximation"),
               {"unity defect", of_row::figure("partition_of_unity_defect"), Style::scientific, 7, 1}},
              row["by_level"]);
  if (row["by_level"].front().contains("mass_eigenvalues"))
    printer.add("The L2 norm against that of the coefficients. H^d is the volume for each unknown.",
                {{"level", of_row::figure("level"), Style::integer, 5},
                 number("min M / H^d", "mass_eigenvalues/0"),
                 number("max M / H^d", "mass_eigenvalues/1"),
                 number("min diag(M)^-1 M", "local_mass_eigenvalues/0"),
                 number("max diag(M)^-1 M", "local_mass_eigenvalues/1")},
                row["by_level"]);
  if (row.contains("norm_equivalence"))
    printer.add("Norm equivalence: a(v, v) / sum sigma_l |(Q_l - Q_(l+1)) v|^2",
                {number("low", "norm_equivalence/0"), number("high", "norm_equivalence/1")}, Record::array({row}));
}

void add_geometric_tables(const Record &row, const std::string &which, TablePrinter &printer)
{
  const Record &levels = row["by_level"];
  printer.add("Levels" + which + ". M is scaled by h^-d, and M^-1 A by h^2.",
              {{"level", of_row::figure("level"), Style::integer, 5},
               {"unknowns", of_row::figure("unknowns"), Style::integer, 9},
               number("min A", "stiffness_eigenvalues/0"),
               number("max A", "stiffness_eigenvalues/1"),
               number("min M", "mass_eigenvalues/0"),
               number("max M", "mass_eigenvalues/1"),
               number("min M^-1 A", "inverse_inequality/0"),
               number("max M^-1 A", "inverse_inequality/1"),
               {"defect", of_row::figure("galerkin_defect"), Style::scientific, 7, 1},
               number("shape", "shape_regularity"),
               number("uniformity", "quasi_uniformity"),
               number("Jackson", "jackson"),
               number("max norm", "maximum_norm")},
              levels);
  add_pair_table("Largest omega_U / omega_T, for U on level k inside T on level l", row["weight_ratios"], levels,
                 printer);
  printer.add("These ratios are at most C_omega rho^(k - l). The Bernstein constant is K_2.",
              {number("C_omega", "c_omega"), number("rho", "rho"), number("K_2", "bernstein")},
              Record::array({row}));
  if (row.contains("cauchy_schwarz"))
  {
    add_pair_table("Strengthened Cauchy-Schwarz constants gamma(l, k), between the new nodes",
                   row["cauchy_schwarz"], levels, printer);
    printer.add("Norm equivalence: |v|_1^2 / sum h_l^-2 |(Q_l - Q_(l-1)) v|_0^2",
                {number("low", "norm_equivalence/0"), number("high", "norm_equivalence/1")}, Record::array({row}));
  }
  if (row.contains("level_cauchy_schwarz"))
    add_pair_table("Between whole levels: the largest h_k a(v, w) / (|v|_a |w|_0)", row["level_cauchy_schwarz"],
                   levels, printer);
  if (row.contains("projections"))
    add_projection_table(row["projections"], levels, printer);
}
} // namespace

std::string hierarchy_report(const Row &row, const std::size_t width)
{
  const std::string which = (row.dimension > 0 ? " at " + std::to_string(row.refinements) + " refinements" : "") +
                            (row.swept.empty() ? "" : ", sweep value " + sweep_label(row));
  TablePrinter printer{width};
  (row.figures["hierarchy"] == "geometric" ? add_geometric_tables : add_aggregation_tables)(row.figures, which,
                                                                                            printer);
  std::string &text = printer.text;
  text.pop_back();
  return row.has_converged() ? text : text + "\nSOME EIGENVALUES HAVE NOT CONVERGED";
}
} // namespace strata
