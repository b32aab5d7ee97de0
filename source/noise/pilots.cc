// Picks the pilots greedily, corners first, since the variance changes most there. Every order and choice goes by the
// nodes' keys, and no bound is a round number on which the nodes of a grid could lie.

#include "noise/pilots.h"

#include <unordered_map>

#include "base/hash.h"

namespace specfrac {
namespace {

/// In correlation lengths.
constexpr double spacing_beside_open_sides = 0.6317;
constexpr double spacing_inside = 1.4937;  ///< where there are none, and only the cells change the variance
constexpr double separation_of_colour = 2.9713;
constexpr double reach_of_condition = 2.0131;  ///< that the user has set

bool comes_before(const Site& a, const Site& b) { return std::pair(a.n_sides, a.key) > std::pair(b.n_sides, b.key); }

Box box_around(const Point& point, double reach) {
  Box box;
  box.add(point);
  return box.widened(reach);
}

BoxTree tree_of(const std::vector<Site>& sites) {
  std::vector<Point> points(sites.size());
  std::transform(sites.begin(), sites.end(), points.begin(), [](const Site& site) { return site.point; });
  return BoxTree(points);
}

/// The first site in each cube of a grid that is far finer than the pilots.
class Sieve {
 public:
  void add(const Site& site) {
    const int level = std::ilogb(0.3137 * site.shortest);
    std::uint64_t cube = mix(0, level);
    for (const double x : site.point) cube = mix(cube, bits_of(std::floor(std::ldexp(x, -level) * 1.0137 + 0.3719)));
    const auto [entry, is_new] = cubes_.try_emplace(cube, site);
    if (!is_new && comes_before(site, entry->second)) entry->second = site;
  }

  std::vector<Site> sites() const {
    std::vector<Site> all;
    all.reserve(cubes_.size());
    for (const auto& entry : cubes_) all.push_back(entry.second);
    std::sort(all.begin(), all.end(), comes_before);
    return all;
  }

