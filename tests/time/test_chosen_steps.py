"""Runs with no step given, and what fixed steps do at the switches of the data and the poles of the kinetics."""

import numpy as np
import pytest
import scipy.integrate
import scipy.special

from specfrac_plot import vtu
from support.dense import Dense

INSULATED = {"Mesh/Dimension": 1, "Mesh/Refinements": 2, "Boundary/Neumann": "all: 0", "Equation/Source": 0}
MONOD = INSULATED | {"Equation/Initial value": 1, "Equation/Kinetics": "-2*u/(u + 0.01)", "Time/End": 1}
SCHEMES = ["sdirk2", "crank-nicolson", "backward-euler", "explicit", "fourth-order"]


def history(program, column="u_max"):
    rows = program.table("history.csv")
    return np.array([[float(row[name]) for row in rows] for name in ("time", column)])


@pytest.mark.parametrize("end", [1e-6, 1, 1e6])
def test_a_linear_problem_takes_no_steps(program, end):
    dense = Dense(program)
    run = program.solve(dense.entries | {"Time/End": end, "Equation/Initial value": "x", "Equation/Source": 0,
                                         "Equation/Diffusion": end ** -2}, ranks=2)
    exact = dense.of_function(np.exp(-np.sqrt(dense.values)), dense.x)
    assert run["steps"] == 0 and dense.norm(program.field()[1] - exact) < 1e-7


@pytest.mark.parametrize("scheme, ranks", [("auto", 2), ("crank-nicolson", 1), ("fourth-order", 1)])
def test_every_frame_is_right_on_an_unstructured_mesh(program, scheme, ranks):
    dense = Dense(program)
    program.solve(dense.entries | {"Time/End": 0.5, "Time/Scheme": scheme, "Equation/Initial value": "x",
                                   "Equation/Source": "60*t", "Equation/Kinetics": "-20*u"}, ranks=ranks)
    frames, rates = vtu.read_frames(program.output / "solution.pvd"), np.sqrt(dense.values) + 20
    assert [t for t, _ in frames] == pytest.approx(np.linspace(0, 0.5, 21))
    for t, file in frames[1:]:
        exact = dense.of_function(np.exp(-t * rates), dense.x) + dense.of_load(
            60 * (t + np.expm1(-t * rates) / rates) / rates, dense.load(1 + 0 * dense.x))
        assert dense.norm(program.field(file=file.name)[1] - exact) < 1e-4 * history(program, "u_l2")[1].max()


@pytest.mark.parametrize("scheme", ["auto", "regularized", *SCHEMES])
def test_each_scheme_keeps_the_tolerance_of_the_whole_run(program, scheme):
    program.solve(INSULATED | {"Time/End": 1, "Time/Scheme": scheme, "Time/Step tolerance": 2e-3,
                               "Equation/Source": "cos(7*t)", "Equation/Reaction": 1})
    t, u = history(program)
    exact = (np.cos(7 * t) + 7 * np.sin(7 * t) - np.exp(-t)) / 50
    assert abs(u - exact).max() < 2e-3 * abs(exact).max()


def test_an_oscillator_keeps_its_phase(program):
    program.solve(INSULATED | {"Equation/Species": "u, v", "Equation/Kinetics": "-v; u", "Time/End": 40 * np.pi,
                               "Equation/Initial value": "1; 0"})
    t, u = history(program)
    assert abs(u - np.cos(t)).max() < 1e-4


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("entry, text", [
    ("Equation/Source", "t < 0.02 ? 50 : 0"), ("Equation/Source", "t <= 0.02 ? 50 : 0"),
    ("Equation/Source", "1000*(0.0312 < t < 0.0322)"), ("Equation/Kinetics", "50*(t > 0.08)"),
    ("Equation/Source", "40*(mod(t, 0.02) < 0.005)")])
def test_fixed_steps_take_a_switch_exactly(program, scheme, entry, text):
    run = program.solve(INSULATED | {"Time/End": 0.1, "Time/Step": 0.01, "Time/Scheme": scheme, entry: text})
    assert run["solution"]["u"]["max"] == pytest.approx(1, abs=1e-7)
    assert history(program)[0] == pytest.approx(np.linspace(0, 0.1, 11))


@pytest.mark.parametrize("scheme", ["auto", "fourth-order"])
def test_monod_uptake_stays_above_its_pole(program, scheme):
    """u + K log u = 1 − 2t"""
    program.solve(MONOD | {"Time/Scheme": scheme})
    t, u = history(program)
    assert abs(u - 0.01 * scipy.special.lambertw(100 * np.exp(100 - 200 * t)).real).max() < 1e-4


@pytest.mark.parametrize("step", ["auto", 0.01])
def test_monod_uptake_with_a_memory(program, step):
    """The value is that of the L1 scheme on 3000 graded steps."""
    run = program.solve(MONOD | {"Equation/Time order": 0.5, "Time/Step": step})
    assert run["solution"]["u"]["min"] == pytest.approx(4.1533e-3, rel=1e-3)


@pytest.mark.parametrize("entries", [{"Equation/Time order": 0.5}, {"Time/Scheme": "fourth-order"}])
def test_a_fixed_step_does_not_cross_a_pole(program, entries):
    program.refuses(MONOD | entries | {"Time/Step": 0.01, "Equation/Kinetics": "-2*u/(u + 5e-4)"}, "Time/Step",
                    status=1, ranks=2)
    assert history(program)[1].min() > -5e-4


