find_package(GTest REQUIRED)
# Debian's python3-vtk9 is for the system's interpreter, whatever else is on the path.
find_program(STRATA_PYTHON python3 HINTS /usr/bin REQUIRED)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cc)
list(FILTER test_sources EXCLUDE REGEX "/tests/(benchmark|fuzz|program)/")
add_executable(strata_tests ${test_sources})
target_include_directories(strata_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/source)
target_compile_options(strata_tests PRIVATE -O0) # They only call the library, and compile twice as fast.
target_link_libraries(strata_tests PRIVATE strata_counted_mpi strata::strata GTest::gtest GTest::gmock)

# The example of doc/extending.md.
add_executable(lumped_bpx ${PROJECT_SOURCE_DIR}/doc/lumped_bpx.cc)
target_link_libraries(lumped_bpx PRIVATE strata::strata)

# The program with faulty methods, and one that has only the light library and never starts MPI. All of that library
# is linked, which shows that it needs nothing from the other.
add_executable(faulty_methods program/faulty_methods.cc)
target_link_libraries(faulty_methods PRIVATE strata::strata)
add_executable(without_mpi program/without_mpi.cc)
target_include_directories(without_mpi PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(without_mpi PRIVATE -Wl,--whole-archive $<TARGET_FILE:strata_preconditioners> -Wl,--no-whole-archive
                      strata::preconditioners)
foreach(program faulty_methods without_mpi)
  target_compile_options(${program} PRIVATE -O0)
endforeach()

# The example of doc/api.md.
add_executable(many_loads ${PROJECT_SOURCE_DIR}/doc/many_loads.cc)
target_link_libraries(many_loads PRIVATE strata::strata)

# scripts/benchmark builds and runs it.
add_executable(benchmark_library EXCLUDE_FROM_ALL benchmark/library.cc)
target_link_libraries(benchmark_library PRIVATE strata::preconditioners)

# Both are built elsewhere, against the installed package. They are listed here so that the linter sees them.
add_library(strata_linted OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/doc/example/adaptive_poisson.cc fuzz/fuzz_parser.cc)
target_include_directories(strata_linted PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(strata_linted PRIVATE strata::strata)

# Open MPI refuses root, and more ranks than cores, unless it is told.
set(environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none OMP_WAIT_POLICY=passive
    PYTHONDONTWRITEBYTECODE=1 PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/program
    STRATA_MPIEXEC=${MPIEXEC_EXECUTABLE} STRATA_EXAMPLE=$<TARGET_FILE:lumped_bpx>
    STRATA_FAULTY=$<TARGET_FILE:faulty_methods> STRATA_TUTORIAL=$<TARGET_FILE:strata_tutorial>
    STRATA_CMAKE=${CMAKE_COMMAND} STRATA_BUILD=${PROJECT_BINARY_DIR} LDFLAGS=${strata_linker_flag})

function(strata_add_test name ranks program)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES PROCESSORS ${ranks} TIMEOUT 600 SKIP_RETURN_CODE 77
                       ENVIRONMENT "${environment};STRATA_PROGRAM=$<TARGET_FILE:${program}>")
endfunction()

# Each file holds one suite. It runs on one rank, and on two unless it says that it is serial. Lines that start with
# "// Three ranks:" name the tests that need a rank with two neighbours, or with no cells.
foreach(source IN LISTS test_sources)
  file(STRINGS ${source} first_test REGEX "^TEST\\(" LIMIT_COUNT 1)
  file(STRINGS ${source} is_serial REGEX "^// Serial\\.")
  file(STRINGS ${source} on_three REGEX "^// Three ranks:")
  if(first_test MATCHES "^TEST\\(([A-Za-z]+),")
    set(suite ${CMAKE_MATCH_1})
    strata_add_test(${suite} 1 strata_program strata_tests --gtest_filter=${suite}.*)
    if(NOT is_serial)
      strata_add_test(${suite}.2_ranks 2 strata_program
                      ${MPIEXEC_EXECUTABLE} -np 2 $<TARGET_FILE:strata_tests> --gtest_filter=${suite}.*)
    endif()
    if(on_three)
      string(REGEX REPLACE ";?// Three ranks:" "" names "${on_three}")
      string(REPLACE " " ":${suite}." filter "${names}")
      strata_add_test(${suite}.3_ranks 2 strata_program
                      ${MPIEXEC_EXECUTABLE} -np 3 $<TARGET_FILE:strata_tests> --gtest_filter=${filter})
    endif()
  endif()
endforeach()

strata_add_test(program.without_mpi 1 strata_program without_mpi)
strata_add_test(program.many_loads 1 strata_program many_loads)

# The program as users run it.
foreach(script command_line matrix_files grid_files solution_files heat plug_ins tutorial theory)
  strata_add_test(program.${script} 2 strata_program ${STRATA_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/program/${script}.py)
endforeach()

foreach(script side_by_side foreign_meshes installed_package released_files layers report tables manual)
  strata_add_test(program.${script} 1 strata_program ${STRATA_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/program/${script}.py)
endforeach()

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/prm/*.prm)
foreach(example IN LISTS examples)
  get_filename_component(name ${example} NAME_WE)
  strata_add_test(prm.${name} 1 strata_program ${STRATA_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/program/regression.py ${example})
endforeach()

if(STRATA_TEST_WITH_ASSERTIONS)
  strata_add_test(program.with_assertions 2 strata_checked_program
                  ${STRATA_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/program/with_assertions.py)
endif()
