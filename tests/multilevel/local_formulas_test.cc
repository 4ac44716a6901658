// The methods on randomly bisected meshes, against their formulas in dense matrices. The levels of the formulas
// are meshes of their own, which are bisected anew from the coarsest. Two ranks: Tetrahedra Three ranks: Triangles

#include "app/methods/method_table.h"
#include "base/ranges.h"
#include "discretization/cell_quadrature.h"
#include "mesh/local_refinement.h"
#include "support/dense_cycle.h"
#include "support/random_meshes.h"

#include <strata/discretization/direct_discretization.h>

#include <gtest/gtest.h>

namespace strata::test
{
namespace
{
/// The first that has the point, with its place there.
std::pair<std::size_t, Point> cell_at(const Mesh &mesh, const Point &point)
{
  for (std::size_t c = 0;; ++c)
    if (const auto place = CurvedCell{mesh.cell(c)}.inverse(point);
        place && distance_outside(mesh.type, *place) < 1e-9)
      return {c, *place};
}

/// The mesh of each level: a cell of the one before is bisected up to d times, as far as the finest has it.
std::vector<Mesh> cut_off_meshes(const Mesh &coarse, const Mesh &finest)
{
  std::vector<Mesh> meshes{start_adaptive_mesh(coarse, 0)};
  for (unsigned generation = 0; meshes.back().n_cells() < finest.n_cells(); ++generation)
  {
    if (generation % coarse.type.dimension == 0)
      meshes.push_back(meshes.back());
    Mesh &mesh = meshes.back();
    std::vector<bool> is_marked;
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    {
      const Cell cell = mesh.cell(c);
      const auto volume_in = [&](const Mesh &other)
      { return other.cell(cell_at(other, cell.centre()).first).volume(); };
      is_marked.push_back(cell.volume() > 1.5 * volume_in(finest) &&
                          cell.volume() > std::ldexp(0.75 * volume_in(coarse), -static_cast<int>(generation)));
    }
    mesh = bisect(mesh, is_marked, 1);
  }
  return meshes;
}

/// Degree 1 on a mesh that has some of the nodes of the finest, in their numbers.
struct DenseSpace
{
  DenseSpace(const Mesh &mesh, const std::vector<Point> &nodes) : mesh(mesh), basis(nodes.size())
  {
    for (const Point &vertex : mesh.vertices)
      unknowns.push_back(boost::find_if(nodes, [&](const Point &node) { return distance(node, vertex) < 1e-12; }) -
                         nodes.begin());
    for (std::size_t i = 0; i < nodes.size(); ++i)
      for (auto [v, where] = std::pair(0U, cell_at(mesh, nodes[i])); v < mesh.type.n_vertices(); ++v)
        if (const std::size_t j = unknowns[mesh.vertex_of(where.first, v)]; j < nodes.size())
          basis(i, j) = mesh.type.shape_value(v, where.second);
  }

  bool has(const std::size_t node) const { return boost::count(unknowns, node) > 0; }

  /// With lumping, each row's sum over all vertices goes on the diagonal.
  Dense assemble(const std::function<CellCoefficients(std::size_t)> &coefficients, const bool lumps = false) const
  {
    const unsigned n = mesh.type.n_vertices();
    Dense matrix(basis.m());
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    {
      const CellMatrix entries = CellQuadrature(mesh.type, 2).matrix(mesh.cell(c), coefficients(c));
      for (unsigned k = 0; k < n * n; ++k)
        if (const std::size_t i = unknowns[mesh.vertex_of(c, k / n)],
            j = lumps ? i : unknowns[mesh.vertex_of(c, k % n)];
            std::max(i, j) < matrix.m())
          matrix(i, j) += entries[k];
    }
    return matrix;
  }

