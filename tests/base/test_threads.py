"""Solver/Threads: how many a run takes, and that its results repeat and do not depend on the cores."""

import os

import numpy as np
import pytest

from support import domains

ALL_CORES = os.sched_getaffinity(0)  # before this file is bound to one
STIRRED = {"Time/End": 0.3, "Equation/Initial value": "sin(9*x)*y", "Mesh/Refinements": 7}
CASES = {
    "transform": {"Mesh/Dimension": 3, "Mesh/Refinements": 5, "Equation/Source": "exp(x*y - z)"},
    "tetrahedra with an estimate": {"Mesh/Dimension": 3, "Mesh/Simplices": "true", "Mesh/Refinements": 4,
                                    "Mesh/Subdivisions": 2, "Equation/Diffusion": "1 + x*z", "Study/Estimate": "true"},
    "split kinetics": STIRRED | {"Time/Step": 0.1, "Equation/Kinetics": "300*(u - u^3)"},
    "chosen steps": STIRRED | {"Equation/Kinetics": "u - u^3", "Time/Step tolerance": 1e-3},
    "hp": {"Mesh/Dimension": 3, "Mesh/Simplices": "true", "Study/Strategy": "hp", "Study/Tolerance": 1e-3,
           "Method/Tolerance": 1e-9}}


def run_on(program, cores, entries, status=0, ranks=1, **variables):
    environment = {name: value for name, value in os.environ.items() if name != "OMP_NUM_THREADS"} | variables
    program.execute(program.command(entries, ranks=ranks), status, env=environment,
                    preexec_fn=lambda: os.sched_setaffinity(0, cores))
    return program.summary() if status == 0 else program.stderr


@pytest.mark.parametrize("name", CASES)
def test_a_run_repeats_to_the_last_digit_on_any_cores(program, name):
    def values(cores, threads):
        assert run_on(program, cores, CASES[name] | {"Solver/Threads": threads})["threads"] == threads
        return program.grid().point_data["u"]
    shared = values(ALL_CORES, 3)
    assert np.array_equal(shared, values(os.sched_getaffinity(0), 3))
    alone = values(ALL_CORES, 1)
    assert np.linalg.norm(shared - alone) < 1e-6 * np.linalg.norm(alone)


def test_auto_follows_the_cores_the_ranks_and_the_environment(program):
    two = set(sorted(ALL_CORES)[:2])
    program.defaults["Mesh/Refinements"] = 2
    assert run_on(program, {min(two)}, {})["threads"] == 1
    assert run_on(program, two, {})["threads"] == len(two)
    assert run_on(program, two, {}, ranks=2)["threads"] == 1
    assert run_on(program, two, {}, OMP_NUM_THREADS="5,2")["threads"] == 5
    summary = run_on(program, two, {"Solver/Threads": 1}, OMP_NUM_THREADS="5")
    assert summary["threads"] == 1 and summary["runs"][0]["solver"] == "transform" and "note" not in program.stdout


def test_a_fault_in_the_data_has_one_message_on_any_threads(program):
    entries = {"Mesh/Refinements": 8, "Equation/Source": "sqrt(0.8 - y)"}
    messages = {run_on(program, ALL_CORES, entries | {"Solver/Threads": threads}, 2) for threads in (1, 4)}
    assert len(messages) == 1 and "not finite" in messages.pop()


def test_a_field_of_the_mesh_file_is_read_alike_on_any_threads(program):
    program.solve({"Mesh/File": program.mesh("m.msh", domains.SQUARE), "Mesh/Refinements": 2})
    frame = program.write("frame.vtu", (program.output / "solution-0000.vtu").read_bytes())
    entries = {"Mesh/File": frame, "Mesh/Refinements": 4, "Equation/Source": "u", "Equation/Diffusion": "1 + u",
               "Equation/Species": "v"}
    norms = [run_on(program, ALL_CORES, entries | {"Solver/Threads": threads})["runs"][0]["solution"]["v"]["l2"]
             for threads in (1, 4)]
    assert norms[0] == pytest.approx(norms[1], rel=1e-7)


def test_two_python_threads_are_inside_their_operators_at_once(program):
    assert program.python('''
import threading
import numpy as np, scipy.sparse, specfrac
stiffness = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (300, 300), format="csr")
both_inside, results = threading.Barrier(2, timeout=60), {}
def work(scale):
    has_met = []
    def g(z):
        if not has_met:
            has_met.append(both_inside.wait())
        return 1 / (scale + z)
    results[scale] = specfrac.FractionalOperator(stiffness).function(g, np.ones(300))
threads = [threading.Thread(target=work, args=[scale]) for scale in (1, 2)]
[thread.start() for thread in threads], [thread.join() for thread in threads]
print([np.allclose(stiffness @ u + scale * u, 1, atol=1e-6) for scale, u in results.items()])
''') == "[True, True]\n"
