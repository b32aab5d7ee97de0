"""The rates of adaptive refinement, and the quality of the error estimate."""

import numpy as np

from harness import BATCHED, Json, run_parts, solve, table

DATA: dict[str, Json] = {
    "smooth": {"Equation/Source": "sin(pi*x)*sin(pi*y)",
               "Equation/Exact solution": "sin(pi*x)*sin(pi*y)/(2*pi^2)^alpha"},
    "f = 1": {"Equation/Source": 1, "Equation/Exact solution": "box_constant(alpha, x, y)"},
    "checkerboard": {},
}


def rates() -> None:
    """the slope of the true error over the second half of the cycles"""
    def row(case: str, strategy: str, entries: Json) -> list[object]:
        runs = solve(BATCHED | entries | {"Study/Strategy": strategy}, case + ".prm")[0]
        runs = runs[:-1] if "Study/Reference" in entries else runs  # the last one is too close to its reference
        unknowns, errors = np.log([(run["unknowns"], run["error"]["u"]["l2"]) for run in runs[len(runs) // 2:]]).T
        return [case, strategy, runs[-1]["unknowns"], f"{np.exp(errors[-1]):.1e}", np.polyfit(unknowns, errors, 1)[0],
                max(run["iterations"] for run in runs)]

    finer = {"Study/Tolerance": "", "Study/Unknowns": 200000, "Study/Reference": "finer"}
    cases: dict[str, Json] = {"adaptive-checkerboard": {}, "adaptive-l-shape": finer, "adaptive-cube": {}}
    table("Rates", ["Example", "Strategy", "Unknowns", "L² error", "Slope", "Most iterations"],
          (row(case, strategy, entries) for case, entries in cases.items() for strategy in ("adaptive", "uniform")))


def factors() -> None:
    """the estimate over the true error, from the fourth cycle to 30,000 unknowns"""
    def span(alpha: float, entries: Json) -> str:
        runs = solve(entries | {"Equation/Alpha": alpha, "Study/Unknowns": 30000}, "adaptive-checkerboard.prm")[0]
        ratios = [run["estimate"] / run["error"]["u"]["l2"] for run in runs[3:]]
        return f"{min(ratios):.2f} to {max(ratios):.2f}"

    table("Estimate over true error", ["α", *DATA],
          ([str(alpha), *(span(alpha, entries) for entries in DATA.values())] for alpha in (0.1, 0.25, 0.5, 0.75, 0.9)))


if __name__ == "__main__":
    run_parts(__doc__, [rates, factors])
