// Declares and reads the coefficients, sources and boundary conditions of each species.

#include "equation/equation.h"

#include <numeric>

#include "base/hash.h"
#include "base/limits.h"
#include "equation/assignments.h"
#include "equation/scope.h"

namespace specfrac {
namespace {

/// Reads the entries of one species.
class SpeciesReader {
 public:
  SpeciesReader(const Parameters& parameters, const MeshTraits& mesh, Scope scope,
                const std::vector<std::string>& names, int index)
      : parameters_(parameters), mesh_(mesh), scope_(std::move(scope)), names_(names), index_(index) {}

  Species read() {
    const double alpha = constant("Equation/Alpha");
    if (!(alpha > 0 && alpha <= largest_alpha))
      parameters_.reject("Equation/Alpha", cat("use a number above 0 and at most ", largest_alpha));
    scope_.constants["alpha"] = alpha;
    const double reaction = constant("Equation/Reaction");
    if (reaction < 0) parameters_.reject("Equation/Reaction", "use a number of at least 0");

    const int d = mesh_.space_dimension;
    Species species{names_[index_],
                    alpha,
                    reaction,
                    field("Equation/Diffusion", {1, d, d * d},
                          cat("a scalar, a diagonal of ", d, " or a tensor of ", d * d, " values")),
                    field("Equation/Potential"),
                    field("Equation/Source"),
                    field("Equation/Initial value"),
                    std::nullopt,
                    kinetics(),
                    conditions()};
    if (scope_.end_time == 0) species.initial_value.pieces.clear();
    if (scope_.end_time > 0 && species.diffusion.is_zero()) hold_in_place(species);
    const auto exact = assignments("Equation/Exact solution");
    if (std::any_of(exact.begin(), exact.end(), [](const auto& piece) { return piece.has_value(); }))
      species.exact_solution = field("Equation/Exact solution");
    species.time_order = constant("Equation/Time order");
    if (!(species.time_order > 0 && species.time_order <= 1))
      parameters_.reject("Equation/Time order", "use a number above 0 and at most 1");
    if (parameters_.has_value("Equation/Function"))
      species.function = spectral_formula(piece("Equation/Function"), scope_, parameters_.label("Equation/Function"));
    return species;
  }

 private:
  std::string piece(const std::string& path) const {
    return piece_for_species(parameters_, path, names_.size(), index_);
  }
  Scope scope_for(const std::string& path) const {
    Scope scope = scope_;
    scope.stream = std::accumulate(path.begin(), path.end(), mix(0, index_), mix);
    return scope;
  }
  double constant(const std::string& path) const {
    return constant_value(piece(path), scope_, parameters_.label(path));
  }

  std::vector<std::optional<Assignment>> assignments(const std::string& path) const {
    return assign(parameters_, {path}, mesh_.materials, "material", names_, index_, true);
  }

  Field field(const std::string& path, const std::set<int>& components = {1},
              const std::string& what = "one value") const {
    const auto assigned = assignments(path);
    Field result;
    Scope scope = scope_for(path);
    if (path == "Equation/Initial value") scope.end_time = 0;  // so no later time is searched for its features
    for (int tag = mesh_.materials.has_untagged ? 0 : 1; tag < mesh_.materials.n_tags(); ++tag) {
      if (!assigned[tag])
        parameters_.reject(path, cat("the material ", mesh_.materials.id_of(tag), " gets no value for ", names_[index_],
                                     "; add one, or a piece such as 'all: 1'"));
      std::string formula = assigned[tag]->formula;
      if (path == "Equation/Source" && lower(formula) == "auto") formula = scope.has_table ? "data" : "1";
      result.pieces.emplace_back(formula, in_material(scope, mesh_.materials, tag), parameters_.label(path));
      result.pieces.back().expect_components(components, what);
      if (result.pieces.back().is_bare_list())
        result.pieces.back().reject("write decimals with a point, and a tensor in square brackets");
    }
    // Where no cell has tag 0, its piece is a copy, and so adds no value of its own.
    if (!mesh_.materials.has_untagged) result.pieces.insert(result.pieces.begin(), result.pieces.back());
    return result;
  }

