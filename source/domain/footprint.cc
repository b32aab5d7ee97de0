// Counts nodes and couplings. The constants are rounded down from the peaks of measured runs.

#include "domain/footprint.h"

#include <array>
#include <cmath>

#include "base/memory.h"
#include "base/text.h"

namespace specfrac {

double Footprint::nodes_per_cell(int degree) const {
  return std::pow(degree, dimension) / (!has_simplices ? 1 : dimension == 2 ? 2 : 6);
}

double Footprint::bytes_per_cell(const Elements& elements) const {
  const auto [degree, is_lumped] = elements;
  double couplings = std::pow(degree + 2, dimension);  // of a node, on average
  if (has_simplices)
    couplings = dimension == 2 ? (degree == 1 ? 7 : 11.5) : (degree == 1 ? 15 : 29);
  else if (is_lumped && degree == 2 && charted_cells > 0)
    couplings = std::min(couplings, 27.0);  // within the planes through it
  else if (uses_differences || (is_lumped && degree > 1))
    couplings = std::min(dimension * (degree + 1) + 1, 20);  // along the axes, or the room of the cells' metrics
  const double of_low_order = degree > 2 ? 12 * (2 * dimension + 1) : 0;
  return nodes_per_cell(degree) * ((uses_transform ? 100 : 300) + of_low_order +
                                   couplings * (is_lumped     ? 20
                                                : degree == 1 ? 30
                                                              : 47));
}

std::string Footprint::obstacle(const Communicator& comm) const {
  const double nodes = cells * nodes_per_cell(spaces[0].degree);
  const double of_mesh = uses_differences   ? 0
                         : has_plain_arrays ? 50
                         : has_simplices    ? 220
                                            : std::array{170, 450, 900}[dimension - 1];
  const double copies = (has_simplices || dimension == 1) && !has_plain_arrays ? comm.size() : 1;
  double of_species = 0;
  for (const Elements& elements : spaces) of_species += bytes_per_cell(elements);
  const double bytes = cells * (copies * of_mesh + static_cast<double>(n_species) * of_species);
  if (const std::string shortage = memory_shortage(comm, bytes / comm.size() + 900 * charted_cells); !shortage.empty())
    return cat("the mesh would have ", scientific(nodes, 1), " nodes and ", shortage,
               "; refine less, or ask for more memory or machines");
  if (nodes > (uses_differences && dimension > 1 ? 2e8 * comm.size() : 2e9))
    return cat("the mesh would have ", scientific(nodes, 1), " nodes, too many for 32-bit indices; refine less");
  return "";
}

}  // namespace specfrac
