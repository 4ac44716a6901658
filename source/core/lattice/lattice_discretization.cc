#include "lattice/lattice_discretization.h"

#include "base/ranges.h"
#include "lattice/cube_field.h"
#include "lattice/tensor_matrix.h"

#include <strata/mesh/box.h>
#include <strata/multilevel/matrix_level.h>

#include <cmath>

namespace strata
{
namespace
{
std::vector<LatticeNumberingPtr> number_levels(const LatticeProblem &lattice, const unsigned coarsest,
                                               const unsigned finest, const Communicator &communicator)
{
  std::vector<LatticeNumberingPtr> of_level;
  for (unsigned level = coarsest; level <= finest; ++level)
    of_level.push_back(
        std::make_shared<LatticeNumbering>(lattice.box.refined(level), lattice.dirichlet_sides(), communicator));
  return of_level;
}
} // namespace

LatticeDiscretization::LatticeDiscretization(const LatticeProblem &lattice, const unsigned refinements,
                                             const unsigned coarsest_level, const Communicator &communicator)
    : Discretization(lattice.problem),
      lattice(std::shared_ptr<void>(), &lattice),
      coarsest_level(coarsest_level),
      of_level(number_levels(lattice, coarsest_level, refinements, communicator)),
      cube_coefficients(evaluate_on_cubes(lattice.problem.coefficients, of_level.back()->box(), communicator)),

