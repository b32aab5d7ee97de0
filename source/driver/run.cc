// Runs a case for a calling program, and collects what it gives.

#include "specfrac/driver/run.h"

#include "driver/execution.h"
#include "formats/parameter_file.h"
#include "output/parameter_printing.h"
#include "plan/case.h"

namespace specfrac {
namespace {

/// Each rank has its own words for some things, such as the seconds, and those of the first count.
RunResult collect(Results& results, KeptResults kept) {
  RunResult result{results.summary().json(), std::move(kept.history),    results.log().text(),    {},
                   std::move(kept.frames),   std::move(kept.statistics), std::move(kept.matrices)};
  std::string notes = join(results.log().notes(), std::string(1, '\0'));
  for (std::string* text : {&result.summary, &result.history, &result.log, &notes}) results.comm().broadcast(*text);
  std::istringstream list(notes);
  for (std::string note; std::getline(list, note, '\0');) result.notes.push_back(note);
  return result;
}

}  // namespace

Parameters default_parameters() { return declare_all_parameters(); }

Parameters read_parameters(const std::string& file) {
  Parameters parameters = declare_all_parameters();
  read_parameter_file(file, parameters);
  return parameters;
}

RunResult run(const Parameters& parameters, const RunOptions& options) {
  int is_initialized = 0;
  MPI_Initialized(&is_initialized);
  if (is_initialized == 0 || is_mpi_finalized())
    throw ComputationError("MPI is not running; start it first, as dealii::Utilities::MPI::MPI_InitFinalize does");
  const SubCommunicator comm(Communicator(options.communicator), 0);  // so that our messages never meet the user's
  const std::string directory = options.output.empty() ? parameters.text("Output/Directory") : options.output;
  if (options.resumes && directory.empty())
    throw InputError("to resume, name the output directory with the checkpoint");

  KeptResults kept;
  kept.wants_matrices = options.keeps_matrices;
  Results results(comm, directory, parameters, print_as_prm(parameters), Log(comm.is_root() ? options.print : nullptr),
                  &kept);
  try {
    execute(parameters, options.resumes ? Task::resume : Task::run, options.output.empty() ? "" : "the output",
            results);
  } catch (const ComputationError& error) {
    if (kept.frames.empty()) throw;
    throw IncompleteRun(error.what(), collect(results, std::move(kept)));
  }
  return collect(results, std::move(kept));
}

}  // namespace specfrac
