cmake_minimum_required(VERSION 3.18)
project(strata VERSION 0.4.0 DESCRIPTION "Additive multilevel preconditioners for elliptic problems" LANGUAGES C CXX)

# Off if another project has pulled strata in, as FetchContent does.
string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" strata_is_top_level)

option(STRATA_BUILD_APPLICATION "Build more than strata::preconditioners" ON)
option(STRATA_BUILD_TESTS "Build the test suite" ${strata_is_top_level})
option(STRATA_UNITY_BUILD "Compile the files of a folder as one unit" ON)
option(STRATA_WERROR "Treat compiler warnings as errors" OFF)
option(STRATA_TEST_WITH_ASSERTIONS "Also run some tests against deal.II's debug library" OFF)

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)
if(STRATA_BUILD_APPLICATION)
  include(cmake/file_dependencies.cmake)
  find_package(CLI11 REQUIRED)
endif()

add_subdirectory(source)
include(cmake/packaging.cmake)

if(STRATA_BUILD_TESTS AND STRATA_BUILD_APPLICATION)
  enable_testing()
  add_subdirectory(tests)
endif()
