# Defines strata::deal_ii (the library that suits the build type), and strata::deal_ii_debug (the one with
# assertions) where that is installed. The installed package includes this file too.

find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "strata needs deal.II 9.4 or later. Run scripts/run to install it, or set DEAL_II_DIR.")
endif()
foreach(feature MPI P4EST TRILINOS)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "strata needs a deal.II that was configured with DEAL_II_WITH_${feature}=ON.")
  endif()
endforeach()

function(strata_add_deal_ii_target name build)
  add_library(${name} INTERFACE IMPORTED)
  # deal.II's headers stop the compiler unless it has the instruction set that the library was built for.
  separate_arguments(flags UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${build}}")
  list(FILTER flags INCLUDE REGEX "^-m|^-x[A-Z]")
  target_compile_options(${name} INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:${flags}>")
  if(DEAL_II_WITH_CXX20)
    target_compile_features(${name} INTERFACE cxx_std_20)
  endif()

  # From 9.5 on, imported targets take the place of the variables.
  if(DEAL_II_VERSION VERSION_LESS 9.5)
    target_compile_definitions(${name} INTERFACE ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${build}})
    target_link_libraries(${name} INTERFACE ${DEAL_II_LIBRARIES_${build}})
    target_include_directories(${name} SYSTEM INTERFACE ${DEAL_II_INCLUDE_DIRS})
  else()
    if(NOT TARGET ${DEAL_II_TARGET_${build}})
      include(${DEAL_II_TARGET_CONFIG})
    endif()
    target_link_libraries(${name} INTERFACE ${DEAL_II_TARGET_${build}})
  endif()
endfunction()

# A program must have only one of deal.II's two libraries, so this makes the choice that deal_ii_setup_target() does.
if("DEBUG" IN_LIST DEAL_II_BUILD_TYPES)
  strata_add_deal_ii_target(strata::deal_ii_debug DEBUG)
endif()
if(TARGET strata::deal_ii_debug AND (CMAKE_BUILD_TYPE STREQUAL "Debug" OR NOT "RELEASE" IN_LIST DEAL_II_BUILD_TYPES))
  strata_add_deal_ii_target(strata::deal_ii DEBUG)
else()
  strata_add_deal_ii_target(strata::deal_ii RELEASE)
endif()
