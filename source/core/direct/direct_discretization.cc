#include <strata/discretization/direct_discretization.h>

#include "base/ranges.h"
#include "direct/direct_assembly.h"
#include "discretization/adaptive_levels.h"
#include "discretization/cell_integrals.h"
#include "discretization/cell_nodes.h"
#include "discretization/nested_meshes.h"
#include "estimator/mesh_residuals.h"
#include "mesh/mesh_share.h"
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
        meshes(input.refinements == 0 ? nullptr
                                      : refine_repeatedly(input.coarse_mesh.share ? gather_mesh(input.coarse_mesh)
                                                                                  : input.coarse_mesh,
                                                          input.refinements)),
        mesh(meshes ? meshes->back() : input.coarse_mesh),
        numbering(mesh, input.problem.boundary, input.communicator),
        faces(boundary_faces())
  {
    const bool changes = input.problem.is_transient() || input.problem.is_nonlinear();
    if (input.problem.is_transient())
      system.capacity = assemble(numbering.pattern, BilinearForm::capacity);
    system.stiffness =
        assemble(changes ? LocalRows(numbering.pattern) : std::move(numbering.pattern), BilinearForm::energy);
    assemble_load_directly(mesh, numbering, faces, input.problem, system);
  }

  const SparseMatrix &matrix() const override { return *system.stiffness.matrix; }

  SparseMatrixPtr sparse_matrix() const override { return system.stiffness.matrix; }

  SparseMatrixPtr sparse_mass_matrix() const override
  {
    // The stiffness matrix may have used up the pattern, so the same numbering is made once more.
    MeshNumbering again(mesh, input.problem.boundary, input.communicator);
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
    assemble_load_directly(mesh, numbering, faces, problem, system);
  }

  void renew(const Vector &x) override
  {
    if (input.problem.operator_uses_solution())
    {
      const Vector g = dirichlet_values(mesh, numbering, input.problem);
      iterate = at_own_places(x, g);
      boost::push_back(iterate, at_all_vertices(x, g));
    }
    system.stiffness = {};
    system.stiffness = assemble(numbering.pattern, BilinearForm::energy);
    assemble_load(input.problem);
  }

  std::unique_ptr<const CellNodes> cell_nodes() const override
  {
    const auto for_each = [this](const CellNodes::Visitor &visit)
    {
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
      auto [at_free, at_fixed] = numbering.split_sums(mesh, std::move(sums));
      NodalLoad load{std::move(at_free), std::vector<double>(input.problem.boundary.n_labels())};
      add_weighted(outlets, at_fixed, load.at_dirichlet);
      return load;
    };
    return std::make_unique<CellNodes>(
        CellNodes{mesh.type, 1, n_own_nodes(), for_each, [this](const Vector &x) { return values(x, 0); }, collect,
                  [this, collect] { return collect(film_sums_at_nodes(faces, input.problem)).at_unknowns; }});
  }

  std::optional<double> total_source() const override { return input.communicator.sum(system.sources.of_source); }

  std::vector<std::shared_ptr<const MatrixLevel>> make_matrix_levels() const override
  {
    if (mesh.lineage)
      return {};
    return make_problem_levels(std::make_shared<NestedMeshes>(meshes ? meshes : refine_repeatedly(mesh, 0),
                                                              input.problem.boundary.dirichlet_entries(),
                                                              input.coarsest_level, numbering.free,
                                                              numbering.nodes),
                               input, Lazy<SparseMatrix>::of(sparse_matrix()));
  }

  std::unique_ptr<Hierarchy> make_own_hierarchy() const override
  {
    if (!mesh.lineage)
      return Discretization::make_own_hierarchy();
    return find_adaptive_levels(mesh, numbering.nodes, sparse_matrix(), input.problem.coefficients,
                                input.coarsest_level)
        .make_hierarchy(sparse_matrix(), {});
  }

  Vector squared_errors(const Vector &x) const override
  {
    return squared_errors_on(mesh, mesh.n_cells() / input.coarse_mesh.n_cells(),
                             at_all_vertices(x, system.fixed_values), input.problem, input.communicator);
  }

  std::optional<Vector> carry_over(const Vector &x) const override
  {
    // Uniform refinements number their vertices anew on each mesh.
    if (input.refinements > 0)
      return std::nullopt;
    return at_all_vertices(x, system.fixed_values);
  }

  Vector start_from(const Vector &carried) const override
  {
    Vector u = carried, x = space().zeros();
    u.resize(mesh.vertices.size());
    for (MeshIndex v = 0; v < u.size(); ++v)
    {
      if (v >= carried.size())
        mesh.lineage->tree.interpolate_at(v, u);
      if (numbering.free->owns(numbering.nodes[v]))
        x[numbering.own_place(v)] = u[v];
    }
    return x;
  }

  void for_each_piece(const Vector &x, const PieceVisitor &visit) const override
  {
    SolutionPiece piece{{mesh.type}, {}};
    const std::vector<MeshIndex> vertices = take_own_cells(piece.mesh);
    piece.values = values_at(vertices, x, system.fixed_values);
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
              x[numbering.nodes[v] - unknowns.first()] = function(mesh.vertices[v]);
        });
    return x;
  }

