// Adds frames, and saves the files that every run has.

#include "output/results.h"

#include <iomanip>
#include <utility>

namespace specfrac {
namespace {

Grid grid_of_frame(const Space& space, const Regions& materials, NamedValues point_data, NamedValues cell_data) {
  const Cells& cells = space.cells();
  Vector ids(cells.size());
  std::transform(cells.materials.begin(), cells.materials.end(), ids.begin(),
                 [&](int tag) { return materials.id_of(tag); });
  cell_data.emplace_back("material", std::move(ids));
  cell_data.emplace_back("rank", Vector(cells.size(), space.comm().rank()));
  return make_grid(cells, space.nodes(), std::move(point_data), std::move(cell_data));
}

}  // namespace

std::string numbered(const std::string& stem, std::size_t number) {
  return cat(stem, "-", std::setfill('0'), std::setw(4), number);
}

void Results::declare(Parameters& parameters) {
  parameters.declare("Output/Directory", "", Rule::path(),
                     "Where the results go. By default CASE-output in the working directory. --output overrides it.");
  parameters.declare("Output/Formats", "vtu", Rule::choice({"vtu", "none"}),
                     "none writes the summary, the tables and the log only.");
}

Results::Results(const Communicator& comm, const std::filesystem::path& directory, const Parameters& parameters,
                 std::string effective_parameters, Log log, KeptResults* kept)
    : comm_(comm),
      log_(std::move(log)),
      kept_(kept),
      effective_parameters_(std::move(effective_parameters)),
      has_all_frames_(parameters.text("Output/Formats") == "vtu") {
  if (!directory.empty()) directory_.emplace(comm, directory);
  summary_.ranks = comm.size();
}

std::string Results::add_frame(double time, const Space& space, const MeshTraits& mesh, NamedValues point_data,
                               NamedValues cell_data) {
  if (!writes_fields() && kept_ == nullptr) return "";
  Grid grid = grid_of_frame(space, mesh.materials, std::move(point_data), std::move(cell_data));
  if (kept_ != nullptr) kept_->add_frame(time, space.nodes(), grid, !has_all_frames_);
  if (!writes_fields()) return "";
  add_groups(grid, space.cells(), space.boundary_faces(), mesh);
  return frames_.emplace_back(time, write_vtu(open_directory(), numbered("solution", frames_.size()), grid)).second;
}

void Results::keep_frame(double time, const Space& space, const Regions& materials, NamedValues point_data) {
  if (kept_ != nullptr)
    kept_->add_frame(time, space.nodes(), grid_of_frame(space, materials, std::move(point_data), {}), !has_all_frames_);
}

void Results::discard_series(const std::string& history_name) {
  if (summary_.runs.empty()) return;
  frames_.clear();
  for (Run& run : summary_.runs) run.file.clear();
  if (kept_ != nullptr) kept_->frames.clear();
  if (kept_ != nullptr) kept_->history.clear();
  if (!directory_) return;
  for (const std::string& start : {std::string("solution"), history_name}) directory_->remove_own(start);
}

OutputDirectory& Results::open_directory() {
  if (const std::string folder = directory().is_open() ? "" : directory().open(); !folder.empty())
    log_.note(cat("the run that was stopped here is kept in ", folder, ", and can go on there with --resume"));
  return directory();
}

bool Results::is_save_due() {
  return !saved_items_ || n_items() >= *saved_items_ + *saved_items_ / 16 || comm_.any(since_save_.seconds() > 5);
}

void Results::save() {
  if (!directory_) return;
  open_directory();
  if (!effective_parameters_.empty()) directory_->write("parameters.prm", std::exchange(effective_parameters_, ""));
  if (!frames_.empty()) directory_->write("solution.pvd", pvd_index(frames_));
  directory_->write("summary.json", summary_.json());
  const std::filesystem::path log_file = directory_->claim("log.txt");
  comm_.on_root([&] { log_.save(log_file); });
  saved_items_ = n_items();
  since_save_.lap();
}

}  // namespace specfrac
