"""The batched solver, as ratios of times taken side by side. All parts together take about 20 minutes."""

import json
from typing import Any, Iterator

from harness import (BATCHED, SPECFRAC, Json, best_in_turns, coarse, describe_hardware, differences, execute, run_parts,
                     solve, table, unstructured)

Rows = Iterator[list[Any]]
ELEMENTS: Json = {"Mesh/Refinements": 10}
ADAPTIVE_TRIANGLES: Json = {"Mesh/Refinements": 0, "Equation/Alpha": 0.3, "Study/Strategy": "adaptive",
                            "Study/Tolerance": 1e-4}


def contest(entries: Json, *names: str, ranks: int = 1) -> Any:
    words = [f"{path}={value}" for path, value in entries.items()]
    return json.loads(execute([SPECFRAC.parent / "benchmarks" / "specfrac_contest", *words, *names], ranks).stdout)


def poisson() -> None:
    """against one Poisson solve with default ML, and the kernels against the memory bandwidth"""
    def rows() -> Rows:
        cases = [(f"{name}, α = {alpha}", grid | {"Equation/Alpha": alpha})
                 for name, grid in (("5-point, 1024²", differences(10)), ("7-point, 128³", differences(7, 3)))
                 for alpha in (0.25, 0.5, 0.75)]
        cases += [("bilinear, 1024²", ELEMENTS), ("triangles", unstructured("square", 2, 0.00107)),
                  ("tetrahedra", unstructured("cube", 3, 0.0085))]
        if "avx512" in execute([SPECFRAC, "--version"]).stdout:
            cases += [(f"{name}, with AVX2", entries | {"Solver/Instructions": "avx2"})
                      for name, entries in (("5-point, 1024²", differences(10)), ("bilinear, 1024²", ELEMENTS))]
        for name, entries in cases:
            result = contest(entries, "poisson", "bandwidth")
            ours, theirs, bandwidth = result["batched"], result["poisson"], result["bandwidth"]
            yield [name, result["unknowns"], ours["solves"], ours["iterations"], ours["seconds"], theirs["seconds"],
                   ours["seconds"] / theirs["seconds"], bandwidth["kernels"] / bandwidth["triad"]]
    table("Against one Poisson solve", ["Case", "Unknowns", "Shifts", "Iterations", "Seconds", "ML, seconds",
                                        "Ratio", "Share of bandwidth"], rows())


def against_each_shift(title: str, name: str, alphas: list[float], grids: dict[str, Json]) -> None:
    def rows() -> Rows:
        for label, grid in grids.items():
            for alpha in alphas:
                result = contest(grid | {"Equation/Alpha": alpha}, name)
                ours, theirs = result["batched"]["seconds"], result[name]["seconds"]
                yield [f"{label}, α = {alpha}", ours, theirs, theirs / ours, result[name]["difference"]]
    table(title, ["Case", "Seconds", "Baseline, seconds", "Times as fast", "Difference / tolerance"], rows())


def ml() -> None:
    """against one ML set-up and solve for each shift"""
    against_each_shift("Against ML for each shift", "ml", [0.5], {"1024²": differences(10)})


def hypre() -> None:
    """against one BoomerAMG set-up and solve for each shift"""
    against_each_shift("Against BoomerAMG for each shift", "hypre", [0.25, 0.5, 0.75],
                       {"1024²": differences(10), "128³": differences(7, 3)})


def repeats() -> None:
    """a time step and a sample"""
    def rows() -> Rows:
        grid = BATCHED | {"Mesh/Refinements": 9}
        baseline = contest(grid, "poisson")["poisson"]["seconds"]
        steps = {"Time/End": 0.5, "Time/Step": 0.01, "Time/Scheme": "backward-euler"}
        step = solve(grid | steps)[0][0]["seconds"]["solve"] / 50
        yield ["one of 50 backward Euler steps, bilinear 512²", step, step / baseline]
        for nu in 0.5, 1.5:
            runs = solve(grid | {"Noise/Smoothness": nu, "Noise/Correlation length": 0.1, "Noise/Samples": 11})[0]
            sample = sum(run["seconds"]["assembly"] + run["seconds"]["solve"] for run in runs[1:]) / 10
            yield [f"a further Matérn sample, ν = {nu}, bilinear 512²", sample, sample / baseline]
    table("Beyond one solve", ["What", "Seconds", "Ratio to one Poisson solve"], rows())


