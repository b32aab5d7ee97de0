// The features that the table of combinations speaks of, and how to tell that a case has them.

#pragma once

#include <algorithm>

#include "plan/plan.h"
#include "systems/box_operator.h"

namespace specfrac {

/// Something that a run can ask for.
struct Feature {
  const char* name;   ///< in the manual
  std::string label;  ///< of the entry that asks for it, or nothing if the run does not have it

  bool is_present() const { return !label.empty(); }
};

/// The features of one case of a plan. Both must outlive it.
class Features {
  // These come first, as the features below are initialised from them.
  const Plan& plan_;
  const Case& case_;
  const Parameters& parameters_ = case_.parameters;
  const MeshSettings& shape_ = case_.domain.settings();
  const MeshTraits& mesh_ = case_.domain.traits();
  const std::vector<Species>& species_ = case_.equation.species;

  template <typename Items, typename Test>
  static bool any(const Items& items, const Test& test) {
    return std::any_of(items.begin(), items.end(), test);
  }
  std::string label_if(bool holds, const char* path) const { return holds ? parameters_.label(path) : ""; }
  /// The label of the first of these entries that is not at its default.
  std::string first_changed(const std::vector<std::string>& paths) const;
  /// The label of the first entry whose value from the user the Matérn field has replaced.
  std::string first_overridden() const;
  /// The label of a coefficient of A that depends on t.
  std::string moving_coefficient() const;
  /// The label of a source or of boundary data that depend on t in a way that the scheme exact cannot follow.
  std::string moving_source_or_boundary() const;
  /// The label of the first boundary condition that passes the test.
  std::string first_condition(const std::function<bool(const BoundaryCondition&)>& test) const;
  /// Whether the method is asked for 1/(z^α + q) with q > 0 and an α that is not whole.
  bool solves_with_reaction() const;
  const char* cause_of_estimate() const;

 public:
  Features(const Plan& plan, const Case& problem) : plan_(plan), case_(problem) {}

  // Meshes
  Feature mesh_file{"a mesh file", label_if(!shape_.file.empty(), "Mesh/File")};
  Feature other_shape{"a built-in shape other than `box`",
                      label_if(shape_.file.empty() && !shape_.is_box(), "Mesh/Shape")};
  Feature curved_shape{"`ball`, `annulus` or `sphere`", label_if(shape_.is_curved(), "Mesh/Shape")};
  Feature sphere{"`sphere`", label_if(shape_.is_curved() && shape_.shape == BuiltIn::sphere, "Mesh/Shape")};
  Feature one_dimension{"`Mesh/Dimension = 1`", label_if(shape_.dimension == 1, "Mesh/Dimension")};
  Feature three_dimensions{"`Mesh/Dimension = 3`", label_if(shape_.dimension == 3, "Mesh/Dimension")};
  Feature grading{"`Mesh/Grading`", label_if(shape_.grading != 1, "Mesh/Grading")};
  Feature subdivisions{"`Mesh/Subdivisions`",
                       label_if(any(shape_.subdivisions, [](int count) { return count != 1; }), "Mesh/Subdivisions")};
  Feature simplices{"triangles or tetrahedra", label_if(mesh_.has_simplices, "Mesh/Simplices")};
  Feature layers{"`Mesh/Layers`", label_if(shape_.layers > 0, "Mesh/Layers")};
  Feature solid{"a solid", label_if(mesh_.dimension == 3, "Mesh/Dimension")};
  Feature three_coordinates{"a mesh in 3D", label_if(mesh_.space_dimension == 3, "Mesh/Dimension")};

  Feature curve{"a curve in the plane", label_if(mesh_.dimension == 1 && mesh_.space_dimension == 2, "Mesh/File")};
  Feature one_sided{"a surface with one side, like Möbius' band", label_if(mesh_.is_one_sided, "Mesh/File")};
  Feature cubes{"quadrilaterals, also those that triangles are split into",
                label_if(mesh_.has_cubes || case_.domain.splits_simplices(), "Mesh/File")};

