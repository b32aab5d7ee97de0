"""Whole processes, from the user's file to the result. All parts together take about 20 minutes on two cores."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Any, Iterator

import numpy as np
import scipy.fft
import scipy.io
import scipy.sparse

from harness import (BATCHED, ROOT, SCRATCH, SPECFRAC, Json, best_in_turns, coarse, describe_hardware, differences,
                     execute, poisson_seconds, run_parts, solve, table, unstructured)

Rows = Iterator[list[Any]]
VTU: Json = {"Output/Formats": "vtu"}


def triangles(size: float = 0.0385) -> Json:
    return coarse("square", 2, size=size) | {"Mesh/Refinements": 5} | VTU


def tetrahedra(size: float = 0.078) -> Json:
    return coarse("cube", 3, size=size) | {"Mesh/Refinements": 3} | VTU


def simplices() -> None:
    """refined Gmsh meshes and the box, in units of one Poisson solve"""
    unit = poisson_seconds()

    def rows() -> Rows:
        wave = {"Equation/Source": "sin(3*x)*exp(y)"}
        cases = {"triangles": triangles(), "triangles, f = sin 3x exp y": triangles() | wave,
                 "tetrahedra": tetrahedra(), "tetrahedra, f = sin 3x exp y": tetrahedra() | wave,
                 "triangles, all from the file": unstructured("square", 2, 0.00107) | VTU,
                 "tetrahedra, all from the file": unstructured("cube", 3, 0.0085) | VTU,
                 "bilinear, 1024²": {"Mesh/Refinements": 10} | VTU, "7-point, 128³": differences(7, 3) | VTU}
        for name, entries in cases.items():
            (run, process), = best_in_turns((entries, 1))
            share = 8e5 / run["unknowns"]
            yield [name, run["unknowns"], *(run["seconds"][part] for part in ("mesh", "assembly", "solve", "output")),
                   process.seconds, share * process.seconds / unit, share * process.peak_bytes / 1e9]
    table(f"Whole runs, with P = {unit:.2f} s", ["Case", "Unknowns", "Mesh", "Assembly", "Solve", "Output", "Process",
                                                 "P per 0.8 million", "GB per 0.8 million"], rows())


def partition() -> None:
    """the same meshes on two ranks, beside two separate runs at once"""
    def side_by_side(entries: Json) -> float:
        with ThreadPoolExecutor(2) as pool:
            return max(pool.map(lambda name: solve(entries, scratch=SCRATCH / name)[1].seconds, ("left", "right")))

    def rows() -> Rows:
        for name, entries in ("triangles", triangles()), ("tetrahedra", tetrahedra()):
            (_, one), (_, two) = best_in_turns((entries, 1), (entries, 2), rounds=4, in_a_row=2)
            yield [name, one.seconds, two.seconds, one.seconds / two.seconds, two.peak_bytes / one.peak_bytes,
                   2 * one.seconds / min(side_by_side(entries) for _ in range(8))]
    table("Whole runs on two ranks", ["Case", "One rank, seconds", "Two ranks, seconds", "Times as fast",
                                      "Memory of a rank", "Gain of two separate runs"], rows())


def scipy_seconds(cells: int, dimension: int) -> float:
    along_axis = (2 * cells * np.sin(np.pi * np.arange(1, cells) / (2 * cells))) ** 2
    eigenvalues = np.sum(np.meshgrid(*[along_axis] * dimension), axis=0)
    f = np.ones_like(eigenvalues)
    start = time.perf_counter()
    scipy.fft.idstn(scipy.fft.dstn(f, 1) * eigenvalues ** -0.5, 1)
    return time.perf_counter() - start


def transform() -> None:
    """the default solve on a box, against SciPy's sine transform"""
    def rows() -> Rows:
        cases: list[tuple[str, int, int, Json]] = [
            ("5-point, 1024²", 1024, 2, {}), ("7-point, 128³", 128, 3, {}), ("5-point, 1021²", 1021, 2, {}),
            ("bilinear and consistent, 1024²", 1024, 2, {"Discretization/Scheme": "consistent"}),
            ("5-point, 1024², `spectral`", 1024, 2, {"Method/Name": "spectral"})]
        for name, cells, dimension, entries in cases:
            box = differences(0, dimension) | {"Mesh/Subdivisions": cells} | entries
            turns = [(solve(box)[0][0]["seconds"]["solve"], scipy_seconds(cells, dimension)) for _ in range(5)]
            ours, theirs = np.min(turns, axis=0)
            yield [name, f"{ours:.3f}", f"{theirs:.3f}", ours / theirs]
    table("The transform", ["Case", "Seconds", "SciPy, seconds", "Ratio"], rows())


