// What a function itself shows of how well the cells resolve it.

#pragma once

#include "spaces/space.h"

namespace specfrac {

/// The last of u's Legendre coefficients in a cell, along each axis.
struct Ends {
  Point squares{};  ///< of those of the highest degree
  /// The factor by which the squares fall per degree. It takes two at a time, since symmetry can remove every other.
  Point falls{};
};

/// On lines, quadrilaterals or hexahedra of degree 2 or more.
std::vector<Ends> ends_of(const Space& space, const Vector& u);
/// The squares of all further corrections over that of the last, if they fall by this factor. Near a singularity they
/// fall ever more slowly, so this is more than the geometric series.
double tail_of(double fall);

/// For each cell, about the L² norm of what it misses of the function that u stands for. Any degree serves. Collective.
Vector errors_of_cells(const Space& space, const Vector& u, int dimension);

}  // namespace specfrac
