// The program's commands: running a case, approximate, matrix, and those that only print.

#include "cli/commands.h"

#include <iostream>

#include "base/limits.h"
#include "cli/arguments.h"
#include "cli/matrix_command.h"
#include "driver/approximation_request.h"
#include "driver/execution.h"
#include "formats/parameter_file.h"
#include "output/parameter_printing.h"
#include "plan/combinations.h"
#include "specfrac/base/error.h"
#include "user_matrices/matrix_operator.h"

namespace specfrac {
namespace {

constexpr const char* usage = R"(specfrac solves A^alpha u + q u = f, steady or in time, for an elliptic operator A.

  specfrac CASE.prm [options]
      --set 'Section/Key=value'   override an entry of the file; may be repeated
      --output DIR                where the results go (default: CASE-output)
      --check                     find all faults that can be found without solving
      --resume                    go on from the checkpoint in the output directory

  specfrac approximate --alpha A [--method NAME] [--degree K | --tolerance EPS] [--reaction Q]
                       [--interval LOW HIGH] [--set 'Method/Key=value']...
      prints c0 + sum c_i/(z + s_i) ~ 1/(z^A + Q) as JSON, by default on 1 to inf

  specfrac matrix --stiffness S.mtx [--mass M.mtx] --load F.mtx --alpha A [--reaction Q]
                  [--set 'Section/Key=value']... --output u.mtx
      solves ((inv(M) S)^A + Q) u = inv(M) F for Matrix Market files
      --function 'FORMULA'        a function g of lambda in place of that: u = g(inv(M) S) inv(M) F

  specfrac --print-parameters [markdown]    every parameter with its default and meaning
  specfrac --print-combinations             the features that do not work together
  specfrac --help | --version

Exit status: 0 done, 1 the computation failed or missed its tolerance, 2 bad input.
Put 'mpirun -np N' in front to use N ranks.
)";

void print(const Communicator& comm, const std::string& text) {
  comm.on_root([&] {
    if (!(std::cout << text << std::flush)) throw ComputationError("cannot write to the standard output");
  });
}

std::pair<double, double> read_interval(const Arguments& arguments) {
  if (!arguments.has("interval")) return {1, HUGE_VAL};
  const Words ends = arguments.list("interval");
  const double low = parse_number(ends[0]).value_or(0);
  const double high = lower(ends.back()).rfind("inf", 0) == 0 ? HUGE_VAL : parse_number(ends.back()).value_or(0);
  if (ends.size() != 2 || !ApproximationRequest::is_interval(low, high))
    throw InputError(
        cat("--interval ", excerpt(join(ends, " ")), ": use LOW HIGH with 0 < LOW ≤ HIGH, where HIGH may be inf"));
  return {low, high};
}

void approximate(const Communicator& comm, const Words& words) {
  const Arguments arguments(words, {"alpha", "method", "degree", "tolerance", "reaction", "interval"}, {});
  arguments.expect_no_words();
  if (arguments.has("degree") && arguments.has("tolerance")) throw InputError("give either --degree or --tolerance");
  Parameters parameters;
  declare_method_parameters(parameters);
  for (const auto& [name, path] :
       {std::pair{"method", "Method/Name"}, {"degree", "Method/Degree"}, {"tolerance", "Method/Tolerance"}})
    if (arguments.has(name)) parameters.set(path, arguments.text(name), cat("--", name));
  arguments.apply_overrides(parameters);
  const double alpha = arguments.number("alpha", Rule::positive(1));
  const double q = arguments.reaction();
  const auto [low, high] = read_interval(arguments);

  const Stopwatch watch;
  const Approximation result =
      ApproximationRequest{alpha, q, low, high}.approximate(parameters, [&](const std::string& note) {
        if (comm.is_root()) std::cerr << "note: " << note << '\n';  // the standard output holds the JSON alone
      });
  print(comm, approximation_json(result.fractions, result.error, watch.seconds()));
}

SpectralFunction read_function(const Arguments& arguments, const Parameters& parameters) {
  const double q = arguments.reaction();
  const auto alpha = [&] { return arguments.number("alpha", Rule::positive(largest_alpha)); };
  if (!parameters.has_value("Equation/Function")) return SpectralFunction::inverse_power(alpha(), q);
  Scope scope;
  if (arguments.has("alpha")) scope.constants["alpha"] = alpha();
  if (q > 0) throw InputError("--reaction: the function is the whole operator, so write q into its formula");
  return function_of(
      spectral_formula(parameters.text("Equation/Function"), scope, parameters.label("Equation/Function")));
}

void solve_matrices(const Communicator& comm, const Words& words) {
  const Arguments arguments(words, {"stiffness", "mass", "load", "alpha", "reaction", "function", "output"}, {});
  arguments.expect_no_words();
  Parameters parameters = MatrixOptions::declare();
  parameters.declare("Equation/Function", "", Rule::text(), "A formula in lambda.");
  if (arguments.has("function")) parameters.set("Equation/Function", arguments.text("function"), "--function");
  arguments.apply_overrides(parameters);
  const MatrixFiles files{arguments.text("stiffness"), arguments.has("mass") ? arguments.text("mass") : "",
                          arguments.text("load"), arguments.text("output")};
  Log log(comm.is_root());
  solve_matrix_problem(comm, files, read_function(arguments, parameters), parameters, log);
}

void run_case(const Communicator& comm, const Words& words) {
  const Arguments arguments(words, {"output"}, {"check", "resume"});
  const Words files = arguments.list("words");
  if (files.size() != 1)
    throw InputError(cat("expected one parameter file, found ", files.empty() ? "none" : excerpt(join(files)),
                         "; see specfrac --help"));
  Parameters parameters = declare_all_parameters();
  comm.agree([&] { read_parameter_file(files[0], parameters); });
  arguments.apply_overrides(parameters);

  std::string directory = arguments.has("output") ? arguments.text("output") : parameters.text("Output/Directory");
  if (directory.empty()) directory = std::filesystem::path(files[0]).stem().string() + "-output";
  Results results(comm, directory, parameters, print_as_prm(parameters), Log(comm.is_root()));
  const Task task = arguments.has("check") ? Task::check : arguments.has("resume") ? Task::resume : Task::run;
  execute(parameters, task, arguments.has("output") ? "--output" : "", results);
}

}  // namespace

void run_command(const Communicator& comm, const Words& arguments) {
  const auto has = [&](const char* word) { return std::count(arguments.begin(), arguments.end(), word) > 0; };
  if (arguments.empty()) throw InputError(cat("a parameter file or a command is missing.\n\n", usage));
  const Words rest(arguments.begin() + 1, arguments.end());
  if (has("--help") || has("-h"))
    print(comm, usage);
  else if (has("--version"))
    print(comm, version() + '\n');
  else if (has("--print-parameters"))
    print(comm, (has("markdown") ? print_as_markdown : print_as_prm)(declare_all_parameters()));
  else if (has("--print-combinations"))
    print(comm, print_combinations(comm));
  else if (arguments[0] == "approximate")
    approximate(comm, rest);
  else if (arguments[0] == "matrix")
    solve_matrices(comm, rest);
  else
    run_case(comm, arguments);
}

}  // namespace specfrac
