// The size and the places of the error, and the cells to refine for it.

#pragma once

#include "layers/singular_set.h"
#include "output/summary.h"
#include "spaces/space.h"

namespace specfrac {

/// The estimate of a run in time, at each output time after the start.
struct ErrorHistory {
  /// The true error in time is seldom more than so many times its estimate.
  static constexpr double margin_in_time = 1.2;

  std::vector<EstimateAtTime> times;
  double norm = 0;  ///< the greatest of the solution

  double greatest_in_time() const;
  /// The first of the times at which other steps lead to quite another solution.
  std::optional<std::size_t> first_lost() const;
};

struct ErrorEstimate {
  static constexpr double usual_margin = 1.5;
  /// The worst that boxes show for α from 0.1 to 0.9, with few layers or none, where the innermost hold the error.
  static constexpr double margin_in_layer(int dimension) { return std::array{1.6, 1.35, 1.05}[dimension - 1]; }

  /// Of the L² error. In time it is the greatest that the mesh causes.
  double total = 0;
  /// For each cell and each of its axes, the part of the total's square that arises there.
  std::vector<Point> shares;
  /// The norm of the difference between the two solutions that it was made from.
  double difference = 0;
  /// The factor by which the cycles of a study have shown the first figure to be too small.
  double correction = 1;
  /// The true error is seldom more than so many times the total.
  double margin = usual_margin;
  /// In an hp study, whether the data jump inside each cell.
  std::vector<char> is_cut{};
  /// The least α with which a species grows like distance^2α, and at most 1.
  double exponent = 1;
  ErrorHistory history{};

  /// Per cell. The squares add up to that of the total.
  Vector indicators() const;
  /// Of the whole error, in time at the worst output time.
  double whole() const;
  void scale(double factor);
  /// For an error that no cell has a share in.
  void raise_to(double new_total);
  void correct(double factor);
  /// Joins the estimate of another species.
  void add(const ErrorEstimate& other);
};

/// From the difference to a solution of the next degree on the same cells.
ErrorEstimate estimate_from_above(const Space& space, const Vector& u, const Space& companion,
                                  const Vector& companion_u);
/// The same from the difference at the companion's nodes, which lie `displacements` from where u has them, if any do.
/// It takes each cell's Jacobian as constant.
ErrorEstimate estimate_from_nodes(const Space& space, const Vector& u, const Space& companion, const Vector& difference,
                                  const Vector& volumes, const std::vector<Point>& displacements);
/// From the difference to a solution of the degree before, and the rate at which u converges in the degree.
/// `targets` holds for each cell the indices of the `places` that it touches.
ErrorEstimate estimate_from_below(const Space& space, const Vector& u, const Space& companion,
                                  const Vector& companion_u, double alpha, const std::vector<AxisTargets>& targets,
                                  const std::vector<LayerTarget>& places);

/// Refines the fewest cells that hold `fraction` of the squared estimate (Dörfler), and coarsens those whose parent
/// would still be far from refinement.
std::vector<Mark> mark_cells(const Communicator& comm, const Vector& indicators, double fraction, int dimension,
                             int degree);

}  // namespace specfrac
