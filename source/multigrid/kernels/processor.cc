#include "multigrid/kernels/processor.h"

#ifdef __x86_64__
#include <pmmintrin.h>
#endif

#include <algorithm>

#include "base/text.h"
#include "specfrac/base/error.h"

namespace specfrac {

std::vector<std::string> available_instructions() {
  std::vector<std::string> names{"portable"};
#ifdef __x86_64__
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) names.emplace_back("avx2");
  if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq")) names.emplace_back("avx512");
#endif
  return names;
}

const KernelSet& kernels_for(const std::string& instructions) {
  const std::vector<std::string> names = available_instructions();
  const std::string& name = instructions == "auto" ? names.back() : instructions;
  if (std::count(names.begin(), names.end(), name) == 0)
    throw InputError(cat("Solver/Instructions = ", name, ": this processor has only ", join(names)));
  return name == "avx512" ? avx512_kernels : name == "avx2" ? avx2_kernels : portable_kernels;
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
