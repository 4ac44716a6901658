# Defines strata::dependencies (everything but deal.II's own library), strata::deal_ii (the library that suits the
# build type), and strata::deal_ii_debug (the one with assertions) where that is installed. The installed package
# includes this file too.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "strata needs deal.II 9.4 or later. Run scripts/run to install it, or set DEAL_II_DIR.")
endif()
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "strata needs a deal.II that was configured with DEAL_II_WITH_${feature}=ON.")
  endif()
endforeach()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(LAPACK REQUIRED)
if(NOT DEFINED strata_openmp_libraries) # The package has those of the compiler that built it.
  find_package(OpenMP REQUIRED COMPONENTS CXX)
  set(strata_openmp_libraries ${OpenMP_CXX_LIBRARIES})
endif()
find_package(ZLIB REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

add_library(strata::dependencies INTERFACE IMPORTED)
target_link_libraries(strata::dependencies INTERFACE MPI::MPI_CXX LAPACK::LAPACK ZLIB::ZLIB nlohmann_json::nlohmann_json
                      ${strata_openmp_libraries})

# The folders of deal.II's own dependencies hold Trilinos and SuiteSparse too.
target_include_directories(strata::dependencies SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
foreach(library muparser gmsh cholmod pugixml)
  find_library(STRATA_${library}_LIBRARY ${library} REQUIRED)
  target_link_libraries(strata::dependencies INTERFACE ${STRATA_${library}_LIBRARY})
endforeach()

function(strata_add_deal_ii_target name build)
  add_library(${name} INTERFACE IMPORTED)
  target_compile_definitions(${name} INTERFACE ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${build}})
  target_link_libraries(${name} INTERFACE ${DEAL_II_LIBRARIES_${build}})
endfunction()

# A program must have only one of deal.II's two libraries, so this makes the choice that deal_ii_setup_target() does.
if("DEBUG" IN_LIST DEAL_II_BUILD_TYPES)
  strata_add_deal_ii_target(strata::deal_ii_debug DEBUG)
endif()
if(TARGET strata::deal_ii_debug AND (CMAKE_BUILD_TYPE STREQUAL "Debug" OR NOT "RELEASE" IN_LIST DEAL_II_BUILD_TYPES))
  strata_add_deal_ii_target(strata::deal_ii DEBUG)
else()
  strata_add_deal_ii_target(strata::deal_ii RELEASE)
endif()
