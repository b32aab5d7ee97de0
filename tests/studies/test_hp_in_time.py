"""The estimate and hp for runs in time, other functions of A, and powers that are applied."""

import re

import numpy as np
import pytest

from specfrac_plot import vtu
from support import domains
from support.program import errors

MODE = "sin(pi*x)*sin(pi*y)"
# u = e^(−t) φ with the kinetics −u³.
CUBIC = {"Equation/Constants": "m = (2*pi^2)^0.5", "Equation/Initial value": MODE, "Equation/Kinetics": "-u^3",
         "Equation/Source": f"(m - 1)*exp(-t)*{MODE} + exp(-3*t)*({MODE})^3",
         "Equation/Exact solution": f"exp(-t)*{MODE}", "Time/End": 1}
HEAT = {"Equation/Alpha": 0.4, "Equation/Source": 0, "Equation/Initial value": 1, "Time/End": 0.5}


def hp(tolerance):
    return {"Study/Strategy": "hp", "Study/Tolerance": tolerance}


@pytest.mark.parametrize("entries, cause", [
    ({"Mesh/Refinements": 3}, "space"), ({"Mesh/Refinements": 3, "Mesh/Simplices": "true", "Time/Step": 0.02}, "space"),
    ({"Mesh/Refinements": 1, "Discretization/Degree": 7, "Time/Step": 0.125}, "time"),
    ({"Mesh/Refinements": 1, "Discretization/Degree": 7, "Time/Step": 0.05, "Time/Scheme": "backward-euler"}, "time")],
    ids=str)
def test_the_estimate_of_any_run_is_sharp_and_names_its_cause(program, entries, cause):
    run = program.solve(CUBIC | entries | {"Study/Estimate": "true"}, ranks=2)
    last = run["estimates"][-1]
    assert last["t"] == 1 and last[cause] == pytest.approx(errors([run])[0], rel=0.25)
    assert last[cause] > 10 * last["time" if cause == "space" else "space"]
    assert run["estimate"] == max(own["space"] + own["time"] for own in run["estimates"])
    assert run["estimate_parts"][cause] == max(own[cause] for own in run["estimates"])


@pytest.mark.parametrize("entries, ranks", [
    ({}, 2), ({"Study/Strategy": "uniform", "Discretization/Degree": 4, "Mesh/Refinements": 0}, 3),
    ({"Time/Scheme": "fourth-order"}, 1)], ids=str)
def test_a_named_error_with_kinetics(program, entries, ranks):
    assert errors([program.solve(CUBIC | hp(3e-4) | {"Output/Times": 0.5} | entries, ranks=ranks)])[0] < 3e-4


def test_the_series_is_that_of_the_last_cycle(program):
    runs = program.runs(CUBIC | hp(1e-4) | {"Output/Every": 3})
    frames, rows = vtu.read_frames(program.output / "solution.pvd"), program.table("history.csv")
    assert len(runs) > 1 and len(rows) == runs[-1]["steps"] + 1 and "file" not in runs[0]
    assert sorted(program.output.glob("*.vtu")) == [file for _, file in frames]
    assert len({len(vtu.read_grid(file).points) for _, file in frames}) == 1


def test_heat_flow_on_triangles_keeps_its_tolerance_at_every_frame(program):
    program.solve(HEAT | hp(1e-5) | {"Mesh/File": program.mesh("square.msh", domains.SQUARE)}, ranks=2)
    k = np.pi * np.arange(1, 3000, 2)
    rates, weights = (k[:, None] ** 2 + k ** 2) ** 0.4, np.outer(8 / k ** 2, 8 / k ** 2)
    for row in program.table("history.csv")[1:]:
        exact = np.sqrt(np.sum(weights * np.exp(-2 * float(row["time"]) * rates)))
        assert float(row["u_l2"]) == pytest.approx(exact, abs=1e-5)


def test_steps_that_the_user_has_fixed_take_the_blame(program):
    program.refuses(CUBIC | hp(1e-4) | {"Time/Step": 0.25}, "Time/Step", "from t = 0.25 on", status=1)


def test_chaos_is_told_from_when_on(program):
    program.refuses(hp(1e-3) | {"Mesh/Dimension": 1, "Mesh/Refinements": 0, "Boundary/Neumann": "all: 0",
                                "Equation/Species": "a, b, c", "Equation/Diffusion": 100, "Equation/Source": 0,
                                "Equation/Kinetics": "10*(b - a); a*(28 - c) - b; a*b - 8/3*c",
                                "Equation/Initial value": "1; 1; 20", "Time/End": 200}, "amplifies errors", status=1)
    first_miss = float(re.search(r"from t = (\S+) on", program.stderr)[1])
    # Lorenz's errors grow like exp(0.9 t), which leaves of 16 digits none after t = 41.
    assert 10 <= first_miss <= 50
    assert all(own["time"] < 1e-3 for own in program.summary()["runs"][-1]["estimates"] if own["t"] < first_miss)


def test_a_narrow_source_that_starts_from_zero_is_found(program):
    """All of its mass stays in the insulated body."""
    run = program.solve(hp(0.03) | {"Mesh/Dimension": 1, "Boundary/Neumann": "all: 0", "Time/End": 1,
                                    "Equation/Source": "(0.7 < t < 0.71)*exp(-((x - 0.377)/2e-4)^2)/2e-6"})
    assert run["solution"]["u"]["integral"] == pytest.approx(np.pi ** 0.5, abs=0.03)


@pytest.mark.parametrize("entries, factor", [
    ({"Equation/Function": "1/(lambda^0.3 + lambda^0.7)"}, "1/(k^0.3 + k^0.7)"),
    ({"Equation/Operation": "apply"}, "k^0.5")])
@pytest.mark.parametrize("study", [hp(1e-7), {"Study/Strategy": "adaptive", "Study/Tolerance": 1e-3,
                                              "Discretization/Degree": 2, "Mesh/Refinements": 2}],
                         ids=["hp", "adaptive"])
def test_other_functions_meet_a_named_error(program, entries, factor, study):
    run = program.solve(entries | study | {"Equation/Constants": "k = 2*pi^2", "Equation/Source": MODE,
                                           "Equation/Exact solution": f"{factor}*{MODE}"}, ranks=2)
    assert errors([run])[0] < study["Study/Tolerance"]


@pytest.mark.parametrize("source, mass", [("0.391 < x < 0.4395", 0.0485),
                                          ("(x - 0.5)^2 + (y - 0.43)^2 < 0.01", 0.01 * np.pi)])
def test_a_source_that_jumps_inside_cells_has_its_mass(program, source, mass):
    """Diffusion damps all other errors of the cut cells, and two degrees may miss the mass alike."""
    run = program.solve({"Mesh/File": program.mesh("square.msh", domains.SQUARE), "Boundary/Neumann": "all: 0",
                         "Equation/Source": source, "Time/End": 1, "Study/Strategy": "hp"}, ranks=2)
    assert run["solution"]["u"]["integral"] == pytest.approx(mass, rel=1e-4)
