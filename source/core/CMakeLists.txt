# The numerical core, strata::core.

# Debian has these libraries on the compiler's own path. So a header of each that stops the compiler comes first.
foreach(header deal.II/base/config.h Epetra_ConfigDefs.h gmsh.h muParser.h nlohmann/json.hpp nlohmann/json_fwd.hpp)
  file(CONFIGURE OUTPUT forbidden/${header} CONTENT "#error The core must not include @header@.\n" @ONLY)
endforeach()
include_directories(BEFORE ${CMAKE_CURRENT_BINARY_DIR}/forbidden)

# What the preconditioners for deal.II need of it, besides MPI and the patches.
strata_find_sources(mpi_sources base/mpi_transport)
strata_find_sources(level_sources algebra/* multilevel/* aggregation/* base/communicator base/coefficient_tensor
                    mesh/cell mesh/curved_cell mesh/mesh mesh/mesh_parts mesh/mesh_share mesh/refinement
                    discretization/cell_quadrature discretization/quadrature_rules discretization/nested_meshes)
strata_add_objects(strata_core_levels SHARED WITHOUT_MPI SOURCES ${level_sources})
set_source_files_properties(aggregation/basis_function_sum.cc PROPERTIES COMPILE_FLAGS ${OpenMP_CXX_FLAGS})

# What the interfaces for C and Python need besides.
if(STRATA_BUILD_APPLICATION)
  strata_find_sources(metis_sources graph/graph_parts)
  strata_find_sources(system_sources base/* graph/* network/* mesh/* fields/* problem/* discretization/* solver/* grid/*
                      given_matrix/* threaded/*)
  strata_add_objects(strata_core_systems SHARED WITHOUT_MPI SOURCES ${system_sources})
  strata_add_library(strata_serial_core serial_core SETS strata_core_levels strata_core_systems
                     LIBRARIES strata::serial_dependencies)
endif()
if(NOT STRATA_WITH_MPI)
  return()
endif()

strata_add_objects(strata_core_mpi SHARED SOURCES ${mpi_sources})
strata_find_sources(patch_sources patches/* given_patches/*)
strata_add_objects(strata_core_patches WITHOUT_MPI SOURCES ${patch_sources})
set(level_sets strata_core_levels strata_core_mpi strata_core_patches)

# The patch kernels, once for each instruction set and precision. The program chooses among them when it runs. The
# linter sees only the portable ones.
function(strata_add_kernels name register_bytes)
  add_library(strata_kernels_${name}_double OBJECT patches/kernels/kernel_set.cc patches/kernels/high_order_kernels.cc)
  add_library(strata_kernels_${name}_float OBJECT patches/kernels/single_linear.cc patches/kernels/single_high_order.cc)
  set(namespace_double ${name})
  set(namespace_float ${name}::single)
  foreach(number double float)
    set(target strata_kernels_${name}_${number})
    target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
    target_compile_definitions(${target} PRIVATE STRATA_INSTRUCTION_SET=${name} STRATA_KERNEL_SET=${namespace_${number}}
                               STRATA_NUMBER=${number} STRATA_REGISTER_BYTES=${register_bytes})
    target_compile_options(${target} PRIVATE -O3 -ffp-contract=fast ${ARGN})
    if(NOT name STREQUAL "portable")
      set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
    endif()
    list(APPEND level_sets ${target})
  endforeach()
  set(level_sets ${level_sets} PARENT_SCOPE)
endfunction()

strata_add_kernels(portable 16)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  strata_add_kernels(avx2 32 -mavx2 -mfma)
  strata_add_kernels(avx512 64 -mavx512f -mfma)
endif()
set(level_sets ${level_sets} PARENT_SCOPE)
if(NOT STRATA_BUILD_APPLICATION)
  return()
endif()

strata_find_sources(problem_sources */*)
strata_add_objects(strata_core_problems WITHOUT_MPI SOURCES ${metis_sources} ${problem_sources})
set(core_sets ${level_sets} strata_core_systems strata_core_problems)
strata_add_library(strata_core core SETS ${core_sets} LIBRARIES strata::core_dependencies)
set(core_sets ${core_sets} PARENT_SCOPE)
