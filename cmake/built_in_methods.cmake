# Writes built_in_methods.cc into the build folder. It calls NAME_methods() for each file methods/built_in/NAME.cc,
# so a new method needs no entry anywhere. A static registration would not do: the linker drops it from a library.

file(GLOB names CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/source/app/methods/built_in
     ${PROJECT_SOURCE_DIR}/source/app/methods/built_in/*.cc)
list(TRANSFORM names REPLACE "\\.cc$" "")
list(PREPEND names diagonal additive custom v_cycle gmg ml hypre aggregation grid_cycle) # The order of the manual.
list(REMOVE_DUPLICATES names)
list(TRANSFORM names REPLACE "(.+)" "\\1_methods()")
list(JOIN names ", " calls)
list(JOIN names ";\nMethods " declarations)

set(built_in_methods_source ${PROJECT_BINARY_DIR}/generated/built_in_methods.cc)
file(CONFIGURE OUTPUT ${built_in_methods_source} @ONLY CONTENT [[
#include <strata/methods/method.h>

namespace strata
{
Methods @declarations@;

Methods built_in_methods()
{
  Methods all;
  for (const Methods &of_file : {@calls@})
    all.insert(all.end(), of_file.begin(), of_file.end());
  return all;
}
} // namespace strata
]])
