#include <strata/mesh/readers.h>

#include <strata/base/errors.h>
#include <strata/base/files.h>
#include <strata/base/text.h>
#include <strata/base/word_reader.h>

#include <algorithm>

namespace strata
{
ElementList read_elements(const std::string &bytes)
{
  const std::string text = decode_text(bytes);
  if (comparable(text.substr(0, 200)).rfind("# vtk datafile", 0) == 0)
  {
    // Decoding would damage binary numbers.
    const std::vector<std::string> header = words(to_lower(text.substr(0, 400)));
    const auto kind = std::find(header.begin(), header.end(), "dataset");
    return read_vtk(kind != header.end() && kind[-1] == "binary" ? bytes : text);
  }

  WordReader reader(text, '#');
  const std::string_view first_word = reader.peek();
  if (first_word == "$MeshFormat")
  {
    reader.word("the header");
    reader.number("the version of the format");
    const bool is_binary = reader.integer("the file type") != 0;
    return read_gmsh(is_binary ? bytes : text.substr(first_word.data() - text.data()));
  }
  if (!first_word.empty() && first_word.front() == '*')
    return read_abaqus(text);
  if (to_integer(first_word))
    return read_ucd(text);
  throw InputError(std::string(first_word.empty() ? "it is empty" : "it is not a mesh that strata reads") +
                   ". The formats are Gmsh (.msh, which starts with $MeshFormat), AVS UCD (.inp, .ucd), Abaqus "
                   "(.inp) and legacy VTK (.vtk).");
}

MeshWithNotes read_mesh(const std::filesystem::path &path)
{
  return make_mesh(read_elements(read_bytes(path)));
}
} // namespace strata