  /// Conditions that are given for all species pass this one by.
  void hold_in_place(Species& species) const {
    species.diffuses = false;
    if (!species.potential.is_zero())
      parameters_.reject("Equation/Potential",
                         cat(species.name, " does not diffuse, so write its decay into Reaction or Kinetics"));
    for (Expression& piece : species.diffusion.pieces) piece = Expression("1", scope_, piece.label());
    const Expression zero("0", scope_, "");
    for (BoundaryCondition& condition : species.conditions) {
      if (condition.names_species &&
          (condition.is_dirichlet || !condition.data.is_zero() || !condition.robin.is_zero()))
        parameters_.reject(condition.entry, cat(species.name, " does not diffuse, so it has no boundary conditions"));
      condition = {false, zero, zero, false, condition.names_species ? condition.entry : ""};
    }
  }

  Expression kinetics() const {
    Scope scope = scope_for("Equation/Kinetics");
    scope.variables = names_;
    Expression result(piece("Equation/Kinetics"), scope, parameters_.label("Equation/Kinetics"));
    result.expect_components({1}, "one value");
    return result;
  }

  std::vector<BoundaryCondition> conditions() const {
    const Expression zero("0", scope_, "");
    std::vector<BoundaryCondition> result;
    for (const auto& assigned : assign(parameters_, {"Boundary/Dirichlet", "Boundary/Neumann", "Boundary/Robin"},
                                       mesh_.boundaries, "boundary", names_, index_, false)) {
      const int tag = static_cast<int>(result.size());
      const bool is_inner = mesh_.boundaries.is_inner(tag);
      if (!assigned || (is_inner && !holds_inside(*assigned, tag))) {
        result.push_back({!is_inner, zero, zero, false, ""});
        continue;
      }
      const bool is_robin = assigned->path == "Boundary/Robin";
      const std::string label = parameters_.label(assigned->path);
      Expression(assigned->formula, scope_, label)
          .expect_components({is_robin ? 2 : 1}, is_robin ? "'beta, g'" : "one value");
      const std::vector<std::string> parts = is_robin ? split(assigned->formula, ',') : std::vector{assigned->formula};
      result.push_back({assigned->path == "Boundary/Dirichlet", Expression(parts.back(), scope_, label),
                        is_robin ? Expression(parts[0], scope_, label) : zero, assigned->precedence % 2 == 1,
                        assigned->path});
      result.back().data.expect_components({1}, "one value");
      result.back().names_species = assigned->precedence >= 2;
      if (is_inner) result.back().inside = inner_part(tag);
    }
    return result;
  }

  /// Only a Dirichlet condition that names a group holds on its parts inside the mesh.
  bool holds_inside(const Assignment& assigned, int tag) const {
    if (assigned.precedence % 2 == 0) return false;
    if (assigned.path == "Boundary/Dirichlet") return true;
    const auto& groups = mesh_.boundaries.groups_of_tag;
    const auto shares_a_group = [&](const std::vector<int>& own) {
      return std::find_first_of(own.begin(), own.end(), groups[tag].begin(), groups[tag].end()) != own.end();
    };
    if (std::none_of(groups.begin(), groups.end() - mesh_.boundaries.n_inner_tags, shares_a_group))
      parameters_.reject(assigned.path, cat("it names a group without a face on the boundary, and only a Dirichlet "
                                            "condition can hold there. The mesh has: ",
                                            mesh_.boundaries.describe()));
    return false;
  }

  std::shared_ptr<const CellLocator> inner_part(int tag) const {
    MeshData part;
    part.nodes = mesh_.inner_parts.nodes;
    part.middles = mesh_.inner_parts.middles;
    const std::vector<Element>& all = mesh_.inner_parts.elements;
    std::copy_if(all.begin(), all.end(), std::back_inserter(part.cells),
                 [&](const Element& e) { return e.tag == tag; });
    return std::make_shared<const CellLocator>(std::move(part));
  }

