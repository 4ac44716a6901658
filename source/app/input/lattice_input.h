#pragma once

#include "app/input/input_form.h"
#include "lattice/lattice_problem.h"

namespace strata
{
/// The box or the L-shape in any dimension, and the problem on it.
class LatticeInput final : public InputForm
{
public:
  explicit LatticeInput(const Request &request);

  const Problem *problem() const override { return &lattice.problem; }

  std::vector<std::string> notes() const override { return with_notes_on(box->domain(), {}); }

  std::optional<SourceSurvey> survey() const override;
  std::string describe() const override;
  void check_data() const override;

  const LatticeProblem lattice;
};
} // namespace strata
