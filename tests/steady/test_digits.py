"""Problems on which a tolerance relative to the source says little of u."""

import numpy as np
import pytest

pytestmark = pytest.mark.usefixtures("either_solver")

INSULATED = {"Boundary/Neumann": "all: 0", "Equation/Source": "x - 0.5", "Output/Formats": "none"}
# cos(pi x) is an eigenvector on this grid.
GRID = {"Mesh/Subdivisions": 64, "Discretization/Scheme": "finite-difference", "Boundary/Neumann": "all: 0",
        "Equation/Source": "cos(pi*x)", "Equation/Alpha": 0.9}
FIRST = (128 * np.sin(np.pi / 128)) ** 2


@pytest.mark.parametrize("entries, greatest, within", [
    ({"Mesh/Subdivisions": 32, "Equation/Diffusion": "if((x-.4)^2 + (y-.5)^2 < .04, 1e5, 1)"}, 0.120645356, 1e-6),
    ({"Mesh/Subdivisions": 100, "Equation/Diffusion": "if(abs(x - 0.5) < 0.1, 1e-5, 1)"}, 18.8379428, 1e-4),
    ({"Mesh/Subdivisions": 90, "Equation/Potential": 1e-8, "Equation/Alpha": 0.9}, 0.0525942109, 1e-5),
], ids=["inclusion", "wall", "tiny potential"])
def test_values_from_dense_eigendecompositions(program, entries, greatest, within):
    assert program.solve(INSULATED | entries)["solution"]["u"]["max"] == pytest.approx(greatest, abs=within)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6])
def test_cg_does_not_stop_early_between_barriers(program, tolerance):
    run = program.solve({"Mesh/Subdivisions": "100, 20", "Equation/Alpha": 1, "Method/Tolerance": tolerance,
                         "Equation/Diffusion": "mod(floor(100*x), 10) == 5 ? 1e-8 : 1", "Equation/Source": 0,
                         "Boundary/Dirichlet": "left: 0", "Boundary/Neumann": "right: 1; all: 0"})
    assert run["solution"]["u"]["max"] == pytest.approx(0.9 + 0.1e8, rel=10 * tolerance)  # resistances in series


@pytest.mark.parametrize("size, contrast", [("1", 1e8), ("1", 1e-8), ("1, 1e-3", 1), ("1, 1e-3", 1e-6)])
def test_insulated_bodies_with_contrast_and_thin_strips(program, size, contrast):
    run = program.solve({"Mesh/Refinements": 6, "Mesh/Size": size, "Equation/Alpha": 1, "Equation/Source": 0,
                         "Equation/Diffusion": f"0.25 < x < 0.75 ? {contrast} : 1",
                         "Boundary/Neumann": "left: -1; right: 1; all: 0"}, ranks=2)
    assert run["solution"]["u"]["max"] == pytest.approx(0.25 + 0.25 / contrast, rel=1e-7)


@pytest.mark.parametrize("potential", [1, 1e-4, 1e-8])
def test_the_bound_in_the_summary_holds(program, potential):
    run = program.solve(GRID | {"Equation/Potential": potential, "Method/Tolerance": 1e-5})
    points, u = program.field()
    exact = np.cos(np.pi * points[:, 0]) / (FIRST + potential) ** 0.9
    assert np.linalg.norm(u - exact) / np.linalg.norm(exact) < 1.1 * run["error_bound"] < 1.1e-4
    assert "rounding" not in program.stdout


def test_rounding_is_noted_and_at_last_an_error(program):
    run = program.solve(GRID | {"Equation/Potential": 1e-11, "Method/Tolerance": 1e-10})
    assert "note: rounding" in program.stdout and 1e-9 < run["error_bound"] < 1e-3
    assert run["solution"]["u"]["max"] == pytest.approx(FIRST ** -0.9, rel=2 * run["error_bound"])
    program.refuses(GRID | {"Equation/Potential": 1e-11, "Equation/Alpha": 2}, "rounding", "three", status=1)


@pytest.mark.parametrize("entries", [{}, {"Mesh/Simplices": "true", "Boundary/Neumann": "top, left: 0"}])
@pytest.mark.parametrize("angle", ["pi/7", "pi/4", "-pi/3", "atan2(y + 0.1, x + 0.1) + pi/2"])
def test_rotated_anisotropy_takes_fewer_than_60_iterations(program, angle, entries):
    c, s = f"cos({angle})", f"sin({angle})"
    run = program.solve({"Mesh/Refinements": 7, "Output/Formats": "none",
                         "Equation/Diffusion": f"[1, 1] + 9999*[{c}^2, {c}*{s}; {c}*{s}, {s}^2]"} | entries)
    assert run["iterations"] < 60 and "factorisation" not in program.stdout
