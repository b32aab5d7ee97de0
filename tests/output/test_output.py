"""The output directory, its files, and the programs that open them."""

import json
import resource
import subprocess

import pytest

from support.program import ROOT

SMALL = {"Mesh/Refinements": 3}
PARAVIEW = """
import json, sys
from paraview import simple
reader = simple.OpenDataFile(sys.argv[1])
sizes = simple.IntegrateVariables(Input=reader)
sizes.UpdatePipeline(max(reader.TimestepValues or [0]) if hasattr(reader.TimestepValues, "__len__") else 0)
measure = [sizes.CellData[name].GetRange()[0] for name in ("Length", "Area", "Volume") if name in sizes.CellData.keys()]
print(json.dumps([reader.PointData["u"].GetRange(), measure[0]]))
"""


@pytest.mark.parametrize("entries, ranks", [
    ({"Study/Cycles": 2}, 1), ({"Discretization/Degree": 3, "Mesh/Dimension": 3, "Mesh/Refinements": 1}, 2),
    ({"Mesh/Simplices": "true", "Mesh/Dimension": 3, "Discretization/Degree": 2,
      "Discretization/Scheme": "consistent"}, 3),
    ({"Mesh/Dimension": 1, "Mesh/Refinements": 1, "Discretization/Scheme": "finite-difference"}, 3)])
def test_paraview_finds_the_range_and_the_measure(program, entries, ranks):
    run = program.solve(SMALL | entries, ranks=ranks)
    result = subprocess.run(["pvpython", program.write("open.py", PARAVIEW), program.output / "solution.pvd"],
                            capture_output=True, text=True, check=True,
                            env={"PATH": "/usr/bin:/bin", "HOME": str(program.directory)})  # Open MPI 5 needs a home
    extremes, measure = json.loads(result.stdout.splitlines()[-1])
    assert extremes == [run["solution"]["u"]["min"], run["solution"]["u"]["max"]]
    assert measure == pytest.approx(1)


def test_a_run_removes_its_own_old_files_and_no_others(program):
    program.runs(SMALL | {"Study/Cycles": 2}, ranks=2)
    notes = program.write("out/notes.txt", "mine")
    program.runs(SMALL)
    assert {path.name for path in program.output.iterdir()} == {
        ".specfrac-files", "log.txt", "notes.txt", "parameters.prm", "solution-0000.vtu", "solution.pvd",
        "summary.json"}
    assert notes.read_text() == "mine" and (program.output / "log.txt").read_text() == program.stdout


@pytest.mark.parametrize("name", ["summary.json", "solution-0000.vtu"])
def test_a_foreign_file_is_not_overwritten(program, name):
    foreign = program.write("out/" + name, "mine")
    program.refuses(SMALL, name, "did not write")
    assert foreign.read_text() == "mine"


def test_late_bad_input_leaves_earlier_results_whole(program):
    program.runs(SMALL)
    before = program.files()
    program.refuses(SMALL | {"Time/End": 1, "Equation/Source": "sqrt(0.5 - t)"}, "Equation/Source", "t = ", ranks=2)
    assert program.files() == before


def test_a_failed_write_is_an_error(program):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (5_000_000, 5_000_000))
    entries = {"Mesh/Refinements": 10, "Discretization/Scheme": "finite-difference", "Method/Tolerance": 0.1}
    assert "cannot write" in program.execute(program.command(entries), 1, preexec_fn=limit_files).stderr
    assert not list(program.output.glob("*.vtu*"))


def test_values_stay_text_in_the_tables(program):
    program.runs(SMALL | {"Study/Parameter": "Equation/Source", "Study/Values": "-x^2; max(x, y)"})
    assert [row["Equation/Source"] for row in program.table("study.csv")] == ["'-x^2", "max(x, y)"]
    assert r"-x\symbol{94}2" in (program.output / "study.tex").read_text()


def test_plots(program):
    def plot():
        return subprocess.run([ROOT / "scripts/specfrac-plot", program.output], capture_output=True).returncode

    assert plot() == 2
    for entries, names in [({"Study/Cycles": 3, "Study/Strategy": "adaptive"},
                            {"solution", "convergence", "rational-error"}),
                           ({"Method/Name": "bura, sinc", "Mesh/Dimension": 1},
                            {"solution", "accuracy", "rational-error"}),
                           ({"Time/End": 0.1}, {"solution", "history"})]:
        program.runs(SMALL | entries, ranks=2)
        assert plot() == 0 and plot() == 0
        assert {path.stem for path in program.output.glob("*.png")} == names
        for path in program.output.glob("*.png"):
            path.unlink()
    foreign = program.write("out/solution.png", "mine")
    assert plot() == 2 and foreign.read_text() == "mine"
