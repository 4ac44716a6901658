#pragma once

#include <cstddef>
#include <string>
#include <vector>

namespace strata::test
{
/// A .npy file from the parts of its header, such as "<f8" and "2, 3", and the bytes of its array.
std::string npy_file(const std::string &type, const std::string &shape, const std::string &data,
                     bool is_fortran_order = false);

/// The same for doubles. The counts are those of x, y and z, and x runs fastest.
std::string npy_file(const std::vector<std::size_t> &counts, const std::vector<double> &values);

/// The path of a file that has this content until the next call.
std::string as_file(const std::string &content);

/// The n values of a coefficient file with this text.
std::vector<double> read_coefficient_values(const std::string &text, std::size_t n);

/// Two pages of 4 x 2 bytes, as they are or packed by PackBits.
std::string small_tiff(bool is_packed);

/// A deck of 3 x 2 x 2 cells whose arrays are edited in boxes.
extern const std::string edited_deck;

/// Two columns of two unit cubes as corner points. The second has dropped by a cube.
extern const std::string faulted_deck;
} // namespace strata::test
