# The sources fall into sets of objects, and each program and library takes the sets that it needs.
#
#   light      what the preconditioners need, and `heavy` what only the application does
#   plain      without deal.II. The others are slow to compile, and are compiled again for its debug library.
#   control    reads the parameters and steers the run. It has no inner loops, and so is optimized less.
#   library    PreconditionBPX and PreconditionAggregation, which the program does not call

function(strata_find_sources variable)
  list(TRANSFORM ARGN APPEND .cc)
  file(GLOB found CONFIGURE_DEPENDS ${ARGN})
  list(REMOVE_ITEM found ${taken})
  set(${variable} ${found} PARENT_SCOPE)
  set(taken ${taken} ${found} PARENT_SCOPE)
endfunction()

# A file belongs to the first set that names it.
set(taken ${CMAKE_CURRENT_SOURCE_DIR}/tutorial/tutorial.cc)
strata_find_sources(library_sources library/*)
strata_find_sources(light_deal_ii_sources algebra/amg assembled/derived_levels assembled/vertex_space
                    discretization/cell_quadrature)
strata_find_sources(heavy_deal_ii_sources assembled/* baselines/* base/runtime)
strata_find_sources(matrix_market_source algebra/matrix_market)
strata_find_sources(light_plain_sources algebra/* multilevel/* aggregation/* base/communicator base/traffic mesh/cell)
strata_find_sources(control_sources settings/* methods/* methods/built_in/* study/*)
strata_find_sources(heavy_plain_sources */* fields/decks/*)

function(strata_add_objects name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;LIBRARIES")
  add_library(${name} OBJECT ${arg_SOURCES})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE strata::dependencies ${arg_LIBRARIES})
  strata_unite(${name} ${arg_UNPARSED_ARGUMENTS})
endfunction()

function(strata_add_library name alias)
  list(TRANSFORM ARGN REPLACE ".+" "$<TARGET_OBJECTS:\\0>")
  add_library(${name} STATIC ${ARGN})
  add_library(strata::${alias} ALIAS ${name})
  set_target_properties(${name} PROPERTIES EXPORT_NAME ${alias})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${name} PUBLIC strata::dependencies strata::deal_ii)
  target_compile_features(${name} PUBLIC cxx_std_17)
endfunction()

strata_add_objects(strata_light_deal_ii AS_ONE SOURCES ${light_deal_ii_sources} LIBRARIES strata::deal_ii)
strata_add_objects(strata_library SOURCES ${library_sources} LIBRARIES strata::deal_ii)
strata_add_objects(strata_light_plain SOURCES ${light_plain_sources})
set_source_files_properties(aggregation/basis_function_sum.cc PROPERTIES COMPILE_FLAGS ${OpenMP_CXX_FLAGS})
strata_add_library(strata_preconditioners preconditioners strata_light_plain strata_light_deal_ii strata_library)

if(NOT STRATA_BUILD_APPLICATION)
  return()
endif()

strata_add_objects(strata_deal_ii AS_ONE SOURCES ${heavy_deal_ii_sources} LIBRARIES strata::deal_ii)

include(${PROJECT_SOURCE_DIR}/cmake/chart_library.cmake)
include(${PROJECT_SOURCE_DIR}/cmake/built_in_methods.cmake)
strata_add_objects(strata_plain SOURCES ${heavy_plain_sources} ${matrix_market_source} ${chart_library_source}
                   LIBRARIES strata::file_dependencies Boost::headers)
target_compile_definitions(strata_plain PRIVATE BOOST_ALLOW_DEPRECATED_HEADERS) # Boost 1.74 includes some itself.
set_source_files_properties(${chart_library_source} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)

strata_add_objects(strata_control SOURCES ${control_sources} ${built_in_methods_source}
                   LIBRARIES strata::file_dependencies CLI11::CLI11)
target_compile_options(strata_control PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
target_compile_definitions(strata_control PRIVATE STRATA_VERSION="${PROJECT_VERSION}")
set(plain_sets strata_light_plain strata_plain)

# The patch kernels, once for each instruction set and precision. The program chooses among them when it runs. The
# linter sees only the portable ones.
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
    if(NOT name STREQUAL "portable")
      set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
    endif()
    list(APPEND plain_sets ${target})
  endforeach()
  set(plain_sets ${plain_sets} PARENT_SCOPE)
endfunction()

strata_add_kernels(portable 16)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  strata_add_kernels(avx2 32 -mavx2 -mfma)
  strata_add_kernels(avx512 64 -mavx512f -mfma)
endif()

# The whole library has the objects of the light one too, so a program needs only one of them. Of an inline
# function the linker keeps the first copy, so the least optimized set comes last.
strata_add_library(strata strata ${plain_sets} strata_light_deal_ii strata_deal_ii strata_library strata_control)
target_link_libraries(strata PUBLIC strata::file_dependencies)

strata_add_objects(strata_counted_mpi AS_ONE SOURCES counted_mpi.cc library_abort.cc)
strata_add_objects(strata_main SOURCES main.cc)

function(strata_add_program name output_name)
  add_executable(${name})
  target_link_libraries(${name} PRIVATE strata_main strata_counted_mpi ${plain_sets} ${ARGN} strata_control
                        strata::dependencies strata::file_dependencies)
  set_target_properties(${name} PROPERTIES OUTPUT_NAME ${output_name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()

strata_add_program(strata_program strata strata_light_deal_ii strata_deal_ii strata::deal_ii)

if(STRATA_TEST_WITH_ASSERTIONS)
  strata_add_objects(strata_checked AS_ONE SOURCES ${light_deal_ii_sources} ${heavy_deal_ii_sources}
                     LIBRARIES strata::deal_ii_debug)
  target_compile_options(strata_checked PRIVATE -O0 -UNDEBUG)
  set_target_properties(strata_checked PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  strata_add_program(strata_checked_program strata-checked strata_checked strata::deal_ii_debug)
endif()

if(strata_is_top_level OR STRATA_BUILD_TESTS)
  add_executable(strata_tutorial tutorial/tutorial.cc)
  target_link_libraries(strata_tutorial PRIVATE strata::dependencies strata::deal_ii)
  set_target_properties(strata_tutorial PROPERTIES OUTPUT_NAME strata-tutorial RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
