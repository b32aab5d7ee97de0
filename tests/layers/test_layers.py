"""Mesh/Layers on every kind of mesh, and in every kind of run."""

import numpy as np
import pytest

from support import domains
from support.domains import box_constant
from support.program import errors

ROUGH = {"Equation/Alpha": 0.25}


def layered(layers, degree):
    return {"Mesh/Layers": layers, "Discretization/Degree": degree}


@pytest.mark.parametrize("dimension, geometry", [(1, None), (2, None), (2, domains.SQUARE)],
                         ids=["line", "quadrilaterals", "triangles"])
def test_layers_and_degree_together_converge_exponentially(program, dimension, geometry):
    mesh = {"Mesh/File": program.mesh("m.msh", geometry)} if geometry else {"Mesh/Dimension": dimension,
                                                                            "Mesh/Refinements": 1}
    entries = mesh | ROUGH | box_constant(dimension) | {"Output/Formats": "none"}
    runs = [program.solve(entries | layered(degree + 2, degree)) for degree in (2, 4, 6, 8)]
    gains = errors(runs[:-1]) / errors(runs[1:])
    # With any fixed order, the gain would shrink towards 1 as the steps become small beside the degree.
    assert gains.min() > 8 and errors(runs)[-1] < 1e-6
    assert max(run["iterations"] for run in runs) <= 60


@pytest.mark.parametrize("geometry", [domains.SQUARE, domains.MIXED, domains.TILTED,
                                      domains.SQUARE + "Recombine Surface{1};"],
                         ids=["triangles", "mixed", "surface", "quadrilaterals"])
def test_a_square_from_gmsh_gets_five_digits_on_any_ranks(program, geometry):
    entries = ROUGH | layered(7, 5) | {"Mesh/File": program.mesh("m.msh", geometry)}
    one, three = program.solve(entries), program.solve(entries, ranks=3)
    assert one["measure"] == pytest.approx(1, abs=1e-12) and domains.least_error(one, "square") < 2e-6
    assert three["unknowns"] == one["unknowns"] and three["solution"]["u"] == pytest.approx(one["solution"]["u"],
                                                                                            abs=1e-6)


@pytest.mark.parametrize("simplices", ["false", "true"])
def test_a_cube_gains_from_its_layers(program, simplices):
    entries = ROUGH | box_constant(3) | {"Mesh/Dimension": 3, "Mesh/Simplices": simplices, "Output/Formats": "none",
                                         "Mesh/Refinements": int(simplices == "false"), "Method/Tolerance": 1e-5}
    plain, cut = (program.solve(entries | layered(layers, 3), ranks=2) for layers in (0, 3))
    assert cut["measure"] == pytest.approx(1, abs=1e-12)
    assert errors([cut])[0] < min(3e-3, errors([plain])[0] / 10)


@pytest.mark.parametrize("source", ["left: -1; right: 1", "sign(x - 0.5)"], ids=["materials", "formula"])
def test_layers_follow_an_interface(program, source):
    """The solution is odd about the interface, so each half holds that of a rectangle."""
    entries = ROUGH | layered(7, 4)
    whole = program.solve(entries | {"Mesh/File": program.mesh("m.msh", domains.MIXED), "Equation/Source": source})
    half = program.solve(entries | {"Mesh/Size": "0.5, 1", "Mesh/Refinements": 2})
    assert whole["solution"]["u"]["l2"] == pytest.approx(2 ** 0.5 * half["solution"]["u"]["l2"], abs=2e-6)


def test_layers_find_the_point_where_the_boundary_condition_changes(program):
    """u = Im √(x + iy) is harmonic, zero for x > 0 on the axis, and has no flux for x < 0."""
    geometry = domains.polygon([(-1, 0), (0, 0), (1, 0), (1, 1), (-1, 1)], 0.5) + """
        Physical Curve("free") = {1}; Physical Curve("held") = {2:5}; Physical Surface(1) = {1};"""
    exact = "(x^2 + y^2)^0.25 * sin(atan2(abs(y), x)/2)"
    entries = {"Mesh/File": program.mesh("m.msh", geometry), "Equation/Source": 0, "Equation/Exact solution": exact,
               "Boundary/Neumann": "free: 0", "Boundary/Dirichlet": f"held: {exact}"}
    plain, cut = errors([program.solve(entries | layered(layers, 5), ranks=2) for layers in (0, 8)])
    assert cut < 2e-6 and plain > 100 * cut


def test_periodic_sides_get_no_layers_and_still_match(program):
    """u does not vary with y, so the error is that on an interval."""
    entries = ROUGH | layered(8, 5) | {"Mesh/Refinements": 1} | box_constant(1)
    line = program.solve(entries | {"Mesh/Dimension": 1})
    squares, triangles = (program.solve(entries | {"Boundary/Periodic": "y", "Mesh/Simplices": simplices}, ranks=2)
                          for simplices in ("false", "true"))
    assert squares["cells"] == 2 * line["cells"] and errors([squares]) == pytest.approx(errors([line]), rel=0.01)
    assert errors([triangles]) < errors([line]) < 2e-5


def test_layers_follow_the_built_in_disk(program):
    run = program.solve(ROUGH | layered(8, 6) | {"Mesh/Shape": "ball", "Mesh/Refinements": 1}, ranks=2)
    assert run["measure"] == pytest.approx(np.pi, abs=1e-8) and domains.least_error(run, "disk") < 1e-6


@pytest.mark.parametrize("scheme", ["lumped", "consistent"])
@pytest.mark.parametrize("solver", [{}, {"Solver/Name": "ml"}, {"Solver/Groups": 2}], ids=["batched", "ml", "groups"])
def test_every_solver_keeps_the_tolerance_in_layers(program, scheme, solver):
    entries = ROUGH | layered(3, 3) | {"Mesh/Refinements": 1, "Discretization/Scheme": scheme}
    dense = program.solve(entries | {"Method/Name": "spectral"})["solution"]["u"]
    found = program.solve(entries | solver, ranks=2)["solution"]["u"]
    assert [found["l2"], found["integral"]] == pytest.approx([dense["l2"], dense["integral"]], abs=1e-8)


def test_layers_in_time(program):
    """u must arrive at the steady solution."""
    entries = ROUGH | layered(6, 4) | box_constant(2) | {"Mesh/Refinements": 1, "Time/End": 10, "Time/Step": 0.25}
    assert errors([program.solve(entries, ranks=2)])[0] < 1e-4


def test_noise_in_layers_has_the_right_variance(program):
    """On the unit interval, E‖A⁻¹W‖² = Σ (kπ)⁻⁴ = 1/90."""
    runs = program.runs(layered(5, 3) | {"Mesh/Dimension": 1, "Mesh/Refinements": 2, "Equation/Alpha": 1,
                                         "Equation/Source": 0, "Noise/Amplitude": 1, "Noise/Samples": 1000,
                                         "Output/Formats": "none"})
    assert np.mean([run["solution"]["u"]["l2"] ** 2 for run in runs]) == pytest.approx(1 / 90, rel=0.15)


def test_layers_that_cannot_be_had_get_a_note(program):
    run = program.solve(ROUGH | layered(100, 4) | box_constant(1) | {"Mesh/Dimension": 1, "Mesh/Refinements": 2})
    assert "double precision allows" in program.stdout and errors([run])[0] < 3e-5
    program.solve({"Mesh/Shape": "sphere", "Mesh/Layers": 2, "Equation/Reaction": 1})
    assert "no boundary and no interface" in program.stdout
