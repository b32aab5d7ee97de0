// The choice of MPI's transport for a run on one machine.

#pragma once

namespace specfrac {

/// Open MPI spends most of a small run on starting a daemon and probing for networks. This spares it both if all ranks
/// share a machine and the environment chooses no transport. It must come before MPI starts.
void prefer_local_transport();

}  // namespace specfrac
