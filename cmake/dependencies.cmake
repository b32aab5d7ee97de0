# Finds the libraries that specfrac is built on.
include(${CMAKE_CURRENT_LIST_DIR}/deal_ii.cmake)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(nlohmann_json 3 REQUIRED)
find_package(Iconv REQUIRED)
find_package(ZLIB REQUIRED)
set(muparser_hints ${MUPARSER_DIR} $ENV{MUPARSER_DIR})
find_path(MUPARSER_INCLUDE_DIR muParser.h HINTS ${muparser_hints} PATH_SUFFIXES include muparser muParser REQUIRED)
find_library(MUPARSER_LIBRARY muparser HINTS ${muparser_hints} ${MUPARSER_INCLUDE_DIR}/.. PATH_SUFFIXES lib lib64 REQUIRED)

# As file names, so that users of the installed library need not find these packages again.
get_target_property(program_options_library Boost::program_options LOCATION)
set(SPECFRAC_PRIVATE_LIBRARIES ${program_options_library} ${MUPARSER_LIBRARY} ${ZLIB_LIBRARIES} ${Iconv_LIBRARIES})
