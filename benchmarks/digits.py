"""The time from a parameter file to an answer of a named accuracy, for f = 1 on coarse meshes."""

import csv
from typing import Any, Iterator

import numpy as np

from harness import (ROOT, SCRATCH, SPECFRAC, Json, Process, best_in_turns, coarse, execute, poisson_seconds, run_parts,
                     solve, table)
from specfrac_plot.charts import new_chart
from support import brick_reference


def missed_figures(domain: str, run: Json) -> str:
    """The greater of the misses of ‖u‖ and of ∫u/√measure, neither of which can exceed the L² error."""
    with open(ROOT / "tests/reference/constant_source.csv") as file:
        for row in csv.DictReader(list(file)[1:]):
            if (row["domain"], float(row["alpha"])) == (domain, run["alpha"]):
                integral, norm = (abs(run["solution"]["u"][key] - float(row[key])) for key in ("integral", "l2"))
                return f"{max(integral / run['measure'] ** 0.5, norm):.1e}"
    return ""


def brick_error(entries: Json, alpha: float) -> float:
    """Against the integral of the heat flow, at the points of the audit's rule."""
    lengths = np.array([1.3, 1, 0.8])
    points, weights = brick_reference.sampled_rule(np.random.default_rng(0), lengths, 1e-6)
    probes = SCRATCH / "probes.prm"
    probes.write_text("subsection Output\nset Probes = "
                      + "; ".join(", ".join(map(repr, point)) for point in points.tolist()) + "\nend\n")
    values = solve(entries, str(probes))[0][-1]["probes"]["u"]
    return float(np.sqrt(weights @ (values - brick_reference.solve(points, lengths, alpha)) ** 2))


def hp(mesh: Json, alpha: float, tolerance: float) -> Json:
    return mesh | {"Equation/Alpha": alpha, "Study/Strategy": "hp", "Study/Tolerance": tolerance,
                   "Output/Formats": "vtu"}


def quickest(entries: Json) -> tuple[list[Json], Process]:
    return min((solve(entries) for _ in range(3)), key=lambda result: result[1].seconds)


def targets() -> None:
    """whole hp runs with VTU output, in units of one Poisson solve"""
    finer = {"Study/Reference": "finer"}
    square, cube = ({"Equation/Exact solution": f"box_constant(alpha, {axes})"} for axes in ("x, y", "x, y, z"))
    cases: list[tuple[str, Json, Json, tuple[float, ...], float]] = [
        ("square", coarse("square", 2), square, (0.25, 0.5, 0.75), 1e-6),
        ("square", coarse("square", 2), square, (0.25, 0.3), 1e-8),
        ("triangle", coarse("triangle", 2), finer, (0.25, 0.75), 1e-6),
        ("disk", {"Mesh/Shape": "ball"}, finer, (0.25, 0.75), 1e-6),
        ("plate", {"Mesh/File": ROOT / "meshes/plate.msh"}, finer, (0.3,), 1e-5),
        ("cube", coarse("cube", 3), cube, (0.25,), 1e-3),
        ("cube", coarse("cube", 3), cube, (0.25, 0.3), 1e-4),
        ("brick", coarse("brick", 3, size=0.3), {}, (0.27,), 1e-4),
        ("Fichera", coarse("fichera", 3, size=0.5), finer, (0.5,), 1e-3),
        ("built-in cube", {"Mesh/Dimension": 3}, cube, (0.3,), 1e-5)]
    unit = poisson_seconds()

    def rows() -> Iterator[list[Any]]:
        for domain, mesh, truth, alphas, tolerance in cases:
            for alpha in alphas:
                entries = hp(mesh, alpha, tolerance)
                runs, process = quickest(entries)
                entries["Output/Formats"], last = "none", runs[-1]
                error = solve(entries | truth)[0][-1]["error"]["u"]["l2"] if truth else brick_error(entries, alpha)
                yield [domain, str(alpha), f"{tolerance:.0e}", last["degree"], last["unknowns"],
                       f"{last['estimate']:.1e}", f"{error:.1e}", missed_figures(domain, last), process.seconds,
                       process.seconds / unit, process.peak_bytes / 1e9]

    table(f"To a tolerance, with P = {unit:.2f} s",
          ["Domain", "α", "Tolerance", "Degree", "Unknowns", "Estimate", "L² error", "Miss of ‖u‖ or ∫u", "Seconds",
           "In P", "GB"], rows())


def threads() -> None:
    """whole runs on one thread and on two"""
    cases = {"cube in tetrahedra, α = 0.25, to 1e-4": hp(coarse("cube", 3), 0.25, 1e-4),
             "refined tetrahedra": coarse("cube", 3, size=0.078) | {"Mesh/Refinements": 3, "Output/Formats": "vtu"}}

    def rows() -> Iterator[list[Any]]:
        for name, entries in cases.items():
            one, two = (process.seconds for _, process in
                        best_in_turns(*((entries | {"Solver/Threads": count}, 1) for count in (1, 2)), in_a_row=2))
            yield [name, one, two, one / two]
    table("Threads", ["Case", "One, seconds", "Two, seconds", "Times as fast"], rows())


def product() -> None:
    """(S + s M) p without a matrix, beside deal.II's MatrixFree"""
    rows = [line.split() for line in execute([SPECFRAC.parent / "benchmarks/specfrac_matrix_free"]).stdout.splitlines()]
    table("Nanoseconds per unknown and shift",
          ["Degree", "Unknowns", "deal.II", "portable", "AVX2", "AVX-512"][:len(rows[0])],
          ([*row[:2], *map(float, row[2:])] for row in rows))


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
    run_parts(__doc__, [targets, threads, product, strategies])
