"""What the benchmark suites share: running the programs, and printing Markdown tables."""

import argparse
import json
import os
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Iterable, Sequence

ROOT = Path(__file__).resolve().parents[1]
SPECFRAC = Path(os.environ.get("SPECFRAC", ROOT / "build" / "specfrac"))
SCRATCH = SPECFRAC.parent / "benchmark-data"

Json = dict[str, Any]
# On a uniform box, the default solver is the transform.
BATCHED: Json = {"Solver/Name": "batched"}


@dataclass
class Process:
    stdout: str
    seconds: float
    peak_bytes: int


def execute(command: Sequence[object], ranks: int = 1) -> Process:
    words = [*(["mpirun", "-np", str(ranks)] if ranks > 1 else []), *map(str, command)]
    # A child's peak memory starts at its parent's, so the small GNU time stands between this script and the program.
    with tempfile.NamedTemporaryFile("r") as kibibytes:
        start = time.perf_counter()
        process = subprocess.run(["time", "-f", "%M", "-o", kibibytes.name, *words], stdout=subprocess.PIPE, text=True)
        if process.returncode != 0:
            raise SystemExit(f"failed: {' '.join(words)}")
        return Process(process.stdout, time.perf_counter() - start, 1024 * int(kibibytes.read()))


def solve(entries: Json, case: str = "", scratch: Path = SCRATCH, ranks: int = 1) -> tuple[list[Json], Process]:
    """Runs the program on an example, or on the defaults, and by default without field output."""
    scratch.mkdir(exist_ok=True)
    (scratch / "defaults.prm").touch()
    overrides = [f"--set={path}={value}" for path, value in ({"Output/Formats": "none"} | entries).items()]
    file = ROOT / "prm" / case if case else scratch / "defaults.prm"
    process = execute([SPECFRAC, file, "--output", scratch / "output", *overrides], ranks)
    return json.loads((scratch / "output" / "summary.json").read_text())["runs"], process


def best_in_turns(*cases: tuple[Json, int], rounds: int = 3, in_a_row: int = 1) -> list[tuple[Json, Process]]:
    """The quickest run of each case on its number of ranks. They take turns, so that all meet the same machine.

    A virtual machine may be far slower on memory that no process has just freed. A case that always follows a smaller
    one would pay for that alone, unless each runs at least twice in a row."""
    def quickest_in_a_row(entries: Json, ranks: int) -> tuple[list[Json], Process]:
        return min((solve(entries, ranks=ranks) for _ in range(in_a_row)), key=lambda result: result[1].seconds)

    turns = [[quickest_in_a_row(*case) for case in cases] for _ in range(rounds)]
    quickest = (min((turn[case] for turn in turns), key=lambda result: result[1].seconds) for case in range(len(cases)))
    return [(runs[0], process) for runs, process in quickest]


def coarse(name: str, dimension: int, order: int = 1, size: float = 0.25) -> Json:
    """Meshes one of the Gmsh scripts here."""
    mesh = SCRATCH / f"coarse-{name}-{order}-{size}.msh"
    execute(["gmsh", f"-{dimension}", "-order", order, "-clmin", size, "-clmax", size,
             ROOT / "benchmarks" / f"{name}.geo", "-o", mesh])
    return {"Mesh/File": mesh}


def unstructured(name: str, dimension: int, size: float) -> Json:
    """A fine mesh, which is kept since Gmsh takes minutes for it."""
    mesh = SCRATCH / f"{name}.msh"
    if not mesh.exists():
        execute(["gmsh", f"-{dimension}", "-bin", "-clmax", size, ROOT / "benchmarks" / f"{name}.geo", "-o", mesh])
    return {"Mesh/File": mesh}


def differences(refinements: int, dimension: int = 2) -> Json:
    return {"Discretization/Scheme": "finite-difference", "Mesh/Refinements": refinements, "Mesh/Dimension": dimension}


def poisson_seconds() -> float:
    """The unit P: the best of three solves by CG with ML, for finite differences on 1024²."""
    entries = differences(10) | {"Equation/Alpha": 1, "Solver/Name": "ml"}
    return float(min(solve(entries)[0][0]["seconds"]["solve"] for _ in range(3)))


def describe_hardware() -> None:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(": ")[1] for line in lines if line.startswith("model name")), "unknown processor")
    gigabytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2 ** 30
    print(f"{model}, {os.cpu_count()} cores, {gigabytes:.0f} GiB; {execute([SPECFRAC, '--version']).stdout.strip()}")


def table(title: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n### {title}\n\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}", flush=True)
    for row in rows:
        cells = (f"{cell:.2f}" if isinstance(cell, float) else str(cell) for cell in row)
        print(f"| {' | '.join(cells)} |", flush=True)


def run_parts(description: str, parts: list[Callable[[], None]]) -> None:
    by_name = {part.__name__: part for part in parts}
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter,
                                     epilog="\n".join(f"{name:14}{part.__doc__}" for name, part in by_name.items()))
    parser.add_argument("parts", nargs="*", default=list(by_name), help="by default all of those below")
    names = parser.parse_args().parts
    if not set(names) <= set(by_name):
        parser.error(f"the parts are {', '.join(by_name)}")
    SCRATCH.mkdir(exist_ok=True)
    for name in names:
        by_name[name]()
