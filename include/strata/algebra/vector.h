#pragma once

#include <cstddef>
#include <cstdlib>
#include <new>
#include <vector>

namespace strata
{
/// Memory aligned for the widest SIMD register. Large blocks ask for huge pages, which saves most page faults.
void *allocate_aligned(std::size_t bytes);

/// The same, but large blocks start at different places within their first page. Otherwise the same entry of every
/// vector would compete for one set of the cache.
void *allocate_staggered(std::size_t bytes);
void free_staggered(void *memory, std::size_t bytes);

template <typename Number>
struct AlignedAllocator
{
  using value_type = Number; // NOLINT(readability-identifier-naming): the standard's name.

  AlignedAllocator() = default;

  template <typename Other>
  explicit AlignedAllocator(const AlignedAllocator<Other> & /*other*/)
  {
  }

  Number *allocate(const std::size_t n) { return static_cast<Number *>(allocate_staggered(n * sizeof(Number))); }

  void deallocate(Number *memory, const std::size_t n) { free_staggered(memory, n * sizeof(Number)); }

  bool operator==(const AlignedAllocator & /*other*/) const { return true; }

  bool operator!=(const AlignedAllocator & /*other*/) const { return false; }
};

/// Leaves new numbers as they are, so that memory is touched only where it is used.
template <typename Number>
struct UnsetAllocator : AlignedAllocator<Number>
{
  using AlignedAllocator<Number>::AlignedAllocator;

  template <typename Item>
  void construct(Item *place)
  {
    ::new (static_cast<void *>(place)) Item;
  }
};

/// A large array whose resize() does not clear it.
template <typename Number>
using Buffer = std::vector<Number, UnsetAllocator<Number>>;

/// This rank's entries of a vector. What they stand for, and how to take inner products, is known to its Space.
using Vector = std::vector<double, AlignedAllocator<double>>;

/// Throws a std::length_error unless the vector has this many entries. All that combines vectors asks this first,
/// since they may come from a user's code.
void check_length(const Vector &x, std::size_t length);

/// y += a x
void add_scaled(Vector &y, double a, const Vector &x);

/// y = a y + x
void scale_and_add(Vector &y, double a, const Vector &x);

/// y_i = a_i x_i
void multiply_entries(Vector &y, const Vector &a, const Vector &x);

Vector operator*(double a, Vector x);

/// 1 / sqrt(x_i), and 1 where x_i is not positive.
Vector inverse_roots(Vector x);

/// 1 / x_i, and zero where x_i is zero.
Vector reciprocal(Vector x);

/// |x_i|
Vector absolute(Vector x);

/// The sum of this rank's entries. It goes in blocks, whose sums overlap in the processor and lose fewer digits.
double local_sum(const Vector &values);

/// The sum of x_i y_i over this rank's entries.
double local_dot(const Vector &x, const Vector &y);

/// The largest |x_i| among this rank's entries, or 0.
double local_largest(const Vector &x);
} // namespace strata
