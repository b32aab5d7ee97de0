"""specfrac.run and specfrac.plot, against exact solutions and against the files of the same run."""

import json
import pickle

import numpy as np
import pytest

import specfrac
from specfrac_plot import vtu
from support.pencils import dense_function, distance
from support.program import ROOT

SINE = {"Mesh": {"Refinements": 4}, "Discretization": {"Scheme": "finite-difference"}}
EIGENVALUE = 8 * 16 ** 2 * np.sin(np.pi / 32) ** 2
DECAY = SINE | {"Equation": {"Source": 0, "Initial value": "sin(pi*x)*sin(pi*y)"}}
KINDS = {
    "adaptive": {"Mesh": {"Shape": "l-shape", "Refinements": 2}, "Study": {"Strategy": "adaptive", "Cycles": 3}},
    "hp": {"Study": {"Strategy": "hp", "Tolerance": 1e-3}},
    "sweep": {"Mesh/Refinements": 3, "Study/Parameter": "Equation/Alpha", "Study/Values": np.array([0.3, 0.6])},
    "samples": {"Mesh/Refinements": 3, "Noise": {"Amplitude": 1, "Samples": 3}},
    "species": {"Mesh": {"Dimension": 3, "Refinements": 2}, "Equation/Species": ["a", "b"],
                "Boundary/Dirichlet": ["a @ all: 1", "b @ all: x"]},
    "time": DECAY | {"Time": {"End": 0.1, "Step": 0.02}, "Output/Probes": [(0.5, 0.5), (0.25, 0.5)]},
    "steps": DECAY | {"Time": {"End": 0.1}, "Study": {"Parameter": "Time/Step", "Values": [0.05, 0.025]}},
}


@pytest.fixture(autouse=True)
def in_empty_directory(tmp_path_factory, monkeypatch):
    monkeypatch.chdir(directory := tmp_path_factory.mktemp("empty"))
    return directory


def sine(points):
    return np.prod(np.sin(np.pi * points[:, :2]), axis=1)


def without_files_and_times(summary):
    return summary | {"runs": [{key: value for key, value in run.items() if key not in ("file", "seconds")}
                               for run in summary["runs"]]}


def test_a_dictionary_gives_the_exact_solution_in_silence(in_empty_directory, capfd):
    result = specfrac.run(SINE | {"Equation": {"Alpha": np.float64(1 / 3), "Source": "sin(pi*x)*sin(pi*y)"}})
    assert result.points.shape == (289, 3) and result.cells.shape == (256, 4)
    assert result.values["u"] == pytest.approx(sine(result.points) / EIGENVALUE ** (1 / 3), abs=1e-8)
    x, y = result.points[result.cells, :2].T
    assert np.sum(x * np.roll(y, -1, axis=0) - y * np.roll(x, -1, axis=0), axis=0) / 2 == pytest.approx(1 / 256)
    assert result.summary["runs"][0]["alpha"] == 1 / 3 and "225 unknowns" in result.log and "289 points" in repr(result)
    assert not any(in_empty_directory.iterdir()) and capfd.readouterr() == ("", "")
    assert np.array_equal(pickle.loads(pickle.dumps(result)).values["u"], result.values["u"])
    assert not hasattr(result, "S")


@pytest.mark.parametrize("kind", KINDS)
def test_it_returns_what_it_would_write(kind, tmp_path, in_empty_directory, capfd):
    kept, written = specfrac.run(KINDS[kind]), specfrac.run(KINDS[kind], tmp_path)
    assert not any(in_empty_directory.iterdir()) and capfd.readouterr() == ("", "")
    assert written.summary == json.loads((tmp_path / "summary.json").read_text())
    assert without_files_and_times(kept.summary) == without_files_and_times(written.summary)
    assert written.log == (tmp_path / "log.txt").read_text()
    for frame, (time, file) in zip(kept.frames, vtu.read_frames(tmp_path / "solution.pvd"), strict=True):
        grid, mesh = vtu.read_grid(file), frame.mesh
        np.testing.assert_equal(
            (frame.time, frame.values, mesh.points, list(mesh.cells), mesh.cell_types, mesh.cell_values),
            (time, grid.point_data, grid.points, grid.cells, grid.cell_types, grid.cell_data))
    if kind == "samples":
        np.testing.assert_equal(kept.statistics, vtu.read_grid(tmp_path / "statistics.vtu").point_data)
    last = specfrac.run(KINDS[kind], overrides={"Output/Formats": "none"})
    assert len(last.frames) == 1
    np.testing.assert_equal(last.values, kept.values)
    plots = specfrac.plot(kept)
    assert plots.keys() == specfrac.plot(tmp_path).keys() and ("solution" in plots) == (kind != "species")
    assert ("history" in plots) == (kind == "time") and ("convergence" in plots) == (kind in ("adaptive", "hp"))