def matrices() -> None:
    """the 5-point matrix of 1024² from files, against the same from the program"""
    line = 1024.0 ** 2 * scipy.sparse.diags([-1, 2, -1], [-1, 0, 1], (1023, 1023))
    stiffness, load, result = (SCRATCH / f"{name}.mtx" for name in ("stiffness", "load", "u"))
    if not load.exists():
        scipy.io.mmwrite(stiffness, scipy.sparse.kronsum(line, line), symmetry="general")
        scipy.io.mmwrite(load, np.ones((1023 ** 2, 1)))

    def from_files() -> list[float]:
        process = execute([SPECFRAC, "matrix", "--stiffness", stiffness, "--load", load, "--alpha", 0.5,
                           "--output", result])
        return [float(re.findall(r"seconds +(\S+)", process.stdout)[0]), process.seconds]

    def native() -> list[float]:
        (run,), process = solve(differences(10) | BATCHED)
        return [run["seconds"]["solve"], process.seconds]
    turns = [[[way(), way()] for way in (from_files, native)] for _ in range(8)]  # twice in a row, as in best_in_turns
    (own_solve, own_process), (native_solve, native_process) = np.min(turns, axis=(0, 2))
    table("Your own matrices", ["What", "From files, seconds", "Native, seconds", "Ratio"],
          [["the solve", own_solve, native_solve, own_solve / native_solve],
           ["the process", own_process, native_process, own_process / native_process]])


def schemes() -> None:
    """the consistent scheme against the lumped one"""
    def rows() -> Rows:
        square, cube = {"Mesh/Refinements": 10} | VTU, {"Mesh/Dimension": 3, "Mesh/Subdivisions": 80} | VTU
        for name, entries in (("squares", square), ("cubes", cube), ("squares, `batched`", square | BATCHED),
                              ("cubes, `batched`", cube | BATCHED), ("triangles", triangles()),
                              ("tetrahedra", tetrahedra())):
            (run, lumped), (_, consistent) = best_in_turns(
                (entries, 1), (entries | {"Discretization/Scheme": "consistent"}, 1), rounds=4, in_a_row=2)
            yield [name, run["unknowns"], lumped.seconds, consistent.seconds, consistent.seconds / lumped.seconds,
                   consistent.peak_bytes / lumped.peak_bytes]
    table("The consistent scheme", ["Case", "Unknowns", "Lumped, seconds", "Consistent, seconds", "Ratio",
                                    "Ratio of memory"], rows())


def growth() -> None:
    """time and memory for ten times the unknowns, less those of a trivial run"""
    (_, trivial), = best_in_turns(({"Mesh/Refinements": 2} | VTU, 1), rounds=10)
    print(f"\nA trivial run takes {trivial.seconds:.2f} s and {trivial.peak_bytes / 1e6:.0f} MB.")

    def rows() -> Rows:
        for name, small, large in (
                ("triangles", triangles(0.077), triangles(0.0237)), ("tetrahedra", tetrahedra(0.13), tetrahedra(0.058)),
                ("squares", {"Mesh/Subdivisions": 640} | VTU, {"Mesh/Subdivisions": 2025} | VTU)):
            (few, first), (many, second) = best_in_turns((small, 1), (large, 1), rounds=4, in_a_row=2)
            per_ten = 10 * few["unknowns"] / many["unknowns"]
            yield [name, few["unknowns"], many["unknowns"],
                   per_ten * (second.seconds - trivial.seconds) / (first.seconds - trivial.seconds),
                   per_ten * (second.peak_bytes - trivial.peak_bytes) / (first.peak_bytes - trivial.peak_bytes)]
    table("Growth", ["Case", "From unknowns", "To unknowns", "Time, per 10 times", "Memory, per 10 times"], rows())


def seams() -> None:
    """reading a million cells, with and without the check for seams and overlaps"""
    def rows() -> Rows:
        for shape, dimension, size in ("triangles", 2, 0.0015), ("tetrahedra", 3, 0.0158):
            for kind, name in enumerate(["one piece", "two halves that get joined", "an island in a hole"]):
                mesh = SCRATCH / f"pieces-{dimension}-{kind}.msh"
                if not mesh.exists():
                    execute(["gmsh", f"-{dimension}", "-bin", "-v", 1, "-setnumber", "d", dimension, "-setnumber",
                             "kind", kind, "-clmax", size, ROOT / "benchmarks" / "pieces.geo", "-o", mesh])
                cells, kept, joined = execute([SPECFRAC.parent / "benchmarks/specfrac_reading", mesh]).stdout.split()
                yield [f"{shape}, {name}", cells, float(kept), float(joined), float(joined) / float(kept)]
    table("The check for seams", ["Case", "Cells", "`keep`, seconds", "`join`, seconds", "Ratio"], rows())


if __name__ == "__main__":
    describe_hardware()
    run_parts(__doc__, [simplices, partition, transform, matrices, schemes, growth, seams])
