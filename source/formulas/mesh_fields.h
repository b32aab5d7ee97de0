// The arrays of a mesh file as functions of the point.

#pragma once

#include "formulas/expression.h"
#include "geometry/cell_locator.h"
#include "geometry/mesh_arrays.h"

namespace specfrac {

/// A value is looked up in the cell of the file that holds the point, so it follows any refinement and any layers.
/// Between cells the greatest counts.
class MeshFields : public std::enable_shared_from_this<MeshFields> {
 public:
  explicit MeshFields(MeshArrays arrays) : data_(std::move(arrays)) {}

  /// It throws InputError at a point for which the file has no value.
  PointFunction component(std::size_t array, int component);

 private:
  using Place = CellLocator::Place;

  double at_node(const MeshArray& array, int component, int cell, int node) const;
  double at(const MeshArray& array, int component, const Place& place) const;
  /// The values at the nodes of second-order cells, as the first coordinate of a geometry.
  std::optional<Geometry> quadratic_values(const MeshArray& array, int component) const;

  MeshArrays data_;  ///< its mesh moves into the locator
  std::optional<CellLocator> locator_;
  std::map<std::pair<std::size_t, int>, std::shared_ptr<const std::optional<Geometry>>> quadratics_;
};

/// What formulas call each array: its name, with other letters than those of a name turned into underscores.
std::vector<std::string> spellings_of(const std::vector<ArrayHeading>& arrays);

/// Adds the arrays and their components. `fields` may be null if no formula names one.
void add_mesh_fields(const MeshTraits& mesh, const std::shared_ptr<MeshFields>& fields, Scope& scope);

}  // namespace specfrac
