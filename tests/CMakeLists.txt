find_package(GTest REQUIRED)

# Open MPI refuses root, and more ranks than cores, unless it is told. It would also look for a network before
# each run, and wait a second after each one that fails.
set(environment
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe PRTE_MCA_hwloc_default_binding_policy=none
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_hwloc_base_binding_policy=none OMP_WAIT_POLICY=passive
    OMPI_MCA_pml=ob1 OMPI_MCA_odls_base_sigkill_timeout=0)

# A test that skips has checked nothing, so that counts as a failure.
function(strata_add_test name ranks)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES PROCESSORS ${ranks} TIMEOUT 600
                       FAIL_REGULAR_EXPRESSION "\\[  SKIPPED \\];skipped=[0-9];Ran 0 tests"
                       ENVIRONMENT "${environment}")
endfunction()

# A suite runs on one rank. The tests that lines like "// Two ranks: First Second" name run on that many too, and *
# stands for all.
function(strata_add_parallel_test tests source suite names n_ranks word)
  file(STRINGS ${source} lines REGEX "^// ${word} ranks:")
  string(REPLACE "// ${word} ranks:" "" lines "${lines}")
  string(REGEX MATCHALL "[A-Za-z0-9*]+" chosen "${lines}")
  foreach(name IN LISTS chosen)
    if(NOT name IN_LIST names AND NOT name STREQUAL "*")
      message(FATAL_ERROR "${source} has no test ${name} to run on ${n_ranks} ranks.")
    endif()
  endforeach()
  if(chosen)
    list(JOIN chosen ":${suite}." filter)
    strata_add_test(${suite}.${n_ranks}_ranks 2
                    ${MPIEXEC_EXECUTABLE} -np ${n_ranks} $<TARGET_FILE:${tests}> --gtest_filter=${suite}.${filter})
  endif()
endfunction()

function(strata_add_suites tests)
  foreach(source IN LISTS ARGN)
    file(STRINGS ${source} lines REGEX "^TEST\\(")
    list(TRANSFORM lines REPLACE "^TEST\\((.*),.*" "\\1" OUTPUT_VARIABLE suites)
    list(TRANSFORM lines REPLACE "^TEST\\(.*, (.*)\\)" "\\1" OUTPUT_VARIABLE names)
    list(REMOVE_DUPLICATES suites)
    foreach(suite IN LISTS suites)
      strata_add_test(${suite} 1 ${tests} --gtest_filter=${suite}.*)
      strata_add_parallel_test(${tests} ${source} ${suite} "${names}" 2 Two)
      strata_add_parallel_test(${tests} ${source} ${suite} "${names}" 3 Three)
    endforeach()
  endforeach()
endfunction()

