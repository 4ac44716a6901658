#include "app/output/report.h"

#include "app/output/sweep_fields.h"
#include "base/ranges.h"

#include <strata/base/text.h>

namespace strata
{
namespace
{
struct TexColumn
{
  std::string heading;
  ResultField field;
  int digits = 3;
};

std::string tex_text(const std::string &text)
{
  const std::map<char, std::string> commands{{'\\', "textbackslash"}, {'^', "textasciicircum"},
                                             {'~', "textasciitilde"}, {'<', "textless"},
                                             {'>', "textgreater"},    {'|', "textbar"}};
  // The braces keep a leading [ or * from being read as part of the line break before it.
  std::string tex = "{";
  for (const char letter : printable(text))
    if (commands.count(letter) > 0)
      tex += "\\" + commands.at(letter) + "{}";
    else if (std::string_view("{}$&#_%").find(letter) != std::string_view::npos)
      tex += {'\\', letter};
    else
      tex += letter == tex.back() && letter == '-' ? std::string("{}-") : std::string{letter};
  return tex + "}";
}

std::string tex_cell(const Row &row, const TexColumn &column)
{
  const Record value = column.field(row);
  if (value.is_null())
    return "--";
  if (value.is_string())
    return tex_text(value);
  if (!value.is_number_float())
    return value.dump();
  const double number = value;
  const bool is_whole = std::abs(number) >= 100 && std::abs(number) < 1e5 && column.digits <= 3;
  const std::string text = is_whole ? std::to_string(std::lround(number)) : to_text(number, column.digits);
  const std::size_t e = text.find('e');
  return "$" +
         (e == std::string::npos
              ? text
              : text.substr(0, e) + " \\cdot 10^{" + std::to_string(std::stoi(text.substr(e + 1))) + "}") +
         "$";
}

/// Those that some row has.
std::vector<TexColumn> present(std::vector<TexColumn> columns, const Rows &rows)
{
  const auto is_absent = [&](const TexColumn &column)
  {
    return none_of(
        rows, [&](const Row &row)
        { return !column.field(row).is_null() && (column.field.key != of_row::cycle.key || row.cycle > 0); });
  };
  boost::remove_erase_if(columns, is_absent);
  return columns;
}

/// Those that tell one line from another.
std::vector<TexColumn> mesh_columns(const Rows &rows)
{
  std::vector<TexColumn> columns;
  for (std::size_t k = 0; k < rows.front().swept.size(); ++k)
    if (const std::string &key = rows.front().swept[k].key; key != "Solver/Preconditioners")
      columns.push_back({tex_text(key.substr(key.rfind('/') + 1)), of_row::swept_value(k)});
  columns.insert(columns.end(), {{"levels of", of_row::figure("hierarchy")},
                                 {"scheme", of_row::scheme},
                                 {"refinements", of_row::refinements},
                                 {"cycle", of_row::cycle},
                                 {"unknowns", of_row::unknowns}});
  return present(columns, rows);
}

/// What all methods have in common.
std::vector<TexColumn> shared_columns(const Rows &rows)
{
  return present({{"$K_{xx}$", of_row::effective(0, 0), 5},
                  {"$K_{yy}$", of_row::effective(1, 1), 5},
                  {"$K_{zz}$", of_row::effective(2, 2), 5},
                  {"$L^2$ error", of_row::l2_error},
                  {"rate", of_row::l2_rate},
                  {"$H^1$ error", of_row::h1_error},
                  {"rate", of_row::h1_rate},
                  {"lower", of_row::figure("norm_equivalence/0")},
                  {"upper", of_row::figure("norm_equivalence/1")},
                  {"Bernstein", of_row::figure("bernstein")},
                  {"$C_\\omega$", of_row::figure("c_omega")},
                  {"$\\rho$", of_row::figure("rho")},
                  {"standard", of_row::figure("standard")},
                  {"averaged", of_row::figure("averaged")},
                  {"lower bound", of_row::figure("lower_bound")}},
                 rows);
}

/// A study of spectra is about the mathematics, and any other about the time.
std::vector<TexColumn> method_columns(const Rows &rows)
{
  const ResultField seconds{"seconds", [](const Row &row)
                            { return row.is_solve() ? Record(row.setup_seconds + row.solve_seconds) : Record(); }};
  const bool has_spectra = !present({{"", of_row::condition_number}}, rows).empty();
  return present({{"iter.", of_row::iterations},
                  has_spectra ? TexColumn{"$\\kappa$", of_row::condition_number} : TexColumn{"time/s", seconds},
                  {"rate", of_row::contraction}},
                 rows);
}

/// The rows of one mesh.
struct TexLine
{
  const Row *answer;
  std::map<std::size_t, const Row *> by_method = {};
};
} // namespace

std::string latex_table(const Rows &rows)
{
  const std::vector<TexColumn> of_mesh = mesh_columns(rows), shared = shared_columns(rows),
                               of_method = method_columns(rows);

  TextList meshes, methods;
  std::vector<TexLine> lines;
  for (const Row &row : rows)
  {
    auto cells = mapped<std::string>(of_mesh, [&](const TexColumn &column) { return tex_cell(row, column); });
    const std::size_t k = meshes.position_of(join(cells, " & "));
    lines.resize(meshes.size(), {&row});
    if (!lines[k].answer->has_converged())
      lines[k].answer = &row;
    if (row.is_solve())
      lines[k].by_method.try_emplace(methods.position_of(row.method), &row);
  }

  std::vector<std::string> headings,
      names{"\\multicolumn{" + std::to_string(of_mesh.size() + shared.size()) + "}{c}{}"};
  std::string alignment;
  const auto add_headings = [&](const std::vector<TexColumn> &columns)
  {
    for (const TexColumn &column : columns)
      headings.push_back(column.heading);
    alignment.append(columns.size(), 'r');
  };
  add_headings(of_mesh);
  add_headings(shared);
  for (const std::string &method : methods.texts())
  {
    add_headings(of_method);
    names.push_back("\\multicolumn{" + std::to_string(of_method.size()) + "}{c}{\\texttt" + tex_text(method) +
                    "}");
  }

  std::string tex = "% Written by strata. Copy it before you edit it.\n% A time is set-up and solve. n.c. stands "
                    "for a row that has not converged.\n\\begin{tabular}{" +
                    alignment + "}\n\\hline\n" + (names.size() > 1 ? join(names, " & ") + " \\\\\n" : "") +
                    join(headings, " & ") + " \\\\\n\\hline\n";
  for (std::size_t k = 0; k < lines.size(); ++k)
  {
    tex += meshes.texts()[k];
    for (const TexColumn &column : shared)
      tex += " & " + (lines[k].answer->has_converged() ? tex_cell(*lines[k].answer, column) : "n.c.");
    for (std::size_t m = 0; m < methods.size(); ++m)
      for (const TexColumn &column : of_method)
      {
        const auto own = lines[k].by_method.find(m);
        const bool is_of_solve = column.field.key == "iterations" || column.field.key == "seconds";
        tex += " & " + (own == lines[k].by_method.end()                ? "--"
                        : is_of_solve && !own->second->has_converged() ? "n.c."
                                                                       : tex_cell(*own->second, column));
      }
    tex += " \\\\\n";
  }
  return tex + "\\hline\n\\end{tabular}\n";
}
} // namespace strata
