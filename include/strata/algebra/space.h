#pragma once

#include <strata/algebra/vector.h>
#include <strata/base/communicator.h>

#include <cstdint>

namespace strata
{
/// The vectors of unknowns of one discretization or level, distributed over ranks.
///
/// A space may store an unknown more than once, and may store entries that are no unknowns (Dirichlet nodes,
/// padding). A vector is *consistent* if all copies agree and those other entries are zero. Every operator takes
/// and returns consistent vectors, so algorithms need nothing but entrywise arithmetic and dot().
class Space
{
public:
  virtual ~Space() = default;

  virtual const Communicator &communicator() const = 0;

  /// The dimension of the space, over all ranks.
  virtual std::uint64_t n_unknowns() const = 0;

  /// The length of this rank's Vector.
  virtual std::size_t local_size() const = 0;

  /// The Euclidean inner product over the unknowns.
  virtual double dot(const Vector &x, const Vector &y) const = 0;

  /// Gives all copies of an unknown the value of one of them, and clears the entries that are no unknowns.
  virtual void make_consistent(Vector &x) const = 0;

  /// It neither overflows nor vanishes where the squares would.
  double norm(const Vector &x) const;

  /// The largest |x_i|.
  double largest(const Vector &x) const { return communicator().max(local_largest(x)); }

  Vector zeros() const { return Vector(local_size()); }

  /// The same value for every unknown.
  Vector constant(double value) const;

  /// Entries uniform in (-1, 1), the same for the same seed and number of ranks.
  Vector random(unsigned seed) const;
};
} // namespace strata
