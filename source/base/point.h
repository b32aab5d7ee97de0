// Points, directions and bounding boxes in three coordinates.

#pragma once

#include <array>
#include <cmath>
#include <string>

#include "base/text.h"

namespace specfrac {

/// A point or direction. Unused coordinates are zero, so that most code needs no dimension.
using Point = std::array<double, 3>;

inline Point operator+(const Point& a, const Point& b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }
inline Point operator-(const Point& a, const Point& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
inline Point operator*(double factor, const Point& a) { return {factor * a[0], factor * a[1], factor * a[2]}; }
inline double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
inline double norm(const Point& a) { return std::sqrt(dot(a, a)); }
[[gnu::always_inline]] inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
/// Along a direction in which no two nodes of a mesh are likely to be level. It orders them without their numbers.
inline double height_of(const Point& a) { return dot(a, {1, 0.7548776662, 0.5698402910}); }
inline std::string describe(const Point& a) { return cat("(", a[0], ", ", a[1], ", ", a[2], ")"); }

/// The bounding box of the points added so far.
struct Box {
  Point low{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Point high{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

  void add(const Point& point) {
    for (int d = 0; d < 3; ++d) {
      low[d] = std::min(low[d], point[d]);
      high[d] = std::max(high[d], point[d]);
    }
  }
  Box widened(double margin) const {
    return {low - Point{margin, margin, margin}, high + Point{margin, margin, margin}};
  }
  bool contains(const Point& point) const {
    for (int d = 0; d < 3; ++d)
      if (point[d] < low[d] || point[d] > high[d]) return false;
    return true;
  }
  bool meets(const Box& other) const {
    for (int d = 0; d < 3; ++d)
      if (other.high[d] < low[d] || other.low[d] > high[d]) return false;
    return true;
  }
  double longest_side() const { return std::max(std::max(high[0] - low[0], high[1] - low[1]), high[2] - low[2]); }
  double diameter() const { return norm(high - low); }
};

}  // namespace specfrac
