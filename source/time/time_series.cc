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

TimeSeries::TimeSeries(const Problem& problem, const TimeSettings& time, const Space& space, Results& results,
                       bool has_checkpoints)
    : problem_(problem),
      time_(time),
      space_(space),
      results_(results),
      has_checkpoints_(has_checkpoints && results.has_directory()),
      transient_(problem, time, space, problem.numerics, results.log()),
      crossings_(time.crossings, transient_.state().values) {
  space.comm().agree([&] { identity_ = identity_of(problem, time); });
}

void TimeSeries::append_history(const std::string& text, bool is_durable) {
  if (KeptResults* kept = results_.kept()) kept->history += text;
  if (!results_.has_directory()) return;
  const std::filesystem::path path = results_.open_directory().claim(history_name);
  space_.comm().on_root([&] { append_to_file(path, text, is_durable); });
  history_bytes_ += text.size();
}

void TimeSeries::record_row() {
  const TimeState& state = transient_.state();
  std::string row = cat(state.steps, ",", all_digits(state.t));
  for (const Vector& u : state.values) {
    const Statistics statistics = statistics_of(space_, u);
    for (const double value : {statistics.min, statistics.max, statistics.integral, statistics.l2})
      row += "," + all_digits(value);
    for (const double value : transient_.probes()(u)) row += "," + all_digits(value);
  }
  append_history(row + '\n', false);
}

NamedValues TimeSeries::fields() const {
  NamedValues named;
  for (const Vector& values : transient_.state().values)
    named.emplace_back(problem_.equation.species[named.size()].name, values);
  crossings_.append_to(named);
  return named;
}

std::vector<std::int64_t> TimeSeries::node_keys() const {
  if (time_.crossings.empty()) return {};
  std::vector<std::int64_t> keys = space_.node_keys();
  space_.nodes().halo.synchronize(keys, [](std::int64_t a, std::int64_t b) { return std::max(a, b); });
  keys.resize(space_.nodes().halo.n_owned());
  return keys;
}

void TimeSeries::record_frame() {
  const TimeState& state = transient_.state();
  results_.add_frame(state.t, space_, problem_.domain.traits(), fields());
  if (state.t == 0 || (results_.writes_fields() && results_.is_save_due())) results_.save();
}

void TimeSeries::write_checkpoint() {
  if (!has_checkpoints_) return;
  const TimeState& state = transient_.state();
  append_history("", true);  // the checkpoint must not count rows that the disk does not have
  const Checkpoint checkpoint{identity_,         state.t,           state.steps,           state.step_size,
                              results_.frames(), history_bytes_,    transient_.unknowns(), state.memories,
                              state.floors,      crossings_.times()};
  checkpoint.write(results_.directory(), transient_.keys(), node_keys());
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
  refuse_to_repeat_stopped_run();
  results_.discard_series(history_name);
  std::string header = "step,time";
  for (const Species& species : problem_.equation.species) {
    for (const char* column : {"min", "max", "integral", "l2"}) header += cat(",", species.name, "_", column);
    for (std::size_t p = 1; p <= problem_.probes.size(); ++p) header += cat(",", species.name, "_probe", p);
  }
  append_history(header + '\n', false);
  record_row();
  record_frame();
  if (time_.checkpoint_every > 0) write_checkpoint();
}

void TimeSeries::confirm_mesh(const std::filesystem::path& history) const {
  Vector norms;
  for (const Vector& u : transient_.state().values) norms.push_back(statistics_of(space_, u).l2);
  space_.comm().on_root([&] {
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
  Checkpoint checkpoint = Checkpoint::read(directory, identity_, transient_.keys(), node_keys());
  if (checkpoint.time > time_.end)
    problem_.parameters.reject("Time/End", cat("the checkpoint is already at t = ", checkpoint.time));
  const std::filesystem::path history = directory.path() / history_name;
  space_.comm().on_root([&] {
    if (!std::filesystem::is_regular_file(history) || std::filesystem::file_size(history) < checkpoint.history_bytes)
      throw InputError(history.string() +
                       " is missing or shorter than at the checkpoint; put it back, or run without --resume");
  });
  history_bytes_ = checkpoint.history_bytes;
  transient_.restore({{std::move(checkpoint.values), std::move(checkpoint.memories)},
                      checkpoint.time,
                      checkpoint.steps,
                      checkpoint.step_size,
                      std::move(checkpoint.floors)});
  for (Vector& map : checkpoint.maps) map = space_.nodes().halo.with_ghosts(map);
  crossings_.restore(std::move(checkpoint.maps), checkpoint.time, transient_.state().values);
  if (checkpoint.is_mesh_in_doubt) confirm_mesh(history);
  space_.comm().on_root([&] {
    std::filesystem::resize_file(history, history_bytes_);
    if (KeptResults* kept = results_.kept()) kept->history = read_bytes(history, UINTMAX_MAX);
  });
  directory.continue_earlier_run();
  results_.frames() = checkpoint.frames;
  results_.log().say(cat("resumed at t = ", checkpoint.time, ", step ", checkpoint.steps));
  results_.keep_frame(checkpoint.time, space_, problem_.domain.traits().materials, fields());
  results_.save();  // the summary no longer speaks of a finished run
}

void TimeSeries::advance() {
  std::optional<InterruptionScope> whole_step;
  if (has_checkpoints_) whole_step.emplace([] {});
  transient_.advance();
  crossings_.advance_to(transient_.state().t, transient_.state().values);
  record_row();
  if (transient_.is_at_output()) record_frame();
  const TimeState& state = transient_.state();
  const int every = time_.checkpoint_every;
  const bool is_stopped = space_.comm().any(has_signal != 0) && !transient_.is_finished();
  const bool is_overdue = space_.comm().any(since_checkpoint_.seconds() > time_.checkpoint_interval);
  if (is_stopped || is_overdue || (every > 0 && (state.steps % every == 0 || transient_.is_finished())))
    write_checkpoint();
  if (is_stopped)
    throw ComputationError(
        cat("stopped by a signal at t = ", state.t, ". A checkpoint is written: go on with --resume"));
  whole_step.reset();
  try {
    InterruptionScope::check();
  } catch (const Interruption&) {
    write_checkpoint();
    throw;
  }
}

Solution TimeSeries::run(bool resumes, const std::function<bool(const TransientProblem&)>& goes_on) {
  std::optional<StopRequest> stop_request;
  if (has_checkpoints_ && !InterruptionScope::is_active()) stop_request.emplace();
  const Stopwatch watch;
  resumes ? resume() : start();
  const TimeState& state = transient_.state();
  const double first_time = state.t;
  double seconds_aside = 0;
  for (bool is_wanted = true; is_wanted && !transient_.is_finished();) {
    advance();
    const Stopwatch aside;
    is_wanted = goes_on(transient_);
    seconds_aside += aside.seconds();
    const double left = watch.seconds() * (time_.end - state.t) / (state.t - first_time);
    results_.log().progress(
        cat("t = ", state.t, " of ", time_.end, ", step ", state.steps, ", about ", fixed(left, 0), " s left"));
  }
  Solution solution = transient_.solution();
  solution.run.seconds["output"] = watch.seconds() - seconds_aside - solution.run.seconds["solve"];
  if (!results_.frames().empty()) solution.run.file = results_.frames().back().second;
  return solution;
}

}  // namespace specfrac
