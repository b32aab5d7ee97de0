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

std::vector<char> cut_cells(const Cells& cells, const std::vector<Point>& points, const Equation& equation) {
  std::vector<char> is_cut(cells.size(), 0);
  CutFinder finder(cells, points);
  for (const Field& field : fields_that_may_jump(equation))
    for (int c = 0; c < cells.size(); ++c) is_cut[c] = static_cast<char>(is_cut[c] != 0 || finder.is_cut(c, field));
  return is_cut;
}

}  // namespace specfrac
