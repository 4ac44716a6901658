# What the rest of the core needs, to partition graphs. Defines strata::core_dependencies. The installed package
# includes this file too.

find_library(STRATA_metis_LIBRARY metis REQUIRED)

add_library(strata::core_dependencies INTERFACE IMPORTED)
target_link_libraries(strata::core_dependencies INTERFACE strata::dependencies ${STRATA_metis_LIBRARY})
