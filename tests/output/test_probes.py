"""The values at the points of Output/Probes."""

import pytest


@pytest.mark.parametrize("entries, runs", [({}, 1), ({"Study/Cycles": 2}, 2), ({"Time/End": 0.02}, 1),
                                           ({"Noise/Amplitude": 1e-12, "Noise/Samples": 3}, 3)])
def test_probes_are_in_the_summary_of_every_kind_of_run(program, entries, runs):
    found = program.runs({"Mesh/Refinements": 2, "Equation/Source": 0, "Boundary/Dirichlet": "all: x + 2*y",
                          "Equation/Initial value": "x + 2*y", "Output/Probes": "0.3, 0.1; 1, 1"} | entries, ranks=2)
    assert [run["probes"]["u"] for run in found] == [pytest.approx([0.5, 3], abs=1e-7)] * runs


@pytest.mark.parametrize("simplices", ["true", "false"])
def test_a_probe_beside_flat_cells_is_outside(program, simplices):
    program.refuses({"Mesh/Size": "1000, 1", "Mesh/Refinements": 3, "Mesh/Simplices": simplices,
                     "Output/Probes": "300, 1.5"}, "Output/Probes", "outside")


@pytest.mark.parametrize("radius", [1e-3, 1e3])
def test_a_probe_on_a_curved_surface_is_inside_in_any_units(program, radius):
    run = program.solve({"Mesh/Shape": "sphere", "Mesh/Size": radius, "Mesh/Refinements": 2, "Equation/Reaction": 2,
                         "Output/Probes": f"{0.6 * radius}, {0.48 * radius}, {0.64 * radius}"})
    assert run["probes"]["u"] == pytest.approx([0.5])
