# The interfaces for C, Python and PETSc. Each is one shared library that has its own copy of what it uses of the core,
# and shows none of that to the process.

include(GNUInstallDirs)

function(strata_link_binding name)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/source ${PROJECT_SOURCE_DIR}/source/core)
  target_compile_definitions(${name} PRIVATE STRATA_VERSION="${PROJECT_VERSION}" BOOST_ALLOW_DEPRECATED_HEADERS ${ARGN})
  target_link_libraries(${name} PRIVATE strata::serial_core Boost::headers)
  target_link_options(${name} PRIVATE LINKER:--gc-sections,--as-needed,--exclude-libs,ALL)
  set_target_properties(${name} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endfunction()

# A library shows only the names with this pattern.
function(strata_add_binding name pattern)
  add_library(${name} SHARED ${ARGN})
  file(CONFIGURE OUTPUT ${name}.map CONTENT "{ global: ${pattern}; local: *; };\n")
  target_link_options(${name} PRIVATE LINKER:--version-script=${CMAKE_CURRENT_BINARY_DIR}/${name}.map,-z,defs)
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  install(TARGETS ${name})
  set(strata_bindings ${strata_bindings} ${name} PARENT_SCOPE)
endfunction()

strata_add_binding(strata_c strata_* c/strata_c.cc)
strata_link_binding(strata_c STRATA_WITHOUT_MPI)
target_include_directories(strata_c INTERFACE ${PROJECT_SOURCE_DIR}/include)
set_target_properties(strata_c PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
file(RELATIVE_PATH include_from_pc ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(c/strata.pc strata.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/strata.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(FILES ${PROJECT_SOURCE_DIR}/include/strata/strata.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/strata)

find_package(PkgConfig QUIET)
if(STRATA_WITH_MPI AND PkgConfig_FOUND)
  pkg_check_modules(STRATA_PETSC IMPORTED_TARGET petsc>=3.18)
endif()
if(STRATA_PETSC_FOUND)
  strata_add_binding(strata_petsc PetscDLLibraryRegister_* petsc/pc_strata.cc petsc/petsc_matrix.cc)
  strata_link_binding(strata_petsc)
  target_link_libraries(strata_petsc PRIVATE strata_core_mpi PkgConfig::STRATA_PETSC MPI::MPI_CXX)
  strata_unite(strata_petsc)
endif()
set(strata_bindings ${strata_bindings} PARENT_SCOPE)

if(STRATA_WITH_PYTHON)
  find_package(Python 3.9 REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 2.10 CONFIG REQUIRED)
  pybind11_add_module(strata_python NO_EXTRAS python/module.cc)
  strata_link_binding(strata_python STRATA_WITHOUT_MPI)
  set_target_properties(strata_python PROPERTIES OUTPUT_NAME _core
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/python/strata)
  install(TARGETS strata_python DESTINATION strata COMPONENT python EXCLUDE_FROM_ALL)

  # With these, the folder python/ of the build can go on PYTHONPATH.
  file(GLOB modules CONFIGURE_DEPENDS python/strata/*.*)
  file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/python/strata)
  foreach(module IN LISTS modules)
    get_filename_component(name ${module} NAME)
    file(CREATE_LINK ${module} ${PROJECT_BINARY_DIR}/python/strata/${name} SYMBOLIC)
  endforeach()
endif()
