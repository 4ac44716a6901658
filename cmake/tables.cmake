# Studies, backends, methods and input formats need no entry in any list. A static registration would not do for that,
# since the linker drops it from a library. So the build writes each table.

# Writes built_in_KIND(), which joins what NAME_KIND() returns for each file that the pattern matches, with NAME in the
# place of its star. The further arguments are the names that come first. It appends the new file to the variable.
function(strata_write_table variable kind type header pattern)
  file(GLOB names CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${pattern})
  string(REPLACE "*" "(.*)" expression ${pattern})
  list(TRANSFORM names REPLACE ${expression} "\\1")
  list(PREPEND names ${ARGN})
  list(REMOVE_DUPLICATES names)
  list(TRANSFORM names APPEND "_${kind}()")
  list(JOIN names ", " calls)
  list(JOIN names ";\n${type} " declarations)

  set(output ${PROJECT_BINARY_DIR}/generated/built_in_${kind}.cc)
  set(${variable} ${${variable}} ${output} PARENT_SCOPE)
  file(CONFIGURE OUTPUT ${output} @ONLY CONTENT [[
#include <@header@>

namespace strata
{
@type@ @declarations@;

@type@ built_in_@kind@()
{
  @type@ all;
  for (const @type@ &of_file : {@calls@})
    all.insert(all.end(), of_file.begin(), of_file.end());
  return all;
}
} // namespace strata
]])
endfunction()
