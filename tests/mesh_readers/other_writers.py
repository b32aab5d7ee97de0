"""Files that FEniCS, DOLFINx and deal.II write. scripts/check-writers installs those, and runs this."""

import subprocess
import sys

import pytest

from support import meshes
from support.meshes import rod
from support.program import ROOT, launcher

FENICS = """
from dolfin import *
mesh = UnitCubeMesh(4, 3, 2)
cells, facets = MeshFunction("size_t", mesh, 3, 1), MeshFunction("size_t", mesh, 2, 0)
CompiledSubDomain("x[0] > 0.49").mark(cells, 2)
CompiledSubDomain("near(x[0], 0)").mark(facets, 3)
CompiledSubDomain("near(x[0], 1)").mark(facets, 4)
cells.rename("subdomains", "")
facets.rename("boundaries", "")
with XDMFFile("markers.xdmf") as file:
    for part in mesh, cells, facets:
        file.write(part)
def function(family, degree, text, space=FunctionSpace):
    own = interpolate(Expression(text, degree=1), space(mesh, family, degree))
    own.rename("k", "")
    return own
with XDMFFile("series.xdmf") as file:
    file.parameters["rewrite_function_mesh"] = False
    for t in range(4):
        file.write(function("CG", 1, f"{t}*x[0]"), t)
for name, last in (("linear", function("CG", 1, "3*x[0]")), ("broken", function("DG", 1, "3*x[0]")),
                   ("constant", function("DG", 0, "x[0] > 0.5 ? 8./3 : 0")),
                   ("vector", function("CG", 1, ("7", "3*x[0]", "9"), VectorFunctionSpace))):
    with XDMFFile(name + ".xdmf") as file:
        file.write_checkpoint(Function(last.function_space()), "k", 0)
        file.write_checkpoint(last, "k", 1, append=True)
File("series.pvd") << function("CG", 1, "3*x[0]")
"""

DOLFINX = """
import numpy as np
from dolfinx import fem, io, mesh as m
from mpi4py import MPI
mesh = m.create_unit_cube(MPI.COMM_WORLD, 4, 3, 2, m.CellType.hexahedron)
def tags(name, dimension, *parts):
    mesh.topology.create_connectivity(dimension, 3)
    found = sorted((item, value) for value, test in parts for item in m.locate_entities(mesh, dimension, test))
    own = m.meshtags(mesh, dimension, *np.array(found, dtype=np.int32).reshape(-1, 2).T.copy())
    own.name = name
    return own
k = fem.Function(getattr(fem, "functionspace", fem.FunctionSpace)(mesh, ("Lagrange", 1)), name="k")
with io.XDMFFile(mesh.comm, "m.xdmf", "w") as file:
    file.write_mesh(mesh)
    for own in (tags("cells", 3, (1, lambda x: x[0] < 0.51), (2, lambda x: x[0] > 0.49)),
                tags("facets", 2, (3, lambda x: x[0] < 0.01), (4, lambda x: x[0] > 0.99))):
        file.write_meshtags(own, *[mesh.geometry] * hasattr(fem, "functionspace"))
    for t in range(4):
        k.interpolate(lambda x: t * x[0])
        file.write_function(k, t)
with io.VTKFile(mesh.comm, "m.pvd", "w") as file:
    file.write_function(k)
"""

DEAL_II = """
#include <deal.II/distributed/tria.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/numerics/data_out.h>
#include <fstream>
using namespace dealii;
int main(int count, char** words) {
  Utilities::MPI::MPI_InitFinalize mpi(count, words, 1);
  parallel::distributed::Triangulation<3> mesh(MPI_COMM_WORLD);
  GridGenerator::cylinder_shell(mesh, 1, 1, 1.02, 12, 1);
  DataOut<3> out;
  DataOutBase::VtkFlags flags;
  flags.write_higher_order_cells = true;
  out.set_flags(flags);
  out.attach_triangulation(mesh);
  out.build_patches(MappingQ<3>(2), 2, DataOut<3>::curved_inner_cells);
  out.write_vtu_with_pvtu_record("./", "m", 0, MPI_COMM_WORLD, 1);
  out.write_vtu_in_parallel("one.vtu", MPI_COMM_WORLD);
}
"""


def write(program, script, ranks):
    subprocess.run([*launcher(ranks), sys.executable, program.write("write.py", script)], cwd=program.directory,
                   check=True)


def moment(program, path, field="k"):
    """∫ x k, which is 1 for k = 3x."""
    return program.solve(meshes.BALANCE | {"Mesh/File": path, "Equation/Source": f"x*{field}",
                                           "Discretization/Scheme": "consistent"})["solution"]["u"]["integral"]


@pytest.mark.parametrize("ranks", [1, 2])
def test_fenics(program, ranks):
    write(program, FENICS, ranks)
    assert program.solve(rod(1, 2, 3, 4) | {"Mesh/File": "markers.xdmf"})["error"]["u"]["linf"] < 1e-7
    for name in "series.xdmf", "linear.xdmf", "broken.xdmf", "constant.xdmf", f"series000000.{'p' * (ranks - 1)}vtu":
        assert moment(program, name) == pytest.approx(1)
    assert moment(program, "vector.xdmf", "k_1") == pytest.approx(1)


@pytest.mark.parametrize("ranks", [1, 2])
def test_dolfinx(program, ranks):
    write(program, DOLFINX, ranks)
    assert program.solve(rod(1, 2, 3, 4) | {"Mesh/File": "m.xdmf"})["error"]["u"]["linf"] < 1e-7
    for name in "m.xdmf", "m000000.pvtu":
        assert moment(program, name) == pytest.approx(1)


def test_deal_ii(program):
    program.write("main.cc", DEAL_II)
    program.write("CMakeLists.txt", f"cmake_minimum_required(VERSION 3.21)\nproject(writer)\n"
                  f'include("{ROOT}/cmake/deal_ii.cmake")\nadd_executable(writer main.cc)\n'
                  "target_link_libraries(writer specfrac::deal_ii)\n")
    for command in ["cmake", "-B", "build"], ["cmake", "--build", "build"], [*launcher(2), "build/writer"]:
        subprocess.run(command, cwd=program.directory, check=True)
    for name in "m_0.pvtu", "one.vtu":
        meshes.assert_volume(program, name, meshes.pipe(meshes.HEXAHEDRON)[2], 1e-4)