 private:
  std::unordered_map<std::uint64_t, Site> cubes_;
};

struct Sides {
  std::vector<int> open_counts;  ///< per unknown
  std::vector<Point> others;     ///< points on those that are periodic or have a condition of the user's, on all ranks
  bool has_open = false;
};

/// The mean of n nᵀ at a node has the squared norm 1/k where k sides meet at right angles.
Sides sides_of(const System& system, int space_dimension) {
  const Space& space = system.space();
  Sides sides;
  std::vector<Vector> sums(10, Vector(space.n_nodes(), 0));
  space.for_each_face(Accuracy::load, [&](const Patch& face) {
    if (!system.species().conditions[face.tag].is_open || system.periodicity().covers(face))
      return void(sides.others.insert(sides.others.end(), face.points, face.points + face.n_points));
    sides.has_open = true;
    const Point normal = normal_of(face, space.nodes().points, space_dimension);
    for (int i = 0; i < face.n_nodes; ++i)
      for (int k = 0; k < 10; ++k) sums[k][face.nodes[i]] += k < 9 ? normal[k / 3] * normal[k % 3] : 1;
  });
  for (const auto& [tag, nodes] : system.unknowns().held())
    for (const int node : nodes) sides.others.push_back(space.nodes().points[node]);
  sides.others = space.comm().gather_all(sides.others);
  sides.has_open = space.comm().any(sides.has_open);
  for (Vector& sum : sums) sum = system.unknowns().restrict_load(sum);
  for (std::size_t i = 0; i < sums[9].size(); ++i) {
    double squares = 0;
    for (int k = 0; k < 9; ++k) squares += sums[k][i] * sums[k][i];
    sides.open_counts.push_back(squares > 0 ? static_cast<int>(sums[9][i] * sums[9][i] / squares + 0.7913) : 0);
  }
  return sides;
}

}  // namespace

double Site::distance_to(const Site& other) const {
  const Point way = other.point - point;
  return std::sqrt((dot(way, times(metric, way)) + dot(way, times(other.metric, way))) / 2);
}

Pilots::Pilots(const System& system, int space_dimension, double smoothness)
    : system_(system), space_dimension_(space_dimension), smoothness_(smoothness) {
  const Space& space = system.space();
  points_ = system.unknowns().pick(space.nodes().points);
  Vector tags(space.n_nodes(), 0);
  for (int c = 0; c < space.cells().size(); ++c)
    for (std::size_t k = space.cells().start[c]; k < space.cells().start[c + 1]; ++k)
      tags[space.cells().nodes[k]] = std::max<double>(tags[space.cells().nodes[k]], space.cells().materials[c]);
  space.nodes().halo.synchronize(tags, [](double a, double b) { return std::max(a, b); });
  for (const double tag : system.unknowns().pick(tags)) tags_.push_back(static_cast<int>(tag));

  const Sides sides = sides_of(system, space_dimension);
  const std::vector<std::int64_t>& keys = system.keys();
  Sieve own;
  space.comm().agree([&] {
    for (std::size_t i = 0; i < points_.size(); ++i) {
      Site site = site_of(i);
      site.key = keys[i];
      site.n_sides = sides.open_counts[i];
      own.add(site);
    }
  });
  Sieve all;
  for (const Site& site : space.comm().gather_all(own.sites())) all.add(site);
  std::vector<Site> candidates = all.sites();
  const BoxTree others(sides.others);
  const auto feels_condition = [&](const Site& site) {
    const std::vector<int> near = others.meeting(box_around(site.point, reach_of_condition * site.longest));
    return std::any_of(near.begin(), near.end(), [&](int k) {
      Site other = site;
      other.point = sides.others[k];
      return site.distance_to(other) < reach_of_condition;
    });
  };
  candidates.erase(std::remove_if(candidates.begin(), candidates.end(), feels_condition), candidates.end());
  choose(candidates, sides.has_open ? spacing_beside_open_sides : spacing_inside);
  colour();
}

Site Pilots::site_of(std::size_t unknown) const {
  Tensor squares = diffusion_at(system_.species().diffusion[tags_[unknown]], points_[unknown], space_dimension_);
  for (Point& row : squares) row = 2 * smoothness_ * row;
  const Tensor metric = inverse_of(squares);
  // Gershgorin's discs bound the greatest eigenvalues.
  const auto radius = [](const Tensor& a) {
    double greatest = 0;
    for (const Point& row : a) greatest = std::max(greatest, std::abs(row[0]) + std::abs(row[1]) + std::abs(row[2]));
    return greatest;
  };
  return {points_[unknown], metric, 1 / std::sqrt(radius(metric)), std::sqrt(radius(squares)), 0, 0};
}

void Pilots::choose(const std::vector<Site>& candidates, double spacing) {
  const BoxTree tree = tree_of(candidates);
  std::vector<char> is_covered(candidates.size(), 0);
  for (std::size_t c = 0; c < candidates.size(); ++c) {
    if (is_covered[c] != 0) continue;
    const Site& pilot = sites_.emplace_back(candidates[c]);
    for (const int other : tree.meeting(box_around(pilot.point, spacing * pilot.longest)))
      if (pilot.distance_to(candidates[other]) < spacing) is_covered[other] = 1;
  }
  tree_ = tree_of(sites_);
}

std::vector<int> Pilots::around(int pilot, double reach) const {
  const Site& site = sites_[pilot];
  std::vector<int> near = tree_->meeting(box_around(site.point, M_SQRT2 * reach * site.longest));
  const auto is_out = [&](int other) { return other == pilot || site.distance_to(sites_[other]) >= reach; };
  near.erase(std::remove_if(near.begin(), near.end(), is_out), near.end());
  return near;
}

void Pilots::colour() {
  for (int pilot = 0; pilot < static_cast<int>(sites_.size()); ++pilot) {
    std::set<int> taken;
    for (const int other : around(pilot, separation_of_colour))
      if (other < pilot) taken.insert(colours_[other]);
    int colour = 0;
    while (taken.count(colour) > 0) ++colour;
    colours_.push_back(colour);
  }
}

/// Shepard's weights, which fade to nothing at the last of the nearest pilots, so that the result is continuous.
Vector Pilots::interpolate(const Vector& values) const {
  Vector result(points_.size());
  for (std::size_t i = 0; i < points_.size(); ++i) {
    const Site site = site_of(i);
    const int count = static_cast<int>(std::min(4.0 * space_dimension_ * site.longest / site.shortest, 100.0));
    const std::vector<int> near = tree_->nearest(site.point, count);
    double reach = static_cast<int>(near.size()) < count ? HUGE_VAL : 0;
    for (const int pilot : near) reach = std::max(reach, (1 + 1e-6) * norm(sites_[pilot].point - site.point));
    double total = 0;
    for (const int pilot : near) {
      const double fading = 1 - norm(sites_[pilot].point - site.point) / reach;
      const double weight = fading * fading / std::pow(site.distance_to(sites_[pilot]) + 1e-9, 2);
      total += weight;
      result[i] += weight * values[pilot];
    }
    result[i] /= total;
  }
  return result;
}

}  // namespace specfrac
