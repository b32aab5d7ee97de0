// On a simplex T with n corners the gradients are constant, ∫ φ_i = |T|/n and ∫ φ_i φ_j = (1 + δ_ij) |T|/(n (n + 1)).

#include "spaces/linear_simplices.h"

#include <utility>

#include "base/interruption.h"
#include "mesh/simplices.h"
#include "spaces/edge_sums.h"
#include "spaces/finite_elements.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

template <int dimension>
class LinearSimplices : public FiniteElements {
 public:
  LinearSimplices(const Mesh& mesh, const MeshTraits& traits, bool is_lumped)
      : FiniteElements(mesh, traits, 1, is_lumped, {}),
        space_dimension_(traits.space_dimension),
        corners_(cells().nodes.data()),
        points_(nodes().points.data()),
        count_(cells().size()) {}

  void for_some_cells(Accuracy accuracy, long first, long end, const PatchVisitor& visit) const override {
    const UnitRule rule = rule_on(shape, accuracy);
    Vector shapes;
    for (const Point& unit : rule.points) {
      shapes.push_back(1 - unit[0] - unit[1] - unit[2]);
      shapes.insert(shapes.end(), unit.begin(), unit.begin() + dimension);
    }
    const int n_points = static_cast<int>(rule.points.size());
    std::vector<Point> points(n_points);
    Vector weights(n_points);
    for (auto c = static_cast<int>(first); c < end; ++c) {
      const Edges edges = edges_of(c);
      const double determinant = determinant_of(edges);
      place(c, edges, rule, points.data());
      for (int q = 0; q < n_points; ++q) weights[q] = determinant * rule.weights[q];
      visit({cells().materials[c], n, corners_of(c), n_points, points.data(), weights.data(), shapes.data()});
    }
  }

  void for_cells_of_load(const Field& /*f*/, double /*t*/, long first, long end,
                         const PatchVisitor& visit) const override {
    for_some_cells(Accuracy::load, first, end, visit);
  }

  PairedRows diffusion_matrix(const Field& diffusion) const override {
    // The factor −1 puts constants in the kernel.
    return is_lumped() ? EdgeSums<1>::matrices(sum_edges<1>(diffusion), {-1})
                       : EdgeSums<2>::matrices(sum_edges<2>(diffusion), {-1, mass_diagonal_factor});
  }

  SparseRows mass_matrix() const override {
    std::vector<EdgeSums<1>> sums;
    sums.emplace_back(n_nodes(), expected_edges());
    for (int c = 0; c < count_; ++c) {
      const double entry = edge_mass * volume_of(c);
      for (int e = 0; e < n_edges; ++e)
        sums[0].add(corners_of(c)[simplex_edges[e][0]], corners_of(c)[simplex_edges[e][1]], {entry});
    }
    return EdgeSums<1>::matrices(std::move(sums), {mass_diagonal_factor}).rows;
  }

  double mass_floor() const override { return 0.5; }
  int dimension_of_linear_simplices() const override { return dimension; }

  std::array<long double, 2> moments_on(long first, long end, const Vector& u, double scale) const override {
    std::array<long double, 2> sums{};
    for (auto c = static_cast<int>(first); c < end; ++c) {
      double sum = 0;
      double squares = 0;
      for (int k = 0; k < n; ++k) {
        const double value = u[corners_of(c)[k]];
        sum += value;
        squares += (scale * value) * (scale * value);
      }
      const double volume = volume_of(c);
      sums[0] += volume * sum;
      sums[1] += volume * (squares + (scale * sum) * (scale * sum));
    }
    return {sums[0] / n, sums[1] / (n * (n + 1))};
  }

 private:
  static constexpr int n = dimension + 1;
  static constexpr int n_edges = edges_of_simplex(dimension);
  static constexpr Shape shape = dimension == 2 ? Shape::triangle : Shape::tetrahedron;
  static constexpr double unit_volume = dimension == 2 ? 1.0 / 2 : 1.0 / 6;
  static constexpr double edge_mass = 1.0 / (n * (n + 1));  ///< per volume
  static constexpr double mass_diagonal_factor = 2.0 / dimension;
  /// From the first corner to the others.
  using Edges = std::array<Point, dimension>;

  const int* corners_of(std::size_t cell) const { return corners_ + n * cell; }
  std::size_t expected_edges() const {
    return static_cast<std::size_t>(1.1 * (n_nodes() + static_cast<double>(count_)));
  }

  Edges edges_of(int cell) const {
    const int* corners = corners_of(cell);
    const Point& origin = points_[corners[0]];
    if constexpr (dimension == 2)
      return {points_[corners[1]] - origin, points_[corners[2]] - origin};
    else
      return {points_[corners[1]] - origin, points_[corners[2]] - origin, points_[corners[3]] - origin};
  }

  static double determinant_of(const Edges& edges) {
    const Point normal = cross(edges[0], edges[1]);
    return dimension == 2 ? norm(normal) : std::abs(dot(normal, edges.back()));
  }
  double volume_of(int cell) const { return unit_volume * determinant_of(edges_of(cell)); }

