# A deal.II program that uses an installed specfrac.
cmake_minimum_required(VERSION 3.21)
project(hanging_nodes C CXX)

find_package(specfrac REQUIRED)
add_executable(hanging_nodes hanging_nodes.cc)
target_link_libraries(hanging_nodes PRIVATE specfrac::specfrac)
