// Tables of values at points, as Equation/Source file names them.

#pragma once

#include "base/point.h"

namespace specfrac {

struct PointValues {
  std::vector<Point> points;
  std::vector<double> values;
};

/// Reads rows "x [y [z]] value", or the columns in the order of a header. Throws InputError with the line.
PointValues parse_table(const std::string& name, const std::string& bytes, int dimension);

}  // namespace specfrac
