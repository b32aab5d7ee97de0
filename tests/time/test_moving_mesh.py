"""Meshes that refine and coarsen during a run."""

import numpy as np
import pytest
from scipy.special import erfc

import specfrac
from support import domains
from support.program import ROOT, errors
from support.series import SineSeries, insulated_flow, relaxation

ADAPTIVE = {"Study/Strategy": "adaptive", "Equation/Source": 0, "Boundary/Neumann": "all: 0", "Mesh/Refinements": 2}
LINE = ADAPTIVE | {"Mesh/Dimension": 1}


def nagumo(width, end):
    """The front moves with 0.4 of its width per unit of time, from x = 0.3."""
    front = f"1/(1 + exp((x - 0.3 - {0.4 * width}*t)/{width}))"
    return ADAPTIVE | {"Equation/Alpha": 1, "Equation/Diffusion": width ** 2 / 2, "Time/End": end,
                       "Equation/Kinetics": "u*(1 - u)*(u - 0.1)", "Equation/Initial value": front,
                       "Equation/Exact solution": front}


def column(program, name):
    return np.array([float(row[name]) for row in program.table("history.csv")])


def worst_error(result, points, weights, exact):
    """Over the last frames, of which `exact` holds the first species."""
    found = np.array([frame.evaluate(points)["u"] for frame in result.frames[-len(exact):]])
    return np.sqrt(((found - exact) ** 2 @ weights).max())


@pytest.mark.parametrize("dimension, width, ranks", [(1, 0.002, 3), (2, 0.01, 2), (3, 0.02, 1)])
def test_the_fine_cells_go_with_the_front(program, dimension, width, ranks):
    run = program.solve(nagumo(width, (0.4, 0.4, 0.1)[dimension - 1] / (0.4 * width)) | {
        "Mesh/Dimension": dimension, "Time/Cell tolerance": (1e-5, 1e-4, 1e-4)[dimension - 1]}, ranks=ranks)
    assert errors([run])[0] < (1e-3, 1e-3, 2e-3)[dimension - 1]
    cells = column(program, "cells")
    assert np.ptp(cells) > 0 and run["most_cells"] >= cells.max() and run["cells"] == cells[-1]
    if dimension < 3:
        gaps = np.diff(x := np.unique(program.grid().points[:, 0].round(12)))
        assert gaps[abs(x[1:] - 0.3) < 0.05].min() > 3 * gaps[abs(x[1:] - 0.7) < 0.05].min()


@pytest.mark.parametrize("degree", [1, 2, 4])
def test_the_error_falls_with_the_cell_tolerance(program, degree):
    """N cells that err by θ each make θ √N, and θ is like N^-(p + 3/2) in 1D."""
    runs = program.runs(nagumo(0.01, 10) | {
        "Mesh/Dimension": 1, "Discretization/Degree": degree, "Time/Step tolerance": 1e-8,
        "Study/Parameter": "Time/Cell tolerance", "Study/Values": "1e-5, 1e-7"})
    coarse, fine = errors(runs)
    assert coarse < 1e-3 and np.log10(coarse / fine) / 2 == pytest.approx((degree + 1) / (degree + 1.5), abs=0.25)


# On curved cells, a lumped mass keeps the integral by its own rule, which is not that of the history.
CONSISTENT = {"Discretization/Scheme": "consistent"}
SHAPES = {
    "line": {"Mesh/Dimension": 1, "Discretization/Degree": 1},
    "square": {},
    "triangles": {"Mesh/Simplices": "true", "Mesh/Refinements": 1, "Discretization/Degree": 2},
    "consistent": CONSISTENT | {"Discretization/Degree": 2},
    "periodic": {"Boundary/Periodic": "x", "Boundary/Neumann": "all: 0"},
    "graded": {"Mesh/Grading": 2},
    "layers": {"Mesh/Layers": 1, "Mesh/Refinements": 0, "Time/Cell tolerance": 1e-7},
    "disk": {"Mesh/Shape": "ball", "Mesh/Refinements": 1} | CONSISTENT,
    "sphere": {"Mesh/Shape": "sphere", "Mesh/Refinements": 1, "Boundary/Neumann": ""} | CONSISTENT,
    "network": {"Mesh/File": ROOT / "tests/formats/samples/kinds/network.vtk", "Mesh/Refinements": 0},
    "cube": {"Mesh/Dimension": 3, "Discretization/Degree": 2, "Time/Cell tolerance": 3e-3}}


