"""The worked example for deal.II."""

from pathlib import Path

import numpy as np

from support.manual import is_shown
from support.program import ROOT, SPECFRAC, launcher


def table_on(program, ranks):
    program.execute([*launcher(ranks), Path(SPECFRAC).parent / "tests/hanging_nodes"])
    return np.loadtxt(program.stdout.splitlines(), skiprows=1)


def test_it_converges_at_the_third_order_on_two_ranks(program):
    table = table_on(program, 2)
    assert np.all(abs(np.log2(table[:-1, 3] / table[1:, 3]) - 3) < 0.1)
    assert all(is_shown(line, (ROOT / "docs/library.md").read_text()) for line in program.stdout.splitlines())
    assert (program.directory / "solution_0.pvtu").exists()
    assert np.allclose(table_on(program, 1)[:, [0, 1, 3]], table[:, [0, 1, 3]], rtol=0.01, atol=0)


def test_the_manual_quotes_it():
    quoted = (ROOT / "docs/library.md").read_text().split("## A whole deal.II program")[1].split("```")[1]
    source = (ROOT / "docs/examples/hanging_nodes/hanging_nodes.cc").read_text()
    assert all(line in source for line in quoted.splitlines()[1:])
