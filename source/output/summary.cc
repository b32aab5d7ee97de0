// Spells the keys of summary.json.

#include "output/summary.h"

#include <nlohmann/json.hpp>

namespace specfrac {
namespace {

using Json = nlohmann::ordered_json;

constexpr int format_version = 1;

template <typename T>
void put(Json& object, const char* key, const std::optional<T>& value) {
  if (value) object[key] = *value;
}

void put(Json& object, const char* key, const std::string& text) {
  if (!text.empty()) object[key] = text;
}

Json to_object(const PartialFractions& r) {
  Json object{{"c0", r.c0}, {"coefficients", Json::array()}, {"shifts", Json::array()}};
  for (const auto& term : r.terms) {
    object["coefficients"].push_back(term.coefficient);
    object["shifts"].push_back(term.shift);
  }
  return object;
}

Json to_object(const Statistics& s) { return {{"min", s.min}, {"max", s.max}, {"integral", s.integral}, {"l2", s.l2}}; }

Json to_object(const ErrorNorms& norms) {
  Json object = Json::object();
  for (const auto& [key, value] : {std::pair{"l2", norms.l2}, {"linf", norms.linf}, {"h1", norms.h1}})
    if (std::isfinite(value)) object[key] = value;  // a rate between two zeros is none
  return object;
}

Json to_object(const SolveReport& solve) {
  Json object{{"unknowns", solve.unknowns}, {"alpha", solve.alpha}, {"reaction", solve.reaction}};
  put(object, "solver", solve.solver);
  put(object, "shifts", solve.shifts);
  put(object, "solves", solve.solves);
  put(object, "iterations", solve.iterations);
  put(object, "spectrum", solve.spectrum);
  put(object, "rational_error", solve.rational_error);
  if (!solve.error_bound) return object;
  if (std::isfinite(solve.error_bound->relative)) object["error_bound"] = solve.error_bound->relative;
  object["absolute_error_bound"] = solve.error_bound->absolute;
  return object;
}

Json to_object(const Run& run) {
  Json object{{"cells", run.cells}, {"measure", run.measure}, {"method", run.method}, {"cycle", run.cycle}};
  if (run.cells > 0) object["degree"] = run.degree;
  object.update(to_object(run.overall()));
  put(object, "value", run.parameter_value);
  put(object, "sample", run.sample);
  put(object, "estimate", run.estimate);
  if (!run.estimates_in_time.empty())
    object["estimate_parts"] = {{"space", run.greatest_estimates().of_space},
                                {"time", run.greatest_estimates().of_time}};
  for (const auto& [t, of_space, of_time] : run.estimates_in_time)
    object["estimates"].push_back({{"t", t}, {"space", of_space}, {"time", of_time}});
  put(object, "time", run.time);
  put(object, "steps", run.steps);
  if (run.mesh_changes)
    object.update({{"mesh_changes", run.mesh_changes->count}, {"most_cells", run.mesh_changes->most_cells}});
  put(object, "file", run.file);
  for (const SpeciesReport& species : run.species) {
    object["solution"][species.name] = to_object(species.solution);
    if (!species.probes.empty()) object["probes"][species.name] = species.probes;
    if (species.error) object["error"][species.name] = to_object(*species.error);
    if (species.rate) object["rate"][species.name] = to_object(*species.rate);
    if (run.species.size() > 1) object["species"][species.name] = to_object(species.solve);
  }
  object["seconds"] = run.seconds;
  if (run.species[0].solve.rational) object["rational"] = to_object(*run.species[0].solve.rational);
  return object;
}

std::string text_of(const Json& json) { return json.dump(1, ' ', false, Json::error_handler_t::replace) + '\n'; }

}  // namespace

SolveReport Run::overall() const {
  SolveReport all = species[0].solve;
  for (std::size_t s = 1; s < species.size(); ++s) {
    const SolveReport& own = species[s].solve;
    all.unknowns += own.unknowns;
    if (own.iterations > all.iterations) all.solver = own.solver;
    all.shifts = std::max(all.shifts, own.shifts);
    all.solves = std::max(all.solves, own.solves);
    all.iterations = std::max(all.iterations, own.iterations);
    all.rational_error = std::max(all.rational_error, own.rational_error);
    if (all.error_bound && own.error_bound) all.error_bound->include(*own.error_bound);
    if (all.spectrum && own.spectrum)
      all.spectrum = {std::min((*all.spectrum)[0], (*own.spectrum)[0]),
                      std::max((*all.spectrum)[1], (*own.spectrum)[1])};
  }
  return all;
}

EstimateAtTime Run::greatest_estimates() const {
  EstimateAtTime greatest{};
  for (const auto& [t, of_space, of_time] : estimates_in_time)
    greatest = {t, std::max(greatest.of_space, of_space), std::max(greatest.of_time, of_time)};
  return greatest;
}

std::string Summary::json() const {
  Json object{{"format", format_version}, {"dimension", dimension}, {"ranks", ranks}, {"threads", threads}};
  put(object, "parameter", parameter);
  put(object, "reference", reference);
  object["runs"] = Json::array();
  for (const Run& run : runs) object["runs"].push_back(to_object(run));
  for (const auto& [name, values] : statistics) object["statistics"][name] = to_object(values);
  return text_of(object);
}

std::string approximation_json(const PartialFractions& r, double error, double seconds) {
  Json object = to_object(r);
  object["error"] = error;
  object["seconds"] = seconds;
  return text_of(object);
}

}  // namespace specfrac