  const Parameters& parameters_;
  const MeshTraits& mesh_;
  Scope scope_;
  const std::vector<std::string>& names_;
  int index_;
};

void read_periodicity(const Parameters& parameters, const MeshTraits& mesh, Equation& equation) {
  const std::string path = "Boundary/Periodic";
  equation.periodic_label = parameters.label(path);
  for (const std::string& word : split_list(lower(parameters.text(path)))) {
    const int axis = word.size() == 1 ? word[0] - 'x' : -1;
    if (word == "mesh" && mesh.periodic_links.empty())
      parameters.reject(path, "the mesh file has no $Periodic section for its boundary; name the axes");
    for (const PeriodicLink& link : mesh.periodic_links)
      if (word == "mesh" && link.misplaced_node)
        parameters.reject(
            path, cat("no shift, rotation or other affine map joins the node pairs of the $Periodic section, as at ",
                      describe(*link.misplaced_node), "; mesh both sides alike"));
    if (word == "mesh")
      equation.periodic_links = mesh.periodic_links;
    else if (axis >= 0 && axis < mesh.space_dimension)
      equation.periodic_axes.push_back(axis);
    else
      parameters.reject(
          path, cat("use the axes ", std::string("x, y, z").substr(0, 3 * mesh.space_dimension - 2), ", or 'mesh'"));
  }
}

}  // namespace

void Equation::declare(Parameters& parameters) {
  const auto text = [&](const std::string& path, const std::string& default_value, const std::string& help) {
    parameters.declare(path, default_value, Rule::text(), help);
  };
  text("Equation/Alpha", "0.5", cat("The exponent α, above 0 and at most ", largest_alpha, "."));
  text("Equation/Diffusion", "1",
       "The coefficient a. It is a scalar, a diagonal [a11, a22] or a symmetric tensor [a11, a12; a21, a22]. In time, "
       "0 keeps a species in place.");
  text("Equation/Potential", "0", "The coefficient c, which stands inside the power.");
  text("Equation/Reaction", "0", "The constant q ≥ 0, which stands outside the power.");
  text("Equation/Function", "",
       "A formula g in lambda, the eigenvalue of A. If given, u = g(A) f takes the place of the equation.");
  text("Equation/Time order", "1",
       "The order β of the derivative in time, above 0 and at most 1. Below 1 it is Caputo's, which has memory.");
  text("Equation/Source", "auto", "The right-hand side f, a formula. auto is 1, or the values of Source file.");
  parameters.declare("Equation/Source file", "", Rule::path(),
                     "A table with the columns x [y [z]] value. Formulas know it as 'data', and it is the source "
                     "if Source is auto. Several columns of values go by their names. Some formula must use it.");
  text("Equation/Exact solution", "", "If given, errors are measured against it.");
  text("Equation/Initial value", "0", "u at t = 0.");
  parameters.declare("Equation/Initial file", "", Rule::path(),
                     "A frame of an earlier run, on any mesh. Each species whose name it has starts from it. A .pvd "
                     "file stands for its last frame.");
  text("Equation/Species", "u",
       "The names of the unknown functions, split by commas. The other entries then take one value for all, or one "
       "each, split by ';'.");
  text("Equation/Kinetics", "0",
       "The reaction term R, a formula that may also use the species. For time-dependent runs.");
  text("Equation/Constants", "", "Names for use in formulas, as in 'k = 2, w = k*pi'.");
  parameters.declare("Equation/Operation", "solve", Rule::choice({"solve", "apply"}),
                     "apply computes (A^α + q) f, with f taken at the nodes.");
  text("Boundary/Dirichlet", "",
       "'where: g' sets u = g. where is an id, a name or all, and may name a group inside the mesh. A boundary that no "
       "entry names has u = 0.");
  text("Boundary/Neumann", "", "'where: g' sets a ∂u/∂n = g.");
  text("Boundary/Robin", "", "'where: beta, g' sets a ∂u/∂n + beta u = g.");
  text("Boundary/Periodic", "", "Axes such as 'x, y', or 'mesh' for the $Periodic section of a Gmsh file.");
}

Equation Equation::read(const Parameters& parameters, const MeshTraits& mesh, const Scope& scope) {
  Scope with_species = scope;
  for (const std::string& name : split_list(parameters.text("Equation/Species"))) {
    check_name(parameters, "Equation/Species", name, with_species);
    with_species.variables.push_back(name);
  }
  const std::vector<std::string>& names = with_species.variables;
  if (names.empty()) parameters.reject("Equation/Species", "name at least one");

  Equation equation;
  equation.space_dimension = mesh.space_dimension;
  equation.columns = scope.columns;
  for (int index = 0; index < static_cast<int>(names.size()); ++index)
    equation.species.push_back(SpeciesReader(parameters, mesh, scope, names, index).read());
  equation.applies = parameters.text("Equation/Operation") == "apply";
  read_periodicity(parameters, mesh, equation);
  return equation;
}

std::vector<Expression> Species::data_in_time() const {
  std::vector<Expression> data = source.pieces;
  for (const BoundaryCondition& condition : conditions) data.push_back(condition.data);
  data.push_back(kinetics);
  return data;
}

std::vector<FieldProduct> separated(const Field& field) {
  constexpr std::size_t most_terms = 16;
  const Field zero{std::vector(field.pieces.size(), Expression("0", {}, ""))};
  std::map<std::string, FieldProduct> by_key;
  for (std::size_t tag = 0; tag < field.pieces.size(); ++tag) {
    const std::vector<Expression::Product> products = field.pieces[tag].separated();
    if (products.empty()) return {};
    // The same text may mean another function in each material.
    for (const auto& [key, of_time, of_place] : products)
      by_key.try_emplace(key.find("material") == std::string::npos ? key : cat(key, tag), FieldProduct{of_time, zero})
          .first->second.of_place.pieces[tag] = of_place;
  }
  if (by_key.size() > most_terms) return {};
  std::vector<FieldProduct> all;
  all.reserve(by_key.size());
  for (auto& entry : by_key) all.push_back(std::move(entry.second));
  return all;
}

bool Field::is_uniform() const {
  return std::all_of(pieces.begin(), pieces.end(), [&](const Expression& piece) {
    return piece.is_constant() && piece.mixture({}) == pieces.back().mixture({});
  });
}

namespace {

Tensor checked_tensor(const Expression& diffusion, const double* values, const Point& point, int space_dimension) {
  const int count = diffusion.n_components();
  Tensor a{};
  bool is_definite = true;
  for (int i = 0; i < 3; ++i) {
    a[i][i] = count == 1 || i >= space_dimension ? values[0]
                                                 : values[count == space_dimension ? i : i * (space_dimension + 1)];
    is_definite = is_definite && a[i][i] > 0;
  }
  if (count > space_dimension) {
    for (int i = 0; i < space_dimension; ++i) {
      for (int j = 0; j < i; ++j) {
        a[i][j] = a[j][i] = values[i * space_dimension + j];
        if (std::abs(a[i][j] - values[j * space_dimension + i]) > 1e-12 * std::abs(a[i][i] + a[j][j]))
          diffusion.reject("the tensor is not symmetric at the point " + describe(point));
      }
    }
    is_definite = is_definite && a[0][0] * a[1][1] > a[0][1] * a[0][1] && dot(a[0], cross(a[1], a[2])) > 0;
  }
  if (!is_definite)
    diffusion.reject(
        cat("the diffusion is not positive", count > 1 ? " definite" : "", " at the point ", describe(point)));
  return a;
}

}  // namespace

Tensor diffusion_at(const Expression& diffusion, const Point& point, int space_dimension) {
  return checked_tensor(diffusion, diffusion.components(point, 0), point, space_dimension);
}

void diffusion_at(const Expression& diffusion, const Point* points, int count, int space_dimension,
                  std::vector<Tensor>& tensors) {
  static thread_local std::vector<double> values;
  diffusion.evaluate(points, count, 0, values);
  const std::size_t components = diffusion.n_components();
  tensors.resize(count);
  for (int i = 0; i < count; ++i)
    tensors[i] = checked_tensor(diffusion, &values[i * components], points[i], space_dimension);
}

}  // namespace specfrac
