// A difference is a jump if it stays while the two points close in on each other.

#include "integrals/jumps.h"

namespace specfrac {
namespace {

std::vector<Field> fields_that_may_jump(const Equation& equation) {
  std::vector<Field> fields;
  for (const Species& species : equation.species)
    for (const Field* field : species.fields())
      if (field->may_jump()) fields.push_back(*field);
  return fields;
}

bool jumps(const Expression& formula, const std::array<Point, 4>& points) {
  if (!formula.may_jump()) return false;
  const auto value = [&](int k) { return formula.mixture(points[k]); };
  const double step = std::abs(value(2) - value(1));
  return step > 1e-6 * std::abs(value(1)) && step > 0.5 * std::abs(value(3) - value(0));
}

/// Even points that reach to just inside the faces, where a jump can hide from Gauss points.
UnitRule sampling_rule(Shape shape, int degree) {
  UnitRule rule = lobatto_rule_on(cube_of_dimension(dimension_of(shape)), degree > 2 ? 4 : 2);
  for (Point& point : rule.points)
    for (int d = 0; d < dimension_of(shape); ++d) point[d] = 0.5 + (1 - 2e-4) * (point[d] - 0.5);
  return collapsed_onto(shape, std::move(rule));
}

/// The share of the way at which f goes from one of these values to the other, unless it does so smoothly.
std::optional<double> place_of_jump(const Expression& f, double t, const Point& from, const Point& to,
                                    std::array<double, 2> values) {
  const double whole = std::abs(values[1] - values[0]);
  std::array<double, 2> shares{0, 1};
  for (int step = 0; step < 14; ++step) {
    const double middle = (shares[0] + shares[1]) / 2;
    const double value = f.with_variables(from + middle * (to - from), t, nullptr);
    const int side = std::abs(value - values[0]) < std::abs(value - values[1]) ? 0 : 1;
    std::tie(shares[side], values[side]) = std::tie(middle, value);
    if (const double rest = std::abs(values[1] - values[0]); !(rest > 0.3 * whole && rest < 3 * whole))
      return std::nullopt;
  }
  return (shares[0] + shares[1]) / 2;
}

}  // namespace

decltype(SingularHints::has_jump) jump_test(const Equation& equation) {
  std::vector<Field> fields = fields_that_may_jump(equation);
  if (fields.empty()) return {};
  return [fields = std::move(fields)](int tag, const std::array<Point, 4>& points) {
    return std::any_of(fields.begin(), fields.end(), [&](const Field& field) { return jumps(field[tag], points); });
  };
}

decltype(SingularHints::has_jump) boundary_jump_test(const Equation& equation) {
  return [all = equation.species](int tag, const std::array<Point, 4>& points) {
    return std::any_of(all.begin(), all.end(), [&](const Species& species) {
      return jumps(species.conditions[tag].data, points) || jumps(species.conditions[tag].robin, points);
    });
  };
}

bool may_follow_cells(const Equation& equation) {
  std::vector<Expression> data;
  for (const Species& species : equation.species) {
    for (const Field* field : species.fields()) data.insert(data.end(), field->pieces.begin(), field->pieces.end());
    for (const BoundaryCondition& condition : species.conditions)
      data.insert(data.end(), {condition.data, condition.robin});
  }
  return std::any_of(data.begin(), data.end(),
                     [](const Expression& datum) { return datum.may_jump() || datum.uses_fields(); });
}

CutFinder::CutFinder(const Cells& cells, const std::vector<Point>& node_points)
    : cells_(cells),
      samples_(cells, node_points, [&cells](Shape shape) { return sampling_rule(shape, cells.degree); }) {}

/// Bisects between the least and the greatest sample, always into the half with the greater difference.
bool CutFinder::is_cut(int cell, const Field& field) {
  const Expression& f = field[cells_.materials[cell]];
  if (!f.may_jump()) return false;
  const Patch& patch = samples_.on_cell(cell);
  std::pair<double, Point> low{HUGE_VAL, {}};
  std::pair<double, Point> high{-HUGE_VAL, {}};
  for (int q = 0; q < patch.n_points; ++q) {
    const std::pair sample{f.mixture(patch.points[q]), patch.points[q]};
    if (sample.first < low.first) low = sample;
    if (sample.first > high.first) high = sample;
  }
  const double range = high.first - low.first;
  if (!(range > 1e-9 * std::abs(high.first))) return false;
  for (int step = 0; step < 12; ++step) {
    const Point middle = 0.5 * (low.second + high.second);
    const double value = f.mixture(middle);
    (high.first - value > value - low.first ? low : high) = {value, middle};
    const double rest = high.first - low.first;
    if (!(rest > 0.05 * range && rest < 2 * range)) return false;  // a chord can leave a curved cell
  }
  return true;
}

/// A rule puts a step between two points where the weights so far add up to. So weight moves from one to the other.
Vector weights_across_jumps(const Patch& cell, const UnitRule& line, const Expression& f, double t) {
  const int n = static_cast<int>(line.weights.size());
  Vector values;
  f.sample(cell.points, cell.n_points, t, values);
  const auto change = [&](int q, int stride) {
    return q >= 0 && q / stride % n + 1 < n ? std::abs(values[q + stride] - values[q]) : 0;
  };
  std::pair<double, int> most{0, 1};
  for (int stride = 1; stride < cell.n_points; stride *= n) {
    double sum = 0;
    for (int q = 0; q < cell.n_points; ++q) sum += change(q, stride);
    most = std::max(most, {sum, stride});
  }
  const int stride = most.second;
  Vector ends(n);
  std::partial_sum(line.weights.begin(), line.weights.end(), ends.begin());
  Vector weights(cell.weights, cell.weights + cell.n_points);
  for (int q = 0; q < cell.n_points; ++q) {
    const int next = q + stride;
    if (change(q, stride) == 0 || change(q, stride) <= 2 * std::max(change(q - stride, stride), change(next, stride)))
      continue;
    const auto share = place_of_jump(f, t, cell.points[q], cell.points[next], {values[q], values[next]});
    if (!share) continue;
    const int k = q / stride % n;
    const double moved = line.points[k][0] + *share * (line.points[k + 1][0] - line.points[k][0]) - ends[k];
    weights[q] += moved / line.weights[k] * cell.weights[q];
    weights[next] -= moved / line.weights[k + 1] * cell.weights[next];
  }
  return weights;
}

std::vector<char> cut_cells(const Cells& cells, const std::vector<Point>& points, const Equation& equation) {
  std::vector<char> is_cut(cells.size(), 0);
  CutFinder finder(cells, points);
  for (const Field& field : fields_that_may_jump(equation))
    for (int c = 0; c < cells.size(); ++c) is_cut[c] = static_cast<char>(is_cut[c] != 0 || finder.is_cut(c, field));
  return is_cut;
}

}  // namespace specfrac
