#include "formats/meshes/gmsh_model.h"

#include <gmsh.h>

namespace strata
{
namespace
{
void add_blocks(GmshModel &model, const int dimension, const int entity, const std::vector<int> &ids)
{
  for (const int id : ids)
  {
    std::string name;
    gmsh::model::getPhysicalName(dimension, id, name);
    if (!name.empty())
      model.names[{dimension, id}] = name;
  }
  std::vector<int> types;
  std::vector<std::vector<std::size_t>> numbers;
  std::vector<std::vector<std::size_t>> nodes;
  gmsh::model::mesh::getElements(types, numbers, nodes, dimension, entity);
  for (std::size_t t = 0; t < types.size(); ++t)
  {
    std::string type_name;
    int type_dimension = 0;
    int order = 0;
    int n_nodes = 0;
    int n_corners = 0;
    std::vector<double> reference_nodes;
    gmsh::model::mesh::getElementProperties(types[t], type_name, type_dimension, order, n_nodes, reference_nodes,
                                            n_corners);
    model.blocks.push_back(
        {static_cast<unsigned>(dimension), type_name, static_cast<unsigned>(n_nodes), ids, numbers[t], nodes[t]});
  }
}

GmshModel ask_gmsh(const std::filesystem::path &path, const GroupSource source)
{
  GmshModel model;
  try
  {
    constexpr bool read_configuration_files = false;
    gmsh::initialize(0, nullptr, read_configuration_files);
    gmsh::option::setNumber("Mesh.SwitchElementTags", source == GroupSource::element_tags ? 1 : 0);
    gmsh::open(path.string());
    gmsh::logger::getLastError(model.error);

    std::vector<double> parametric_coordinates;
    gmsh::model::mesh::getNodes(model.node_numbers, model.coordinates, parametric_coordinates, -1, -1, false,
                                false);
    gmsh::vectorpair entities;
    gmsh::model::getEntities(entities);
    for (const auto &[dimension, entity] : entities)
    {
      // A partition has entities of its own, and further ones where it meets others.
      int parent_dimension = -1;
      int parent = -1;
      gmsh::model::getParent(dimension, entity, parent_dimension, parent);
      if (parent_dimension > dimension)
        continue;
      std::vector<int> ids{parent_dimension == dimension ? parent : entity};
      if (source == GroupSource::physical_groups)
        gmsh::model::getPhysicalGroupsForEntity(dimension, entity, ids);
      for (int &id : ids)
        id = std::abs(id); // The sign is an orientation.
      add_blocks(model, dimension, entity, ids);
    }
  }
  catch (const std::string &message)
  {
    model.error = message;
  }
  catch (const std::runtime_error &error)
  {
    model.error = error.what();
  }
  return model;
}
} // namespace

GmshReader *strata_gmsh()
{
  return ask_gmsh;
}
} // namespace strata
