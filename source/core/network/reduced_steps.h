#pragma once

#include "network/network_cycle.h"

namespace strata
{
/// CG on the black nodes alone (Reid, SIAM J. Numer. Anal. 9, 1972). Each red node has the value that its black
/// neighbours give it, so its residual stays zero. That is what the cycle's last sweep does anyway, so the
/// iterations are the same, with half the vectors and two passes over the links in the place of three.
template <typename Number>
class ReducedSteps final : public CgSteps
{
public:
  /// z is the room that the cycle has for its result.
  ReducedSteps(const Network &network, CoarseCorrection<Number> &below, Buffer<Number> &z)
      : network(network),
        communicator(network.space().communicator()),
        below(below),
        z(z),
        n_red(network.n_red.value()),
        first_black(n_red / slice_height * slice_height)
  {
  }

  void start(Vector solution, Vector residual) override
  {
    x = std::move(solution);
    check_length(residual, network.size());
    size = network.space().largest(residual);
    r.assign(network.first_ghost() - first_black, 0);
    std::copy(residual.data() + n_red, residual.data() + network.size(), r.data() + n_red - first_black);
    // A first step takes away the residual of the red nodes.
    p.reserve(network.n_places());
    p.assign(residual.data(), residual.data() + n_red);
    residual = Vector();
    p.resize(network.n_places(), 0);
    std::fill(z.begin(), z.end(), 0);
    const auto solve_alone = [&](const auto &links, const std::size_t s)
    {
      store(Exact::load(&p[s * slice_height]) *
                (diagonal_in(links, s, p.data()) * Exact::all(network.unit())).inverse(),
            s, red, p.data());
    };
    network.with_exact_links([&](const auto &links)
                             { for_each_slice(red, [&](const std::size_t s) { solve_alone(links, s); }); });
    update_residual(1);
  }

  double precondition() override
  {
    [[maybe_unused]] const std::conditional_t<std::is_same_v<Number, float>, WithoutSubnormals, int> guard{};
    double sum = 0;
    network.with_links<Number>([&](const auto &links) { sum = run_cycle(links); });
    return scale / network.unit() * communicator.sum(sum);
  }

  double update_direction(const double beta) override
  {
    const double of_z = scale / network.unit(), alpha = std::exchange(pending_step, 0);
    for (std::size_t i = n_red; i < x.size(); ++i)
    {
      x[i] += alpha * p[i];
      p[i] = beta * p[i] + of_z * z[i];
    }
    fill_ghosts(p.data());
    double energy = 0;
    network.with_exact_links([&](const auto &links) { energy = follow_with_red(links, alpha); });
    return network.unit() * communicator.sum(energy);
  }

  double update_residual(const double alpha) override
  {
    pending_step = alpha;
    scale = unit_for<Number>(size);
    fill_ghosts(p.data());
    double square = 0;
    network.with_exact_links([&](const auto &links) { square = communicator.sum(step_residual(links, alpha)); });
    size = std::sqrt(square);
    return square;
  }

  const Vector *iterate() const override { return &x; }

  Vector finish() override
  {
    for (std::size_t i = 0; i < x.size(); ++i)
      x[i] += pending_step * p[i];
    return std::move(x);
  }

  std::optional<Vector> release_residual() override
  {
    r = Buffer<double>();
    return std::move(p);
  }

private:
  using Slice = Lanes<Number>;
  using Exact = Lanes<double>;
  static constexpr bool red = true, black = false;

  template <typename Visit>
  [[gnu::always_inline]] void for_each_slice(const bool is_red, const Visit &visit) const
  {
    const std::size_t end = is_red ? in_whole_slices(n_red) / slice_height : network.n_slices();
    for (std::size_t s = is_red ? 0 : n_red / slice_height; s < end; ++s)
      visit(s);
  }

  /// One slice may have both colours. There the other colour gets the second values.
  template <typename Value>
  [[gnu::always_inline]] Lanes<Value> of_colour(const Lanes<Value> &own, const std::size_t slice,
                                                const bool is_red, const Value *others = nullptr) const
  {
    if (slice * slice_height != first_black)
      return own;
    std::array<Value, slice_height> both{};
    own.store(both.data());
    for (std::size_t lane = 0; lane < slice_height; ++lane)
      if ((first_black + lane < n_red) != is_red)
        both[lane] = others != nullptr ? others[lane] : 0;
    return Lanes<Value>::load(both.data());
  }

  template <typename Value>
  [[gnu::always_inline]] void store(const Lanes<Value> &own, const std::size_t slice, const bool is_red,
                                    Value *values) const
  {
    of_colour(own, slice, is_red, values + slice * slice_height).store(values + slice * slice_height);
  }

  template <typename Value>
  void fill_ghosts(Value *values) const
  {
    network.halo().fill(values, network.halo().shared(), values + network.first_ghost());
  }

