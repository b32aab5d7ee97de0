// Drives the steps, writes after each what is due, and stops cleanly on a signal.

#include "time/time_series.h"

#include <csignal>

#include "base/interruption.h"
#include "formats/input_file.h"
#include "output/files.h"
#include "specfrac/base/error.h"
#include "time/resumption.h"

namespace specfrac {
namespace {

constexpr const char* history_name = "history.csv";

volatile std::sig_atomic_t has_signal = 0;

/// Turns SIGTERM and SIGINT into a request to stop while it lives.
class StopRequest {
 public:
  StopRequest() {
    has_signal = 0;
    Action own{};
    own.sa_handler = note;
    own.sa_flags = SA_RESTART;
    sigaction(SIGTERM, &own, &terminate_);
    sigaction(SIGINT, &own, &interrupt_);
  }
  ~StopRequest() {
    sigaction(SIGTERM, &terminate_, nullptr);
    sigaction(SIGINT, &interrupt_, nullptr);
    has_signal = 0;
  }
  StopRequest(const StopRequest&) = delete;
  StopRequest& operator=(const StopRequest&) = delete;

 private:
  using Action = struct sigaction;  // std::signal would not give a calling program its handlers back whole

  static void note(int /*signal*/) { has_signal = 1; }

  Action terminate_{};
  Action interrupt_{};
};

}  // namespace

TimeSeries::TimeSeries(Problem& problem, const TimeSettings& time, std::shared_ptr<const Space> space, Results& results,
                       bool has_checkpoints, Passenger* escort)
    : problem_(problem),
      time_(time),
      results_(results),
      has_checkpoints_(has_checkpoints && results.has_directory()),
      crossings_(time.crossings),
      evolution_(problem, time, std::move(space), problem.numerics, results.log(), {&crossings_, escort}) {
  results.comm().agree([&] { identity_ = identity_of(problem, time, escort != nullptr); });
}

void TimeSeries::append_history(const std::string& text, bool is_durable) {
  if (KeptResults* kept = results_.kept()) kept->history += text;
  if (!results_.has_directory()) return;
  const std::filesystem::path path = results_.open_directory().claim(history_name);
  results_.comm().on_root([&] { append_to_file(path, text, is_durable); });
  history_bytes_ += text.size();
}

void TimeSeries::record_row() {
  std::string row = cat(state().steps, ",", all_digits(state().t));
  for (const Vector& u : state().values) {
    const Statistics statistics = statistics_of(space(), u);
    for (const double value : {statistics.min, statistics.max, statistics.integral, statistics.l2})
      row += "," + all_digits(value);
    for (const double value : evolution_.run().probes()(u)) row += "," + all_digits(value);
  }
  if (time_.cell_tolerance) row += cat(",", space().n_cells());
  append_history(row + '\n', false);
}

NamedValues TimeSeries::fields() const {
  NamedValues named;
  for (const Vector& values : state().values) named.emplace_back(problem_.equation.species[named.size()].name, values);
  crossings_.append_to(named);
  return named;
}

void TimeSeries::record_frame() {
  results_.add_frame(state().t, space(), problem_.domain.traits(), fields());
  if (state().t == 0 || (results_.writes_fields() && results_.is_save_due())) results_.save();
}

void TimeSeries::write_checkpoint() {
  if (!has_checkpoints_) return;
  append_history("", true);  // the checkpoint must not count rows that the disk does not have
  Checkpoint checkpoint = evolution_.checkpoint();
  checkpoint.problem = identity_;
  checkpoint.frames = history_bytes_ > 0 ? results_.frames() : Frames();
  checkpoint.history_bytes = history_bytes_;
  checkpoint.write(results_.directory());
  since_checkpoint_.lap();
}

void TimeSeries::refuse_to_repeat_stopped_run() {
  if (!has_checkpoints_ || !results_.directory().holds_stopped_run()) return;
  const std::optional<Checkpoint::Problem> stored = Checkpoint::problem_in(results_.directory());
  if (stored && Checkpoint::difference(*stored, identity_).empty())
    throw InputError(cat((results_.directory().path() / OutputDirectory::checkpoint_name).string(),
                         " holds this very run, which was stopped. Go on with --resume, or to start anew, delete that "
                         "file or choose another --output"));
}

void TimeSeries::start() {
  if (results_.summary().runs.empty()) refuse_to_repeat_stopped_run();
  evolution_.start();
  // A checkpoint of the cycle before would count on the series that goes now.
  if (has_checkpoints_ && results_.directory().has_own_checkpoint()) write_checkpoint();
  results_.discard_series(history_name);
  record_start();
}

void TimeSeries::record_start() {
  std::string header = "step,time";
  for (const Species& species : problem_.equation.species) {
    for (const char* column : {"min", "max", "integral", "l2"}) header += cat(",", species.name, "_", column);
    for (std::size_t p = 1; p <= problem_.probes.size(); ++p) header += cat(",", species.name, "_probe", p);
  }
  append_history(header + (time_.cell_tolerance ? ",cells\n" : "\n"), false);
  const Stopwatch watch;
  record_row();
  record_frame();
  output_seconds_ += watch.seconds();
  if (time_.checkpoint_every > 0) write_checkpoint();
}

void TimeSeries::confirm_mesh(const std::filesystem::path& history) const {
  Vector norms;
  for (const Vector& u : state().values) norms.push_back(statistics_of(space(), u).l2);
  results_.comm().on_root([&] {
    const std::string rows = trim(read_bytes(history, UINTMAX_MAX).substr(0, history_bytes_));
    const std::vector<double> last = parse_numbers(rows.substr(rows.rfind('\n') + 1));
    for (std::size_t s = 0; s < norms.size(); ++s)
      if (const std::size_t column = 5 + s * (4 + problem_.probes.size());
          column >= last.size() || !(std::abs(last[column] - norms[s]) <= 1e-9 * norms[s]))
        problem_.parameters.reject("Mesh/File",
                                   "the checkpoint belongs to another mesh, or to one that an earlier specfrac "
                                   "misread. Run without --resume to start anew");
  });
  results_.log().note(
      "the mesh is not read as it was for the checkpoint. Its cells fit, but its groups and fields cannot be compared; "
      "if you have changed those, or --check now shows others, start anew");
}

void TimeSeries::resume() {
  OutputDirectory& directory = results_.directory();
  Checkpoint checkpoint = Checkpoint::read_header(directory, identity_);
  if (checkpoint.time > time_.end)
    problem_.parameters.reject("Time/End", cat("the checkpoint is already at t = ", checkpoint.time));
  const std::filesystem::path history = directory.path() / history_name;
  results_.comm().on_root([&] {
    if ((std::filesystem::is_regular_file(history) ? std::filesystem::file_size(history) : 0) <
        checkpoint.history_bytes)
      throw InputError(history.string() +
                       " is missing or shorter than at the checkpoint; put it back, or run without --resume");
  });
  history_bytes_ = checkpoint.history_bytes;
  evolution_.resume(checkpoint, directory);
  if (history_bytes_ == 0) {  // the series of this cycle had not begun
    directory.continue_earlier_run();
    for (const char* start : {"solution", history_name}) directory.remove_own(start);
    return record_start();
  }
  if (checkpoint.is_mesh_in_doubt) confirm_mesh(history);
  results_.comm().on_root([&] {
    std::filesystem::resize_file(history, history_bytes_);
    if (KeptResults* kept = results_.kept()) kept->history = read_bytes(history, UINTMAX_MAX);
  });
  directory.continue_earlier_run();
  results_.frames() = checkpoint.frames;
  results_.log().say(cat("resumed at t = ", checkpoint.time, ", step ", checkpoint.steps));
  results_.keep_frame(checkpoint.time, space(), problem_.domain.traits().materials, fields());
  results_.save();  // the summary no longer speaks of a finished run
}

void TimeSeries::advance() {
  std::optional<InterruptionScope> whole_step;
  if (has_checkpoints_) whole_step.emplace([] {});
  evolution_.advance();
  const Stopwatch watch;
  record_row();
  if (evolution_.run().is_at_output()) record_frame();
  const int every = time_.checkpoint_every;
  const bool is_stopped = results_.comm().any(has_signal != 0) && !evolution_.run().is_finished();
  const bool is_overdue = results_.comm().any(since_checkpoint_.seconds() > time_.checkpoint_interval);
  if (is_stopped || is_overdue || (every > 0 && (state().steps % every == 0 || evolution_.run().is_finished())))
    write_checkpoint();
  output_seconds_ += watch.seconds();
  if (is_stopped)
    throw ComputationError(
        cat("stopped by a signal at t = ", state().t, ". A checkpoint is written: go on with --resume"));
  whole_step.reset();
  try {
    InterruptionScope::check();
  } catch (const Interruption&) {
    write_checkpoint();
    throw;
  }
}

Solution TimeSeries::run(bool resumes) {
  std::optional<StopRequest> stop_request;
  if (has_checkpoints_ && !InterruptionScope::is_active()) stop_request.emplace();
  resumes ? resume() : start();
  const Stopwatch watch;
  const double first_time = state().t;
  while (!evolution_.is_over()) {
    advance();
    const double left = watch.seconds() * (time_.end - state().t) / (state().t - first_time);
    results_.log().progress(
        cat("t = ", state().t, " of ", time_.end, ", step ", state().steps, ", about ", fixed(left, 0), " s left"));
  }
  Solution solution = evolution_.solution();
  solution.run.seconds["output"] = output_seconds_;
  if (!results_.frames().empty()) solution.run.file = results_.frames().back().second;
  return solution;
}

}  // namespace specfrac
