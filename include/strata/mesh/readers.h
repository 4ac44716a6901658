#pragma once

#include <strata/base/communicator.h>
#include <strata/mesh/element_list.h>

#include <filesystem>
#include <string>

namespace strata
{
/// Reads a file in any of the formats below, and tells them apart by content. Throws an InputError if it is none
/// of them or holds no valid mesh. The next arguments are the keys Mesh/Curved, Seams and Scale. The ranks of the
/// last may get a share of the mesh each, which only make_direct_discretization() takes, unrefined.
MeshWithNotes read_mesh(const std::filesystem::path &path, bool is_curved = true, Seams seams = Seams::undecided,
                        double scale = 1, const Communicator &sharers = Communicator::alone());

/// Takes the bytes of a file in any of those formats. The files that it refers to are relative to its path.
ElementList read_elements(const std::string &bytes, const std::filesystem::path &path = {});

/// Takes the text of an Abaqus input file. Element sets, materials, surfaces and node sets become groups with
/// their names.
ElementList read_abaqus(const std::string &text, const std::filesystem::path &path = {});

/// Takes the content of a .msh file of any version, text or binary. Ids are those of the physical groups.
ElementList read_gmsh(const std::string &content);

/// Takes the text of an I-deas universal file. Its groups keep their names.
ElementList read_unv(const std::string &text);

/// Takes the text of a MEDIT file. Ids are the references of the elements.
ElementList read_medit(const std::string &text);

/// Takes the text of an AVS UCD file. Ids are the material numbers of cells and faces.
ElementList read_ucd(const std::string &text);

/// Takes the content of a legacy VTK file, text or binary, with an unstructured grid. Ids come from a cell field
/// with a name like material, mat_id, gmsh:physical or CellEntityIds.
ElementList read_vtk(const std::string &text);

/// The same for the bytes of a .vtu file, or of a .pvtu file with its pieces.
ElementList read_vtu(const std::string &bytes, const std::filesystem::path &path);
} // namespace strata
