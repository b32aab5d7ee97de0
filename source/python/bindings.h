// The parts of the extension. specfrac/_core.pyi describes them.

#pragma once

#include "python/conversions.h"

namespace specfrac::python {

void bind_operators(py::module_& module);
void bind_runs(py::module_& module);

/// From within a computation, shows a note as a warning.
void warn(const std::string& note);

}  // namespace specfrac::python
