/* -u'' = 1 on a line with u = 0 at both ends, by finite differences, which are exact for it. */

#include <strata/strata.h>

#include <stdio.h>

enum
{
  n = 99999
};

static int32_t starts[n + 1], columns[3 * n];
static double values[3 * n], b[n], x[n];

int main(void)
{
  const double h = 1.0 / (n + 1);
  int32_t n_entries = 0;
  for (int32_t i = 0; i < n; ++i)
  {
    for (int32_t j = i - 1; j <= i + 1; ++j)
      if (j >= 0 && j < n)
      {
        columns[n_entries] = j;
        values[n_entries++] = j == i ? 2 : -1;
      }
    starts[i + 1] = n_entries;
    b[i] = h * h;
  }

  strata_solver *solver = strata_create();
  strata_status status = strata_set_up(solver, n, starts, columns, values);
  if (status == STRATA_SUCCESS)
    status = strata_solve(solver, b, NULL, x);
  if (status == STRATA_SUCCESS)
    printf("u(1/2) = %.6f after %d iterations\n", x[n / 2], strata_iterations(solver));
  else
    fprintf(stderr, "strata: %s\n", strata_message(solver));
  strata_destroy(solver);
  return (int)status;
}
