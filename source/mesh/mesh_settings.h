// Which mesh the user asked for.

#pragma once

#include "geometry/mesh_data.h"
#include "specfrac/base/parameters.h"

namespace specfrac {

/// The id of the L-shape's re-entrant sides. Those of the box's sides come before it.
constexpr int notch_boundary = 6;

enum class BuiltIn { box, l_shape, ball, annulus, sphere };

/// The section "Mesh".
struct MeshSettings {
  std::string file;
  Seams seams = Seams::join;
  BuiltIn shape = BuiltIn::box;
  int dimension = 0;
  std::vector<double> size;       ///< one per axis; for the annulus, the two radii
  std::vector<int> subdivisions;  ///< one per axis
  int refinements = 0;
  int layers = 0;
  bool uses_simplices = false;
  double grading = 1;
  bool grades_both_ends = false;

  static void declare(Parameters& parameters);
  static MeshSettings read(const Parameters& parameters);

  bool is_box() const { return file.empty() && shape == BuiltIn::box; }
  bool is_curved() const { return file.empty() && shape != BuiltIn::box && shape != BuiltIn::l_shape; }
  /// The file, or the entry that names the shape, for messages.
  std::string name() const;
  /// The cells of a built-in shape before refinement.
  double coarse_cells() const;
  /// Where grading moves the coordinate x of a box.
  double graded(int axis, double x) const;
  /// The dimensions and the names of the boundaries of a built-in shape.
  MeshTraits traits() const;
};

}  // namespace specfrac
