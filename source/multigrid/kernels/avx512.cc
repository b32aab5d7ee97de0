// The kernels, compiled for AVX-512.

#include "multigrid/kernels/body.h"

const specfrac::KernelSet specfrac::avx512_kernels = specfrac::kernel_set;
