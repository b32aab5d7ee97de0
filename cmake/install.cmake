# What is installed, and the Debian package that is made of it.
include(CMakePackageConfigHelpers)
set(config_directory ${CMAKE_INSTALL_LIBDIR}/cmake/specfrac)
set(data_directory ${CMAKE_INSTALL_DATADIR}/specfrac)

install(TARGETS specfrac)
install(TARGETS specfrac_library specfrac_rational EXPORT specfrac_targets)
install(DIRECTORY include/specfrac TYPE INCLUDE)
install(EXPORT specfrac_targets NAMESPACE specfrac:: FILE specfracTargets.cmake DESTINATION ${config_directory})

configure_file(cmake/specfracConfig.cmake.in specfracConfig.cmake @ONLY)
write_basic_package_version_file(specfracConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/specfracConfig.cmake ${PROJECT_BINARY_DIR}/specfracConfigVersion.cmake
        cmake/deal_ii.cmake DESTINATION ${config_directory})

install(PROGRAMS scripts/specfrac-plot TYPE BIN)
set(packages_directory lib/python3/dist-packages) # as on Debian; scripts/specfrac-plot looks there too
install(DIRECTORY scripts/specfrac_plot DESTINATION ${packages_directory} PATTERN __pycache__ EXCLUDE)
if(TARGET specfrac_module)
  install(DIRECTORY source/python/specfrac DESTINATION ${packages_directory} PATTERN __pycache__ EXCLUDE)
  install(TARGETS specfrac_module DESTINATION ${packages_directory}/specfrac)
  # An extension serves one minor version of Python.
  math(EXPR next_minor "${Python3_VERSION_MINOR} + 1")
  set(module_needs ", python3 (>= 3.${Python3_VERSION_MINOR}~), python3 (<< 3.${next_minor})")
endif()
install(DIRECTORY prm meshes DESTINATION ${data_directory})
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} PATTERN __pycache__ EXCLUDE PATTERN specfrac.1 EXCLUDE)
install(FILES docs/specfrac.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The specfrac maintainers")
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS
      "libdeal.ii-dev, libboost-program-options-dev, libmuparser-dev, zlib1g-dev, libdeflate-dev, libfftw3-dev, libicu-dev, libtbb-dev, openmpi-bin, python3-matplotlib, python3-scipy, python3-vtk9 | python3-paraview, python3-lxml, python3-h5py, python3-netcdf4${module_needs}")
  include(CPack)
endif()
