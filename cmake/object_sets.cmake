# The sources fall into sets of objects, and each program and library takes the sets that it needs.

# A file belongs to the first set that names it.
function(strata_find_sources variable)
  list(TRANSFORM ARGN APPEND .cc)
  file(GLOB found CONFIGURE_DEPENDS ${ARGN})
  list(REMOVE_ITEM found "" ${taken})
  set(${variable} ${found} PARENT_SCOPE)
  set(taken ${taken} ${found} PARENT_SCOPE)
endfunction()

# Its include path has the core, and the folder that defines it. A set that is SHARED goes into shared libraries too.
function(strata_add_objects name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "SHARED;WITHOUT_MPI" "" "SOURCES;LIBRARIES")
  add_library(${name} OBJECT ${arg_SOURCES})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/source/core
                             ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(${name} PRIVATE strata::$<$<BOOL:${arg_WITHOUT_MPI}>:serial_>dependencies Boost::headers
                        ${arg_LIBRARIES})
  if(arg_WITHOUT_MPI)
    target_compile_definitions(${name} PRIVATE STRATA_WITHOUT_MPI)
  endif()
  if(arg_SHARED)
    set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_compile_options(${name} PRIVATE -ffunction-sections -fdata-sections
                           $<$<CXX_COMPILER_ID:GNU>:-fno-semantic-interposition>)
  endif()
  target_compile_definitions(${name} PRIVATE BOOST_ALLOW_DEPRECATED_HEADERS) # Boost 1.74 includes some itself.
  strata_unite(${name} ${arg_UNPARSED_ARGUMENTS})
endfunction()

function(strata_add_library name alias)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "" "SETS;LIBRARIES")
  list(TRANSFORM arg_SETS REPLACE ".+" "$<TARGET_OBJECTS:\\0>")
  add_library(${name} STATIC ${arg_SETS})
  add_library(strata::${alias} ALIAS ${name})
  set_target_properties(${name} PROPERTIES EXPORT_NAME ${alias})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${name} PUBLIC ${arg_LIBRARIES})
  target_compile_features(${name} PUBLIC cxx_std_17)
endfunction()
