# What the formats and the application need, to read and write files and to evaluate formulas. Defines
# strata::file_dependencies. The installed package includes this file too.

find_package(ICU REQUIRED COMPONENTS uc)
find_package(fmt 9 REQUIRED)
find_package(ZLIB REQUIRED)
find_package(PNG 1.6 REQUIRED)
find_package(TIFF 4.5 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS serialization)

add_library(strata::file_dependencies INTERFACE IMPORTED)
target_link_libraries(strata::file_dependencies INTERFACE strata::core_dependencies ZLIB::ZLIB PNG::PNG TIFF::TIFF
                      ICU::uc fmt::fmt nlohmann_json::nlohmann_json Boost::serialization)
foreach(library muparser gmsh lz4 pugixml opmcommon)
  find_library(STRATA_${library}_LIBRARY ${library} REQUIRED)
  target_link_libraries(strata::file_dependencies INTERFACE ${STRATA_${library}_LIBRARY})
endforeach()
