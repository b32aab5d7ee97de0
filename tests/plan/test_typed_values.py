"""A value means the same whether or not it was typed, and however it is spelled."""

import pytest

SMALL = {"Mesh/Refinements": 3}
TABLE = "0 0 2\n1 0 2\n0 1 2\n1 1 2\n"


def outcome(program, entries):
    return [{key: value for key, value in run.items() if key != "seconds"} for run in program.runs(entries)]


@pytest.mark.parametrize("entries", [
    SMALL, {"Study/Strategy": "hp", "Study/Tolerance": 1e-4}, SMALL | {"Time/End": 1, "Equation/Kinetics": "-u^2"},
    SMALL | {"Noise/Smoothness": 1}, SMALL | {"Equation/Source file": "f.csv"}], ids=str)
def test_typing_every_default_changes_nothing(program, entries):
    program.write("f.csv", TABLE)
    defaults = {path: default for path, (default, _) in program.parameters().items()}
    assert outcome(program, defaults | entries) == outcome(program, entries)


@pytest.mark.parametrize("source, value", [("1", 1), ("1.0", 1), ("auto", 2)])
def test_only_auto_takes_the_source_from_the_table(program, source, value):
    run = program.solve(SMALL | {"Equation/Source file": program.write("f.csv", TABLE), "Equation/Diffusion": "data",
                                 "Equation/Source": source, "Equation/Reaction": 1, "Boundary/Neumann": "all: 0"})
    assert run["solution"]["u"]["max"] == pytest.approx(value)


@pytest.mark.parametrize("source", ["1", "x"])
def test_a_table_that_no_formula_uses_is_refused(program, source):
    program.refuses(SMALL | {"Equation/Source file": program.write("f.csv", TABLE), "Equation/Source": source},
                    "Equation/Source file", "no formula", ranks=2)


def test_a_default_that_is_typed_keeps_the_transform(program):
    assert program.solve(SMALL | {"Solver/Precision": "auto", "Solver/Reduce": "true"})["solver"] == "transform"
