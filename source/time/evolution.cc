// Hands each event to the run, its mesh and its passengers, in the order in which they depend on each other.

#include "time/evolution.h"

namespace specfrac {

Evolution::Evolution(Problem& problem, const TimeSettings& time, std::shared_ptr<const Space> space,
                     const Numerics& numerics, Log& log, std::vector<Passenger*> passengers, OperatorStore* store)
    : frame_(problem.initial_frame),
      run_(problem, time, std::move(space), numerics, log, store),
      passengers_(std::move(passengers)) {
  passengers_.erase(std::remove(passengers_.begin(), passengers_.end(), nullptr), passengers_.end());
  if (time.cell_tolerance) mesh_.emplace(problem.domain, time, run_, passengers_, log);
}

void Evolution::start() {
  if (mesh_) mesh_->fit_to_start(frame_);
  for (Passenger* passenger : passengers_) passenger->start(run_);
}

void Evolution::resume(Checkpoint& checkpoint, const OutputDirectory& directory) {
  if (mesh_) mesh_->return_to(checkpoint);
  checkpoint.states = {run_.stored()};
  Checkpoint::Figures stored = checkpoint.figures;
  for (Passenger* passenger : passengers_) {
    passenger->start(run_);
    passenger->store(run_, checkpoint);  // for its keys
  }
  checkpoint.figures = std::move(stored);
  checkpoint.read_values(directory);
  run_.restore(checkpoint, std::move(checkpoint.states[0]));
  for (Passenger* passenger : passengers_) passenger->restore(run_, checkpoint);
}

void Evolution::advance() {
  mesh_ ? mesh_->advance() : run_.advance();
  for (Passenger* passenger : passengers_) is_wanted_ = passenger->follow(run_) && is_wanted_;
}

Checkpoint Evolution::checkpoint() const {
  const TimeState& state = run_.state();
  Checkpoint checkpoint;
  checkpoint.time = state.t;
  checkpoint.steps = state.steps;
  checkpoint.step_size = state.step_size;
  checkpoint.floors = state.floors;
  checkpoint.states = {run_.stored()};
  if (mesh_) mesh_->store(checkpoint);
  for (const Passenger* passenger : passengers_) passenger->store(run_, checkpoint);
  return checkpoint;
}

Solution Evolution::solution() {
  Solution solution = run_.solution();
  if (!mesh_) return solution;
  solution.run.mesh_changes = mesh_->changes();
  solution.run.seconds["mesh"] = mesh_->seconds();
  return solution;
}

}  // namespace specfrac