@pytest.mark.parametrize("shape", SHAPES)
def test_each_species_keeps_its_integral(program, shape):
    peak = "exp(-((x - 0.9)^2 + y^2 + z^2)/0.02)"
    run = program.solve(ADAPTIVE | {
        "Equation/Species": "u, v", "Equation/Alpha": "0.7; 1", "Equation/Diffusion": "0.1; 0.3", "Time/End": 1,
        "Equation/Initial value": f"{peak}; 0.001 - {peak}", "Time/Step": 0.1, "Time/Cell tolerance": 1e-5,
        "Method/Tolerance": 1e-10} | SHAPES[shape], ranks=3 if shape in ("line", "square", "disk", "network") else 1)
    assert run["mesh_changes"] > 0
    for name in "u_integral", "v_integral":
        assert np.ptp(column(program, name)) < 1e-10 * abs(column(program, "u_integral")[0])


def test_a_polynomial_is_carried_without_loss(program):
    polynomial = "x^3*y^2 - x*y + 1"
    run = program.solve(nagumo(0.02, 40) | {
        "Equation/Species": "u, v", "Equation/Diffusion": "2e-4; 0", "Equation/Kinetics": "u*(1 - u)*(u - 0.1); 0",
        "Equation/Initial value": f"1/(1 + exp((x - 0.3)/0.02)); {polynomial}", "Boundary/Neumann": "u @ all: 0",
        "Equation/Exact solution": f"0; {polynomial}", "Time/Cell tolerance": 1e-5}, ranks=3)
    assert run["mesh_changes"] > 3 and errors([run], "linf", "v")[0] < 1e-12


def test_the_memory_is_carried(program):
    """The peak grows wide and moves nowhere, so the cells that have seen its past are joined."""
    series, times = SineSeries(1, (0.4,)), np.array([0.01, 0.1, 1])
    amplitudes = 2 * np.pi ** 0.5 * 0.02 * np.exp(-(series.k * 0.01) ** 2) * np.sin(0.4 * series.k)
    exact = [series.values(series.multipliers(lambda z: relaxation(z, 0.7, t)) * amplitudes) for t in times]
    result = specfrac.run(LINE | {
        "Boundary/Neumann": "", "Equation/Alpha": 1, "Equation/Time order": 0.7, "Time/End": 1,
        "Output/Times": "0.01, 0.1", "Equation/Initial value": "exp(-((x - 0.4)/0.02)^2)",
        "Time/Cell tolerance": 1e-6, "Time/Step tolerance": 1e-6})
    run = result.summary["runs"][-1]
    assert run["mesh_changes"] > 1 and run["cells"] < run["most_cells"]
    assert worst_error(result, series.points, series.weights, exact) < 1e-6


def test_probes_and_crossings_follow_the_front(program):
    program.solve(nagumo(0.01, 100) | {"Mesh/Dimension": 1, "Time/Cell tolerance": 1e-6, "Output/Probes": "0.5",
                                       "Output/Crossings": "u > 0.5", "Time/Step": 0.25, "Time/Scheme": "ark4"},
                  ranks=2)
    exact = 1 / (1 + np.exp((0.2 - 0.004 * column(program, "time")) / 0.01))
    assert np.abs(column(program, "u_probe1") - exact).max() < 1e-3
    points, times = program.field("u_crossing")
    x = points[:, 0]
    assert (times[x > 0.701] == -1).all()
    assert np.abs(times - np.maximum(x - 0.3, 0) / 0.004)[x < 0.699].max() < 0.3


