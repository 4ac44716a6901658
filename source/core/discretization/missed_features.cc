#include "base/disjoint_sets.h"
#include "base/ranges.h"
#include "discretization/narrow_data.h"

#include <strata/base/text.h>

#include <map>
#include <tuple>
#include <unordered_map>

namespace strata
{
namespace
{
struct ValueRange
{
  void include(const ValueRange &other)
  {
    lower = std::min(lower, other.lower);
    upper = std::max(upper, other.upper);
  }

  bool has(const double low, const double high) const { return lower <= low && high <= upper; }

  double lower = HUGE_VAL, upper = -HUGE_VAL;
};

/// Of the reference cell, spread evenly but on no lattice. They are the multiples of (1/g, 1/g^2, 1/g^3), where
/// g^4 = g + 1.
std::vector<Point> spread_points(const CellType type, const unsigned n)
{
  std::vector<Point> points;
  for (unsigned k = 1; k <= n; ++k)
  {
    Point x{};
    for (unsigned d = 0; d < type.dimension; ++d)
      x[d] = std::fmod(k * std::pow(0.8191725133961645, d + 1), 1);
    points.push_back(folded_into(type, x));
  }
  return points;
}

/// A cell *misses* a value that it has inside, if that is far from all samples of it and of the cells that touch
/// it. At an ordinary interface the value beyond is that of a neighbour, except where a region tapers off. A cell
/// *overweights* a sample of a coefficient that is an extreme in it, and holds in under 30 % of the sample's
/// slice.
class FeatureSearch
{
public:
  struct Miss
  {
    Point place;
    double value;
    /// Empty if the value is overweighted.
    ValueRange seen;
    /// Of the cell: the share that has such values, and its vertices.
    double share;
    std::vector<std::size_t> keys;
  };

  /// The samples are points of the reference cell. A coefficient is judged by its ratios, and any other by its
  /// differences.
  FeatureSearch(const DensityRegion &region, const BoundingBox &domain, std::vector<Point> samples,
                const bool is_coefficient)
      : region(region),
        domain(domain),
        narrowest(times(2 * narrowest_share(region.dimension), half_widths(domain))),
        samples(std::move(samples)),
        spread(spread_points(region.type, 64)),
        is_coefficient(is_coefficient)
  {
  }

  /// One in a connected set of cells with misses that spans this share of the domain in some direction.
  std::optional<Miss> find(const double least_span)
  {
    if (!may_miss_anything())
      return std::nullopt;
    for_each_candidate([&](const CellPart &part, const Expression &data) { take_samples(part, data); });
    for_each_candidate([&](const CellPart &part, const Expression &data) { examine(part, data); });
    return first_in_wide_set(least_span);
  }

private:
  using Visitor = std::function<void(const CellPart &, const Expression &)>;

  bool is_level(const Expression &data, const BoundingBox &box) const
  {
    return is_level(data.enclose(box.lower, box.upper, {}));
  }

  bool is_level(const Enclosure &values) const
  {
    return values.is_constant() || (is_coefficient && values.upper <= 2 * values.lower);
  }

  /// Nearly a cubic polynomial, which has no narrow feature.
  static bool is_gentle(const Enclosure &values)
  {
    return values.breaks == 0 && 100 * values.terms[3] < values.upper - values.lower;
  }

  /// Cells that are narrower than the narrowest feature cannot all miss it.
  bool may_miss_anything() const
  {
    for (std::size_t k = 0; k < region.n_pieces; ++k)
      if (const DensityRegion::Piece piece = region.piece(k);
          piece.density != nullptr && piece.density->uses_position() &&
          !encloses({{}, narrowest}, {{}, times(2 / region.fineness[0], half_widths(piece.part().bounds()))}))
        return true;
    return false;
  }

