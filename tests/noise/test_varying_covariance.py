"""Matérn fields whose length, angle and variance vary."""

import math

import numpy as np
import pytest

from support import meshes

FIELD = {"Mesh/Refinements": 4, "Noise/Smoothness": 1.5, "Solver/Name": "batched"}


def test_formulas_that_happen_to_be_constant_give_the_stationary_field(program):
    program.solve(FIELD | {"Noise/Correlation length": "0.3, 0.1", "Noise/Angle": 30, "Noise/Variance": 4,
                           "Boundary/Dirichlet": "left: y"})
    expected = program.field()[1]
    for zero in "0*x", "0*pi":
        program.solve(FIELD | {"Noise/Correlation length": f"max(0.3, {zero}), 0.1 + {zero}",
                               "Noise/Angle": f"30 + {zero}", "Noise/Variance": f"4 + {zero}",
                               "Boundary/Dirichlet": "left: y"}, ranks=2)
        assert program.field()[1] == pytest.approx(expected, abs=1e-6)


def test_the_variance_scales_each_sample_even_where_it_jumps(program):
    points, cells = meshes.grid((2, 2))
    path = meshes.write(program, "m.vtk", points, [("quad", cells)], cell_data={"sill": [np.array([1.0, 1, 9, 9])]})
    program.solve(FIELD | {"Mesh/File": path})
    points, plain = program.field()
    program.solve(FIELD | {"Mesh/File": path, "Noise/Variance": "sill"}, ranks=2)
    assert program.field()[1] == pytest.approx(plain * np.where(points[:, 0] < 0.5, 1, 3), abs=1e-7)


def two_samples(program, entries, ranks=1):
    """With u = 0 on the boundary, at the other nodes."""
    own = {"Boundary/Dirichlet": "all: 0", "Noise/Samples": 2, "Method/Tolerance": 1e-10}
    samples = np.array([program.field(file=run["file"])[1] for run in program.runs(entries | own, ranks=ranks)])
    return samples[:, samples[0] != 0]


def assert_alike_but_for_the_scale_at_each_node(found, expected):
    scales = found / expected
    assert scales[0] == pytest.approx(scales[1], rel=1e-5) and scales[0] == pytest.approx(1, abs=0.1)


def test_a_varying_length_against_a_dense_power(program):
    entries = {"Mesh/Dimension": 1, "Mesh/Refinements": 5}
    white = two_samples(program, entries | {"Noise/Amplitude": 1, "Equation/Source": 0, "Equation/Function": 1})
    found = two_samples(program, entries | {"Noise/Smoothness": 1, "Noise/Correlation length": "0.1*sqrt(1 + 8*x)"}, 2)
    x = np.linspace(0, 1, 33)
    differences = np.diff(np.eye(33), axis=0)[:, 1:-1] * 32
    h = 0.01 * (1 + 4 * (x[1:] + x[:-1])) / 2
    values, vectors = np.linalg.eigh(np.eye(31) + differences.T @ (h[:, None] * differences))
    eta = np.sqrt(math.gamma(1.5) * np.sqrt(4 * np.pi * 0.01 * (1 + 8 * x[1:-1]) / 2))
    assert_alike_but_for_the_scale_at_each_node(found, (eta * white) @ vectors * values ** -0.75 @ vectors.T)


def test_a_varying_angle_turns_the_tensor(program):
    found = two_samples(program, {"Mesh/Refinements": 4, "Noise/Smoothness": 1, "Noise/Angle": "x*180/pi",
                                  "Noise/Correlation length": "[0.4, 0.2]"})
    assert_alike_but_for_the_scale_at_each_node(found, two_samples(program, {
        "Mesh/Refinements": 4, "Equation/Alpha": 1, "Equation/Potential": 1, "Equation/Source": 0,
        "Equation/Diffusion": "[0.02, 0.02] + 0.06*[cos(x)^2, sin(2*x)/2; sin(2*x)/2, sin(x)^2]",
        "Noise/Amplitude": np.sqrt(4 * np.pi * 0.04)}))


def test_the_variance_stays_where_the_length_varies(program):
    program.runs({"Mesh/Refinements": 7, "Boundary/Periodic": "x, y", "Noise/Smoothness": 1.5, "Noise/Samples": 100,
                  "Noise/Correlation length": "0.07 + 0.025*sin(2*pi*x)", "Method/Tolerance": 1e-3})
    points, variance = program.field("u_variance", "statistics.vtu")
    for x in 0.25, 0.75:
        assert variance[abs(points[:, 0] - x) < 0.15].mean() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("path, value, words", [
    ("Noise/Variance", "x - 0.5", "not positive"), ("Noise/Correlation length", "x - 0.51", "not positive"),
    ("Noise/Variance", "0", "above 0"), ("Noise/Angle", "t", "depend on t"), ("Noise/Angle", "x +", "parse"),
    ("Noise/Correlation length", "x, y, z", "one per axis")])
def test_faults_are_found_by_the_check(program, path, value, words):
    program.refuses(FIELD | {path: value}, path, words, options=["--check"], ranks=2)
