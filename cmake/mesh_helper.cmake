# The library carries the Python helper as text, so that no program has to find it on disk.
set(SPECFRAC_GENERATED_DIR ${PROJECT_BINARY_DIR}/generated)
file(GLOB helper_modules CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/source/mesh_readers/mesh_helper/*.py)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${helper_modules})
set(module_list "")
foreach(module ${helper_modules})
  cmake_path(GET module FILENAME module_name)
  file(READ ${module} module_text)
  string(APPEND module_list "{\"${module_name}\", R\"module(${module_text})module\"},\n")
endforeach()
file(CONFIGURE OUTPUT ${SPECFRAC_GENERATED_DIR}/mesh_helper_modules.inc CONTENT "@module_list@" @ONLY)

# Once in each directory that compiles the file.
macro(specfrac_include_mesh_helper)
  set_source_files_properties(${PROJECT_SOURCE_DIR}/source/mesh_readers/mesh_helper.cc PROPERTIES INCLUDE_DIRECTORIES
                              ${SPECFRAC_GENERATED_DIR})
endmacro()
specfrac_include_mesh_helper()
