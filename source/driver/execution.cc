// Plans a study, notes what has no effect, and runs it.

#include "driver/execution.h"

#include <deal.II/base/config.h>

#include "base/interruption.h"
#include "multigrid/kernels/processor.h"
#include "output/files.h"
#include "plan/idle_entries.h"
#include "specfrac/base/error.h"
#include "studies/study.h"
#include "time/resumption.h"

namespace specfrac {
namespace {

/// The earlier run goes only where this one has left results in its place, and has nothing to resume that it lacks.
void close_after_failure(Results& results, const std::string& cause) {
  if (!results.has_directory() || !results.directory().is_open()) return;
  OutputDirectory& directory = results.directory();
  if (!results.has_saved() && directory.restore_earlier_run()) return;
  const bool has_failed_to_write = cause.find(write_failure) != std::string::npos;
  if (has_failed_to_write || directory.has_earlier_checkpoint())
    if (const std::string folder = directory.keep_earlier_run(); !folder.empty())
      results.log().note("the results of the earlier run are kept in " + folder);
  results.log().record("error: " + cause);
  results.save();
  directory.discard_earlier_run();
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

void protect_inputs(const Plan& plan, const OutputDirectory& directory) {
  for (const Plan::Variant& variant : plan.variants)
    for (const char* path : {"Mesh/File", "Equation/Source file", "Equation/Initial file"})
      if (const Parameters& own = variant.problem.parameters; directory.would_replace(own.text(path)))
        own.reject(path, cat("this run would replace it, as it is among the results in ", directory.path().string(),
                             "; copy it elsewhere, or choose another --output"));
}

void note_entries_about_files(const Parameters& parameters, const std::string& overriding_option, Results& results) {
  const auto note = [&](const char* path, const std::string& reason) {
    if (!parameters.entry(path).is_default())
      results.log().note(cat(parameters.label(path), " has no effect: ", reason));
  };
  if (!overriding_option.empty()) note("Output/Directory", overriding_option + " overrides it");
  if (results.has_directory()) return;
  for (const char* path : {"Output/Extension", "Time/Checkpoint every", "Time/Checkpoint interval"})
    note(path, "there is no output directory");
}

}  // namespace

std::string version() {
  return cat("specfrac ", SPECFRAC_VERSION, " (deal.II ", DEAL_II_PACKAGE_VERSION, ", ",
             name_of(available_instructions().back(), instruction_sets), " kernels)");
}

void execute(const Parameters& given, Task task, const std::string& overriding_option, Results& results) {
  const Communicator& comm = results.comm();
  const ThreadScope threads(SolverSettings::read_threads(given, comm));
  results.log().say(cat(version(), ", ", comm.size(), comm.size() == 1 ? " rank" : " ranks",
                        thread_count() > 1 ? cat(" with ", thread_count(), " threads") : ""));
  results.summary().threads = thread_count();
  if (results.has_directory() && task != Task::check) results.directory().lock();
  const Parameters parameters = task == Task::resume ? with_stored_steps(given, results) : given;
  Plan plan(comm, parameters, task == Task::resume, results.log());
  if (results.has_directory()) protect_inputs(plan, results.directory());
  Study study(plan, results);
  for (const std::string& note : idle_entries(plan, parameters)) results.log().note(note);
  note_entries_about_files(parameters, overriding_option, results);
  task == Task::check ? study.check() : run_study(study, results);
}

}  // namespace specfrac
