"""The module as a guest in an interpreter: signals, threads, child processes, MPI and the exit."""

import pytest

from support.program import SPECFRAC, launcher

START = """
import os, signal, sys, threading, time
import numpy as np, scipy.sparse as sparse
import specfrac

def grid(n):
    line = sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (n, n))
    mode = np.sin(np.pi * np.arange(1, n + 1) / (n + 1))
    return sparse.kronsum(line, line), np.kron(mode, mode), 8 * np.sin(np.pi / (2 * n + 2)) ** 2

def check(n=20, op=None, **options):
    S, mode, eigenvalue = grid(n)
    u = (op or specfrac.FractionalOperator(S, **options)) @ mode
    assert abs(u * eigenvalue ** 0.5 - mode).max() < 1e-6
    return True

def is_interrupted(work, is_due=lambda: True):
    '''The thread that sends the signal could not run if the work held the GIL. The work would take days.'''
    def send():
        time.sleep(0.5)
        while not is_due():
            time.sleep(0.05)
        os.kill(os.getpid(), signal.SIGINT)
    threading.Thread(target=send).start()
    try:
        work()
    except KeyboardInterrupt:
        return True

signal.signal(signal.SIGINT, signal.default_int_handler)  # a test in the background inherits none
ENDLESS = {"Mesh/Refinements": 5, "Time": {"End": 1e6, "Step": 1e-3}}
"""


@pytest.mark.parametrize("entries", [
    "ENDLESS", "ENDLESS | {'Method/Name': 'bura, sinc'}",
    "{'Mesh/Refinements': 9, 'Solver/Name': 'batched', 'Noise': {'Amplitude': 1, 'Samples': 10 ** 5}, "
    "'Output/Formats': 'none'}"])
def test_ctrl_c_stops_a_run(program, entries):
    program.python(START + f"assert is_interrupted(lambda: specfrac.run({entries})) and check()")


def test_ctrl_c_leaves_a_checkpoint(program):
    program.python(START + """
assert is_interrupted(lambda: specfrac.run(ENDLESS, "out"), lambda: os.path.exists("out/summary.json"))
assert open("out/log.txt").read().endswith("error: interrupted\\n")
end = float(open("out/history.csv").readlines()[-1].split(",")[1]) + 0.002
resumed = specfrac.run(ENDLESS, "out", overrides={"Time/End": end}, resume=True)
whole = specfrac.run(ENDLESS, overrides={"Time/End": end})
assert resumed.frames[0].time > 0 and abs(resumed.values["u"] - whole.values["u"]).max() < 1e-10
""")


def test_an_interrupted_operator_goes_on_working(program):
    program.python(START + """
op = specfrac.FractionalOperator(grid(200)[0])
loads = np.random.default_rng(1).random((200 ** 2, 400))

def ring(*_):
    raise TimeoutError
signal.signal(signal.SIGALRM, ring)
for delay in 0.15, 0.22, 0.31, 0.45:
    try:
        signal.setitimer(signal.ITIMER_REAL, delay)
        while True:
            op.solve(loads)
    except TimeoutError:
        check(200, op)
""")


def test_threads_take_turns(program):
    program.python(START + """
from concurrent.futures import ThreadPoolExecutor
shared = specfrac.FractionalOperator(grid(60)[0])
jobs = [lambda: check(60, shared), lambda: check(40), lambda: check(30, options={"Solver/Name": "ml"}),
        lambda: specfrac.run({"Mesh": {"Shape": "ball", "Refinements": 3}}).values["u"].max() > 0,
        lambda: abs(shared.function(lambda z: z / z, np.ones(3600)) - 1).max() < 1e-7]
with ThreadPoolExecutor(4) as pool:
    assert all(pool.map(lambda job: job(), jobs * 6))
""")


def test_the_interpreter_ends_while_threads_compute(program):
    assert program.python(START + """
survivor = specfrac.FractionalOperator(grid(20)[0], options={"Solver/Name": "ml"})
for _ in range(2):
    threading.Thread(target=lambda: specfrac.run(ENDLESS), daemon=True).start()
time.sleep(1)
print("done")
""") == "done\n"


