// The table of the conditions under which an entry has no effect, each with its reason.

#include "plan/idle_entries.h"

#include "plan/features.h"

namespace specfrac {
namespace {

/// Why entries are idle in one case. The first reason for an entry counts.
class Reasons {
 public:
  explicit Reasons(const Parameters& parameters) : parameters_(parameters) {}

  /// A path that ends in "/" stands for its section, without the exception and the threads, which all work uses.
  void add(bool holds, const std::vector<std::string>& paths, const std::string& reason, const char* exception = "") {
    for (const Parameters::Entry& entry : parameters_.entries())
      for (const std::string& path : paths)
        if (holds && entry.path != exception && entry.path != "Solver/Threads" &&
            (path.back() == '/' ? entry.path.rfind(path, 0) == 0 : entry.path == path))
          reasons_.emplace(entry.path, reason);
  }

  void add_other_choices(const std::string& section, const std::string& selector) {
    for (const Parameters::Entry& entry : parameters_.entries())
      if (entry.path.rfind(section, 0) == 0 && !entry.choice.empty())
        add(entry.choice != lower(parameters_.text(selector)), {entry.path},
            cat("it serves ", selector, " = ", entry.choice, " only"));
  }

  const std::string* find(const std::string& path) const {
    return reasons_.count(path) > 0 ? &reasons_.at(path) : nullptr;
  }

