// The few nodes at which the variance of a Matérn field is measured, and the way from them to all others.

#pragma once

#include "base/box_tree.h"
#include "discretization/system.h"

namespace specfrac {

/// A node with the metric in which the correlation length is 1.
struct Site {
  Point point;
  std::array<Point, 3> metric;
  double shortest;  ///< of the correlation lengths
  double longest;
  std::int64_t key;
  int n_sides;  ///< the open ones that meet in it

  /// In correlation lengths.
  double distance_to(const Site& other) const;
};

/// The same on all ranks, and on any number of them.
class Pilots {
 public:
  /// Collective.
  Pilots(const System& system, int space_dimension, double smoothness);

  const std::vector<Site>& sites() const { return sites_; }
  /// Pilots of one colour lie so far apart that one load can serve them all.
  const std::vector<int>& colours() const { return colours_; }
  /// The other pilots within so many correlation lengths.
  std::vector<int> around(int pilot, double reach) const;
  /// From a value for each pilot to one for each of this rank's unknowns.
  Vector interpolate(const Vector& values) const;

 private:
  Site site_of(std::size_t unknown) const;
  void choose(const std::vector<Site>& candidates, double spacing);
  void colour();

  const System& system_;
  int space_dimension_;
  double smoothness_;
  std::vector<Point> points_;  ///< of this rank's unknowns
  std::vector<int> tags_;
  std::vector<Site> sites_;
  std::optional<BoxTree> tree_;
  std::vector<int> colours_;
};

}  // namespace specfrac