  const Mesh &mesh;
  /// By vertex. A Dirichlet node has one past the last.
  std::vector<std::size_t> unknowns;
  /// Column j has the basis function of node j, or zeros.
  Dense basis;
};

Dense columns_where(const Dense &matrix, const std::function<bool(std::size_t)> &is_kept)
{
  std::vector<std::size_t> kept = consecutive<std::size_t>(matrix.n());
  boost::remove_erase_if(kept, std::not_fn(is_kept));
  Dense part(matrix.m(), kept.size());
  if (!kept.empty())
    part.extract_submatrix_from(matrix, consecutive<std::size_t>(matrix.m()), kept);
  return part;
}

/// The product's matrix of an operator, on every rank.
Dense dense_matrix_of(const Operator &a, const Partition &space)
{
  Dense transpose(space.n_unknowns());
  for (GlobalIndex j = 0; j < static_cast<GlobalIndex>(transpose.m()); ++j)
  {
    Vector unit = space.zeros(), image = unit;
    if (space.owns(j))
      unit[j - space.first()] = 1;
    a.apply(unit, image);
    space.replicate(image, &transpose(j, 0));
  }
  return transposed(transpose);
}

class LocalModel
{
public:
  LocalModel(const Mesh &coarse, const Mesh &finest, const Problem &problem, const std::vector<Point> &nodes)
      : meshes(cut_off_meshes(coarse, finest)),
        h_0(mean_mesh_size(coarse)),
        dimension(coarse.type.dimension),
        births(nodes.size()),
        lasts(nodes.size())
  {
    const auto coefficients_on = [&](const Mesh &mesh)
    {
      return [&](const std::size_t c)
      { return problem.coefficients.on_cell(mesh.cell(c), mesh.cell_materials[c]); };
    };
    const auto weight = [&](const std::size_t c) {
      return CellCoefficients{0, coefficients_on(finest)(c).diffusion};
    };
    const DenseSpace whole(finest, nodes);
    stiffness = whole.assemble(coefficients_on(finest));
    mass = whole.assemble([](std::size_t /*c*/) { return CellCoefficients{0, 1}; });
    weighted_mass = whole.assemble(weight);
    measures = whole.assemble(weight, true);
    for (const Mesh &mesh : meshes)
    {
      const DenseSpace &space = spaces.emplace_back(mesh, nodes);
      const Dense galerkin = transposed(space.basis) * stiffness * space.basis;
      EXPECT_LT((galerkin - space.assemble(coefficients_on(mesh))).linfty_norm(), 1e-11 * galerkin.linfty_norm())
          << "the spaces are not nested";
      for (std::size_t i = 0; i < nodes.size(); ++i)
        births[i] += space.has(i) ? 0 : 1;
    }
    // A node stays for as long as a new one is its neighbour, or takes a part of its function.
    for (std::size_t i = 0; i < nodes.size(); ++i)
      for (std::size_t j = 0; j < nodes.size(); ++j)
        if (mass(i, j) != 0 || (births[j] > 0 && std::abs(spaces[births[j] - 1].basis(j, i)) > 1e-9))
          lasts[i] = std::max(lasts[i], births[j]);
  }

  /// With a direct solve on the coarsest level.
  Dense additive_sum(const std::string &name) const
  {
    Dense sum(stiffness.m());
    const unsigned finest = *boost::max_element(births);
    for (unsigned l = 0; l <= finest; ++l)
    {
      const Dense p = columns_where(spaces[l].basis, [&](const std::size_t i)
                                    { return name == "hb" ? births[i] == l : is_on(l, i); });
      if (p.n() == 0)
        continue;
      const double h = std::ldexp(h_0, -static_cast<int>(l));
      const auto on_level = [&](const Dense &matrix) { return transposed(p) * matrix * p; };
      Dense weights = identity(p.n());
      for (unsigned i = 0; i < p.n(); ++i)
        for (unsigned k = 0; k < p.m(); ++k)
          weights(i, i) = (k > 0 ? weights(i, i) : 0) + p(k, i) * measures(k, k);
      const std::map<std::string, Dense> inverses{
          {"hb", std::pow(h, dimension - 2.0) * identity(p.n())},
          {"bpx", std::pow(h, dimension - 2.0) * identity(p.n())},
          {"bpx-jacobi", 1 / (h * h) * diagonal_of(on_level(mass))},
          {"bpx-l2", 1 / (h * h) * on_level(mass)},
          {"bpx-differences", (l < finest ? 4.0 / 3 : 1) / (h * h) * on_level(mass)},
          {"bpx-weighted", 1 / (h * h) * weights},
          {"bpx-weighted-l2", 1 / (h * h) * on_level(weighted_mass)},
          {"mds", diagonal_of(on_level(stiffness))},
          {"mds-damped", (l < finest ? 2.0 : 1.0) * diagonal_of(on_level(stiffness))}};
      sum = sum + p * inverse(l == 0 ? on_level(stiffness) : inverses.at(name)) * transposed(p);
    }
    return sum;
  }

