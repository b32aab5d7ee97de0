// Reads the constants and the table, and names the fields.

#include "equation/scope.h"

#include <algorithm>

#include "formats/input_file.h"
#include "formats/table_file.h"
#include "formulas/data_table.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

NamedField faulty(const std::string& reason) {
  return {[reason]() -> PointFunction { throw InputError(reason); }};
}

/// "data" is the column, if there is just one. A column is interpolated only once a formula uses it.
void add_columns(const std::string& file, int dimension, Scope& scope) {
  const auto table = std::make_shared<const Table>(parse_table(file, read_bytes(file), dimension));
  scope.has_table = true;
  std::vector<std::string>& names = scope.columns;
  for (std::size_t c = 0; c < table->columns.size(); ++c) {
    const TableColumn& column = table->columns[c];
    const auto open = [file, dimension, table, c, made = std::make_shared<std::optional<DataTable>>(),
                       is_used = scope.is_table_used] {
      *is_used = true;
      if (!*made) made->emplace(file, table->points, table->columns[c].values, dimension);
      return PointFunction{[made](const Point& x) { return (**made)(x); }};
    };
    const NamedField field = column.fault.empty() ? NamedField{open} : faulty(column.fault);
    if (table->columns.size() == 1) scope.fields["data"] = field;
    if (column.name.empty()) continue;
    const std::string& name = names.emplace_back(column.name == "data" ? column.name : spelling_of(column.name));
    if (!scope.fields.emplace(name, field).second && name != "data")
      scope.fields[name] = faulty(cat("'", name, "' names a column of ", file,
                                      ", and also another column or an array of the mesh; rename one"));
  }
  scope.fields.emplace(
      "data", faulty(cat("the table has the columns ", join(names),
                         ", so say which one you mean, as in 'Source = ", names.empty() ? "" : names[0], "'")));
}

}  // namespace

Scope in_material(Scope scope, const Regions& materials, int tag) {
  scope.constants["material"] = materials.id_of(tag);
  scope.overlapping_groups = materials.groups_of_tag[tag];
  return scope;
}

void check_name(const Parameters& parameters, const std::string& path, const std::string& name, const Scope& scope) {
  if (!is_free_name(name) || scope.constants.count(name) > 0 ||
      std::count(scope.variables.begin(), scope.variables.end(), name) > 0)
    parameters.reject(
        path, cat("'", excerpt(name), "' is taken or is no name; use a new one of letters, digits and underscores"));
}

double constant_value(const std::string& formula, const Scope& scope, const std::string& label) {
  const Expression expression(formula, scope, label);
  expression.expect_components({1}, "one number");
  if (!expression.is_constant()) expression.reject("it must be a constant");
  return expression({}, 0);
}

Scope read_scope(const Parameters& parameters, const MeshTraits& mesh, const std::shared_ptr<MeshFields>& fields) {
  const std::string path = "Equation/Constants";
  Scope scope;
  scope.end_time = parameters.real("Time/End");
  for (const std::string& definition : split_list(parameters.text(path))) {
    const auto equals = definition.find('=');
    if (equals == std::string::npos)
      parameters.reject(path,
                        cat("expected name = value, with a decimal point, but found '", excerpt(definition), "'"));
    const std::string name = trim(definition.substr(0, equals));
    check_name(parameters, path, name, scope);
    const double value = constant_value(definition.substr(equals + 1), scope, parameters.label(path));
    scope.constants[name] = value;
  }
  add_mesh_fields(mesh, fields, scope);
  if (parameters.has_value("Equation/Source file"))
    add_columns(parameters.text("Equation/Source file"), mesh.space_dimension, scope);
  return scope;
}

}  // namespace specfrac
