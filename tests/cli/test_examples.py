"""Every file in prm/, at a small size."""

import math

import pytest

from cli import example_figures
from support.program import ROOT

EXAMPLES = sorted((ROOT / "prm").glob("*.prm"))
SMALLER = {
    "adaptive-checkerboard": {"Study/Unknowns": 10000},
    "adaptive-cube": {"Study/Unknowns": 16000},
    "adaptive-l-shape": {"Study/Tolerance": 1e-3},
    "allen-cahn": {"Mesh/Refinements": 4, "Time/End": 2},
    "compare-methods": {"Mesh/Refinements": 4},
    "convergence": {"Study/Cycles": 2},
    "epidemic": {"Time/End": 1},
    "fibres": {"Mesh/Refinements": 1, "Time/End": 1},
    "front": {"Time/End": 4},
    "function": {"Mesh/Refinements": 5},
    "gray-scott": {"Mesh/Refinements": 5, "Time/End": 20},
    "heat": {"Mesh/Refinements": 4},
    "hp-plate": {"Study/Tolerance": 1e-3},
    "plate": {"Mesh/Refinements": 0},
    "subdiffusion": {"Mesh/Refinements": 4},
    "sweep": {"Mesh/Refinements": 0},
}


@pytest.mark.parametrize("case", EXAMPLES, ids=lambda path: path.stem)
def test_example(program, case):
    runs = program.runs(SMALLER.get(case.stem, {}), case=case, ranks=2)
    for name, solution in runs[-1]["solution"].items():
        assert 0 < solution["l2"] < math.inf
        if "error" in runs[-1]:
            assert runs[-1]["error"][name]["l2"] < 0.1 * solution["l2"]
    figure, value = getattr(example_figures, case.stem.replace("-", "_"))(program, runs)
    assert figure == value


@pytest.mark.parametrize("case", EXAMPLES, ids=lambda path: path.stem)
def test_the_written_parameters_repeat_the_run(program, case):
    def outcome(runs):
        frames = {name: data for name, data in program.files().items() if name.endswith((".vtu", "history.csv"))}
        return frames, [{key: value for key, value in run.items() if key != "seconds"} for run in runs]

    first = outcome(program.runs(SMALLER.get(case.stem, {}), case=case))
    assert outcome(program.runs({}, case="out/parameters.prm")) == first
