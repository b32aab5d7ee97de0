"""Recomputes the results of the survey and prints them beside the printed ones. The checkerboard needs 12 GB."""

import csv
import json
import math
from typing import Any, Iterator

from checkerboard import errors_of
from harness import ROOT, SCRATCH, SPECFRAC, execute, run_parts, solve, table


def printed(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((ROOT / "tests" / "reference" / f"{name}.csv").read_text().splitlines()[1:]))


def approximate(alpha: object, *options: object) -> Any:
    return json.loads(execute([SPECFRAC, "approximate", "--alpha", alpha, *options]).stdout)


def bura() -> None:
    """the errors, the constants C(k, α) and the poles of BURA"""
    def error(row: dict[str, str], q: float = 0) -> float:
        return float(approximate(row["alpha"], "--degree", row["k"], "--reaction", q)["error"])

    table("The error of BURA (§6.1)", ["α", "k", "Printed", "Computed"],
          ([row["alpha"], row["k"], row["printed"], f"{error(row):.4e}"] for row in printed("bura_errors")))
    table("C(k, α) for q = 400 (§6.3)", ["α", "k", "Printed", "Computed"],
          ([row["alpha"], row["k"], row["printed"], f"{401 * error(row, 400) / error(row):.3f}"]
           for row in printed("c_q400")))
    table("Poles for k = 8 (§9)", ["α", "i", "Printed", "Computed"],
          ([row["alpha"], row["i"], row["printed_d"],
            f"{-1 / approximate(row['alpha'], '--degree', 8)['shifts'][-int(row['i'])]:.2e}"]
           for row in printed("bura_poles_k8") if row["printed_d"]))


def extension() -> None:
    """the orders of the extension"""
    def order(alpha: float, splines: str, grading: float) -> float:
        coarse, fine = (approximate(alpha, "--method", "extension", "--interval", 1, 1e8, "--set=Method/Height=16",
                                    f"--set=Method/Elements={elements}", f"--set=Method/Splines={splines}",
                                    f"--set=Method/Grading={grading / alpha}")["error"] for elements in (64, 128))
        return math.log2(coarse / fine)

    table("Orders of the extension from 64 to 128 elements (§4.1)",
          ["α", "Linear: printed", "γ = 1.5/α", "Cubic: printed", "γ = 1.5/α", "γ = 3.5/α"],
          ([alpha, linear, order(alpha, "linear", 1.5), cubic, order(alpha, "cubic", 1.5), order(alpha, "cubic", 3.5)]
           for alpha, linear, cubic in ((0.25, "2", "6"), (0.5, "2", "6"), (0.75, "2.5", "3"))))


def accuracy() -> None:
    """accuracy against the number of solves for all methods, as a plot"""
    solve({}, "compare-methods.prm")
    execute([ROOT / "scripts" / "specfrac-plot", SCRATCH / "output", "--output", SCRATCH])
    print(f"\nAccuracy against solves (§7.1) is in {SCRATCH / 'accuracy.png'}")


def checkerboard() -> None:
    """the table of section 7.1, for h = 2^-9 to 2^-12"""
    def rows() -> Iterator[list[object]]:
        known: dict[tuple[str, str], dict[tuple[str, str], float]] = {}
        for row in printed("checkerboard"):
            key = row["alpha"], row["p"]
            if key not in known:
                known[key] = errors_of(float(row["alpha"]), int(row["p"]), SCRATCH)
            error = known[key][row["method"], row["norm"]]
            yield [*row.values(), f"{error:.3e}", f"{100 * (error / float(row['printed']) - 1):+.2f}%"]
    table("The checkerboard (§7.1)", ["α", "−log2 h", "Method", "Norm", "Printed", "Computed", "Difference"], rows())


if __name__ == "__main__":
    run_parts(__doc__, [bura, extension, accuracy, checkerboard])
