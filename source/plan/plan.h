// Everything that a parameter file asks for, read and checked before any work.

#pragma once

#include <deque>

#include "plan/case.h"
#include "plan/study_settings.h"

namespace specfrac {

struct Plan {
  struct Variant {
    Variant(const Communicator& comm, const Parameters& parameters, Log& log, MeshFiles& files, std::string own_value)
        : problem(comm, parameters, log, files), value(std::move(own_value)) {}
    Case problem;
    std::string value;  ///< of Study/Parameter
  };

  /// Reads every case, and throws InputError for one that cannot run. It builds no mesh.
  Plan(const Communicator& comm, const Parameters& parameters, bool resumes_checkpoint, Log& log);

  bool has_several_runs() const { return has_several_variants || study.cycles > 1; }
  /// Whether a run in time records its whole way, and not only its end. Of cycles that seek one answer, the last does.
  bool keeps_series() const {
    return !has_several_variants && (study.cycles == 1 || study.tolerance || study.strategy != Strategy::uniform);
  }
  /// Whether a run in time has them. Between the cycles of a mesh that moves, only tolerances change.
  bool has_checkpoints() const {
    return !has_several_variants && (study.cycles == 1 || study.strategy == Strategy::adaptive);
  }

  StudySettings study;
  /// One for each method and each value of the varied entry.
  std::deque<Variant> variants;
  /// It stays true when a study drops the variants that it has finished.
  bool has_several_variants = false;
  bool has_exact_solution;
  bool resumes;
};

}  // namespace specfrac
