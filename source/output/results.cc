// Adds frames, and saves the files that every run has.

#include "output/results.h"

#include <iomanip>
#include <utility>

namespace specfrac {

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
                 std::string effective_parameters)
    : directory_(comm, directory),
      log_(comm.is_root()),
      effective_parameters_(std::move(effective_parameters)),
      writes_fields_(parameters.text("Output/Formats") == "vtu") {
  summary_.ranks = comm.size();
}

std::string Results::add_frame(double time, const Space& space, const Regions& materials, NamedValues point_data,
                               NamedValues cell_data) {
  if (!writes_fields_) return "";
  const Cells& cells = space.cells();
  Vector ids(cells.size());
  std::transform(cells.materials.begin(), cells.materials.end(), ids.begin(),
                 [&](int tag) { return materials.id_of(tag); });
  cell_data.emplace_back("material", std::move(ids));
  cell_data.emplace_back("rank", Vector(cells.size(), space.comm().rank()));
  const Grid grid = make_grid(cells, space.nodes(), std::move(point_data), std::move(cell_data));
  return frames_.emplace_back(time, write_vtu(directory_, numbered("solution", frames_.size()), grid)).second;
}

void Results::save() {
  if (!effective_parameters_.empty()) directory_.write("parameters.prm", std::exchange(effective_parameters_, ""));
  if (!frames_.empty()) directory_.write("solution.pvd", pvd_index(frames_));
  directory_.write("summary.json", summary_.json());
  const std::filesystem::path log_file = directory_.claim("log.txt");
  directory_.comm().on_root([&] { log_.save(log_file); });
}

}  // namespace specfrac
