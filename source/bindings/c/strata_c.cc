#include <strata/strata.h>

#include "threaded/threaded_solver.h"

#include <strata/base/errors.h>

#include <cstdio>

// NOLINTNEXTLINE(readability-identifier-naming): a name in C.
struct strata_solver
{
  strata::ThreadedSolver &ready() const
  {
    if (!solver)
      throw strata::InputError("the solver has no matrix. Call strata_set_up first.");
    return *solver;
  }

  int threads = 0, block_size = 1;
  std::vector<std::vector<double>> near_null_space;
  strata::SolveOptions options;
  std::shared_ptr<const strata::CallerPattern> pattern;
  std::unique_ptr<strata::ThreadedSolver> solver;
  strata::SolveResult latest;
  /// It needs no memory when that has run out.
  std::array<char, 1024> message{};
};

namespace
{
using strata::InputError;

struct NotConverged : std::runtime_error
{
  using std::runtime_error::runtime_error;
};

template <typename Work>
strata_status guarded(strata_solver *handle, const Work &work) noexcept
{
  if (handle == nullptr)
    return STRATA_BAD_INPUT;
  const auto end_with = [&](const strata_status status, const char *message)
  {
    std::snprintf(handle->message.data(), handle->message.size(), "%s", message);
    return status;
  };
  try
  {
    work();
    return end_with(STRATA_SUCCESS, "");
  }
  catch (const InputError &error)
  {
    return end_with(STRATA_BAD_INPUT, error.what());
  }
  catch (const strata::NotPositiveDefinite &error)
  {
    return end_with(STRATA_BAD_INPUT, error.what());
  }
  catch (const NotConverged &error)
  {
    return end_with(STRATA_NOT_CONVERGED, error.what());
  }
  catch (const std::bad_alloc &)
  {
    return end_with(STRATA_OUT_OF_MEMORY, "there is not enough memory.");
  }
  catch (const std::exception &error)
  {
    return end_with(STRATA_FAILURE, error.what());
  }
}

template <typename Number>
Number *required(Number *array, const std::string &name)
{
  if (array == nullptr)
    throw InputError(name + " is NULL.");
  return array;
}

template <typename Index>
strata_status set_up(strata_solver *handle, const Index n, const Index *starts, const Index *columns,
                     const double *values)
{
  return guarded(handle,
                 [&]
                 {
                   const auto pattern = std::make_shared<const strata::CallerPattern>(
                       n, n, required(starts, "starts"), required(columns, "columns"), SIZE_MAX, true,
                       "the matrix");
                   strata::SetUpOptions options{handle->threads, handle->block_size};
                   for (const std::vector<double> &mode : handle->near_null_space)
                     if (mode.size() == pattern->n_rows)
                       options.near_null_space.push_back({mode.data()});
                     else
                       throw InputError("the near null space has " + std::to_string(mode.size()) +
                                        " rows, but the matrix " + std::to_string(n) + ".");
                   handle->solver = std::make_unique<strata::ThreadedSolver>(
                       strata::CallerMatrix{pattern, required(values, "values")}, options);
                   handle->pattern = pattern;
                 });
}
} // namespace

const char *strata_version()
{
  return STRATA_VERSION;
}

strata_solver *strata_create()
{
  try
  {
    return new strata_solver;
  }
  catch (const std::bad_alloc &)
  {
    return nullptr;
  }
}

void strata_destroy(strata_solver *solver)
{
  delete solver;
}

const char *strata_message(const strata_solver *solver)
{
  return solver != nullptr ? solver->message.data() : "the solver is NULL.";
}

strata_status strata_set_threads(strata_solver *solver, const int threads)
{
  return guarded(solver,
                 [&]
                 {
                   strata::ThreadTeam::check_wish(threads);
                   solver->threads = threads;
                 });
}

strata_status strata_set_near_null_space(strata_solver *solver, const int block_size, const int n_vectors,
                                         const int64_t n_rows, const double *vectors)
{
  return guarded(solver,
                 [&]
                 {
                   if (n_vectors < 0 || n_vectors > static_cast<int>(strata::most_modes) || n_rows < 0 ||
                       n_rows > INT32_MAX)
                     throw InputError("the near null space may have up to 32 vectors, of up to 2^31 entries.");
                   std::vector<std::vector<double>> modes(n_vectors);
                   for (int k = 0; k < n_vectors; ++k)
                     modes[k].assign(required(vectors, "vectors") + k * n_rows, vectors + (k + 1) * n_rows);
                   solver->near_null_space = std::move(modes);
                   solver->block_size = block_size;
                 });
}

strata_status strata_set_tolerance(strata_solver *solver, const double tolerance, const int maximum_iterations)
{
  return guarded(solver,
                 [&]
                 {
                   const strata::SolveOptions options{tolerance, maximum_iterations};
                   options.check();
                   solver->options = options;
                 });
}

strata_status strata_set_up(strata_solver *solver, const int32_t n_rows, const int32_t *starts,
                            const int32_t *columns, const double *values)
{
  return set_up(solver, n_rows, starts, columns, values);
}

strata_status strata_set_up_64(strata_solver *solver, const int64_t n_rows, const int64_t *starts,
                               const int64_t *columns, const double *values)
{
  return set_up(solver, n_rows, starts, columns, values);
}

strata_status strata_update(strata_solver *solver, const double *values)
{
  return guarded(solver, [&] { solver->ready().update({solver->pattern, required(values, "values")}); });
}

strata_status strata_solve(strata_solver *solver, const double *b, const double *x0, double *x)
{
  return guarded(solver,
                 [&]
                 {
                   solver->latest =
                       solver->ready().solve({required(b, "b")}, {x0}, {required(x, "x")}, solver->options);
                   if (!solver->latest.converged)
                     throw NotConverged(solver->latest.cause + ".");
                 });
}

strata_status strata_precondition(strata_solver *solver, const double *residual, double *result)
{
  return guarded(
      solver,
      [&] { solver->ready().precondition({required(residual, "residual")}, {required(result, "result")}); });
}

int strata_iterations(const strata_solver *solver)
{
  return solver != nullptr ? static_cast<int>(solver->latest.iterations()) : 0;
}

double strata_residual(const strata_solver *solver)
{
  return solver != nullptr ? solver->latest.residual : 1;
}
