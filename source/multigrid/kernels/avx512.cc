// The kernels, compiled for AVX-512.

#ifdef __AVX512F__
#include <immintrin.h>
// GCC 12 converts such vectors in halves unless it is told the instruction.
#define SPECFRAC_WIDEN_FOUR_FLOATS _mm256_cvtps_pd
#define SPECFRAC_WIDEN_EIGHT_FLOATS(floats) _mm512_maskz_cvtps_pd(0xff, floats)
#endif

#include "multigrid/kernels/body.h"

const specfrac::KernelSet specfrac::avx512_kernels = specfrac::kernel_set;
