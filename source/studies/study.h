#pragma once

#include <deque>

#include "plan/case.h"
#include "studies/convergence.h"

namespace specfrac {

/// Everything that a parameter file asks for: each method and each value of the varied entry, over all cycles.
class Study {
 public:
  /// Reads and checks every case, before any work.
  Study(const Communicator& comm, const Parameters& parameters, Results& results);

  /// Also builds the first mesh and assembles on it, and writes nothing.
  void check();
  /// Throws ComputationError at the end if a method or the study has missed its tolerance.
  void run(bool resumes);

 private:
  struct Variant {
    Variant(const Communicator& comm, const Parameters& parameters, Log& log, std::string own_value)
        : problem(comm, parameters, log), value(std::move(own_value)) {}
    Case problem;
    std::string value;
  };
  /// What stands in for the exact solution.
  enum class Reference { none, finer_mesh_each, finer_mesh_shared, finer_step, exact_discrete };

  void choose_reference(const Parameters& parameters);
  void check_combinations(const Case& problem) const;
  bool has_several_runs() const { return several_variants_ || settings_.cycles > 1; }
  bool is_over_budget(const Space& space) const;

  void run_cycles(Variant& variant, bool resumes);
  Solution solve(const Case& problem, const Space& space, bool resumes);
  void record(const Case& problem, const Space& space, Solution solution, const Vector& indicators);
  void compare_with_reference(Case& problem);
  void save();

  Results& results_;
  StudySettings settings_;
  std::deque<Variant> variants_;
  bool several_variants_ = false;
  Reference reference_ = Reference::none;
  std::vector<Snapshot> snapshots_;
  std::vector<std::string> misses_;
  Stopwatch since_last_run_;
};

}  // namespace specfrac
