"""The check of the folders finds each kind of fault in a copy of the tree."""

import shutil
import subprocess
import sys

import pytest

from support.program import ROOT


@pytest.mark.parametrize("file, text, words", [
    ("source/time/new.cc", '// Fine.\n#include "base/halo.h"', None),
    ("source/algebra/new.cc", '// Upwards.\n#include "solvers/ml_solver.h"', "algebra may not use solvers"),
    ("source/time/new.cc", '// Sideways.\n#include "../steady/steady.h"', "time may not use steady"),
    ("source/solvers/new.h", "// Public.\n#include <specfrac/solvers/fractional_operator.h>", "may not use driver"),
    ("source/formats/new.cc", '// Through a header.\n#include "mesh/deal_ii_mesh.h"', "reaches deal.II"),
    ("source/rational/new.cc", '// Through two.\n#include "base/halo.h"', "reaches MPI"),
    ("source/misc/new.cc", "// A new folder.", "missing from docs/architecture.md"),
    ("source/base/new.h", "#pragma once", "must open with a sentence"),
    ("tests/noise", None, "tests/noise: it holds no code"),
])
def test_a_fault_is_found(tmp_path, file, text, words):
    for top in "source", "include", "tests", "docs":
        shutil.copytree(ROOT / top, tmp_path / top, ignore=shutil.ignore_patterns("images"))
    if text is None:
        shutil.rmtree(tmp_path / file)
    else:
        (tmp_path / file).parent.mkdir(exist_ok=True)
        (tmp_path / file).write_text(text)
    result = subprocess.run([sys.executable, ROOT / ".ci/layout.py", tmp_path], capture_output=True, text=True)
    assert result.returncode == (words is not None) and (words or "keeps to") in result.stdout
