"""The fixture by which every Python test runs the program."""

import sys

import pytest

from support.program import MODULE_DIRECTORY, Program

sys.path.insert(0, MODULE_DIRECTORY)


@pytest.fixture
def program(tmp_path):
    return Program(tmp_path)


@pytest.fixture(params=["auto", "batched"])
def either_solver(program, request):
    """On a uniform box, auto takes the transform, and multigrid would go untested."""
    program.defaults["Solver/Name"] = request.param
