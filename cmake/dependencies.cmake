# Finds the libraries that specfrac is built on.
include(${CMAKE_CURRENT_LIST_DIR}/deal_ii.cmake)

include(CheckCXXSourceCompiles)
set(CMAKE_REQUIRED_LIBRARIES specfrac::deal_ii)
set(CMAKE_REQUIRED_QUIET ON)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
foreach(header Epetra_CrsMatrix ml_MultiLevelPreconditioner Amesos)
  check_cxx_source_compiles("#if !__has_include(<${header}.h>)\n#error\n#endif\nint found;" SPECFRAC_HAS_${header})
  if(NOT SPECFRAC_HAS_${header})
    unset(SPECFRAC_HAS_${header} CACHE)
    message(FATAL_ERROR "specfrac needs a Trilinos with Epetra, ML and Amesos, which ends with version 16. That of the "
                        "deal.II in ${DEAL_II_PATH} lacks ${header}.h.")
  endif()
endforeach()
foreach(name CMAKE_REQUIRED_LIBRARIES CMAKE_REQUIRED_QUIET CMAKE_TRY_COMPILE_TARGET_TYPE)
  unset(${name})
endforeach()

find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS program_options)
find_package(Eigen3 REQUIRED NO_MODULE) # asked for 3.4, version 5 would call itself unfit
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "specfrac needs Eigen 3.4 or later, and the one in ${Eigen3_DIR} is ${Eigen3_VERSION}.")
endif()
find_package(nlohmann_json 3 REQUIRED)
find_package(ICU REQUIRED COMPONENTS uc i18n)
find_package(ZLIB REQUIRED)
find_package(TBB 2021 CONFIG REQUIRED COMPONENTS tbb)
set(muparser_hints ${MUPARSER_DIR} $ENV{MUPARSER_DIR})
find_path(MUPARSER_INCLUDE_DIR muParser.h HINTS ${muparser_hints} PATH_SUFFIXES include muparser muParser REQUIRED)
find_library(MUPARSER_LIBRARY muparser HINTS ${muparser_hints} ${MUPARSER_INCLUDE_DIR}/.. PATH_SUFFIXES lib lib64 REQUIRED)
file(STRINGS ${MUPARSER_INCLUDE_DIR}/muParserBase.h shows_bytecode REGEX GetByteCode)
if(NOT shows_bytecode)
  message(FATAL_ERROR "specfrac needs muparser 2.3.3 or later, and the one in ${MUPARSER_INCLUDE_DIR} is older.")
endif()

# As file names, so that users of the installed library need not find these packages again.
get_target_property(program_options_library Boost::program_options LOCATION)
get_target_property(tbb_library TBB::tbb LOCATION)
get_target_property(TBB_INCLUDE_DIRS TBB::tbb INTERFACE_INCLUDE_DIRECTORIES)
set(SPECFRAC_PRIVATE_LIBRARIES ${program_options_library} ${MUPARSER_LIBRARY} ${ZLIB_LIBRARIES} ${ICU_LIBRARIES}
    ${tbb_library})

# Links a library if it is wanted and found, and tells the one file that uses it.
macro(specfrac_use_if_found name header library source)
  if(SPECFRAC_${name})
    find_path(${name}_INCLUDE_DIR ${header} HINTS ${${name}_DIR} $ENV{${name}_DIR} PATH_SUFFIXES include)
    find_library(${name}_LIBRARY ${library} HINTS ${${name}_DIR} $ENV{${name}_DIR} PATH_SUFFIXES lib lib64)
    if(${name}_INCLUDE_DIR AND ${name}_LIBRARY)
      list(APPEND SPECFRAC_PRIVATE_LIBRARIES ${${name}_LIBRARY})
      set_source_files_properties(${source} PROPERTIES COMPILE_DEFINITIONS SPECFRAC_WITH_${name}
                                  COMPILE_OPTIONS "-idirafter${${name}_INCLUDE_DIR}")
    else()
      message(WARNING "specfrac is built without ${name}, which was not found. Set ${name}_DIR, or SPECFRAC_${name}=OFF.")
    endif()
  endif()
endmacro()
specfrac_use_if_found(FFTW fftw3.h fftw3 source/solvers/axis_transform.cc)
specfrac_use_if_found(LIBDEFLATE libdeflate.h deflate source/output/vtk_encoding.cc)
