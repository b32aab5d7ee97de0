// The ways in which a line, quadrilateral or hexahedron can touch a place that gets layers.

#pragma once

#include <optional>

#include "geometry/mesh_data.h"

namespace specfrac {

/// One corner, edge or face of a cube, which a cut parts from the rest. Corners have deal.II's numbers.
struct CornerPattern {
  int across;  ///< the axes that lead away from it, as bits
  int place;   ///< its position on those axes
  /// Whether it is the rest that is marked, as in a cell that fills a corner of the domain.
  bool is_mitre;

  /// The pattern of these marked corners, if they have one.
  static std::optional<CornerPattern> of(unsigned int marked, int dimension) {
    const unsigned int all = (1U << (1U << dimension)) - 1;
    if (marked == 0 || marked == all) return std::nullopt;
    for (const bool is_mitre : {false, true}) {
      const unsigned int corners = is_mitre ? all & ~marked : marked;
      const int first = __builtin_ctz(corners);
      int along = 0;
      for (int c = 0; c < 8; ++c) along |= (corners >> c & 1U) == 1 ? c ^ first : 0;
      if (__builtin_popcount(corners) == 1 << __builtin_popcount(along))
        return CornerPattern{((1 << dimension) - 1) & ~along, first & ~along, is_mitre};
    }
    return std::nullopt;
  }

  /// Its corner that is nearest to corner c.
  int foot_of(int c) const { return (c & ~across) | place; }
};

/// The corners whose nodes pass the test, as bits.
template <typename IsMarked>
unsigned int marked_corners(const Element& element, const IsMarked& is_marked) {
  unsigned int marked = 0;
  for (int c = 0; c < corners_of(element.shape); ++c) marked |= is_marked(element.corner(c)) ? 1U << c : 0;
  return marked;
}

}  // namespace specfrac
