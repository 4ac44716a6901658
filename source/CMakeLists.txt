# All that stands on the core. Files that include deal.II are slow to compile, and are compiled again for its debug
# library.

# The preconditioners for deal.II programs. The program itself does not call those of library/.
strata_find_sources(library_sources dealii/library/*)
strata_find_sources(level_sources dealii/baselines/ml dealii/baselines/epetra_copy dealii/assembled/derived_levels
                    dealii/assembled/vertex_space)
strata_add_objects(strata_library SOURCES ${library_sources} LIBRARIES strata::deal_ii)
strata_add_objects(strata_deal_ii_levels AS_ONE SHARED SOURCES ${level_sources} LIBRARIES strata::deal_ii)
strata_add_library(strata_preconditioners preconditioners SETS ${level_sets} strata_deal_ii_levels strata_library
                   LIBRARIES strata::dependencies strata::deal_ii)
if(NOT STRATA_BUILD_APPLICATION)
  return()
endif()

strata_find_sources(backend_sources dealii/*/*)
strata_add_objects(strata_deal_ii_backend AS_ONE SHARED SOURCES ${backend_sources} LIBRARIES strata::deal_ii)

include(${PROJECT_SOURCE_DIR}/cmake/tables.cmake)
strata_find_sources(deck_sources formats/decks/*)
strata_add_objects(strata_deck_reader SHARED SOURCES ${deck_sources} LIBRARIES strata::file_dependencies)
strata_find_sources(gmsh_sources formats/meshes/gmsh_model)
strata_add_objects(strata_gmsh_reader SHARED SOURCES ${gmsh_sources} LIBRARIES strata::file_dependencies)
strata_find_sources(format_sources formats/*/*)
strata_write_table(format_sources mesh_formats MeshFormats formats/meshes/mesh_format.h formats/meshes/*_reader.cc gmsh vtk vtu)
strata_write_table(format_sources image_formats ImageFormats formats/fields/formats.h formats/fields/*_reader.cc npy tiff nrrd vti)
strata_add_objects(strata_formats SOURCES ${format_sources} LIBRARIES strata::file_dependencies)

include(${PROJECT_SOURCE_DIR}/cmake/chart_library.cmake)
strata_find_sources(app_sources app/formulas/* app/theory/* app/output/*)
strata_add_objects(strata_app SOURCES ${app_sources} ${chart_library_source} LIBRARIES strata::file_dependencies)
set_source_files_properties(${chart_library_source} PROPERTIES COMPILE_OPTIONS -Wno-overlength-strings)

# This reads the parameters and steers the run. It has no inner loops, and so is optimized less.
strata_write_table(tables methods Methods strata/methods/method.h app/methods/built_in/*.cc
                   diagonal additive custom v_cycle gmg ml hypre aggregation grid_cycle)
strata_write_table(tables backends Backends app/backends/backend.h app/backends/built_in/*.cc
                   patches direct triangulation lattice matrix grid)
strata_write_table(tables studies Studies app/plan/study.h app/studies/*.cc solve hierarchy interpolation)
strata_find_sources(control_sources app/*/* app/*/built_in/*)
strata_add_objects(strata_control SOURCES ${control_sources} ${tables}
                   LIBRARIES strata::file_dependencies CLI11::CLI11)
target_compile_options(strata_control PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
target_compile_definitions(strata_control PRIVATE STRATA_VERSION="${PROJECT_VERSION}")

# The whole library has the objects of the others too, so a program needs only one of them. Of an inline function
# the linker keeps the first copy, so the least optimized set comes last.
set(plain_sets ${core_sets} strata_formats strata_app)
strata_add_library(strata strata SETS ${plain_sets} strata_deck_reader strata_gmsh_reader strata_deal_ii_levels
                   strata_deal_ii_backend strata_library strata_control
                   LIBRARIES strata::file_dependencies strata::deal_ii)

strata_add_objects(strata_counted_mpi AS_ONE SOURCES app/counted_mpi.cc app/library_abort.cc)
strata_add_objects(strata_main SOURCES app/main.cc)

function(strata_add_program name output_name)
  add_executable(${name})
  target_link_libraries(${name} PRIVATE strata_main strata_counted_mpi ${plain_sets} ${ARGN} strata_control
                        strata::file_dependencies)
  set_target_properties(${name} PROPERTIES OUTPUT_NAME ${output_name} RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endfunction()

# The program loads these when a run needs them. They call back into it for the core.
strata_add_objects(strata_loader SOURCES app/module_loader.cc)
strata_add_program(strata_program strata strata_loader ${CMAKE_DL_LIBS})
set_target_properties(strata_program PROPERTIES ENABLE_EXPORTS ON BUILD_RPATH ${PROJECT_BINARY_DIR}/modules)
target_link_options(strata_program PRIVATE LINKER:--as-needed)

function(strata_add_module entry library)
  add_library(${entry} MODULE)
  target_link_libraries(${entry} PRIVATE ${ARGN} ${library})
  target_link_options(${entry} PRIVATE LINKER:--as-needed)
  set_target_properties(${entry} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/modules)
  add_dependencies(strata_program ${entry})
endfunction()

strata_add_module(strata_deal_ii strata::deal_ii strata_deal_ii_levels strata_deal_ii_backend)
strata_add_module(strata_gmsh strata::file_dependencies strata_gmsh_reader)
strata_add_module(strata_decks strata::file_dependencies strata_deck_reader)

if(STRATA_TEST_WITH_ASSERTIONS)
  strata_add_objects(strata_checked AS_ONE SOURCES ${level_sources} ${backend_sources}
                     LIBRARIES strata::deal_ii_debug)
  target_compile_options(strata_checked PRIVATE -O0 -UNDEBUG)
  set_target_properties(strata_checked PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  strata_add_program(strata_checked_program strata-checked strata_checked strata_gmsh_reader
                     strata_deck_reader strata::deal_ii_debug)
endif()

if(strata_is_top_level OR STRATA_BUILD_TESTS)
  add_executable(strata_tutorial tutorial/tutorial.cc)
  target_link_libraries(strata_tutorial PRIVATE strata::dependencies strata::deal_ii)
  set_target_properties(strata_tutorial PROPERTIES OUTPUT_NAME strata-tutorial RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()
