// Runs the recurrence v_(m+1) = 2 Z(A) v_m − v_(m−1) on loads, so that it needs no solve with M.

#include "operators/series_batches.h"

namespace specfrac {
namespace {

template <int width>
void add_lanes(const double* lanes, PerShift coefficients, double* sum, std::size_t count) {
  for (std::size_t i = 0; i < count; ++i, lanes += width) {
    std::array<double, 2> pair{};  // which fills a vector register
    for (int l = 0; l < width; l += 2) {
      pair[0] += coefficients[l] * lanes[l];
      pair[1] += coefficients[l + 1] * lanes[l + 1];
    }
    sum[i] += pair[0] + pair[1];
  }
}

}  // namespace

void BatchSolutions::add_to(Vector& sum, const PerShift& coefficients, std::size_t first, std::size_t last) const {
  (width == 4 ? add_lanes<4> : add_lanes<8>)(lanes.data() + first * width, coefficients, sum.data() + first,
                                             last - first);
}

std::vector<Outcome> solve_batches(EllipticOperator& a, const ChebyshevFraction& base, Vector load,
                                   const std::vector<PerShift>& weights, double tolerance, const BatchVisitor& visit) {
  const PartialFractions& z = base.fractions();
  const int batches = static_cast<int>(weights.size());
  PerShift residues{};
  for (int i = 0; i < base.size(); ++i) residues[i] = z.terms[i].coefficient;
  std::vector<Outcome> outcomes;
  BatchSolutions solutions{lane_width(z.terms), {}};
  Vector earlier;
  for (int m = 0; m < batches; ++m) {
    Terms terms = z.terms;
    for (int i = 0; i < base.size(); ++i) terms[i].coefficient = weights[m][i];
    tolerance -= outcomes.emplace_back(a.solve_apart(terms, load, tolerance / (batches - m), solutions.lanes)).error;
    if (m + 1 < batches) {
      Vector sum(load.size(), 0);
      solutions.add_to(sum, residues, 0, sum.size());
      Vector next = a.pencil().mass_times(sum);
      add_scaled(next, z.c0, load);
      if (m > 0)
        for (std::size_t i = 0; i < next.size(); ++i) next[i] = 2 * next[i] - earlier[i];
      a.null_space().remove_from_load(next);  // Z(0) is large, so it would grow
      earlier = std::exchange(load, std::move(next));
    }
    visit(m, solutions);
  }
  return outcomes;
}

void raise_weights(std::vector<PerShift>& weights, const std::vector<PerShift>& others, double factor) {
  weights.resize(std::max(weights.size(), others.size()));
  for (std::size_t m = 0; m < others.size(); ++m)
    for (std::size_t i = 0; i < others[m].size(); ++i) weights[m][i] = std::max(weights[m][i], factor * others[m][i]);
}

}  // namespace specfrac
