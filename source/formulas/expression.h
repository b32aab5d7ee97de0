// The formulas of a parameter file.

#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <set>
#include <vector>

#include "base/point.h"

namespace specfrac {

struct PointFunction {
  std::function<double(const Point&)> value;
  bool has_steps = false;
  bool follows_mesh = false;  ///< whether it is smooth within each cell of the mesh file
};

/// A column of a table, or an array of a mesh.
struct NamedField {
  /// Only a formula that uses the field calls it. It throws InputError if the field has a fault.
  std::function<PointFunction()> open;
  /// For a tensor, the fields that it stands for.
  std::vector<std::string> parts = {};
};

/// The names that an expression may use beside x, y, z and t.
struct Scope {
  std::map<std::string, double> constants;
  /// Constants and variables hide those of their names.
  std::map<std::string, NamedField> fields;
  /// Further variables, whose values the caller passes.
  std::vector<std::string> variables;
  /// The values of "material", for cells that lie in several groups.
  std::vector<int> overlapping_groups = {};
  /// Tells apart the values of rand() in formulas that read alike.
  std::uint64_t stream = 0;
  /// Those fields that are named columns of the table.
  std::vector<std::string> columns = {};
  bool has_table = false;
  /// Whether a formula has opened a column of it. Copies of the scope share this.
  std::shared_ptr<bool> is_table_used = std::make_shared<bool>(false);
  /// Why "material" must not be used, if so.
  std::string material_fault = {};
  /// The end of the run, or 0 if it is steady.
  double end_time = 0;
};

/// A formula with one or more components, evaluated by muparser. Copies share their state, and the parts of a
/// loop may use it at the same time.
class Expression {
 public:
  /// `label` starts every message. Components are split by commas, or written as [a, b; c, d]. Throws InputError.
  Expression(const std::string& text, const Scope& scope, std::string label);

  const std::string& label() const;
  int n_components() const;
  std::size_t n_variables() const;
  /// Whether commas outside any brackets split the components.
  bool is_bare_list() const;
  bool uses(const std::string& variable) const;
  bool uses_position() const { return uses("x") || uses("y") || uses("z") || uses_fields(); }
  bool uses_fields() const;
  /// The grain of a loop that evaluates it. The search in a field remembers its last point, so that takes one thread.
  std::size_t grain(std::size_t usual) const { return uses_fields() ? SIZE_MAX : usual; }
  bool is_constant() const;
  /// Whether it has a comparison or a function with steps. A formula of rand() jumps everywhere, and does not count.
  bool may_jump() const;
  /// Whether it has another random value at each point.
  bool is_random() const;
  /// Whether it can do anything within a cell of the mesh file that the cell's nodes do not show.
  bool may_hide_features() const;
  bool is_zero() const { return is_constant() && n_components() == 1 && (*this)({}, 0) == 0; }

  /// Throws InputError if a value is not finite. The values are valid until the next evaluation.
  const double* components(const Point& point, double t) const;
  double operator()(const Point& point, double t) const { return *components(point, t); }
  /// The components of point after point, far faster than one by one. Throws InputError if a value is not finite.
  void evaluate(const Point* points, int count, double t, std::vector<double>& values) const;
  /// The same, whether they are finite or not.
  void sample(const Point* points, int count, double t, std::vector<double>& values) const;
  /// The first component with the scope's variables set, whether it is finite or not.
  double with_variables(const Point& point, double t, const double* variables) const;
  /// One time for all points, unless there is one for each.
  struct Times {
    double common;
    const double* each;
  };
  /// The same in bulk, with all components. Each variable has its own array.
  void with_variables(const Point* points, int count, Times times, const double* const* variables,
                      double* values) const;
  /// The same at one time, for a formula of one component. Beyond the first `count` points it gives 0.
  std::vector<double> with_variables(const std::vector<Point>& points, int count, double t,
                                     const std::vector<std::vector<double>>& variables) const;

  /// One number that changes with every component, whether it is finite or not. It holds the values at a few times
  /// of the run, and at one between any of the first switches.
  double mixture(const Point& point) const;
  void mixtures(const std::vector<Point>& points, std::vector<double>& values) const;

  /// Formulas in t alone that are piecewise constant. They change where this one switches at all points at once.
  std::vector<Expression> switches_in_time() const;
  /// A formula in t alone, and one without t.
  struct Product;
  /// Those whose sum it is. None if it is not written as a few of them.
  std::vector<Product> separated() const;
  /// Formulas in the scope's variables, of which one changes its sign at each pole in those.
  std::vector<Expression> divisors() const;

  [[noreturn]] void reject(const std::string& reason) const;
  /// Rejects the expression unless it has one of these numbers of components.
  void expect_components(const std::set<int>& counts, const std::string& what) const;

 private:
  struct Machine;
  struct State;
  void choose_telling_times();
  /// Those of these translated parts that hold one of the names.
  std::vector<Expression> parts_with(const std::set<std::string>& texts, const std::vector<std::string>& names) const;

  std::shared_ptr<State> state_;
};

struct Expression::Product {
  std::string key;  ///< the text of the first
  Expression of_time;
  Expression of_place;
};

/// A formula in the further variable lambda, which other formulas leave to the user. Throws InputError unless it has
/// one value, and depends on neither place nor time.
Expression spectral_formula(const std::string& text, Scope scope, const std::string& label);

bool is_name_letter(char letter);
/// Whether a user's constant or species may have this name.
bool is_free_name(const std::string& name);
/// A name for formulas that is as near as can be to that of a column or an array.
std::string spelling_of(const std::string& name);

}  // namespace specfrac
