"""Time stepping and kinetics."""

import re

import numpy as np
import pytest
import scipy.integrate

from specfrac_plot import vtu
from support.program import errors, order

pytestmark = pytest.mark.usefixtures("either_solver")

# On this grid sin(pi x) is an eigenvector, so that only the error in time remains.
LINE = {"Mesh/Dimension": 1, "Mesh/Refinements": 4, "Discretization/Scheme": "finite-difference",
        "Equation/Constants": "lam = (32*sin(pi/32))^2", "Equation/Alpha": 0.4, "Time/End": 1, "Time/Step": 0.01}
HALVING = {"Study/Parameter": "Time/Step", "Study/Values": "1/64, 1/128"}
ORDERS = {"explicit": 1, "regularized": 1, "backward-euler": 1, "crank-nicolson": 2, "sdirk2": 2, "fourth-order": 4,
          "ark4": 4}
DECAY = LINE | {"Equation/Source": 0, "Equation/Initial value": "sin(pi*x)",
                "Equation/Exact solution": "exp(-lam^alpha*t)*sin(pi*x)"}


def test_every_scheme_has_its_order_tested(program):
    names = program.parameters()["Time/Scheme"][1].removeprefix("one of ").split(", ")
    assert set(names) == {*ORDERS, "exact", "auto"}


@pytest.mark.parametrize("scheme", ORDERS)
def test_order_with_a_source_and_boundary_data_that_move(program, scheme):
    w = "sin(2*t)*(1 + x)"
    runs = program.runs(LINE | HALVING | {
        "Method/Tolerance": 1e-13 if ORDERS[scheme] == 4 else 1e-8,
        "Time/Scheme": scheme, "Equation/Reaction": 2, "Boundary/Dirichlet": f"all: {w}",
        "Equation/Initial value": "sin(pi*x)", "Equation/Exact solution": f"cos(3*t)*sin(pi*x) + {w}",
        "Equation/Source": f"((lam^alpha + 2)*cos(3*t) - 3*sin(3*t))*sin(pi*x) + 2*cos(2*t)*(1 + x) + 2*{w}"}, ranks=2)
    assert order(runs) == pytest.approx(ORDERS[scheme], abs=0.07)


@pytest.mark.parametrize("splitting, expected", [("sequential", 1), ("strang", 2)])
def test_order_of_the_splitting(program, splitting, expected):
    u, v = "exp(-t)*sin(pi*x)", "cos(t)*sin(pi*x)"
    runs = program.runs(LINE | HALVING | {
        "Time/Splitting": splitting, "Equation/Species": "u, v", "Equation/Alpha": "0.4; 1.3",
        "Equation/Diffusion": "1; 0.1", "Equation/Kinetics": "-u*v; t*u^2", "Equation/Initial value": "sin(pi*x)",
        "Equation/Exact solution": f"{u}; {v}",
        "Equation/Source": f"(lam^alpha - 1 + {v})*{u}; (0.1*lam)^alpha*{v} - sin(t)*sin(pi*x) - t*({u})^2"})
    for species in "uv":
        assert order(runs, species=species) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("scheme", ["backward-euler", "crank-nicolson", "sdirk2", "explicit"])
def test_after_5000_steps_the_error_is_the_schemes_own(program, scheme):
    run = program.solve(DECAY | {"Time/Scheme": scheme, "Time/Step": 1 / 5000})
    z = -(32 * np.sin(np.pi / 32)) ** 0.8 / 5000
    g = 1 - np.sqrt(0.5)
    factor = {"backward-euler": 1 / (1 - z), "crank-nicolson": (2 + z) / (2 - z), "explicit": 1 + z,
              "sdirk2": (1 + (1 - 2 * g) * z) / (1 - g * z) ** 2}[scheme]
    assert run["steps"] == 5000 and run["solution"]["u"]["max"] == pytest.approx(factor ** 5000, abs=1e-8)


