#include <strata/study/solve_study.h>

#include <strata/algebra/iteration.h>
#include <strata/algebra/lanczos.h>
#include <strata/base/text.h>
#include <strata/discretization/checked_system.h>
#include <strata/study/adaptive_cycles.h>
#include <strata/study/solution_output.h>

#include <map>

namespace strata
{
namespace
{
/// The equations of one mesh, which all preconditioners on a backend share.
struct System
{
  std::unique_ptr<LinearSystem> equations;
  std::optional<CheckedSystem> checked;
  /// Of the loads of a singular system, as a share of their absolute values. It is taken off them.
  double imbalance = 0;
  double seconds = 0;
  double storing_seconds = 0;
};

/// Waits for all ranks, so that a time is that of the slowest.
double seconds_since(const Stopwatch &start, const Communicator &communicator)
{
  return communicator.max(start.seconds());
}

class SolveStudy
{
public:
  SolveStudy(const Case &study, const Table &table, Terminal &terminal, ResultFolder &results)
      : study(study), parameters(study.parameters), table(table), terminal(terminal), results(results)
  {
  }

  bool run()
  {
    for (const unsigned refinements : study.refinements())
      run_cycles(refinements);
    return all_converged;
  }

private:
  void run_cycles(const unsigned mesh_refinements)
  {
    refinements = mesh_refinements;
    systems.clear();
    AdaptiveCycles cycles(study);
    for (cycle = 0;; ++cycle)
    {
      const Vector solution = run_on_mesh();
      System &system = systems.begin()->second;
      if (!cycles.goes_on(cycle, system.equations->space()))
        return;

      begin_step("choosing the cells to refine");
      auto &discretization = dynamic_cast<ElementDiscretization &>(*system.equations);
      if (!cycles.mark(discretization, solution))
        return terminal.print("Note: no cell is to be refined, or can be, so cycle " + std::to_string(cycle) +
                              " is the last.");
      begin_step("refining and assembling");
      prepare(system, [&] { discretization.refine(); });
    }
  }

  /// If the study is adaptive, returns the first solution that converged, or else the last.
  Vector run_on_mesh()
  {
    std::optional<Vector> solution;
    for (const std::string &name : parameters.solver.preconditioners)
      if (const PreconditionerKind &kind = preconditioner_kind(name); kind.may_reject_input)
        make_preconditioner(kind, system_for(kind));

    SolutionOutput output(study, results);
    const std::vector<std::string> &names = parameters.solver.preconditioners;
    for (std::size_t i = 0; i < names.size(); ++i)
    {
      const PreconditionerKind &kind = preconditioner_kind(names[i]);
      const System &system = system_for(kind);
      Record row{{"preconditioner", kind.name}};
      row.update(describe_run(study, refinements, study.backend_for(kind), system.equations->space()));

      describe_elements(row);
      const CheckedSolution result = solve(kind, system, row);
      evaluate_solution(system, result, row);
      report(row);
      note_imbalance(system.imbalance);

      begin_step("writing the solution");
      output.offer(i, refinements, *system.equations, result);
      if (parameters.adaptivity.cycles > 0 && !solution && (result.converged || i + 1 == names.size()))
        solution = result.solution;
    }
    return std::move(solution).value_or(Vector());
  }

  void describe_elements(Record &row) const
  {
    if (study.problem() != nullptr)
      row.update({{"cycle", cycle}, {"degree", parameters.degree}});
    // The cells of an adaptive mesh differ.
    for (const char *field : {"cell_volume", "cell_diameter", "cell_inradius"})
      if (cycle > 0)
        row.erase(field);
  }

  /// Makes the mesh, numbers the unknowns and assembles, when a preconditioner first needs this backend.
  const System &system_for(const PreconditionerKind &kind)
  {
    const Backend backend = study.backend_for(kind);
    System &system = systems[backend];
    if (system.equations && !kind.runs_on_patches())
      store_matrix(system);
    if (system.equations)
      return system;

    begin_step("discretizing on the " + name_of(backend) + " backend");
    prepare(system, [&] { system.equations = study.make_system(refinements, backend); });
    if (!kind.runs_on_patches())
      store_matrix(system);
    return system;
  }

