/* strata's solver for a symmetric positive definite matrix in compressed rows, for C and all that can call C.
 *
 * No function throws, aborts or prints, and none keeps a pointer that it is given. Different solvers may be used
 * in different threads at once, but each only by one at a time.
 */
#ifndef STRATA_STRATA_H
#define STRATA_STRATA_H

#include <stdint.h>

#ifdef __cplusplus
extern "C"
{
#endif

  /* NOLINTBEGIN(modernize-use-using, readability-identifier-naming): this is C. */
  typedef struct strata_solver strata_solver;

  typedef enum strata_status
  {
    STRATA_SUCCESS = 0,
    /* The solver is as it was before the call. */
    STRATA_BAD_INPUT = 1,
    /* x has the last iterate, which cannot be trusted. */
    STRATA_NOT_CONVERGED = 2,
    STRATA_OUT_OF_MEMORY = 3,
    /* Any other cause, such as a thread that cannot be started. */
    STRATA_FAILURE = 4
  } strata_status;

  /* NOLINTEND(modernize-use-using, readability-identifier-naming) */

  /* Such as "0.4.0". */
  const char *strata_version(void);

  /* A solver without a matrix, or NULL if there is no memory. */
  strata_solver *strata_create(void);

  /* It may be given NULL. */
  void strata_destroy(strata_solver *solver);

  /* The cause of the status that the latest call has returned, which is empty after a success. It is valid until
   * the next call. */
  const char *strata_message(const strata_solver *solver);

  /* For the set-ups to come. With 0, the default, it takes the cores that OpenMP would, or fewer for a small
   * matrix. */
  strata_status strata_set_threads(strata_solver *solver, int threads);

  /* For the set-ups to come, of systems such as elasticity. The unknowns of a node are block_size consecutive
   * ones. The vectors have little energy, as the rigid motions do, and follow one another with n_rows entries
   * each. There may be none. */
  strata_status strata_set_near_null_space(strata_solver *solver, int block_size, int n_vectors, int64_t n_rows,
                                           const double *vectors);

  /* For the solves to come. The tolerance is on |b - Ax| / |b|. The defaults are 1e-8 and 10000. */
  strata_status strata_set_tolerance(strata_solver *solver, double tolerance, int maximum_iterations);

  /* Row i has the columns and values from starts[i] up to starts[i + 1], in any order, and entries that repeat are
   * added. All indices count from 0, and both triangles are stored. */
  strata_status strata_set_up(strata_solver *solver, int32_t n_rows, const int32_t *starts, const int32_t *columns,
                              const double *values);

  strata_status strata_set_up_64(strata_solver *solver, int64_t n_rows, const int64_t *starts,
                                 const int64_t *columns, const double *values);

  /* New values in the pattern of the latest set-up. It keeps the levels if they are still good. */
  strata_status strata_update(strata_solver *solver, const double *values);

  /* It starts from x0, or from zero if that is NULL. x may be the same array as x0. */
  strata_status strata_solve(strata_solver *solver, const double *b, const double *x0, double *x);

  /* One application of the preconditioner, for an iteration of your own. On a large matrix it is linear to seven
   * digits only, which CG and flexible GMRES bear, and plain GMRES does not. */
  strata_status strata_precondition(strata_solver *solver, const double *residual, double *result);

  /* Of the latest solve that has run to its end. The residual is |b - Ax| / |b|. */
  int strata_iterations(const strata_solver *solver);
  double strata_residual(const strata_solver *solver);

#ifdef __cplusplus
}
#endif

#endif
