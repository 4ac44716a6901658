#pragma once

#include <strata/algebra/vector.h>

#include <boost/core/noncopyable.hpp>

namespace strata
{
/// The stored stencils of two batches, cut into their leading digits and the rest without any further memory. The
/// leading digits are a batch in single precision, whose diagonal its user may overwrite.
class SplitStencils : boost::noncopyable
{
public:
  /// A node has this many entries, with the diagonal first. The vectors are put back by the destructor.
  SplitStencils(Vector &first, Vector &second, std::size_t lanes, std::size_t n_entries, double unit);
  ~SplitStencils();

  float *leading_digits() const { return reinterpret_cast<float *>(first.data()); }

  /// What one of the two vectors held.
  void put_together(const Vector &batch, Vector &values) const;

private:
  /// Calls visit(place in a vector, function), where the function gives the lanes of batch 0 or 1 there.
  template <typename Visitor>
  void for_each_entry(const Visitor &visit) const;

  Vector &first, &second;
  std::size_t lanes, n_entries;
  double unit;
  Buffer<float> diagonal;
};
} // namespace strata
