"""What specfrac says of its input: errors and notes."""

import sys
import warnings
from types import FrameType
from typing import Optional


class InputError(ValueError):
    """The input is at fault. The program would exit with status 2."""

    __module__ = "specfrac"


class Note(UserWarning):
    """Something to know about a result, such as an entry without effect or a tolerance that rounding forbids."""

    __module__ = "specfrac"


def warn(note: str) -> None:
    """Points to the user's own line, also where SciPy stands between that and us."""
    level = 1
    frame: Optional[FrameType] = sys._getframe()
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] in ("specfrac", "scipy"):
        level, frame = level + 1, frame.f_back
    warnings.warn(note, Note, level)
