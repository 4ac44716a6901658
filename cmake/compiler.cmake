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
