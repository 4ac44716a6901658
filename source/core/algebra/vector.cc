#include "base/ranges.h"

#include <strata/algebra/space.h>
#include <strata/algebra/vector.h>

#include <array>
#include <cmath>
#include <stdexcept>
#include <string>

#include <sys/mman.h>

#include <atomic>
#include <cstdint>
#include <numeric>
#include <random>

namespace strata
{
namespace
{
constexpr std::size_t cache_line = 64;
constexpr std::size_t huge_page = std::size_t{2} << 20U;
} // namespace

void *allocate_staggered(const std::size_t bytes)
{
  static std::atomic<std::size_t> n_blocks = 0;
  const std::size_t offset = bytes < huge_page ? 0 : n_blocks++ % 7 * 1033 * cache_line;
  return static_cast<char *>(allocate_aligned(bytes + offset)) + offset;
}

void free_staggered(void *memory, const std::size_t bytes)
{
  const std::size_t offset = bytes < huge_page ? 0 : reinterpret_cast<std::uintptr_t>(memory) % huge_page;
  std::free(static_cast<char *>(memory) - offset);
}

void *allocate_aligned(const std::size_t bytes)
{
  const bool is_large = bytes >= huge_page;
  void *memory = nullptr;
  if (posix_memalign(&memory, is_large ? huge_page : cache_line, bytes) != 0)
    throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  if (is_large)
    madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void check_length(const Vector &x, const std::size_t length)
{
  if (x.size() != length)
    throw std::length_error("a vector with " + std::to_string(x.size()) + " entries is used where " +
                            std::to_string(length) + " are needed.");
}

void add_scaled(Vector &y, const double a, const Vector &x)
{
  check_length(x, y.size());
  for (std::size_t i = 0; i < y.size(); ++i)
    y[i] += a * x[i];
}

void scale_and_add(Vector &y, const double a, const Vector &x)
{
  check_length(x, y.size());
  for (std::size_t i = 0; i < y.size(); ++i)
    y[i] = a * y[i] + x[i];
}

void multiply_entries(Vector &y, const Vector &a, const Vector &x)
{
  check_length(a, y.size());
  check_length(x, y.size());
  for (std::size_t i = 0; i < y.size(); ++i)
    y[i] = a[i] * x[i];
}

Vector operator*(const double a, Vector x)
{
  for (double &entry : x)
    entry *= a;
  return x;
}

Vector inverse_roots(Vector x)
{
  for (double &entry : x)
    entry = entry > 0 ? 1 / std::sqrt(entry) : 1;
  return x;
}

Vector reciprocal(Vector x)
{
  for (double &entry : x)
    entry = entry == 0 ? 0 : 1 / entry;
  return x;
}

Vector absolute(Vector x)
{
  for (double &entry : x)
    entry = std::abs(entry);
  return x;
}

double local_sum(const Vector &values)
{
  constexpr std::size_t block_size = 1024;
  double sum = 0;
  for (std::size_t first = 0; first < values.size(); first += block_size)
    sum += std::reduce(values.data() + first, values.data() + std::min(first + block_size, values.size()));
  return sum;
}

double local_dot(const Vector &x, const Vector &y)
{
  check_length(y, x.size());
  // Independent partial sums let the compiler vectorise without changing the order of additions.
  constexpr std::size_t n_sums = 8;
  std::array<double, n_sums> sums{};
  std::size_t i = 0;
  for (; i + n_sums <= x.size(); i += n_sums)
    for (std::size_t k = 0; k < n_sums; ++k)
      sums[k] += x[i + k] * y[i + k];
  double sum = 0;
  for (; i < x.size(); ++i)
    sum += x[i] * y[i];
  for (const double part : sums)
    sum += part;
  return sum;
}

double local_largest(const Vector &x)
{
  std::array<double, 8> parts{};
  std::size_t i = 0;
  for (; i + parts.size() <= x.size(); i += parts.size())
#pragma GCC unroll 8
    for (std::size_t k = 0; k < parts.size(); ++k)
      parts[k] = std::max(parts[k], std::abs(x[i + k]));
  for (; i < x.size(); ++i)
    parts[0] = std::max(parts[0], std::abs(x[i]));
  return *boost::max_element(parts);
}

double Space::norm(const Vector &x) const
{
  const double square = dot(x, x);
  if (std::isnan(square) || (square > 1e-250 && square < 1e250))
    return std::sqrt(square);
  const double unit = largest(x);
  if (unit == 0 || std::isinf(unit))
    return unit;
  Vector scaled = x;
  for (double &entry : scaled)
    entry /= unit;
  return unit * std::sqrt(dot(scaled, scaled));
}

Vector Space::constant(const double value) const
{
  Vector x(local_size(), value);
  make_consistent(x);
  return x;
}

Vector Space::random(const unsigned seed) const
{
  std::seed_seq seeds{seed, static_cast<unsigned>(communicator().rank())};
  std::mt19937_64 generator(seeds);
  std::uniform_real_distribution<double> uniform(-1, 1);
  Vector x = zeros();
  for (double &entry : x)
    entry = uniform(generator);
  make_consistent(x);
  return x;
}
} // namespace strata