def test_a_list_of_texts_that_hold_commas():
    result = specfrac.run({"Mesh/Refinements": 2, "Boundary/Neumann": "all: 0", "Equation": {
        "Species": ["u", "v"], "Source": ["max(1, 2)", "min(3, 4)"], "Reaction": 1}, "Output/Probes": ["0, 0", "1, 1"]})
    probes = result.summary["runs"][0]["probes"]
    assert probes["u"] + probes["v"] == pytest.approx([2, 2, 3, 3])


def test_a_run_in_time_has_its_frames_and_its_history():
    result = specfrac.run(DECAY | {"Time": {"End": 0.2, "Scheme": "exact"},
                                   "Output": {"Times": [0.05, 0.1], "Probes": [0.5, 0.5]}})
    assert [frame.time for frame in result.frames] == [0, 0.05, 0.1, 0.2] and result.frames[0].mesh is result.mesh
    for frame in result.frames:
        exact = sine(result.points) * np.exp(-EIGENVALUE ** 0.5 * frame.time)
        assert frame.values["u"] == pytest.approx(exact, abs=1e-7)
    assert result.history["u_probe1"] == pytest.approx(np.exp(-EIGENVALUE ** 0.5 * result.history["time"]), abs=1e-7)
    figure = specfrac.plot(result, frames=[1, -1])["solution"]
    assert [axes.get_title() for axes in figure.axes] == ["t = 0.05", "t = 0.2"]


def test_a_run_resumes(tmp_path):
    case = DECAY | {"Time": {"End": 0.25, "Step": 1 / 32, "Checkpoint every": 2}}
    with pytest.warns(specfrac.Note, match="Checkpoint every.*no output directory"):
        whole = specfrac.run(case)
    specfrac.run(case, tmp_path, overrides={"Time/End": 0.125})
    for start in 0.125, 0.25:
        resumed = specfrac.run(case, tmp_path, resume=True)
        assert resumed.frames[0].time == start and resumed.values["u"] == pytest.approx(whole.values["u"], abs=1e-12)
        assert resumed.history["u_l2"] == pytest.approx(whole.history["u_l2"])


@pytest.mark.parametrize("entries", [
    KINDS["adaptive"], {"Mesh/Refinements": 3, "Discretization": {"Scheme": "consistent", "Degree": 2}},
    {"Mesh/Refinements": 3, "Boundary/Periodic": "x"}, {"Mesh": {"Shape": "ball", "Refinements": 2}}, SINE])
def test_the_matrices_are_those_of_the_solution(entries):
    result = specfrac.run(entries | {"Equation": {"Alpha": 0.3, "Source": "1 + x*y"}}, matrices=True)
    own = result.matrices["u"]
    u = dense_function(result.S, result.M, lambda z: z ** -0.3) @ own.F
    assert distance(result.values["u"][own.nodes], u) < 1e-6 and distance(result.values["u"], own.to_points @ u) < 1e-6


def test_a_file_with_its_mesh_and_overrides(capsys, in_empty_directory):
    result = specfrac.run(ROOT / "prm/plate.prm", overrides={"Mesh": {"Refinements": 0}, "Equation/Alpha": 0.7},
                          verbose=True)
    assert result.summary["runs"][0]["alpha"] == 0.7 and result.log in capsys.readouterr().out
    assert not any(in_empty_directory.iterdir())
    specfrac.run(SINE | {"Output/Directory": "here"})
    assert (in_empty_directory / "here/solution.pvd").exists()