  void place(int cell, const Edges& edges, const UnitRule& rule, Point* points) const {
    const Point origin = points_[corners_of(cell)[0]];
    for (const Point& unit : rule.points) {
      const Point offset = unit[0] * edges[0] + unit[1] * edges[1];
      *points++ = origin + (dimension == 2 ? offset : offset + unit[2] * edges.back());
    }
  }

  /// One for each of these cells, or one for all if the diffusion is constant.
  void mean_diffusion(const Expression& diffusion, const UnitRule& rule, int first, int end,
                      std::vector<Tensor>& means) const {
    if (diffusion.is_constant())
      return means.assign(1, diffusion_at(diffusion, points_[corners_of(first)[0]], space_dimension_));
    static thread_local std::vector<Point> points;
    static thread_local std::vector<Tensor> values;
    const std::size_t n_points = rule.points.size();
    points.resize((end - first) * n_points);
    for (int c = first; c < end; ++c) place(c, edges_of(c), rule, &points[(c - first) * n_points]);
    diffusion_at(diffusion, points.data(), static_cast<int>(points.size()), space_dimension_, values);
    means.assign(end - first, Tensor{});
    const Tensor* value = values.data();
    for (Tensor& mean : means) {
      for (std::size_t q = 0; q < n_points; ++q, ++value)
        for (int d = 0; d < 3; ++d) mean[d] = mean[d] + (rule.weights[q] / unit_volume) * (*value)[d];
    }
  }

  /// The stiffness, and as a second matrix the mass. Finding the edges is most of the work.
  template <int count>
  std::vector<EdgeSums<count>> sum_edges(const Field& diffusion) const {
    const UnitRule rule = rule_on(shape, Accuracy::matrix);
    const Ranges ranges(count_, diffusion.grain(grain_of_cells()));
    return ranges.map([&](long first_cell, long end_cell) {
      EdgeSums<count> sums(n_nodes(), expected_edges() / ranges.count());
      std::vector<Tensor> means;
      for (auto first = static_cast<int>(first_cell), end = first; first < end_cell; first = end) {
        InterruptionScope::check();
        const int tag = cells().materials[first];
        while (end < std::min<long>(first + 64, end_cell) && cells().materials[end] == tag) ++end;
        mean_diffusion(diffusion[tag], rule, first, end, means);
        for (int c = first; c < end; ++c) add_cell(c, means[means.size() > 1 ? c - first : 0], sums);
      }
      return sums;
    });
  }

  template <int count>
  void add_cell(int cell, const Tensor& a, EdgeSums<count>& sums) const {
    const int* corners = corners_of(cell);
    const Edges edges = edges_of(cell);
    const double determinant = determinant_of(edges);
    if (!(determinant > 0))
      throw InputError(cat("the cell at ", describe(points_[corners[0]]), " is too small for double precision"));
    const double inverse = 1 / determinant;
    const Point third = dimension == 2 ? inverse * cross(edges[0], edges[1]) : edges.back();
    std::array<Point, 4> gradients{Point{}, inverse * cross(edges[1], third), inverse * cross(third, edges[0]),
                                   dimension == 2 ? Point{} : inverse * cross(edges[0], edges[1])};  // but for one sign
    gradients[0] = gradients[0] - gradients[1] - gradients[2] - gradients[3];
    const std::array<Point, 3> fluxes{times(a, gradients[0]), times(a, gradients[1]), times(a, gradients[2])};
    std::array<double, n_edges> entries{};
    double largest = 0;
    for (int e = 0; e < n_edges; ++e) {
      entries[e] = unit_volume * determinant * dot(fluxes[simplex_edges[e][0]], gradients[simplex_edges[e][1]]);
      largest = std::max(largest, std::abs(entries[e]));
    }
    for (int e = 0; e < n_edges; ++e) {
      const int from = corners[simplex_edges[e][0]];
      const int to = corners[simplex_edges[e][1]];
      if constexpr (count > 1)
        sums.add(from, to, {entries[e], edge_mass * (unit_volume * determinant)});
      else if (!(std::abs(entries[e]) <= 1e-15 * largest))
        sums.add(from, to, {entries[e]});
    }
  }

  Vector integrate_shapes() const override {
    return sum_over_cells(grain_of_cells(), [&](long first, long end) {
      Vector volumes(n_nodes(), 0);
      for (auto c = static_cast<int>(first); c < end; ++c) {
        const double share = volume_of(c) / n;
        for (int k = 0; k < n; ++k) volumes[corners_of(c)[k]] += share;
      }
      return volumes;
    });
  }

  int space_dimension_;
  const int* corners_;
  const Point* points_;
  int count_;
};

}  // namespace

std::unique_ptr<Space> make_linear_simplices(const Mesh& mesh, const MeshTraits& traits, bool is_lumped) {
  if (traits.dimension == 2) return std::make_unique<LinearSimplices<2>>(mesh, traits, is_lumped);
  return std::make_unique<LinearSimplices<3>>(mesh, traits, is_lumped);
}

}  // namespace specfrac
