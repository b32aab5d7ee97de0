# The settings that all of specfrac's own code is compiled with. None of them reaches a user's targets.

# GNU's linker takes 15 s to search the 200 libraries that come with deal.II, and lld half a second.
include(CheckLinkerFlag)
check_linker_flag(CXX -fuse-ld=lld SPECFRAC_LLD)

function(specfrac_configure target)
  target_compile_features(${target} PUBLIC cxx_std_17)
  set_target_properties(${target} PROPERTIES CXX_STANDARD 17 CXX_EXTENSIONS OFF)
  target_include_directories(${target} PRIVATE ${specfrac_SOURCE_DIR}/source)
  target_include_directories(${target} SYSTEM PRIVATE ${MUPARSER_INCLUDE_DIR} ${ICU_INCLUDE_DIRS} ${TBB_INCLUDE_DIRS})
  target_link_libraries(${target} PRIVATE $<BUILD_INTERFACE:Boost::headers> $<BUILD_INTERFACE:Eigen3::Eigen>
                        $<BUILD_INTERFACE:nlohmann_json::nlohmann_json>)
  target_compile_definitions(${target} PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wno-psabi -O2 -ftree-vectorize $<$<BOOL:${SPECFRAC_WERROR}>:-Werror>)
  # Also where deal.II is not used: Eigen aligns its arrays by the instruction set, and the linker merges its functions.
  target_compile_options(${target} PRIVATE ${SPECFRAC_DEAL_II_FLAGS})
  target_link_options(${target} PRIVATE $<BUILD_INTERFACE:$<$<BOOL:${SPECFRAC_LLD}>:-fuse-ld=lld>>)
endfunction()

# Compiles the files of each folder as one, and all tests too. Their headers take longer than their own code.
function(specfrac_unite_by_folder target)
  get_target_property(files ${target} SOURCES)
  foreach(file ${files})
    cmake_path(GET file PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    if(file MATCHES "_test\\.cc$")
      set(group tests)
    endif()
    set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SPECFRAC_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

function(specfrac_add_library target public_name)
  add_library(${target} STATIC ${ARGN})
  add_library(specfrac::${public_name} ALIAS ${target})
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${public_name} POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} PUBLIC $<BUILD_INTERFACE:${specfrac_SOURCE_DIR}/include>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
  target_compile_options(${target} PRIVATE -fno-semantic-interposition)
  specfrac_configure(${target})
  specfrac_unite_by_folder(${target})
endfunction()

function(specfrac_add_program target)
  add_executable(${target} ${ARGN})
  specfrac_configure(${target})
  target_link_libraries(${target} PRIVATE specfrac_library)
  target_link_options(${target} PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--as-needed>)
  set_target_properties(${target} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
endfunction()
