// All that the program specfrac does with a parameter file, as one call.

#pragma once

#include <mpi.h>

#include <functional>

#include "specfrac/base/error.h"
#include "specfrac/base/parameters.h"
#include "specfrac/output/frame.h"

namespace specfrac {

/// Every entry at its default.
Parameters default_parameters();
/// The entries of a parameter file. Each rank reads it for itself. Throws InputError.
Parameters read_parameters(const std::string& file);

struct RunOptions {
  MPI_Comm communicator = MPI_COMM_WORLD;
  /// Where the files go. Without this and Output/Directory, none are written.
  std::string output;
  /// Go on from the checkpoint there.
  bool resumes = false;
  bool keeps_matrices = false;
  /// Is given each line that the program would print, on the first rank.
  std::function<void(const std::string&)> print;
};

/// The same on every rank.
struct RunResult {
  std::string summary;  ///< the text of summary.json
  std::string history;  ///< the text of history.csv, for a run in time
  std::string log;
  /// What the log marks as notes, such as a tolerance that rounding forbids.
  std::vector<std::string> notes;
  /// Those of solution.pvd. With Output/Formats = none only the last.
  std::vector<Frame> frames;
  NamedArrays statistics;                 ///< the mean and the variance of the samples at the points
  std::vector<SpeciesMatrices> matrices;  ///< on the mesh of the last frame, if they were asked for
};

/// A computation that failed after it had some results, as a study does that misses its tolerance.
class IncompleteRun : public ComputationError {
 public:
  IncompleteRun(const std::string& message, RunResult result)
      : ComputationError(message), result_(std::make_shared<const RunResult>(std::move(result))) {}

  const RunResult& result() const { return *result_; }

 private:
  std::shared_ptr<const RunResult> result_;
};

/// Collective, and MPI must be running. Throws InputError or ComputationError on every rank.
RunResult run(const Parameters& parameters, const RunOptions& options = {});

}  // namespace specfrac
