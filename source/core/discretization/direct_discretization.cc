#include <strata/discretization/direct_discretization.h>

#include "base/ranges.h"
#include "discretization/cell_integrals.h"
#include "discretization/cell_nodes.h"
#include "discretization/direct_assembly.h"
#include "discretization/nested_meshes.h"
#include "mesh/probes.h"

#include <strata/discretization/galerkin_levels.h>

namespace strata
{
namespace
{
class DirectDiscretization final : public Discretization
{
public:
  explicit DirectDiscretization(const DiscretizationInput &input)
      : Discretization(input.problem),
        input(input),
        meshes(refine_repeatedly(input.coarse_mesh, input.refinements)),
        numbering(meshes->back(), input.problem.boundary, input.refinements > 0, input.communicator),
        faces(boundary_faces())
  {
    const bool changes = input.problem.is_transient() || input.problem.is_nonlinear();
    if (input.problem.is_transient())
      system.capacity = assemble(numbering.pattern, BilinearForm::capacity);
    system.stiffness =
        assemble(changes ? LocalRows(numbering.pattern) : std::move(numbering.pattern), BilinearForm::energy);
    assemble_load_directly(meshes->back(), numbering, faces, input.problem, system);
  }

  const SparseMatrix &matrix() const override { return *system.stiffness.matrix; }

  SparseMatrixPtr sparse_matrix() const override { return system.stiffness.matrix; }

  SparseMatrixPtr sparse_mass_matrix() const override
  {
    // The stiffness matrix may have used up the pattern, so the same numbering is made once more.
    MeshNumbering again(meshes->back(), input.problem.boundary, input.refinements > 0, input.communicator);
    return assemble(std::move(again.pattern), BilinearForm::mass).matrix;
  }

  const Vector &rhs() const override { return system.rhs; }

  Vector mean_weights() const override { return system.stiffness.basis_integrals; }

  SystemScales scales() const override
  {
    return system.stiffness.range.scales(*this, input.problem, system.stiffness.volume);
  }

  std::shared_ptr<const DifferenceForm> difference_form() const override { return system.difference_form(); }

  SolutionSummary summarize(const Vector &x) const override { return system.lifting.summarize(matrix(), x); }

  void assemble_load(const Problem &problem) override
  {
    input.problem.check_same_operator(problem);
    assemble_load_directly(meshes->back(), numbering, faces, problem, system);
  }

  void renew(const Vector &x) override
  {
    if (input.problem.operator_uses_solution())
    {
      const Vector g = dirichlet_values(meshes->back(), numbering, input.problem);
      Vector by_vertex = numbering.free->fetch(x, numbering.nodes);
      add_scaled(by_vertex, 1, numbering.fixed->fetch(g, numbering.fixed_numbers));
      iterate = x;
      for (const Vector *part : {&g, static_cast<const Vector *>(&by_vertex)})
        iterate.insert(iterate.end(), part->begin(), part->end());
    }
    system.stiffness = {};
    system.stiffness = assemble(numbering.pattern, BilinearForm::energy);
    assemble_load(input.problem);
  }

  std::unique_ptr<const CellNodes> cell_nodes() const override
  {
    const auto for_each = [this](const CellNodes::Visitor &visit)
    {
      const Mesh &mesh = meshes->back();
      CellNodes::Element element{0, std::vector<std::size_t>(mesh.type.n_vertices())};
      for (std::size_t c = 0; c < mesh.n_cells(); ++c)
      {
        for (unsigned v = 0; v < element.nodes.size(); ++v)
          element.nodes[v] = place_of(mesh.vertex_of(c, v));
        element.material = mesh.cell_materials[c];
        element.geometry.straight = mesh.cell(c);
        if (*boost::min_element(element.nodes) < n_own_nodes())
          visit(element);
      }
    };
    SplitNodes nodes{{}, {}, 0, faces, {}, {}, {}};
    find_outlets(nodes);
    const auto collect = [this, outlets = nodes.outlets](Vector sums)
    {
      const auto fixed = sums.begin() + static_cast<std::ptrdiff_t>(space().local_size());
      NodalLoad load{{sums.begin(), fixed}, std::vector<double>(input.problem.boundary.n_labels())};
      add_weighted(outlets, {fixed, sums.end()}, load.at_dirichlet);
      return load;
    };
    return std::make_unique<CellNodes>(CellNodes{
        meshes->back().type, 1, n_own_nodes(), for_each, [this](const Vector &x) { return values(x, 0); }, collect,
        [this, collect] { return collect(film_sums_at_nodes(faces, input.problem)).at_unknowns; }});
  }

  std::optional<double> total_source() const override { return input.communicator.sum(system.sources.of_source); }

