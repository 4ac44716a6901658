#pragma once

#include <strata/algebra/operator.h>

namespace strata
{
/// What a Matrix may be besides: one whose structure can give it an inverse for the cost of a few products.
class Invertible
{
public:
  /// Exact up to rounding, or null if this matrix has none. It does not refer to the matrix.
  virtual std::unique_ptr<Operator> fast_inverse() const = 0;

protected:
  ~Invertible() = default;
};
} // namespace strata
