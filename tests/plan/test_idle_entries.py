"""An entry that differs from its default either changes the run or gets a note."""

import re

import pytest

STEADY = {"Mesh/Refinements": 2}
IN_TIME = STEADY | {"Time/End": 0.04, "Time/Step": 0.01, "Equation/Initial value": "x"}
OTHER_VALUES = {
    "Mesh/Shape": "l-shape", "Mesh/Dimension": 3, "Mesh/Size": 2, "Mesh/Subdivisions": 2, "Mesh/Simplices": "true",
    "Mesh/Graded ends": "left", "Equation/Initial value": 3, "Equation/Constants": "k = 2",
    "Equation/Time order": 0.5,
    "Method/Name": "aaa", "Method/Degree": 3, "Method/Interval": "half-line", "Method/Delta": 0.5,
    "Method/Reaction share": 0.1, "Method/Step": 0.7, "Method/Tau": 3, "Method/Rule": "trapezoid",
    "Method/Time mesh": "uniform", "Method/Pade order": 2, "Method/Steps": 3, "Method/Stepwise": "true",
    "Method/Splines": "linear", "Method/Elements": 9, "Method/Grading": 2, "Method/Height": 6,
    "Study/Refined share": 0.2, "Study/Reference": "none", "Output/Every": 3, "Output/Times": 0.015, "Time/Step": 0.02,
    "Time/Scheme": "backward-euler", "Time/Splitting": "sequential", "Time/Sigma": 2, "Time/Step tolerance": 1e-4,
    "Time/Kinetics tolerance": 0.01, "Time/Cell tolerance": 0.01, "Time/Checkpoint every": 1, "Noise/Seed": 3}


def idle(program):
    return set(re.findall(r"(\w+/[\w ]+?) = .* has no effect", program.stdout + program.stderr))


@pytest.mark.parametrize("base", [STEADY, IN_TIME, STEADY | {"Equation/Alpha": 1},
                                  STEADY | {"Method/Name": "extension", "Method/Tolerance": 1e-3}], ids=str)
def test_an_entry_is_noted_exactly_if_it_changes_nothing(program, base):
    def outcome(entries):
        run = program.solve(entries)
        return run["solution"], run["shifts"], sorted(path.name for path in program.output.iterdir())

    plain = outcome(base)
    assert not idle(program)
    for path, value in OTHER_VALUES.items():
        is_same = outcome(base | {path: value}) == plain
        assert idle(program) & {path} == ({path} if is_same else set()), path


@pytest.mark.parametrize("entries, paths", [
    ({"Solver/Name": "ml", "Solver/Precision": "double", "Solver/Reduce": "false"}, "Solver/Precision Solver/Reduce"),
    ({"Method/Name": "spectral", "Method/Degree": 4, "Solver/Name": "ml"}, "Method/Degree"),
    ({"Method/Name": "spectral", "Mesh/Simplices": "true", "Solver/Name": "ml"}, "Solver/Name"),
    ({"Solver/Name": "transform", "Solver/Precision": "double"}, "Solver/Precision"),
    ({"Solver/Precision": "double"}, ""),
    ({"Method/Name": "bura, sinc", "Method/Step": 0.5}, ""),
    ({"Time/Sigma": "0.50"}, ""),
    ({"Equation/Function": "1/lambda", "Equation/Alpha": 0.3, "Method/Degree": 3}, "Equation/Alpha Method/Degree"),
    ({"Equation/Function": "lambda^alpha", "Equation/Alpha": 1}, ""),
    ({"Time/End": 1, "Time/Scheme": "exact", "Time/Step": 0.5, "Output/Every": 2}, "Time/Step Output/Every"),
    ({"Time/End": 1, "Time/Scheme": "fourth-order", "Equation/Kinetics": "u", "Time/Splitting": "sequential"},
     "Time/Splitting"),
    ({"Study/Parameter": "Equation/Alpha", "Study/Values": "0.2, 0.3", "Equation/Alpha": 0.7}, "Equation/Alpha"),
    ({"Mesh/Shape": "sphere", "Equation/Reaction": 1, "Boundary/Dirichlet": "all: 1"}, "Boundary/Dirichlet"),
    ({"Boundary/Periodic": "x, y", "Equation/Reaction": 1, "Boundary/Robin": "all: 1, 1"}, "Boundary/Robin"),
    ({"Boundary/Periodic": "x", "Boundary/Robin": "all: 1, 1"}, ""),
    ({"Noise/Smoothness": 1, "Noise/Angle": 30}, "Noise/Angle"),
    ({"Output/Directory": "elsewhere"}, "Output/Directory"),
    ({"Mesh/File": "a.msh", "Mesh/Size": 2, "Mesh/Simplices": "true"}, "Mesh/Size Mesh/Simplices"),
])
def test_further_notes(program, entries, paths):
    program.mesh("a.msh", 'SetFactory("OpenCASCADE"); Disk(1)={0,0,0,1};')
    program.execute(program.command(STEADY | entries, "--check"))
    assert idle(program) == set(paths.split())


def test_approximate_keeps_its_notes_out_of_the_json(program):
    program.call("approximate", "--alpha", 0.5, "--set", "Method/Tau=2")
    assert idle(program) == {"Method/Tau"} and "note" not in program.stdout
