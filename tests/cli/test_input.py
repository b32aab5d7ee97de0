"""Parameter files and arguments, good and bad."""

import json

import pytest

from support.program import ROOT

CASE = "# café\nsubsection Mesh\n  set Refinements = 3\nend\nsubsection Equation\n  set Alpha = 0.25\nend\n"
FORMS = {
    "byte-order mark": CASE.encode("utf-8-sig"),
    "UTF-16": CASE.encode("utf-16"),
    "UTF-16 big-endian": CASE.encode("utf-16-be"),
    "Latin-1": CASE.encode("latin-1"),
    "CRLF and tabs": CASE.replace("\n", "\r\n").replace(" ", "\t"),
    "upper case": CASE.upper(),
    "fraction": CASE.replace("0.25", "1/4"),
    "comment ending in a backslash": CASE.replace("Mesh", "Mesh # C:\\"),
    "continued line": CASE.replace("0.25", "1/ \\\n 4"),
    "JSON": json.dumps({"Mesh": {"Refinements": {"value": "3", "pattern": "0"}},
                        "Equation": {"Alpha": 0.25, "Exact_20solution": ""}}),
}
SMALL = {"Mesh/Refinements": 2}


@pytest.mark.parametrize("form", FORMS)
def test_files_as_editors_save_them(program, form):
    run = program.solve({}, case=program.write("case.prm", FORMS[form]))
    assert (run["alpha"], run["unknowns"]) == (0.25, 49)


def test_paths_are_relative_to_the_file_that_names_them(program):
    program.write("a b/parts/the #1.msh", (ROOT / "tests/formats/samples/square_41.msh").read_bytes())
    program.write("a b/parts/mesh.prm",
                  'subsection Mesh\n set File = "the #1.msh" # a note\n set Refinements = 5\nend\n')
    case = program.write("a b/case.prm", "include parts/mesh.prm\nsubsection Mesh\n set Refinements = 1\nend\n")
    run = program.solve({"Equation/Source": "x"}, case=case.relative_to(program.directory))
    again = program.solve({}, case="out/parameters.prm")
    assert run["cells"] < 100 and again["solution"] == run["solution"]


@pytest.mark.parametrize("text, words", [
    (CASE.replace("Alpha", "Alhpa"), ["case.prm:6", "Equation/Alpha"]),
    (CASE.replace("Mesh", "Mseh"), ["case.prm:2", "Mesh?"]),
    (CASE.replace("0.25", "0,25"), ["case.prm:6", "0,25", "decimal"]),
    (CASE.replace("= 3", "= 3,0"), ["case.prm:3", "decimal"]),
    (CASE.replace("0.25", "{7}"), ["case.prm:6", "{7}"]),
    (CASE + CASE, ["case.prm:10", "twice", "case.prm:3"]),
    (CASE.replace("end\n", "", 1), ["case.prm:4", "'end'"]),
    (CASE.replace("set Alpha", "Alpha"), ["case.prm:6", "set Key"]),
    ("include case.prm\n", ["case.prm:1", "include itself"]),
    ('{"Mesh": {"Size": 1, "Size": 2}}', ["Size", "twice"]),
])
def test_faults_are_named_with_their_line(program, text, words):
    program.refuses({}, *words, case=program.write("case.prm", text), ranks=2)