def estimate() -> None:
    """the error estimate against the assembly and the solve"""
    def row(name: str, entries: Json, case: str = "") -> list[Any]:
        def measure() -> tuple[float, float, int]:
            runs = solve(BATCHED | entries | {"Equation/Exact solution": "", "Study/Estimate": "true"}, case)[0]
            return (sum(run["seconds"]["estimate"] for run in runs),
                    sum(run["seconds"]["assembly"] + run["seconds"]["solve"] for run in runs), runs[-1]["unknowns"])
        own, rest, unknowns = zip(*(measure() for _ in range(3)))
        return [name, unknowns[0], min(own), min(rest), min(own) / min(rest)]

    def rows() -> Rows:
        refined = "Mesh/Refinements"
        for case in "adaptive-checkerboard", "adaptive-l-shape", "adaptive-cube":
            yield row(case, {}, case + ".prm")
        yield row("plate, adapted to 1e-4 at α = 0.3", ADAPTIVE_TRIANGLES, "plate.prm")
        yield row("squares", {refined: 9})
        yield row("squares, degree 3", {refined: 7, "Discretization/Degree": 3})
        yield row("triangles", coarse("square", 2) | {refined: 6})
        yield row("curved triangles", coarse("disk", 2, order=2) | {refined: 5})
        yield row("mixed", coarse("mixed", 2) | {refined: 6})
        yield row("built-in disk", {"Mesh/Shape": "ball", refined: 7})
        yield row("cubes", {"Mesh/Dimension": 3, refined: 6})
        yield row("tetrahedra", coarse("cube", 3) | {refined: 3})
        yield row("built-in ball", {"Mesh/Shape": "ball", "Mesh/Dimension": 3, refined: 4})
        yield row("second solve: squares, α = 1.5", {refined: 8, "Equation/Alpha": 1.5})
        yield row("second solve: graded rectangles", {refined: 8, "Mesh/Grading": 2})
        yield row("second solve: graded bricks", {"Mesh/Dimension": 3, refined: 5, "Mesh/Grading": 2})
    table("The error estimate", ["Case", "Unknowns", "Seconds", "Assembly and solve, seconds", "Ratio"], rows())


def scale() -> None:
    """large grids, and sinc with 91 shifts; it needs 12 GB"""
    def rows() -> Rows:
        sinc = {"Method/Name": "sinc", "Method/Step": "1/3"}
        for name, entries in (("1024², bura", differences(10)), ("4096², bura", differences(12)),
                              ("128³, bura", differences(7, 3)), ("128³, sinc", differences(7, 3) | sinc),
                              ("256³, sinc", differences(8, 3) | sinc)):
            (run, used), = best_in_turns((BATCHED | entries, 1), rounds=2)
            seconds = run["seconds"]["solve"]
            yield [name, f"{run['shifts']} / {run['solves']}", run["iterations"], seconds,
                   1e6 * seconds / run["unknowns"], used.peak_bytes / 1e9, round(used.peak_bytes / run["unknowns"])]
    table("Large grids", ["Case", "Shifts / solves", "Iterations", "Seconds", "µs per unknown", "Peak GB",
                          "Bytes per unknown"], rows())


def ranks() -> None:
    """two ranks against one"""
    def rows() -> Rows:
        for name, entries in (("5-point, 2048²", differences(11)), ("7-point, 128³", differences(7, 3)),
                              ("bilinear, 1024²", ELEMENTS)):
            one, two = (contest(entries, ranks=count)["batched"]["seconds"] for count in (1, 2))
            yield [name, one, two, one / two]
    table("Two ranks", ["Case", "One rank, seconds", "Two ranks, seconds", "Times as fast"], rows())


def memory() -> None:
    """memory over many time steps"""
    entries = {"Mesh/Refinements": 5, "Time/Step": 1e-3, "Time/Scheme": "backward-euler", "Output/Formats": "vtu"}
    table("Memory over time, bilinear 32²", ["Steps", "Peak MB"],
          ([1000 * end, solve(BATCHED | entries | {"Time/End": end})[1].peak_bytes / 1e6] for end in (1, 10)))


if __name__ == "__main__":
    describe_hardware()
    run_parts(__doc__, [poisson, ml, hypre, repeats, estimate, scale, ranks, memory])
