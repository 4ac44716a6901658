#include <strata/discretization/discretization.h>

#include "discretization/cell_integrals.h"
#include "discretization/cell_nodes.h"
#include "discretization/error_norms.h"

namespace strata
{
namespace
{
class PieceGauge final : public Gauge
{
public:
  explicit PieceGauge(const Discretization &discretization)
      : Gauge(discretization.space(), true), discretization(discretization)
  {
  }

private:
  GaugeReading read(const Vector &x, const double offset) override
  {
    Vector u = x;
    if (offset != 0)
      add_scaled(u, offset, discretization.space().constant(1));
    const PartValues all = read_parts(u).materials.front();
    return {{all.minimum - offset, all.maximum - offset, all.integral - offset * all.size}, all.size};
  }

  PartFigures read_parts(const Vector &x) override
  {
    PartValues all;
    discretization.for_each_piece(x,
                                  [&](const SolutionPiece &piece)
                                  {
                                    const Mesh &mesh = piece.mesh;
                                    for (std::size_t v = 0; v < mesh.vertices.size(); ++v)
                                      all.offer_at(piece.values[v], mesh.vertices[v]);
                                    CellIntegrals integrals(mesh.type);
                                    for (std::size_t c = 0; c < mesh.n_cells(); ++c)
                                    {
                                      integrals.move_to(mesh.cell(c));
                                      for (unsigned v = 0; v < mesh.type.n_vertices(); ++v)
                                      {
                                        all.size += integrals.measures[v];
                                        all.integral += integrals.measures[v] * piece.values[mesh.vertex_of(c, v)];
                                      }
                                    }
                                  });
    return {{all}, {}};
  }

  GaugeReading read_stored_heat(const Vector & /*x*/, Vector & /*at_unknowns*/) override
  {
    throw InputError("this discretization has no transient problems.");
  }

  const Discretization &discretization;
};
} // namespace

std::unique_ptr<Gauge> Discretization::make_gauge(const std::vector<Point> &probes) const
{
  if (!probes.empty())
    throw InputError("this discretization has no probes.");
  return std::make_unique<PieceGauge>(*this);
}

void Discretization::renew(const Vector & /*x*/)
{
  throw InputError("this discretization has no data that change.");
}

std::unique_ptr<const CellNodes> Discretization::cell_nodes() const
{
  throw InputError("this discretization has no data that depend on u.");
}

Vector Discretization::squared_errors(const Vector & /*x*/) const
{
  throw InputError("this discretization has no error estimate.");
}

ErrorNorms Discretization::errors(const Vector &x, const Problem &problem) const
{
  return error_norms(*this, x, problem);
}

std::unique_ptr<Hierarchy> Discretization::make_hierarchy(const PrecisionPolicy &policy) const
{
  std::unique_ptr<Hierarchy> hierarchy = make_own_hierarchy();
  static_cast<PrecisionPolicy &>(*hierarchy) = policy;
  hierarchy->is_singular = is_singular();
  return hierarchy;
}

std::unique_ptr<Hierarchy> Discretization::make_own_hierarchy() const
{
  const auto levels = make_matrix_levels();
  if (levels.empty())
    throw InputError("it asks for the levels of a mesh, but its needs do not have Needs::mesh_levels.");
  return std::make_unique<Hierarchy>(Levels(levels.begin(), levels.end()));
}

Vector Discretization::at_vertices(const Vector &x, const double filler) const
{
  const auto shown = [&](const Vector &at_unknowns)
  {
    Vector all;
    for_each_piece(at_unknowns, [&](const SolutionPiece &piece)
                   { all.insert(all.end(), piece.values.begin(), piece.values.end()); });
    return all;
  };
  const Vector marks = shown(space().constant(NAN));
  Vector values = shown(x);
  for (std::size_t v = 0; v < values.size(); ++v)
    values[v] = std::isnan(marks[v]) ? values[v] : filler;
  return values;
}

Vector Discretization::mean_weights() const
{
  Vector integrals = space().zeros();
  make_hierarchy()->levels().back()->geometry().mass().apply(space().constant(1), integrals);
  return integrals;
}
} // namespace strata
