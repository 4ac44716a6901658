#include <strata/discretization/direct_discretization.h>

#include "discretization/direct_assembly.h"
#include "discretization/nested_meshes.h"
#include "mesh/probes.h"

#include <strata/discretization/galerkin_levels.h>

#include <map>

namespace strata
{
namespace
{
class DirectDiscretization final : public Discretization
{
public:
  explicit DirectDiscretization(const DiscretizationInput &input)
      : input(input),
        meshes(refine_repeatedly(input.coarse_mesh, input.refinements)),
        numbering(meshes->back(), input.problem.boundary, input.refinements > 0, input.communicator),
        system(assemble_directly(meshes->back(), numbering, input.problem))
  {
    assemble_load_directly(meshes->back(), numbering, input.problem, system);
  }

  const SparseMatrix &matrix() const override { return *system.blocks.matrix; }

  SparseMatrixPtr sparse_matrix() const override { return system.blocks.matrix; }

  SparseMatrixPtr sparse_mass_matrix() const override
  {
    // The stiffness matrix has used up the pattern, so the same numbering is made once more.
    return assemble_mass_directly(
        meshes->back(), {meshes->back(), input.problem.boundary, input.refinements > 0, input.communicator},
        input.problem);
  }

  const Vector &rhs() const override { return system.rhs; }

  Vector mean_weights() const override { return system.blocks.basis_integrals; }

  SystemScales scales() const override
  {
    return system.blocks.range.scales(*this, input.problem, system.blocks.volume);
  }

  std::shared_ptr<const DifferenceForm> difference_form() const override { return system.difference_form(); }

  SolutionSummary summarize(const Vector &x) const override { return system.lifting.summarize(matrix(), x); }

  void assemble_load(const Problem &problem) override
  {
    input.problem.check_same_operator(problem);
    assemble_load_directly(meshes->back(), numbering, problem, system);
  }

  std::vector<std::shared_ptr<const MatrixLevel>> make_matrix_levels() const override
  {
    return make_problem_levels(std::make_shared<NestedMeshes>(meshes, input.problem.boundary, input.coarsest_level,
                                                              numbering.free, numbering.nodes),
                               input, Lazy<SparseMatrix>::of(sparse_matrix()));
  }

  std::unique_ptr<Hierarchy> make_hierarchy() const override
  {
    const auto levels = make_matrix_levels();
    return std::make_unique<Hierarchy>(Levels(levels.begin(), levels.end()));
  }

  void for_each_piece(const Vector &x, const PieceVisitor &visit) const override
  {
    SolutionPiece piece{{meshes->back().type}, {}};
    const std::vector<MeshIndex> vertices = own_cells(piece.mesh);
    piece.values = numbering.free->fetch(x, picked(numbering.nodes, vertices));
    add_scaled(piece.values, 1,
               numbering.fixed->fetch(system.fixed_values, picked(numbering.fixed_numbers, vertices)));
    input.communicator.agree_on_errors(
        [&]
        {
          if (!piece.values.empty())
            visit(piece);
        });
  }

  Vector at_vertices(const Vector &x, const double filler) const override
  {
    Mesh cells{meshes->back().type};
    return numbering.free->fetch(x, picked(numbering.nodes, own_cells(cells)), filler);
  }

  std::unique_ptr<Gauge> make_gauge(const std::vector<Point> &probes) const override
  {
    const auto values = [this](Vector x)
    {
      x.insert(x.end(), system.fixed_values.begin(), system.fixed_values.end());
      return x;
    };
    return make_block_gauge(system, {outlets(), probe_weights(probes), probes.size(), values},
                            input.problem.is_singular());
  }

  Vector interpolate(const Expression &function) const override
  {
    const Partition &unknowns = *numbering.free;
    Vector x = unknowns.zeros();
    input.communicator.agree_on_errors(
        [&]
        {
          for (std::size_t v = 0; v < numbering.nodes.size(); ++v)
            if (unknowns.owns(numbering.nodes[v]))
              x[numbering.nodes[v] - unknowns.first()] = function(meshes->back().vertices[v]);
        });
    return x;
  }

private:
  std::vector<NodeWeight> outlets() const
  {
    const Mesh &mesh = meshes->back();
    std::vector<NodeOutlets> of_node(numbering.fixed->local_size());
    for (const BoundaryFace &face : mesh.boundary)
      for (const MeshIndex vertex : mesh.key_of(face.cell, mesh.type.face_vertices(face.face)))
        if (vertex != no_index && numbering.fixed->owns(numbering.fixed_numbers[vertex]))
          of_node[numbering.fixed_numbers[vertex] - numbering.fixed->first()].offer(
              input.problem.boundary.dirichlet_entry(face.label), face.label);
    std::vector<NodeWeight> all;
    for (std::size_t node = 0; node < of_node.size(); ++node)
      of_node[node].append_to(all, node);
    return all;
  }

  /// Every rank finds all cells, and takes the nodes that it has.
  std::vector<NodeWeight> probe_weights(const std::vector<Point> &probes) const
  {
    const Mesh &mesh = meshes->back();
    ProbeFinder finder(probes);
    for (std::size_t c = 0; !probes.empty() && c < mesh.n_cells(); ++c)
      finder.offer({mesh.cell(c)}, c);
    std::vector<NodeWeight> weights;
    for (const std::size_t k : finder.own_points(Communicator(MPI_COMM_SELF)))
      for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
        if (const std::ptrdiff_t node = numbering.own_place(mesh.vertex_of(finder.places()[k].cell, v)); node >= 0)
          weights.push_back({static_cast<std::size_t>(node), static_cast<unsigned>(k),
                             mesh.type.shape_value(v, finder.places()[k].reference)});
    return weights;
  }

  static std::vector<GlobalIndex> picked(const std::vector<GlobalIndex> &of_vertex,
                                         const std::vector<MeshIndex> &vertices)
  {
    std::vector<GlobalIndex> some(vertices.size());
    std::transform(vertices.begin(), vertices.end(), some.begin(),
                   [&](const MeshIndex v) { return of_vertex[v]; });
    return some;
  }

  /// Makes a mesh of this rank's range of cells, and returns the numbers that its vertices have in the whole one.
  std::vector<MeshIndex> own_cells(Mesh &part) const
  {
    const Mesh &mesh = meshes->back();
    const CellShares shares(mesh.n_cells(), input.communicator);
    const std::size_t n = mesh.type.n_vertices();
    part.cell_materials.assign(mesh.cell_materials.data() + shares.first(),
                               mesh.cell_materials.data() + shares.end());
    part.cell_vertices.assign(mesh.cell_vertices.data() + n * shares.first(),
                              mesh.cell_vertices.data() + n * shares.end());
    std::vector<MeshIndex> own_number(mesh.vertices.size(), no_index);
    std::vector<MeshIndex> vertices;
    for (MeshIndex &vertex : part.cell_vertices)
    {
      if (own_number[vertex] == no_index)
      {
        own_number[vertex] = vertices.size();
        vertices.push_back(vertex);
      }
      vertex = own_number[vertex];
    }
    part.vertices.reserve(vertices.size());
    for (const MeshIndex vertex : vertices)
      part.vertices.push_back(mesh.vertices[vertex]);
    return vertices;
  }

  DiscretizationInput input;
  MeshSequence meshes;
  MeshNumbering numbering;
  BlockSystem system;
};
} // namespace

std::unique_ptr<Discretization> make_direct_discretization(const DiscretizationInput &input)
{
  return std::make_unique<DirectDiscretization>(input);
}
} // namespace strata
