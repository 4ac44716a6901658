#pragma once

#include <strata/algebra/coarse_solver.h>
#include <strata/algebra/operator.h>

#include <memory>
#include <vector>

namespace strata
{
/// Where a level stands in a family of uniformly refined meshes.
struct LevelScale
{
  unsigned dimension;
  /// l, counted from the unrefined mesh.
  unsigned number;
  /// h_l = h_0 2^-l, where h_0^d is the mean volume of an unrefined cube, or d! times that of a simplex.
  double mesh_size;
};

/// What a level knows if it is a finite element space, with the nodal basis psi_i.
class LevelGeometry
{
public:
  virtual ~LevelGeometry() = default;

  virtual LevelScale scale() const = 0;

  /// 1 at the nodes that the level below lacks, and 0 at the others. On the coarsest level all are new.
  virtual Vector new_nodes() const = 0;

  virtual Vector coordinates(unsigned direction) const = 0;

  /// M_l = P_l' M P_l
  virtual const Matrix &mass() const = 0;

  /// The matrix of (u, v)_{l,omega}, the sum over the level's cells T of (the mean of omega on T) (u, v)_T.
  virtual const Matrix &weighted_mass() const = 0;

  /// (1, psi_i)_{l,omega}
  virtual Vector weighted_measures() const = 0;
};

/// A level of a locally refined mesh holds only the nodes whose basis functions are new or changed on it. Its
/// scope says how they stand to the *whole* space of degree 1, which has the nodes of all levels.
struct LevelScope
{
  struct Exit
  {
    int on_level, in_whole;
  };

  /// On the way down, a node's residual joins on the finest level that has the node.
  void add_entering(const Vector &whole, Vector &level) const;

  /// On the way up, its value is final there.
  void write_leaving(const Vector &level, Vector &whole) const;

  /// The nodes that no finer level has.
  std::vector<Exit> exits;
  /// 1 at the nodes whose neighbours are all on the level too, and 0 at the others.
  Vector inside;
};

class MatrixLevel;

/// One of the nested spaces V_0, ..., V_L, without its Dirichlet nodes. It may have no unknown at all.
/// Matrices are made when they are first asked for.
class Level
{
public:
  virtual ~Level() = default;

  virtual const Space &space() const = 0;

  /// A_l = P_l' A P_l
  virtual const Matrix &stiffness() const = 0;

  /// A_l^-1, or an approximation of it. Only the coarsest level of a hierarchy has to offer it.
  virtual std::unique_ptr<Operator> stiffness_inverse(const CoarseSolver &solver) const = 0;

  /// Embeds a vector of the level below in this one.
  virtual void prolongate(const Vector &coarse, Vector &fine) const = 0;

  /// The transpose of prolongate().
  virtual void restrict(const Vector &fine, Vector &coarse) const = 0;

  virtual const LevelGeometry &geometry() const = 0;

  /// Null if the level holds all of its space. Such a level takes the whole of the space below in prolongate().
  virtual const LevelScope *scope() const { return nullptr; }

  /// Whether it has the mesh of the level below, with elements of a degree above 1. It then has no geometry.
  virtual bool has_higher_degree() const { return false; }

  /// Itself, if it is made of sparse matrices.
  virtual const MatrixLevel *sparse() const { return nullptr; }

  /// The level below has a function that is zero at its unknowns and has the Dirichlet values at its other nodes.
  /// These are its values at this level's unknowns, if the level knows them.
  virtual std::optional<Vector> coarser_lifting() const { return std::nullopt; }
};

/// The operator S_l of one level: diagonal weights, or else any symmetric operator.
struct LevelScaling
{
  LevelScaling(Vector weights) : weights(std::move(weights)) {}

  LevelScaling(std::unique_ptr<Operator> general) : general(std::move(general)) {}

  void apply(const Vector &r, Vector &result) const;

  Vector weights;
  std::unique_ptr<Operator> general;
  /// Otherwise the level can be let go once the preconditioner is set up.
  bool refers_to_level = true;
};

using Levels = std::vector<std::shared_ptr<const Level>>;

struct Smoothing;

/// Nested spaces, coarsest first. A hierarchy knows nothing of the methods that run on it. Its policy holds for
/// the preconditioners that are made from now on.
class Hierarchy : public PrecisionPolicy
{
public:
  explicit Hierarchy(Levels levels, const PrecisionPolicy &policy = {});

  virtual ~Hierarchy() = default;

  const Levels &all_levels() const { return every_level; }

  /// Those of degree 1, which are the ones that a level rule is asked for.
  const Levels &levels() const { return linear_levels; }

  /// B = sum_l P_l S_l P_l', with a scaling for each of levels(). A level of a higher degree is scaled by its
  /// diagonal. The preconditioner keeps the levels alive.
  /// A hierarchy overrides this and the next if it has faster forms than the general ones.
  virtual std::unique_ptr<Preconditioner> additive_sum(std::vector<LevelScaling> scalings) const;

  /// What make_smoothed_cycle() describes.
  virtual std::unique_ptr<Preconditioner> smoothed_cycle(const CoarseSolver &coarse_solver,
                                                         const Smoothing &smoothing) const;

  /// The coarsest n of all_levels(), which it shares with this one.
  virtual std::unique_ptr<Hierarchy> first_levels(std::size_t n) const;

  /// That solver, which knows the kernel of these levels.
  CoarseSolver fitted(CoarseSolver solver) const;

  /// The constants are the kernel of each level's matrix.
  bool is_singular = false;

protected:
  /// For a copy.
  void keep_first_levels(std::size_t n);

private:
  Levels every_level, linear_levels;
};

/// Throws an InputError, on all ranks, unless each level has a scaling that fits it.
void check_scalings(const Levels &levels, const std::vector<LevelScaling> &scalings);

/// Those with at least one unknown.
unsigned count_occupied(const Levels &levels);

/// The unknowns of all of them.
std::uint64_t count_nodes(const Levels &levels);

/// Embeds a vector of one level in a finer one, and the transpose of that. The levels are positions in the list.
Vector prolongated(const Levels &levels, Vector x, std::size_t from, std::size_t to);
Vector restricted(const Levels &levels, Vector x, std::size_t from, std::size_t to);
} // namespace strata
