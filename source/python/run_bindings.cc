// Whole runs and rational approximations, as dictionaries of arrays.

#include "driver/approximation_request.h"
#include "python/bindings.h"
#include "python/computation.h"
#include "specfrac/driver/run.h"

namespace specfrac::python {
namespace {

py::tuple rows_of(CompressedRows rows) {
  return py::make_tuple(to_array(std::move(rows.values)), to_array(std::move(rows.columns)),
                        to_array(std::move(rows.starts)), rows.n_columns);
}

/// Its arrays are views into the result, and each keeps only its own part of that alive.
class ResultConverter {
 public:
  py::dict operator()(RunResult result) {
    py::list frames;
    for (Frame& frame : result.frames)
      frames.append(py::make_tuple(frame.time, mesh_of(frame.mesh), dictionary_of(std::move(frame.values))));
    py::dict matrices;
    for (SpeciesMatrices& own : result.matrices)
      matrices[to_text(own.species)] =
          py::make_tuple(rows_of(std::move(own.stiffness)), rows_of(std::move(own.mass)), to_array(std::move(own.load)),
                         to_array(std::move(own.nodes)), rows_of(std::move(own.to_points)));
    using namespace py::literals;
    return py::dict("summary"_a = to_text(result.summary), "history"_a = to_text(result.history),
                    "log"_a = to_text(result.log), "notes"_a = to_texts(result.notes), "frames"_a = frames,
                    "statistics"_a = dictionary_of(std::move(result.statistics)), "matrices"_a = matrices);
  }

 private:
  static py::dict dictionary_of(NamedArrays arrays) {
    py::dict dictionary;
    for (auto& array : arrays) dictionary[to_text(array.first)] = to_array(std::move(array.second));
    return dictionary;
  }

  /// Frames that share a mesh get the same object.
  py::object mesh_of(const std::shared_ptr<const FrameMesh>& mesh) {
    if (mesh == last_mesh_) return last_arrays_;
    const auto view = [&](const auto& values) { return to_array(mesh, values.data(), values.size()); };
    py::dict cell_values;
    for (const auto& [name, values] : mesh->cell_values) cell_values[to_text(name)] = view(values);
    last_mesh_ = mesh;
    return last_arrays_ = py::make_tuple(
               to_array(mesh, reinterpret_cast<const double*>(mesh->points.data()), 3 * mesh->points.size()),
               view(mesh->connectivity), view(mesh->offsets), view(mesh->types), cell_values, mesh->degree);
  }

  std::shared_ptr<const FrameMesh> last_mesh_;
  py::object last_arrays_;
};

/// Returns the result, and the message of the failure that has cut it short, if any.
py::tuple run_case(const std::optional<std::string>& file, const Entries& entries, const std::string& output,
                   bool resumes, bool keeps_matrices, const py::object& print, Ranks ranks) {
  RunOptions options{MPI_COMM_SELF, output, resumes, keeps_matrices, {}};
  if (!print.is_none()) options.print = [&](const std::string& line) { call_python([&] { print(to_text(line)); }); };
  RunResult result;
  std::optional<std::string> failure;
  compute(ranks, [&](const Communicator& comm) {
    options.communicator = comm.handle();
    Parameters parameters;
    comm.agree([&] {
      parameters = file ? read_parameters(*file) : default_parameters();
      set_entries(entries, parameters);
    });
    try {
      result = run(parameters, options);
    } catch (const IncompleteRun& error) {
      result = error.result();
      failure = error.what();
    }
  });
  return py::make_tuple(ResultConverter()(std::move(result)), failure ? to_text(*failure) : py::none());
}

template <typename T, typename Entry = T>
std::vector<T> copy_of(const py::buffer& buffer) {
  const FlatArray array(buffer);
  std::vector<T> items(array.size() * sizeof(Entry) / sizeof(T));
  std::memcpy(items.data(), array.data<Entry>(), items.size() * sizeof(T));
  return items;
}

using Point = std::array<double, 3>;

py::tuple interpolation(const py::buffer& points, const py::buffer& connectivity, const py::buffer& types, int degree,
                        const py::buffer& targets) {
  const std::vector<std::int64_t> wide_types = copy_of<std::int64_t>(types);
  const FrameMesh mesh{copy_of<Point, double>(points),
                       copy_of<std::int64_t>(connectivity),
                       {},
                       {wide_types.begin(), wide_types.end()},
                       {},
                       degree};
  const std::vector<Point> own_targets = copy_of<Point, double>(targets);
  CompressedRows rows;
  compute(std::nullopt, [&](const Communicator& /*comm*/) { rows = mesh.interpolation(own_targets); });
  return rows_of(std::move(rows));
}

py::tuple approximate(double alpha, double q, double low, double high, const Entries& entries) {
  Parameters parameters;
  declare_method_parameters(parameters);
  set_entries(entries, parameters);
  Approximation result;
  compute(std::nullopt, [&](const Communicator& /*comm*/) {
    result = ApproximationRequest{alpha, q, low, high}.approximate(parameters, warn);
  });
  std::vector<double> coefficients;
  std::vector<double> shifts;
  for (const PartialFractions::Term& term : result.fractions.terms) {
    coefficients.push_back(term.coefficient);
    shifts.push_back(term.shift);
  }
  return py::make_tuple(result.fractions.c0, to_array(std::move(coefficients)), to_array(std::move(shifts)),
                        result.error);
}

}  // namespace

void bind_runs(py::module_& module) {
  module.def("run", run_case);
  module.def("interpolation", interpolation);
  module.def("approximate", approximate);
}

}  // namespace specfrac::python
