// The one door through which a run writes.

#pragma once

#include "output/log.h"
#include "output/summary.h"
#include "output/vtu.h"

namespace specfrac {

/// Everything that a run leaves in its output directory. All functions are collective.
class Results {
 public:
  static void declare(Parameters& parameters);

  /// `effective_parameters` is the text of parameters.prm. Nothing is written before the first result.
  Results(const Communicator& comm, const std::filesystem::path& directory, const Parameters& parameters,
          std::string effective_parameters);

  Log& log() { return log_; }
  Summary& summary() { return summary_; }
  OutputDirectory& directory() { return directory_; }
  Frames& frames() { return frames_; }
  bool writes_fields() const { return writes_fields_; }

  /// Writes the next file of solution.pvd, with the material and the rank of each cell, and returns its name.
  std::string add_frame(double time, const Space& space, const Regions& materials, NamedValues point_data,
                        NamedValues cell_data = {});
  /// Brings the parameters, the index, the summary and the log on disk up to date.
  void save();

 private:
  OutputDirectory directory_;
  Log log_;
  std::string effective_parameters_;
  bool writes_fields_;
  Summary summary_;
  Frames frames_;
};

/// "stem-0007"
std::string numbered(const std::string& stem, std::size_t number);

}  // namespace specfrac
