// Fits an affine map to each entity's node pairs, and finds the boundary faces that those nodes span.

#include "geometry/periodic_links.h"

#include <algorithm>
#include <set>

namespace specfrac {
namespace {

using Pairs = std::vector<std::pair<Point, Point>>;

/// Sets the link's misfit, and returns the image that has it.
Point measure_misfit(PeriodicLink& link, const Pairs& pairs) {
  const auto distance = [&](const auto& pair) { return norm(link(pair.first) - pair.second); };
  const auto& worst = *std::max_element(pairs.begin(), pairs.end(),
                                        [&](const auto& a, const auto& b) { return distance(a) < distance(b); });
  link.misfit = distance(worst);
  return worst.second;
}

PeriodicLink with_fitted_offset(PeriodicLink link, const Pairs& pairs) {
  link.offset = pairs[0].second - (link(pairs[0].first) - link.offset);
  return link;
}

/// The map through up to four pairs that lie far apart. Each further pair changes it only across those before.
PeriodicLink interpolating_link(const Pairs& pairs, double rounding) {
  PeriodicLink link = with_fitted_offset({}, pairs);
  std::vector<Point> directions;
  const auto new_part = [&](const Point& point) {
    Point part = point - pairs[0].first;
    for (const Point& direction : directions) part = part - dot(part, direction) * direction;
    return part;
  };
  while (directions.size() < 3) {
    const auto& [source, image] = *std::max_element(pairs.begin(), pairs.end(), [&](const auto& a, const auto& b) {
      return norm(new_part(a.first)) < norm(new_part(b.first));
    });
    const Point part = new_part(source);
    if (norm(part) <= rounding) break;
    const Point miss = image - link(source);
    for (int d = 0; d < 3; ++d) link.rows[d] = link.rows[d] + (miss[d] / dot(part, part)) * part;
    link = with_fitted_offset(link, pairs);
    directions.push_back((1 / norm(part)) * part);
  }
  return link;
}

/// The first of these that fits as well as any: the stored map, that with another offset, a shift, any affine map.
PeriodicLink fitted_link(const PeriodicPairs& entity, double rounding) {
  const PeriodicLink stored = entity.stored.value_or(PeriodicLink{});
  std::vector<PeriodicLink> links{stored, with_fitted_offset(stored, entity.nodes),
                                  with_fitted_offset({}, entity.nodes), interpolating_link(entity.nodes, rounding)};
  double least = HUGE_VAL;
  for (PeriodicLink& link : links) {
    const Point worst = measure_misfit(link, entity.nodes);
    if (!(link.misfit <= rounding)) link.misplaced_node = worst;
    least = std::min(least, link.misfit);
  }
  return *std::find_if(links.begin(), links.end() - 1,
                       [&](const PeriodicLink& link) { return link.misfit <= std::max(4 * least, 1e-9 * rounding); });
}

/// Some programs list the nodes on an entity's rim only under the points and curves of that rim.
std::set<Point> sources_of(const PeriodicLink& link, const PeriodicPairs& entity,
                           const std::vector<PeriodicPairs>& entities, double rounding) {
  std::set<Point> sources(entity.further_sources.begin(), entity.further_sources.end());
  for (const PeriodicPairs& other : entities) {
    if (&other != &entity && other.dimension >= entity.dimension) continue;
    for (const auto& [source, image] : other.nodes)
      if (norm(link(source) - image) <= rounding) sources.insert(source);
  }
  return sources;
}

/// As the mesh's own nodes were.
void flatten(PeriodicPairs& entity, int space_dimension) {
  for (int d = space_dimension; d < 3; ++d) {
    for (auto& [source, image] : entity.nodes) source[d] = image[d] = 0;
    for (Point& source : entity.further_sources) source[d] = 0;
  }
}

}  // namespace

std::vector<PeriodicLink> fit_periodic_links(std::vector<PeriodicPairs> entities, const MeshData& mesh) {
  if (entities.empty()) return {};
  for (PeriodicPairs& entity : entities) flatten(entity, mesh.traits.space_dimension);
  std::set<Point> boundary;
  for (const Element& face : mesh.faces)
    for (int c = 0; c < corners_of(face.shape); ++c) boundary.insert(mesh.nodes[face.nodes[c]]);
  Box box;
  for (const Point& node : mesh.nodes) box.add(node);
  const double rounding = 2e-5 * box.diameter();  // of a file with 6 digits
  // The links of points and of the edges of a solid follow from those of the faces, if there are any.
  const int face_dimension = mesh.traits.dimension - 1;
  const bool has_faces = std::any_of(entities.begin(), entities.end(),
                                     [&](const PeriodicPairs& entity) { return entity.dimension == face_dimension; });
  std::vector<PeriodicLink> links;
  for (const PeriodicPairs& entity : entities) {
    if (has_faces && entity.dimension != face_dimension) continue;
    if (entity.nodes.empty() && !entity.stored) continue;
    PeriodicLink& link = links.emplace_back(entity.nodes.empty() ? *entity.stored : fitted_link(entity, rounding));
    if (!has_faces || (entity.nodes.empty() && entity.further_sources.empty())) continue;
    const std::set<Point> sources = sources_of(link, entity, entities, rounding);
    for (const Element& face : mesh.faces) {
      const auto* const end = face.nodes.begin() + corners_of(face.shape);
      if (!std::all_of(face.nodes.begin(), end, [&](int node) { return sources.count(mesh.nodes[node]) > 0; }))
        continue;
      std::transform(face.nodes.begin(), end, std::back_inserter(link.faces.emplace_back()),
                     [&](int node) { return mesh.nodes[node]; });
    }
    // Gmsh also links entities inside the domain, to mesh them alike.
    const auto is_inside = [&](const auto& pair) { return boundary.count(pair.first) == 0; };
    if (link.faces.empty() && std::any_of(entity.nodes.begin(), entity.nodes.end(), is_inside)) links.pop_back();
  }
  if (!mesh.middles.empty())  // refined faces leave the flat ones
    for (PeriodicLink& link : links) link.faces.clear();
  return links;
}

/// Gauss-Newton on x(s, t) = corner + s u + t v + s t w.
bool lies_on_face(const Point& point, const std::vector<Point>& corners) {
  const Point target = point - corners[0];
  if (corners.size() == 1) return norm(target) <= 1e-12 * norm(point);
  const Point u = corners[1] - corners[0];
  const Point v = corners.size() > 2 ? corners.back() - corners[0] : Point{};
  const Point w = corners.size() > 3 ? corners[2] - corners[1] - v : Point{};
  double s = corners.size() == 2 ? dot(target, u) / dot(u, u) : 0.5;
  double t = corners.size() == 2 ? 0 : 0.5;
  const auto miss = [&] { return target - (s * u + t * v + (s * t) * w); };
  for (int step = 0; corners.size() > 2 && step < (corners.size() == 3 ? 1 : 12); ++step) {
    const Point along_s = u + t * w;
    const Point along_t = v + s * w;
    const Point normal = cross(along_s, along_t);
    const Point rest = miss();
    s += dot(cross(rest, along_t), normal) / dot(normal, normal);
    t += dot(cross(along_s, rest), normal) / dot(normal, normal);
  }
  return std::min(s, t) >= 0 && (corners.size() == 3 ? s + t : std::max(s, t)) <= 1 &&
         norm(miss()) <= 1e-9 * (norm(u) + norm(v)) + 1e-14 * norm(point);
}

PeriodicLink link_along(int axis, const Box& box) {
  PeriodicLink link;
  link.offset[axis] = box.high[axis] - box.low[axis];
  return link;
}

int image_among(const std::vector<Point>& points, const Point& point, const PeriodicLink& link) {
  if (points.size() == 1) return 0;
  const Point image = link(point);
  int nearest = -1;
  double least = HUGE_VAL;
  double next = HUGE_VAL;
  for (int i = 0; i < static_cast<int>(points.size()); ++i) {
    const double distance = norm(points[i] - image);
    next = std::min(next, std::max(least, distance));
    if (distance < least) nearest = i;
    least = std::min(least, distance);
  }
  const double rounding = 2 * link.misfit + 2e-15 * (norm(point) + norm(image));
  return least <= std::clamp(rounding, 1e-4 * next, 0.1 * next) ? nearest : -1;
}

int PointMatcher::image_of(const Point& point, const PeriodicLink& link) const {
  const std::vector<int> near = tree_.nearest(link(point), 2);
  const int found = image_among({points_[near.front()], points_[near.back()]}, point, link);
  return found < 0 ? -1 : near[found];
}

}  // namespace specfrac
