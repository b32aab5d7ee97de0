"""The manual's files, commands and links, taken from the pages themselves."""

import os
import re
from pathlib import Path

import pytest

from support.program import ROOT, SPECFRAC

PATH = os.pathsep.join([str(Path(SPECFRAC).parent), str(ROOT / "scripts"), os.environ["PATH"]])


def follow(program, page, files=None):
    """Runs the page's commands, and saves its other blocks under the name that their language has in `files`."""
    for language, text in re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL):
        if language == "sh":
            program.execute(["bash", "-ec", text], env=os.environ | {"PATH": PATH})
        else:
            program.write(files[language], text)


def test_the_tutorial(program):
    follow(program, "tutorial.md", {"c": "notch.geo", "prm": "notch.prm"})
    for file in "notch-output/solution.pvd", "uniform/convergence.png", "uniform/study.tex", "hp/solution.png":
        assert (program.directory / file).exists()


@pytest.mark.parametrize("page, words", [
    ("cluster.md", "2 ranks"), ("functions.md", "for the function"),
    ("methods.md", '"shifts"'), ("output.md", "solution.png"),
    ("random-fields.md", "of 3 samples"), ("studies.md", "estimate"), ("time.md", "from space and")])
def test_the_opening_example(program, page, words):
    (program.directory / "prm").symlink_to(ROOT / "prm")
    follow(program, page)
    assert words in program.stdout


def test_the_opening_parameter_file(program):
    follow(program, "input.md", {"prm": "case.prm"})
    assert program.solve({}, case="case.prm")["unknowns"] == 32 * 31


def test_an_earlier_solution_as_a_field(program):
    (program.directory / "prm").symlink_to(ROOT / "prm")
    follow(program, "meshes.md", {"prm": "again.prm"})
    assert "u (at nodes)" in program.stdout and (program.directory / "again-output/solution.pvd").exists()


def test_every_link_has_its_target():
    for page in ROOT / "README.md", *(ROOT / "docs").glob("*.md"):
        for file, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", page.read_text()):
            target = page.parent / file
            assert target.exists(), (page, file)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings], anchor
