# What the algebra and the levels need. Defines strata::serial_dependencies, and strata::dependencies with MPI too.
# The installed package includes this file too.

find_package(LAPACK REQUIRED)
find_package(Threads REQUIRED)
if(NOT DEFINED strata_openmp_libraries) # The package has those of the compiler that built it.
  find_package(OpenMP REQUIRED COMPONENTS CXX)
  set(strata_openmp_libraries ${OpenMP_CXX_LIBRARIES})
endif()
find_library(STRATA_cholmod_LIBRARY cholmod REQUIRED)
find_path(STRATA_cholmod_FOLDER cholmod.h PATH_SUFFIXES suitesparse REQUIRED)

add_library(strata::serial_dependencies INTERFACE IMPORTED)
target_link_libraries(strata::serial_dependencies INTERFACE LAPACK::LAPACK Threads::Threads ${STRATA_cholmod_LIBRARY}
                      ${strata_openmp_libraries})
target_include_directories(strata::serial_dependencies SYSTEM INTERFACE ${STRATA_cholmod_FOLDER})

if(STRATA_WITH_MPI OR NOT DEFINED STRATA_WITH_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  add_library(strata::dependencies INTERFACE IMPORTED)
  target_link_libraries(strata::dependencies INTERFACE MPI::MPI_CXX strata::serial_dependencies)
endif()
