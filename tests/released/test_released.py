"""What a release offered is still there. The JSON files were made with that release, and must never be written anew."""

import json
import math
import re
from pathlib import Path

import pytest

RELEASE = Path(__file__).parent / "7d3d3ae"
PARAMETERS = json.loads((RELEASE / "parameters.json").read_text())
SUMMARIES = json.loads((RELEASE / "summary_keys.json").read_text())
COMMANDS = json.loads((RELEASE / "commands.json").read_text())
# docs/changelog.md says what auto does for each.
NEW_DEFAULTS = dict.fromkeys(["Solver/Name", "Time/Step", "Time/Scheme", "Time/Splitting", "Equation/Source",
                              "Method/Tolerance", "Time/Kinetics tolerance", "Discretization/Degree"], "auto")


def keys_of(value, path=""):
    """The path and the type of every value in a JSON document, where * is any item of a list."""
    if isinstance(value, dict):
        return {key for name, item in value.items() for key in keys_of(item, f"{path}/{name}")}
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, f"{path}/*")}
    return {f"{path}: {type(value).__name__}"}


def bounds_of(takes):
    numbers = [float(number) for number in re.findall(r"-?\d[\d.e+-]*", takes)]
    return numbers[0], numbers[1] if len(numbers) > 1 else math.inf


def takes_all_of(now, released):
    if now in ("", released):  # free text takes anything
        return True
    if released.startswith("one of "):
        return set(re.split(", | ", released)) <= set(re.split(", | ", now))
    if not re.search(r"\d", released) or ("whole" in now and "whole" not in released):
        return False
    (low, high), (old_low, old_high) = bounds_of(now), bounds_of(released)
    return high >= old_high and (low < old_low or (low == old_low and ("above" in released or "above" not in now)))


def test_every_parameter_keeps_its_name_default_and_values(program):
    now = program.parameters()
    assert not set(PARAMETERS) - set(now)
    for path, (default, takes) in PARAMETERS.items():
        assert now[path][0] == NEW_DEFAULTS.get(path, default) and takes_all_of(now[path][1], takes), path


def test_a_file_that_sets_every_parameter_runs(program):
    entries = {path: default for path, (default, _) in PARAMETERS.items()}
    assert program.solve(entries | {"Mesh/Refinements": 2})["unknowns"] == 9


@pytest.mark.parametrize("kind", SUMMARIES)
def test_every_summary_key_keeps_its_place_and_type(program, kind):
    program.runs(SUMMARIES[kind]["entries"])
    assert not set(SUMMARIES[kind]["keys"]) - keys_of(program.summary())


def test_the_command_line_keeps_its_options_and_methods(program):
    assert set(COMMANDS["options"]) <= set(re.findall(r"--[a-z-]+", program.call("--help").stdout))
    result = json.loads(program.call("approximate", "--alpha", 0.5).stdout)
    assert not set(COMMANDS["approximate"]) - keys_of(result)
    program.execute(program.command({"Mesh/Refinements": 2, "Method/Name": ", ".join(COMMANDS["methods"])}, "--check"))


@pytest.mark.parametrize("now, released, expected", [
    ("one of a, b-c, d", "one of a, b-c", True), ("one of a, d", "one of a, b", False),
    ("a whole number from 1 to 8", "a whole number from 1 to 4", True),
    ("a whole number from 2 to 8", "a whole number from 1 to 4", False),
    ("a number above 0", "a number of at least 0", False), ("a number above 0", "a number above 0 and at most 1", True),
    ("a number above 0 and at most 1e+06", "a number above 0", False), ("a number above 0", "", False)])
def test_a_narrower_range_is_noticed(now, released, expected):
    assert takes_all_of(now, released) == expected
