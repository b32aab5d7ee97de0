// The helper process that reads further mesh formats with meshio.

#pragma once

#include <string>

namespace specfrac {

/// Runs the Python package in mesh_helper/, of which the library holds a copy, and returns its records. Throws
/// InputError for a damaged file, and for a missing Python or module.
std::string convert_mesh(const std::string& path, const std::string& format);

}  // namespace specfrac