      sparse(
          [this]
          {
            const auto &[diffusion, reaction] = cube_coefficients;
            return cube_coefficients.are_constant()
                       ? tensor_form(of_level.back(), {diffusion.values[0], reaction.values[0]})->to_sparse()
                       : assemble_by_cubes(*of_level.back(), diffusion, reaction);
          }),
      stiffness(cube_coefficients.are_constant() ? make_matrix(of_level.back()) : sparse.shared())
{
  make_load();
  const auto least = [](const CubeField &field) { return *boost::min_element(field.values); };
  data_range.add_cell({least(cube_coefficients.diffusion), least(cube_coefficients.reaction)});
}

SparseMatrixPtr LatticeDiscretization::sparse_mass_matrix() const
{
  return tensor_form(of_level.back(), {0, 1})->to_sparse();
}

Vector LatticeDiscretization::interpolate(const Expression &function) const
{
  const LatticeNumbering &numbering = *of_level.back();
  Vector values;
  space().communicator().agree_on_errors(
      [&]
      {
        numbering.for_each_unknown([&](const LatticeIndex &node)
                                   { values.push_back(function.at(numbering.box().point(node))); });
      });
  return values;
}

void LatticeDiscretization::assemble_load(const Problem &problem)
{
  const auto loaded = std::make_shared<LatticeProblem>(lattice->box, problem);
  lattice->problem.check_same_operator(loaded->problem);
  lattice = loaded;
  make_load();
}

void LatticeDiscretization::make_load()
{
  const BoundaryConditions &boundary = lattice->problem.boundary;
  load = lattice_load(of_level.back(), *lattice, &of_source);
  lifting = {space().zeros(), 0, boundary.has_dirichlet_part() ? 0 : -HUGE_VAL};
  data_range.forget_fixed_values();
  if (boundary.has_dirichlet_part() && !boundary.is_homogeneous())
    subtract_lifting();
  else if (boundary.has_dirichlet_part())
    data_range.add_fixed_value(0);
}

SystemScales LatticeDiscretization::scales() const
{
  const Coordinates &sides = lattice->problem.extents;
  const double of_box = boost::accumulate(sides, 1.0, std::multiplies<>());
  const double notch = lattice->box.is_l_shape ? std::pow(0.5, lattice->box.dimension()) : 0;
  return data_range.scales(*this, lattice->problem, of_box * (1 - notch));
}

std::shared_ptr<const DifferenceForm> LatticeDiscretization::difference_form() const
{
  return make_difference_form(*lattice, of_level.back(), cube_coefficients, stiffness);
}

std::shared_ptr<const Matrix> LatticeDiscretization::make_matrix(const LatticeNumberingPtr &numbering) const
{
  const auto &[diffusion, reaction] = cube_coefficients;
  if (cube_coefficients.are_constant())
    return tensor_form(numbering, {diffusion.values[0], reaction.values[0]});
  return assemble_by_cubes(*numbering, diffusion, reaction);
}

void LatticeDiscretization::subtract_lifting()
{
  const LatticeNumbering &numbering = *of_level.back();
  const Communicator &communicator = space().communicator();
  const auto all_nodes = std::make_shared<LatticeNumbering>(numbering.box(), std::set<int>(), communicator);
  const std::vector<Side> sides = numbering.box().sides();
  Vector g;
  double largest = -HUGE_VAL;
  communicator.agree_on_errors(
      [&]
      {
        all_nodes->for_each_unknown(
            [&](const LatticeIndex &node)
            {
              const bool is_dirichlet = numbering.index(node) < 0;
              g.push_back(is_dirichlet ? lattice->dirichlet_value(numbering.box(), sides, node) : 0);
              largest = is_dirichlet ? std::max(largest, g.back()) : largest;
              if (is_dirichlet)
                data_range.add_fixed_value(g.back());
            });
      });
  Vector product(g.size());
  make_matrix(all_nodes)->apply(g, product);

  // Both numberings give a plane to the same rank.
  auto entry = lifting.products.begin();
  numbering.for_each_unknown([&](const LatticeIndex &node)
                             { *entry++ = product[all_nodes->index(node) - all_nodes->partition()->first()]; });
  lifting.energy = all_nodes->partition()->dot(g, product);
  lifting.largest_value = communicator.max(largest);
  add_scaled(load, -1, lifting.products);
}

SolutionSummary LatticeDiscretization::summarize(const Vector &x) const
{
  return lifting.summarize(matrix(), x);
}

std::unique_ptr<Hierarchy> LatticeDiscretization::make_own_hierarchy() const
{
  if (!cube_coefficients.are_constant())
    return Discretization::make_own_hierarchy();
  Levels levels;
  for (std::size_t l = 0; l < of_level.size(); ++l)
    levels.push_back(std::make_shared<TensorLevel>(of_level[l], l > 0 ? of_level[l - 1] : nullptr,
                                                   coarsest_level + l, cube_coefficients));
  return std::make_unique<Hierarchy>(std::move(levels));
}

std::vector<std::shared_ptr<const MatrixLevel>> LatticeDiscretization::make_matrix_levels() const
{
  std::vector<std::shared_ptr<const MatrixLevel>> levels(of_level.size());
  Lazy<SparseMatrix> level_matrix = sparse;
  for (std::size_t l = levels.size(); l-- > 0;)
  {
    const LatticeNumberingPtr &numbering = of_level[l];
    const SparseMatrixPtr prolongation = l > 0 ? LatticeTransfer(of_level[l - 1], numbering).to_sparse() : nullptr;
    levels[l] = std::make_shared<MatrixLevel>(
        numbering->partition(), level_matrix, prolongation,
        std::make_shared<LatticeGeometry>(numbering, coarsest_level + l, l == 0, cube_coefficients.diffusion));
    level_matrix = lazy_galerkin_product(level_matrix, prolongation);
  }
  return levels;
}

NodeValues LatticeDiscretization::node_values(const Vector &x) const
{
  const LatticeNumbering &numbering = *of_level.back();
  const IndexBox slab = numbering.own_planes_and_neighbours();
  return [this, &numbering, slab, values = numbering.gather(x, slab),
          sides = numbering.box().sides()](const LatticeIndex &node)
  {
    return numbering.index(node) >= 0 ? values[slab.offset(node)]
                                      : lattice->dirichlet_value(numbering.box(), sides, node);
  };
}

void LatticeDiscretization::for_each_piece(const Vector &x, const PieceVisitor &visit) const
{
  const LatticeNumbering &numbering = *of_level.back();
  const LatticeBox &box = numbering.box();
  SolutionPiece piece{make_box(box.leading_part()), {}};
  const auto locate = [&](const Point &point, const bool is_node)
  {
    LatticeIndex at(box.dimension());
    for (unsigned k = 0; k < at.size(); ++k)
      at[k] = k < 3 ? static_cast<int>((point[k] - box.lower[k]) / box.width(k) + (is_node ? 0.5 : 0))
                    : (box.n_cubes[k] - (is_node ? 0 : 1)) / 2;
    return at;
  };

  const NodeValues u = node_values(x);
  const Communicator &communicator = space().communicator();
  communicator.agree_on_errors(
      [&]
      {
        for (const Point &vertex : piece.mesh.vertices)
        {
          const LatticeIndex node = locate(vertex, true);
          piece.values.push_back(numbering.is_mine(node) ? u(node) : 0);
        }
      });
  communicator.sum_in_place(piece.values.data(), piece.values.size());
  communicator.agree_on_errors(
      [&]
      {
        if (!communicator.is_root())
          return;
        for (std::size_t c = 0; c < piece.mesh.n_cells(); ++c)
          piece.diffusion.push_back(cube_coefficients.diffusion.at(locate(piece.mesh.cell(c).centre(), false)));
        visit(piece);
      });
}

ErrorNorms LatticeDiscretization::errors(const Vector &x, const Problem &problem) const
{
  const LatticeNumbering &numbering = *of_level.back();
  const LatticeBox &box = numbering.box();
  if (box.dimension() <= 3)
    return Discretization::errors(x, problem);

  // A point costs 2^d nodes for Q1.
  const unsigned bits = box.has_simplices() ? 18 : std::clamp(26 - static_cast<int>(box.dimension()), 10, 18);
  const LatticeRule own_points = [&](const PointVisitor &visit)
  {
    sampling_rule(box, box.cubes(), std::size_t{1} << bits)(
        [&](const LatticeIndex &cube, const Coordinates &reference, const double weight)
        {
          if (numbering.is_mine(cube))
            visit(cube, reference, weight);
        });
  };
  const Expression &exact = problem.exact_solution.value();
  return lattice_errors(
             box, {node_values(x)}, [&](const Coordinates &point) { return exact.at(point); }, own_points,
             problem.is_singular(), space().communicator())
      .front();
}
} // namespace strata
