// Every public declaration of release 7d3d3ae, used as a program may use it. If one goes or changes, this no longer
// compiles, links or returns 0. Add to it with each release, and never edit what it holds.

#include <specfrac/base/error.h>
#include <specfrac/base/parameters.h>
#include <specfrac/methods/method.h>
#include <specfrac/rational/approximation.h>
#include <specfrac/rational/partial_fractions.h>
#include <specfrac/solvers/fractional_operator.h>

#include <cmath>
#include <type_traits>

namespace {

using namespace specfrac;
using Text = std::string;
using Texts = std::vector<std::string>;

/// Takes nothing that would have to be converted.
template <typename Expected, typename Actual>
void is(const Actual& /*value*/) {
  static_assert(std::is_same_v<Expected, Actual>);
}

void base(Parameters& parameters, const Parameters& fixed, Rule rule, const Text& text) {
  static_assert(std::is_convertible_v<InputError*, std::runtime_error*>);
  static_assert(std::is_convertible_v<ComputationError*, std::runtime_error*>);
  is<const char*>(InputError(text).what());
  is<const char*>(ComputationError("text").what());

  for (const Rule::Kind kind :
       {Rule::Kind::text, Rule::Kind::path, Rule::Kind::real, Rule::Kind::integer, Rule::Kind::choice})
    rule = Rule{kind, 0.5, 1.5, true, Texts{}};
  is<Rule::Kind>(rule.kind);
  is<double>(rule.low);
  is<double>(rule.high);
  is<bool>(rule.excludes_low);
  is<Texts>(rule.choices);
  for (const Rule& made : {Rule::text(), Rule::path(), Rule::real(0.5), Rule::real(0.5, 1.5), Rule::positive(),
                           Rule::positive(1.5), Rule::integer(0, 1e15), Rule::choice(Texts{}), Rule::boolean()})
    is<Text>(made.describe());

  const Parameters::Entry entry{text, text, rule, text, text, text};
  for (const auto* member : {&entry.path, &entry.default_value, &entry.help, &entry.value, &entry.origin})
    is<Text>(*member);
  is<Rule>(entry.rule);
  parameters = Parameters(fixed);
  parameters = Parameters();
  parameters.declare(text, text, rule, text);
  parameters.set(text, text);
  parameters.set(text, text, text);
  parameters.set(text, text, text, text);
  is<Parameters::Entry>(fixed.entry(text));
  is<Parameters::Entry>(fixed.entry(text, text));
  is<std::vector<Parameters::Entry>>(fixed.entries());
  is<bool>(fixed.has_value(text));
  is<Text>(fixed.text(text));
  is<double>(fixed.real(text));
  is<int>(fixed.integer(text));
  is<bool>(fixed.boolean(text));
  is<Text>(fixed.label(text));
  fixed.reject(text, text);
}

void rational(PartialFractions& r, const PartialFractions& fixed, const Target& target) {
  const PartialFractions::Term term{0.5, 1.5};
  is<double>(term.coefficient);
  is<double>(term.shift);
  r = PartialFractions{0.5, {term}};
  is<double>(r.c0);
  is<std::vector<PartialFractions::Term>>(r.terms);
  is<std::size_t>(fixed.size());
  is<long double>(fixed(1.5L));
  r.add(0.5L, 1.5L);
  r.sort_by_shift();
  is<PartialFractions>(fixed.rescaled(0.5, 1.5));
  is<PartialFractions>(fixed.with_reaction(0.5));

  for (const auto* member : {&target.alpha, &target.q, &target.kappa, &target.tolerance}) is<double>(*member);
  is<long double>(target(1.5L));
  is<double>(measure_error(fixed, std::function<long double(long double)>(target), 1.5));
  is<double>(measure_error(fixed, target));
  is<double>(measure_error_with_reaction(fixed, target));
  static_assert(largest_best_degree >= 200);
  is<PartialFractions>(best_approximation(target, 8));
  is<PartialFractions>(best_approximation(target));
  is<PartialFractions>(shortened(fixed, 1.5, 0.5));
}

class OwnMethod : public Method {
  Approximation approximate(const Target& /*target*/) const override { return {PartialFractions{}}; }
};

void methods(Parameters& parameters, const Parameters& fixed, const Method& method, const Text& text) {
  static_assert(std::has_virtual_destructor_v<Method>);
  is<Approximation>(method.approximate(Target{}));
  const Approximation approximation{PartialFractions{}, true, std::vector<PartialFractions>{}, 0.5};
  is<PartialFractions>(approximation.fractions);
  is<bool>(approximation.is_fixed);
  is<std::vector<PartialFractions>>(approximation.factors);
  is<double>(approximation.error);

  const auto create = [](const Parameters&) { return std::make_unique<OwnMethod>(); };
  const MethodEntry entry{text, create, [](Parameters&) {}};
  is<Text>(entry.name);
  is<std::unique_ptr<Method>>(entry.create(fixed));
  entry.declare(parameters);
  register_method({text, create});
  is<Texts>(method_names());
  declare_method_parameters(parameters);

  static_assert(std::is_copy_constructible_v<Approximator> && std::is_copy_assignable_v<Approximator>);
  const Approximator approximator(fixed, text);
  is<Approximation>(approximator(0.5, 0.5, 1.5, 2.5, 0.5));
  is<std::pair<double, Target>>(approximator.scaled(0.5, 0.5, 1.5, 2.5, 0.5));
  is<double>(approximator.delta());
}

void solvers(const dealii::TrilinosWrappers::SparseMatrix& matrix, dealii::TrilinosWrappers::MPI::Vector& result,
             const dealii::TrilinosWrappers::MPI::Vector& argument) {
  is<FractionalOperator::Matrix>(matrix);
  is<FractionalOperator::Vector>(result);
  is<FractionalOperator::Options>(std::map<Text, Text>());
  static_assert(std::is_copy_constructible_v<FractionalOperator> && std::is_copy_assignable_v<FractionalOperator>);
  for (const FractionalOperator& op :
       {FractionalOperator{matrix, matrix, 0.5}, FractionalOperator{matrix, matrix, 0.5, 1.5},
        FractionalOperator{matrix, matrix, 0.5, 1.5, {{"Method/Name", "sinc"}}}}) {
    op.vmult(result, argument);
    op.Tvmult(result, argument);
    op.apply_power(result, argument);
    is<std::pair<double, double>>(op.spectrum());
    is<int>(op.n_solves());
    is<dealii::IndexSet>(op.locally_owned_range_indices());
    is<dealii::IndexSet>(op.locally_owned_domain_indices());
    is<MPI_Comm>(op.get_mpi_communicator());
  }
}

/// Makes the linker resolve all that a function calls, without running it.
template <typename Function>
bool is_linked(Function* function) {
  Function* volatile kept = function;
  return kept != nullptr;
}

/// Members of one type could change places or defaults without the compiler noticing.
bool members_keep_their_order_and_defaults() {
  const Target target{1, 2, 3, 4};
  const Target usual;
  const PartialFractions::Term term{1, 2};
  const Rule rule{Rule::Kind::real, 1, 2, false, {}};
  const Parameters::Entry entry{"a", "b", rule, "c", "d", "e"};
  return target.alpha == 1 && target.q == 2 && target.kappa == 3 && target.tolerance == 4 && usual.alpha == 0.5 &&
         usual.q == 0 && std::isinf(usual.kappa) && usual.tolerance == 1e-8 && term.coefficient == 1 &&
         term.shift == 2 && rule.low == 1 && rule.high == 2 && std::isinf(Rule::real(0).high) &&
         std::isinf(Rule::positive().high) && PartialFractions{}.c0 == 0 && !Approximation{}.is_fixed &&
         entry.path + entry.default_value + entry.help + entry.value + entry.origin == "abcde";
}

}  // namespace

int main() {
  const bool all_linked = is_linked(base) && is_linked(rational) && is_linked(methods) && is_linked(solvers);
  return all_linked && members_keep_their_order_and_defaults() ? 0 : 1;
}
