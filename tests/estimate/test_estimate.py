"""A tolerance that counts as met is met in truth, on problems made to fool an estimate and on every mesh."""

import math

import pytest
import scipy.optimize

from support import domains
from support.domains import box_constant
from support.program import errors


def kellogg(gamma):
    """Four materials meet at (1, 1), where u = r^γ μ(θ) (Kellogg, 1974)."""
    rho, sigma = math.pi / 4, math.pi / 4 - math.pi / (2 * gamma)
    theta = "(y < 1 ? atan2(y - 1, x - 1) + 2*pi : atan2(y - 1, x - 1))"
    parts = [f"{math.cos(size * gamma)}*cos(({theta} - ({phase}))*{gamma})" for size, phase in (
        (math.pi / 2 - sigma, math.pi / 2 - rho), (rho, math.pi - sigma), (sigma, math.pi + rho),
        (math.pi / 2 - rho, 1.5 * math.pi + sigma))]
    exact = (f"((x - 1)^2 + (y - 1)^2)^{gamma / 2}*({theta} <= pi/2 ? {parts[0]} : {theta} <= pi ? {parts[1]} : "
             f"{theta} <= 1.5*pi ? {parts[2]} : {parts[3]})")
    return {"Mesh/Size": 2, "Equation/Source": 0, "Equation/Exact solution": exact,
            "Equation/Diffusion": f"(x - 1)*(y - 1) > 0 ? {math.tan(math.pi * gamma / 4) ** -2} : 1",
            "Boundary/Dirichlet": f"all: {exact}"}


def cut_jump(place, contrast):
    """The first eigenfunction for a = diag(1 or contrast, 1), whose jump follows no face."""
    root = math.sqrt(contrast)
    k = scipy.optimize.brentq(lambda k: math.cos(k * place) * math.sin(k * (1 - place) / root) +
                              root * math.sin(k * place) * math.cos(k * (1 - place) / root), 1, math.pi / place)
    size = math.sin(k * place) / math.sin(k * (1 - place) / root)
    exact = f"(x < {place} ? sin({k}*x) : {size}*sin({k / root}*(1 - x)))*sin(pi*y)"
    return {"Equation/Alpha": 0.75, "Equation/Diffusion": f"[x < {place} ? 1 : {contrast}, 1]",
            "Equation/Source": f"({k * k} + pi^2)^alpha*{exact}", "Equation/Exact solution": exact}


@pytest.mark.parametrize("strategy", ["uniform", "adaptive", "hp"])
@pytest.mark.parametrize("problem, tolerance, is_within_reach", [
    (kellogg(0.1), 1e-3, False), (kellogg(0.4), 4e-3, True), (cut_jump(0.37, 100), 2e-4, False),
    (cut_jump(0.61, 10), 1e-2, True)], ids=["kellogg-0.1", "kellogg-0.4", "jump-100", "jump-10"])
def test_met_means_within_the_tolerance(program, strategy, problem, tolerance, is_within_reach):
    entries = problem | {"Mesh/Refinements": 3, "Study/Strategy": strategy, "Study/Tolerance": tolerance,
                         "Study/Unknowns": 20000, "Output/Formats": "none"}
    result = program.execute(program.command(entries), status=0 if is_within_reach else None)
    if result.returncode == 0:
        assert errors(program.summary()["runs"])[-1] <= tolerance
    else:
        assert result.returncode == 1 and "Study/Tolerance" in program.stderr


def wedge(program, degrees, is_mixed):
    """u = r^γ sin γθ in a sector that is fixed on its first side, and fixed or insulated on its last."""
    angles = [math.radians(degrees) * k / 6 for k in range(7)]
    geometry = domains.polygon([(0, 0)] + [(math.cos(angle), math.sin(angle)) for angle in angles], 0.5)
    geometry += 'Physical Surface("inside") = {1}; Physical Curve("fixed") = {1:7}; Physical Curve("last") = {8};'
    gamma = (90 if is_mixed else 180) / degrees
    exact = f"(x^2 + y^2)^{gamma / 2}*sin({gamma}*(atan2(y, x) < -1e-9 ? atan2(y, x) + 2*pi : atan2(y, x)))"
    return {"Mesh/File": program.mesh("m.msh", geometry), "Equation/Source": 0, "Equation/Exact solution": exact,
            "Boundary/Dirichlet": f"fixed: {exact}" + ("" if is_mixed else "; last: 0"),
            "Boundary/Neumann": "last: 0" if is_mixed else "", "Output/Formats": "none"}


