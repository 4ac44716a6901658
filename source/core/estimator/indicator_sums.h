#pragma once

#include "algebra/probe_bits.h"

#include <strata/algebra/vector.h>
#include <strata/problem/problem.h>

#include <map>

// The terms of the residual estimator, whatever the cells are. README.md has its formula.

namespace strata
{
/// The boundary label of each face of a cell, or else the next constant.
using LabelsOfFaces = std::array<Label, 6>;
constexpr Label inner_face = ~Label{0};

/// A face is known by the sum of these over its vertices. Two faces share a key with a chance of 2^-64.
constexpr std::uint64_t vertex_key(const std::uint64_t number)
{
  return mixed_bits(number);
}

/// On a square of side h, x^2 / 2 has the squared error h^4 / 12, and the cell's own term is 2 h^4.
constexpr double calibration = 1.0 / 24;

/// How far a residual acts across a cell of this height. For a cube that is its diameter. A strong reaction takes
/// it up within a shorter way.
inline double reach_across(const double height, const unsigned dimension, const CellCoefficients &coefficients)
{
  constexpr std::array<double, 4> roots{0, 1, 1.4142135623730951, 1.7320508075688772};
  const auto [omega, c] = coefficients;
  const double reach = roots[dimension] * height;
  return calibration * c * reach * reach <= omega ? reach : std::sqrt(omega / (calibration * c));
}

/// What a cell says of one of its faces. Lengths and areas are those in which its medium is isotropic.
struct FaceSide
{
  /// omega times the area
  double conductance;
  double reach;
  /// 2 pi x at the centre of the cell, or 1.
  double turn;

  /// A cell's term for the face is the product of these two, and of the mean square of the summed outflows.
  double weight_with(const FaceSide &other) const { return 0.5 / std::max(conductance, other.conductance); }

  double part() const { return reach * turn; }
};

/// A point of a boundary face. The area and the outflow are those that the whole face would have if it were all
/// like this point.
struct BoundarySample
{
  Point place;
  double weight, area, value, outflow;
};

/// Adds up the squared indicators by *group*, which is a cell that can be marked.
class IndicatorSums
{
public:
  /// Each inner face has an outflow for each of the weights, which sum to 1. At most so many cells will come.
  IndicatorSums(const Problem &problem, std::size_t n_groups, Vector face_weights, std::size_t n_cells);

  void add(const std::size_t group, const double term) { sums[group] += term; }

  /// The face counts once its other side has come too, here or on another rank.
  void add_side(std::size_t group, std::uint64_t key, const FaceSide &side, const double *outflows);

  /// Whether u meets the condition there exactly.
  bool is_exact_on(const Label label) const
  {
    const DirichletEntry entry = problem.boundary.dirichlet_entry(label);
    return entry != not_dirichlet && !problem.boundary.dirichlet_value(entry).uses_position();
  }

  void add_boundary_face(std::size_t group, Label label, const FaceSide &side,
                         const std::vector<BoundarySample> &samples);

  /// The sums of this rank's cells, scaled so that they add up to about the squared error. Collective.
  Vector finish(const Communicator &communicator);

  const Problem &problem;

private:
  struct Waiting
  {
    std::uint64_t key;
    std::size_t group;
    FaceSide side;
    /// In its list, or in that of the free places.
    std::uint32_t next;
  };

  static constexpr std::uint32_t end_of_list = ~std::uint32_t{0};

  void meet_other_ranks(const Communicator &communicator);

  Vector sums, face_weights;
  std::map<std::size_t, double> of_dirichlet_values;
  /// A hash table of the faces that have one side so far. With the cells in a local order, they are few.
  std::vector<std::uint32_t> lists;
  std::vector<Waiting> waiting;
  Vector waiting_outflows;
  std::uint32_t first_free = end_of_list;
};
} // namespace strata
