"""Adaptivity, the error estimate, convergence studies and comparisons of methods."""

import csv
import math

import numpy as np
import pytest

from checkerboard import errors_of
from support import simplices
from support.program import ROOT, errors

CHECKERBOARD = {"Equation/Source": "sign((x-0.5)*(y-0.5))", "Equation/Exact solution": "box_checkerboard(alpha, x, y)"}
CONSTANT = {"Equation/Exact solution": "box_constant(alpha, x, y)"}
SMOOTH = {"Equation/Source": "sin(pi*x)*sin(pi*y)", "Equation/Exact solution": "sin(pi*x)*sin(pi*y)/(2*pi^2)^alpha"}
ADAPTIVE = {"Mesh/Refinements": 2, "Study/Strategy": "adaptive", "Output/Formats": "none"}


def rate(runs):
    tail = runs[len(runs) // 2:]
    return -np.polyfit(np.log([run["unknowns"] for run in tail]), np.log(errors(tail)), 1)[0]


def test_adaptivity_beats_uniform_refinement_on_the_checkerboard(program):
    entries = ADAPTIVE | CHECKERBOARD | {"Equation/Alpha": 0.25, "Study/Unknowns": 40000}
    one, two = program.runs(entries), program.runs(entries, ranks=2)
    assert rate(one) > 0.7 and one[-1]["unknowns"] <= 40000
    assert errors(two) == pytest.approx(errors(one), rel=0.05)
    assert rate(program.runs(entries | {"Study/Strategy": "uniform"})) == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize("simplices_", ["false", "true"])
def test_the_l_shape_regains_its_rate(program, simplices_):
    runs = program.runs(ADAPTIVE | {"Mesh/Shape": "l-shape", "Equation/Alpha": 0.75, "Study/Cycles": 15,
                                    "Study/Refined share": 0.35, "Mesh/Simplices": simplices_,
                                    "Study/Reference": "finer"}, ranks=2)
    assert rate(runs[:-2]) > 0.9
    assert max(run["iterations"] for run in runs) <= 20


@pytest.mark.parametrize("data", [SMOOTH, CONSTANT, CHECKERBOARD, CONSTANT | {"Mesh/Simplices": "true"},
                                  {"Mesh/Dimension": 1, "Equation/Exact solution": "box_constant(alpha, x)"}],
                         ids=["smooth", "constant", "checkerboard", "triangles", "1D"])
def test_the_estimate_is_within_a_factor_of_two(program, data):
    runs = program.runs(ADAPTIVE | data | {"Study/Cycles": 7, "Study/Parameter": "Equation/Alpha",
                                           "Study/Values": "0.25, 0.5, 0.75"})
    factors = [run["estimate"] / run["error"]["u"]["l2"] for run in runs if run["cycle"] >= 3]
    assert 0.5 < min(factors) and max(factors) < 2


def test_a_study_tolerance_is_met_or_missed_loudly(program):
    entries = ADAPTIVE | CONSTANT | {"Study/Tolerance": 2e-4, "Output/Formats": "vtu"}
    runs = program.runs(entries, ranks=3)
    assert errors(runs)[-1] < 2e-4 and runs[-2]["estimate"] > 2e-4 / 1.5 >= runs[-1]["estimate"]
    cell_data = program.grid().cell_data
    assert np.linalg.norm(cell_data["indicator"]) == pytest.approx(runs[-1]["estimate"])
    assert set(cell_data["rank"]) == {0, 1, 2}
    assert len(program.runs(entries | {"Study/Cycles": 2}, status=1)) == 2 and "Study/Tolerance" in program.stderr


@pytest.mark.parametrize("entries", [{}, {"Mesh/Simplices": "true"}, {"Discretization/Scheme": "finite-difference"}])
def test_a_finer_run_stands_in_for_the_exact_solution(program, entries):
    entries = entries | SMOOTH | {"Mesh/Refinements": 2, "Study/Cycles": 4}
    finer = program.runs(entries | {"Equation/Exact solution": ""}, ranks=2)
    assert [float(row["l2"]) for row in program.table("study.csv")] == list(errors(finer))
    assert finer[1]["rate"]["u"]["l2"] == pytest.approx(2, abs=0.15)
    if "Discretization/Scheme" not in entries:
        assert errors(finer[:2]) == pytest.approx(errors(program.runs(entries)[:2]), rel=0.03)


@pytest.mark.parametrize("ranks, q", [(1, 0), (2, 0), (1, 7), (2, 7)])
def test_all_methods_agree_with_spectral(program, ranks, q):
    names = "spectral bura ura aaa sinc gauss-jacobi vabishchevich pseudo-parabolic extension".split()
    geometry = 'SetFactory("OpenCASCADE"); Disk(1)={0,0,0,1}; Mesh.MeshSizeMax=0.15;'
    runs = program.runs({"Mesh/File": program.mesh("m.msh", geometry), "Method/Name": ", ".join(names),
                         "Method/Tolerance": 1e-6, "Equation/Reaction": q, "Equation/Source": "sign(x)"}, ranks=ranks)
    assert [run["method"] for run in runs] == names == [row["method"] for row in program.table("study.csv")]
    dense = program.field(file=runs[0]["file"])[1]
    assert errors(runs)[0] < 1e-12 and errors(runs).max() < 1e-6 * np.sqrt(np.pi) / (2.4 + q)
    for run in runs[1:]:
        assert np.abs(program.field(file=run["file"])[1] - dense).max() < 5e-6
        assert run["solves"] <= 16


def test_a_method_that_fails_does_not_stop_the_comparison(program):
    runs = program.runs({"Mesh/Refinements": 5, "Equation/Alpha": 0.9, "Method/Name": "vabishchevich, bura",
                         "Method/Tolerance": 1e-11}, status=1)
    assert [run["method"] for run in runs] == ["bura"] and "vabishchevich cannot" in program.stderr


def test_a_row_of_the_checkerboard_table(program):
    with open(ROOT / "tests/reference/checkerboard.csv") as file:
        printed = {(row["method"], row["norm"]): float(row["printed"]) for row in csv.DictReader(list(file)[1:])
                   if (row["alpha"], row["p"]) == ("0.25", "9")}
    assert errors_of(0.25, 9, program.directory) == pytest.approx(printed, rel=0.01)


def test_the_extension_solves_the_tensor_product_system(program):
    alpha = 0.3
    entries = {"Mesh/Simplices": "true", "Mesh/Refinements": 2, "Equation/Alpha": alpha, "Method/Name": "extension",
               "Method/Splines": "linear", "Method/Elements": 8, "Method/Grading": 2, "Method/Height": 5,
               "Method/Tolerance": 1e-12, "Output/Extension": "true"}
    program.solve(entries)
    base, cylinder = program.grid(), program.grid("extension-0000.vtu")
    stiffness, mass, inside = simplices.assemble(base.points, base.cells)
    y = cylinder.points[::len(base.points), 2]
    along, weighted = np.zeros((9, 9)), np.zeros((9, 9))
    for j, (a, b) in enumerate(zip(y, y[1:])):
        moments = [(b ** p - a ** p) / p for p in np.arange(3) + 2 - 2 * alpha]
        hats = np.array([[b, -1], [-a, 1]]) / (b - a)
        along[j:j + 2, j:j + 2] += moments[0] * np.outer(hats[:, 1], hats[:, 1])
        weighted[j:j + 2, j:j + 2] += hats @ np.array([moments[:2], moments[1:]]) @ hats.T
    U = cylinder.point_data["u"].reshape(9, -1)
    residual = (along @ U * mass + weighted @ U @ stiffness)[:-1, inside]
    residual[0] -= 2 ** (1 - 2 * alpha) * math.gamma(1 - alpha) / math.gamma(alpha) * mass[inside]
    assert np.abs(residual).max() < 1e-11 and not U[-1].any()

    values, vectors, lumped, _ = simplices.eigenpairs(base)
    exact = vectors @ (values ** -alpha * (lumped @ vectors))
    misses = []
    for elements in 32, 64:
        program.solve(entries | {"Method/Elements": elements, "Method/Grading": "", "Method/Height": 8})
        misses.append(np.abs(program.grid("extension-0000.vtu").point_data["u"][:len(inside)][inside] - exact).max())
    assert np.log2(misses[0] / misses[1]) == pytest.approx(2, abs=0.1)
