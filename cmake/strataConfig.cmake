# What find_package(strata) reads. It defines strata::strata.

if(NOT TARGET strata::strata)
  cmake_policy(PUSH)
  cmake_policy(VERSION 3.18)
  set(strata_openmp_libraries "@OpenMP_CXX_LIBRARIES@")
  include(${CMAKE_CURRENT_LIST_DIR}/dependencies.cmake)
  include(${CMAKE_CURRENT_LIST_DIR}/file_dependencies.cmake)
  include(${CMAKE_CURRENT_LIST_DIR}/strataTargets.cmake)
  cmake_policy(POP)
endif()
