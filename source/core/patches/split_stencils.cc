#include "patches/split_stencils.h"

#include "patches/batching.h"

#include <cstring>

namespace strata
{
namespace
{
/// The bits that a double has beyond those of a float.
constexpr std::uint64_t further_bits = (std::uint64_t{1} << 29U) - 1;

template <typename To, typename From>
To same_bits(const From &from)
{
  static_assert(sizeof(To) == sizeof(From));
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}
} // namespace

SplitStencils::SplitStencils(Vector &first, Vector &second, const std::size_t lanes, const std::size_t n_entries,
                             const double unit)
    : first(first),
      second(second),
      lanes(lanes),
      n_entries(n_entries),
      unit(unit),
      diagonal(2 * first.size() / n_entries)
{
  with_lanes(lanes,
             [&, inverse = 1 / unit, a = first.data(), b = second.data()](const auto width)
             {
               for (std::size_t node = 0, i = 0; i < first.size(); ++node)
                 for (std::size_t s = 0; s < n_entries; ++s, i += width)
                 {
                   float leading[2 * width];
                   std::uint32_t rest[2 * width];
                   for (std::size_t lane = 0; lane < 2 * width; ++lane)
                   {
                     const auto bits =
                         same_bits<std::uint64_t>(inverse * (lane < width ? a[i + lane] : b[i + lane - width]));
                     leading[lane] = static_cast<float>(same_bits<double>(bits & ~further_bits));
                     rest[lane] = bits & further_bits;
                   }
                   std::memcpy(a + i, leading, sizeof leading);
                   std::memcpy(b + i, rest, sizeof rest);
                   if (s == 0)
                     std::copy_n(leading, 2 * width, &diagonal[2 * width * node]);
                 }
             });
}

template <typename Visitor>
void SplitStencils::for_each_entry(const Visitor &visit) const
{
  with_lanes(
      lanes,
      [&, factor = unit, a = first.data(), b = second.data(), size = first.size()](const auto width)
      {
        for (std::size_t node = 0, i = 0; i < size; ++node)
          for (std::size_t s = 0; s < n_entries; ++s, i += width)
          {
            const void *leading_digits = s == 0 ? static_cast<const void *>(&diagonal[2 * width * node]) : a + i;

            visit(i,
                  [&](const std::size_t half)
                  {
                    float leading[width];
                    std::uint32_t rest[width];
                    std::memcpy(leading, static_cast<const char *>(leading_digits) + half * sizeof leading,
                                sizeof leading);
                    std::memcpy(rest, reinterpret_cast<const char *>(b + i) + half * sizeof rest, sizeof rest);
                    std::array<double, width> entry;
                    for (std::size_t lane = 0; lane < width; ++lane)
                      entry[lane] =
                          factor * same_bits<double>(same_bits<std::uint64_t>(static_cast<double>(leading[lane])) |
                                                     rest[lane]);
                    return entry;
                  });
          }
      });
}

SplitStencils::~SplitStencils()
{
  for_each_entry(
      [a = first.data(), b = second.data()](const std::size_t i, const auto &entry_of)
      {
        const auto of_first = entry_of(0), of_second = entry_of(1);
        std::memcpy(a + i, of_first.data(), sizeof of_first);
        std::memcpy(b + i, of_second.data(), sizeof of_second);
      });
}

void SplitStencils::put_together(const Vector &batch, Vector &values) const
{
  values.resize(batch.size());
  for_each_entry(
      [half = &batch == &first ? 0U : 1U, to = values.data()](const std::size_t i, const auto &entry_of)
      {
        const auto entry = entry_of(half);
        std::memcpy(to + i, entry.data(), sizeof entry);
      });
}
} // namespace strata