 private:
  const Parameters& parameters_;
  std::map<std::string, std::string> reasons_;
};

std::vector<std::string> sentences(const Parameters& given, const std::vector<Reasons>& cases) {
  std::vector<std::string> all;
  for (const Parameters::Entry& entry : given.entries()) {
    const auto is_idle = [&](const Reasons& reasons) { return reasons.find(entry.path) != nullptr; };
    if (!entry.is_default() && std::all_of(cases.begin(), cases.end(), is_idle))
      all.push_back(cat(given.label(entry.path), " has no effect: ", *cases[0].find(entry.path)));
  }
  return all;
}

void add_method_reasons(Reasons& reasons, const Parameters& parameters, bool is_whole, bool has_reaction,
                        bool has_other_functions) {
  const bool is_spectral = lower(parameters.text("Method/Name")) == "spectral";
  reasons.add_other_choices("Method/", "Method/Name");
  reasons.add(is_spectral, {"Method/Degree", "Method/Interval", "Method/Delta", "Solver/Reduce"},
              "spectral uses no rational function");
  reasons.add(has_other_functions, {"Method/Degree", "Method/Interval", "Method/Delta", "Solver/Reduce"},
              "it serves powers only, and other functions of A follow Method/Tolerance");
  reasons.add(is_whole && !is_spectral && !has_other_functions, {"Method/", "Solver/Reduce"},
              "a whole α needs no rational function", "Method/Tolerance");
  reasons.add(!has_reaction, {"Method/Reaction share"}, "there is no reaction to share");
}

void add_solver_reasons(Reasons& reasons, const Parameters& parameters) {
  const std::string solver = parameters.text("Solver/Name");
  if (solver == automatic_solver.name) return;  // any other entry makes it choose batched
  reasons.add_other_choices("Solver/", "Solver/Name");
  reasons.add(solver == transform_solver.name, {"Solver/Groups", "Solver/Maximum iterations"},
              "the transform does not iterate");
}

/// Whether a formula of the equation holds one of these names.
bool is_mentioned(const Parameters& parameters, const std::set<std::string>& names) {
  for (const Parameters::Entry& entry : parameters.entries()) {
    const bool is_formula = entry.path.rfind("Equation/", 0) == 0 || entry.path.rfind("Boundary/", 0) == 0 ||
                            entry.path.rfind("Noise/", 0) == 0;
    if (!is_formula || entry.rule.kind != Rule::Kind::text || entry.path == "Equation/Constants") continue;
    std::string words = entry.value;
    std::replace_if(words.begin(), words.end(), std::not_fn(is_name_letter), ',');
    for (const std::string& word : split(words, ','))
      if (names.count(word) + names.count(lower(word)) > 0) return true;
  }
  return false;
}

void add_equation_reasons(Reasons& reasons, const Case& problem) {
  const Parameters& parameters = problem.parameters;
  std::set<std::string> constants;
  for (const std::string& definition : split_list(parameters.text("Equation/Constants")))
    constants.insert(trim(definition.substr(0, definition.find('='))));
  reasons.add(!is_mentioned(parameters, constants), {"Equation/Constants"}, "no formula uses them");
  std::set<std::string> used;
  for (const Species& species : problem.equation.species)
    for (std::size_t tag = problem.domain.traits().boundaries.has_untagged ? 0 : 1; tag < species.conditions.size();
         ++tag)
      used.insert(species.conditions[tag].entry);
  for (const char* path : {"Boundary/Dirichlet", "Boundary/Neumann", "Boundary/Robin"})
    reasons.add(used.count(path) == 0, {path}, "no part of the boundary is left for it");
}

void add_study_reasons(Reasons& reasons, const Plan& plan, const Features& f) {
  const StudySettings& study = plan.study;
  reasons.add(study.strategy == Strategy::hp, {"Study/Refined share"},
              "hp chooses its cells by their errors and costs");
  reasons.add(f.moving_mesh.is_present(), {"Study/Refined share"}, "in time, Time/Cell tolerance decides on each cell");
  reasons.add(f.in_time.is_present() && !f.moving_mesh.is_present(), {"Time/Cell tolerance"},
              "the mesh stays fixed; set Study/Strategy = adaptive");
  reasons.add(!f.adaptivity.is_present() || study.cycles == 1, {"Study/Refined share"},
              "no mesh is refined adaptively; set Study/Strategy and Study/Cycles");
  reasons.add((f.adaptivity.is_present() && (!f.moving_mesh.is_present() || study.cycles > 1)) || study.tolerance,
              {"Study/Estimate"}, "this study has an estimate anyway");
  reasons.add(plan.has_exact_solution, {"Study/Reference"}, "errors are measured against Equation/Exact solution");
  reasons.add(study.reference == ReferenceRun::never && (!plan.has_several_runs() || study.estimates),
              {"Study/Reference"}, "there would be no finer run anyway");
  reasons.add(f.noise.is_present() && (study.cycles > 1 || !plan.has_several_variants), {"Study/Reference"},
              "a finer mesh would have other noise");
  if (!study.parameter.empty()) reasons.add(true, {study.parameter}, "Study/Values replaces it");
}

Reasons reasons_of(const Plan& plan, const Case& problem) {
  const Features f(plan, problem);
  const Parameters& parameters = problem.parameters;
  const auto all_species = [&](const auto& test) {
    return std::all_of(problem.equation.species.begin(), problem.equation.species.end(), test);
  };
  Reasons reasons(parameters);
  add_study_reasons(reasons, plan, f);
  add_equation_reasons(reasons, problem);

  reasons.add(f.mesh_file.is_present(),
              {"Mesh/Shape", "Mesh/Dimension", "Mesh/Size", "Mesh/Subdivisions", "Mesh/Simplices"},
              "Mesh/File gives the mesh");
  reasons.add(!f.mesh_file.is_present(), {"Mesh/Seams"}, "a built-in shape has no seams");
  reasons.add(f.one_dimension.is_present(), {"Mesh/Simplices"}, "in 1D all cells are lines");
  reasons.add(!f.grading.is_present(), {"Mesh/Graded ends"}, "Mesh/Grading is 1");

  reasons.add(f.steady.is_present(),
              {"Time/", "Equation/Initial value", "Equation/Initial file", "Equation/Time order", "Output/Every",
               "Output/Times", "Output/Crossings"},
              "the run is steady; set Time/End");
  bool has_all_species = problem.initial_frame.has_value();
  for (std::size_t s = 0; has_all_species && s < problem.equation.species.size(); ++s)
    has_all_species = problem.initial_frame->has(s);
  reasons.add(has_all_species, {"Equation/Initial value"}, "Equation/Initial file has all species");
  reasons.add(!plan.keeps_series(), {"Output/Crossings"}, "a study keeps only the end of each run");
  reasons.add_other_choices("Time/", "Time/Scheme");
  reasons.add(!f.kinetics.is_present(), {"Time/Splitting", "Time/Kinetics tolerance"}, "there are no kinetics");
  reasons.add(f.exact_scheme.is_present(), {"Time/Step", "Time/Step tolerance", "Output/Every"},
              "exact takes no steps");
  reasons.add(f.exponential_scheme.is_present(), {"Time/Splitting", "Time/Kinetics tolerance"},
              "the scheme takes kinetics and diffusion together");
  reasons.add(f.in_time.is_present() && problem.time.scheme->is_embedded, {"Time/Splitting"},
              "ark4 takes kinetics and diffusion together");
  reasons.add(f.memory.is_present(), {"Time/Splitting"}, "a derivative with memory is not split");
  reasons.add(f.function.is_present() && !is_mentioned(parameters, {"alpha"}), {"Equation/Alpha"},
              "Equation/Function is set, and no formula uses 'alpha'");
  reasons.add(f.no_checkpoints.is_present(), {"Time/Checkpoint every", "Time/Checkpoint interval"},
              "a study has no checkpoints");
  reasons.add(!plan.keeps_series() && !plan.study.estimates, {"Output/Every"},
              "a study keeps only the end of each run");
  reasons.add(parameters.text("Output/Formats") == "none", {"Output/Every"}, "Output/Formats is none");

  reasons.add(f.no_noise.is_present(), {"Noise/Seed"}, "there is no noise; set Noise/Amplitude or Noise/Smoothness");
  reasons.add(all_species([](const Species& s) { return s.diffusion[0].n_components() == 1; }), {"Noise/Angle"},
              "all correlation lengths are equal");

  const bool is_whole = all_species([](const Species& s) { return s.alpha == std::floor(s.alpha); });
  add_solver_reasons(reasons, parameters);
  add_method_reasons(reasons, parameters, is_whole, f.fractional_reaction.is_present(),
                     f.function.is_present() || f.exponential_scheme.is_present());
  const bool has_no_lifting = all_species([](const Species& s) {
    return std::all_of(s.conditions.begin(), s.conditions.end(), [](const auto& c) { return c.data.is_zero(); });
  });
  const bool has_further_solves = plan.study.estimates || plan.has_several_runs() || problem.time.step_tolerance ||
                                  plan.study.reference == ReferenceRun::always;
  // On a box, the name still chooses between the transform and the dense eigenbasis.
  reasons.add(!problem.numerics.method.approximator && has_no_lifting && !has_further_solves,
              {"Solver/", "Method/Tolerance"}, "spectral solves no linear system",
              problem.domain.box_grid() ? "Solver/Name" : "");
  return reasons;
}

}  // namespace

std::vector<std::string> idle_entries(const Plan& plan, const Parameters& given) {
  std::vector<Reasons> cases;
  cases.reserve(plan.variants.size());
  for (const Plan::Variant& variant : plan.variants) cases.push_back(reasons_of(plan, variant.problem));
  return sentences(given, cases);
}

std::vector<std::string> idle_entries(const Parameters& given, double alpha, double q, bool has_function) {
  Reasons reasons(given);
  const auto names_solver = [](const Parameters::Entry& entry) { return entry.path == "Solver/Name"; };
  if (std::any_of(given.entries().begin(), given.entries().end(), names_solver)) add_solver_reasons(reasons, given);
  add_method_reasons(reasons, given, alpha == std::floor(alpha), q > 0, has_function);
  reasons.add(lower(given.text("Method/Name")) == "spectral", {"Solver/"}, "spectral solves no linear system");
  return sentences(given, {reasons});
}

}  // namespace specfrac
