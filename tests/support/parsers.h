#pragma once

#include <functional>
#include <string>
#include <vector>

namespace strata::test
{
/// One of strata's own parsers, for the mutation tests and the fuzzer.
struct Parser
{
  std::string name;
  /// Valid inputs.
  std::vector<std::string> samples;
  /// May throw an InputError, and must do nothing worse.
  std::function<void(const std::string &)> parse;
  /// For each sample in the mutation tests. There are fewer where each starts a process.
  unsigned n_trials = 1000;
  /// Of those. A parser that only prepares its text for another rejects hardly any.
  double least_share_rejected = 0.3;
};

std::vector<Parser> all_parsers();

// Each of these is the rectangle [0, 2] x [0, 1] as two squares in the materials 1 and 2, with the boundary part 5
// on the left and 6 on the right. The second square is listed clockwise, and there is a stray point.
extern const std::string ucd, vtk, vtk_5, binary_vtk, vtu, abaqus, gmsh_1, gmsh_2, gmsh_4, unv, medit;

/// Mixed cells in the form in which Gmsh saves them, which strata reads by itself.
extern const std::string plain_gmsh_2, plain_gmsh_4;

/// A cube of second order beside a linear one, as Abaqus/CAE would write them.
extern const std::string abaqus_assembly;

/// Two cubes as instances of one part, the second moved and turned, and tied to the first. The left end is "cold"
/// and the right end "hot".
extern const std::string abaqus_instances;

/// As gzip would.
std::string gzipped(const std::string &content);
} // namespace strata::test
