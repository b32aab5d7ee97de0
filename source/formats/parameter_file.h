// Parameter files, and overrides from the command line.

#pragma once

#include "specfrac/base/parameters.h"

namespace specfrac {

/// Reads a parameter file in deal.II's prm or JSON form. deal.II's own reader is not used, since it refuses files as
/// editors save them and silently misreads others. Throws InputError with the file and the line.
void read_parameter_file(const std::string& path, Parameters& parameters);
/// The same for contents at hand. `path` names them, and anchors relative file names.
void parse_parameters(const std::string& path, const std::string& bytes, Parameters& parameters);

/// Takes "Section/Key=value" from the command line.
void apply_override(const std::string& assignment, Parameters& parameters);

}  // namespace specfrac
