#pragma once

// The lists that give each material or boundary part its data: "chip: 1e6; all: 0".

#include "app/formulas/formula.h"

#include <strata/problem/domain.h>
#include <strata/problem/material_data.h>
#include <strata/problem/problem.h>

namespace strata
{
/// The parts and their values.
std::vector<std::pair<std::string, std::string>> read_part_list(const Setting &setting);

/// Whether it is such a list, and not one formula for all materials.
bool is_part_list(const Setting &setting);

/// The position of the entry that holds for each label, or -1.
std::vector<int> entries_of_materials(const Setting &list, const Parts &materials);

/// A list or one formula. Where it says nothing, the value is the given one, and has no text.
MaterialData read_material_data(const Setting &setting, const Parts &materials, const Scope &scope,
                                double otherwise);

/// Rejects a list that leaves out these labels, if there are any.
void check_covers(const Setting &list, const Parts &materials, const std::vector<bool> &is_left_out);

/// Formulas between commas. They may have a scope of a lower dimension than the tensor.
TensorExpression read_tensor(const Setting &setting, const std::string &formula, unsigned dimension,
                             const Scope &scope);

/// Whether Time/Initial value asks for the stationary solution.
bool starts_steady(const ProblemSettings &settings);

/// Reads Problem/Dirichlet, Neumann and Robin, and rejects lists that contradict each other. Only the last may use
/// u.
BoundaryData read_boundary_lists(const ProblemOrigins &settings, const Parts &parts, const Scope &scope);

// Tells the user which material and which boundary part gets what.

/// Where a name stands for more or less than it seems to, or a condition holds on less than its part.
std::vector<std::string> notes_on_assignments(const Problem &problem, const Parts &materials,
                                              const Parts &boundary_parts);

/// A line for every material and boundary part, with its size and what it gets.
std::string describe_assignments(const Problem &problem, const Domain &domain, const PartSizes &sizes);
} // namespace strata
