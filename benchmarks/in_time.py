"""Whole runs in time, and for other functions of A, with their true errors at the worst output time."""

import math
from typing import Any, Callable, Iterator

import numpy as np
from numpy.typing import NDArray

import specfrac
from harness import Json, coarse, poisson_seconds, run_parts, solve, table
from support import brick_reference
from support.series import SineSeries, insulated_flow, relaxation

Array = NDArray[np.float64]
TIMES = np.arange(1, 21) / 20
OMEGA = 10
HEAT: Json = {"Equation/Alpha": 0.4, "Equation/Source": 0, "Equation/Initial value": 1, "Time/End": 1}
ALLEN_CAHN: Json = {"Equation/Alpha": 0.75, "Equation/Diffusion": 0.002, "Equation/Source": 0, "Time/End": 4,
                    "Equation/Kinetics": "u - u^3", "Boundary/Neumann": "all: 0",
                    "Equation/Initial value": "0.6*cos(pi*x)*cos(2*pi*y) + 0.2*cos(3*pi*x)"}
DISK = "(x - 0.5)^2 + (y - 0.5)^2 < 0.004"
GRAY_SCOTT: Json = {"Equation/Species": "u, v", "Equation/Alpha": 0.9, "Equation/Source": 0, "Time/End": 400,
                    "Equation/Diffusion": "(2e-5)^(1/alpha); (1e-5)^(1/alpha)", "Boundary/Neumann": "all: 0",
                    "Equation/Kinetics": "-u*v^2 + 0.03*(1 - u); u*v^2 - 0.091*v",
                    "Equation/Initial value": f"{DISK} ? 0.5 : 1; {DISK} ? 0.25 : 0"}


def timed(entries: Json) -> tuple[Json, float]:
    """The last run, and the seconds of the quickest of two processes."""
    runs, process = min((solve(entries | {"Output/Formats": "vtu"}) for _ in range(2)), key=lambda own: own[1].seconds)
    return runs[-1], process.seconds


def oscillating(rates: Any, t: Any) -> Array:
    """The response to sin ωt."""
    response: Array = (rates * np.sin(OMEGA * t) + OMEGA * (np.exp(-rates * t) - np.cos(OMEGA * t))) / (
        rates ** 2 + OMEGA ** 2)
    return response


def named() -> None:
    """hp on a square in coarse triangles, against series and a spectral solution"""
    series = SineSeries(2, modes=2500, least=1e-9)
    ones = np.outer(series.of_band(), series.of_band())

    def from_one(g: Callable[[Array, float], Any], alpha: float, weight: Callable[[float], Any],
                 times: Array = TIMES) -> tuple[Array, Array, Array]:
        """g(A, t) 1. Its series would converge slowly, so weight(t) A^-α 1 is taken out of it."""
        singular = brick_reference.solve(series.points, np.ones(2), alpha)
        return series.points, series.weights, np.array([
            weight(t) * singular + series.values(series.multipliers(lambda z: g(z, t) - weight(t) * z ** -alpha) * ones)
            for t in times])

    def allen_cahn() -> tuple[Array, Array, Array]:
        points, values = insulated_flow(
            lambda u: [u - u ** 3],
            [lambda x, y: 0.6 * np.cos(np.pi * x) * np.cos(2 * np.pi * y) + 0.2 * np.cos(3 * np.pi * x)],
            [lambda z: (0.002 * z) ** 0.75], 4 * TIMES, 2, 128)
        return points, np.full(len(points), 1 / len(points)), values[:, 0]

    def wave() -> tuple[Array, Array, Array]:
        x, y = series.points.T
        return series.points, series.weights, np.outer(oscillating(2 ** 0.5 * np.pi, TIMES),
                                                       np.sin(np.pi * x) * np.sin(np.pi * y))

    cases: list[tuple[str, Json, float, Callable[[], tuple[Array, Array, Array]]]] = [
        ("heat flow from 1, α = 0.4", HEAT, 1e-5, lambda: from_one(lambda z, t: np.exp(-t * z ** 0.4), 1, lambda t: 0)),
        ("the same with β = 0.6", HEAT | {"Equation/Time order": 0.6}, 1e-5,
         lambda: from_one(lambda z, t: relaxation(z ** 0.4, 0.6, t), 0.4, lambda t: t ** -0.6 / math.gamma(0.4))),
        ("1/(λ^0.3 + λ^0.7), f = 1", {"Equation/Function": "1/(lambda^0.3 + lambda^0.7)"}, 1e-6,
         lambda: from_one(lambda z, t: 1 / (z ** 0.3 + z ** 0.7), 0.7, lambda t: 1, np.zeros(1))),
        ("f = sin 10t", {"Equation/Source": f"sin({OMEGA}*t)", "Time/End": 1}, 1e-6,
         lambda: from_one(lambda z, t: oscillating(z ** 0.5, t), 0.5, lambda t: math.sin(OMEGA * t))),
        ("f = sin 10t sin πx sin πy, by `ark4`",
         {"Equation/Source": f"sin({OMEGA}*t)*sin(pi*x)*sin(pi*y)", "Time/End": 1, "Time/Scheme": "ark4"}, 1e-6, wave),
        ("Allen-Cahn to t = 4", ALLEN_CAHN, 1e-4, allen_cahn)]
    unit = poisson_seconds()

    def rows() -> Iterator[list[Any]]:
        for name, entries, tolerance, reference in cases:
            entries = entries | coarse("square", 2) | {"Study/Strategy": "hp", "Study/Tolerance": tolerance}
            run, seconds = timed(entries)
            points, weights, exact = reference()
            result = specfrac.run(entries)
            matrix = result.interpolation(points)
            found = np.array([matrix @ frame.values["u"] for frame in result.frames[-len(exact):]])
            error = np.sqrt(((found - exact) ** 2 @ weights).max())
            yield [name, f"{tolerance:g}", run["unknowns"], run.get("steps", ""), f"{error:.1e}", seconds / unit]
    table(f"Named errors, with P = {unit:.2f} s", ["Case", "Tolerance", "Unknowns", "Steps", "L² error", "P"], rows())


