"""Time/Step tolerance against data that a long step would miss, and output times far shorter than a step."""

import re

import numpy as np
import pytest

from specfrac_plot import vtu

INSULATED = {"Mesh/Dimension": 1, "Mesh/Refinements": 3, "Boundary/Neumann": "all: 0", "Equation/Source": 0,
             "Equation/Alpha": 1, "Time/End": 10, "Time/Step": 0.01, "Time/Step tolerance": 1e-6,
             "Output/Formats": "none"}
PULSE = "(6.613 < t < 6.624)"  # a little longer than the step


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("entries, gain", [
    ({"Equation/Source": f"100*{PULSE}", "Equation/Alpha": 0.5}, 1.1),
    ({"Equation/Source": f"200*x*{PULSE}", "Time/Scheme": "crank-nicolson"}, 1.1),
    ({"Equation/Source": "exp(-((t - 7.3)/0.01)^2)/0.01"}, np.sqrt(np.pi)),
    ({"Equation/Kinetics": f"100*{PULSE}"}, 1.1),
    ({"Equation/Kinetics": f"200*x*{PULSE}"}, 1.1),
    ({"Boundary/Neumann": f"left: 100*{PULSE}; all: 0", "Time/Step tolerance": 1e-5}, 1.1),
], ids=["source", "source in x", "smooth source", "kinetics", "kinetics in x", "flux"])
def test_no_pulse_is_skipped(program, entries, gain, start):
    run = program.solve(INSULATED | {"Equation/Initial value": start} | entries, ranks=1 + start)
    assert run["solution"]["u"]["integral"] == pytest.approx(start + gain, rel=2e-4)
    assert np.diff([float(row["time"]) for row in program.table("history.csv")]).max() > 1


@pytest.mark.parametrize("entry, formula, integral", [
    ("Source", "x < t", 0.5), ("Source", "abs(x - t)", 1 / 3), ("Source", "max(x, t)", 2 / 3),
    ("Source", "floor(x + t)", 0.5), ("Kinetics", "x < t", 0.5)])
def test_a_jump_or_a_kink_may_travel(program, entry, formula, integral):
    run = program.solve(INSULATED | {"Mesh/Dimension": 1, "Mesh/Refinements": 5, "Time/End": 1,
                                     f"Equation/{entry}": formula})
    assert run["solution"]["u"]["integral"] == pytest.approx(integral, abs=1e-3)


def test_a_pulse_shows_even_if_it_has_decayed_by_the_end(program):
    program.solve(INSULATED | {"Boundary/Dirichlet": f"left: {PULSE}", "Time/Step tolerance": 1e-3})
    heat = max(float(row["u_integral"]) for row in program.table("history.csv"))
    assert 0.1 < heat < 0.16  # a half-space takes up 2 √(0.011/π) = 0.118


@pytest.mark.parametrize("scheme", ["sdirk2", "backward-euler"])
@pytest.mark.parametrize("entries, end_value", [
    ({"Equation/Source": "t^2"}, 1 / 3), ({"Equation/Source": "t^8"}, 1 / 9), ({"Equation/Source": "t > 0.5"}, 0.5),
    ({"Equation/Source": "cos(pi*t) - t/2"}, -0.25), ({"Equation/Kinetics": "3*t^2"}, 1), ({}, 0)])
def test_a_start_from_rest_is_no_blow_up(program, scheme, entries, end_value):
    run = program.solve(INSULATED | {"Time/End": 1, "Time/Step tolerance": 1e-4, "Time/Scheme": scheme} | entries)
    assert run["solution"]["u"]["max"] == pytest.approx(end_value, rel=0.05 if scheme == "backward-euler" else 4e-3)


def test_a_jump_is_passed_at_the_tightest_tolerance(program):
    run = program.solve(INSULATED | {"Equation/Source": "t > 9.003", "Time/Step tolerance": 1e-12})
    assert run["solution"]["u"]["max"] == pytest.approx(0.997, abs=1e-8)


def test_a_spike_of_the_source_does_not_loosen_the_test(program):
    run = program.solve(INSULATED | {"Equation/Source": "1/(1e-12 + (t - 5.0001)^2)"})
    assert run["solution"]["u"]["max"] == pytest.approx(1e6 * np.pi, rel=2e-4)


def test_a_pulse_shorter_than_the_step_is_no_blow_up(program):
    run = program.solve(INSULATED | {"Equation/Source": "1000*(0.0095 < t < 0.0105)"})
    assert run["solution"]["u"]["max"] == pytest.approx(1, rel=1e-4)


def test_a_true_blow_up_is_still_found(program):
    program.refuses(INSULATED | {"Equation/Initial value": 2, "Equation/Kinetics": "u^2"}, "blow-up", status=1, ranks=2)
    assert float(re.search(r"t = (\S+):", program.stderr)[1]) == pytest.approx(0.5, abs=1e-4)


def test_a_step_too_short_to_watch_the_data_is_noted(program):
    program.solve(INSULATED | {"Equation/Source": "x^t", "Time/Step": 1e-6, "Time/Step tolerance": 1e-2})
    assert "watched only every 1.0e-04" in program.stdout


@pytest.mark.parametrize("entries", [{}, {"Time/Step tolerance": 1e-2},
                                     {"Method/Name": "sinc", "Equation/Kinetics": "-u"}])
def test_every_output_time_gets_its_frame(program, entries):
    times = [1e-300, 1e-9, 0.001, 3600.0000001, 7199.9999, 7200 - 1e-12, 7200]
    program.solve({"Mesh/Dimension": 1, "Mesh/Refinements": 3, "Boundary/Neumann": "all: 0", "Time/End": 7200,
                   "Time/Step": 3600, "Output/Times": ", ".join(map(repr, times))} | entries)
    assert [time for time, _ in vtu.read_frames(program.output / "solution.pvd")] == [0, *times]
    early = next(row for row in program.table("history.csv") if float(row["time"]) == 0.001)
    assert float(early["u_max"]) == pytest.approx(0.001, rel=1e-3)