  void prepare(System &system, const std::function<void()> &discretize) const
  {
    const Stopwatch start;
    system.checked.reset();
    discretize();
    if (study.problem() != nullptr)
      check_reaction_holds(*system.equations, *study.problem());
    system.checked.emplace(*system.equations, study.is_singular());
    system.seconds = seconds_since(start, study.communicator);
    if (const ConstantKernel *kernel = system.checked->kernel())
    {
      const Space &space = system.equations->space();
      const Vector &loads = system.equations->rhs();
      system.imbalance =
          study.imbalance(space.dot(kernel->ones(), loads), space.dot(kernel->ones(), absolute(loads)));
    }
  }

  void note_imbalance(const double share)
  {
    if (std::abs(share) < 1e-10)
      return;
    const std::string note =
        (study.problem() != nullptr ? "with " + counted(refinements, "refinement") + ", " : "") +
        "the sources and sinks miss their balance by " + to_text(100 * std::abs(share), 2) +
        " % of their total, and this imbalance is removed by a uniform " + (share > 0 ? "sink" : "source");
    if (results.add_note(note))
      terminal.print("Note: " + note + ".");
  }

  /// The lattice makes its sparse matrix only for those who need it.
  void store_matrix(System &system) const
  {
    const Stopwatch start;
    system.equations->sparse_matrix();
    system.storing_seconds += seconds_since(start, study.communicator);
  }

  /// Null if rounding has made a level of a mesh's matrix indefinite. Another method may still work then.
  std::unique_ptr<Preconditioner> make_preconditioner(const PreconditionerKind &kind, const System &system)
  {
    begin_step("setting up " + kind.name);
    if (system.equations->space().n_unknowns() == 0)
      return std::make_unique<DiagonalPreconditioner>(system.equations->space().zeros());
    try
    {
      return kind.make(study.preconditioner_input(*system.equations));
    }
    catch (const NotPositiveDefinite &)
    {
      if (study.problem() == nullptr)
        throw;
      return nullptr;
    }
  }

  CheckedSolution iterate(const System &system, const Preconditioner *preconditioner, const Spectrum &spectrum)
  {
    if (preconditioner == nullptr)
    {
      CheckedSolution failed;
      failed.solution = system.equations->space().zeros();
      failed.residual = 1;
      failed.residual_history = {1};
      failed.cause = "the coefficients differ so widely that rounding makes a coarse matrix indefinite";
      return failed;
    }
    const IterationControl control{parameters.solver.tolerance, parameters.solver.maximum_iterations,
                                   [&](const unsigned iteration, const double residual)
                                   {
                                     if (terminal.wants_progress())
                                       terminal.show_progress("iteration " + std::to_string(iteration) +
                                                              ", residual " + to_text(residual, 2));
                                   }};
    if (parameters.solver.method == IterativeMethod::cg)
      return system.checked->solve(*preconditioner, control);
    const double step = spectrum.smallest.empty() ? 0 : 2 / (spectrum.smallest.front() + spectrum.largest);
    return system.checked->solve(
        *preconditioner, control,
        [step](const Matrix &a, const Preconditioner &b, const Vector &rhs, const IterationControl &of_pass)
        { return richardson(a, b, rhs, step, of_pass); });
  }

  CheckedSolution solve(const PreconditionerKind &kind, const System &system, Record &row)
  {
    const bool is_richardson = parameters.solver.method == IterativeMethod::richardson;

    const Stopwatch setup_start;
    const std::unique_ptr<Preconditioner> preconditioner = make_preconditioner(kind, system);
    const double setup_seconds = seconds_since(setup_start, study.communicator);

    Spectrum spectrum;
    if (preconditioner && (parameters.analysis.spectrum || parameters.analysis.outliers > 0 || is_richardson))
      spectrum = compute_spectrum(kind, system, *preconditioner);

    begin_step("solving with " + kind.name);
    const TrafficCounts traffic_before = traffic_counts();
    const Stopwatch solve_start;
    CheckedSolution result = iterate(system, preconditioner.get(), spectrum);
    if (result.is_indefinite && !result.converged && study.problem() == nullptr)
      throw NotPositiveDefinite("CG found a direction with no positive energy.");

    const TrafficCounts traffic_after = traffic_counts();
    const double solve_seconds = seconds_since(solve_start, study.communicator);

    row.update({{"levels",
                 system.equations->space().n_unknowns() == 0 || !preconditioner ? 0 : preconditioner->n_levels()},
                {"iterations", result.iterations()},
                {"check_iterations", result.check_iterations},
                {"converged", result.converged},
                {"at_rounding_floor", result.at_rounding_floor},
                {"residual", result.residual},
                {"discretization_seconds", system.seconds + (kind.runs_on_patches() ? 0 : system.storing_seconds)},
                {"setup_seconds", setup_seconds},
                {"solve_seconds", solve_seconds}});
    if (!result.converged)
      row["cause"] = result.cause;
    if (study.is_singular())
      row["removed_imbalance"] = system.imbalance;
    if (const auto complexity = preconditioner ? preconditioner->operator_complexity() : std::nullopt)
      row["operator_complexity"] = *complexity;
    if (const auto n_nodes = preconditioner ? preconditioner->n_level_nodes() : std::nullopt)
      row["level_nodes"] = *n_nodes;
    record_traffic(traffic_before, traffic_after, study.communicator, row);
    record_spectrum(spectrum, parameters, row);
    if (is_richardson && result.iterations() > 0)
      row["contraction"] = observed_contraction(result.residual_history);
    return result;
  }

