"""The fixtures by which every Python test runs the program."""

import contextlib
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from support.program import MODULE_DIRECTORY, ROOT, SPECFRAC, Program

sys.path.insert(0, MODULE_DIRECTORY)


@pytest.fixture(scope="session", autouse=True)
def own_core():
    """ctest runs one file on each core. If their ranks could roam, they would spin while a partner waits for its turn.

    A core is claimed by binding a name, which the system frees when the process ends."""
    with socket.socket(socket.AF_UNIX) as claim:
        for core in os.sched_getaffinity(0):
            with contextlib.suppress(OSError):
                claim.bind(f"\0specfrac-tests-core-{core}")
                os.sched_setaffinity(0, {core})
                break
        yield


@pytest.fixture(scope="session")
def forking_client(tmp_path_factory):
    """The words that have a command of the program forked from one that is loaded already."""
    address = str(tmp_path_factory.mktemp("server") / "socket")
    with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
        listener.bind(address)
        listener.listen()
        server = subprocess.Popen([SPECFRAC], stdin=listener, cwd=Path(SPECFRAC).parent,
                                  env=os.environ | {"LD_PRELOAD": "tests/libfork_server.so"})
    yield [sys.executable, "-ISB", str(ROOT / "tests/forking/client.py"), address]
    server.kill()
    server.wait()


@pytest.fixture
def program(tmp_path, forking_client):
    return Program(tmp_path, forking_client)


@pytest.fixture(params=["auto", "batched"])
def either_solver(program, request):
    """On a uniform box, auto takes the transform, and multigrid would go untested."""
    program.defaults["Solver/Name"] = request.param
