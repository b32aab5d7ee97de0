// Solutions and matrices as plain arrays. Each is whole, however many ranks computed it.

#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

namespace specfrac {

using NamedArrays = std::vector<std::pair<std::string, std::vector<double>>>;

/// A sparse matrix in compressed rows.
struct CompressedRows {
  std::int64_t n_columns = 0;
  std::vector<std::int64_t> starts;
  std::vector<std::int64_t> columns;
  std::vector<double> values;
};

/// The linear cells of a VTU file. A cell of a higher degree is tiled with small ones between all its nodes.
struct FrameMesh {
  std::vector<std::array<double, 3>> points;
  std::vector<std::int64_t> connectivity;  ///< the points of one cell after the other, in VTK's order
  std::vector<std::int64_t> offsets;       ///< the end of each cell in that list
  std::vector<std::uint8_t> types;         ///< VTK's number for each cell's shape
  NamedArrays cell_values;
  int degree = 1;  ///< of the cells that these tile, one after the other

  /// The matrix that gives the values at any points from those at the mesh's, by the elements of the full degree. MPI
  /// must be running. Throws InputError for a point outside the mesh.
  CompressedRows interpolation(const std::vector<std::array<double, 3>>& targets) const;
};

/// The solution of one time, cycle or sample.
struct Frame {
  double time = 0;                        ///< or the number of the run
  std::shared_ptr<const FrameMesh> mesh;  ///< frames on the same mesh share it
  NamedArrays values;                     ///< each species at the points

  /// Throws InputError if there is no such species.
  const std::vector<double>& operator[](const std::string& species) const;
};

/// The discrete problem of one species, in its free unknowns.
struct SpeciesMatrices {
  std::string species;
  CompressedRows stiffness;
  CompressedRows mass;
  std::vector<double> load;         ///< (f, φ_j) at t = 0, without boundary data or noise
  std::vector<std::int64_t> nodes;  ///< the point of each unknown
  CompressedRows to_points;         ///< gives the values at all points from the unknowns, and 0 at Dirichlet nodes
};

}  // namespace specfrac
