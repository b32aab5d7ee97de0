"""Runs the program as a user does, in a scratch directory."""

import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np

from specfrac_plot import vtu

ROOT = Path(__file__).resolve().parents[2]
SPECFRAC = os.environ.get("SPECFRAC", str(ROOT / "build" / "specfrac"))
MODULE_DIRECTORY = str(Path(SPECFRAC).parent / "python")


def launcher(ranks):
    return [os.environ.get("MPIEXEC", "mpirun"), "-np", str(ranks)] if ranks > 1 else []


class Program:
    def __init__(self, directory, forking_client=()):
        self.directory = directory
        self.forking_client = forking_client
        self.output = directory / "out"
        self.defaults = {}
        (directory / "empty.prm").touch()

    def command(self, entries, *options, case="empty.prm", ranks=1):
        overrides = [word for path, value in (self.defaults | entries).items()
                     for word in ("--set", f"{path}={value}")]
        return [*launcher(ranks), SPECFRAC, str(case), "--output", "out", *overrides, *options]

    def execute(self, command, status=0, **keywords):
        """A run that needs limits or a process of its own says so by its keywords, or by another first word."""
        place = 3 if command[0] == launcher(2)[0] else 0
        if command[place:place + 1] == [SPECFRAC] and set(keywords) <= {"env"}:
            command = [*command[:place], *self.forking_client, *command[place:]]
        result = subprocess.run(command, cwd=self.directory, capture_output=True, text=True, errors="replace",
                                timeout=1500, **keywords)
        assert status in (result.returncode, None), result.stdout + result.stderr
        assert result.stderr.count("specfrac: error") == (result.returncode != 0), result.stderr
        self.stdout, self.stderr = result.stdout, result.stderr
        return result

    def call(self, *arguments, ranks=1, status=0):
        return self.execute([*launcher(ranks), SPECFRAC, *map(str, arguments)], status)

    def python(self, script, ranks=1):
        """Runs a script with the module in an interpreter of its own, and returns what it prints."""
        result = subprocess.run([*launcher(ranks), sys.executable, "-B", self.write("script.py", script)],
                                cwd=self.directory, capture_output=True, text=True, timeout=600,
                                env=os.environ | {"PYTHONPATH": MODULE_DIRECTORY})
        assert result.returncode == 0 and not result.stderr, (result.returncode, result.stdout + result.stderr)
        return result.stdout

    def parameters(self):
        """The default of each entry, and the words for what it takes, by the entry's path."""
        found = {}
        for section in self.call("--print-parameters", "markdown").stdout.split("\n## ")[1:]:
            for key, default, takes in re.findall(r"^\| `(.+?)` \| `?(.*?)`? \| (.*?) \| ", section, re.MULTILINE):
                found[f"{section.splitlines()[0]}/{key}"] = default, takes
        return found

    def runs(self, entries, *options, status=0, **keywords):
        self.execute(self.command(entries, *options, **keywords), status)
        return self.summary()["runs"]

    def solve(self, entries, *options, **keywords):
        return self.runs(entries, *options, **keywords)[-1]

    def refuses(self, entries, *words, options=(), status=2, **keywords):
        """The run must fail with one message that holds all these words."""
        self.execute(self.command(entries, *options, **keywords), status)
        for word in words:
            assert word in self.stderr, self.stderr

    def write(self, name, contents):
        path = self.directory / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(contents if isinstance(contents, bytes) else contents.encode())
        return path

    def mesh(self, name, geometry, *options):
        """Meshes a Gmsh script."""
        subprocess.run(["gmsh", "-v", "0", "-3", *options, self.write("script.geo", geometry + "\n"), "-o", name],
                       cwd=self.directory, check=True)
        return self.directory / name

    def summary(self):
        return json.loads((self.output / "summary.json").read_text())

    def table(self, name):
        with (self.output / name).open() as file:
            return list(csv.DictReader(file))

    def grid(self, name=None):
        return vtu.read_grid(self.output / name if name else vtu.read_frames(self.output / "solution.pvd")[-1][1])

    def field(self, name="u", file=None):
        """The distinct points in a fixed order, and the values there."""
        grid = self.grid(file)
        _, first = np.unique(grid.points.round(9) + 0.0, axis=0, return_index=True)
        return grid.points[first], grid.point_data[name][first]

    def files(self):
        return {str(path): path.read_bytes() for path in self.output.rglob("*") if path.is_file()}


def errors(runs, norm="l2", species="u"):
    return np.array([run["error"][species][norm] for run in runs])


def order(runs, norm="l2", species="u"):
    """Between the last two runs, of which the second is twice as fine."""
    coarse, fine = errors(runs[-2:], norm, species)
    return np.log2(coarse / fine)
