"""The fixture by which every Python test runs the program."""

import pytest

from support.program import Program


@pytest.fixture
def program(tmp_path):
    return Program(tmp_path)
