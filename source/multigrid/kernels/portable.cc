// The kernels, compiled for any processor.

#include "multigrid/kernels/body.h"

const specfrac::KernelSet specfrac::portable_kernels = specfrac::kernel_set;