def test_stability(program):
    entries = DECAY | {"Mesh/Refinements": 8, "Equation/Initial value": "random(x)", "Equation/Alpha": 0.75}
    program.refuses(entries | {"Time/Scheme": "explicit"}, "Time/Step", "stability limit")
    assert float(re.search(r"is (\S+);", program.stderr)[1]) == pytest.approx(2 / 512 ** 1.5, rel=1e-3)
    program.refuses(entries | {"Time/Scheme": "explicit", "Time/Step": "auto", "Time/End": 1e6}, "1e9 steps")
    program.solve(entries | {"Time/Scheme": "regularized", "Time/Step": 0.2, "Time/End": 10, "Method/Name": "sinc"})
    assert (np.diff([float(row["u_l2"]) for row in program.table("history.csv")]) < 0).all()


@pytest.mark.parametrize("entries", [{"Mesh/Simplices": "true"}, {"Discretization/Scheme": "consistent"},
                                     {"Equation/Kinetics": "1e4*(b - a^2); 1e4*(a^2 - b)", "Mesh/Refinements": 2}])
def test_mass_is_conserved_over_1000_steps(program, entries):
    program.solve({"Mesh/Refinements": 3, "Equation/Species": "a, b", "Equation/Alpha": "0.3; 0.8", "Time/End": 1,
                   "Time/Step": 1e-3, "Equation/Source": 0, "Equation/Kinetics": "b - 3*a*b; 3*a*b - b",
                   "Equation/Initial value": "1 + x; x*y", "Boundary/Neumann": "all: 0"} | entries, ranks=2)
    totals = [float(row["a_integral"]) + float(row["b_integral"]) for row in program.table("history.csv")]
    assert len(totals) == 1001 and np.ptp(totals) < 1e-10 * totals[0]


@pytest.mark.parametrize("steps", [{"Time/Step": 10, "Time/Splitting": "strang"}, {"Time/Step": 0.2},
                                   {"Time/Step": "auto", "Time/Step tolerance": 1e-6}], ids=str)
def test_stiff_kinetics(program, steps):
    run = program.solve(LINE | {"Equation/Species": "a, b, c", "Equation/Source": 0, "Boundary/Neumann": "all: 0",
                                "Equation/Initial value": "1; 0; 0", "Time/End": 40,
                                "Equation/Kinetics": "-0.04*a + 1e4*b*c; 0.04*a - 1e4*b*c - 3e7*b^2; 3e7*b^2"} | steps)
    assert run["steps"] < 1000  # explicit steps would be some 30,000
    exact = scipy.integrate.solve_ivp(  # Robertson's problem
        lambda t, y: [-0.04 * y[0] + 1e4 * y[1] * y[2], 0.04 * y[0] - 1e4 * y[1] * y[2] - 3e7 * y[1] ** 2,
                      3e7 * y[1] ** 2],
        (0, 40), [1, 0, 0], "Radau", rtol=1e-10, atol=1e-14).y[:, -1]
    assert [run["solution"][name]["max"] for name in "abc"] == pytest.approx(exact, rel=1e-5)


def test_each_species_has_its_own_boundary_conditions(program):
    run = program.solve(LINE | {"Equation/Species": "u, v", "Equation/Source": 0, "Equation/Initial value": "x; 2",
                                "Boundary/Dirichlet": "u @ right: 1", "Boundary/Neumann": "v @ all: 0",
                                "Equation/Exact solution": "x; 2", "Time/Step": 0.25})
    assert max(run["error"][name]["linf"] for name in "uv") < 1e-8


def test_output_times_probes_and_the_end_are_met_exactly(program):
    run = program.solve(DECAY | {"Time/End": 0.25, "Time/Step": 0.1, "Output/Times": "0.03, 0.2",
                                 "Output/Probes": "0.5; 0.25"}, ranks=2)
    rows = program.table("history.csv")
    assert [float(row["time"]) for row in rows] == [0, 0.03, 0.1, 0.2, 0.25] and run["time"] == 0.25
    assert [time for time, _ in vtu.read_frames(program.output / "solution.pvd")] == [0, 0.03, 0.2, 0.25]
    assert float(rows[-1]["u_probe2"]) == pytest.approx(run["solution"]["u"]["max"] * np.sqrt(0.5))
    assert errors([run])[0] < 1e-3


