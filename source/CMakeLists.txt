# The sources that include deal.II are kept apart: they are slow to compile, and they alone must be compiled again
# for deal.II's debug library.
file(GLOB_RECURSE plain_sources CONFIGURE_DEPENDS *.cc)
list(FILTER plain_sources EXCLUDE REGEX "/patches/kernels/|/source/(main|counted_mpi|library_abort).cc")
set(deal_ii_sources)
foreach(source IN LISTS plain_sources)
  file(STRINGS ${source} includes REGEX "^#include <(deal\\.II/|strata/assembled/(dof_mesh|forest|element_space|vertex_space))")
  if(includes)
    list(APPEND deal_ii_sources ${source})
  endif()
endforeach()
list(REMOVE_ITEM plain_sources ${deal_ii_sources})

add_library(strata_headers INTERFACE)
target_include_directories(strata_headers INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(strata_headers INTERFACE strata::dependencies strata::file_dependencies)

include(${PROJECT_SOURCE_DIR}/cmake/chart_library.cmake)
add_library(strata_plain OBJECT ${plain_sources} ${chart_library_source})
set_source_files_properties(${chart_library_source} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)
target_link_libraries(strata_plain PRIVATE strata_headers CLI11::CLI11)
set_source_files_properties(study/command_line.cc PROPERTIES COMPILE_DEFINITIONS STRATA_VERSION="${PROJECT_VERSION}")
set_source_files_properties(aggregation/basis_function_sum.cc PROPERTIES COMPILE_FLAGS ${OpenMP_CXX_FLAGS})
set(plain_objects $<TARGET_OBJECTS:strata_plain>)

# The patch kernels, once for each instruction set. The program chooses among them when it runs.
function(strata_add_kernels name lanes)
  add_library(strata_kernels_${name} OBJECT patches/kernels/kernel_set.cc)
  target_include_directories(strata_kernels_${name} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_compile_definitions(strata_kernels_${name} PRIVATE STRATA_KERNEL_SET=${name} STRATA_LANES=${lanes})
  target_compile_options(strata_kernels_${name} PRIVATE -O3 -ffp-contract=fast ${ARGN})
  set(plain_objects ${plain_objects} $<TARGET_OBJECTS:strata_kernels_${name}> PARENT_SCOPE)
endfunction()

strata_add_kernels(portable 2)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  strata_add_kernels(avx2 4 -mavx2 -mfma)
  strata_add_kernels(avx512 8 -mavx512f -mfma)
endif()

add_library(strata_counted_mpi OBJECT counted_mpi.cc library_abort.cc)
target_link_libraries(strata_counted_mpi PRIVATE strata_headers)

function(strata_add_program library program output_name deal_ii)
  add_library(${library} STATIC ${deal_ii_sources} ${plain_objects})
  target_link_libraries(${library} PUBLIC $<BUILD_INTERFACE:strata_headers> strata::dependencies strata::file_dependencies ${deal_ii})
  target_compile_features(${library} PUBLIC cxx_std_17)

  add_executable(${program} main.cc)
  target_link_libraries(${program} PRIVATE strata_counted_mpi ${library})
  set_target_properties(${program} PROPERTIES OUTPUT_NAME ${output_name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()

strata_add_program(strata strata_program strata strata::deal_ii)
add_library(strata::strata ALIAS strata)

if(STRATA_TEST_WITH_ASSERTIONS)
  strata_add_program(strata_checked strata_checked_program strata-checked strata::deal_ii_debug)
  foreach(target strata_checked strata_checked_program)
    target_compile_options(${target} PRIVATE -O0 -UNDEBUG)
    set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  endforeach()
endif()
