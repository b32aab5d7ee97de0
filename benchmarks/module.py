"""The Python module against the same work in C++."""

import multiprocessing
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from time import perf_counter
from typing import Callable

import numpy as np
import scipy.sparse

import specfrac
from harness import SPECFRAC, describe_hardware, differences, execute, run_parts, solve, table

NODES = 1023
ROUNDS = 7


def matrices() -> tuple[scipy.sparse.csr_matrix, scipy.sparse.csr_matrix]:
    line = scipy.sparse.diags([-1.0, 2.0, -1.0], [-1, 0, 1], (NODES, NODES))
    return scipy.sparse.kronsum(line, line, "csr"), scipy.sparse.identity(NODES ** 2, format="csr") * (NODES + 1) ** -2


def operator_in_python() -> list[float]:
    """The figures that own_operator.cc prints."""
    stiffness, mass = matrices()
    load = mass.diagonal()
    specfrac.approximate(0.5, degree=1)  # starts MPI, which the clock in C++ leaves out too
    times = [perf_counter()]
    inverse = specfrac.FractionalOperator(stiffness, mass, 0.5)
    times.append(perf_counter())
    for _ in range(2):
        u = inverse.solve(load)
        times.append(perf_counter())
    return [*np.diff(times), float(np.linalg.norm(u))]


def operator() -> None:
    """FractionalOperator on a million unknowns"""
    def turn() -> list[list[float]]:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh_process:
            python = fresh_process.submit(operator_in_python).result()
        printed = execute([SPECFRAC.parent / "benchmarks/specfrac_own_operator", NODES]).stdout
        cpp = [float(word) for word in printed.split()]
        if abs(python[3] / cpp[3] - 1) > 1e-7:
            raise SystemExit("the solutions differ")
        return [[set_up, first, set_up + first, second] for set_up, first, second, _ in (python, cpp)]
    python, cpp = np.min([turn() for _ in range(ROUNDS)], axis=0)
    table("FractionalOperator", ["What", "Python, seconds", "C++, seconds", "Ratio"],
          zip(["the set-up", "the first solve", "both", "a further solve"], python, cpp, python / cpp))


def threads() -> None:
    """solves on a million unknowns with one thread and with two"""
    stiffness, mass = matrices()
    load = mass.diagonal()

    def new_operator(count: int) -> specfrac.FractionalOperator:
        return specfrac.FractionalOperator(stiffness, mass, 0.5, options={"Solver/Threads": count})

    def seconds(work: Callable[[], object]) -> float:
        start = perf_counter()
        work()
        return perf_counter() - start

    def turn(count: int, inverse: specfrac.FractionalOperator) -> list[float]:
        with ThreadPoolExecutor(count) as pool:
            return [seconds(lambda: new_operator(count).solve(load)), seconds(lambda: inverse.solve(load)),
                    seconds(lambda: inverse.solve(np.column_stack([load] * 3))),
                    seconds(lambda: list(pool.map(specfrac.FractionalOperator.solve, pair, [load] * 2)))]
    pair, shared = [new_operator(1), new_operator(1)], new_operator(2)
    one, two = np.min([[turn(1, pair[0]), turn(2, shared)] for _ in range(4)], axis=0)
    table("Threads", ["What", "One, seconds", "Two, seconds", "Times as fast"],
          zip(["the set-up and a solve", "a further solve", "three columns", "two operators in Python's threads"],
              one, two, one / two))


def run() -> None:
    """a whole process that calls run, against the program"""
    entries = differences(10) | {"Solver/Name": "batched", "Output/Formats": "vtu"}

    def turn() -> list[float]:
        return [execute([sys.executable, "-c", f"import specfrac; specfrac.run({entries})"]).seconds,
                solve(entries)[1].seconds, execute([sys.executable, "-c", "import specfrac"]).seconds]
    python, program, start = np.min([turn() for _ in range(ROUNDS)], axis=0)
    table("run", ["Python, seconds", "Of which the import", "The program, seconds", "Ratio"],
          [[python, start, program, python / program]])


if __name__ == "__main__":
    describe_hardware()
    run_parts(__doc__, [operator, threads, run])
