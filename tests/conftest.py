"""The fixture by which every Python test runs the program."""

import pytest

from support.program import Program


@pytest.fixture
def program(tmp_path):
    return Program(tmp_path)


@pytest.fixture(params=["auto", "batched"])
def either_solver(program, request):
    """On a uniform box, auto takes the transform, and multigrid would go untested."""
    program.defaults["Solver/Name"] = request.param
