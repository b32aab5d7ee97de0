// The search for peaks, layers and fronts of the data that are too narrow for the cells.

#pragma once

#include <set>

#include "domain/data_grid.h"
#include "mesh/mesh.h"

namespace specfrac {

/// What no point of a cell sees is missing from the estimate too. So such a cell must be refined, whatever that says.
class FeatureSearch {
 public:
  /// It follows the shape of the cells by elements of this degree.
  FeatureSearch(const Equation& equation, int degree);

  /// Marks the cells that hold a feature of less than half their width. Nothing if there is none on any rank.
  /// Each call must get a refinement of the mesh of the first. Collective.
  std::optional<std::vector<Mark>> narrow_cells(const Mesh& mesh);

 private:
  std::vector<Datum> data_;
  int degree_;
  std::vector<double> magnitudes_;   ///< per datum, the greatest so far
  std::set<std::uint64_t> cleared_;  ///< the keys of cells that hold none
  bool has_found_ = false;
};

}  // namespace specfrac
