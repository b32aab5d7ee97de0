specfrac_add_program(specfrac_contest contest.cc bandwidth.cc hypre_baseline.cc)
