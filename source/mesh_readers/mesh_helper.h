// The helper process that reads further mesh formats.

#pragma once

#include <optional>
#include <string>

namespace specfrac {

/// Runs the Python package in mesh_helper/, of which the library holds a copy, and returns its records. Throws
/// InputError for a damaged file, and for a missing Python or module. It reads the decoded `text` in place of the file,
/// if there is one.
std::string convert_mesh(const std::string& path, const std::string& format, const std::optional<std::string>& text);

}  // namespace specfrac
