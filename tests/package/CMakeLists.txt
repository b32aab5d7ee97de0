# A project of a user. It takes an installed specfrac, or fetches one if SPECFRAC_GIT_URL is set.
cmake_minimum_required(VERSION 3.21)
project(own_program C CXX)

if(SPECFRAC_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(specfrac GIT_REPOSITORY ${SPECFRAC_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(specfrac)
else()
  find_package(specfrac REQUIRED)
endif()

add_executable(own_matrices own_matrices.cc)
target_link_libraries(own_matrices PRIVATE specfrac::specfrac)

add_executable(own_method own_method.cc)
target_link_libraries(own_method PRIVATE specfrac::rational)
