# Defines specfrac::deal_ii. It serves this build and, once installed, find_package(specfrac).
# deal.II's own macro is not used, because it would impose all compiler flags that deal.II was built with.
find_package(deal.II 9.4 QUIET HINTS ${DEAL_II_DIR} $ENV{DEAL_II_DIR})
if(NOT deal.II_FOUND)
  message(FATAL_ERROR "specfrac needs deal.II 9.4 or later, with MPI, Trilinos, p4est and LAPACK, and found none. On Debian, "
                      "run: sudo apt-get install libdeal.ii-dev. For one of your own, set DEAL_II_DIR to its prefix.")
endif()
foreach(feature MPI TRILINOS P4EST LAPACK)
  if(NOT DEAL_II_WITH_${feature})
    message(FATAL_ERROR "specfrac needs a deal.II built with ${feature}, and the one in ${DEAL_II_PATH} is not.")
  endif()
endforeach()

if(SPECFRAC_DEBUG_DEAL_II OR NOT "RELEASE" IN_LIST DEAL_II_BUILD_TYPES)
  set(deal_ii_flavour DEBUG)
else()
  set(deal_ii_flavour RELEASE)
endif()

# The flags that choose the instruction set and the standard library change the layout of deal.II's classes, and its
# headers refuse to compile without them.
separate_arguments(SPECFRAC_DEAL_II_FLAGS UNIX_COMMAND "${DEAL_II_CXX_FLAGS} ${DEAL_II_CXX_FLAGS_${deal_ii_flavour}}")
list(FILTER SPECFRAC_DEAL_II_FLAGS INCLUDE REGEX "^(-m.|-a?x[A-Z]|-xhost|-stdlib=|-D_GLIBCXX_(USE_CXX11_ABI|DEBUG))")
list(REMOVE_ITEM SPECFRAC_DEAL_II_FLAGS -mllvm)

if(NOT TARGET specfrac::deal_ii)
  if(NOT TARGET ${DEAL_II_TARGET_${deal_ii_flavour}})
    include(${DEAL_II_TARGET_CONFIG})
  endif()
  set(deal_ii_definitions ${DEAL_II_USER_DEFINITIONS} ${DEAL_II_USER_DEFINITIONS_${deal_ii_flavour}})
  add_library(specfrac::deal_ii INTERFACE IMPORTED GLOBAL)
  set_target_properties(specfrac::deal_ii PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${DEAL_II_INCLUDE_DIRS}"
    INTERFACE_COMPILE_DEFINITIONS "${deal_ii_definitions}"
    INTERFACE_COMPILE_OPTIONS "$<$<COMPILE_LANGUAGE:CXX>:${SPECFRAC_DEAL_II_FLAGS}>"
    INTERFACE_LINK_LIBRARIES ${DEAL_II_TARGET_${deal_ii_flavour}})
endif()