def test_boundary_data_that_switch_on_are_followed():
    """u = erfc(x/(2 √(a (t − 0.5)))) enters a mesh that had nothing to resolve."""
    result = specfrac.run(LINE | {
        "Equation/Alpha": 1, "Equation/Diffusion": 1e-4, "Boundary/Neumann": "right: 0", "Time/End": 2,
        "Boundary/Dirichlet": "left: t > 0.5", "Output/Times": "0.4, 0.6, 1", "Time/Cell tolerance": 1e-5})
    x = (np.arange(20000) + 0.5) / 20000
    exact = [0 * x] + [erfc(x / (0.02 * np.sqrt(t - 0.5))) for t in (0.6, 1, 2)]
    assert worst_error(result, x[:, None], np.full(len(x), 1 / len(x)), exact) < 5e-5


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6])
def test_a_named_error_is_met_by_a_fractional_front(tolerance):
    times = np.array([5, 10, 20])
    points, exact = insulated_flow(lambda u: [u * (1 - u) * (u - 0.1)], [lambda x: np.exp(-(x / 0.1) ** 2)],
                                   [lambda z: (5e-5 * z) ** 0.8], times, 1, 768)
    result = specfrac.run(LINE | {
        "Equation/Alpha": 0.8, "Equation/Diffusion": 5e-5, "Equation/Kinetics": "u*(1 - u)*(u - 0.1)", "Time/End": 20,
        "Equation/Initial value": "exp(-(x/0.1)^2)", "Output/Times": "5, 10", "Study/Tolerance": tolerance})
    error = worst_error(result, points, np.full(len(points), 1 / len(points)), exact[:, 0])
    assert error < tolerance and 0.5 < error / result.summary["runs"][-1]["estimate"] < 1.5


def test_a_limit_on_the_unknowns_holds_the_mesh_back(program):
    entries = nagumo(0.01, 10) | {"Time/Cell tolerance": 1e-6, "Study/Unknowns": 1500}
    run = program.solve(entries, ranks=2)
    assert "Study/Unknowns keeps cells coarser" in program.stdout + program.stderr
    assert 200 < run["unknowns"] <= 1500 and errors([run])[0] < 0.01
    program.refuses(entries | {"Study/Tolerance": 1e-6}, "Study/Unknowns allows no finer cells", status=1)


def test_a_narrow_spot_of_a_frame_is_found(program):
    entries = ADAPTIVE | {"Equation/Diffusion": 1e-6, "Equation/Alpha": 1, "Time/End": 1}
    program.solve(entries | {"Equation/Initial value": "1 + 100*exp(-((x - 0.37)^2 + (y - 0.62)^2)/0.002^2)"})
    program.output.rename(program.directory / "first")
    run = program.solve(entries | {"Equation/Initial file": "first/solution.pvd"}, ranks=2)
    mass = 100 * np.pi * 0.002 ** 2  # by t = 2, the spot has a third of its height
    assert run["solution"]["u"]["integral"] - 1 == pytest.approx(mass, rel=1e-3)
    assert run["solution"]["u"]["l2"] ** 2 - 1 == pytest.approx(2 * mass + mass * 100 / 6, rel=1e-3)


def test_a_run_starts_from_a_frame_of_a_mesh_that_moved(program):
    entries = nagumo(0.02, 10) | {"Mesh/File": program.mesh("square.msh", domains.SQUARE), "Mesh/Refinements": 0}
    program.solve(entries, ranks=2)
    program.output.rename(program.directory / "first")
    del entries["Equation/Initial value"]
    run = program.solve(entries | {"Equation/Initial file": "first/solution.pvd",
                                   "Equation/Exact solution": "1/(1 + exp((x - 0.38 - 0.008*t)/0.02))"})
    assert errors([run])[0] < 5e-4
