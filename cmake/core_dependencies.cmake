# What the rest of the core needs, to partition graphs and to word its messages. Defines strata::core_dependencies.
# The installed package includes this file too.

find_package(ICU REQUIRED COMPONENTS uc)
find_package(fmt 9 REQUIRED)
find_package(Boost 1.74 CONFIG REQUIRED)
find_library(STRATA_metis_LIBRARY metis REQUIRED)

add_library(strata::core_dependencies INTERFACE IMPORTED)
target_link_libraries(strata::core_dependencies INTERFACE strata::dependencies ICU::uc fmt::fmt Boost::headers
                      ${STRATA_metis_LIBRARY})