  std::vector<std::shared_ptr<const MatrixLevel>> make_matrix_levels() const override
  {
    return make_problem_levels(std::make_shared<NestedMeshes>(meshes, input.problem.boundary, input.coarsest_level,
                                                              numbering.free, numbering.nodes),
                               input, Lazy<SparseMatrix>::of(sparse_matrix()));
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

  std::unique_ptr<Gauge> make_gauge(const std::vector<Point> &probes) const override
  {
    SplitNodes nodes{{},
                     probe_weights(probes),
                     probes.size(),
                     faces,
                     {},
                     [this](const Vector &x, const double offset) { return values(x, offset); },
                     [this](const Vector &u) { return material_values(u); }};
    find_outlets(nodes);
    return make_split_gauge(system, std::move(nodes), input.problem);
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
  AssembledOperator assemble(LocalRows pattern, const BilinearForm form) const
  {
    return assemble_directly(meshes->back(), numbering, std::move(pattern), input.problem, form,
                             iterate.empty() ? nullptr : &iterate[n_own_nodes()]);
  }

  /// The Dirichlet values lose the offset.
  Vector values(Vector x, const double offset) const
  {
    for (const double value : system.fixed_values)
      x.push_back(value - offset);
    return x;
  }

  std::size_t n_own_nodes() const { return numbering.free->local_size() + numbering.fixed->local_size(); }

  /// Those of other ranks come after this one's.
  std::size_t place_of(const MeshIndex vertex) const
  {
    const std::ptrdiff_t place = numbering.own_place(vertex);
    return place >= 0 ? place : n_own_nodes() + vertex;
  }

  /// Every rank goes through all faces, and takes the nodes that it has.
  BoundaryFaces boundary_faces() const
  {
    const auto for_each = [this](const std::vector<bool> &is_wanted, const BoundaryFaces::Visitor &visit)
    {
      const Mesh &mesh = meshes->back();
      MeshIndex cell = 0;
      BoundaryElement element{0, 0, 0, std::vector<std::size_t>(mesh.type.n_vertices()),
                              [&] { return CurvedCell{mesh.cell(cell)}; }};
      for (const BoundaryFace &face : mesh.boundary)
      {
        if (!is_wanted[face.label])
          continue;
        cell = face.cell;
        element.face = face.face;
        element.label = face.label;
        element.material = mesh.cell_materials[cell];
        for (unsigned v = 0; v < element.nodes.size(); ++v)
          element.nodes[v] = place_of(mesh.vertex_of(cell, v));
        if (*boost::min_element(element.nodes) < n_own_nodes())
          visit(element);
      }
    };
    return {input.coarse_mesh, input.refinements, {input.coarse_mesh.type, 1}, n_own_nodes(), for_each, &iterate};
  }

  void find_outlets(SplitNodes &nodes) const
  {
    const Mesh &mesh = meshes->back();
    std::unordered_map<MeshIndex, NodeOutlets> of_vertex;
    for (const BoundaryFace &face : mesh.boundary)
      if (const DirichletEntry entry = input.problem.boundary.dirichlet_entry(face.label); entry != not_dirichlet)
        for (const MeshIndex vertex : mesh.key_of(face.cell, mesh.type.face_vertices(face.face)))
          if (vertex != no_index)
            of_vertex[vertex].offer(entry, face.label);
    for (const auto &[vertex, outlets] : of_vertex)
    {
      if (numbering.fixed->owns(numbering.fixed_numbers[vertex]))
        outlets.append_to(nodes.outlets, numbering.fixed_numbers[vertex] - numbering.fixed->first());
      if (outlets.is_junction())
        outlets.append_to(nodes.junctions[place_of(vertex)], 0);
    }
  }

  std::vector<PartValues> material_values(const Vector &u) const
  {
    const Mesh &mesh = meshes->back();
    std::vector<PartValues> parts(mesh.materials.n_labels());
    CellIntegrals integrals(mesh.type);
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
    {
      PartValues &part = parts[mesh.cell_materials[c]];
      for (unsigned v = 0, n_own = 0; v < mesh.type.n_vertices(); ++v)
        if (const std::ptrdiff_t place = numbering.own_place(mesh.vertex_of(c, v)); place >= 0)
        {
          if (n_own++ == 0)
            integrals.move_to(mesh.cell(c), {}, input.problem.coefficients);
          part.offer(u[place], [&] { return mesh.vertices[mesh.vertex_of(c, v)]; });
          part.size += integrals.measures[v];
          part.integral += integrals.measures[v] * u[place];
        }
    }
    return parts;
  }

  /// Every rank finds all cells, and takes the nodes that it has.
  std::vector<NodeWeight> probe_weights(const std::vector<Point> &probes) const
  {
    const Mesh &mesh = meshes->back();
    ProbeFinder finder(probes);
    for (std::size_t c = 0; !probes.empty() && c < mesh.n_cells(); ++c)
      finder.offer({mesh.cell(c)}, c);
    std::vector<NodeWeight> weights;
    for (const std::size_t k : finder.own_points(Communicator::alone()))
      for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
        if (const std::ptrdiff_t node = numbering.own_place(mesh.vertex_of(finder.places()[k].cell, v)); node >= 0)
          weights.push_back({static_cast<std::size_t>(node), static_cast<unsigned>(k),
                             mesh.type.shape_value(v, finder.places()[k].reference)});
    return weights;
  }

  static std::vector<GlobalIndex> picked(const std::vector<GlobalIndex> &of_vertex,
                                         const std::vector<MeshIndex> &vertices)
  {
    return mapped<GlobalIndex>(vertices, [&](const MeshIndex v) { return of_vertex[v]; });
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
  SplitSystem system;
  /// The u of the data, at the places of this rank's nodes and then at all vertices. It is empty if they have
  /// none.
  Vector iterate;
  BoundaryFaces faces;
};
} // namespace

std::unique_ptr<Discretization> make_direct_discretization(const DiscretizationInput &input)
{
  return std::make_unique<DirectDiscretization>(input);
}
} // namespace strata
