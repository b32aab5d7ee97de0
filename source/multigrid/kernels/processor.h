#pragma once

#include <string>
#include <vector>

#include "multigrid/kernels/kernels.h"

namespace specfrac {

/// The instruction sets that this processor has, the best one last.
std::vector<std::string> available_instructions();
/// The kernels for one of those names, or for "auto". Throws InputError for a set that the processor lacks.
const KernelSet& kernels_for(const std::string& instructions);

/// Treats subnormal numbers as zero while it lives. Large shifts make solutions decay through that range, where
/// arithmetic is many times slower.
class FlushSubnormals {
 public:
  FlushSubnormals();
  ~FlushSubnormals();
  FlushSubnormals(const FlushSubnormals&) = delete;
  FlushSubnormals& operator=(const FlushSubnormals&) = delete;

 private:
  [[maybe_unused]] unsigned int saved_ = 0;
};

}  // namespace specfrac
