"""Every file in prm/, at a small size."""

import math

import pytest

from support.program import ROOT

SMALLER = {
    "adaptive-checkerboard": {"Study/Unknowns": 1000},
    "adaptive-cube": {"Study/Unknowns": 8000},
    "adaptive-l-shape": {"Study/Tolerance": 1e-3},
    "allen-cahn": {"Mesh/Refinements": 4, "Time/End": 2},
    "compare-methods": {"Mesh/Refinements": 4},
    "convergence": {"Study/Cycles": 2},
    "epidemic": {"Time/End": 1},
    "function": {"Mesh/Refinements": 3},
    "gray-scott": {"Mesh/Refinements": 5, "Time/End": 20},
    "heat": {"Mesh/Refinements": 4},
    "hp-plate": {"Study/Tolerance": 1e-3},
    "matern": {"Mesh/Refinements": 0, "Noise/Samples": 2},
    "plate": {"Mesh/Refinements": 0},
    "subdiffusion": {"Mesh/Refinements": 4},
    "sweep": {"Mesh/Refinements": 0},
}


@pytest.mark.parametrize("case", sorted((ROOT / "prm").glob("*.prm")), ids=lambda path: path.stem)
def test_example(program, case):
    run = program.solve(SMALLER.get(case.stem, {}), case=case, ranks=2)
    for name, solution in run["solution"].items():
        assert 0 < solution["l2"] < math.inf
        if "error" in run:
            assert run["error"][name]["l2"] < 0.1 * solution["l2"]
