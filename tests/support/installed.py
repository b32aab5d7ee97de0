"""What the tests of the ways to install specfrac share."""

import re
from pathlib import Path

from support.program import SPECFRAC

# Checks a solve, a run and a plot, and prints where the module lies.
USE_OF_THE_MODULE = """
import pathlib, specfrac
assert abs(specfrac.FractionalOperator([[2, -1], [-1, 2]]).solve([1, -1])[0] - 3 ** -0.5) < 1e-8
result = specfrac.run({"Mesh": {"Dimension": 1, "Refinements": 3}, "Equation": {"Alpha": 1, "Source": 8}})
assert abs(result.values["u"].max() - 1) < 1e-8 and "solution" in specfrac.plot(result)
home = pathlib.Path(specfrac.__file__).parent
assert (home / "py.typed").exists() and (home / "_core.pyi").exists()
print(home)
"""


def found_before(name):
    """An entry of the cache of the build that is under test."""
    return re.search(rf"^{name}:\w+=(.*)$", (Path(SPECFRAC).parent / "CMakeCache.txt").read_text(), re.M)[1]