@pytest.mark.parametrize("degrees, is_mixed", [(180, True), (355, False), (270, True), (355, True)])
def test_hp_sees_the_error_that_a_sharp_corner_spreads(program, degrees, is_mixed):
    runs = program.runs(wedge(program, degrees, is_mixed) | {"Study/Strategy": "hp", "Study/Tolerance": 1e-5}, ranks=2)
    assert len(runs) <= 3 and errors(runs)[-1] < 1e-5
    assert all(run["estimate"] > 0.6 * error for run, error in zip(runs, errors(runs)))


@pytest.mark.parametrize("degree, tolerance", [(2, 2e-2), (4, 6e-3)])
def test_a_first_estimate_of_a_high_degree_is_not_trusted_at_a_sharp_corner(program, degree, tolerance):
    runs = program.runs(wedge(program, 355, True) | {"Study/Strategy": "adaptive", "Study/Tolerance": tolerance,
                                                     "Discretization/Degree": degree})
    assert runs[0]["estimate"] < tolerance < errors(runs)[0] / 2 and errors(runs)[-1] < tolerance


def test_an_error_that_the_degree_hardly_changes_is_not_overlooked(program):
    """With γ = 0.03, the thinnest layers leave an error that is 30 times the difference between two degrees."""
    run = program.solve(kellogg(0.03) | {"Mesh/Refinements": 2, "Study/Strategy": "hp", "Study/Tolerance": 1e-4,
                                         "Output/Formats": "none"}, ranks=2, status=1)
    assert "thinner layers than double precision" in program.stderr and run["estimate"] > errors([run])[0] / 2


@pytest.mark.parametrize("geometry, dimension, tolerance", [(domains.MIXED, 2, 3e-4), (domains.CUBE, 3, 4e-3)],
                         ids=["mixed", "tetrahedra"])
def test_adaptivity_on_cells_that_are_split(program, geometry, dimension, tolerance):
    runs = program.runs(box_constant(dimension) | {"Mesh/File": program.mesh("m.msh", geometry),
                                                   "Study/Strategy": "adaptive", "Study/Tolerance": tolerance}, ranks=2)
    assert errors(runs)[0] > 3 * tolerance and errors(runs)[-1] < tolerance


@pytest.mark.parametrize("entries", [{}, {"Mesh/Simplices": "true"}, {"Discretization/Degree": 3},
                                     {"Mesh/Dimension": 3, "Study/Unknowns": 3000}],
                         ids=["quadrilaterals", "triangles", "cubic", "hexahedra"])
def test_adaptivity_across_a_periodic_seam(program, entries):
    """A peak beside the seam asks for other cells on one side than on the other."""
    phase = "2*pi*(x - 0.04)"
    exact = f"exp(20*cos({phase}) - 20)*sin(pi*y)"
    source = f"pi^2*(1 + 80*cos({phase}) - 1600*sin({phase})^2)*{exact}"
    runs = program.runs({"Mesh/Refinements": 2, "Boundary/Periodic": "x, z" if "Mesh/Dimension" in entries else "x",
                         "Equation/Alpha": 1, "Equation/Source": source, "Equation/Exact solution": exact,
                         "Study/Strategy": "adaptive", "Study/Unknowns": 6000, "Output/Formats": "none"} | entries,
                        ranks=2)
    assert errors(runs)[-1] < errors(runs)[0] / 10 and 0.5 < runs[-1]["estimate"] / errors(runs)[-1] < 2


@pytest.mark.parametrize("scheme", ["lumped", "consistent"])
@pytest.mark.parametrize("geometry, dimension, refinements", [(domains.MIXED, 2, 3), (domains.CUBE, 3, 2)],
                         ids=["mixed", "tetrahedra"])
