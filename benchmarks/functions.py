"""Sweeps, other functions of the operator, and time stepping. All parts together take about 20 minutes."""

import time
from typing import Any, Callable, Iterator

import numpy as np
import numpy.typing as npt
import scipy.fft

from harness import SCRATCH, Json, coarse, describe_hardware, run_parts, solve, table
from specfrac_plot import vtu

Array = npt.NDArray[np.float64]
Rows = Iterator[list[Any]]
Stepper = Callable[[int], tuple[Array, float]]

ERROR = 1e-4
END = 400
GRAY_SCOTT: Json = {"Study/Parameter": "", "Study/Values": "", "Equation/Alpha": 0.9, "Time/End": END,
                    "Output/Formats": "vtu", "Output/Every": 10 ** 6}
FOURTH_ORDER: Json = {"Time/Scheme": "fourth-order"}


def shared() -> None:
    """sweeps, exact times and other functions, in units of one ordinary solve"""
    mesh = coarse("square", 2, size=0.07) | {"Mesh/Refinements": 5}
    exact = {"Time/Scheme": "exact", "Time/End": 1, "Equation/Source": 0, "Equation/Initial value": "x > 0.4",
             "Output/Times": ", ".join(map(str, np.geomspace(1e-3, 1, 20)[:-1]))}

    def sweep(entry: str, values: Array) -> Json:
        return {"Study/Parameter": entry, "Study/Values": ", ".join(map(str, values)), "Study/Reference": "none"}

    cases = {"20 values of α": sweep("Equation/Alpha", np.linspace(0.04, 0.99, 20)),
             "20 values of q": sweep("Equation/Reaction", np.geomspace(0.1, 1e3, 20)),
             "`exact` at 20 times from 0.001 to 1": exact,
             "the same with a source": exact | {"Equation/Source": 1},
             "the same at α = 0.9": exact | {"Equation/Source": 1, "Equation/Alpha": 0.9},
             "the same at α = 0.5 and β = 0.6": exact | {"Equation/Source": 1, "Equation/Time order": 0.6},
             "α = 1.6 with q = 300": {"Equation/Alpha": 1.6, "Equation/Reaction": 300},
             "1/log(1 + λ)": {"Equation/Function": "1/log(1 + lambda)"}}

    def rows() -> Rows:
        for name, entries in cases.items():
            turns = [(solve(mesh), solve(mesh | entries)) for _ in range(3)]
            solves = [min(sum(run["seconds"]["solve"] for run in turn[k][0]) for turn in turns) for k in (0, 1)]
            whole = [min(turn[k][1].seconds for turn in turns) for k in (0, 1)]
            yield [name, turns[0][0][0][0]["unknowns"], solves[0], solves[1], solves[1] / solves[0],
                   whole[1] / whole[0]]
    table("Other functions, on triangles", ["Case", "Unknowns", "Ordinary solve, seconds", "Solve, seconds",
                                            "Ordinary solves", "Whole process over an ordinary one"], rows())


def etdrk4(steps: int) -> Array:
    """Cox and Matthews' scheme for prm/gray-scott.prm, on the same grid and with the same operator."""
    n, step = 128, END / steps
    x = np.linspace(0, 1, n + 1)
    line = (2 * n * np.sin(np.pi * x / 2)) ** 2
    z = -step * np.array([2e-5, 1e-5])[:, None, None] * (line[:, None] + line) ** 0.9
    circle = z[..., None] + np.exp(1j * np.pi * (np.arange(8) + 0.5) / 8)
    grown = np.exp(circle)
    half = step * ((np.exp(circle / 2) - 1) / circle).mean(-1).real
    first, middle, last = (step * (weight / circle ** 3).mean(-1).real for weight in (
        grown * (4 - 3 * circle + circle ** 2) - 4 - circle, 2 * (2 + circle + grown * (circle - 2)),
        grown * (4 - circle) - 4 - 3 * circle - circle ** 2))
    flow, half_flow = np.exp(z), np.exp(z / 2)

    def kinetics(modes: Array) -> Any:
        u, v = scipy.fft.idctn(modes, 1, axes=(1, 2))
        reaction = u * v * v
        return scipy.fft.dctn([0.03 * (1 - u) - reaction, reaction - 0.091 * v], 1, axes=(1, 2))

    seed = (x[:, None] - 0.5) ** 2 + (x - 0.5) ** 2 < 0.004
    modes = scipy.fft.dctn([1 - 0.5 * seed, 0.25 * seed], 1, axes=(1, 2))
    for _ in range(steps):
        at_start, kept = kinetics(modes), half_flow * modes
        a = kept + half * at_start
        at_a = kinetics(a)
        at_b = kinetics(kept + half * at_a)
        at_c = kinetics(half_flow * a + half * (2 * at_b - at_start))
        modes = flow * modes + first * at_start + middle * (at_a + at_b) + last * at_c
    return np.asarray(scipy.fft.idctn(modes, 1, axes=(1, 2))).reshape(2, -1)


