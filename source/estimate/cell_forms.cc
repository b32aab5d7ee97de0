// Where the Jacobian and a are constant, a cell's matrix is Σ G_ab ∫ ∂_a φ_i ∂_b φ_j over the unit cell, with
// G = |J| J⁻¹ a J⁻ᵀ. Other cells take the quadrature of the assembly.

#include "estimate/cell_forms.h"

#include <utility>

#include "integrals/cell_matrix.h"
#include "integrals/jumps.h"
#include "integrals/lumping.h"

namespace specfrac {
namespace {

/// G_00, G_11, G_22, G_01, G_02, G_12
using Metric = std::array<double, 6>;
constexpr std::array<std::array<int, 2>, 6> axes_of_entry{{{0, 0}, {1, 1}, {2, 2}, {0, 1}, {0, 2}, {1, 2}}};

Metric metric_of(const Jacobian& jacobian, const Tensor& a, int dimension) {
  Metric metric{};
  for (std::size_t k = 0; k < metric.size(); ++k)
    if (const auto [first, second] = axes_of_entry[k]; second < dimension)
      metric[k] = std::abs(jacobian.determinant) * dot(jacobian.duals[first], times(a, jacobian.duals[second]));
  return metric;
}

double trace_of(const Metric& metric) { return metric[0] + metric[1] + metric[2]; }

/// tr G · tr G⁻¹/d² is 1 for a cube, and about a quarter of the square of a flat cell's aspect ratio.
bool is_flat(Metric g, int dimension) {
  const double mean = trace_of(g) / dimension;
  for (double& entry : g) entry /= mean;
  for (int d = dimension; d < 3; ++d) g[d] = 1;
  const Tensor rows{{{g[0], g[3], g[4]}, {g[3], g[1], g[5]}, {g[4], g[5], g[2]}}};
  double minors = 0;
  for (int d = 0; d < dimension; ++d) minors += cross(rows[(d + 1) % 3], rows[(d + 2) % 3])[d];
  constexpr double flattest = 10;
  return !(minors <= flattest * dimension * dot(rows[0], cross(rows[1], rows[2])));
}

UnitRule mass_rule(Shape shape, int degree, bool is_lumped) {
  return is_lumped ? nodal_rule_on(shape, degree) : gauss_rule_on(shape, degree + 1);
}

/// The integrals over the unit cell of one shape.
struct UnitForms {
  UnitForms(Shape shape, int degree, bool is_lumped);

  const ReferenceElement& element;
  std::vector<NodePair> pairs;  ///< neighbours in this list seldom share a node, which would stall the kernel
  std::vector<Metric> stiffness;
  Vector mass;
  Vector mass_sums;
  double volume = 0;
  std::optional<CoupledCell> mass_cell;  ///< where `mass` is stored for all affine cells
};

UnitForms::UnitForms(Shape shape, int degree, bool is_lumped)
    : element(ReferenceElement::get(shape, degree)), mass_sums(element.n_nodes(), 0) {
  const int n = element.n_nodes();
  for (int distance = 1; distance < n; ++distance)
    for (int start = 0; start < 2; ++start)
      for (int i = start; i + distance < n; i += 2)
        pairs.push_back({static_cast<std::uint8_t>(i), static_cast<std::uint8_t>(i + distance)});
  stiffness.resize(pairs.size());
  mass.resize(pairs.size());
  Vector values;
  std::vector<Point> gradients;
  const auto for_each_point = [&](const UnitRule& rule, const auto& visit) {
    for (std::size_t q = 0; q < rule.points.size(); ++q) {
      element.evaluate(rule.points[q], values, gradients);
      visit(rule.weights[q]);
    }
  };
  for_each_point(nodal_stiffness_rule_on(shape, degree), [&](double weight) {
    volume += weight;
    for (std::size_t k = 0; k < pairs.size(); ++k) {
      const Point& u = gradients[pairs[k].first];
      const Point& v = gradients[pairs[k].second];
      for (std::size_t entry = 0; entry < axes_of_entry.size(); ++entry) {
        const auto [a, b] = axes_of_entry[entry];
        stiffness[k][entry] += weight * (a == b ? u[a] * v[a] : u[a] * v[b] + u[b] * v[a]);
      }
    }
  });
  for_each_point(mass_rule(shape, degree, is_lumped), [&](double weight) {
    for (int i = 0; i < n; ++i) mass_sums[i] += weight * values[i];
    for (std::size_t k = 0; k < pairs.size() && !is_lumped; ++k)
      mass[k] += weight * values[pairs[k].first] * values[pairs[k].second];
  });
}

class FormBuilder {
 public:
  FormBuilder(const Space& space, const Field& diffusion, int space_dimension)
      : cells_(space.cells()),
        points_(space.nodes().points),
        diffusion_(diffusion),
        space_dimension_(space_dimension),
        is_lumped_(space.is_lumped()),
        for_stiffness_(cells_, points_, [&](Shape shape) { return nodal_stiffness_rule_on(shape, cells_.degree); }),
        for_mass_(cells_, points_, [&](Shape shape) { return mass_rule(shape, cells_.degree, is_lumped_); }),
        finder_(cells_, points_) {
    forms_.mass_sums.assign(space.n_nodes(), 0);
    forms_.stiffness.cells.reserve(cells_.size());
    forms_.volumes.reserve(cells_.size());
    if (!is_lumped_) forms_.mass.emplace();
  }

