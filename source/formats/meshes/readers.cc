#include <strata/mesh/readers.h>

#include "formats/meshes/gmsh_reader.h"
#include "formats/meshes/vtk_grid.h"
#include "formats/text/files.h"
#include "formats/text/word_reader.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

namespace strata
{
namespace
{
/// Decoding would damage binary numbers, so those files are taken as they are.
ElementList read_msh(const std::string &bytes, const std::string &text, WordReader reader)
{
  while (reader.peek() == "$Comments")
    while (reader.word("$EndComments") != "$EndComments")
      ;
  const std::string from_header = text.substr(reader.peek().data() - text.data());
  if (reader.word("$MeshFormat") != "$MeshFormat")
    return read_gmsh(from_header);
  reader.number("the version of the format");
  if (reader.integer("the file type") == 0)
  {
    std::optional<ElementList> list = read_plain_msh(from_header);
    return list ? std::move(*list) : read_gmsh(from_header);
  }
  const std::size_t comments_end = from_header.size() < text.size() ? bytes.find("$EndComments") : 0;
  return read_gmsh(bytes.substr(std::min(bytes.find("$MeshFormat", comments_end), bytes.size())));
}
} // namespace

ElementList read_elements(const std::string &bytes, const std::filesystem::path &path)
{
  if (std::optional<ElementList> list =
          bytes.rfind("$MeshFormat\n", 0) == 0 ? read_plain_msh(bytes) : std::nullopt)
    return std::move(*list);
  const std::string text = decode_text(bytes);
  if (comparable(text.substr(0, 200)).rfind("# vtk datafile", 0) == 0)
    return read_vtk(vtk::is_binary_legacy_file(text) ? bytes : text);

  const WordReader reader(text, '#');
  const std::string first_word(WordReader(reader).peek().substr(0, 100));
  if (first_word == "$MeshFormat" || first_word == "$Comments" || first_word == "$NOD" || first_word == "$NOE")
    return read_msh(bytes, text, reader);
  if (first_word.rfind('<', 0) == 0 && text.find("<VTKFile") != std::string::npos)
    return read_vtu(bytes.find("<VTKFile") != std::string::npos ? bytes : text, path);
  if (first_word == "-1")
    return read_unv(text);
  if (first_word == "MeshVersionFormatted")
    return read_medit(text);

  const std::string formats =
      "The formats are Gmsh (.msh), Abaqus (.inp), VTK (.vtk, .vtu, .pvtu), AVS UCD (.inp, "
      ".ucd), I-deas (.unv) and MEDIT (.mesh), with text " +
      std::string(text_encodings) + ". meshio converts most others, and Gmsh meshes a geometry.";
  const bool is_abaqus = first_word.rfind('*', 0) == 0;
  if (!is_text(text) || !(is_abaqus || to_integer(first_word)))
    throw InputError((first_word.empty() ? "it is empty. " : "it is not a mesh that strata reads. ") + formats);
  try
  {
    return is_abaqus ? read_abaqus(text, path) : read_ucd(text);
  }
  catch (const InputError &error)
  {
    // Other formats start with a star or a number too.
    if (const std::string name = to_lower(path.filename().string());
        name.find(".inp") != std::string::npos || name.find(".ucd") != std::string::npos)
      throw;
    throw InputError(std::string(error.what()) + " It was taken for " + (is_abaqus ? "Abaqus" : "UCD") + ". " +
                     formats);
  }
}

MeshWithNotes read_mesh(const std::filesystem::path &path, const bool is_curved, const Seams seams,
                        const double scale)
{
  ElementList list = read_elements(read_bytes(path), path); // The bytes are freed here.
  return make_mesh(std::move(list), is_curved, seams, scale);
}
} // namespace strata
