"""Second-order cells of a mesh file as the geometry."""

import numpy as np
import pytest

from support import domains

KINDS = {"tri6": "", "quad9": "Recombine Surface{1};",
         "quad8": "Recombine Surface{1}; Mesh.SecondOrderIncomplete = 1;"}


@pytest.mark.parametrize("kind", KINDS)
def test_a_disk_stops_being_a_polygon(program, kind):
    straight = {"Mesh/File": program.mesh("straight.msh", domains.DISK + KINDS[kind])}
    curved = {"Mesh/File": program.mesh("curved.msh", domains.DISK + KINDS[kind], "-order", "2")}
    noise = {"Noise/Amplitude": 1}  # it is drawn by the keys of the nodes, which checkpoints hold too
    polygon = program.solve(straight | noise)
    assert program.solve(curved | noise)["solution"]["u"] == pytest.approx(polygon["solution"]["u"], abs=1e-9)

    # A parabola adds two thirds of chord times height to each side.
    half = np.pi / 16
    assert polygon["measure"] == pytest.approx(16 * np.sin(half) * np.cos(half))
    area = polygon["measure"] + 16 * 4 / 3 * np.sin(half) * (1 - np.cos(half))
    for entries in {"Discretization/Degree": 2}, {"Discretization/Degree": 2, "Discretization/Scheme": "consistent"}:
        assert program.solve(curved | entries, ranks=2)["measure"] == pytest.approx(area, abs=1e-10)
    gaps = [area - program.solve(curved | {"Mesh/Refinements": k}, ranks=2)["measure"] for k in (2, 3)]
    assert gaps[0] / gaps[1] == pytest.approx(4, rel=0.01)

    layered = program.solve(curved | {"Mesh/Layers": 5, "Discretization/Degree": 4}, ranks=2)
    assert layered["measure"] == pytest.approx(area, abs=1e-10) and domains.least_error(layered, "disk") < 1e-4


def test_a_ball_of_curved_tetrahedra(program):
    entries = {"Mesh/File": program.mesh("m.msh", domains.BALL, "-order", "2"), "Equation/Alpha": 0.75}
    straight = program.solve(entries)
    curved = program.solve(entries | {"Discretization/Degree": 2, "Mesh/Layers": 1}, ranks=2)
    assert straight["measure"] < 3.9 and curved["measure"] == pytest.approx(4 * np.pi / 3, rel=3e-3)
    assert domains.least_error(curved, "ball") < 2e-3


@pytest.mark.parametrize("form", ["msh", "vtk", "inp"])
@pytest.mark.parametrize("cells", ["}", "Recombine;}", "Recombine;} Mesh.SecondOrderIncomplete = 1;"],
                         ids=["tet10", "hex27", "hex20"])
def test_every_format_has_its_own_order_of_nodes(program, cells, form):
    geometry = domains.DISK + "Recombine Surface{1};" * ("Recombine" in cells)
    geometry += f"Extrude {{0, 0, 1}} {{Surface{{1}}; Layers{{2}}; {cells} Physical Volume(1) = {{1}};"
    run = program.solve({"Mesh/File": program.mesh("m.msh", geometry, "-order", "2", "-format", form),
                         "Discretization/Degree": 2, "Discretization/Scheme": "consistent"})
    assert run["measure"] == pytest.approx(np.pi, rel=1e-4) and "note" not in program.stdout


def test_cells_that_cannot_be_followed_get_a_note(program):
    cubic = program.solve({"Mesh/File": program.mesh("m.msh", domains.DISK, "-order", "3"), "Discretization/Degree": 2})
    assert "above the second order" in program.stdout and cubic["measure"] == pytest.approx(np.pi, rel=2e-4)
    (program.directory / "folded.msh").write_text(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0.5 0.9 0\n5 0.5 0.5 0\n"
        "6 0 0.5 0\n$EndNodes\n$Elements\n1\n1 9 2 1 1 1 2 3 4 5 6\n$EndElements\n")
    folded = program.solve({"Mesh/File": "folded.msh", "Discretization/Degree": 2})
    assert "fold over" in program.stdout and folded["measure"] == pytest.approx(0.5)


def test_adaptive_refinement_moves_towards_the_curve(program):
    runs = program.runs({"Mesh/File": program.mesh("m.msh", domains.DISK, "-order", "2"), "Study/Strategy": "adaptive",
                         "Study/Tolerance": 1e-3}, ranks=2)
    assert domains.least_error(runs[0], "disk") > 1e-2 and domains.least_error(runs[-1], "disk") < 2e-3
