# The test programs, and one ctest entry for each group of tests.
find_package(GTest REQUIRED)
find_program(SPECFRAC_MPIEXEC NAMES mpiexec mpirun REQUIRED)
# Debian's Python packages belong to its own interpreter, which need not be the first on the PATH.
find_program(SPECFRAC_PYTHON python3 HINTS /usr/bin REQUIRED)

# Tests on scalars. They link the rational library alone, which shows that it needs neither deal.II nor MPI.
file(GLOB rational_tests CONFIGURE_DEPENDS rational/*.cc extension/*.cc methods/*.cc)
add_executable(rational_tests ${rational_tests})
specfrac_configure(rational_tests)
specfrac_unite_by_folder(rational_tests)
target_link_libraries(rational_tests PRIVATE specfrac_rational GTest::gtest_main)
add_test(NAME rational COMMAND rational_tests)

# Tests of the library, on several numbers of ranks.
file(GLOB library_tests CONFIGURE_DEPENDS support/*.cc */*_test.cc)
file(GLOB parser_tests CONFIGURE_DEPENDS formats/*.cc mesh_repair/*.cc)
list(REMOVE_ITEM library_tests ${rational_tests} ${parser_tests})
specfrac_add_program(library_tests ${library_tests})
specfrac_unite_by_folder(library_tests)
target_link_libraries(library_tests PRIVATE GTest::gtest)
foreach(ranks 1 2 3)
  add_test(NAME library_on_${ranks}_ranks COMMAND ${SPECFRAC_MPIEXEC} -np ${ranks} $<TARGET_FILE:library_tests>)
  set_tests_properties(library_on_${ranks}_ranks PROPERTIES PROCESSORS ${ranks})
endforeach()

# Mutation tests of our parsers, which are compiled once more for them with AddressSanitizer and UBSan.
file(GLOB parser_sources CONFIGURE_DEPENDS ../source/formats/*.cc ../source/formulas/*.cc ../source/geometry/*.cc
     ../source/mesh_readers/*.cc ../source/mesh_repair/*.cc)
list(APPEND parser_sources ../source/base/box_tree.cc ../source/base/parameters.cc ../source/base/text.cc
     ../source/base/threads.cc ../source/equation/assignments.cc)
specfrac_include_mesh_helper()
add_executable(parser_tests ${parser_tests} ${parser_sources})
specfrac_configure(parser_tests)
specfrac_unite_by_folder(parser_tests)
set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
target_compile_options(parser_tests PRIVATE ${sanitizers} -O0)
target_compile_definitions(parser_tests PRIVATE _GLIBCXX_ASSERTIONS)
target_include_directories(parser_tests PRIVATE ../include)
target_link_options(parser_tests PRIVATE ${sanitizers})
target_link_libraries(parser_tests PRIVATE ${MUPARSER_LIBRARY} ${ICU_LIBRARIES} TBB::tbb GTest::gtest_main)
add_test(NAME parsers_with_sanitizers COMMAND parser_tests)

foreach(target rational_tests library_tests parser_tests)
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
endforeach()

# All headers meet in one file, so that two types of one name do not compile. The linker would merge them silently.
file(GLOB headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/source ../source/*/*.h ../include/specfrac/*/*.h)
list(FILTER headers EXCLUDE REGEX ^python/)
list(TRANSFORM headers REPLACE .+ "#include \"\\0\"\n")
string(JOIN "" includes ${headers})
file(CONFIGURE OUTPUT every_header.cc CONTENT "${includes}")
add_library(every_header OBJECT ${CMAKE_CURRENT_BINARY_DIR}/every_header.cc)
specfrac_configure(every_header)
target_link_libraries(every_header PRIVATE specfrac_library)

# Tests of the program, as a user runs it: one for each Python file.
add_library(fork_server MODULE forking/server.cc)
specfrac_configure(fork_server)
file(GLOB_RECURSE program_tests CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} test_*.py)
foreach(file ${program_tests})
  set(only "")
  if(file MATCHES "^package/test_(package|pip|installations)")
    set(only CONFIGURATIONS packages) # scripts/check-packages
  endif()
  add_test(NAME ${file} COMMAND ${SPECFRAC_PYTHON} -B -m pytest -q -p no:cacheprovider ${file} ${only})
endforeach()

# The user's project in package/ is built against an installed copy by its own test, and against this build here.
foreach(name own_matrices own_method)
  specfrac_add_program(${name} package/${name}.cc)
endforeach()
add_test(NAME own_matrices_on_2_ranks COMMAND ${SPECFRAC_MPIEXEC} -np 2 $<TARGET_FILE:own_matrices>)

specfrac_add_program(hanging_nodes ../docs/examples/hanging_nodes/hanging_nodes.cc)

# Open MPI must be told to allow root, as in containers, and more ranks than cores. Version 5 takes the PRTE names.
get_property(all_tests DIRECTORY PROPERTY TESTS)
set(environment GTEST_BRIEF=1 SPECFRAC=$<TARGET_FILE:specfrac> MPIEXEC=${SPECFRAC_MPIEXEC} OMPI_ALLOW_RUN_AS_ROOT=1
    OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1 OMPI_MCA_hwloc_base_binding_policy=none
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_odls_base_sigkill_timeout=0
    OMPI_MCA_ess_singleton_isolated=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    PRTE_MCA_hwloc_default_binding_policy=none PRTE_MCA_odls_base_sigkill_timeout=0)
# The search for devices takes a third of a short run.
list(APPEND environment HWLOC_COMPONENTS=-pci,-linuxio,-x86,-opencl,-gl)
set_tests_properties(${all_tests} PROPERTIES ENVIRONMENT "${environment}" TIMEOUT 3000
                     WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
