"""Studies see narrow and jumping data of every kind. test_audit_of_hp.py draws further cases."""

import re

import numpy as np
import pytest

from support import domains, line_reference
from support.program import errors


def study(tolerance, strategy="hp"):
    return {"Study/Strategy": strategy, "Study/Tolerance": tolerance, "Output/Formats": "none"}


@pytest.mark.parametrize("strategy, ranks", [("hp", 3), ("adaptive", 2)])
def test_a_flux_through_a_small_part_of_a_side(program, strategy, ranks):
    """u = Σ 20 (cos 0.6k − cos 0.62k)/k² · sin kx · sinh k(1 − y)/cosh k"""
    run = program.solve({"Equation/Source": 0, "Boundary/Neumann": "bottom: 10*(0.6 < x < 0.62)"}
                        | study(1e-4, strategy), ranks=ranks)
    k = np.pi * np.arange(1, 201)
    amplitudes = 20 * (np.cos(0.6 * k) - np.cos(0.62 * k)) / k ** 2
    norm = np.sqrt(np.sum(amplitudes ** 2 * (np.tanh(k) / k - (1 - np.tanh(k) ** 2)) / 4))
    assert run["solution"]["u"]["l2"] == pytest.approx(norm, abs=1e-4)


@pytest.mark.parametrize("strategy, tolerance", [("hp", 1e-9), ("adaptive", 1e-4)])
@pytest.mark.parametrize("width", [0.05, 2e-4])
def test_an_insulating_layer(program, strategy, tolerance, width):
    exact = f"(x + 999*min(max(x - 0.41, 0), {width}))/(1 + 999*{width})"
    runs = program.runs(study(tolerance, strategy) | {
        "Mesh/Dimension": 1, "Equation/Source": 0, "Equation/Diffusion": f"0.41 < x < 0.41 + {width} ? 1e-3 : 1",
        "Boundary/Dirichlet": "right: 1; left: 0", "Equation/Exact solution": exact}, ranks=2)
    assert errors(runs)[-1] < tolerance and (strategy != "hp" or runs[-1]["cells"] < 100)


def test_uniform_cycles_do_not_claim_what_they_have_not_seen(program):
    program.refuses(study(1e-3, "uniform") | {"Mesh/Refinements": 2, "Study/Cycles": 3, "Equation/Source": 0,
                                              "Boundary/Neumann": "bottom: 1e3*(0.6 < x < 0.602)"},
                    "Study/Tolerance", status=1)


@pytest.mark.parametrize("ranks", [1, 2])
def test_an_estimate_is_given_only_once_the_cells_see_the_data(program, ranks):
    """−u″ = f for a peak u of the width 0.002, which lies between all the points of the first cells."""
    s = "((x - 0.37)/0.002)"
    runs = program.runs({"Mesh/Dimension": 1, "Mesh/Refinements": 3, "Equation/Alpha": 1, "Study/Estimate": "true",
                         "Study/Strategy": "uniform", "Study/Cycles": 10, "Output/Formats": "none",
                         "Equation/Source": f"(2 - 4*{s}^2)*exp(-{s}^2)/0.002^2",
                         "Equation/Exact solution": f"exp(-{s}^2)"}, ranks=ranks)
    ratios = [error / run["estimate"] for run, error in zip(runs, errors(runs)) if "estimate" in run]
    assert "estimate" not in runs[0] and "no estimate" in program.stdout
    assert len(ratios) >= 3 and max(ratios) < 2


def test_a_jump_of_the_boundary_values_on_a_gmsh_mesh(program):
    runs = program.runs(study(1e-6) | {
        "Mesh/File": program.mesh("m.msh", domains.SQUARE), "Equation/Source": 0,
        "Boundary/Dirichlet": "all: y < 1e-12 ? x < 0.37 : atan2(y, x - 0.37)/pi",
        "Equation/Exact solution": "atan2(y, x - 0.37)/pi"}, ranks=2)
    assert errors(runs)[-1] < 1e-6


def test_rounding_in_boundary_data_is_no_feature(program):
    entries = study(1e-4) | {"Mesh/File": program.mesh("m.msh", domains.TRIANGLE)}
    plain = program.runs(entries)[0]["cells"]
    zero = "y*(y - sqrt(3)*x)*(y + sqrt(3)*(x - 1))"
    assert program.runs(entries | {"Boundary/Dirichlet": f"all: {zero}"})[0]["cells"] == plain


@pytest.mark.parametrize("geometry, dimension, tolerance", [(domains.DISK, 2, 1e-7), (domains.BALL, 3, 1e-4)],
                         ids=["disk", "ball"])
def test_kinks_between_curved_cells_tell_the_error_of_the_shape(program, geometry, dimension, tolerance):
    entries = {"Mesh/File": program.mesh("m.msh", geometry, "-order", "2"), "Equation/Alpha": 1,
               "Equation/Exact solution": f"(1 - x^2 - y^2 - z^2)/{2 * dimension}"}
    error = errors(program.runs(entries | study(tolerance), ranks=2))[-1]
    assert 0.5 < float(re.search(r"kinks .* u by about (\S+);", program.stdout)[1]) / error < 5
    program.runs(entries | study(20 * error))
    assert "kinks" not in program.stdout


@pytest.mark.parametrize("alpha, datum, text, values, places, tolerance", [
    (0.4, "Diffusion", "1 - 0.9894*exp(-((x - 0.784705)/0.000205)^2)",
     lambda x: 1 - 0.9894 * np.exp(-((x - 0.784705) / 0.000205) ** 2), [0.784705], 1.1e-4),
    (0.9, "Source", "1 + 943*(0.0291 < x < 0.03091)", lambda x: 1 + 943 * ((0.0291 < x) & (x < 0.03091)),
     [0.0291, 0.03091], 1e-3)], ids=["a deep dip", "a band near the end"])
def test_coefficients_that_fall_irregularly(program, alpha, datum, text, values, places, tolerance):
    x, weights = (part.ravel() for part in line_reference.gauss_rule(line_reference.graded(places, 1e-6, 4), 5))
    a, f = (values, np.ones_like) if datum == "Diffusion" else (np.ones_like, values)
    u = line_reference.solve(line_reference.graded(places, 1e-5), a, np.zeros_like, f, alpha, x)
    run = program.solve(study(tolerance) | {"Mesh/Dimension": 1, "Equation/Alpha": alpha, f"Equation/{datum}": text,
                                            "Output/Probes": "; ".join(map(repr, x.tolist()))})
    assert np.sqrt(weights @ (run["probes"]["u"] - u) ** 2) < tolerance