def test_step_size_control(program):
    entries = DECAY | {"Equation/Source": "(lam^alpha*exp(-50*t) - 50*exp(-50*t) + lam^alpha)*sin(pi*x)",
                       "Equation/Initial value": "2*sin(pi*x)", "Time/Step": 0.1, "Time/Step tolerance": 1e-6,
                       "Equation/Exact solution": "(1 + exp(-50*t))*sin(pi*x)"}
    assert errors([program.solve(entries)])[0] < 1e-5
    steps = np.diff([float(row["time"]) for row in program.table("history.csv")])
    assert steps.max() > 20 * steps[0] and len(steps) < 150


@pytest.mark.parametrize("splitting, error", [("strang", 1e-4), ("auto", 0.01)])
def test_a_blow_up_stops_the_run_and_keeps_the_output(program, splitting, error):
    """Without a splitting, the time is known to one step."""
    program.refuses(LINE | {"Equation/Species": "calm, wild", "Equation/Source": 0, "Boundary/Neumann": "all: 0",
                            "Time/Splitting": splitting,
                            "Equation/Initial value": 2, "Equation/Kinetics": "-calm; wild^2"},
                    "blow-up of the species wild", status=1, ranks=2)
    assert float(re.search(r"t = (\S+):", program.stderr)[1]) == pytest.approx(0.5, abs=error)
    assert len(program.table("history.csv")) >= 50 and np.isfinite(program.field("wild")[1]).all()


HELD = {"Mesh/Dimension": 1, "Mesh/Refinements": 4, "Equation/Species": "u, v", "Equation/Source": 0,
        "Equation/Diffusion": "1; 1e-30", "Boundary/Neumann": "u @ right: 0; v @ all: 0", "Time/End": 1,
        "Equation/Kinetics": "-100*u; 100*u", "Output/Probes": 0, "Time/Step": 0.01}


@pytest.mark.parametrize("steps", [{"Time/Splitting": "strang"}, {"Time/Splitting": "sequential"},
                                   {"Time/Step": "auto"}], ids=str)
@pytest.mark.parametrize("value, integral", [("1", 1), ("1 + t", 1.5), ("cos(t)", np.sin(1))])
def test_a_held_species_does_not_react_but_feeds_the_others(program, steps, value, integral):
    run = program.solve(HELD | {"Boundary/Dirichlet": f"u @ left: {value}"} | steps, ranks=2)
    assert run["probes"]["v"] == pytest.approx([100 * integral], rel=2e-5)


@pytest.mark.parametrize("flux", [1, 1e-9])
@pytest.mark.parametrize("scheme", ORDERS)
def test_a_net_flux_fills_an_insulated_body(program, scheme, flux):
    run = program.solve({"Mesh/Refinements": 2, "Equation/Alpha": 1, "Equation/Source": 0, "Time/End": 0.1,
                         "Time/Step": 0.002, "Time/Scheme": scheme, "Method/Tolerance": 1e-12,
                         "Boundary/Neumann": f"left: 1 + {flux}; right: -1; all: 0"})
    assert run["solution"]["u"]["integral"] == pytest.approx(0.1 * flux, rel=1e-3)


def test_a_net_flux_gives_the_exact_profile_and_needs_alpha_one(program):
    entries = LINE | {"Equation/Source": 0, "Boundary/Neumann": "right: 2; left: 0", "Equation/Initial value": "x^2",
                      "Equation/Exact solution": "x^2 + 2*t"}
    assert errors([program.solve(entries | {"Equation/Alpha": 1}, ranks=2)], "l2")[0] < 1e-3
    points, u = program.field()
    assert u == pytest.approx(points[:, 0] ** 2 + 2, abs=1e-7)
    program.refuses(entries, "Boundary/Neumann", "no meaning unless α = 1")
