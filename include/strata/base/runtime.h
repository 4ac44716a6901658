#pragma once

#include <memory>

namespace strata
{
/// Keeps MPI, p4est and deal.II running while it lives, with one thread for each rank.
class Runtime
{
public:
  Runtime();
  Runtime(const Runtime &) = delete;
  Runtime &operator=(const Runtime &) = delete;
  ~Runtime();

private:
  struct Libraries;
  std::unique_ptr<Libraries> libraries;
};
} // namespace strata
