// The names that all formulas of a parameter file share.

#pragma once

#include "formulas/mesh_fields.h"
#include "specfrac/base/parameters.h"

namespace specfrac {

/// The constants, the columns of the table and the arrays of the mesh. A constant hides the others of its name.
Scope read_scope(const Parameters& parameters, const MeshTraits& mesh, const std::shared_ptr<MeshFields>& fields);

/// With the name "material", for the cells of a tag.
Scope in_material(Scope scope, const Regions& materials, int tag);

/// Throws InputError unless a constant or a species may have this name.
void check_name(const Parameters& parameters, const std::string& path, const std::string& name, const Scope& scope);

double constant_value(const std::string& formula, const Scope& scope, const std::string& label);

}  // namespace specfrac
