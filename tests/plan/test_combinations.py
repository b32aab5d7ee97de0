"""Every pair in the table of combinations is refused before a mesh is built."""

import pytest

from support.program import ROOT

TIME = {"Time/End": 1}
NOISE = {"Noise/Amplitude": 1}
APPLY = {"Equation/Operation": "apply"}
DIFFERENCES = {"Discretization/Scheme": "finite-difference"}
SIMPLICES = {"Mesh/Simplices": "true"}
FILE = {"Mesh/File": ROOT / "tests/formats/samples/square_41.msh"}
BAND = {"Mesh/File": ROOT / "tests/formats/samples/kinds/moebius.ucd"}
ADAPTIVE = {"Study/Strategy": "adaptive"}
EXTENSION = {"Output/Extension": "true", "Method/Name": "extension"}
FUNCTION = {"Equation/Function": "1/lambda"}
EXACT = {"Time/Scheme": "exact"} | TIME
MEMORY = {"Equation/Time order": 0.5}
MOVING = {"Equation/Kinetics": "u"}, {"Equation/Source": "sin(x - t)"}, {"Boundary/Neumann": "left: t"}
TRANSFORM = {"Solver/Name": "transform"}
STEPWISE = {"Method/Name": "pseudo-parabolic", "Method/Stepwise": "true"}

# Words of a message, and for each way to get it the entries, of which the first takes the blame.
REFUSED = {
    "can have dimension 1": [{"Mesh/Dimension": 1, "Mesh/Shape": shape} for shape in ("l-shape", "annulus", "sphere")],
    "a sphere is a surface": [{"Mesh/Dimension": 3, "Mesh/Shape": "sphere"}],
    "simplex versions": [SIMPLICES | {"Mesh/Shape": "ball"}],
    "can be subdivided": [{"Mesh/Subdivisions": "1, 2", "Mesh/Shape": "annulus"}],
    "can be graded": [{"Mesh/Grading": 2} | other for other in (FILE, {"Mesh/Shape": "l-shape"})],
    "need Mesh/Shape = box": [DIFFERENCES | other for other in (FILE, SIMPLICES, {"Mesh/Shape": "ball"})],
    "not orientable": [BAND | other for other in ({"Discretization/Degree": 3}, {"Mesh/Layers": 1})],
    "no higher degrees": [{"Discretization/Degree": 2} | DIFFERENCES],
    "goes up to 6": [{"Discretization/Degree": 7, "Mesh/Dimension": 3}],
    "have no layers": [{"Mesh/Layers": 1} | DIFFERENCES],
    "scalar or a diagonal": [{"Equation/Diffusion": "[2, 1; 1, 2]"} | DIFFERENCES],
    "kinetics need": [{"Equation/Kinetics": "0; v", "Equation/Species": "u, v"}],
    "must not depend on t": [{path: value} | TIME for path, value in (
        ("Equation/Diffusion", "1 + t"), ("Equation/Potential", "t"), ("Boundary/Robin", "left: t, 0"))],
    "stable for α ≤ 1": [{"Time/Scheme": "regularized", "Equation/Alpha": 1.5} | TIME],
    "derivative with memory": [{"Time/Scheme": scheme} | MEMORY | TIME for scheme in ("fourth-order", "explicit")],
    "can only take turns": [{"Time/Splitting": "none", "Time/Scheme": "crank-nicolson"} | MOVING[0] | TIME],
    "on t; use sdirk2": [EXACT | MEMORY | other for other in (*MOVING, {"Equation/Source": "t"})],
    "on t; use fourth-order": [EXACT | other for other in MOVING],
    "Operation = solve only": [FUNCTION | TIME, FUNCTION | APPLY],
    "has its own filter": [FUNCTION | {"Noise/Smoothness": 1}],
    "write q into its formula": [{"Equation/Reaction": 1} | FUNCTION],
    "no place for boundary data": [{"Boundary/Dirichlet": "left: 1"} | FUNCTION],
    "approximates powers only": [{"Method/Name": "sinc"} | other
                                 for other in (FUNCTION, EXACT, TIME | {"Time/Scheme": "fourth-order"})],
    "apply has no time": [APPLY | TIME],
    "has checkpoints": [{"--resume": ""}, {"--resume": "", "Study/Cycles": 2} | TIME],
    "set Noise/Smoothness too": [{"Noise/Angle": 30}],
    "sets this for the Matérn field": [{"Equation/Source": "x", "Equation/Potential": 1, "Noise/Smoothness": 1}],
    "noise serves steady": [NOISE | TIME, NOISE | APPLY],
    "all samples are alike": [{"Noise/Samples": 2}],
    "takes one sample": [{"Noise/Samples": 2, "Method/Name": "bura, sinc"} | NOISE],
    "no form for a reaction": [{"Method/Stepwise": "true"} | STEPWISE | other
                               for other in ({"Equation/Reaction": 1}, TIME)],
    "needs Method/Name = extension": [{"Output/Extension": "true"}],
    "flat domain": [EXTENSION | {"Mesh/Shape": "sphere"},
                    EXTENSION | {"Mesh/File": ROOT / "tests/formats/samples/kinds/network.vtk"}],
    "for one species": [EXTENSION | other
                        for other in ({"Equation/Species": "u, v"}, {"Equation/Alpha": 1}, TIME, APPLY, NOISE)],
    "would have other noise": [{"Study/Estimate": "true"} | NOISE, ADAPTIVE | NOISE],
    "no error to estimate": [{"Equation/Initial value": "rand()", "Study/Strategy": "hp"} | TIME],
    "from a short run": [{"Equation/Initial value": "rand()"} | ADAPTIVE | TIME],
    "not be stable with other elements": [{"Time/Scheme": "explicit"} | other | TIME
                                          for other in ({"Study/Estimate": "true"}, ADAPTIVE)],
    "the mesh could change": [EXACT | ADAPTIVE],
    "cannot be refined locally": [ADAPTIVE | DIFFERENCES, {"Study/Strategy": "hp"} | DIFFERENCES],
    "needs finite elements": [{"Study/Estimate": "true"} | DIFFERENCES],
    "box in equal cells": [TRANSFORM | other for other in (FILE, {"Mesh/Shape": "l-shape"}, SIMPLICES, ADAPTIVE,
                                                           {"Mesh/Grading": 2}, {"Mesh/Layers": 1})],
    "needs degree 1": [TRANSFORM | {"Discretization/Degree": 2}],
    "a constant diagonal": [TRANSFORM | {path: value} for path, value in (
        ("Equation/Diffusion", "1 + x"), ("Equation/Diffusion", "[2, 1; 1, 2]"), ("Equation/Potential", "y"))],
    "or periodic sides": [TRANSFORM | {"Boundary/Robin": "left: 1, 0"}],
}


