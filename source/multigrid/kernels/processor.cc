// Asks the processor for its instruction sets, and sets its handling of subnormal numbers.

#include "multigrid/kernels/processor.h"

#ifdef __x86_64__
#include <pmmintrin.h>
#endif

#include <algorithm>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {

std::vector<Instructions> available_instructions() {
  std::vector<Instructions> sets{Instructions::portable};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) sets.push_back(Instructions::avx2);
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq")) sets.push_back(Instructions::avx512);
#endif
  return sets;
}

const KernelSet& kernels_for(Instructions instructions) {
  const std::vector<Instructions> sets = available_instructions();
  if (instructions == Instructions::best) instructions = sets.back();
  if (std::count(sets.begin(), sets.end(), instructions) == 0) {
    std::vector<std::string> names(sets.size());
    std::transform(sets.begin(), sets.end(), names.begin(),
                   [](Instructions set) { return name_of(set, instruction_sets); });
    throw InputError(cat("Solver/Instructions = ", name_of(instructions, instruction_sets),
                         ": this processor has only ", join(names)));
  }
  return instructions == Instructions::avx512 ? avx512_kernels
         : instructions == Instructions::avx2 ? avx2_kernels
                                              : portable_kernels;
}

#ifdef __x86_64__
FlushSubnormals::FlushSubnormals() : saved_(_mm_getcsr()) {
  _mm_setcsr(saved_ | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON);
}
FlushSubnormals::~FlushSubnormals() { _mm_setcsr(saved_); }
#else
FlushSubnormals::FlushSubnormals() = default;
FlushSubnormals::~FlushSubnormals() = default;
#endif

}  // namespace specfrac
