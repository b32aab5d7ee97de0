// The kernels, compiled for AVX2.

#ifdef __AVX2__
#include <immintrin.h>
// GCC 12 converts such vectors in halves unless it is told the instruction.
#define SPECFRAC_WIDEN_FOUR_FLOATS _mm256_cvtps_pd
#endif

#include "multigrid/kernels/body.h"

const specfrac::KernelSet specfrac::avx2_kernels = specfrac::kernel_set;
