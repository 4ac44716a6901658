#pragma once

#include "app/methods/method_table.h"
#include "app/study/case.h"

namespace strata
{
using MethodList = std::vector<const PreconditionerKind *>;

/// All that the rest of strata knows of a backend. What runs where, every refusal of a combination, and the table
/// in doc/limits.md follow from these records.
struct BackendKind
{
  /// For Solver/Backend and the results. Two records with one name are two ways into the same backend.
  std::string name;
  /// For the manual.
  std::string title, description;
  Features features;
  /// Reads the input in the form that it starts from.
  const Input &(*input)(const Case &);
  /// Rejects a case that goes past its limits with these methods. Returns the peak memory over all ranks, or 0.
  double (*check)(const Case &, const MethodList &);
  std::unique_ptr<LinearSystem> (*make)(const Case &, unsigned refinements);
  std::vector<Declaration> parameters = {};
  /// It is a faster way to what a later record of this name does. Who names the backend gets that one.
  bool is_shortcut = false;
  /// What it lacks for a case although it has the features, once the input is read. It reads well after "no", and
  /// is empty if there is nothing.
  std::string (*obstacle)(const Case &) = nullptr;

  Backend id() const;
};

/// The fastest first.
const std::vector<BackendKind> &backend_kinds();

/// `auto` and the names of the backends, in the order of their ids.
std::vector<std::string> backend_names();

/// Those that have what the keys ask for. The one that Solver/Backend names is the first. It rejects a key if
/// there is none, or if that one is not among them.
std::vector<const BackendKind *> possible_backends(const Parameters &parameters);

/// Takes out those that have an obstacle, and rejects Solver/Backend if it names one of them.
void drop_hindered_backends(const Case &study, std::vector<const BackendKind *> &possible);

/// The first of those that a method runs on. It rejects the method if there is none.
const BackendKind &choose_backend(const std::vector<const BackendKind *> &possible,
                                  const PreconditionerKind &method, const Parameters &parameters);

/// "Use assembled or auto.", with those that have these features too.
std::string advise_on_backend(const Parameters &parameters, Features features);

/// The table of doc/limits.md.
std::string feature_table();

/// What their checks are made of.
double check_assembled_size(const Case &study, const Mesh &mesh, const MethodList &methods);
double check_direct_size(const Case &study, const Mesh &mesh, const MethodList &methods);
double check_patches_size(const Case &study, const Mesh &mesh, const MethodList &methods);
double check_lattice_size(const LatticeProblem &lattice, const Parameters &parameters, const MethodList &methods,
                          double bytes_per_rank, int n_ranks);
enum class GridForm;
double check_grid_size(const Case &study, GridForm form, const MethodList &methods);
} // namespace strata
