// The choice of kernels at run time.

#pragma once

#include <vector>

#include "base/choices.h"
#include "multigrid/kernels/kernels.h"

namespace specfrac {

enum class Instructions { best, portable, avx2, avx512 };
constexpr Named<Instructions> instruction_sets[] = {{"auto", Instructions::best},
                                                    {"portable", Instructions::portable},
                                                    {"avx2", Instructions::avx2},
                                                    {"avx512", Instructions::avx512}};

/// The instruction sets that this processor has, the best one last.
std::vector<Instructions> available_instructions();
/// Throws InputError for a set that the processor lacks.
const KernelSet& kernels_for(Instructions instructions);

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
