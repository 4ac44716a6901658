# cmake --install, and a Debian package from cpack.

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

if(strata_is_top_level)
  # scripts/run builds only the program, so the libraries may be missing or out of date.
  add_custom_target(strata_installed)
  add_dependencies(strata_installed strata_preconditioners)
  if(STRATA_BUILD_APPLICATION)
    add_dependencies(strata_installed strata strata_program ${strata_bindings})
  endif()
  install(CODE "
    execute_process(COMMAND \"${CMAKE_COMMAND}\" --build \"${PROJECT_BINARY_DIR}\" --parallel 2 --target strata_installed
                    RESULT_VARIABLE status)
    if(NOT status EQUAL 0)
      message(FATAL_ERROR \"What is to be installed could not be built.\")
    endif()")
endif()

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/strata)
install(TARGETS strata_preconditioners EXPORT preconditionersTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT preconditionersTargets NAMESPACE strata:: DESTINATION ${package_dir})
if(STRATA_BUILD_APPLICATION)
  set(modules strata_deal_ii strata_gmsh strata_decks)
  file(RELATIVE_PATH from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/strata)
  set_target_properties(strata_program ${modules} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  set_target_properties(strata_program PROPERTIES INSTALL_RPATH $ORIGIN/${from_program})
  install(TARGETS strata_program)
  install(TARGETS ${modules} DESTINATION ${CMAKE_INSTALL_LIBDIR}/strata)
  install(TARGETS strata EXPORT strataTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(EXPORT strataTargets NAMESPACE strata:: DESTINATION ${package_dir})
endif()
write_basic_package_version_file(package/strataConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
configure_file(cmake/strataConfig.cmake package/strataConfig.cmake @ONLY)
install(FILES cmake/dependencies.cmake cmake/deal_ii.cmake cmake/core_dependencies.cmake cmake/file_dependencies.cmake
              ${PROJECT_BINARY_DIR}/package/strataConfig.cmake ${PROJECT_BINARY_DIR}/package/strataConfigVersion.cmake
        DESTINATION ${package_dir})
install(DIRECTORY include/strata TYPE INCLUDE)
install(DIRECTORY prm doc DESTINATION ${CMAKE_INSTALL_DATADIR}/strata)
install(DIRECTORY source/tutorial DESTINATION ${CMAKE_INSTALL_DATADIR}/strata/source)
install(FILES README.md CONTRIBUTING.md DESTINATION ${CMAKE_INSTALL_DATADIR}/strata)
# The manual links to the notes beside the code.
install(DIRECTORY source scripts DESTINATION ${CMAKE_INSTALL_DATADIR}/strata FILES_MATCHING PATTERN "*.md")

if(strata_is_top_level)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The strata developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  # The library is static, so a program that uses it needs the development packages.
  set(CPACK_DEBIAN_PACKAGE_DEPENDS "libdeal.ii-dev (>= ${DEAL_II_VERSION}), libfmt-dev, libicu-dev, liblz4-dev, libopm-common-dev, libpng-dev, libpugixml-dev, libtiff-dev, nlohmann-json3-dev, openmpi-bin")
  include(CPack)
endif()