def test_child_processes_are_not_disturbed(program):
    program.python(START + f"""
import multiprocessing, subprocess, warnings
warnings.filterwarnings("ignore", ".*use of fork")  # since 3.12, Python warns of MPI's threads
def environment():
    return subprocess.check_output(["env"])
before = environment()
check()
assert environment() == before
subprocess.run({[*launcher(2), SPECFRAC, "empty.prm", "--set", "Mesh/Refinements=2"]}, check=True)
with multiprocessing.get_context("fork").Pool(2) as pool:
    assert all(pool.map(check, [10, 20, 30]))
    assert pool.apply(specfrac.run, [{{"Mesh": {{"Shape": "ball", "Refinements": 2}}}}]).values["u"].max() > 0
if os.fork() == 0:
    sys.exit(0)
assert os.wait()[1] == 0 and check()
""")


def test_a_process_that_is_forked_while_a_thread_solves(program):
    program.python(START + """
import multiprocessing
threading.Thread(target=lambda: specfrac.run(ENDLESS), daemon=True).start()
for _ in range(5):
    time.sleep(0.2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(check).get(120)
""")


USE_OF_MPI = "from mpi4py import MPI\nassert MPI.COMM_WORLD.allreduce(1) == MPI.COMM_WORLD.size\n"


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("before, between", [(USE_OF_MPI, ""), ("", USE_OF_MPI), ("", "")],
                         ids=["before the import", "after the import", "after a solve"])
def test_mpi4py_does_no_harm(program, before, between, ranks):
    """Each rank has a problem of its own."""
    assert program.python(before + START + between + """
rank = int(os.environ.get("OMPI_COMM_WORLD_RANK", 0))
survivor = specfrac.FractionalOperator(grid(9)[0])
for _ in range(1 + rank):
    check(20 + rank)
    assert specfrac.run({"Mesh": {"Shape": "ball", "Refinements": 2 + rank}}).summary["ranks"] == 1
""" + USE_OF_MPI + "check()\nprint(end='.')", ranks) == "." * ranks


def test_a_finalized_mpi_is_an_error(program):
    assert "finalized" in program.python(START + USE_OF_MPI + """
op = specfrac.FractionalOperator(grid(20)[0])
MPI.Finalize()
try:
    check(20, op)
except RuntimeError as error:
    print(error)
""")


@pytest.mark.parametrize("ranks", [2, 3])
def test_ranks_share_the_work(program, ranks):
    program.python(START + USE_OF_MPI + """
world = MPI.COMM_WORLD
check(30, comm=world)
S = sparse.block_diag([7 * sparse.identity(60), grid(5)[0]])  # the first rank has constrained rows only
f = np.arange(170.0).reshape(85, 2)
assert np.allclose(specfrac.function(S, None, np.sqrt, f, comm=world), specfrac.FractionalOperator(S).power(f), 1e-6)
try:
    specfrac.function(S, None, lambda z: 1 // int(np.any(z != 7)), f, comm=world)
    sys.exit("no error")
except (ZeroDivisionError, ValueError):
    pass

# An exception on one rank must not leave the others waiting, also where a group has a single rank.
if world.rank == 0:
    sys.stdout.close()
try:
    specfrac.run({"Mesh/Refinements": 5, "Solver/Groups": world.size}, comm=world, verbose=True)
    assert world.rank > 0
except ValueError as error:
    assert world.rank == 0 and "closed file" in str(error)

entries = {"Mesh": {"Shape": "l-shape", "Refinements": 2}, "Study": {"Strategy": "adaptive", "Cycles": 3},
           "Equation/Source": "exp(x + 2*y)", "Discretization": {"Degree": 2, "Scheme": "consistent"}}
shared, alone = specfrac.run(entries, comm=world, matrices=True), specfrac.run(entries)
assert world.allgather(shared.summary) == [shared.summary] * world.size and shared.summary["ranks"] == world.size

def sorted_rows(rows):
    return rows[np.lexsort(rows[:, 1::-1].T.round(9))]
for table in (lambda r: np.column_stack([r.points, r.values["u"]]),
              lambda r: np.column_stack([r.points[r.cells].mean(axis=1), r.values["u"][r.cells].sum(axis=1)])):
    assert np.allclose(sorted_rows(table(shared)), sorted_rows(table(alone)), atol=1e-6)
own = shared.matrices["u"]
u = specfrac.FractionalOperator(own.S, own.M) @ own.F
assert np.allclose(own.to_points @ u, shared.values["u"], atol=1e-6)
assert np.allclose(u, shared.values["u"][own.nodes], atol=1e-6)
""", ranks)
