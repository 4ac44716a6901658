# Language, optimisation and warnings. There is no -march flag: one binary runs on every machine of its
# architecture, and the patch kernels choose their instruction set when it starts.

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

if(NOT CMAKE_BUILD_TYPE AND strata_is_top_level)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Release or Debug" FORCE)
elseif(NOT CMAKE_BUILD_TYPE)
  add_compile_options(-O3 -DNDEBUG)
endif()

find_program(CCACHE_PROGRAM ccache)
if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
endif()

# The default linker takes half a minute for each program with deal.II's libraries, and these two seconds. Debian 13
# has no gold.
include(CheckLinkerFlag)
foreach(linker gold mold)
  check_linker_flag(CXX -fuse-ld=${linker} STRATA_HAS_${linker})
  if(STRATA_HAS_${linker} AND NOT CMAKE_EXE_LINKER_FLAGS MATCHES "-fuse-ld")
    set(strata_linker_flag -fuse-ld=${linker})
    add_link_options(${strata_linker_flag})
    break()
  endif()
endforeach()

add_compile_options(-Wall -Wextra -Wpedantic $<$<BOOL:${STRATA_WERROR}>:-Werror>)

# Most of the time for a file goes into other libraries' headers and templates. So a target compiles the files of
# each folder as one unit, or with AS_ONE all of them. Their private names must differ.
function(strata_unite target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${STRATA_UNITY_BUILD} UNITY_BUILD_BATCH_SIZE 0)
  # GCC takes an included source for a header, in which a private type would be a mistake.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  if(NOT "AS_ONE" IN_LIST ARGN)
    set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    foreach(source IN LISTS sources)
      get_filename_component(folder ${source} DIRECTORY)
      get_filename_component(group "${folder}" NAME)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP "${group}")
    endforeach()
  endif()
endfunction()