  // Discretizations
  Feature differences{"finite differences",
                      label_if(case_.domain.scheme() == Discretization::finite_difference, "Discretization/Scheme")};
  Feature degree_above_one{"degree 2 or more", label_if(case_.domain.degree() > 1, "Discretization/Degree")};
  Feature degree_above_six{"degree 7 or more",
                           label_if(case_.domain.degree() > highest_degree(3), "Discretization/Degree")};

  // Equations
  Feature full_tensor{
      "a full diffusion tensor",
      label_if(
          any(species_, [this](const Species& s) { return s.diffusion[0].n_components() > mesh_.space_dimension; }),
          "Equation/Diffusion")};
  Feature inseparable_coefficients{
      "a diffusion or potential that varies, or a tensor with entries off its diagonal",
      label_if(
          any(species_, [this](const Species& s) { return !has_separable_coefficients(s, mesh_.space_dimension); }),
          "Equation/Diffusion")};
  Feature robin_side{
      "a Robin coefficient, also that of a Matérn field",
      label_if(shape_.is_box() && any(species_, [this](const Species& s) { return has_robin_side(s, case_.equation); }),
               "Boundary/Robin")};
  Feature moving_operator{"a diffusion, potential or Robin coefficient that depends on t", moving_coefficient()};
  Feature kinetics{
      "`Equation/Kinetics`",
      label_if(any(species_, [](const Species& s) { return !s.kinetics.is_zero(); }), "Equation/Kinetics")};
  Feature several_species{"several species", label_if(species_.size() > 1, "Equation/Species")};
  Feature alpha_from_one{"α ≥ 1",
                         label_if(any(species_, [](const Species& s) { return s.alpha >= 1; }), "Equation/Alpha")};
  Feature alpha_above_one{"α > 1",
                          label_if(any(species_, [](const Species& s) { return s.alpha > 1; }), "Equation/Alpha")};
  Feature applying{"`Equation/Operation = apply`", label_if(case_.equation.applies, "Equation/Operation")};
  Feature function{"`Equation/Function`", label_if(species_[0].function.has_value(), "Equation/Function")};
  Feature reaction{"q > 0",
                   label_if(any(species_, [](const Species& s) { return s.reaction > 0; }), "Equation/Reaction")};
  Feature boundary_data{"boundary data that are not zero",
                        first_condition([](const BoundaryCondition& c) { return !c.data.is_zero(); })};
  Feature random_start{
      "a random `Equation/Initial value`",
      label_if(any(species_,
                   [](const Species& s) { return any(s.initial_value.pieces, std::mem_fn(&Expression::is_random)); }),
               "Equation/Initial value")};
  Feature moving_data{
      "boundary data that depend on t, or such a source other than smooth products g(t) h(x) without a memory",
      moving_source_or_boundary()};

  // Methods
  Feature method_of_powers{
      "a method other than `bura` and `spectral`",
      label_if(case_.numerics.method.approximator&& case_.numerics.method.name != "bura", "Method/Name")};
  Feature stepwise{"`Method/Stepwise`",
                   label_if(case_.numerics.method.name == "pseudo-parabolic" && parameters_.boolean("Method/Stepwise"),
                            "Method/Stepwise")};
  Feature fractional_reaction{"a solve with q > 0 or an implicit time scheme, unless α is whole",
                              label_if(solves_with_reaction(), "Equation/Reaction")};
  Feature extension_output{"`Output/Extension`", label_if(case_.writes_extension, "Output/Extension")};
  Feature extension_wish{"`Output/Extension`", label_if(parameters_.boolean("Output/Extension"), "Output/Extension")};
  Feature no_extension{
      "a run without the method `extension`",
      label_if(!any(plan_.variants, [](const Plan::Variant& v) { return v.problem.writes_extension; }), "Method/Name")};

  // Solvers
  Feature transform{"`Solver/Name = transform`",
                    label_if(case_.numerics.solver.kind == &transform_solver, "Solver/Name")};

