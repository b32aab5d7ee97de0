// The table of all pairs of features that are refused, each with its reason.

#include "plan/combinations.h"

#include "plan/features.h"
#include "specfrac/base/error.h"

namespace specfrac {
namespace {

struct Refusal {
  Feature subject;                 ///< its entry takes the blame
  std::vector<Feature> obstacles;  ///< any one of them rules the subject out
  const char* reason;
};

/// The first that applies is reported.
std::vector<Refusal> refusals(const Features& f) {
  return {
      {f.one_dimension, {f.other_shape}, "only a box can have dimension 1"},
      {f.three_dimensions, {f.sphere}, "a sphere is a surface, so use 2"},
      {f.simplices, {f.curved_shape}, "only box and l-shape have simplex versions"},
      {f.subdivisions, {f.curved_shape}, "only box and l-shape can be subdivided"},
      {f.grading, {f.mesh_file, f.other_shape}, "only a box can be graded"},
      {f.differences,
       {f.mesh_file, f.other_shape, f.simplices},
       "finite differences need Mesh/Shape = box, without a file or simplices; use lumped"},
      {f.one_sided, {f.cubes}, "the surface is not orientable, so it needs triangles of degree 1, without layers"},
      {f.degree_above_one, {f.differences}, "finite differences have no higher degrees; use 1"},
      {f.degree_above_six, {f.solid}, "in 3D the degree goes up to 6"},
      {f.layers, {f.differences}, "finite differences have no layers; use Mesh/Grading, or the scheme lumped"},
      {f.full_tensor,
       {f.differences},
       "finite differences take a scalar or a diagonal; use finite elements for a full tensor"},
      {f.kinetics, {f.steady}, "kinetics need a time-dependent run; set Time/End"},
      {f.moving_operator,
       {f.in_time},
       "the operator must not depend on t; only sources, kinetics and boundary data may"},
      {f.scheme_for_small_alpha, {f.alpha_above_one}, "it is stable for α ≤ 1 only; use sdirk2"},
      {f.scheme_without_memory, {f.memory}, "it has no form for a derivative with memory; use sdirk2"},
      {f.joined_kinetics, {f.splitting_scheme}, "this scheme can only take turns with the kinetics; use sdirk2"},
      {f.exact_with_memory,
       {f.kinetics, f.moving_data},
       "it needs a linear problem whose data do not depend on t; use sdirk2"},
      {f.exact_scheme,
       {f.kinetics, f.moving_data},
       "it needs a linear problem whose data do not depend on t; use fourth-order, or sdirk2 for stiff kinetics"},
      {f.function, {f.in_time, f.applying}, "it serves steady runs with Equation/Operation = solve only"},
      {f.function, {f.matern}, "a Matérn field has its own filter; set Noise/Amplitude in place of Noise/Smoothness"},
      {f.reaction, {f.function}, "Equation/Function is the whole operator, so write q into its formula"},
      {f.boundary_data, {f.function}, "u = g(A) f has no place for boundary data; set them to 0"},
      {f.method_of_powers,
       {f.function, f.exponential_scheme},
       "it approximates powers only; for other functions of A leave it out, or use spectral"},
      {f.applying, {f.in_time}, "apply has no time; set Time/End = 0"},
      {f.resuming,
       {f.steady, f.no_checkpoints},
       "only a single time-dependent run has checkpoints, and the cycles of an adaptive one"},
      {f.covariance, {f.no_matern}, "it describes a Matérn field, so set Noise/Smoothness too"},
      {f.overridden_entry, {f.matern}, "Noise/Smoothness sets this for the Matérn field; leave it out"},
      {f.noise, {f.in_time, f.applying}, "noise serves steady solves only"},
      {f.samples, {f.no_noise}, "without noise all samples are alike; set Noise/Amplitude or Noise/Smoothness"},
      {f.samples, {f.several_runs}, "a study takes one sample; use 1"},
      {f.stepwise, {f.fractional_reaction}, "it has no form for a reaction; set it to false"},
      {f.extension_wish, {f.no_extension}, "it needs Method/Name = extension"},
      {f.extension_output, {f.three_coordinates, f.curve}, "it needs a flat domain in 1D or 2D"},
      {f.extension_output,
       {f.several_species, f.alpha_from_one, f.in_time, f.applying, f.noise},
       "it needs a steady solve for one species with α < 1 and no noise"},
      {f.estimate, {f.noise}, "another degree would have other noise, so there is no error estimate"},
      {f.random_start, {f.estimate}, "each mesh would start from other values, so there is no error to estimate"},
      {f.random_start,
       {f.moving_mesh},
       "each mesh would start from other values; take Equation/Initial file from a short run on a fixed mesh"},
      {f.explicit_scheme, {f.estimate, f.moving_mesh}, "its steps would not be stable with other elements; use sdirk2"},
      {f.exact_scheme, {f.moving_mesh}, "it takes no steps between which the mesh could change; use auto, or hp"},
      {f.adaptivity,
       {f.differences},
       "finite differences cannot be refined locally; set Discretization/Scheme = lumped"},
      {f.estimate, {f.differences}, "the error estimate needs finite elements"},
      {f.transform,
       {f.mesh_file, f.other_shape, f.simplices, f.grading, f.layers, f.adaptivity},
       "the transform needs the built-in box in equal cells, without simplices; use auto"},
      {f.transform, {f.degree_above_one}, "the transform needs degree 1 or finite differences; use auto"},
      {f.transform,
       {f.inseparable_coefficients},
       "the transform needs a constant diagonal diffusion and a constant potential; use auto"},
      {f.transform, {f.robin_side}, "the transform needs Dirichlet, Neumann or periodic sides; use auto"},
  };
}

constexpr const char* introduction = R"(# What combines with what

Look up here whether two features work together. specfrac refuses the pairs in this table before it builds a mesh, with
exit status 2 and the message in the last column. For example, it refuses noise in a run in time:

    specfrac prm/heat.prm --check --set Noise/Amplitude=1

The features of all other pairs combine. [Input](input.md#checking-a-file) lists the faults that depend on sizes or on
the data. This page is the output of `specfrac --print-combinations`.

| This | is refused with | Message |
|---|---|---|
)";

}  // namespace

void check_combinations(const Plan& plan, const Case& problem) {
  for (const auto& [subject, obstacles, reason] : refusals(Features(plan, problem)))
    if (subject.is_present() && std::any_of(obstacles.begin(), obstacles.end(), std::mem_fn(&Feature::is_present)))
      throw InputError(subject.label + ": " + reason);
}

std::string print_combinations(const Communicator& comm) {
  Log silent(false);
  const Plan defaults(comm, declare_all_parameters(), false, silent);  // any plan gives the same names
  std::string page = introduction;
  for (const auto& [subject, obstacles, reason] : refusals(Features(defaults, defaults.variants[0].problem))) {
    std::vector<std::string> names(obstacles.size());
    std::transform(obstacles.begin(), obstacles.end(), names.begin(), std::mem_fn(&Feature::name));
    page += cat("| ", subject.name, " | ", join(names, "; "), " | ", reason, " |\n");
  }
  return page;
}

}  // namespace specfrac
