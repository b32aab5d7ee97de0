# The Python module. It is put together in python/ of the build directory, which then serves as PYTHONPATH.
set(python_directory ${PROJECT_BINARY_DIR}/python)
if(NOT Python3_EXECUTABLE AND EXISTS /usr/bin/python3)
  set(Python3_EXECUTABLE /usr/bin/python3) # Debian's NumPy and SciPy belong to it, not to the first on the PATH
endif()
find_package(Python3 3.11 QUIET COMPONENTS Interpreter Development.Module)
find_path(PYBIND11_INCLUDE_DIR pybind11/pybind11.h HINTS ${PYBIND11_DIR} $ENV{PYBIND11_DIR} PATH_SUFFIXES include)
if(NOT Python3_FOUND OR NOT PYBIND11_INCLUDE_DIR)
  set(lack "the headers of Python and pybind11. On Debian, run: sudo apt-get install python3-dev pybind11-dev")
  if(SPECFRAC_MODULE STREQUAL "REQUIRED")
    message(FATAL_ERROR "The Python module needs ${lack}")
  endif()
  message(WARNING "specfrac is built without the Python module, which needs ${lack}")
  return()
endif()

Python3_add_library(specfrac_module MODULE WITH_SOABI ${module_sources})
specfrac_configure(specfrac_module)
specfrac_unite_by_folder(specfrac_module)
target_include_directories(specfrac_module SYSTEM PRIVATE ${PYBIND11_INCLUDE_DIR})
target_compile_definitions(specfrac_module PRIVATE SPECFRAC_VERSION="${PROJECT_VERSION}")
target_link_libraries(specfrac_module PRIVATE specfrac_library)
# Our copies of templates must not stand in for those of another extension.
target_link_options(specfrac_module PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--as-needed,--exclude-libs,ALL>)
set_target_properties(specfrac_module PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${python_directory}/specfrac
                      CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON INSTALL_RPATH_USE_LINK_PATH ON)

foreach(package source/python/specfrac scripts/specfrac_plot)
  cmake_path(GET package FILENAME name)
  file(GLOB files CONFIGURE_DEPENDS ${package}/*.py ${package}/*.pyi ${package}/py.typed)
  string(REPLACE ${PROJECT_SOURCE_DIR}/${package} ${python_directory}/${name} own_copies "${files}")
  add_custom_command(OUTPUT ${own_copies} DEPENDS ${files} COMMENT "Copying the Python package ${name}"
                     COMMAND ${CMAKE_COMMAND} -E make_directory ${python_directory}/${name}
                     COMMAND ${CMAKE_COMMAND} -E copy ${files} ${python_directory}/${name})
  list(APPEND copies ${own_copies})
endforeach()
add_custom_target(specfrac_python ALL DEPENDS ${copies})
add_dependencies(specfrac_python specfrac_module)
add_dependencies(specfrac_for_users specfrac_python)
