// The kind of run that has time, with its output.

#pragma once

#include "time/crossings.h"
#include "time/evolution.h"

namespace specfrac {

/// Runs a time-dependent problem and records it: the PVD series, history.csv and the checkpoints.
class TimeSeries {
 public:
  /// Assembles and checks, and writes nothing. The escort may be null.
  TimeSeries(Problem& problem, const TimeSettings& time, std::shared_ptr<const Space> space, Results& results,
             bool has_checkpoints, Passenger* escort);

  /// It replaces the series of an earlier cycle. With checkpoints, SIGTERM, SIGINT and an Interruption wait for the end
  /// of the step and for a checkpoint. A signal then ends in a ComputationError.
  Solution run(bool resumes);

 private:
  const TimeState& state() const { return evolution_.run().state(); }
  const Space& space() const { return *evolution_.run().space(); }
  void refuse_to_repeat_stopped_run();
  void start();
  void record_start();
  void resume();
  /// Throws InputError unless the restored state has the norms on this mesh that end the history.
  void confirm_mesh(const std::filesystem::path& history) const;
  /// Takes a step, and records what is due.
  void advance();
  NamedValues fields() const;
  void record_row();
  void record_frame();
  void write_checkpoint();
  void append_history(const std::string& text, bool is_durable);

  const Problem& problem_;
  const TimeSettings& time_;
  Results& results_;
  bool has_checkpoints_;
  CrossingMaps crossings_;
  Evolution evolution_;
  Checkpoint::Problem identity_;
  std::uint64_t history_bytes_ = 0;
  Stopwatch since_checkpoint_;
  double output_seconds_ = 0;
};

}  // namespace specfrac
