// The one door through which a run writes.

#pragma once

#include "output/kept_results.h"
#include "output/log.h"
#include "output/summary.h"
#include "output/vtu.h"

namespace specfrac {

/// Everything that a run leaves in its output directory, or with its caller. All functions are collective.
class Results {
 public:
  static void declare(Parameters& parameters);

  /// `effective_parameters` is the text of parameters.prm. Nothing is written before the first result, and nothing
  /// at all if `directory` is empty. `kept` must outlive this, if there is one.
  Results(const Communicator& comm, const std::filesystem::path& directory, const Parameters& parameters,
          std::string effective_parameters, Log log, KeptResults* kept = nullptr);

  const Communicator& comm() const { return comm_; }
  Log& log() { return log_; }
  Summary& summary() { return summary_; }
  bool has_directory() const { return directory_.has_value(); }
  /// As the earlier run has left it, until the first call of open_directory().
  OutputDirectory& directory() { return directory_.value(); }
  /// The same, to write into.
  OutputDirectory& open_directory();
  /// Null unless a caller wants the results.
  KeptResults* kept() { return kept_; }
  Frames& frames() { return frames_; }
  bool writes_fields() const { return has_directory() && has_all_frames_; }

  /// Writes the next file of solution.pvd, with the material and the rank of each cell, and returns its name, if
  /// it has one.
  std::string add_frame(double time, const Space& space, const MeshTraits& mesh, NamedValues point_data,
                        NamedValues cell_data = {});
  /// A frame for the caller alone.
  void keep_frame(double time, const Space& space, const Regions& materials, NamedValues point_data);
  /// Deletes the frames that this run has written, and the history that goes with them.
  void discard_series(const std::string& history_name);
  /// Brings the parameters, the index, the summary and the log on disk up to date.
  void save();
  /// Whether to save now. A save rewrites the whole index and summary, so the more they hold, the rarer it is.
  bool is_save_due();
  /// Whether a save has followed a first result.
  bool has_saved() const { return saved_items_.has_value(); }

 private:
  std::size_t n_items() const { return std::max(frames_.size(), summary_.runs.size()); }

  Communicator comm_;
  std::optional<OutputDirectory> directory_;
  Log log_;
  KeptResults* kept_;
  std::string effective_parameters_;
  bool has_all_frames_;
  Summary summary_;
  Frames frames_;
  std::optional<std::size_t> saved_items_;
  Stopwatch since_save_;
};

/// "stem-0007"
std::string numbered(const std::string& stem, std::size_t number);

}  // namespace specfrac
