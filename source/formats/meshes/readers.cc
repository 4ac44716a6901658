#include <strata/mesh/readers.h>

#include "base/ranges.h"
#include "formats/meshes/elements.h"
#include "formats/meshes/gmsh_reader.h"
#include "formats/meshes/large_mesh.h"
#include "formats/meshes/mesh_format.h"
#include "formats/text/files.h"
#include "formats/text/word_reader.h"

#include <strata/base/errors.h>
#include <strata/base/text.h>

namespace strata
{
ElementList read_elements(const std::string &bytes, const std::filesystem::path &path)
{
  if (std::optional<ElementList> list =
          bytes.rfind("$MeshFormat\n", 0) == 0 ? read_plain_msh(bytes) : std::nullopt)
    return std::move(*list);
  const std::string text = decode_text(bytes);
  const MeshFile file{bytes, text, std::string(WordReader(text, '#').peek().substr(0, 100)), path};
  const MeshFormats formats = built_in_mesh_formats();
  std::vector<std::string> names;
  for (const MeshFormat &format : formats)
  {
    if (!format.is_guess && format.recognizes(file))
      return format.read(file);
    names.push_back(format.name + " (" + join(format.endings, ", ") + ")");
  }

  const std::string advice = "The formats are " + listing(names) + ", with text " + std::string(text_encodings) +
                             ". meshio converts most others, and Gmsh meshes a geometry.";
  const auto guess = boost::find_if(formats, [&](const MeshFormat &format) { return format.recognizes(file); });
  if (guess == formats.end() || !is_text(text))
    throw InputError((file.first_word.empty() ? "it is empty. " : "it is not a mesh that strata reads. ") +
                     advice);
  try
  {
    return guess->read(file);
  }
  catch (const InputError &error)
  {
    for (const std::string &ending : guess->endings)
      if (to_lower(path.filename().string()).find(ending) != std::string::npos)
        throw;
    throw InputError(std::string(error.what()) + " It was taken for " + guess->name + ". " + advice);
  }
}

MeshWithNotes read_mesh(const std::filesystem::path &path, const bool is_curved, const Seams seams,
                        const double scale, const Communicator &sharers)
{
  if (std::optional<MeshWithNotes> large = read_large_mesh(path, seams, scale, sharers))
    return std::move(*large);
  ElementList list;
  unsigned dimension = 0;
  sharers.agree_on_errors(
      [&]
      {
        list = read_elements(read_bytes(path), path); // The bytes are freed here.
        dimension = settle_points(list, is_curved, seams, scale);
      });
  if (std::optional<MeshWithNotes> large = share_large_list(list, dimension, seams, sharers))
    return std::move(*large);
  return make_whole_mesh(std::move(list), dimension, is_curved, seams);
}
} // namespace strata
