"""The module's docstrings and stubs, and its examples in the manual against what is known of their answers."""

import doctest
import inspect
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sparse
from scipy.special import gamma, kv

import specfrac
from support.manual import is_shown
from support.pencils import dense_function
from support.program import ROOT

EXAMPLES = ROOT / "docs/examples"
PAGE = (ROOT / "docs/python-examples.md").read_text()


@pytest.fixture
def example(tmp_path, monkeypatch, capsys):
    """Runs one and returns its variables. The manual must show what it prints."""
    monkeypatch.chdir(tmp_path)

    def run(name):
        variables = runpy.run_path(str(EXAMPLES / f"{name}.py"))
        for line in capsys.readouterr().out.splitlines():
            assert is_shown(line, PAGE), line
        return variables
    return run


@pytest.mark.parametrize("line, expected", [("q = 2.023 +- 0.042", True), ("q = 2.025 +- 0.041", False),
                                            ("r = 2.023 +- 0.041", False)])
def test_another_figure_is_noticed(line, expected):
    assert is_shown(line, "    q = 2.023 +- 0.041") == expected


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_all_that_is_public_has_a_docstring_whose_examples_hold():
    tried = 0
    for name in set(specfrac.__all__) - {"__version__"}:
        item = getattr(specfrac, name)
        methods = [member for key, member in vars(item).items()
                   if key[0] != "_" and (inspect.isfunction(member) or isinstance(member, property))]
        assert all(member.__doc__ for member in [item, *methods]), name
        test = doctest.DocTestParser().get_doctest(item.__doc__, vars(specfrac) | {"np": np}, name, None, None)
        failed, attempted = doctest.DocTestRunner().run(test)
        assert failed == 0
        tried += attempted
    assert tried >= 7


def test_the_stub_names_what_the_extension_has():
    stub = {}
    exec((Path(specfrac.__file__).parent / "_core.pyi").read_text(), stub)

    def names(members):
        return {name for name in [*members, *members.get("__annotations__", [])] if name[0] != "_"}
    assert names(stub) - {"Any", "Callable", "Optional", "np", "NDArray"} == names(vars(specfrac._core))
    for kind in "Operator", "Inverse":
        assert names(vars(stub[kind])) == names(vars(getattr(specfrac._core, kind)))


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_code_of_a_page_runs(program, page):
    (program.directory / "prm").symlink_to(ROOT / "prm")
    assert program.python("".join(blocks((ROOT / page).read_text(), "python")))


def test_the_manual_quotes_the_examples():
    scripts = [file.read_text() for file in EXAMPLES.glob("*.py")]
    assert len(blocks(PAGE, "python")) == len(scripts) == 4
    for block in blocks(PAGE, "python"):
        assert any(all(line.strip() in script for line in block.splitlines()) for script in scripts), block


def test_the_module_loads_neither_matplotlib_nor_mpi4py(program):
    program.python("import sys, specfrac\nspecfrac.run({'Mesh/Refinements': 2})\n"
                   "assert not {'matplotlib', 'mpi4py'} & set(sys.modules)")


def test_the_fit_finds_the_true_parameters(example):
    found = example("fit")
    assert np.all(abs(found["fit"].x - [0.35, 2]) < 3 * found["deviations"])
    assert np.all(found["deviations"] < [0.01, 0.1])


def test_kriging_agrees_with_the_matern_function(example):
    found = example("kriging")
    nu, sites, points = found["nu"], found["sites"], found["points"]

    def matern(first):
        r = np.maximum(np.sqrt(2 * nu) * np.linalg.norm(first[:, None] - sites, axis=2) / found["length"], 1e-30)
        return 2 ** (1 - nu) / gamma(nu) * r ** nu * kv(nu, r)
    inner = np.all(abs(points - 1) < 0.6, axis=1)
    cross = matern(points[inner])
    weights = np.linalg.solve(matern(sites) + found["noise"] ** 2 * np.eye(len(sites)), cross.T)
    mean, variance = found["data"] @ weights, 1 - np.sum(cross.T * weights, axis=0)
    assert abs(found["mean"][inner] - mean).max() < 0.03
    assert np.mean((found["samples"][inner].T - mean) ** 2 / variance) == pytest.approx(1, abs=0.1)


def test_the_interface_preconditioner_is_robust(example):
    iterations = example("interface")["iterations"]
    (coarse, coarse_plain), (fine, fine_plain) = iterations(32), iterations(256)
    assert fine <= coarse + 4 and fine < 25 and fine_plain > 2 * coarse_plain


def test_the_yardstick_has_the_error_of_the_discrete_operator(example):
    found = example("matern_yardstick")
    assert found["errors"]["lumped"] == pytest.approx(0.0095, abs=5e-5) and max(found["errors"].values()) < 0.0579 / 5
    lumped = sparse.diags(np.r_[0.5, np.ones(499), 0.5] / 500)
    slopes = sparse.diags([-1.0, 1.0], [0, 1], (500, 501))
    exact = dense_function(500 * slopes.T @ slopes + 400 * lumped, lumped, lambda z: z ** -1.3)[::5, 250]
    of_the_mesh = abs(exact / found["tau_squared"] - found["folded"]).sum()
    assert found["errors"]["lumped"] == pytest.approx(of_the_mesh, abs=1e-6)
