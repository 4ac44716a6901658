# A project of its own, for Clang. It compiles the parsers with the sanitizers, and takes the rest from the
# installed library.
cmake_minimum_required(VERSION 3.18)
project(strata_fuzz CXX)

find_package(strata REQUIRED)

get_filename_component(source ${PROJECT_SOURCE_DIR}/../../source ABSOLUTE)
# The library has one object for each folder, so only whole folders can take its place.
file(GLOB parsers ${source}/core/base/*.cc ${source}/core/fields/*.cc ${source}/core/mesh/*.cc ${source}/core/problem/*.cc
     ${source}/formats/text/*.cc ${source}/formats/meshes/*.cc ${source}/formats/fields/*.cc ${source}/formats/matrices/*.cc
     ${source}/app/formulas/*.cc ${source}/app/settings/*.cc)

set_source_files_properties(${source}/app/settings/parameter_file.cc PROPERTIES COMPILE_DEFINITIONS STRATA_VERSION="${strata_VERSION}")

set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
add_executable(fuzz_parser fuzz_parser.cc ../support/parsers.cc ../support/field_samples.cc ${parsers})
target_include_directories(fuzz_parser PRIVATE .. ${source} ${source}/core)
target_compile_options(fuzz_parser PRIVATE -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS ${sanitizers})
target_link_options(fuzz_parser PRIVATE ${sanitizers})
target_link_libraries(fuzz_parser PRIVATE strata::strata)
