# The numerical core, strata::core.

# Debian has these libraries on the compiler's own path. So a header of each that stops the compiler comes first.
foreach(header deal.II/base/config.h Epetra_ConfigDefs.h gmsh.h muParser.h nlohmann/json.hpp nlohmann/json_fwd.hpp)
  file(CONFIGURE OUTPUT forbidden/${header} CONTENT "#error The core must not include @header@.\n" @ONLY)
endforeach()
include_directories(BEFORE ${CMAKE_CURRENT_BINARY_DIR}/forbidden)

# What the preconditioners for deal.II need of it.
strata_find_sources(level_sources algebra/* multilevel/* aggregation/* patches/* given_patches/* base/communicator
                    base/coefficient_tensor mesh/cell mesh/curved_cell mesh/mesh mesh/mesh_parts mesh/mesh_share
                    mesh/refinement discretization/cell_quadrature discretization/quadrature_rules
                    discretization/nested_meshes)
strata_add_objects(strata_core_levels SOURCES ${level_sources})
set_source_files_properties(aggregation/basis_function_sum.cc PROPERTIES COMPILE_FLAGS ${OpenMP_CXX_FLAGS})
set(level_sets strata_core_levels)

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
strata_add_objects(strata_core_problems SOURCES ${problem_sources} LIBRARIES strata::core_dependencies)
set(core_sets ${level_sets} strata_core_problems)
strata_add_library(strata_core core SETS ${core_sets} LIBRARIES strata::core_dependencies)
set(core_sets ${core_sets} PARENT_SCOPE)
