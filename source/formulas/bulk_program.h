// A parsed formula that runs on many points at once.

#pragma once

#include <muParser.h>

#include <array>
#include <functional>
#include <optional>
#include <vector>

namespace specfrac {

/// muparser's bytecode, with each step taken for a block of points. Parts that do not depend on the point are computed
/// once for the block. The values are muparser's to the last bit. Its own bulk mode still interprets point by point.
class BulkProgram {
 public:
  static constexpr int block = 128;

  BulkProgram(BulkProgram&&) = default;  // a copy's steps would read the first one's inputs
  BulkProgram& operator=(BulkProgram&&) = default;

  /// `varying` lists the variables that differ from point to point. Nothing if the bytecode is out of reach.
  static std::optional<BulkProgram> of(const mu::Parser& parser, const std::vector<const double*>& varying);

  /// Where the values of a varying variable go, or null if the formula does not use it.
  double* input(int variable) { return is_used_[variable] ? inputs_[variable].data() : nullptr; }
  /// Writes the components of point after point.
  void run(int count, double* values);

 private:
  using Column = std::array<double, block>;
  struct Slot {
    Column values;
    bool is_uniform;  ///< then only the first value is set
  };
  /// It replaces its arguments on the stack by its result.
  struct Step {
    int arguments;
    bool varies;  ///< even if no argument does
    std::function<void(Slot* slots, int count)> apply;
  };

  BulkProgram() = default;
  template <typename Token>
  bool append(const Token& token, const std::vector<const double*>& varying);
  template <typename Function>
  bool append_function(const Function& function, int arguments);
  template <typename Operation>
  void append_binary(Operation operation);
  template <typename Operation>
  void append_unary(Operation operation);
  template <typename Parser, typename Function>
  bool append_inline(const Function& function);
  template <typename Parser>
  bool translate(const Parser& parser, const std::vector<const double*>& varying);

  std::vector<Step> steps_;
  std::vector<Column> inputs_;
  std::vector<bool> is_used_;
  std::vector<Slot> stack_;
};

}  // namespace specfrac
