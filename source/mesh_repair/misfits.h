// Pieces of a mesh that overlap, or that touch in a way that cannot be joined.

#pragma once

#include "mesh_repair/rim.h"

namespace specfrac {

/// A rim, and what it takes to say whether its faces touch. Faces go by their index in the rim.
class Contact {
 public:
  Contact(const MeshData& own_mesh, Rim& own_rim, const std::vector<bool>& free_tags);

  bool is_free(int face) const { return free_tags_[rim.faces[face].tag]; }
  int piece_of(int face) const { return rim.pieces.find(rim.sides[face].cell); }
  bool has_one_piece() const { return has_one_piece_; }
  /// Two copies of a node may differ by the rounding of single precision, if the cell there is far larger.
  double widest_tolerance() const { return widest_tolerance_; }
  double tolerance_at(int face) const { return std::min(widest_tolerance_, narrow_gap_at(face)); }
  /// A thousandth of the least distance between two corners of the face's cell.
  double narrow_gap_at(int face) const;

  const MeshData& mesh;
  Rim& rim;

 private:
  const std::vector<bool>& free_tags_;
  bool has_one_piece_ = true;
  double widest_tolerance_ = 0;
};

/// Throws InputError for overlaps, hanging nodes and seams that do not match. The pairs of cells in `links` have been
/// joined. Returns a note if pieces nearly touch.
std::optional<std::string> check_contacts(const Contact& contact, const std::vector<std::pair<int, int>>& links);

[[noreturn]] void reject_overlap(const Point& place);
[[noreturn]] void reject_mismatch(const Point& place);

}  // namespace specfrac
