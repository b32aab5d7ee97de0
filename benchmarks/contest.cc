// Times several solvers on one assembled problem, and prints JSON. The script `run` makes the tables from it.
//
//     specfrac_contest [Section/Key=value]... [batched] [poisson] [ml] [hypre] [bandwidth]

#include <deal.II/base/mpi.h>

#include <iostream>
#include <nlohmann/json.hpp>

#include "base/memory.h"
#include "baselines.h"
#include "formats/parameter_file.h"
#include "plan/case.h"
#include "solvers/ml_solver.h"
#include "solvers/trilinos_matrix.h"
#include "systems/system.h"

namespace specfrac {
namespace {

using Json = nlohmann::ordered_json;

class Contest {
 public:
  explicit Contest(const Parameters& parameters)
      : problem_(Communicator(), parameters, log_),
        space_(problem_.domain.space()),
        system_(*space_, problem_.equation.species[0], problem_.equation),
        load_(system_.source_load(0)) {}

  /// The quick contenders take turns, and each one's best time counts.
  Json run(const std::set<std::string>& names) {
    report_["unknowns"] = pencil().partition().size();
    for (int round = 0; round < 3; ++round) {
      reference_ = time_fractional(batched_solver);
      if (names.count("poisson") > 0) time_poisson();
    }
    if (names.count("ml") > 0) report_["ml"]["difference"] = difference(time_fractional(ml_solver));
    if (names.count("hypre") > 0) time_each_shift_with_hypre();
    if (names.count("bandwidth") > 0) {
      const Bandwidth bandwidth = measure_bandwidth(pencil(), load_, problem_.numerics.solver.instructions);
      report_["bandwidth"] = {{"kernels", bandwidth.kernels}, {"triad", bandwidth.triad}};
    }
    return report_;
  }

 private:
  const Pencil& pencil() const { return system_.pencil(); }

  void note(const std::string& name, double seconds) {
    Json& entry = report_[name];
    entry["seconds"] =
        std::min(pencil().comm().max(seconds), entry.is_null() ? HUGE_VAL : entry.value("seconds", HUGE_VAL));
  }

  /// From (S, M, F) to u, as seconds.solve counts it.
  Vector time_fractional(const SolverKind& kind) {
    const Species& species = problem_.equation.species[0];
    SolverSettings settings = problem_.numerics.solver;
    settings.kind = &kind;
    const Stopwatch watch;
    EllipticOperator a(pencil(), system_.null_space(), settings);
    OperatorFunction function(a, problem_.numerics.method,
                              SpectralFunction::inverse_power(species.alpha, species.reaction),
                              problem_.numerics.tolerance, Promise::of_result);
    const double set_up = watch.seconds();
    Vector u = function.solve(load_);
    note(kind.name, watch.seconds());
    const FractionalInverse& inverse = function.fractions();
    report_[kind.name].update(
        {{"set_up", set_up}, {"solves", inverse.effort().solves}, {"iterations", a.take_iterations()}});
    spectrum_ = a.spectrum();
    rational_ = inverse.approximation().fractions;
    allowed_error_ = 2 * inverse.method_tolerance() * pencil().load_norm(load_);
    return u;
  }

  /// One Poisson solve, to the relative residual that the tolerance names, without the time to convert the matrix.
  void time_poisson() {
    const auto matrix = to_epetra(pencil(), 0);
    const double residual = problem_.numerics.tolerance * std::sqrt(dot(pencil().comm(), load_, load_));
    const Stopwatch watch;
    const int iterations = solve_with_ml(*matrix, matrix.get(), pencil(), 0, load_, residual, 10000).second;
    note("poisson", watch.seconds());
    report_["poisson"]["iterations"] = iterations;
  }

  void time_each_shift_with_hypre() {
    Vector u = scaled(rational_.c0, pencil().solve_mass(load_));
    const double seconds = time_hypre(pencil(), rational_.terms, load_, spectrum_, allowed_error_ / 2,
                                      problem_.domain.traits().dimension, u);
    if (seconds >= 0) report_["hypre"] = {{"seconds", seconds}, {"difference", difference(u)}};
  }

  /// From the batched solution, in units of the promised error.
  double difference(Vector u) const {
    add_scaled(u, -1, reference_);
    return pencil().load_norm(pencil().mass_times(u)) / allowed_error_;
  }

  Log log_{false};
  Case problem_;
  std::unique_ptr<Space> space_;
  System system_;
  Vector load_;
  Vector reference_;
  Spectrum spectrum_;
  PartialFractions rational_;
  double allowed_error_ = 0;
  Json report_;
};

}  // namespace
}  // namespace specfrac

int main(int argc, char** argv) try {
  specfrac::keep_freed_memory();
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  specfrac::Parameters parameters = specfrac::declare_all_parameters();
  std::set<std::string> names;
  for (const std::string& argument : arguments) {
    if (argument.find('=') == std::string::npos)
      names.insert(argument);
    else
      specfrac::apply_override(argument, parameters);
  }
  const auto report = specfrac::Contest(parameters).run(names);
  if (specfrac::Communicator().is_root()) std::cout << report << '\n';
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
