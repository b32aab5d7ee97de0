#include "solvers/kernels_body.h"

const specfrac::KernelSet specfrac::portable_kernels = specfrac::kernel_set;
