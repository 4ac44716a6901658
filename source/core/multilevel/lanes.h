#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <numeric>

// Sparse loops take eight rows at a time, which are called a slice.
//
// The time goes into fetching x, one number at a time, for which wider registers and gather instructions do not
// help. So this is written for the 16 bytes that every processor has, and needs no choice at run time.

namespace strata
{
constexpr int slice_height = 8;

/// A number for each row of a slice.
template <typename Number>
struct Lanes
{
  using Register [[gnu::vector_size(16)]] = Number;
  static constexpr std::size_t width = 16 / sizeof(Number);
  static constexpr std::size_t n_parts = slice_height / width;

  static Lanes load(const Number *values)
  {
    Lanes lanes;
    for (std::size_t p = 0; p < n_parts; ++p)
      std::memcpy(&lanes.parts[p], values + p * width, sizeof(Register));
    return lanes;
  }

  static Lanes all(const Number value)
  {
    Lanes lanes;
    for (std::size_t p = 0; p < n_parts; ++p)
      lanes.parts[p] = Register{} + value;
    return lanes;
  }

  /// From numbers of any precision.
  template <typename Other>
  static Lanes convert(const Other *values)
  {
    if constexpr (std::is_same_v<Other, Number>)
      return load(values);
    std::array<Number, slice_height> own{};
    std::copy_n(values, slice_height, own.begin());
    return load(own.data());
  }

  /// Half of them from each place.
  static Lanes join(const Number *first, const Number *second)
  {
    Lanes lanes;
    for (std::size_t p = 0; p < n_parts; ++p)
      std::memcpy(&lanes.parts[p], (2 * p < n_parts ? first : second) + p * width % (slice_height / 2),
                  sizeof(Register));
    return lanes;
  }

  template <typename Place>
  static Lanes gather(const Number *x, const Place *places)
  {
    Lanes lanes;
    for (std::size_t p = 0; p < n_parts; ++p, places += width)
      if constexpr (width == 4)
        lanes.parts[p] = Register{x[places[0]], x[places[1]], x[places[2]], x[places[3]]};
      else
        lanes.parts[p] = Register{x[places[0]], x[places[1]]};
    return lanes;
  }

  void store(Number *values) const
  {
    for (std::size_t p = 0; p < n_parts; ++p)
      std::memcpy(values + p * width, &parts[p], sizeof(Register));
  }

  Number operator[](const std::size_t lane) const { return parts[lane / width][lane % width]; }

  Number sum() const
  {
    std::array<Number, slice_height> own{};
    store(own.data());
    return std::accumulate(own.begin(), own.end(), Number{0});
  }

  /// It is 0 where a number is not positive.
  Lanes inverse() const
  {
    Lanes lanes;
    for (std::size_t p = 0; p < n_parts; ++p)
      lanes.parts[p] = parts[p] > 0 ? 1 / parts[p] : Register{};
    return lanes;
  }

  /// The transpose of gather().
  void add_to(Number *y, const unsigned *places) const
  {
    for (std::size_t lane = 0; lane < slice_height; ++lane)
      y[places[lane]] += (*this)[lane];
  }

  friend Lanes operator+(Lanes a, const Lanes &b)
  {
    for (std::size_t p = 0; p < n_parts; ++p)
      a.parts[p] += b.parts[p];
    return a;
  }

  friend Lanes operator-(Lanes a, const Lanes &b)
  {
    for (std::size_t p = 0; p < n_parts; ++p)
      a.parts[p] -= b.parts[p];
    return a;
  }

  friend Lanes operator*(Lanes a, const Lanes &b)
  {
    for (std::size_t p = 0; p < n_parts; ++p)
      a.parts[p] *= b.parts[p];
    return a;
  }

  Register parts[n_parts]; // NOLINT(modernize-avoid-c-arrays): a template argument would lose the attribute.
};

/// Asks for the item so many places on, which may lie outside the array.
template <typename Item>
void prefetch(const Item *item, const std::ptrdiff_t distance)
{
  const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(item) + distance * sizeof(Item);
  __builtin_prefetch(reinterpret_cast<const void *>(address)); // NOLINT(performance-no-int-to-ptr)
}

/// Rounded up to whole slices.
inline std::size_t in_whole_slices(const std::size_t n)
{
  return (n + slice_height - 1) / slice_height * slice_height;
}
} // namespace strata