@pytest.mark.parametrize("words", REFUSED)
def test_a_pair_is_refused_before_the_mesh_is_built(program, words):
    for case in REFUSED[words]:
        entries = {path: value for path, value in case.items() if path != "--resume"}
        # No machine could build this mesh, so any later refusal would be about its size.
        program.refuses(entries | {"Mesh/Refinements": 60}, next(iter(case)), words, options=set(case) - set(entries))
        assert not program.output.exists()


def test_every_case_of_a_study_is_checked_before_the_first_runs(program):
    program.refuses(ADAPTIVE | {"Mesh/Refinements": 2, "Study/Parameter": "Discretization/Scheme",
                                "Study/Values": "lumped, finite-difference"}, "cannot be refined locally", ranks=2)
    assert not program.output.exists()


@pytest.mark.parametrize("entries", [
    STEPWISE | {"Equation/Reaction": 1, "Equation/Alpha": 2},
    STEPWISE | {"Equation/Reaction": 1} | APPLY,
    STEPWISE | {"Time/End": 0.02, "Time/Scheme": "regularized"},
    {"Method/Stepwise": "true", "Equation/Reaction": 1},
    {"Equation/Diffusion": "1 + t"},
    {"Equation/Diffusion": "[1, 2]"} | DIFFERENCES,
    {"Mesh/Shape": "sphere", "Mesh/Dimension": 1} | FILE,
    EXTENSION | {"Method/Name": "bura, extension"},
])
def test_near_misses_run(program, entries):
    assert program.solve({"Mesh/Refinements": 2} | entries)["solution"]["u"]["l2"] > 0


def test_the_manual_has_the_table_and_every_row_is_tested(program):
    page = program.call("--print-combinations").stdout
    assert page == (ROOT / "docs/combinations.md").read_text()
    messages = [line.split(" | ")[-1] for line in page.split("|---|\n")[1].splitlines()]
    assert [[words for words in REFUSED if words in message] for message in messages] == [[words] for words in REFUSED]
