# Builds the two libraries and the program. Every file under source/ is found by its folder.
cmake_minimum_required(VERSION 3.25)
project(specfrac VERSION 0.1.0 DESCRIPTION "A solver for spectral fractional diffusion" LANGUAGES C CXX)

option(SPECFRAC_TESTS "Build the tests" OFF)
option(SPECFRAC_BENCHMARKS "Build the benchmarks" OFF)
option(SPECFRAC_WERROR "Treat compiler warnings as errors" OFF)
option(SPECFRAC_UNITY "Compile the files of each folder as one, which is faster from scratch" ON)
option(SPECFRAC_DEBUG_DEAL_II "Link deal.II's debug library, which checks its assertions" OFF)
option(SPECFRAC_FFTW "Build the solver transform with FFTW, which is under the GPL, if it is found" ON)
option(SPECFRAC_LIBDEFLATE "Write VTU files faster with libdeflate, if it is found" ON)
set(SPECFRAC_MODULE ${PROJECT_IS_TOP_LEVEL} CACHE STRING "Build the Python module: OFF, ON if it can be, or REQUIRED")

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/dependencies.cmake)
include(cmake/targets.cmake)
include(cmake/mesh_helper.cmake)

# The rational approximations, which need neither deal.II nor MPI.
file(GLOB rational_sources CONFIGURE_DEPENDS source/rational/*.cc source/extension/*.cc source/methods/*.cc)
list(APPEND rational_sources ${PROJECT_SOURCE_DIR}/source/base/parameters.cc ${PROJECT_SOURCE_DIR}/source/base/text.cc)
specfrac_add_library(specfrac_rational rational ${rational_sources})

# Everything else but what only the program or the Python module may hold.
set(program_sources ${PROJECT_SOURCE_DIR}/source/cli/main.cc ${PROJECT_SOURCE_DIR}/source/cli/allocation.cc)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS source/*.cc)
file(GLOB module_sources CONFIGURE_DEPENDS source/python/*.cc)
list(REMOVE_ITEM sources ${rational_sources} ${program_sources} ${module_sources})
specfrac_add_library(specfrac_library specfrac ${sources})
target_link_libraries(specfrac_library PUBLIC specfrac_rational specfrac::deal_ii
                      PRIVATE ${SPECFRAC_PRIVATE_LIBRARIES})
target_compile_definitions(specfrac_library PRIVATE SPECFRAC_VERSION="${PROJECT_VERSION}")

# Only these two files are built for newer processors. The program picks a set of kernels at run time.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set_source_files_properties(source/multigrid/kernels/avx2.cc PROPERTIES COMPILE_OPTIONS "-mavx2;-mfma")
  set_source_files_properties(source/multigrid/kernels/avx512.cc PROPERTIES COMPILE_OPTIONS "-mavx512f;-mavx512vl;-mavx512dq;-mfma")
endif()

specfrac_add_program(specfrac ${program_sources})

add_custom_target(specfrac_for_users DEPENDS specfrac) # with the Python module, if there is one
if(SPECFRAC_MODULE)
  include(cmake/python_module.cmake)
endif()

if(SPECFRAC_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(SPECFRAC_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
include(cmake/install.cmake)
