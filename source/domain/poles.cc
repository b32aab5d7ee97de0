// Closes in on the greatest |f| of each cell by ever smaller grids, for as long as its values spread as at a pole.

#include "domain/poles.h"

#include "base/interruption.h"
#include "geometry/geometry.h"
#include "layers/sheets.h"

namespace specfrac {
namespace {

/// Each adds a sheet of cells along every axis.
constexpr std::size_t most_poles = 8;
/// In unit coordinates. A pole that is closer to a face lies on it.
constexpr double face_width = 1e-10;

class PoleSearch {
 public:
  PoleSearch(const MeshData& mesh, int cell, const Expression& f)
      : mesh_(mesh), cell_(cell), f_(f), dimension_(mesh.traits.dimension) {}

  /// Its unit coordinates. Where f is infinite on a whole line or plane, a second search ends elsewhere.
  std::optional<Point> pole() {
    const std::optional<Point> found = close_in(clamp_to_cell({0.5, 0.5, 0.5}, mesh_.cells[cell_].shape), 1);
    if (!found) return std::nullopt;
    const double peak = magnitude_at(*found);
    Point elsewhere = *found;
    for (int d = 0; d < dimension_; ++d) {
      Point beside = *found;
      beside[d] += beside[d] < 0.5 ? 1e-4 : -1e-4;
      if (!(least_growth * magnitude_at(beside) < peak)) return std::nullopt;
      elsewhere[d] += 1e-4 * std::sqrt(d + 2);
    }
    sample_around(elsewhere, 2e-3);  // beside a jump, some of these are as great as the peak
    if (std::any_of(values_.begin(), values_.end(),
                    [&](double value) { return least_growth * std::abs(value) > peak; }))
      return std::nullopt;
    const std::optional<Point> again = close_in(elsewhere, 2e-3);
    return again && norm(*again - *found) < face_width ? found : std::nullopt;
  }

  /// From two points on the way into the cell.
  double power_at(const Point& pole) const {
    const auto at_distance = [&](double distance) {
      Point unit = pole;
      for (int d = 0; d < dimension_; ++d) unit[d] += (unit[d] < 0.5 ? distance : -distance) / std::sqrt(d + 1);
      return magnitude_at(unit);
    };
    const double power = std::log10(at_distance(1e-9) / at_distance(1e-6)) / 3;
    return power > 0 ? power : 0;
  }

 private:
  static constexpr int samples = 5;  ///< along an axis
  static constexpr double least_growth = 1.5;

  double magnitude_at(const Point& unit) const { return std::abs(f_.mixture(point_in(mesh_, cell_, unit))); }

  std::optional<Point> close_in(Point centre, double width) {
    double least_spread = 0;
    for (int round = 0;; ++round, width /= 2) {
      sample_around(centre, width);
      double least = HUGE_VAL;
      double peak = -1;
      for (std::size_t k = 0; k < units_.size(); ++k) {
        least = std::fmin(least, std::abs(values_[k]));
        if (!(std::abs(values_[k]) > peak)) continue;
        peak = std::abs(values_[k]);
        centre = units_[k];
      }
      if (std::isinf(peak) || width < 1e-13) return centre;
      if (!(peak - least > least_spread)) return std::nullopt;  // on a smooth function it halves in each round
      least_spread = round == 0 ? 0.1 * (peak - least) : 0.9 * least_spread;
    }
  }

  void sample_around(const Point& centre, double width) {
    units_.assign(1, Point{});
    for (int d = 0; d < dimension_; ++d) {
      const double low = std::clamp(centre[d] - width / 2, 0.0, 1 - width);
      const std::size_t count = units_.size();
      units_.resize(samples * count);
      for (std::size_t k = units_.size(); k-- > 0;) {
        const std::size_t station = k / count;
        units_[k] = units_[k % count];
        units_[k][d] = low + width * (static_cast<double>(station) + 0.5) / samples;
      }
    }
    points_.resize(units_.size());
    std::transform(units_.begin(), units_.end(), points_.begin(),
                   [&](const Point& unit) { return point_in(mesh_, cell_, unit); });
    f_.mixtures(points_, values_);
  }

  const MeshData& mesh_;
  int cell_;
  const Expression& f_;
  int dimension_;
  std::vector<Point> units_;
  std::vector<Point> points_;
  std::vector<double> values_;
};

}  // namespace

std::vector<Pole> put_nodes_on_poles(MeshData& mesh, const Equation& equation, const std::vector<PeriodicLink>& links) {
  std::vector<Pole> poles;
  std::vector<SheetCut> cuts;
  for (int cell = 0; cell < static_cast<int>(mesh.cells.size()); ++cell) {
    InterruptionScope::check();
    for (const Species& species : equation.species) {
      const Expression& f = species.source[mesh.cells[cell].tag];
      if (!f.may_hide_features() || f.uses_fields()) continue;
      PoleSearch search(mesh, cell, f);
      const std::optional<Point> unit = search.pole();
      if (!unit) continue;
      const Point pole = point_in(mesh, cell, *unit);
      const double slack = 10 * face_width * box_of(mesh, mesh.cells[cell]).diameter();
      if (std::any_of(poles.begin(), poles.end(), [&](const Pole& other) { return norm(other.place - pole) < slack; }))
        continue;
      poles.push_back({pole, search.power_at(*unit)});
      for (int d = 0; d < mesh.traits.dimension; ++d)
        if (std::min((*unit)[d], 1 - (*unit)[d]) > face_width) cuts.push_back({cell, d, (*unit)[d]});
    }
  }
  if (poles.size() > most_poles) return {};
  cut_sheets(mesh, cuts, links, 2 * most_poles);
  return poles;
}

}  // namespace specfrac