def test_stiff_kinetics_keep_the_mass(program):
    program.solve({"Mesh/Refinements": 2, "Mesh/Simplices": "true", "Boundary/Neumann": "all: 0", "Time/End": 1,
                   "Equation/Species": "a, b", "Equation/Alpha": "0.3; 0.8", "Equation/Source": 0,
                   "Equation/Kinetics": "1e4*(b - a^2); 1e4*(a^2 - b)", "Equation/Initial value": "1 + x; x*y"})
    assert np.ptp(history(program, "a_integral")[1] + history(program, "b_integral")[1]) < 1e-10


def test_what_a_boundary_pulse_lets_into_stiff_kinetics_dies_out(program):
    """The pulse leaves A^α (1 − x)/k at the inner nodes, with a norm above 1/k, and a frame is 7,800/k later."""
    program.solve({"Mesh/Dimension": 1, "Mesh/Subdivisions": 8, "Discretization/Scheme": "finite-difference",
                   "Time/End": 1, "Equation/Source": 0, "Equation/Kinetics": "-3e5*u",
                   "Boundary/Dirichlet": "left: t < 0.024"}, ranks=2)
    t, norms = history(program, "u_l2")
    assert norms[t > 0.049].max() < 1e-4 / 3e5


def test_a_source_that_starts_like_the_memory_needs_no_tiny_first_step(program):
    program.solve(INSULATED | {"Equation/Time order": 0.17, "Time/End": 1, "Equation/Initial value": 1,
                               "Equation/Kinetics": "-5e3*u^3",
                               "Equation/Source": "tgamma(1.17) + 5e3*(1 + t^0.17)^3"})
    t, u = history(program)
    assert abs(u - 1 - t ** 0.17).max() < 2e-4 and t[1] > 1e-9


def test_kinetics_that_jump_with_the_species(program):
    program.solve(INSULATED | {"Equation/Kinetics": "u < 0.3 ? 1 : 3", "Time/End": 1})
    t, u = history(program)
    assert abs(u - np.maximum(t, 3 * t - 0.6)).max() < 1e-4 * 2.4


@pytest.mark.parametrize("entries", [{"Time/Step": 0.01}, {"Time/Step": 0.01, "Time/Step tolerance": 1e-3},
                                     {"Time/Scheme": "backward-euler", "Time/Step tolerance": 1e-2}])
def test_a_study_counts_the_error_of_the_steps(program, entries):
    case = {"Mesh/Dimension": 1, "Mesh/Refinements": 5, "Equation/Source": 0, "Equation/Initial value": "sin(3*pi*x)",
            "Time/End": 0.1, "Study/Cycles": 6} | entries
    true = program.solve(case | {"Equation/Exact solution": "exp(-3*pi*t)*sin(3*pi*x)"})["error"]["u"]["l2"]
    assert program.solve(case)["error"]["u"]["l2"] == pytest.approx(true, rel=0.3)


@pytest.mark.parametrize("rate", [9.4, 20, 30])
def test_growth_that_the_embedded_method_misses_is_followed(program, rate):
    """The output times alone would make steps of about 0.47 and 1.5 over the rate, where the two methods agree."""
    run = program.solve({"Mesh/Dimension": 1, "Mesh/Refinements": 1, "Boundary/Neumann": "all: 0", "Time/End": 1,
                         "Equation/Source": 0, "Equation/Initial value": 1, "Equation/Kinetics": f"{rate}*u"})
    assert run["solution"]["u"]["max"] == pytest.approx(np.exp(rate), rel=1e-4)


def test_what_stiff_kinetics_leave_of_a_boundary_value_is_right(program):
    """In the middle of three nodes A = 8 and w = 1/2, so u = √8 w/(√8 + k)."""
    run = program.solve({"Mesh/Dimension": 1, "Mesh/Refinements": 1, "Boundary/Dirichlet": "left: 1", "Time/End": 1,
                         "Equation/Source": 0, "Equation/Kinetics": "-1e5*u", "Output/Probes": 0.5})
    assert run["probes"]["u"] == pytest.approx([2 ** 0.5 / (8 ** 0.5 + 1e5)], rel=1e-4)


def test_a_boundary_value_does_not_hide_the_error_of_what_it_causes(program):
    """In the middle of three nodes, u′ = (8a)^α (1/2 − u) − k u³."""
    program.solve({"Mesh/Dimension": 1, "Mesh/Refinements": 1, "Boundary/Dirichlet": "left: 1", "Time/End": 1,
                   "Equation/Source": 0, "Equation/Diffusion": 0.03, "Equation/Kinetics": "-8e4*u^3",
                   "Output/Probes": 0.5})
    t, u = history(program, "u_probe1")
    exact = scipy.integrate.solve_ivp(lambda s, y: 0.24 ** 0.5 * (0.5 - y) - 8e4 * y ** 3, (0, 1), [0], "Radau", t,
                                      rtol=1e-10, atol=1e-14).y[0]
    assert u == pytest.approx(exact, abs=1e-4 * exact.max())


def test_kinetics_that_turn_stiff_from_rest_are_controlled(program):
    """u³ follows the source, but for a lag near its zeros."""
    program.solve({"Mesh/Dimension": 1, "Mesh/Refinements": 0, "Boundary/Neumann": "all: 0", "Time/End": 1,
                   "Equation/Source": "4e4*sin(14*t)^2", "Equation/Kinetics": "-2e4*u^3"})
    t, u = history(program, "u_max")
    exact = scipy.integrate.solve_ivp(lambda s, y: 4e4 * np.sin(14 * s) ** 2 - 2e4 * y ** 3, (0, 1), [0], "Radau", t,
                                      rtol=1e-9, atol=1e-12).y[0]
    assert u == pytest.approx(exact, abs=1e-4)
