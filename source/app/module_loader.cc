// deal.II, Gmsh and OPM bring 200 libraries, and loading those takes longer than many a run. So the program has
// the code that calls them in modules, and these stand-ins for their entries. The library has the modules linked
// in.

#include "dealii/baselines/module.h"
#include "formats/fields/formats.h"
#include "formats/meshes/gmsh_model.h"

#include <strata/base/errors.h>

#include <dlfcn.h>

namespace strata
{
namespace
{
/// The file of a module has the name of its entry, and lies on the program's run path.
template <typename Entry>
auto call_entry(Entry * /*stand_in*/, const std::string &name)
{
  void *module = dlopen((name + ".so").c_str(), RTLD_LAZY | RTLD_GLOBAL);
  if (module == nullptr)
    throw RunError(std::string("a part of the program cannot be loaded: ") + dlerror() + ".");
  return reinterpret_cast<Entry *>(dlsym(module, name.c_str()))();
}
} // namespace

const DealIIModule *strata_deal_ii()
{
  static const auto *const module = call_entry(strata_deal_ii, "strata_deal_ii");
  return module;
}

GmshReader *strata_gmsh()
{
  return call_entry(strata_gmsh, "strata_gmsh");
}

DeckReader *strata_decks()
{
  return call_entry(strata_decks, "strata_decks");
}
} // namespace strata
