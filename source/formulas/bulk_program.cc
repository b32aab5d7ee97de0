// Turns each token of muparser's bytecode into a loop over a block.

#include "formulas/bulk_program.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/hash.h"
#include "formulas/functions.h"

namespace specfrac {
namespace {

/// Whole packs let the compiler use vectors. The values beyond `count` are scratch.
template <typename Work>
void for_each_in_packs(int count, const Work& work) {
  constexpr int pack = 8;
  for (int first = 0; first < count; first += pack)
#pragma GCC unroll 8
    for (int i = 0; i < pack; ++i) work(first + i);
}

/// The function that the second token of this formula in x calls.
mu::generic_callable_type callback_in(const std::string& formula) {
  mu::Parser parser;
  double x = 0;
  parser.EnableOptimizer(false);
  define_functions(parser);
  parser.DefineVar("x", &x);
  parser.SetExpr(formula);
  parser.Eval();
  return parser.GetByteCode().GetBase()[1].Fun.cb;
}

}  // namespace

template <typename Operation>
void BulkProgram::append_binary(Operation operation) {
  steps_.push_back({2, false, [operation](Slot* slots, int count) {
                      for_each_in_packs(count, [&](int i) {
                        slots[0].values[i] = operation(slots[0].values[i], slots[1].values[i]);
                      });
                    }});
}

template <typename Operation>
void BulkProgram::append_unary(Operation operation) {
  steps_.push_back({1, false, [operation](Slot* slots, int count) {
                      for_each_in_packs(count, [&](int i) { slots[0].values[i] = operation(slots[0].values[i]); });
                    }});
}

void BulkProgram::append(const mu::SToken& token, const std::vector<const double*>& varying) {
  switch (token.Cmd) {
    case mu::cmADD:
      return append_binary(std::plus<>());
    case mu::cmSUB:
      return append_binary(std::minus<>());
    case mu::cmMUL:
      return append_binary(std::multiplies<>());
    case mu::cmDIV:
      return append_binary(std::divides<>());
    case mu::cmPOW:
      steps_.push_back({2, false, [](Slot* slots, int count) {
                          for (int i = 0; i < count; ++i)
                            slots[0].values[i] = std::pow(slots[0].values[i], slots[1].values[i]);
                        }});
      return;
    case mu::cmLE:
      return append_binary(std::less_equal<>());
    case mu::cmGE:
      return append_binary(std::greater_equal<>());
    case mu::cmLT:
      return append_binary(std::less<>());
    case mu::cmGT:
      return append_binary(std::greater<>());
    case mu::cmEQ:
      return append_binary(std::equal_to<>());
    case mu::cmNEQ:
      return append_binary(std::not_equal_to<>());
    case mu::cmLAND:
      return append_binary([](double a, double b) { return a != 0 && b != 0; });
    case mu::cmLOR:
      return append_binary([](double a, double b) { return a != 0 || b != 0; });
    case mu::cmIF:  // both branches are computed, and the end picks one
    case mu::cmELSE:
      return;
    case mu::cmENDIF:
      steps_.push_back({3, false, [](Slot* slots, int count) {
                          for (int i = 0; i < count; ++i)
                            slots[0].values[i] = slots[slots[0].values[i] != 0 ? 1 : 2].values[i];
                        }});
      return;
    case mu::cmVAL:
      steps_.push_back({0, false, [value = token.Val.data2](Slot* slots, int) { slots[0].values[0] = value; }});
      return;
    case mu::cmVAR: {
      const std::size_t variable = std::find(varying.begin(), varying.end(), token.Val.ptr) - varying.begin();
      const bool varies = variable < varying.size();
      if (varies) is_used_[variable] = true;
      const double* source = varies ? inputs_[variable].data() : token.Val.ptr;
      steps_.push_back(
          {0, varies, [source](Slot* slots, int count) { std::copy_n(source, count, slots[0].values.begin()); }});
      return;
    }
    case mu::cmFUNC:
      return append_function(token.Fun.cb, token.Fun.argc);
    default:  // assignments, strings and what the optimiser makes
      throw std::logic_error("a formula has a step that no translation holds");
  }
}

/// A negative number of arguments stands for a function that takes them as a list.
void BulkProgram::append_function(const mu::generic_callable_type& function, int arguments) {
  // A call would cost several times what these three do.
  static const auto minus = callback_in("-x");
  static const auto square = callback_in(std::string(square_function) + "(x)");
  static const auto cube = callback_in(std::string(cube_function) + "(x)");
  if (function == minus) return append_unary(std::negate<>());
  if (function == square) return append_unary([](double a) { return a * a; });
  if (function == cube) return append_unary([](double a) { return a * a * a; });
  if (arguments == 1) {
    steps_.push_back({1, false, [function](Slot* slots, int count) {
                        Column& x = slots[0].values;
                        std::uint64_t last = ~bits_of(x[0]);
                        for (int i = 0; i < count; ++i)  // points along a grid line share coordinates
                          x[i] = std::exchange(last, bits_of(x[i])) == bits_of(x[i]) ? x[i - 1]
                                                                                     : function.call_fun<1>(x[i]);
                      }});
    return;
  }
  steps_.push_back(
      {std::abs(arguments), false,
       [function, arguments, x = std::vector<double>(std::abs(arguments))](Slot* slots, int count) mutable {
         for (int i = 0; i < count; ++i) {
           for (std::size_t a = 0; a < x.size(); ++a) x[a] = slots[a].values[i];
           slots[0].values[i] = arguments < 0    ? function.call_multfun(x.data(), -arguments)
                                : arguments == 2 ? function.call_fun<2>(x[0], x[1])
                                                 : function.call_fun<3>(x[0], x[1], x[2]);
         }
       }});
}

BulkProgram::BulkProgram(const mu::Parser& parser, const std::vector<const double*>& varying)
    : inputs_(varying.size()), is_used_(varying.size(), false) {
  for (const mu::SToken* token = parser.GetByteCode().GetBase(); token->Cmd != mu::cmEND; ++token)
    append(*token, varying);
  int height = 0;
  for (const Step& step : steps_) {
    height += 1 - step.arguments;
    if (height > static_cast<int>(stack_.size())) stack_.emplace_back();
  }
}

void BulkProgram::run(int count, double* values) {
  Slot* end = stack_.data();
  for (const Step& step : steps_) {
    Slot* const first = end - step.arguments;
    const bool is_uniform = !step.varies && std::all_of(first, end, [](const Slot& slot) { return slot.is_uniform; });
    for (Slot* slot = first; slot != end && !is_uniform; ++slot)
      if (slot->is_uniform) std::fill_n(slot->values.begin() + 1, count - 1, double{slot->values[0]});
    step.apply(first, is_uniform ? 1 : count);
    first->is_uniform = is_uniform;
    end = first + 1;
  }
  const std::ptrdiff_t components = end - stack_.data();
  if (components == 1 && !stack_[0].is_uniform) return void(std::copy_n(stack_[0].values.begin(), count, values));
  for (std::ptrdiff_t c = 0; c < components; ++c)
    for (int i = 0; i < count; ++i) values[i * components + c] = stack_[c].values[stack_[c].is_uniform ? 0 : i];
}

}  // namespace specfrac