  /// The finest cells in or beside which the data are not level.
  void for_each_candidate(const Visitor &visit) const
  {
    const Expression *of_latest = nullptr;
    BoundingBox latest{};
    for (std::size_t k = 0; k < region.n_pieces; ++k)
    {
      const DensityRegion::Piece piece = region.piece(k);
      if (piece.density == nullptr)
        continue;
      const BoundingBox box = piece.part().bounds(), around = widened(box, times(2, half_widths(box)));
      if (of_latest == piece.density && encloses(latest, around))
        continue;
      if (const BoundingBox wide = widened(box, times(16, half_widths(box))); is_level(*piece.density, wide))
        std::tie(of_latest, latest) = std::tie(piece.density, wide);
      else
        descend(piece.part(), *piece.density, region.fineness[0], visit);
    }
  }

  void descend(const CellPart &part, const Expression &data, const double n_cells, const Visitor &visit) const
  {
    const BoundingBox box = part.bounds();
    if (is_level(data, widened(box, times(2 / n_cells, half_widths(box)))))
      return;
    if (n_cells == 1)
      return visit(part, data);
    for (unsigned child = 0; child < part.place.type.n_children(); ++child)
      descend(part.child(child), data, n_cells / 2, visit);
  }

  std::vector<std::size_t> vertex_keys(const CellPart &part) const
  {
    std::vector<std::size_t> keys(part.place.type.n_vertices());
    for (unsigned v = 0; v < keys.size(); ++v)
    {
      const Point offset = difference(part.corners.vertices[v], domain.lower);
      for (unsigned d = 0; d < region.dimension; ++d)
        keys[v] = keys[v] * 0x9E3779B97F4A7C15U + step_of_place(offset[d] / half_widths(domain)[d]);
    }
    return keys;
  }

  /// Smooth data may go on as they have begun, as omega = x does towards x = 0.
  ValueRange expected(const ValueRange &seen, const bool may_jump) const
  {
    if (!is_coefficient)
    {
      const double margin =
          (may_jump ? 1 : 8) * (seen.upper - seen.lower) + 1e-9 * std::max(-seen.lower, seen.upper);
      return {seen.lower - margin, seen.upper + margin};
    }
    const double factor = may_jump || seen.upper == 0 ? 2 : 2 * std::pow(seen.upper / seen.lower, 8);
    return {seen.lower / factor, seen.upper * factor};
  }

  void take_samples(const CellPart &part, const Expression &data)
  {
    const BoundingBox box = part.bounds();
    const Enclosure values = data.enclose(box.lower, box.upper, half_widths(box));
    const bool may_overweight = is_coefficient && !is_level(values) && !is_gentle(values);
    const std::vector<std::size_t> keys = vertex_keys(part);
    ValueRange own;
    for (const Point &sample : samples)
      if (const double value = data.value_or_zero(part.map(sample));
          may_overweight && value >= 0 && is_overweighted(part, data, value))
        misses.push_back({part.map(sample), value, {}, 0, keys});
      else
        own.include({value, value});
    for (const std::size_t key : keys)
      at_vertex[key].seen.include(own);
  }

  void examine(const CellPart &part, const Expression &data)
  {
    const BoundingBox box = part.bounds();
    const Enclosure values = data.enclose(box.lower, box.upper, half_widths(box));
    if (is_level(values) || is_gentle(values))
      return;
    const std::vector<std::size_t> keys = vertex_keys(part);
    ValueRange seen;
    for (const std::size_t key : keys)
      seen.include(at_vertex.at(key).seen);
    // A negative coefficient is another fault, which the assembly tells.
    if (seen.lower > seen.upper || (is_coefficient && seen.lower < 0))
      return;
    for (const std::size_t key : keys)
      at_vertex.at(key).nearby.include(seen);
    const ValueRange allowed = expected(seen, values.may_jump);
    const std::optional<Point> place =
        allowed.has(values.lower, values.upper) ? std::nullopt : search(part, data, allowed, true);
    if (!place)
      return;
    for (const Point &sample : samples)
      data(part.map(sample)); // If it has no value there, that is the fault to tell.
    double share = 0;
    for (const Point &point : spread)
      if (const double value = data.value_or_zero(part.map(point)); !allowed.has(value, value))
        share += 1 / static_cast<double>(spread.size());
    // From both ends, which tells how far it reaches within the cell.
    for (const Point &end : {*place, search(part, data, allowed, false).value()})
      misses.push_back({end, data.value_or_zero(end), seen, share, keys});
  }

