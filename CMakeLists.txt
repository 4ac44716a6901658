cmake_minimum_required(VERSION 3.18)
project(strata VERSION 0.1.0 DESCRIPTION "Additive multilevel preconditioners for elliptic problems" LANGUAGES C CXX)

option(STRATA_BUILD_TESTS "Build the test suite" ON)
option(STRATA_WERROR "Treat compiler warnings as errors" OFF)
option(STRATA_TEST_WITH_ASSERTIONS "Also run some tests against deal.II's debug library" OFF)

include(cmake/compiler.cmake)
include(cmake/dependencies.cmake)

add_subdirectory(source)

if(STRATA_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
