"""Runs under the memory limits that batch systems set."""

import re
import resource

import pytest

LIMIT = 1.0e9


def limited(kind, limit=LIMIT):
    return lambda: resource.setrlimit(kind, (int(limit), int(limit)))


@pytest.mark.parametrize("kind, name", [(resource.RLIMIT_AS, "ulimit -v"), (resource.RLIMIT_DATA, "ulimit -d")])
@pytest.mark.parametrize("entries", [
    {"Mesh/Refinements": 11},
    {"Mesh/Refinements": 4, "Mesh/Dimension": 3, "Discretization/Degree": 4, "Discretization/Scheme": "consistent"},
    {"Mesh/Refinements": 9, "Equation/Species": "a, b, c, d, e, f, g, h, i", "Solver/Name": "batched"},
    {"Mesh/Refinements": 10, "Equation/Species": "a, b, c, d, e, f, g, h, i"},
    {"Mesh/Refinements": 6, "Mesh/Dimension": 3, "Study/Estimate": "true"},
], ids=["cells", "degree", "species", "transformed species", "estimate"])
def test_a_run_that_cannot_fit_is_refused_with_the_figure(program, entries, kind, name):
    program.execute(program.command(entries), 2, preexec_fn=limited(kind))
    assert f"{name} allows 1.00 GB" in program.stderr and not program.output.exists()
    assert float(re.search(r"need about (\S+) GB", program.stderr)[1]) > 1


def test_a_run_that_fits_is_let_through(program):
    program.execute(program.command({"Mesh/Refinements": 8}), preexec_fn=limited(resource.RLIMIT_AS))
    assert program.summary()["runs"][0]["cells"] == 4 ** 8


def test_batches_are_narrower_where_wide_ones_would_not_fit(program):
    """16 lanes would need 1.5 GB here."""
    entries = {"Mesh/Subdivisions": 1448, "Mesh/Refinements": 0, "Discretization/Scheme": "finite-difference"}
    norms = []
    for solver in "batched", "transform":
        program.execute(program.command(entries | {"Solver/Name": solver}),
                        preexec_fn=limited(resource.RLIMIT_DATA, 1.35e9))
        norms.append(program.summary()["runs"][0]["solution"]["u"]["l2"])
    assert norms[0] == pytest.approx(norms[1], rel=1e-7)


@pytest.mark.parametrize("kind, limit", [(resource.RLIMIT_AS, 1.0e9), (resource.RLIMIT_DATA, 0.4e9)])
def test_hp_stops_before_a_cycle_that_cannot_fit(program, kind, limit):
    entries = {"Mesh/Dimension": 3, "Mesh/Simplices": "true", "Equation/Alpha": 0.25, "Study/Strategy": "hp",
               "Study/Tolerance": 1e-6}
    program.execute(program.command(entries), 1, preexec_fn=limited(kind, limit))
    assert "need about" in program.stderr and program.summary()["runs"]