  std::optional<CellForms> build() {
    for (int c = 0; c < cells_.size(); ++c) {
      if (cells_.start[c + 1] - cells_.start[c] > CellCouplings::most_nodes) return std::nullopt;
      if (c == cells_.size() / 16 + 1) reserve_pairs(18 * forms_.stiffness.pairs.size());  // spares the copies
      std::optional<UnitForms>& unit = units_[static_cast<int>(cells_.shapes[c])];
      if (!unit) unit.emplace(cells_.shapes[c], cells_.degree, is_lumped_);
      const std::optional<Jacobian> jacobian = affine_jacobian(c, unit->element);
      const std::optional<Tensor>& a = constant_diffusion(c);
      if (!a && finder_.is_cut(c, diffusion_)) return std::nullopt;
      if (jacobian && a)
        add_affine_stiffness(*unit, *jacobian, *a);
      else
        add_stiffness(c, *unit);
      jacobian ? add_affine_mass(c, *unit, std::abs(jacobian->determinant)) : add_mass(c);
    }
    return std::move(forms_);
  }

 private:
  void reserve_pairs(std::size_t count) {
    forms_.stiffness.pairs.reserve(count);
    forms_.stiffness.values.reserve(count);
  }

  std::optional<Jacobian> affine_jacobian(int cell, const ReferenceElement& element) const {
    const Shape shape = element.shape();
    const int* nodes = cells_.nodes_of(cell);
    const Point& origin = points_[nodes[0]];
    std::array<Point, 3> tangents{};
    for (int d = 0; d < dimension_of(shape); ++d)
      tangents[d] = points_[nodes[is_simplex(shape) ? d + 1 : 1 << d]] - origin;
    const double slack = 1e-24 * dot(tangents[0], tangents[0]) + 1e-30 * dot(origin, origin);
    const int n_free = is_simplex(shape) && !cells_.is_curved ? 0 : element.n_nodes();
    for (int i = 0; i < n_free; ++i) {
      const Point& unit = element.nodes()[i];
      const Point miss =
          points_[nodes[i]] - origin - unit[0] * tangents[0] - unit[1] * tangents[1] - unit[2] * tangents[2];
      if (dot(miss, miss) > slack) return std::nullopt;
    }
    return Jacobian(tangents, dimension_of(shape));
  }

  const std::optional<Tensor>& constant_diffusion(int cell) {
    const int tag = cells_.materials[cell];
    if (std::exchange(tag_, tag) == tag) return constant_;
    constant_.reset();
    if (diffusion_[tag].is_constant()) constant_ = diffusion_at(diffusion_[tag], {}, space_dimension_);
    return constant_;
  }

  void add_affine_stiffness(const UnitForms& unit, const Jacobian& jacobian, const Tensor& a) {
    const int dimension = dimension_of(unit.element.shape());
    const Metric metric = metric_of(jacobian, a, dimension);
    const double trace = trace_of(metric);
    CellCouplings& couplings = forms_.stiffness;
    bool is_similar = last_.unit == &unit;
    const double factor = is_similar ? trace / trace_of(last_.metric) : 1;
    for (std::size_t k = 0; k < metric.size() && is_similar; ++k)
      is_similar = std::abs(metric[k] - factor * last_.metric[k]) <= 1e-12 * trace;
    if (is_similar) {
      couplings.cells.push_back(last_.cell);
      couplings.cells.back().factor = factor;
    } else {
      couplings.start_cell(unit.element.n_nodes());
      for (std::size_t k = 0; k < unit.pairs.size(); ++k)
        if (const double value = std::inner_product(metric.begin(), metric.end(), unit.stiffness[k].begin(), 0.0);
            std::abs(value) > 1e-14 * trace)
          couplings.add(unit.pairs[k], value);
      last_ = {&unit, metric, couplings.cells.back(), is_flat(metric, dimension)};
    }
    forms_.n_uneven_cells += last_.is_flat ? 1 : 0;
  }

