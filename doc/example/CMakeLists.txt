cmake_minimum_required(VERSION 3.18)
project(adaptive_poisson CXX)

find_package(strata REQUIRED COMPONENTS preconditioners)

add_executable(adaptive_poisson adaptive_poisson.cc)
target_link_libraries(adaptive_poisson strata::preconditioners)
