"""With no boundary entry, a Matérn field has the variance that was named. The variances here are exact."""

import numpy as np
import pytest

import specfrac
from support import domains


def variances(entries, matern):
    """A sample is L W. As many samples as nodes give L, and W has the covariance M⁻¹."""
    def samples(own, count):
        result = specfrac.run(entries | own | {"Noise/Samples": count, "Method/Tolerance": 1e-6})
        return np.array([frame.values["u"] for frame in result.frames])

    white = {"Boundary/Neumann": "all: 0", "Equation/Source": 0, "Equation/Function": 1, "Noise/Amplitude": 1}
    first = specfrac.run(entries | white, matrices=True)
    count, nodes = len(first.points) + 50, first.matrices["u"].nodes
    transposed = np.linalg.lstsq(samples(white, count)[:, nodes], samples(matern, count), rcond=None)[0]
    return first.points, (transposed ** 2 / first.M.diagonal()[:, None]).sum(axis=0)


def matern(nu, length, angle=0):
    return {"Noise/Smoothness": nu, "Noise/Correlation length": length, "Noise/Angle": angle, "Noise/Variance": 3}


@pytest.mark.parametrize("nu", [0.5, 1, 2.5])
@pytest.mark.parametrize("entries, length", [
    ({"Mesh/Refinements": 4}, 0.19), ({"Mesh/Refinements": 4, "Mesh/Simplices": "true"}, 1),
    ({"Mesh/Dimension": 1, "Mesh/Refinements": 6}, 0.05), ({"Mesh/Dimension": 3, "Mesh/Refinements": 3}, 0.38)],
    ids=["square", "long", "line", "cube"])
def test_on_boxes(entries, length, nu):
    points, variance = variances(entries, matern(nu, length))
    is_inside = (abs(points[:, :entries.get("Mesh/Dimension", 2)] - 0.5) <= max(0.5 - length, 0)).all(axis=1)
    assert variance == pytest.approx(3, rel=0.15) and variance[is_inside] == pytest.approx(3, rel=0.05)


@pytest.mark.parametrize("field", [matern(0.5, 0.2), matern(2.5, 0.2), matern(1, "0.4, 0.2", 30),
                                   matern(1.5, "0.2 + 0.2*x")], ids=["rough", "smooth", "turned", "varying"])
def test_on_an_unstructured_mesh_with_a_sharp_and_a_reentrant_corner(program, field):
    mesh = program.mesh("m.msh", domains.polygon([(0, 0), (1.5, 0), (0.9, 0.6), (1, 1.1), (0, 1)], 0.065))
    points, variance = variances({"Mesh/File": mesh}, field)
    assert variance == pytest.approx(3, rel=0.15)
    assert variance[(abs(points[:, :2] - 0.45) < 0.25).all(axis=1)] == pytest.approx(3, rel=0.05)


def test_on_coarse_tetrahedra(program):
    mesh = program.mesh("m.msh", domains.CUBE.replace("MeshSizeMin = 1", "MeshSizeMax = 0.13"))
    assert variances({"Mesh/File": mesh}, matern(1, 0.4))[1] == pytest.approx(3, rel=0.15)


def test_on_a_network(program):
    mesh = program.mesh("m.msh", """Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0};
Point(4) = {-1, -1, 0}; Point(5) = {2, 0, 0};
Line(1) = {1, 2}; Line(2) = {1, 3}; Line(3) = {1, 4}; Line(4) = {2, 3}; Line(5) = {2, 5}; Mesh.MeshSizeMax = 0.03;""")
    assert variances({"Mesh/File": mesh}, matern(1, 0.2))[1] == pytest.approx(3, rel=0.05)


def test_with_a_length_for_each_material(program):
    mesh = program.mesh("m.msh", domains.MIXED.replace("0.3", "0.05"))
    assert variances({"Mesh/File": mesh}, matern(1, "material == 1 ? 0.15 : 0.25"))[1] == pytest.approx(3, rel=0.08)


def test_a_condition_that_the_user_sets_holds():
    points, variance = variances({"Mesh/Dimension": 1, "Mesh/Refinements": 7},
                                 matern(1.5, 0.1) | {"Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "right: 0"})
    assert variance[np.argsort(points[:, 0])[[0, 64, 128]]] == pytest.approx([0, 3, 6], rel=0.02)
