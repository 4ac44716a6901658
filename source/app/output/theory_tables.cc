#include "app/output/theory_tables.h"

#include "app/output/sweep_fields.h"
#include "base/ranges.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
/// A column for each of those figures that some row has.
Cells figure_table(const Record &records, const std::string &names)
{
  const Rows rows = rows_of(records);
  Cells cells(rows.size() + 1);
  for (const ResultField &field : figures_named(names))
    if (any_of(rows, [&](const Row &row) { return !field(row).is_null(); }))
      for (std::size_t i = 0; i < cells.size(); ++i)
        cells[i].push_back(i == 0 ? field.title() : field.text(rows[i - 1]));
  return cells;
}

/// A matrix over pairs of levels, without what lies below the diagonal.
Cells pair_table(const Record &figures, const char *name)
{
  const Record &levels = figures["by_level"];
  Cells cells{{"l"}};
  for (std::size_t l = 0; figures.contains(name) && l < levels.size(); ++l)
  {
    cells.front().push_back("k = " + levels[l]["level"].dump());
    cells.push_back({levels[l]["level"].dump()});
    for (std::size_t k = 0; k < levels.size(); ++k)
      cells.back().push_back(k >= l && figures[name][l][k].is_number() ? to_text(figures[name][l][k], 4) : "");
  }
  return cells;
}
} // namespace

ResultFields figures_named(const std::string &names)
{
  static const std::map<std::string, std::string> headings{{"lambda_max", "λmax"},
                                                           {"condition_number", "κ"},
                                                           {"standard_l2_error", "standard: L² error"},
                                                           {"standard_l2_rate", "standard: L² rate"},
                                                           {"averaged_l2_error", "averaged: L² error"},
                                                           {"averaged_l2_rate", "averaged: L² rate"},
                                                           {"stiffness_eigenvalues", "spectrum of A"},
                                                           {"mass_eigenvalues", "spectrum of M / hᵈ"},
                                                           {"local_mass_eigenvalues", "spectrum of diag(M)⁻¹M"},
                                                           {"inverse_inequality", "spectrum of h² M⁻¹A"},
                                                           {"gram_eigenvalues", "spectrum of D⁻¹G"},
                                                           {"galerkin_defect", "Galerkin defect"},
                                                           {"quasi_uniformity", "quasi-uniformity"},
                                                           {"jackson", "Jackson constant"},
                                                           {"bernstein", "Bernstein constant"},
                                                           {"c_omega", "Cω"},
                                                           {"rho", "ρ"},
                                                           {"sigma", "σ"},
                                                           {"l2_splitting", "splitting in L²"},
                                                           {"h1_splitting", "splitting in H¹"}};
  ResultFields named;
  for (const std::string &name : words(names))
  {
    ResultField &field = named.emplace_back(of_row::figure(name));
    field.heading = headings.count(name) > 0 ? headings.at(name) : "";
    field.digits =
        name.find("_rate") != std::string::npos || name.find("_defect") != std::string::npos ? 3 : field.digits;
  }
  return named;
}

std::vector<std::pair<std::string, Cells>> theory_tables(const Row &row)
{
  const Record &figures = row.figures, &levels = figures["by_level"];
  Record projections;
  for (const auto &[name, field] : {std::pair{"interpolation", "interpolation"}, {"L²", "l2"}, {"Ritz", "ritz"}})
    if (figures.contains("projections"))
      projections.emplace_back(figures["projections"][field])["projection"] = name;
  const bool has_weight = figures.value("c_omega", 1.0) * figures.value("rho", 1.0) > 1 + 1e-9;
  std::vector<std::pair<std::string, Cells>> tables{
      {"The " + figures["hierarchy"].get<std::string>() + " levels for " + counted(row.unknowns, "unknown") +
           sweep_suffix(row),
       figure_table(levels,
                    "level unknowns h galerkin_defect shape_regularity quasi_uniformity jackson maximum_norm "
                    "lambda_max widest_stencil sigma approximation partition_of_unity_defect")},
      {"Their spectra", figure_table(levels, "level stiffness_eigenvalues mass_eigenvalues local_mass_eigenvalues "
                                             "inverse_inequality gram_eigenvalues")},
      {"The constants of all levels together",
       figure_table(Record::array({figures}),
                    "levels norm_equivalence bernstein c_omega rho operator_complexity")},
      {"The Cauchy–Schwarz constants γ(l, k) between the new nodes", pair_table(figures, "cauchy_schwarz")},
      {"The Cauchy–Schwarz constants between whole levels", pair_table(figures, "level_cauchy_schwarz")},
      {"The largest ratio of ω on level k to ω in its ancestor on level l",
       has_weight ? pair_table(figures, "weight_ratios") : Cells()},
      {"The splittings by projections over |v|₁², and their approximation by level",
       figure_table(projections, "projection l2_splitting h1_splitting approximation")}};
  boost::remove_erase_if(tables, [](const auto &table)
                         { return table.second.size() < 2 || table.second.front().size() < 2; });
  return tables;
}
} // namespace strata
