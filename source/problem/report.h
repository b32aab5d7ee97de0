// The lines that every kind of run prints.

#pragma once

#include "problem/solution.h"

namespace specfrac {

/// The mesh's kind, boundaries and materials, and the notes from reading it.
void report_mesh(Log& log, const Problem& problem);
/// Size, spectrum, shifts, errors and times.
void report_run(Log& log, const Run& run);
/// Writes the summary and the log a last time, and says what to open.
void finish_output(Results& results);

}  // namespace specfrac