# Those of the core have nothing else on their include path or their link line.
file(GLOB core_sources CONFIGURE_DEPENDS core/*.cc)
add_executable(strata_core_tests ${core_sources})
target_include_directories(strata_core_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/source/core)
target_compile_options(strata_core_tests PRIVATE -O0) # They only call the library, and compile twice as fast.
target_link_libraries(strata_core_tests PRIVATE strata::core GTest::gtest)
# Of an inline function the linker keeps the first copy, which should be the library's optimized one.
target_link_options(strata_core_tests PRIVATE LINKER:--whole-archive,$<TARGET_FILE:strata_core>,--no-whole-archive)
strata_unite(strata_core_tests)
strata_add_suites(strata_core_tests ${core_sources})
if(NOT STRATA_WITH_DEAL_II)
  return()
endif()

# Debian's python3-vtk9 is for the system's interpreter, whatever else is on the path.
find_program(STRATA_PYTHON python3 HINTS /usr/bin REQUIRED)

set(source_folders ${PROJECT_SOURCE_DIR}/source ${PROJECT_SOURCE_DIR}/source/core)
file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *.cc)
list(FILTER test_sources EXCLUDE REGEX "/tests/(benchmark|core|fuzz|program)/")
add_executable(strata_tests ${test_sources} core/sparse_samples.cc)
target_include_directories(strata_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${source_folders})
target_compile_options(strata_tests PRIVATE -O0)
target_compile_definitions(strata_tests PRIVATE STRATA_EXAMPLES="${PROJECT_SOURCE_DIR}/prm")
target_link_libraries(strata_tests PRIVATE strata_counted_mpi strata::strata GTest::gtest GTest::gmock)
target_link_options(strata_tests PRIVATE LINKER:--whole-archive,$<TARGET_FILE:strata>,--no-whole-archive)
strata_unite(strata_tests)
# deal.II's macro Assert would break a GoogleMock header that came after it.
set_target_properties(strata_tests PROPERTIES UNITY_BUILD_CODE_BEFORE_INCLUDE "#include <gmock/gmock.h>")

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

# scripts/benchmark builds and runs these two.
add_executable(benchmark_library EXCLUDE_FROM_ALL benchmark/library.cc)
target_link_libraries(benchmark_library PRIVATE strata::preconditioners)
target_include_directories(benchmark_library PRIVATE ${source_folders})

# Its rival must have SIMD. If deal.II was built without, a copy of config.h says otherwise.
add_executable(benchmark_matrix_free EXCLUDE_FROM_ALL benchmark/matrix_free.cc)
target_link_libraries(benchmark_matrix_free PRIVATE strata::preconditioners)
target_include_directories(benchmark_matrix_free PRIVATE ${source_folders})
target_compile_options(benchmark_matrix_free PRIVATE -march=native)
target_compile_definitions(benchmark_matrix_free PRIVATE FE_EVAL_FACTORY_DEGREE_MAX=4)
find_file(STRATA_DEAL_II_CONFIG deal.II/base/config.h HINTS ${DEAL_II_PATH}/include REQUIRED)
file(READ ${STRATA_DEAL_II_CONFIG} config)
string(REGEX REPLACE "#define (DEAL_II_VECTORIZATION_WIDTH_IN_BITS) 0"
       "#if defined __AVX512F__\n#define \\1 512\n#elif defined __AVX__\n#define \\1 256\n#else\n#define \\1 128\n#endif"
       config "${config}")
file(CONFIGURE OUTPUT wide/deal.II/base/config.h CONTENT "@config@" @ONLY)
target_include_directories(benchmark_matrix_free SYSTEM BEFORE PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/wide)

# These are built elsewhere, against the installed package. They are listed here so that the linter sees them.
add_library(strata_linted OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/doc/example/adaptive_poisson.cc
            ${PROJECT_SOURCE_DIR}/doc/many_loads.cc fuzz/fuzz_parser.cc)
target_include_directories(strata_linted PRIVATE ${CMAKE_CURRENT_SOURCE_DIR} ${source_folders})
target_link_libraries(strata_linted PRIVATE strata::strata)

list(APPEND environment
    PYTHONDONTWRITEBYTECODE=1 PYTHONPATH=${PROJECT_SOURCE_DIR}/scripts:${CMAKE_CURRENT_SOURCE_DIR}/program:${PROJECT_BINARY_DIR}/python
    STRATA_C_LIBRARY=$<TARGET_FILE:strata_c> STRATA_PETSC_LIBRARY=${PROJECT_BINARY_DIR}/libstrata_petsc.so
    STRATA_MPIEXEC=${MPIEXEC_EXECUTABLE} STRATA_EXAMPLE=$<TARGET_FILE:lumped_bpx>
    STRATA_FAULTY=$<TARGET_FILE:faulty_methods> STRATA_TUTORIAL=$<TARGET_FILE:strata_tutorial>
    STRATA_CMAKE=${CMAKE_COMMAND} STRATA_BUILD=${PROJECT_BINARY_DIR} LDFLAGS=${strata_linker_flag}
    STRATA_PROGRAM=$<TARGET_FILE:strata_program>)

strata_add_suites(strata_tests ${test_sources})

strata_add_test(program.without_mpi 1 without_mpi)

# The program as users run it.
foreach(script command_line matrix_files grid_files scan_files solution_files heat plug_ins tutorial theory
        side_by_side foreign_meshes installed_package released_files layers report tables outside_tools manual
        users_files large_meshes shared_inputs)
  strata_add_test(program.${script} 1 ${STRATA_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/program/${script}.py)
endforeach()

# The interfaces. Their tests fail if PETSc was not found, or STRATA_WITH_PYTHON is off.
foreach(script python_solver python_levels python_images c_interface petsc_plug_in)
  strata_add_test(bindings.${script} 1 ${STRATA_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/bindings/${script}.py)
endforeach()
foreach(n_ranks 2 3)
  strata_add_test(bindings.petsc_plug_in.${n_ranks}_ranks 2 ${MPIEXEC_EXECUTABLE} -np ${n_ranks} ${STRATA_PYTHON}
                  ${CMAKE_CURRENT_SOURCE_DIR}/bindings/petsc_plug_in.py)
endforeach()

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/prm/*.prm)
list(FILTER examples EXCLUDE REGEX "/(compare|levels|tortuosity)\\.prm$") # program.manual runs and checks the README's.
foreach(example IN LISTS examples)
  get_filename_component(name ${example} NAME_WE)
  strata_add_test(prm.${name} 1 ${STRATA_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/program/regression.py ${example})
endforeach()

if(STRATA_TEST_WITH_ASSERTIONS)
  strata_add_test(program.with_assertions 2 ${CMAKE_COMMAND} -E env STRATA_PROGRAM=$<TARGET_FILE:strata_checked_program>
                  ${STRATA_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/program/with_assertions.py)
endif()