def steps() -> None:
    """steps on a given mesh, against those of another scheme and against an exact solution"""
    unit = poisson_seconds()

    def rows() -> Iterator[list[Any]]:
        entries = GRAY_SCOTT | coarse("square", 2, size=0.0084)
        run, seconds = timed(entries)
        finer: Json = {"Time/Scheme": "fourth-order", "Time/Step": 1, "Output/Every": 20, "Method/Tolerance": 1e-6}
        found, exact = (np.array([frame.values["v"] for frame in specfrac.run(own).frames])
                        for own in [entries, entries | finer])
        error = np.linalg.norm(found - exact, axis=1).max() / np.linalg.norm(exact, axis=1).max()
        yield [f"Gray-Scott on {run['unknowns'] // 2} nodes", run["steps"], f"{error:.1e}", seconds / unit]

        u = "(1 + t^0.6)*sin(pi*x)*sin(pi*y)"
        run, seconds = timed({
            "Mesh/Refinements": 4, "Discretization/Scheme": "finite-difference", "Solver/Name": "batched",
            "Time/End": 1, "Time/Step": 0.01, "Equation/Time order": 0.6, "Equation/Kinetics": "-1e4*u^3",
            "Equation/Initial value": "sin(pi*x)*sin(pi*y)",
            "Equation/Source": f"{math.gamma(1.6)}*sin(pi*x)*sin(pi*y) + sqrt(2)*32*sin(pi/32)*{u} + 1e4*({u})^3"})
        yield ["a memory with the kinetics −1e4 u³, on 289 nodes", run["steps"],
               f"{abs(run['solution']['u']['max'] / 2 - 1):.1e}", seconds / unit]
    table(f"Steps, with P = {unit:.2f} s", ["Case", "Steps", "Relative error", "P"], rows())


def front() -> None:
    """a mesh that follows Nagumo's front, against the quickest fixed one that is as exact"""
    # From 0.88 to 0.12, the front is a fiftieth of the square wide. It travels six times that far.
    exact = "1/(1 + exp((x - 0.2 - 0.002*t)/0.005))"
    entries: Json = {"Equation/Alpha": 1, "Equation/Diffusion": 0.005 ** 2 / 2, "Equation/Source": 0, "Time/End": 60,
                     "Equation/Kinetics": "u*(1 - u)*(u - 0.1)", "Boundary/Neumann": "all: 0",
                     "Equation/Initial value": exact, "Equation/Exact solution": exact, "Output/Formats": "vtu"}

    def row(name: str, run: Json, seconds: float) -> list[Any]:
        return [name, run["degree"], run["unknowns"], f"{run['error']['u']['l2']:.1e}", seconds, seconds / unit]

    moving, unit = timed(entries | coarse("square", 2) | {"Study/Strategy": "adaptive", "Time/Cell tolerance": 5e-5})

    def rows() -> Iterator[list[Any]]:
        yield row("adaptive", moving, unit)
        for degree, size in (3, 0.0315), (4, 0.045), (6, 0.084), (8, 0.108), (10, 0.144):
            while True:
                own = entries | coarse("square", 2, size=size) | {"Discretization/Degree": degree}
                (run,), process = solve(own)
                if run["error"]["u"]["l2"] <= moving["error"]["u"]["l2"]:
                    break
                size = round(0.96 * size, 4)
            yield row(f"fixed, of size {size}", run, min(process.seconds, solve(own)[1].seconds))
    table("A travelling front", ["Mesh", "Degree", "Unknowns", "L² error", "Seconds", "Over adaptive"], rows())


if __name__ == "__main__":
    run_parts(__doc__, [named, steps, front])
