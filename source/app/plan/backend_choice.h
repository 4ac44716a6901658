#pragma once

#include "app/backends/backend.h"

namespace strata
{
/// The fastest first.
const Backends &all_backends();

/// Those that have what the keys ask for, with the ones that Solver/Backend names in front. It rejects a key if
/// there is none, or none of that name.
std::vector<const BackendKind *> possible_backends(const Parameters &parameters);

/// The first of those that a method runs on. It rejects the method if there is none.
const BackendKind &choose_backend(const std::vector<const BackendKind *> &possible, const Input &input,
                                  const PreconditionerKind &method);

/// The table of doc/limits.md.
std::string feature_table();
} // namespace strata
