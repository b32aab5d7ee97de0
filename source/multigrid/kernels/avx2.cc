// The kernels, compiled for AVX2.

#include "multigrid/kernels/body.h"

const specfrac::KernelSet specfrac::avx2_kernels = specfrac::kernel_set;
