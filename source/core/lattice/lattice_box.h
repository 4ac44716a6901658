#pragma once

#include "lattice/index_box.h"

#include <strata/mesh/box.h>
#include <strata/problem/domain.h>

namespace strata
{
/// Positions are ints.
constexpr double most_cubes_a_side = 1e9;

/// A flat piece of the boundary.
struct Side
{
  /// Of its boundary part.
  int id;
  unsigned direction;
  /// The position of its nodes in that direction.
  int plane;
  /// Those that touch it. Some may be missing from an L-shape.
  IndexBox cubes;
};

/// A box or an L-shape of equal cubes in any dimension, perhaps each split into Freudenthal's d! simplices.
struct LatticeBox
{
  CellShape cells;
  Coordinates lower, upper;
  /// In each direction. Even for an L-shape.
  LatticeIndex n_cubes;
  bool is_l_shape = false;

  unsigned dimension() const { return n_cubes.size(); }

  bool has_simplices() const { return cells == CellShape::simplex; }

  double width(const unsigned k) const { return (upper[k] - lower[k]) / n_cubes[k]; }

  double cube_volume() const;

  /// h, whose d-th power is that volume.
  double mesh_size() const;

  LatticeBox refined(unsigned times) const;

  /// Both include what the L-shape leaves out.
  IndexBox cubes() const { return {LatticeIndex(dimension(), 0), n_cubes}; }

  IndexBox nodes() const;

  /// The cubes that the L-shape leaves out.
  IndexBox notch() const;

  /// Whether a cube of cubes() is not in the notch.
  bool has_cube(const LatticeIndex &cube) const;

  /// The position is counted in cubes.
  double coordinate(unsigned k, double position) const;
  Coordinates point(const LatticeIndex &node) const;

  /// Side 2k is where coordinate k is lowest, and side 2k + 1 where it is highest. The notch has the next id, but
  /// at least 6, as in make_box().
  std::vector<Side> sides() const;

  /// The sides beyond left, right, bottom, top, back and front are named x4-low, x4-high, and so on.
  /// The cubes after some refinements, or with 1 added in each direction the nodes, with those that an L-shape
  /// leaves out. It cannot overflow.
  double count_positions(unsigned refinements, int added) const;

  /// Its first three dimensions, for make_box().
  BoxDescription leading_part() const;

  Domain domain() const;
};

struct CellFigures
{
  double volume;
  double diameter;
  /// d volume / surface. Simplices in oblong cubes differ, and this is the smallest.
  double inradius;
};

CellFigures cell_figures(const LatticeBox &box, unsigned refinements = 0);
} // namespace strata
