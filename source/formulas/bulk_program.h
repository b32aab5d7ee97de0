// A parsed formula that runs on many points at once.

#pragma once

#include <muParser.h>

#include <array>
#include <functional>
#include <vector>

namespace specfrac {

/// muparser's bytecode, with each step taken for a block of points. Parts that do not depend on the point are computed
/// once for the block. The values are muparser's to the last bit. Its own bulk mode still interprets point by point.
class BulkProgram {
 public:
  static constexpr int block = 128;

  /// `varying` lists the variables that differ from point to point.
  BulkProgram(const mu::Parser& parser, const std::vector<const double*>& varying);
  BulkProgram(const BulkProgram&) = delete;  // a copy's steps would read the first one's inputs
  BulkProgram& operator=(const BulkProgram&) = delete;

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

  void append(const mu::SToken& token, const std::vector<const double*>& varying);
  void append_function(const mu::generic_callable_type& function, int arguments);
  template <typename Operation>
  void append_binary(Operation operation);
  template <typename Operation>
  void append_unary(Operation operation);

  std::vector<Step> steps_;
  std::vector<Column> inputs_;
  std::vector<bool> is_used_;
  std::vector<Slot> stack_;
};

}  // namespace specfrac
