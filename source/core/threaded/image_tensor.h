#pragma once

#include "fields/labels.h"
#include "grid/effective_tensor.h"
#include "threaded/threaded_solver.h"

namespace strata
{
/// An image in a caller's memory, and what the study `effective` needs to know besides.
struct ImageStudy
{
  /// All threads read it.
  FieldArrayPtr values;
  FieldShape shape;
  /// Without entries, the values are the factors.
  Labels labels = {};
  /// Its numbers may well be grey values, so that any above 1 is refused.
  bool may_be_picture = false;
  std::vector<double> cell_size = {};
  Directions directions = 0;
  bool is_periodic = false;
  Scheme scheme = Scheme::two_point;
  int threads = 0;
  SolveOptions solve = {};
};

struct ImageTensor
{
  EffectiveTensor tensor;
  /// The most of any direction.
  unsigned iterations = 0;
  /// Empty if all solves have converged.
  std::string cause = {};
};

/// With the methods that `auto` takes. Throws an InputError for whatever is wrong.
ImageTensor find_image_tensor(const ImageStudy &study);
} // namespace strata
