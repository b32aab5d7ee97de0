"""Stopping, killing and resuming."""

import random
import re
import shutil
import signal
import subprocess
import time

import numpy as np
import pytest

from specfrac_plot import vtu
from support.program import ROOT

CASE = {"Mesh/Refinements": 4, "Equation/Species": "u, v", "Equation/Alpha": "0.4; 0.7", "Equation/Diffusion": 0.01,
        "Equation/Kinetics": "-u*v; u*v - v", "Equation/Initial value": "1 + x; y", "Equation/Source": "sin(5*t); 0",
        "Boundary/Periodic": "x", "Boundary/Dirichlet": "top: t", "Time/End": 2, "Time/Step": 0.002,
        "Time/Checkpoint every": 7, "Output/Probes": "0.3, 0.3", "Method/Tolerance": 1e-10,
        "Time/Kinetics tolerance": 1e-10}


def outcome(program):
    table = np.array([[float(value) for value in row.values()] for row in program.table("history.csv")])
    return table, program.field("v")[1], [time for time, _ in vtu.read_frames(program.output / "solution.pvd")]


def assert_alike(one, other):
    assert one[0].shape == other[0].shape and one[2] == other[2]
    assert np.abs(one[0] - other[0]).max() < 1e-9 and np.abs(one[1] - other[1]).max() < 1e-9


