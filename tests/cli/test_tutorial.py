"""The tutorial's files and commands, taken from the page itself."""

import os
import re
from pathlib import Path

from support.program import ROOT, SPECFRAC


def test_the_tutorial(program):
    path = os.pathsep.join([str(Path(SPECFRAC).parent), str(ROOT / "scripts"), os.environ["PATH"]])
    for language, text in re.findall(r"```(\w+)\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.DOTALL):
        if language == "sh":
            program.execute(["bash", "-ec", text], env=os.environ | {"PATH": path})
        else:
            program.write({"c": "notch.geo", "prm": "notch.prm"}[language], text)
    for file in "notch-output/solution.pvd", "uniform/convergence.png", "uniform/study.tex", "adaptive/solution.png":
        assert (program.directory / file).exists()