  Spectrum compute_spectrum(const PreconditionerKind &kind, const System &system,
                            const Preconditioner &preconditioner)
  {
    begin_step("spectrum of " + kind.name);
    const Vector diagonal = system.equations->matrix().diagonal();
    LanczosControl control;
    control.diagonal = &diagonal;
    control.n_smallest = parameters.analysis.outliers + 1;
    control.kernel = system.checked->kernel() != nullptr ? &system.checked->kernel()->ones() : nullptr;
    control.observer = terminal.step_counter("Lanczos step");
    Spectrum spectrum =
        extreme_eigenvalues(system.equations->space(), system.checked->accurate_matrix(), preconditioner, control);
    // Every eigenvalue is uncertain by the rounding of the largest.
    spectrum.converged = spectrum.converged && spectrum.smallest.front() > 1e-13 * spectrum.largest;
    return spectrum;
  }

  void evaluate_solution(const System &system, const CheckedSolution &result, Record &row)
  {
    const SolutionSummary summary = system.checked->summarize(result);
    const bool has_vanished = summary.energy < 1e-300 && result.iterations() > 0 &&
                              system.equations->space().largest(result.solution) < 1e-100;
    if (result.converged && (has_vanished || !std::isfinite(summary.energy)))
      throw InputError(
          std::string("the data are so ") + (has_vanished ? "small" : "large") +
          " that the energy of the solution is outside the range of double precision. Use other units.");
    row.update({{"energy", summary.energy}, {"solution_max", summary.maximum}});
    if (study.problem() != nullptr && study.problem()->exact_solution)
    {
      begin_step("computing the errors");
      const ErrorNorms errors =
          dynamic_cast<const Discretization &>(*system.equations).errors(result.solution, *study.problem());
      row.update({{"l2_error", errors.l2}, {"h1_error", errors.h1}});

      if (result.converged)
        rates.add_to(row);
    }
    row["residual_history"] = result.residual_history;
  }

  void report(const Record &row)
  {
    const bool has_spectrum_failed = !row.value("spectrum_converged", true);
    all_converged = all_converged && row["converged"] && !has_spectrum_failed;
    results.add_row(row);

    std::string line = table.row(row);
    if (!row["converged"])
      line += "  NOT CONVERGED: " + row["cause"].get<std::string>();
    if (row["check_iterations"] > 0)
      line += "  and " + counted(row["check_iterations"], "iteration") + " to check it";
    if (row["at_rounding_floor"])
      line += "  at the rounding floor";
    if (row["unknowns"] == 0)
      line += "  no unknowns: every node is a Dirichlet node, so refine the mesh";
    terminal.print(line + (has_spectrum_failed ? "  SPECTRUM NOT CONVERGED" : ""));
  }

  void begin_step(const std::string &what)
  {
    terminal.begin_step(
        describe_step(study, refinements, cycle == 0 ? what : "cycle " + std::to_string(cycle) + ", " + what));
  }

  const Case &study;
  const Parameters &parameters;
  const Table &table;
  Terminal &terminal;
  ResultFolder &results;

  unsigned refinements = 0;
  unsigned cycle = 0;
  std::map<Backend, System> systems;
  ErrorRates rates;
  bool all_converged = true;
};
} // namespace

bool run_solve_study(const Case &study, const Table &table, Terminal &terminal, ResultFolder &results)
{
  return SolveStudy(study, table, terminal, results).run();
}
} // namespace strata