  // Time
  Feature steady{"a steady run", label_if(case_.time.is_steady(), "Time/End")};
  Feature in_time{"a run in time", label_if(!case_.time.is_steady(), "Time/End")};
  Feature scheme_for_small_alpha{
      "`Time/Scheme = regularized`",
      label_if(!case_.time.is_steady() && case_.time.scheme->needs_alpha_up_to_one, "Time/Scheme")};
  Feature explicit_scheme{
      "`Time/Scheme = explicit`",
      label_if(in_time.is_present() && case_.time.scheme->name == std::string("explicit"), "Time/Scheme")};
  Feature exact_scheme{"`Time/Scheme = exact`", label_if(case_.time.is_exact(), "Time/Scheme")};
  Feature exponential_scheme{
      "`Time/Scheme = exact` or `fourth-order`",
      label_if(!case_.time.is_steady() && case_.time.scheme->work == TimeSchemeKind::Work::functions, "Time/Scheme")};
  Feature memory{"`Equation/Time order` below 1",
                 label_if(!case_.time.is_steady() && any(species_, [](const Species& s) { return s.time_order < 1; }),
                          "Equation/Time order")};
  Feature scheme_without_memory{
      "a scheme other than `ark4`, `sdirk2`, `backward-euler` and `exact`",
      label_if(!case_.time.is_steady() && case_.time.scheme->create_unsplit_stepper == nullptr, "Time/Scheme")};
  Feature joined_kinetics{
      "`Time/Splitting = none` with kinetics",
      label_if(!case_.time.is_steady() && case_.time.splitting == Splitting::none && kinetics.is_present(),
               "Time/Splitting")};
  Feature splitting_scheme{
      "`crank-nicolson`, `explicit` and `regularized`",
      label_if(scheme_without_memory.is_present() && !exponential_scheme.is_present(), "Time/Scheme")};
  Feature exact_with_memory{"`Time/Scheme = exact` with `Equation/Time order` below 1",
                            label_if(exact_scheme.is_present() && memory.is_present(), "Time/Scheme")};
  Feature resuming{"`--resume`", plan_.resumes ? "--resume" : ""};

  // Noise
  Feature noise{"noise", label_if(case_.noise.amplitude > 0, "Noise/Amplitude")};
  Feature no_noise{"a run without noise", label_if(case_.noise.amplitude == 0, "Noise/Amplitude")};
  Feature samples{"several samples", label_if(case_.noise.samples > 1, "Noise/Samples")};
  Feature matern{"`Noise/Smoothness`", label_if(parameters_.has_value("Noise/Smoothness"), "Noise/Smoothness")};
  Feature no_matern{"a run without `Noise/Smoothness`",
                    label_if(!parameters_.has_value("Noise/Smoothness"), "Noise/Smoothness")};
  Feature covariance{"`Noise/Correlation length`, `Angle` or `Variance`",
                     first_changed({"Noise/Correlation length", "Noise/Angle", "Noise/Variance"})};
  Feature overridden_entry{"your own α, diffusion, potential, reaction, source or amplitude", first_overridden()};

  // Studies
  Feature several_runs{"a study of several runs", label_if(plan_.has_several_runs(), "Study/Cycles")};
  Feature no_checkpoints{"a study of several cases, or of several cycles with `uniform` or `hp`",
                         label_if(!plan_.has_checkpoints(), "Study/Cycles")};
  Feature adaptivity{"`Study/Strategy = adaptive` or `hp`",
                     label_if(plan_.study.strategy != Strategy::uniform, "Study/Strategy")};
  Feature moving_mesh{"`Study/Strategy = adaptive` in time", label_if(case_.domain.moves(), "Study/Strategy")};
  Feature estimate{"the error estimate, and so `hp`, `Study/Tolerance` and a steady `adaptive`",
                   label_if(plan_.study.estimates, cause_of_estimate())};
};

}  // namespace specfrac
