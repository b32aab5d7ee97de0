# The program that times several solvers side by side.
specfrac_add_program(specfrac_contest contest.cc bandwidth.cc hypre_baseline.cc ../source/cli/allocation.cc)
# The program that times the reading of a mesh.
specfrac_add_program(specfrac_reading reading.cc ../source/cli/allocation.cc)
# A user's program, and so with the standard allocator.
specfrac_add_program(specfrac_own_operator own_operator.cc)
# Our product without a matrix beside deal.II's.
specfrac_add_program(specfrac_matrix_free matrix_free.cc)
