"""The time from a parameter file to an answer of a named accuracy, for f = 1 on coarse meshes."""

import csv
from typing import Any, Iterator

import numpy as np

from harness import ROOT, SCRATCH, Json, coarse, poisson_seconds, run_parts, solve, table
from specfrac_plot.charts import new_chart


def missed_figures(domain: str, run: Json) -> str:
    """The greater of the misses of ‖u‖ and of ∫u/√measure, neither of which can exceed the L² error."""
    with open(ROOT / "tests/reference/constant_source.csv") as file:
        for row in csv.DictReader(list(file)[1:]):
            if (row["domain"], float(row["alpha"])) == (domain, run["alpha"]):
                integral, norm = (abs(run["solution"]["u"][key] - float(row[key])) for key in ("integral", "l2"))
                return f"{max(integral / run['measure'] ** 0.5, norm):.1e}"
    return ""


def targets() -> None:
    """whole hp runs with VTU output, in units of one Poisson solve"""
    finer = {"Study/Reference": "finer"}
    flat = (0.25, 0.5, 0.75)
    cases: list[tuple[str, Json, Json, tuple[float, ...], float]] = [
        ("square", coarse("square", 2), {"Equation/Exact solution": "box_constant(alpha, x, y)"}, flat, 1e-6),
        ("triangle", coarse("triangle", 2), finer, flat, 1e-6),
        ("disk", {"Mesh/Shape": "ball"}, finer, flat, 1e-6),
        ("plate", {"Mesh/File": ROOT / "meshes/plate.msh"}, finer, (0.3,), 1e-5),
        ("cube", coarse("cube", 3), {"Equation/Exact solution": "box_constant(alpha, x, y, z)"}, (0.25,), 1e-3)]
    unit = poisson_seconds()

    def rows() -> Iterator[list[Any]]:
        for domain, mesh, truth, alphas, tolerance in cases:
            for alpha in alphas:
                entries = mesh | {"Equation/Alpha": alpha, "Study/Strategy": "hp", "Study/Tolerance": tolerance}
                runs, process = solve(entries | {"Output/Formats": "vtu"})
                last, error = runs[-1], solve(entries | truth)[0][-1]["error"]["u"]["l2"]
                yield [domain, str(alpha), f"{tolerance:.0e}", last["degree"], last["unknowns"],
                       f"{last['estimate']:.1e}", f"{error:.1e}", missed_figures(domain, last), process.seconds,
                       process.seconds / unit]

    table(f"To a tolerance, with P = {unit:.2f} s", ["Domain", "α", "Tolerance", "Degree", "Unknowns", "Estimate",
                                                     "L² error", "Miss of ‖u‖ or ∫u", "Seconds", "In P"], rows())


def strategies() -> None:
    """draws error against time for the three strategies, into benchmark-data/ of the build"""
    square = coarse("square", 2) | {"Equation/Alpha": 0.25, "Equation/Exact solution": "box_constant(alpha, x, y)"}
    limits: dict[str, Json] = {"uniform": {"Study/Cycles": 8}, "adaptive": {"Study/Unknowns": 200000}}
    axes = new_chart("seconds", "$L^2$ error")

    def seconds(runs: list[Json]) -> Any:
        return np.cumsum([run["seconds"]["total"] - run["seconds"]["error"] for run in runs])

    for strategy, limit in limits.items():
        runs = solve(square | limit | {"Study/Strategy": strategy})[0]
        axes.loglog(seconds(runs), [run["error"]["u"]["l2"] for run in runs], "o-", markersize=4, label=strategy)
    # An hp study heads straight for its tolerance, so each point is a study of its own.
    studies = [solve(square | {"Study/Strategy": "hp", "Study/Tolerance": 0.1 ** digits})[0] for digits in range(2, 8)]
    axes.loglog([seconds(runs)[-1] for runs in studies], [runs[-1]["error"]["u"]["l2"] for runs in studies], "o-",
                markersize=4, label="hp")
    axes.legend()
    axes.figure.savefig(SCRATCH / "error-against-time.png", dpi=100)
    print(f"\nWrote {SCRATCH / 'error-against-time.png'}")


if __name__ == "__main__":
    run_parts(__doc__, [targets, strategies])
