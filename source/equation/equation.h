// The equation as the user wrote it, before any discretization.

#pragma once

#include <algorithm>
#include <optional>

#include "formulas/expression.h"
#include "geometry/cell_locator.h"
#include "specfrac/base/parameters.h"

namespace specfrac {

/// A function with one expression for each material tag.
struct Field {
  std::vector<Expression> pieces;

  const Expression& operator[](int tag) const { return pieces[tag]; }
  bool is_zero() const {
    return std::all_of(pieces.begin(), pieces.end(), [](const Expression& e) { return e.is_zero(); });
  }
  /// Whether it is one constant everywhere.
  bool is_uniform() const;
  std::size_t grain(std::size_t usual) const {
    for (const Expression& piece : pieces) usual = piece.grain(usual);
    return usual;
  }
  bool may_jump() const { return std::any_of(pieces.begin(), pieces.end(), std::mem_fn(&Expression::may_jump)); }
  bool uses_time() const {
    return std::any_of(pieces.begin(), pieces.end(), [](const Expression& e) { return e.uses("t"); });
  }
};

/// g(t) h(x)
struct FieldProduct {
  Expression of_time;
  Field of_place;
};

/// Those whose sum the field is. None if it is not written as a few of them.
std::vector<FieldProduct> separated(const Field& field);

/// u = data, or a ∂u/∂n + robin · u = data.
struct BoundaryCondition {
  bool is_dirichlet;
  Expression data;
  Expression robin;
  /// Whether an entry names this very boundary, as opposed to "all" or none.
  bool is_named;
  std::string entry;  ///< the one that gives the condition, if any
  /// Where a Dirichlet condition holds that belongs to no face of the boundary.
  std::shared_ptr<const CellLocator> inside = nullptr;
  /// Whether `robin` counts in units of √(n · a n), as on a side across which a Matérn field goes on.
  bool is_open = false;
  bool names_species = false;
};

struct Species {
  std::string name;
  double alpha;
  double reaction;
  Field diffusion;
  Field potential;
  Field source;
  Field initial_value;  ///< without any piece in a steady run
  std::optional<Field> exact_solution;
  Expression kinetics;
  std::vector<BoundaryCondition> conditions;  ///< for each boundary tag
  double time_order = 1;
  /// If there is one, u = g(A) f takes the place of the equation.
  std::optional<Expression> function = std::nullopt;
  /// False for Diffusion = 0, which makes A zero. The fields and conditions then are those of an insulated body with
  /// a = 1, which serve to number the unknowns.
  bool diffuses = true;

  /// Those that u follows from place to place.
  std::array<const Field*, 4> fields() const { return {&diffusion, &potential, &source, &initial_value}; }
  /// The formulas that may depend on t.
  std::vector<Expression> data_in_time() const;
};

/// The sections "Equation" and "Boundary".
struct Equation {
  std::vector<Species> species;
  int space_dimension = 0;
  /// Whether to apply A^α + q to the source, not to solve for it.
  bool applies = false;
  std::vector<int> periodic_axes;
  std::vector<PeriodicLink> periodic_links;
  std::string periodic_label;
  std::vector<std::string> columns;  ///< of the table, as formulas spell them

  static void declare(Parameters& parameters);
  static Equation read(const Parameters& parameters, const MeshTraits& mesh, const Scope& scope);

  bool has_uniform_diffusion() const {
    return std::all_of(species.begin(), species.end(), [](const Species& s) { return s.diffusion.is_uniform(); });
  }
  bool inverts_power() const { return !applies && !species[0].function; }
  bool is_periodic() const { return !periodic_axes.empty() || !periodic_links.empty(); }
};

using Tensor = std::array<Point, 3>;
[[gnu::always_inline]] inline Point times(const Tensor& a, const Point& x) {
  return {dot(a[0], x), dot(a[1], x), dot(a[2], x)};
}
/// The diffusion at a point. Throws InputError unless it is symmetric and positive definite.
Tensor diffusion_at(const Expression& diffusion, const Point& point, int space_dimension);
/// The same at many points, in bulk.
void diffusion_at(const Expression& diffusion, const Point* points, int count, int space_dimension,
                  std::vector<Tensor>& tensors);

}  // namespace specfrac