  bool is_overweighted(const CellPart &part, const Expression &data, const double value) const
  {
    const double most_alike =
        0.3 * static_cast<double>(spread.size()) / std::pow(samples.size(), 1.0 / region.type.dimension);
    double n_alike = 0;
    bool has_lower = false, has_higher = false;
    for (const Point &point : spread)
    {
      const double other = data.value_or_zero(part.map(point));
      has_lower = has_lower || other < value / 2;
      has_higher = has_higher || other > 2 * value;
      n_alike += other >= value / 2 && other <= 2 * value ? 1 : 0;
      if (n_alike > most_alike || (has_lower && has_higher))
        return false;
    }
    return true;
  }

  std::optional<Point> search(const CellPart &part, const Expression &data, const ValueRange &allowed,
                              const bool is_forward, const unsigned depth = 0) const
  {
    const BoundingBox box = part.bounds();
    const Enclosure values = data.enclose(box.lower, box.upper, half_widths(box));
    // Any smooth feature is gentle in a piece that is small enough.
    const bool is_wide = depth <= 2 || !encloses({{}, half_widths(domain)}, {{}, times(20, half_widths(box))});
    if (allowed.has(values.lower, values.upper) || (is_wide && is_gentle(values)))
      return std::nullopt;
    if (encloses({{}, narrowest}, {{}, times(3, half_widths(box))}))
    {
      const Point centre = part.cell.map(part.place.centre());
      const double value = data.value_or_zero(centre);
      return allowed.has(value, value) ? std::nullopt : std::optional(centre);
    }
    const unsigned n = part.place.type.n_children();
    for (unsigned k = 0; k < n; ++k)
      if (const auto place = search(part.child(is_forward ? k : n - 1 - k), data, allowed, is_forward, depth + 1))
        return place;
    return std::nullopt;
  }

  /// Whether a set is the thin end of a region that the cells do see, as where an interface meets the boundary at
  /// a small angle. It then joins that region, and is short or gets thicker.
  bool is_thin_end(const std::vector<const Miss *> &set) const
  {
    std::size_t n_joining = 0;
    ValueRange shares;
    for (const Miss *miss : set)
    {
      ValueRange nearby;
      for (const std::size_t key : miss->keys)
        nearby.include(at_vertex.at(key).nearby);
      n_joining += expected(nearby, true).has(miss->value, miss->value) ? 1 : 0;
      shares.include({miss->share, miss->share});
    }
    const bool tapers = shares.upper > std::max(0.1, 2.5 * shares.lower);
    return region.type.dimension > 1 && (3 * n_joining >= set.size() || (n_joining > 0 && tapers));
  }

  std::optional<Miss> first_in_wide_set(const double least_span) const
  {
    DisjointSets joined(misses.size());
    std::unordered_map<std::size_t, std::size_t> first_at;
    for (std::size_t k = 0; k < misses.size(); ++k)
      for (const std::size_t key : misses[k].keys)
        joined.join(k, first_at.try_emplace(key, k).first->second);
    std::map<std::size_t, std::vector<const Miss *>> sets;
    for (std::size_t k = 0; k < misses.size(); ++k)
      sets[joined.find(k)].push_back(&misses[k]);
    for (const auto &[first, set] : sets)
    {
      auto places = mapped<Point>(set, std::mem_fn(&Miss::place));
      const Point reach = half_widths(bounding_box(places));
      bool is_wide = false;
      for (unsigned d = 0; d < region.dimension; ++d)
        is_wide = is_wide || reach[d] >= least_span * half_widths(domain)[d];
      if (is_wide && !is_thin_end(set))
        return *set.front();
    }
    return std::nullopt;
  }

  /// What the cells at a vertex see, and what those of them that are not level have around them.
  struct Vertex
  {
    ValueRange seen, nearby;
  };

