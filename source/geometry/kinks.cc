// A parabola misses a smooth arc of length h by h θ ξ(1 − ξ)(1 − 2ξ)²/2 if it leaves kinks of the angle θ, which is
// h θ/50 in the mean square.

#include "geometry/kinks.h"

#include <algorithm>

#include "geometry/geometry.h"

namespace specfrac {
namespace {

/// In radians. A sharper bend is a corner of the shape itself.
constexpr double sharpest_kink = 0.44;

/// The part of a face between one of its rims and its centre.
struct Flank {
  Point inwards;  ///< at the rim, and at right angles to it
  double length;  ///< of the whole face in that direction
  double measure;
  bool is_curved;
};

Flank flank_of(const MeshData& faces, int face, const std::vector<int>& rim) {
  const Element& element = faces.cells[face];
  std::vector<int> all(corners_of(element.shape));
  for (std::size_t c = 0; c < all.size(); ++c) all[c] = static_cast<int>(c);
  const Point start = unit_centre(element.shape, rim);
  const auto towards = [&](const std::vector<int>& corners, double share) {
    return point_in(faces, face, start + share * (unit_centre(element.shape, corners) - start)) -
           point_in(faces, face, start);
  };
  Point inwards = towards(all, 1e-6);
  const Point chord = towards(all, 1);
  const double length = (is_simplex(element.shape) ? 3 : 2) * norm(chord);
  const bool is_curved = norm(cross(inwards, chord)) > 1e-6 * norm(inwards) * norm(chord);
  if (rim.size() == 1) return {(1 / norm(inwards)) * inwards, length, norm(chord), is_curved};
  const Point along = towards({rim[0]}, 1e-6);
  inwards = inwards - (dot(inwards, along) / dot(along, along)) * along;
  return {(1 / norm(inwards)) * inwards, length, norm(cross(chord, towards({rim[0]}, 1))), is_curved};
}

}  // namespace

ShapeDoubt doubt_from_kinks(const MeshData& mesh) {
  const bool is_body = mesh.traits.dimension == mesh.traits.space_dimension;
  if (mesh.middles.empty() || mesh.traits.space_dimension == 1) return {};
  MeshData faces = with_elements(mesh, is_body ? mesh.faces : mesh.cells);
  add_charts(faces, false);
  std::map<CornerSet, std::vector<Flank>> rims;
  for (int f = 0; f < static_cast<int>(faces.cells.size()); ++f)
    for (const std::vector<int>& rim : faces_of(faces.cells[f].shape))
      rims[corner_set(faces.cells[f], rim)].push_back(flank_of(faces, f, rim));
  double measure = 0;
  double squares = 0;
  for (const auto& [corners, flanks] : rims) {
    const double angle = flanks.size() == 2 ? norm(flanks[0].inwards + flanks[1].inwards) : 0;
    for (const Flank& flank : flanks) {
      measure += flank.measure;
      if (flank.is_curved && angle < sharpest_kink) squares += flank.measure * std::pow(angle * flank.length / 50, 2);
    }
  }
  return {measure > 0 ? std::sqrt(squares / measure) : 0, is_body ? measure : 0};
}

}  // namespace specfrac