  /// z has r over the diagonal at the black nodes, which is the sweep on the way down. Returns this rank's r'z.
  template <typename Links>
  [[gnu::flatten]] double run_cycle(const Links &links)
  {
    fill_ghosts(z.data());
    below.clear();
    for_each_slice(red,
                   [&](const std::size_t s)
                   {
                     Slice inflow = Slice::all(0);
                     links.template for_each_group<1>(
                         s, z.data(), [&](const Slice &w, const Slice &other) { inflow = inflow + w * other; });
                     below.add_residual(s, of_colour(inflow, s, red));
                   });
    below.solve();
    for_each_slice(red, [&](const std::size_t s) { store(below.correction(s), s, red, z.data()); });
    fill_ghosts(z.data());
    Exact sums = Exact::all(0);
    for_each_slice(black,
                   [&](const std::size_t s)
                   {
                     Slice inflow = Slice::all(0), diagonal = links.template grounds<Number>(s);
                     links.template for_each_group<1>(s, z.data(),
                                                      [&](const Slice &w, const Slice &other)
                                                      {
                                                        inflow = inflow + w * other;
                                                        diagonal = diagonal + w;
                                                      });
                     store(Slice::load(&z[s * slice_height]) + inflow * diagonal.inverse(), s, black, z.data());
                     sums = sums +
                            Exact::convert(&z[s * slice_height]) * Exact::load(&r[s * slice_height - first_black]);
                   });
    return sums.sum();
  }

  /// Takes the last step at the red nodes of x, and gives those of p their new values. Every link has one red end,
  /// so it also finds this rank's p'Ap, as a sum in which nothing cancels.
  template <typename Links>
  [[gnu::flatten]] double follow_with_red(const Links &links, const double alpha)
  {
    Exact energy = Exact::all(0);
    std::array<std::array<Exact, 2>, CodedLinks::most_links> met{};
    for_each_slice(red,
                   [&](const std::size_t s)
                   {
                     for (std::size_t i = s * slice_height; i < std::min((s + 1) * slice_height, n_red); ++i)
                       x[i] += alpha * p[i];
                     const Exact ground = links.template grounds<double>(s);
                     Exact inflow = Exact::all(0), diagonal = ground;
                     std::size_t n = 0;
                     links.template for_each_group<1>(s, p.data(),
                                                      [&](const Exact &w, const Exact &other)
                                                      {
                                                        inflow = inflow + w * other;
                                                        diagonal = diagonal + w;
                                                        met[n++] = {w, other};
                                                      });
                     const Exact own = inflow * diagonal.inverse();
                     Exact sum = ground * own * own;
                     for (std::size_t k = 0; k < n; ++k)
                       sum = sum + met[k][0] * ((own - met[k][1]) * (own - met[k][1]));
                     energy = energy + of_colour(sum, s, red);
                     store(own, s, red, p.data());
                   });
    for (const std::size_t s : grounded_black(links))
    {
      const Exact own = Exact::load(&p[s * slice_height]);
      energy = energy + of_colour(links.template grounds<double>(s) * own * own, s, black);
    }
    return energy.sum();
  }

  /// The slices whose black nodes have a link to the ground.
  template <typename Links>
  const std::vector<std::uint32_t> &grounded_black(const Links &links)
  {
    if (grounded)
      return *grounded;
    grounded.emplace();
    for_each_slice(black,
                   [&](const std::size_t s)
                   {
                     if (links.template grounds<double>(s).sum() > 0)
                       grounded->push_back(s);
                   });
    return *grounded;
  }

  /// r -= alpha Ap, and the first sweep of the next cycle. Returns this rank's r'r.
  template <typename Links>
  [[gnu::flatten]] double step_residual(const Links &links, const double alpha)
  {
    const Exact step = Exact::all(alpha * network.unit()), to_scale = Exact::all(1 / scale);
    Exact squares = Exact::all(0);
    for_each_slice(black,
                   [&](const std::size_t s)
                   {
                     const Exact own = Exact::load(&p[s * slice_height]);
                     Exact diagonal = links.template grounds<double>(s), product = diagonal * own;
                     links.template for_each_group<1>(s, p.data(),
                                                      [&](const Exact &w, const Exact &other)
                                                      {
                                                        product = product + w * (own - other);
                                                        diagonal = diagonal + w;
                                                      });
                     double *place = &r[s * slice_height - first_black];
                     const Exact residual = of_colour(Exact::load(place) - step * product, s, black);
                     residual.store(place);
                     squares = squares + residual * residual;
                     std::array<double, slice_height> relaxed{};
                     (to_scale * residual * diagonal.inverse()).store(relaxed.data());
                     Slice::convert(relaxed.data()).store(&z[s * slice_height]);
                   });
    return squares.sum();
  }

  const Network &network;
  const Communicator &communicator;
  CoarseCorrection<Number> &below;
  Buffer<Number> &z;
  /// The second is the start of the slice that has the first black node.
  std::size_t n_red, first_black;
  std::optional<std::vector<std::uint32_t>> grounded;
  /// p has all places, and r those from that slice on.
  Vector x, p;
  Buffer<double> r;
  double pending_step = 0;
  /// Of the latest residual, and what z counts it in.
  double size = 0, scale = 1;
};
} // namespace strata