  const DensityRegion &region;
  BoundingBox domain;
  Point narrowest;
  std::vector<Point> samples, spread;
  bool is_coefficient;
  std::unordered_map<std::size_t, Vertex> at_vertex;
  std::vector<Miss> misses;
};

std::vector<Point> gauss_points_of(const CellType type, const unsigned n)
{
  const CellQuadrature rule(type, n);
  return mapped<Point>(rule.on_reference(), std::mem_fn(&QuadraturePoint::position));
}

std::string describe_miss(const FeatureSearch::Miss &miss, const std::string &feature, const DensityRegion &region,
                          const unsigned refinements)
{
  const ValueRange &seen = miss.seen;
  return "it is " + to_text(miss.value) + " in " + feature + " around " + to_text(miss.place, region.dimension) +
         " that the mesh " + (seen.lower > seen.upper ? "overweights" : "misses") + " with " +
         counted(refinements, "refinement") +
         (seen.lower > seen.upper ? ", whose cells are over three times as wide"
                                  : ", which sees only " + to_text(seen.lower) +
                                        (seen.upper > seen.lower ? " to " + to_text(seen.upper) : "") + " there");
}
} // namespace

void check_no_missed_layer(const Mesh &mesh, const unsigned refinements, const unsigned degree,
                           const Problem &problem)
{
  const auto check = [&](const Setting &setting, const std::function<const Expression &(Label)> &on_material)
  {
    const DensityRegion region = DensityRegion::on_cells(mesh, refinements, on_material);
    // An island is no layer, and changes little.
    constexpr double least_span = 1.0 / 8;
    if (const auto miss = FeatureSearch(region, bounding_box(mesh.vertices),
                                        gauss_points_of(mesh.type, degree == 1 ? 1 : degree + 1), true)
                              .find(mesh.type.dimension == 1 ? 0 : least_span))
      setting.reject(describe_miss(*miss, "a layer", region, refinements) +
                     ". Refine more or let the cells follow the layer, or set Problem/Coefficient samples to take "
                     "the cells' values as they come.");
  };
  if (problem.source_of_solution.uses_position())
    check(problem.origins.right_hand_side,
          [&](const Label material) -> const Expression & { return problem.source_of_solution.on(material); });
  if (problem.coefficients.are_constant_by_material())
    return;
  const CoefficientData &data = problem.coefficients.given();
  for (std::size_t k = 0; k < std::min<std::size_t>(data.diffusion.entries.size(), mesh.type.dimension); ++k)
    check(problem.origins.coefficient,
          [&](Label /*material*/) -> const Expression & { return data.diffusion.entries[k]; });
  check(problem.origins.reaction,
        [&](const Label material) -> const Expression & { return data.reaction.on(material); });
  if (problem.is_transient())
    check(problem.origins.capacity,
          [&](const Label material) -> const Expression & { return data.capacity.on(material); });
}

void check_no_missed_stretch(const Mesh &mesh, const unsigned refinements, const unsigned degree,
                             const Problem &problem)
{
  const BoundaryConditions &boundary = problem.boundary;
  const CellType type = mesh.type.face_type();
  const auto check = [&](const Setting &setting, std::vector<Point> samples,
                         const std::function<const Expression *(Label)> &on_label)
  {
    const DensityRegion region = DensityRegion::on_faces(mesh, refinements, on_label);
    if (const auto miss = FeatureSearch(region, bounding_box(mesh.vertices), std::move(samples),
                                        &setting == &problem.origins.robin)
                              .find(0))
      Omission{Omitted::narrow_conditions, describe_miss(*miss, "a stretch", region, refinements),
               "Refine more or give the stretch faces of its own"}
          .refuse_unless(problem.origins.ignored, setting);
  };
  if (type.dimension == 0 || problem.origins.ignored.count(Omitted::narrow_conditions) > 0)
    return;
  check(problem.origins.robin, gauss_points_of(type, degree + 1),
        [&](const Label label)
        { return boundary.robin(label) != nullptr ? &boundary.robin(label)->transfer : nullptr; });
  check(problem.origins.dirichlet, LagrangeBasis(type, degree).nodes,
        [&](const Label label)
        {
          return boundary.dirichlet_entry(label) != not_dirichlet
                     ? &boundary.dirichlet_value(boundary.dirichlet_entry(label))
                     : nullptr;
        });
}
} // namespace strata