  /// A node is smoothed where all its neighbours are on the level. The bounds of the polynomials are the
  /// product's.
  Dense cycle(const Levels &levels, const Smoothing &smoothing) const
  {
    std::vector<Subspace> subspaces;
    for (unsigned l = 0; l < levels.size(); ++l)
    {
      const auto is_inside = [&](const std::size_t i)
      {
        bool is_so = is_on(l, i);
        for (std::size_t j = 0; j < mass.n() && l > 0; ++j)
          is_so = is_so && (mass(i, j) == 0 || lasts[j] >= l);
        return is_so;
      };
      Subspace part{columns_where(spaces[l].basis, is_inside), 0};
      if (part.basis.n() == 0)
        continue;
      if (l > 0)
        part.upper = smoothing.polynomial_on(*levels[l]).second.upper;
      if (smoothing.smoother == Smoother::row_sums)
      {
        const Dense rows = transposed(part.basis) * stiffness *
                           columns_where(spaces[l].basis, [&](const std::size_t i) { return is_on(l, i); });
        part.scaling = Dense(rows.m());
        for (std::size_t k = 0; k < rows.m() * rows.n(); ++k)
          part.scaling(k / rows.n(), k / rows.n()) += std::abs(rows(k / rows.n(), k % rows.n()));
      }
      subspaces.push_back(part);
    }
    return v_cycle_formula(stiffness, subspaces, smoothing.degree);
  }

  Dense stiffness;

private:
  bool is_on(const unsigned l, const std::size_t node) const { return births[node] <= l && l <= lasts[node]; }

  std::vector<Mesh> meshes;
  std::vector<DenseSpace> spaces;
  double h_0;
  unsigned dimension;
  Dense mass, weighted_mass, measures;
  std::vector<unsigned> births, lasts;
};

void check_bisected_case(const unsigned dimension, const unsigned seed)
{
  SCOPED_TRACE("seed " + std::to_string(seed));
  std::mt19937 random(seed);
  const Mesh coarse = random_mesh({dimension, CellShape::simplex}, dimension == 2 ? 2 : 1, random);
  Settings settings;
  for (const char *assignment : {"Problem/Materials=1: 0.05; all: 3", "Problem/Reaction=5",
                                 "Problem/Dirichlet=0: 1", "Solver/Coarse solver=direct"})
    settings.set_from_argument(assignment);
  const Parameters parameters = settings.read();
  const Problem problem(parameters.problem, coarse);
  Mesh mesh = start_adaptive_mesh(coarse, 0);
  while (mesh.vertices.size() < 70)
    mesh = bisect(mesh, random_marks(mesh, random), 1 + random() % 2);

  const auto system = make_direct_discretization({mesh, problem, 0, 0, Communicator()});
  const Partition &space = system->sparse_matrix()->space();
  std::vector<Point> nodes(space.n_unknowns());
  for (unsigned d = 0; d < dimension; ++d)
  {
    Vector all(nodes.size());
    space.replicate(system->interpolate(Expression({[d](const double *x) { return x[d]; }, dimension})),
                    all.data());
    for (std::size_t i = 0; i < nodes.size(); ++i)
      nodes[i][d] = all[i];
  }
  const LocalModel model(coarse, mesh, problem, nodes);
  EXPECT_LT(relative_difference(dense_matrix_of(system->matrix(), space), model.stiffness), 1e-12);

  const Levels levels = system->make_hierarchy()->levels();
  EXPECT_GT(levels.size(), 2);
  const auto expect_formula = [&](const std::string &name, const Dense &formula)
  {
    const auto method = preconditioner_kind(name).make({*system, parameters, false, &problem});
    EXPECT_LT(relative_difference(dense_matrix_of(*method, space), formula), 3e-6) << name;
  };
  for (const char *name : {"hb", "bpx", "bpx-jacobi", "bpx-l2", "bpx-differences", "bpx-weighted",
                           "bpx-weighted-l2", "mds", "mds-damped"})
    expect_formula(name, model.additive_sum(name));
  expect_formula("v-cycle", model.cycle(levels, {Smoother::chebyshev, 2}));
  expect_formula("l1-cycle", model.cycle(levels, {Smoother::row_sums, 2}));
}
} // namespace

TEST(LocalFormulas, Triangles)
{
  for (unsigned seed = 0; seed < 5; ++seed)
    check_bisected_case(2, seed);
}

TEST(LocalFormulas, Tetrahedra)
{
  for (unsigned seed = 10; seed < 14; ++seed)
    check_bisected_case(3, seed);
}
} // namespace strata::test