def script(steps: int) -> tuple[Array, float]:
    start = time.perf_counter()
    return etdrk4(steps), time.perf_counter() - start


def gray_scott(entries: Json) -> Stepper:
    """For a number of steps: both species at the end, and the seconds of the run with its output."""
    def run(steps: int) -> tuple[Array, float]:
        runs, _ = solve(GRAY_SCOTT | entries | {"Time/Step": END / steps}, "gray-scott.prm")
        grid = vtu.read_grid(SCRATCH / "output" / runs[0]["file"])
        _, first = np.unique(grid.points.round(9) + 0.0, axis=0, return_index=True)
        return np.array([grid.point_data[name][first] for name in "uv"]), runs[0]["seconds"]["total"]
    return run


def best_step(run: Stepper, exact: Array, order: int, steps: int) -> tuple[int, float, float]:
    """Within 6%, the fewest steps whose greatest error is below ERROR, with that error and their seconds."""
    passed: dict[int, tuple[float, float]] = {}
    most_failed = 0
    while not passed or min(passed) > 1.06 * most_failed:
        values, seconds = run(steps)
        error = abs(values - exact).max()
        if error <= ERROR:
            passed[steps] = error, seconds
        else:
            most_failed = steps
        if steps > 20000:
            raise SystemExit(f"the error stays at {error}")
        guess = steps * (error / ERROR) ** (1 / order) * (0.97 if error <= ERROR else 1.02)
        steps = int(min(max(guess, 1.04 * most_failed + 1), min(passed, default=10 ** 6) / 1.04))
    return min(passed), *passed[min(passed)]


def compare(title: str, exact: Array, rivals: dict[str, tuple[Stepper, int, int, int]]) -> None:
    """Each rival has its order, a first number of steps, and a number of runs. Those take turns."""
    found = {name: best_step(run, exact, order, steps) for name, (run, order, steps, _) in rivals.items()}
    seconds = {name: result[2] for name, result in found.items()}
    for turn in range(1, max(rival[3] for rival in rivals.values())):
        for name, (run, _, _, rounds) in rivals.items():
            if turn < rounds:
                seconds[name] = min(seconds[name], run(found[name][0])[1])
    first = next(iter(seconds.values()))
    table(title, ["Program", "Steps", "Greatest error", "Seconds", "Times as fast as the first"],
          ([name, steps, f"{error:.1e}", seconds[name], first / seconds[name]]
           for name, (steps, error, _) in found.items()))


def box() -> None:
    """Gray-Scott on 128² by the transform, beside ETDRK4 in SciPy"""
    compare("Gray-Scott on the box", etdrk4(2000), {
        "ETDRK4 with `scipy.fft`": (script, 4, 150, 9), "`fourth-order`": (gray_scott(FOURTH_ORDER), 4, 150, 9)})


def triangles() -> None:
    """the same on as many unknowns in Gmsh triangles, beside split steps"""
    mesh = coarse("square", 2, size=0.0084) | {"Mesh/Refinements": 0, "Discretization/Scheme": "lumped"}
    mesh["Method/Tolerance"] = ERROR / 2  # the example's 1e-3 leaves an error of 3e-4 at any step
    exact, _ = gray_scott(mesh | FOURTH_ORDER | {"Method/Tolerance": 1e-6})(600)
    compare(f"Gray-Scott on {exact.shape[1]} nodes in triangles", exact, {
        "`crank-nicolson`": (gray_scott(mesh), 2, 1550, 1),
        "`fourth-order`": (gray_scott(mesh | FOURTH_ORDER), 4, 150, 3)})


if __name__ == "__main__":
    describe_hardware()
    run_parts(__doc__, [shared, box, triangles])
