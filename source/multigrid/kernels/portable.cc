#include "multigrid/kernels/body.h"

const specfrac::KernelSet specfrac::portable_kernels = specfrac::kernel_set;
