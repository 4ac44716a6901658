file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/source/(patches/kernels/.*|tutorial/.*|main|counted_mpi|library_abort)\\.cc$")

# The preconditioners alone: what PreconditionBPX, the level rules and the cycles need.
set(is_light "/source/(algebra|multilevel|aggregation|library)/|/source/(base/(communicator|traffic|point|text)|mesh/cell")
string(APPEND is_light "|discretization/cell_quadrature|assembled/(derived_levels|vertex_space))\\.cc$")

# The sources that include deal.II are kept apart: they are slow to compile, and they alone must be compiled again
# for deal.II's debug library.
foreach(source IN LISTS sources)
  file(STRINGS ${source} includes
       REGEX "^#include [<\"](deal\\.II/|(strata/)?assembled/(assembly|curved_geometry|dof_mesh|forest|element_space|vertex_space|mesh_levels)|strata/precondition_|library/(caller|state|reduced))")
  set(weight heavy)
  if(source MATCHES "${is_light}" AND NOT source MATCHES "/matrix_market.cc$")
    set(weight light)
  endif()
  if(includes)
    list(APPEND ${weight}_deal_ii_sources ${source})
  else()
    list(APPEND ${weight}_plain_sources ${source})
  endif()
endforeach()

function(strata_add_objects name)
  add_library(${name} OBJECT ${ARGN})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE strata::dependencies)
endfunction()

function(strata_add_library name deal_ii)
  add_library(${name} STATIC ${ARGN})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PUBLIC strata::dependencies ${deal_ii})
  target_compile_features(${name} PUBLIC cxx_std_17)
endfunction()

strata_add_objects(strata_light_plain ${light_plain_sources})
set_source_files_properties(aggregation/basis_function_sum.cc PROPERTIES COMPILE_FLAGS ${OpenMP_CXX_FLAGS})
strata_add_objects(strata_light_deal_ii ${light_deal_ii_sources})
target_link_libraries(strata_light_deal_ii PRIVATE strata::deal_ii)
strata_add_library(strata_preconditioners strata::deal_ii
                   $<TARGET_OBJECTS:strata_light_plain> $<TARGET_OBJECTS:strata_light_deal_ii>)
set_target_properties(strata_preconditioners PROPERTIES EXPORT_NAME preconditioners)
add_library(strata::preconditioners ALIAS strata_preconditioners)

if(NOT STRATA_BUILD_APPLICATION)
  return()
endif()

include(${PROJECT_SOURCE_DIR}/cmake/chart_library.cmake)
include(${PROJECT_SOURCE_DIR}/cmake/built_in_methods.cmake)
strata_add_objects(strata_plain ${heavy_plain_sources} ${chart_library_source} ${built_in_methods_source})
target_link_libraries(strata_plain PRIVATE strata::file_dependencies CLI11::CLI11)
set_source_files_properties(${chart_library_source} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
set_source_files_properties(study/command_line.cc PROPERTIES COMPILE_DEFINITIONS STRATA_VERSION="${PROJECT_VERSION}")
set(plain_objects $<TARGET_OBJECTS:strata_light_plain> $<TARGET_OBJECTS:strata_plain>)

# The patch kernels, once for each instruction set and precision. The program chooses among them when it runs.
function(strata_add_kernels name register_bytes)
  add_library(strata_kernels_${name}_double OBJECT patches/kernels/kernel_set.cc patches/kernels/element_kernels.cc)
  add_library(strata_kernels_${name}_float OBJECT patches/kernels/single_linear.cc patches/kernels/single_elements.cc)
  set(namespace_double ${name})
  set(namespace_float ${name}::single)
  foreach(number double float)
    set(target strata_kernels_${name}_${number})
    target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
    target_compile_definitions(${target} PRIVATE STRATA_INSTRUCTION_SET=${name} STRATA_KERNEL_SET=${namespace_${number}}
                               STRATA_NUMBER=${number} STRATA_REGISTER_BYTES=${register_bytes})
    target_compile_options(${target} PRIVATE -O3 -ffp-contract=fast ${ARGN})
    list(APPEND plain_objects $<TARGET_OBJECTS:${target}>)
  endforeach()
  set(plain_objects ${plain_objects} PARENT_SCOPE)
endfunction()

strata_add_kernels(portable 16)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  strata_add_kernels(avx2 32 -mavx2 -mfma)
  strata_add_kernels(avx512 64 -mavx512f -mfma)
endif()

strata_add_objects(strata_counted_mpi counted_mpi.cc library_abort.cc)

# The whole library has the objects of the light one too, so a program needs only one of them.
function(strata_add_program library program output_name deal_ii)
  strata_add_library(${library} ${deal_ii} ${heavy_deal_ii_sources} ${plain_objects} ${ARGN})
  target_link_libraries(${library} PUBLIC strata::file_dependencies)

  add_executable(${program} main.cc)
  target_link_libraries(${program} PRIVATE strata_counted_mpi ${library})
  set_target_properties(${program} PROPERTIES OUTPUT_NAME ${output_name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()

strata_add_program(strata strata_program strata strata::deal_ii $<TARGET_OBJECTS:strata_light_deal_ii>)
add_library(strata::strata ALIAS strata)
add_dependencies(strata_program strata_preconditioners) # So that what was built can be installed.

if(STRATA_TEST_WITH_ASSERTIONS)
  strata_add_program(strata_checked strata_checked_program strata-checked strata::deal_ii_debug ${light_deal_ii_sources})
  foreach(target strata_checked strata_checked_program)
    target_compile_options(${target} PRIVATE -O0 -UNDEBUG)
    set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endforeach()
endif()

if(strata_is_top_level OR STRATA_BUILD_TESTS)
  add_executable(strata_tutorial tutorial/tutorial.cc)
  target_link_libraries(strata_tutorial PRIVATE strata::dependencies strata::deal_ii)
  set_target_properties(strata_tutorial PROPERTIES OUTPUT_NAME strata-tutorial RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