def interrupt(program, entries, rows, signal_number, *options):
    """Sends the signal once the history has so many rows. That is at no particular point of a step."""
    history = program.output / "history.csv"
    with subprocess.Popen(program.command(entries, *options), cwd=program.directory,
                          stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (history.exists() and history.read_text().count("\n") > rows):
            time.sleep(0.003)
        process.send_signal(signal_number)
    return process.returncode


def test_a_run_that_is_killed_again_and_again(program):
    program.solve(CASE)
    undisturbed = outcome(program)
    shutil.rmtree(program.output)
    moments = sorted(random.Random(4).sample(range(10, 800), 6))
    statuses = [interrupt(program, CASE, rows, signal.SIGKILL, *["--resume"][:index])
                for index, rows in enumerate(moments)]
    assert statuses[0] == -signal.SIGKILL
    program.solve(CASE, "--resume", ranks=3)
    assert_alike(outcome(program), undisturbed)


@pytest.mark.parametrize("signal_number, entries", [
    (signal.SIGTERM, {"Discretization/Scheme": "finite-difference"}),
    (signal.SIGINT, {"Mesh/Simplices": "true", "Discretization/Scheme": "consistent", "Discretization/Degree": 2,
                     "Mesh/Refinements": 3, "Time/End": 0.4})])
def test_a_signal_leaves_a_checkpoint(program, signal_number, entries):
    entries = CASE | entries | {"Time/Checkpoint every": 0}
    program.solve(entries)
    undisturbed = outcome(program)
    shutil.rmtree(program.output)
    assert interrupt(program, entries, 20, signal_number) == 1
    program.solve(entries, "--resume", ranks=2)
    assert_alike(outcome(program), undisturbed)


def test_a_run_with_layers_resumes_on_other_ranks(program):
    entries = CASE | {"Mesh/Refinements": 1, "Mesh/Simplices": "true", "Mesh/Layers": 2, "Discretization/Degree": 3,
                      "Time/End": 0.1}
    whole = program.solve(entries)["solution"]
    shutil.rmtree(program.output)
    program.solve(entries | {"Time/End": 0.05}, ranks=2)
    resumed = program.solve(entries, "--resume", ranks=3)["solution"]
    assert all(resumed[name] == pytest.approx(whole[name], abs=1e-8) for name in "uv")


def test_a_wrong_checkpoint_is_refused_and_left_untouched(program):
    entries = CASE | {"Time/End": 0.02}
    program.refuses(entries, "nothing to resume", options=["--resume"])
    program.solve(entries)
    before = program.files()
    program.refuses(entries | {"Equation/Alpha": 0.5}, "another problem", "Equation/Alpha", options=["--resume"],
                    ranks=2)
    assert program.files() == before
    whole = (program.output / "checkpoint.bin").read_bytes()
    for damaged in whole[:-40], whole[:-40] + bytes([whole[-40] ^ 1]) + whole[-39:], b"":
        program.write("out/checkpoint.bin", damaged)
        before = program.files()
        program.refuses(entries, "damaged", options=["--resume"])
        assert program.files() == before


SIMPLICES = {"Mesh/Simplices": "true"}
STORED = {
    "lumped": {},
    "finite-difference": {"Discretization/Scheme": "finite-difference"},
    "triangles": SIMPLICES,
    "quadratic-triangles": SIMPLICES | {"Discretization/Scheme": "consistent", "Discretization/Degree": 2},
    "tetrahedral-l-shape": SIMPLICES | {"Mesh/Dimension": 3, "Mesh/Shape": "l-shape", "Mesh/Refinements": 1},
    "tetrahedral-file": {"Mesh/File": ROOT / "tests/time/format-1/tetrahedra.msh"}}


@pytest.mark.parametrize("folder, name", [*(("format-1", name) for name in STORED), ("format-2", "lumped"),
                                          ("format-2", "triangles")])
def test_a_stored_checkpoint_resumes(program, folder, name):
    """Never write these files anew: they stand for what users have stored, when the default step was 0.01."""
    stored = ROOT / "tests/time" / folder
    entries = STORED[name] | {"Time/End": 0.1}
    fresh = program.solve(entries | {"Time/Step": 0.01, "Time/Scheme": "sdirk2"}, case=stored / "case.prm")
    shutil.rmtree(program.output)
    shutil.copytree(stored / name, program.output)
    resumed = program.solve(entries, "--resume", case=stored / "case.prm", ranks=2)
    assert "resumed at t = 0.05" in program.stdout and len(program.table("history.csv")) == 11
    assert resumed["solution"]["u"] == pytest.approx(fresh["solution"]["u"], abs=1e-8)
    assert (program.output / "checkpoint.bin").read_bytes().startswith(b"specfrac checkpoint 2\n")


SPY = """#define _GNU_SOURCE
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>
int fsync(int file) {
  struct stat status;
  fstat(file, &status);
  dprintf(2, "spy: sync %s\\n", S_ISDIR(status.st_mode) ? "directory" : "file");
  return syscall(SYS_fsync, file);
}
int rename(const char* from, const char* to) {
  dprintf(2, "spy: rename %s\\n", to);
  return renameat(AT_FDCWD, from, AT_FDCWD, to);
}
"""


def test_a_checkpoint_and_its_name_reach_the_disk(program):
    program.execute(["cc", "-shared", "-fPIC", program.write("spy.c", SPY), "-o", "spy.so"])
    command = program.command({"Mesh/Refinements": 2, "Time/End": 0.02, "Time/Step": 0.01,
                               "Time/Checkpoint every": 1})
    program.execute(["env", f"LD_PRELOAD={program.directory}/spy.so", *command])
    calls = [line.removeprefix("spy: ") for line in program.stderr.splitlines()]
    around = [(calls[i - 1], calls[i + 1]) for i, call in enumerate(calls) if call.endswith("out/checkpoint.bin")]
    assert around == [("sync file", "sync directory")] * 3


def test_chosen_steps_go_on_as_they_would_have(program):
    entries = CASE | {"Time/Step": "auto", "Time/Step tolerance": 1e-9, "Time/Checkpoint every": 0}
    program.solve(entries)
    undisturbed = outcome(program)
    shutil.rmtree(program.output)
    assert interrupt(program, entries, 20, signal.SIGTERM) == 1
    program.solve(entries, "--resume", ranks=2)
    assert_alike(outcome(program), undisturbed)


FRONT = "1/(1 + exp((x - 0.3 - 0.008*t)/0.02))"
ADAPTIVE = {"Study/Strategy": "adaptive", "Mesh/Refinements": 2, "Equation/Alpha": 1, "Equation/Diffusion": 2e-4,
            "Equation/Source": 0, "Equation/Kinetics": "u*(1 - u)*(u - 0.1)", "Equation/Initial value": FRONT,
            "Equation/Exact solution": FRONT, "Boundary/Neumann": "all: 0", "Time/End": 30, "Time/Checkpoint every": 3,
            "Output/Crossings": "u > 0.5"}


@pytest.mark.parametrize("entries", [{}, {"Mesh/Dimension": 1, "Equation/Alpha": 0.7, "Equation/Time order": 0.8}],
                         ids=["square", "memory"])
def test_a_killed_run_resumes_on_a_mesh_that_has_moved(program, entries):
    entries = ADAPTIVE | entries | {"Output/Probes": "0.5" + ", 0.5" * (not entries), "Time/Cell tolerance": 1e-5}
    whole = program.solve(entries)
    rows, latest = len(program.table("history.csv")), program.field("u_crossing")[1].max()
    shutil.rmtree(program.output)
    assert interrupt(program, entries, rows // 2, signal.SIGKILL) == -signal.SIGKILL
    resumed = program.solve(entries, "--resume", ranks=3)
    assert resumed["mesh_changes"] > 2 and len(vtu.read_frames(program.output / "solution.pvd")) == 21
    assert resumed["solution"]["u"] == pytest.approx(whole["solution"]["u"], abs=1e-5)
    assert resumed["probes"]["u"] == pytest.approx(whole["probes"]["u"], abs=1e-4)
    assert program.field("u_crossing")[1].max() == pytest.approx(latest, abs=0.3)


def test_a_study_to_a_named_error_is_killed_in_each_cycle(program):
    entries = ADAPTIVE | {"Mesh/Dimension": 1, "Study/Tolerance": 1e-6}
    cycles = len(program.runs(entries))
    shutil.rmtree(program.output)
    assert cycles > 1 and interrupt(program, entries, 10, signal.SIGKILL) == -signal.SIGKILL
    assert interrupt(program, entries, 60, signal.SIGKILL, "--resume") == -signal.SIGKILL
    runs = program.runs(entries, "--resume", ranks=2)
    assert runs[0]["cycle"] > 0 and len(runs[-1]["estimates"]) == 20
    assert 0.5 * runs[-1]["estimate"] < runs[-1]["error"]["u"]["l2"] < 1e-6


def test_a_study_on_a_curved_mesh_goes_on_to_a_later_end(program):
    entries = ADAPTIVE | {"Mesh/Shape": "ball", "Mesh/Refinements": 1, "Boundary/Neumann": "", "Time/End": 1,
                          "Boundary/Dirichlet": f"all: {FRONT}", "Study/Tolerance": 0.01, "Output/Every": 1}
    program.solve(entries)
    run = program.solve(entries | {"Time/End": 2}, "--resume")
    assert "resumed at t = 1," in program.stdout and run["time"] == 2 and run["error"]["u"]["l2"] < 0.01


def test_the_estimate_goes_on_too(program):
    entries = ADAPTIVE | {"Study/Strategy": "uniform", "Study/Estimate": "true", "Mesh/Dimension": 1,
                          "Mesh/Refinements": 8, "Time/Step": 0.1, "Output/Every": 50}
    whole = program.solve(entries)
    shutil.rmtree(program.output)
    assert interrupt(program, entries, 100, signal.SIGTERM) == 1
    resumed = program.solve(entries, "--resume", ranks=2)
    assert resumed["estimates"] == [pytest.approx(own, rel=0.01) for own in whole["estimates"]]


def test_the_clock_writes_checkpoints(program):
    entries = CASE | {"Time/Checkpoint every": 0, "Time/Checkpoint interval": 1e-6}
    assert interrupt(program, entries, 20, signal.SIGKILL) == -signal.SIGKILL
    program.solve(entries | {"Time/Checkpoint interval": 600}, "--resume")
    assert int(re.search(r"resumed at .* step (\d+)", program.stdout)[1]) >= 18


def test_a_stopped_run_is_not_lost_without_resume(program):
    assert interrupt(program, CASE, 20, signal.SIGTERM) == 1
    before = program.files()
    program.refuses(CASE, "--resume", ranks=2)
    assert program.files() == before
    program.solve({"Mesh/Refinements": 2})
    assert (program.output / "earlier-run-1/checkpoint.bin").read_bytes() == before[f"{program.output}/checkpoint.bin"]
    program.execute(["out/earlier-run-1" if word == "out" else word
                     for word in program.command(CASE, "--resume")])
    assert len(program.table("earlier-run-1/history.csv")) == 1001
