"""What a second run does to the results of the first, and what a long run costs to write."""

import resource
import signal
import subprocess
import time
from pathlib import Path

import pytest

from specfrac_plot import vtu

STEPS = {"Mesh/Refinements": 4, "Time/End": 1, "Time/Step": 0.001}


@pytest.mark.parametrize("entries", [{}, {"Time/End": 1}], ids=["steady", "in time"])
def test_a_run_that_cannot_write_leaves_the_earlier_results(program, entries):
    program.solve({"Mesh/Refinements": 3, "Time/End": 1})
    before = program.files()
    program.execute(program.command(entries | {"Mesh/Refinements": 7}), 1,
                    preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (30000, 30000)))
    assert program.files() == before


def test_a_run_does_not_replace_its_own_mesh(program):
    program.solve({"Mesh/Refinements": 3})
    before = program.files()
    (program.directory / "link.vtu").symlink_to("out/solution-0000.vtu")
    for mesh in "out/solution-0000.vtu", "link.vtu":
        program.refuses({"Mesh/File": mesh}, "Mesh/File", "would replace", ranks=2)
    assert program.files() == before


def test_a_second_run_in_one_directory_is_refused(program):
    with subprocess.Popen(program.command(STEPS), cwd=program.directory, stdout=subprocess.DEVNULL) as first:
        while first.poll() is None and not (program.output / "history.csv").exists():
            time.sleep(0.001)
        first.send_signal(signal.SIGSTOP)
        try:
            program.refuses(STEPS | {"Equation/Source": 100}, "another run", ranks=2)
        finally:
            first.send_signal(signal.SIGCONT)
    assert first.returncode == 0 and [int(row["step"]) for row in program.table("history.csv")] == list(range(1001))


def test_the_bytes_grow_like_the_frames(program):
    def bytes_written():
        return int(Path("/proc/self/io").read_text().split("wchar:")[1].split()[0])  # with those of ended children

    program.forking_client = ()  # a forked run is no child of this process
    costs = []
    for frames in 100, 1000:
        before = bytes_written()
        program.solve(STEPS | {"Mesh/Dimension": 1, "Time/End": frames / 1000, "Output/Every": 1})
        costs.append(bytes_written() - before)
        assert len(vtu.read_frames(program.output / "solution.pvd")) == frames + 1
    assert 1000 * 100 < costs[1] < 12 * costs[0]