  void add_stiffness(int cell, const UnitForms& unit) {
    Patch patch = for_stiffness_.on_cell(cell);
    if (diffusion_[patch.tag].may_jump()) patch = drawn_inwards(patch);
    a_.resize(patch.n_points);
    for (int q = 0; q < patch.n_points; ++q)
      a_[q] = constant_ ? *constant_ : diffusion_at(diffusion_[patch.tag], patch.points[q], space_dimension_);
    const Vector& matrix = cell_matrix(for_stiffness_, a_);
    const double largest = std::abs(*std::min_element(matrix.begin(), matrix.end()));
    forms_.stiffness.start_cell(patch.n_nodes);
    for (const NodePair pair : unit.pairs)
      if (const double value = matrix[pair.first * patch.n_nodes + pair.second]; std::abs(value) > 1e-14 * largest)
        forms_.stiffness.add(pair, value);
    const int dimension = dimension_of(unit.element.shape());
    const int middle = patch.n_points / 2;
    if (!is_even(a_) || is_flat(metric_of(for_stiffness_.jacobian(middle), a_[middle], dimension), dimension))
      ++forms_.n_uneven_cells;
  }

  void add_affine_mass(int cell, UnitForms& unit, double determinant) {
    const int* nodes = cells_.nodes_of(cell);
    for (int i = 0; i < unit.element.n_nodes(); ++i) forms_.mass_sums[nodes[i]] += determinant * unit.mass_sums[i];
    forms_.volumes.push_back(determinant * unit.volume);
    if (!forms_.mass) return;
    if (unit.mass_cell) {
      forms_.mass->cells.push_back(*unit.mass_cell);
    } else {
      forms_.mass->start_cell(unit.element.n_nodes());
      for (std::size_t k = 0; k < unit.pairs.size(); ++k) forms_.mass->add(unit.pairs[k], unit.mass[k]);
      unit.mass_cell = forms_.mass->cells.back();
    }
    forms_.mass->cells.back().factor = determinant;
  }

  /// It follows add_stiffness, whose rule on a cube is also that of the lumped mass.
  void add_mass(int cell) {
    const Patch& patch =
        is_simplex(cells_.shapes[cell]) || !is_lumped_ ? for_mass_.on_cell(cell) : for_stiffness_.patch();
    add_load(
        patch, [](const Point&) { return 1; }, forms_.mass_sums);
    forms_.volumes.push_back(std::accumulate(patch.weights, patch.weights + patch.n_points, 0.0));
    if (forms_.mass) add_mass_cell(patch, Vector(patch.weights, patch.weights + patch.n_points), *forms_.mass);
  }

  /// The last affine cell that got pairs of its own.
  struct Model {
    const UnitForms* unit = nullptr;
    Metric metric{};
    CoupledCell cell{};
    bool is_flat = false;
  };

  const Cells& cells_;
  const std::vector<Point>& points_;
  const Field& diffusion_;
  int space_dimension_;
  bool is_lumped_;
  CellValues for_stiffness_;
  CellValues for_mass_;
  CutFinder finder_;
  std::array<std::optional<UnitForms>, 6> units_;
  int tag_ = -1;
  std::optional<Tensor> constant_;  ///< the diffusion under that tag
  std::vector<Tensor> a_;
  Model last_;
  CellForms forms_;
};

}  // namespace

void add_mass_cell(const Patch& patch, const Vector& weighted, CellCouplings& couplings) {
  static thread_local Vector matrix;
  patch.integrate_pairs(weighted, matrix);
  couplings.start_cell(patch.n_nodes);
  for (int distance = 1; distance < patch.n_nodes; ++distance)
    for (int i = 0, j = distance; j < patch.n_nodes; ++i, ++j)
      couplings.add({static_cast<std::uint8_t>(i), static_cast<std::uint8_t>(j)}, matrix[i * patch.n_nodes + j]);
}

std::optional<CellForms> cell_forms(const Space& space, const Field& diffusion, int space_dimension) {
  return FormBuilder(space, diffusion, space_dimension).build();
}

}  // namespace specfrac
