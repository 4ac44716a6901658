#include "base/foreign_formats.h"

#include <strata/base/text.h>

#include <algorithm>

namespace strata
{
namespace
{
struct ForeignFormat
{
  std::string name;
  /// In lower case, between spaces.
  std::string extensions;
  /// In lower case. A file starts with one of them, or has one that begins with a line break near its start.
  std::vector<std::string> marks;
  std::string way_out;
};

const std::string by_meshio = "Convert it with meshio: meshio convert FILE mesh.vtu";
const std::string by_gmsh = "Convert it with Gmsh: gmsh FILE -save -o mesh.msh";
const std::string by_paraview = "Open it in ParaView, apply Append Datasets, and save that as .vtu";
const std::string by_meshing = "Mesh it with Gmsh: gmsh FILE -3 -o mesh.msh, or -2 for a plane";
const std::string by_export = "Export it from that program in Abaqus's format, or as UNV";
const std::string by_filling = "Fill the surface with tetrahedra in Gmsh, and save that as .msh";
const std::string by_scipy = "Load it in Python, and write it with scipy.io.mmwrite";

const std::vector<ForeignFormat> archives{{"a zip archive", "zip npz", {"pk\x03\x04"}, "Unpack it"},
                                          {"packed with bzip2", "bz2", {"bzh"}, "Unpack it with bunzip2"},
                                          {"packed with xz",
                                           "xz",
                                           {"\xFD"
                                            "7zxz"},
                                           "Unpack it with unxz"},
                                          {"packed with zstd", "zst", {"(\xB5/\xFD"}, "Unpack it with unzstd"}};

const std::vector<ForeignFormat> meshes{
    {"an Exodus file", "e exo ex2 g gen", {"cdf\x01", "cdf\x02", "cdf\x05"}, by_meshio},
    {"a MED file", "med rmed", {}, by_gmsh},
    {"a CGNS file", "cgns", {}, by_gmsh},
    {"an XDMF file", "xdmf xmf", {"\n<xdmf"}, by_meshio},
    {"an HDF5 file, such as MED, CGNS or Exodus", "h5 hdf5 h5m", {"\x89hdf"}, by_meshio},
    {"a Nastran file", "bdf nas", {"\nbegin bulk", "\ngrid ", "\ngrid,", "\ngrid*"}, by_gmsh},
    {"an SU2 file", "su2", {"\nndime"}, by_meshio},
    {"a Fluent file", "cas", {"(0 ", "(1 ", "(2 "}, by_meshio},
    {"an Ansys archive", "cdb", {"/com", "\n/prep7"}, by_export},
    {"an LS-DYNA file", "k key dyn", {"\n*keyword"}, by_export},
    {"a COMSOL file", "mphtxt mphbin", {"# created by comsol"}, "Export it as Nastran. " + by_gmsh},
    {"an MFEM mesh", "", {"mfem "}, "Write it with MFEM's Mesh::PrintVTK"},
    {"a Netgen mesh", "vol", {"mesh3d"}, "Export it from Netgen in the format Gmsh2"},
    {"a DOLFIN mesh", "", {"\n<dolfin"}, by_meshio},
    {"an OpenFOAM file", "foam", {"\nfoamfile"}, "Convert the case with foamToVTK"},
    {"a file of TetGen or Triangle", "node ele", {}, by_meshio},
    {"a binary MEDIT file", "meshb", {}, by_meshio},
    {"a Gambit file", "neu", {"\ncontrol info"}, by_paraview},
    {"a Tecplot file", "tec plt", {"#!tdv", "title ="}, by_paraview},
    {"an EnSight case", "case", {}, by_paraview},
    {"an STL surface", "stl", {"solid"}, by_filling},
    {"a PLY, OFF or OBJ surface", "ply off obj", {"ply\n", "off\n"}, by_filling},
    {"a STEP model", "step stp", {"iso-10303"}, by_meshing},
    {"an IGES or BREP model", "iges igs brep", {"dbrep_", "\ncascade topology"}, by_meshing},
    {"a Gmsh script", "geo geo_unrolled", {"\npoint(", "\nsetfactory"}, by_meshing},
    {"a matrix", "mtx", {"%%matrixmarket"}, "Give it as Matrix/File"}};

const std::vector<ForeignFormat> matrices{
    {"a MATLAB file", "", {"matlab "}, "Load it with scipy.io.loadmat, and write it with scipy.io.mmwrite"},
    {"a NumPy array", "", {"\x93numpy"}, by_scipy},
    {"a Harwell-Boeing file",
     "",
     {"\nrsa ", "\nrua "},
     "Load it with scipy.io.hb_read, and write it with scipy.io.mmwrite"},
    {"a binary PETSc matrix",
     "",
     {std::string("\0\x12{p", 4), "\x12\xE5\x81\xBB"},
     "View it in PETSc with the format ascii_matrixmarket"},
    {"an HDF5 file", "", {"\x89hdf"}, by_scipy}};

std::optional<ForeignFormat> identify(const std::string_view bytes, const std::string &extension,
                                      std::vector<ForeignFormat> formats)
{
  constexpr std::size_t tar_mark = 257;
  if (bytes.size() > tar_mark && bytes.substr(tar_mark, 5) == "ustar")
    return ForeignFormat{"a tar archive", "", {}, "Unpack it with tar xf, and name the file inside"};

  std::string start;
  for (const std::string_view line : lines(bytes.substr(0, 4000)))
    start += "\n" + to_lower(trim(line));
  formats.insert(formats.end(), archives.begin(), archives.end());
  // Several formats are HDF5 inside, so the extension goes first.
  for (const ForeignFormat &format : formats)
    if (const std::vector<std::string> own = words(format.extensions);
        std::count(own.begin(), own.end(), extension) > 0)
      return format;
  for (const ForeignFormat &format : formats)
    for (const std::string &mark : format.marks)
      if (mark.front() == '\n' ? start.find(mark) != std::string::npos : start.rfind("\n" + mark, 0) == 0)
        return format;
  return std::nullopt;
}
} // namespace

std::optional<std::string> advise_on_mesh_format(const std::string_view bytes, const std::string &extension)
{
  const auto format = identify(bytes, to_lower(extension.substr(extension.empty() ? 0 : 1)), meshes);
  if (!format)
    return std::nullopt;
  return "it is " + format->name + ", and not a mesh that strata reads. " + format->way_out + ".";
}

std::string advise_on_matrix_format(const std::string_view bytes)
{
  const auto format = identify(bytes, "", matrices);
  return format ? " It is " + format->name + ". " + format->way_out + "."
                : " SciPy writes one with scipy.io.mmwrite.";
}
} // namespace strata