@pytest.mark.parametrize("entries, words", [
    ({"Equation/Alpha": 0}, ["Equation/Alpha"]),
    ({"Equation/Reaction": -1}, ["Equation/Reaction"]),
    ({"Equation/Source": "sin(x"}, ["Equation/Source", "does not parse"]),
    ({"Equation/Source": "sqrt(0.9 - x)"}, ["Equation/Source", "not finite", "point"]),
    ({"Equation/Exact solution": "1/x"}, ["Equation/Exact solution", "not finite"]),
    ({"Equation/Diffusion": "0.9 - y"}, ["Equation/Diffusion", "not positive", "point"]),
    ({"Equation/Diffusion": "[1, 2; 2, 1]"}, ["Equation/Diffusion", "not positive definite"]),
    ({"Equation/Diffusion": "[1, 0.1; 0, 1]"}, ["Equation/Diffusion", "not symmetric"]),
    ({"Equation/Diffusion": "1,5"}, ["Equation/Diffusion", "brackets"]),
    ({"Equation/Kinetics": "u"}, ["Equation/Kinetics", "Time/End"]),
    ({"Equation/Species": "u, x"}, ["Equation/Species"]),
    ({"Boundary/Dirichlet": "lft: 1"}, ["Boundary/Dirichlet", "lft", "0 (left)"]),
    ({"Boundary/Dirichlet": "left: 1", "Boundary/Neumann": "0: 0"}, ["Boundary/Neumann", "Boundary/Dirichlet"]),
    ({"Boundary/Dirichlet": "left: 1", "Boundary/Periodic": "x"}, ["Boundary/Dirichlet", "periodic"]),
    ({"Boundary/Neumann": "all: 0"}, ["Equation/Source", "zero mean"]),
    ({"Boundary/Neumann": "all: 1", "Equation/Reaction": 1}, ["Boundary/Neumann", "zero mean"]),
    ({"Boundary/Periodic": "x", "Mesh/Shape": "l-shape"}, ["Boundary/Periodic", "no partner"]),
    ({"Mesh/Refinements": 0}, ["Mesh/Refinements", "no free unknown"]),
    ({"Mesh/Refinements": 25}, ["Mesh/Refinements", "GB"]),
    ({"Mesh/Size": "0,5"}, ["Mesh/Size", "decimal"]),
    ({"Study/Cycles": 25}, ["Study/Cycles", "GB"]),
    ({"Mesh/File": "missing.msh"}, ["Mesh/File", "missing.msh"]),
    ({"Mesh/Dimension": 3, "Discretization/Degree": 7}, ["Discretization/Degree", "up to 6"]),
    ({"Mesh/Shape": "ball", "Discretization/Scheme": "finite-difference"}, ["Discretization/Scheme"]),
    ({"Time/End": 1, "Study/Strategy": "adaptive", "Time/Cell tolerance": 0}, ["Time/Cell tolerance"]),
    ({"Method/Name": "sink"}, ["Method/Name", "sinc?"]),
    ({"Method/Name": "spectral", "Mesh/Refinements": 7, "Mesh/Grading": 2}, ["spectral", "5000"]),
    ({"Solver/Groups": 3}, ["Solver/Groups"]),
    ({"Time/End": 1, "Equation/Diffusion": "1 + t"}, ["Equation/Diffusion", "depend on t"]),
    ({"Time/End": 1, "Output/Probes": "2, 0"}, ["Output/Probes", "outside"]),
], ids=lambda value: ",".join(value) if isinstance(value, dict) else "")
def test_bad_entries_are_found_by_check_and_by_a_run(program, entries, words):
    program.refuses(SMALL | entries, *words, options=["--check"])
    program.refuses(SMALL | entries, *words, ranks=2)
    assert not program.output.exists()


def test_faults_that_only_solving_finds(program):
    program.refuses(SMALL | {"Equation/Potential": -100}, "not positive definite", ranks=2)
    program.refuses(SMALL | {"Method/Delta": 100}, "Method/Delta", ranks=2)
    program.refuses({"Mesh/Refinements": 5, "Solver/Maximum iterations": 3}, "missed its tolerance", status=1, ranks=2)
    program.refuses(SMALL | {"Equation/Source": "1e300", "Equation/Diffusion": "1e-20"}, "too large", status=1)


def test_check_lists_the_mesh_and_writes_nothing(program):
    program.execute(program.command({}, "--check", case=ROOT / "prm/plate.prm"))
    assert "1 (rim), 2 (holes)" in program.stdout and "3 (plate)" in program.stdout and not program.output.exists()


def test_arguments(program):
    assert "--resume" in program.call("--help").stdout
    assert program.call("--version", ranks=2).stdout.count("specfrac") == 1
    defaults = program.write("all.prm", program.call("--print-parameters").stdout)
    assert program.solve(SMALL, case=defaults)["alpha"] == 0.5
    for arguments in [], ["missing.prm"], ["empty.prm", "--frobnicate"], ["empty.prm", "--set", "Alpha"], ["a", "b"]:
        program.call(*arguments, status=2)


def test_the_parameter_reference_is_current(program):
    assert program.call("--print-parameters", "markdown").stdout == (ROOT / "docs/parameters.md").read_text()


def test_approximate(program):
    r = json.loads(program.call("approximate", "--alpha", "1/2", "--degree", 8).stdout)
    assert r["error"] == pytest.approx(2.0851586e-5, rel=1e-6) and len(r["shifts"]) == 8 and r["seconds"] > 0
    r = json.loads(program.call("approximate", "--alpha", 0.3, "--method", "sinc", "--reaction", 2, "--interval", 10,
                                1e6, "--tolerance", 1e-7).stdout)
    for z in 10, 1234, 1e6:
        value = r["c0"] + sum(c / (z + s) for c, s in zip(r["coefficients"], r["shifts"]))
        assert abs(value - 1 / (z ** 0.3 + 2)) <= 1.0001 * r["error"] <= 1e-7
    assert "best it can do" in program.call("approximate", "--alpha", 0.9, "--method", "vabishchevich", status=1).stderr
    for arguments in ["--alpha", -1], ["--alpha", 0.5, "--interval", 2, 1], ["--alpha", 0.5, "--degree", 0], []:
        program.call("approximate", *arguments, status=2)


def test_a_run_without_a_launcher_shares_no_directory_with_others(program, monkeypatch):
    monkeypatch.setenv("OMPI_MCA_orte_tmpdir_base", str(program.write("no-directory", "")))
    assert program.solve({"Mesh/Refinements": 2})["unknowns"] == 9
