# A project of its own, for Clang. It compiles the parsers with the sanitizers, and takes the rest from the
# installed library.
cmake_minimum_required(VERSION 3.18)
project(strata_fuzz CXX)

find_package(strata REQUIRED)

set(source ${PROJECT_SOURCE_DIR}/../../source)
file(GLOB parsers ${source}/fields/*.cc ${source}/mesh/*.cc ${source}/problem/*.cc)
foreach(name algebra/matrix_market base/files base/setting base/text base/text_width
             base/word_reader settings/parameter_file settings/parameters settings/setting_values settings/settings
             settings/sweep)
  list(APPEND parsers ${source}/${name}.cc)
endforeach()

set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
add_executable(fuzz_parser fuzz_parser.cc ../support/parsers.cc ../support/field_samples.cc ${parsers})
target_include_directories(fuzz_parser PRIVATE .. ${source})
target_compile_options(fuzz_parser PRIVATE -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS ${sanitizers})
target_link_options(fuzz_parser PRIVATE ${sanitizers})
target_link_libraries(fuzz_parser PRIVATE strata::strata)