def test_the_estimate_on_simplices_is_sharp_for_a_smooth_solution(program, geometry, dimension, refinements, scheme):
    shape = "*".join(f"sin(pi*{axis})" for axis in "xyz"[:dimension])
    run = program.solve({"Mesh/File": program.mesh("m.msh", geometry), "Mesh/Refinements": refinements,
                         "Discretization/Scheme": scheme, "Equation/Alpha": 0.2, "Equation/Potential": 7,
                         "Equation/Source": shape, "Equation/Exact solution": f"{shape}/({dimension}*pi^2 + 7)^alpha",
                         "Study/Estimate": "true"}, ranks=2)
    assert run["estimate"] == pytest.approx(errors([run])[0], rel=0.1)


@pytest.mark.parametrize("degree", [1, 2, 3])
@pytest.mark.parametrize("entries", [
    {"Mesh/Shape": "ball", "Equation/Alpha": 1, "Equation/Exact solution": "(1 - x^2 - y^2)/4"},
    {"Mesh/Shape": "sphere", "Equation/Source": "x*y", "Equation/Exact solution": "x*y/6^alpha"},
    {"Mesh/Shape": "annulus", "Equation/Alpha": 1,
     "Equation/Exact solution": "(1 - x^2 - y^2)/4 + 3/32*log(x^2 + y^2)/log(2)"}
], ids=["disk", "sphere", "annulus"])
def test_the_estimate_holds_the_error_of_the_geometry(program, entries, degree):
    run = program.solve(entries | {"Mesh/Refinements": 2, "Discretization/Degree": degree, "Study/Estimate": "true"})
    assert 0.7 < run["estimate"] / errors([run])[0] < 1.5


def test_the_estimate_holds_the_error_of_a_ball_with_hanging_nodes(program):
    runs = program.runs({"Mesh/Shape": "ball", "Mesh/Dimension": 3, "Mesh/Refinements": 1, "Equation/Alpha": 1,
                         "Equation/Exact solution": "(1 - x^2 - y^2 - z^2)/6", "Study/Strategy": "adaptive",
                         "Study/Cycles": 3}, ranks=2)
    assert all(0.7 < run["estimate"] / error < 1.5 for run, error in zip(runs, errors(runs)))


@pytest.mark.parametrize("geometry", [domains.MIXED, domains.DISK], ids=["mixed", "curved"])
def test_the_estimate_is_the_same_by_correction_and_by_a_second_solve(program, geometry):
    """The solver ml keeps no multigrid that a correction could use."""
    entries = {"Mesh/File": program.mesh("m.msh", geometry, "-order", "2"), "Mesh/Refinements": 2,
               "Discretization/Scheme": "consistent", "Equation/Species": "u, v", "Equation/Alpha": "0.3; 0.9",
               "Equation/Source": "1; 100", "Equation/Potential": "5 + x", "Study/Estimate": "true"}
    corrected = program.solve(entries, ranks=2)["estimate"]
    assert corrected == pytest.approx(program.solve(entries | {"Solver/Name": "ml"})["estimate"], rel=0.05)


def test_the_estimate_stays_sharp_on_a_spectrum_of_twenty_decades(program):
    runs = program.runs(box_constant(1) | {"Mesh/Dimension": 1, "Mesh/Refinements": 2, "Equation/Alpha": 0.05,
                                           "Study/Strategy": "adaptive", "Study/Unknowns": 3000})
    assert runs[-1]["spectrum"][1] > 1e21
    shares = [run["estimate"] for run in runs] / errors(runs)
    assert min(shares[3:]) > 0.7 and shares[-1] < 1.3


def test_the_estimate_serves_quadratic_triangles(program):
    run = program.solve(box_constant(2) | {"Mesh/Simplices": "true", "Mesh/Refinements": 3, "Discretization/Degree": 2,
                                           "Discretization/Scheme": "consistent", "Study/Estimate": "true"})
    assert 0.5 < run["estimate"] / errors([run])[0] < 2
