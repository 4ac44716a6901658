#include "algebra/cholesky.h"

#include "base/ranges.h"

#include <strata/base/errors.h>

#include <boost/core/noncopyable.hpp>
#include <cholmod.h>

#include <mutex>

namespace strata
{
struct Cholesky::Cholmod : boost::noncopyable
{
  Cholmod()
  {
    cholmod_l_start(&common);
    common.print = 0;
    // The supernodal code starts threads of its own, which fight with the ranks for the cores.
    common.supernodal = CHOLMOD_SIMPLICIAL;
    common.final_ll = 1;
  }

  ~Cholmod()
  {
    for (cholmod_dense **dense : {&rhs, &solution, &work, &more_work})
      cholmod_l_free_dense(dense, &common);
    cholmod_l_free_factor(&factor, &common);
    cholmod_l_free_sparse(&matrix, &common);
    cholmod_l_finish(&common);
  }

  void check() const
  {
    if (common.status < CHOLMOD_OK)
      throw RunError("the direct solver ran out of memory. Set Solver/Coarse solver = amg.");
  }

  cholmod_common common{};
  cholmod_sparse *matrix = nullptr;
  cholmod_factor *factor = nullptr;
  cholmod_dense *rhs = nullptr;
  cholmod_dense *solution = nullptr;
  cholmod_dense *work = nullptr;
  cholmod_dense *more_work = nullptr;
};

Cholesky::Cholesky(const SparseMatrix &matrix, const bool is_singular)
    : partition(matrix.rows()), cholmod(std::make_unique<Cholmod>())
{
  std::vector<MatrixEntry> lower_triangle;
  matrix.for_each_entry(
      [&](const MatrixEntry &entry)
      {
        if (entry.column <= entry.row)
          lower_triangle.push_back(entry);
      });
  lower_triangle = partition->communicator().all_gather(lower_triangle);

  if (is_singular)
  {
    // (A + a e e') x = b gives e'x = 0 if b sums to zero, and so Ax = b. The stiffest node takes the spring.
    const auto by_value = [](const MatrixEntry &a, const MatrixEntry &b) { return a.value < b.value; };
    boost::max_element(lower_triangle, by_value)->value *= 2;
  }

  partition->communicator().agree_on_errors(
      [&]
      {
        const std::size_t n = partition->n_unknowns();
        cholmod_common *common = &cholmod->common;
        constexpr int symmetric_lower = -1;
        cholmod_triplet *triplets =
            cholmod_l_allocate_triplet(n, n, lower_triangle.size(), symmetric_lower, CHOLMOD_REAL, common);
        cholmod->check();
        for (const MatrixEntry &entry : lower_triangle)
        {
          static_cast<SuiteSparse_long *>(triplets->i)[triplets->nnz] = entry.row;
          static_cast<SuiteSparse_long *>(triplets->j)[triplets->nnz] = entry.column;
          static_cast<double *>(triplets->x)[triplets->nnz++] = entry.value;
        }
        cholmod->matrix = cholmod_l_triplet_to_sparse(triplets, 0, common);
        cholmod_l_free_triplet(&triplets, common);
        cholmod->rhs = cholmod_l_zeros(n, 1, CHOLMOD_REAL, common);
        // It may call METIS, whose random numbers are those of the whole process.
        static std::mutex for_metis;
        const std::lock_guard lock(for_metis);
        cholmod->factor = cholmod_l_analyze(cholmod->matrix, common);
        cholmod->check();
      });
}

Cholesky::~Cholesky() = default;

double Cholesky::floating_point_operations() const
{
  return cholmod->common.fl;
}

void Cholesky::factorize()
{
  partition->communicator().agree_on_errors(
      [&]
      {
        cholmod_l_factorize(cholmod->matrix, cholmod->factor, &cholmod->common);
        cholmod->check();
      });
  if (partition->communicator().any(cholmod->common.status == CHOLMOD_NOT_POSDEF))
    throw NotPositiveDefinite("the direct solver met a pivot that is not positive.");
  cholmod_l_free_sparse(&cholmod->matrix, &cholmod->common);
}

void Cholesky::apply(const Vector &rhs, Vector &solution) const
{
  partition->replicate(rhs, static_cast<double *>(cholmod->rhs->x));
  if (cholmod_l_solve2(CHOLMOD_A, cholmod->factor, cholmod->rhs, nullptr, &cholmod->solution, nullptr,
                       &cholmod->work, &cholmod->more_work, &cholmod->common) == 0)
    throw std::bad_alloc();
  std::copy_n(static_cast<const double *>(cholmod->solution->x) + partition->first(), solution.size(),
              solution.begin());
}
} // namespace strata