def test_mixed_cells(program):
    mesh = program.write("mixed.inp", "*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,2,0\n*ELEMENT,TYPE=CPS4\n1,1,2,3,4\n"
                                      "*ELEMENT,TYPE=CPS3\n2,2,5,3\n")
    result = specfrac.run({"Mesh": {"File": mesh, "Refinements": 2}})
    assert {shape: cells.shape for shape, cells in result.mesh.cells_by_shape.items()} == {
        "triangle": (16, 3), "quad": (16, 4)}
    assert sorted(len(set(cell)) for cell in result.cells) == [3] * 16 + [4] * 16


def test_a_missed_tolerance_keeps_the_solutions():
    with pytest.raises(RuntimeError, match="above Study/Tolerance") as caught:
        specfrac.run(KINDS["adaptive"], overrides={"Study/Tolerance": 1e-9})
    assert len(caught.value.result.frames) == len(caught.value.result.summary["runs"]) == 3


@pytest.mark.parametrize("arguments, words", [
    ({"parameters": {"Mesh": {"Refinments": 3}}}, "Did you mean Mesh/Refinements"),
    ({"parameters": "none.prm"}, "none.prm"),
    ({"parameters": {"Mesh/Refinements": 3, "mesh": {"refinements": 4}}}, "set twice"),
    ({"parameters": 7}, "dictionary"),
    ({"overrides": {"Equation/Source": "sin(x"}}, "Equation/Source"),
    ({"overrides": {"Mesh/Refinements": 40}}, "memory|nodes"),
    ({"overrides": {"Equation/Source": np.sin}}, "no ufunc"), ({"overrides": {"Mesh": {"Size": {"x": 1}}}}, "no dict"),
    ({"overrides": {"Mesh/File": "a\0b"}}, "null character"), ({"overrides": {"Mesh/File": "\udcff.msh"}}, r"\.msh"),
    ({"overrides": {"Equation/Alpha": np.nan}}, "Equation/Alpha"), ({"resume": True}, "output directory"),
    ({"output": ""}, "empty"), ({"output": 3}, "a path"), ({"output": ROOT / "README.md"}, "cannot be used")],
    ids=range(15))
def test_bad_input(arguments, words, in_empty_directory):
    with pytest.raises(ValueError, match=words):
        specfrac.run(**{"parameters": SINE} | arguments)
    assert not any(in_empty_directory.iterdir())


def test_the_message_is_the_programs(program):
    file = program.write("bad.prm", b"subsection Mesh\n  set Shape = b\xe4ll\nend\n")
    with pytest.raises(ValueError) as caught:
        specfrac.run(file)
    assert program.call(file, status=2).stderr == f"specfrac: error: {caught.value}\n"


def test_bad_plots():
    result = specfrac.run(SINE)
    for arguments in {"source": result, "fields": ["v"]}, {"source": result, "frames": [3]}, {"source": "nowhere"}:
        with pytest.raises(ValueError):
            specfrac.plot(**arguments)


@pytest.mark.parametrize("mesh", [{"Mesh/Dimension": 1}, {"Mesh/Layers": 2}, {"Mesh/Dimension": 3},
                                  {"Mesh/Simplices": True, "Discretization/Scheme": "consistent"}], ids=str)
def test_values_anywhere_have_the_full_degree(mesh):
    dimension = mesh.get("Mesh/Dimension", 2)
    result = specfrac.run(mesh | {"Mesh/Refinements": 1, "Discretization/Degree": 2, "Equation/Alpha": 1,
                                  "Equation/Source": -2, "Boundary/Dirichlet": "all: x^2 + x*y + z",
                                  "Method/Tolerance": 1e-12})
    points = np.random.default_rng(0).random((50, dimension))
    x, y, z = np.pad(points, ((0, 0), (0, 3 - dimension))).T
    assert result.evaluate(points)["u"] == pytest.approx(x * x + x * y + z, abs=1e-10)
    assert result.interpolation(points.tolist()) @ result.points[:, 0] == pytest.approx(x, abs=1e-12)
    assert result.evaluate(points[0])["u"].shape == (1,) and result.interpolation(points[:0]).shape[0] == 0
    for bad, words in (points + 1, "outside the mesh"), (points * np.nan, "finite"), (np.ones((2, 4)), "coordinates"):
        with pytest.raises(specfrac.InputError, match=words):
            result.evaluate(bad)
