// Tells from the environment how the program was started, and sets Open MPI's defaults to suit.

#include "driver/mpi_defaults.h"

#include <unistd.h>

#include <cstdlib>
#include <string_view>

namespace specfrac {
namespace {

bool has_variable_like(std::initializer_list<std::string_view> starts) {
  for (char** variable = environ; *variable != nullptr; ++variable)
    for (const std::string_view start : starts)
      if (std::string_view(*variable).substr(0, start.size()) == start) return true;
  return false;
}

}  // namespace

void prefer_local_transport() {
  const bool is_alone =
      !has_variable_like({"OMPI_COMM_WORLD_", "PMI_", "PMIX_", "SLURM_STEP", "ALPS_", "FLUX_", "JSM_"});
  const char* ranks = std::getenv("OMPI_COMM_WORLD_SIZE");
  const char* ranks_here = std::getenv("OMPI_COMM_WORLD_LOCAL_SIZE");
  const bool is_local = ranks != nullptr && ranks_here != nullptr && std::string_view(ranks) == ranks_here;
  if (is_alone) setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  // Without a daemon all runs name their temporary directory alike, and one would remove it while another starts.
  if (is_alone && has_variable_like({"OMPI_MCA_ess_singleton_isolated=1"}))
    setenv("OMPI_MCA_orte_create_session_dirs", "0", 0);
  if (!(is_alone || is_local) || has_variable_like({"OMPI_MCA_pml=", "OMPI_MCA_mtl=", "OMPI_MCA_btl="})) return;
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", is_alone ? "self" : "self,vader", 0);
}

}  // namespace specfrac
