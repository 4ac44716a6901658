#pragma once

#include <strata/mesh/element_list.h>

#include <filesystem>
#include <string>

namespace strata
{
/// Reads a Gmsh, UCD, Abaqus or legacy VTK file, and tells them apart by content. Throws an InputError if it is
/// none of them or holds no valid mesh.
MeshWithNotes read_mesh(const std::filesystem::path &path);

/// Takes the bytes of a file in any of those formats.
ElementList read_elements(const std::string &bytes);

/// Takes the text of an Abaqus input file with one part. Element sets, materials, surfaces and node sets become
/// groups with their names.
ElementList read_abaqus(const std::string &text);

/// Takes the content of a .msh file of any version, text or binary. Ids are those of the physical groups.
ElementList read_gmsh(const std::string &content);

/// Takes the text of an AVS UCD file. Ids are the material numbers of cells and faces.
ElementList read_ucd(const std::string &text);

/// Takes the content of a legacy VTK file, text or binary, with an unstructured grid. Ids come from the cell field
/// that is named material, MaterialID, gmsh:physical or CellEntityIds.
ElementList read_vtk(const std::string &text);
} // namespace strata
