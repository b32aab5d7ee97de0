// Plans a study, notes what has no effect, and runs it.

#include "driver/execution.h"

#include <deal.II/base/config.h>

#include "base/interruption.h"
#include "multigrid/kernels/processor.h"
#include "plan/idle_entries.h"
#include "specfrac/base/error.h"
#include "studies/study.h"

namespace specfrac {
namespace {

void close_after_failure(Results& results, const std::string& cause) {
  if (!results.has_directory() || !results.directory().is_open()) return;
  results.log().record("error: " + cause);
  results.save();
  results.directory().discard_earlier_run();
}

void run_study(Study& study, Results& results) {
  try {
    study.run();
  } catch (const InputError&) {
    if (results.has_directory()) results.directory().restore_earlier_run();
    throw;
  } catch (const ComputationError& error) {
    close_after_failure(results, error.what());
    throw;
  } catch (const Interruption&) {
    close_after_failure(results, "interrupted");
    throw;
  }
  if (results.has_directory()) results.directory().discard_earlier_run();
}

void note_entries_about_files(const Parameters& parameters, const std::string& overriding_option, Results& results) {
  const auto note = [&](const char* path, const std::string& reason) {
    if (parameters.text(path) != parameters.entry(path).default_value)
      results.log().note(cat(parameters.label(path), " has no effect: ", reason));
  };
  if (!overriding_option.empty()) note("Output/Directory", overriding_option + " overrides it");
  if (results.has_directory()) return;
  for (const char* path : {"Output/Extension", "Time/Checkpoint every"}) note(path, "there is no output directory");
}

}  // namespace

std::string version() {
  return cat("specfrac ", SPECFRAC_VERSION, " (deal.II ", DEAL_II_PACKAGE_VERSION, ", ",
             name_of(available_instructions().back(), instruction_sets), " kernels)");
}

void execute(const Parameters& parameters, Task task, const std::string& overriding_option, Results& results) {
  const Communicator& comm = results.comm();
  results.log().say(cat(version(), ", ", comm.size(), comm.size() == 1 ? " rank" : " ranks"));
  Plan plan(comm, parameters, task == Task::resume, results.log());
  Study study(plan, results);
  for (const std::string& note : idle_entries(plan, parameters)) results.log().note(note);
  note_entries_about_files(parameters, overriding_option, results);
  task == Task::check ? study.check() : run_study(study, results);
}

}  // namespace specfrac
