// The kind of run that has time, with its output.

#pragma once

#include "output/checkpoint.h"
#include "time/crossings.h"
#include "time/transient.h"

namespace specfrac {

/// Runs a time-dependent problem and records it: the PVD series, history.csv and the checkpoints.
class TimeSeries {
 public:
  /// Assembles and checks, and writes nothing.
  TimeSeries(const Problem& problem, const TimeSettings& time, const Space& space, Results& results,
             bool has_checkpoints);

  /// It replaces the series of an earlier cycle. With checkpoints, SIGTERM, SIGINT and an Interruption wait for the end
  /// of the step and for a checkpoint. A signal then ends in a ComputationError. `goes_on` sees each step, and may end
  /// the run early.
  Solution run(bool resumes, const std::function<bool(const TransientProblem&)>& goes_on);

 private:
  void refuse_to_repeat_stopped_run();
  void start();
  void resume();
  /// Throws InputError unless the restored state has the norms on this mesh that end the history.
  void confirm_mesh(const std::filesystem::path& history) const;
  /// Takes a step, and records what is due.
  void advance();
  NamedValues fields() const;
  /// Of the owned nodes, if there are maps to store by them.
  std::vector<std::int64_t> node_keys() const;
  void record_row();
  void record_frame();
  void write_checkpoint();
  void append_history(const std::string& text, bool is_durable);

  const Problem& problem_;
  const TimeSettings& time_;
  const Space& space_;
  Results& results_;
  bool has_checkpoints_;
  TransientProblem transient_;
  CrossingMaps crossings_;
  Checkpoint::Problem identity_;
  std::uint64_t history_bytes_ = 0;
  Stopwatch since_checkpoint_;
};

}  // namespace specfrac