private:
  AssembledOperator assemble(LocalRows pattern, const BilinearForm form) const
  {
    return assemble_directly(mesh, numbering, std::move(pattern), input.problem, form,
                             iterate.empty() ? nullptr : &iterate[n_own_nodes()]);
  }

  /// The Dirichlet values lose the offset.
  Vector values(const Vector &x, const double offset) const
  {
    Vector g = system.fixed_values;
    for (double &value : g)
      value -= offset;
    return at_own_places(x, g);
  }

  Vector at_own_places(const Vector &x, const Vector &g) const
  {
    Vector u;
    u.reserve(n_own_nodes());
    boost::push_back(boost::push_back(u, x), g);
    if (has_hanging_nodes(mesh))
      boost::push_back(u, values_at(numbering.own_hanging, x, g));
    return u;
  }

  /// From those at the unknowns and at the Dirichlet nodes. Collective.
  Vector values_at(const std::vector<MeshIndex> &vertices, const Vector &x, const Vector &g) const
  {
    std::vector<GlobalIndex> unknowns, fixed_nodes;
    unknowns.reserve(vertices.size());
    fixed_nodes.reserve(vertices.size());
    for (const MeshIndex vertex : vertices)
      for_each_source(vertex,
                      [&](const MeshIndex source, double /*weight*/)
                      {
                        unknowns.push_back(numbering.nodes[source]);
                        fixed_nodes.push_back(numbering.fixed_numbers[source]);
                      });
    Vector fetched = numbering.free->fetch(x, unknowns);
    add_scaled(fetched, 1, numbering.fixed->fetch(g, fixed_nodes));
    if (!has_hanging_nodes(mesh))
      return fetched;
    Vector u(vertices.size(), 0);
    for (std::size_t k = 0, next = 0; k < vertices.size(); ++k)
      for_each_source(vertices[k],
                      [&](MeshIndex /*source*/, const double weight) { u[k] += weight * fetched[next++]; });
    return u;
  }

  Vector at_all_vertices(const Vector &x, const Vector &g) const
  {
    return values_at(consecutive<MeshIndex>(mesh.vertices.size()), x, g);
  }

  std::size_t n_own_nodes() const { return numbering.n_places(); }

  /// Calls visit(vertex, weight) for those that give a vertex its value: itself, or its parents if it hangs.
  template <typename Visitor>
  void for_each_source(const MeshIndex vertex, const Visitor &visit) const
  {
    if (numbering.nodes[vertex] >= 0 || numbering.fixed_numbers[vertex] >= 0 || !has_hanging_nodes(mesh))
      return visit(vertex, 1.0);
    const VertexTree::Vertices parents = mesh.lineage->tree.parents_of(vertex);
    for (const MeshIndex parent : parents)
      visit(parent, 1 / static_cast<double>(parents.size()));
  }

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
    return {meshes ? meshes->front() : mesh,
            input.refinements,
            {input.coarse_mesh.type, 1},
            n_own_nodes(),
            for_each,
            &iterate};
  }

  void find_outlets(SplitNodes &nodes) const
  {
    const std::size_t n_free = numbering.free->local_size();
    std::vector<NodeOutlets> of_node(numbering.fixed->local_size());
    for (const BoundaryFace &face : mesh.boundary)
      if (const DirichletEntry entry = input.problem.boundary.dirichlet_entry(face.label); entry != not_dirichlet)
        for (const MeshIndex vertex : mesh.key_of(face.cell, mesh.type.face_vertices(face.face)))
          if (vertex != no_index && numbering.fixed->owns(numbering.fixed_numbers[vertex]))
            of_node[numbering.own_place(vertex) - n_free].offer(entry, face.label);
    // Junctions lie on lines, and are few enough for every rank to hear of all.
    std::vector<NodeWeight> own;
    for (std::size_t k = 0; k < of_node.size(); ++k)
    {
      of_node[k].append_to(nodes.outlets, k);
      if (of_node[k].is_junction())
        of_node[k].append_to(own, numbering.fixed->first() + k);
    }
    Junctions by_number;
    for (const NodeWeight &outlet : input.communicator.all_gather(own))
      by_number[outlet.node].push_back({0, outlet.target, outlet.weight});
    for (MeshIndex v = 0; v < mesh.vertices.size() && !by_number.empty(); ++v)
      for_each_source(v,
                      [&](const MeshIndex source, const double weight)
                      {
                        if (const auto known = by_number.find(numbering.fixed_numbers[source]);
                            known != by_number.end())
                          for (const NodeWeight &outlet : known->second)
                            nodes.junctions[place_of(v)].push_back({0, outlet.target, weight * outlet.weight});
                      });
  }

  std::vector<PartValues> material_values(const Vector &u) const
  {
    std::vector<PartValues> parts(mesh.materials.n_labels());
    const auto add = [&](PartValues &part, const MeshIndex vertex, const double measure)
    {
      const double value = u[numbering.own_place(vertex)];
      part.offer(value, [&] { return mesh.vertices[vertex]; });
      part.size += measure;
      part.integral += measure * value;
    };
    if (parts.size() == 1)
    {
      Vector measures = system.stiffness.basis_integrals;
      boost::push_back(measures, system.stiffness.fixed_basis_integrals);
      measures.resize(n_own_nodes());
      for (MeshIndex v = 0; v < mesh.vertices.size(); ++v)
        if (numbering.own_place(v) >= 0)
          add(parts.front(), v, measures[numbering.own_place(v)]);
      return parts;
    }
    CellIntegrals integrals(mesh.type);
    const unsigned n = mesh.type.n_vertices();
    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
      for (unsigned v = 0, n_own = 0; v < n; ++v)
        if (const MeshIndex vertex = mesh.cell_vertices[c * n + v]; numbering.own_place(vertex) >= 0)
        {
          if (n_own == 0 && (mesh.type.is_cube() || input.problem.coefficients.is_axisymmetric()))
            integrals.move_to(mesh.cell(c), {}, input.problem.coefficients);
          else if (n_own == 0)
            integrals.measures.fill(simplex_volume(mesh, c) / n);
          add(parts[mesh.cell_materials[c]], vertex, integrals.measures[v]);
          ++n_own;
        }
    return parts;
  }

  /// The rank with the best cell tells all others of its nodes.
  std::vector<NodeWeight> probe_weights(const std::vector<Point> &probes) const
  {
    ProbeFinder finder(probes);
    finder.offer(mesh, own_cells(mesh, input.communicator), false);
    // The Dirichlet nodes are counted after all unknowns.
    const Partition &free = *numbering.free, &fixed = *numbering.fixed;
    const auto n_free = static_cast<GlobalIndex>(free.n_unknowns());
    std::vector<NodeWeight> terms, weights;
    for (const std::size_t k : finder.own_points(input.communicator))
      for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
        for_each_source(mesh.vertex_of(finder.places()[k].cell, v),
                        [&](const MeshIndex vertex, const double weight)
                        {
                          const GlobalIndex node = numbering.nodes[vertex] >= 0
                                                       ? numbering.nodes[vertex]
                                                       : n_free + numbering.fixed_numbers[vertex];
                          terms.push_back({static_cast<std::size_t>(node), static_cast<unsigned>(k),
                                           weight * mesh.type.shape_value(v, finder.places()[k].reference)});
                        });
    terms = input.communicator.all_gather(terms);
    for (const NodeWeight &term : terms)
      if (const auto node = static_cast<GlobalIndex>(term.node); free.owns(node) || fixed.owns(node - n_free))
        weights.emplace_back(term).node =
            node < n_free ? node - free.first() : free.local_size() + node - n_free - fixed.first();
    return weights;
  }

  /// Makes a mesh of this rank's range of cells, and returns the numbers that its vertices have in the whole one.
  std::vector<MeshIndex> take_own_cells(Mesh &part) const
  {
    const auto [first, end] = own_cells(mesh, input.communicator);
    const std::size_t n = mesh.type.n_vertices();
    part.cell_materials.assign(mesh.cell_materials.data() + first, mesh.cell_materials.data() + end);
    part.cell_vertices.assign(mesh.cell_vertices.data() + n * first, mesh.cell_vertices.data() + n * end);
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
  /// Null without refinements. With them, each rank has all of the mesh.
  MeshSequence meshes;
  const Mesh &mesh;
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
