"""Converts a mesh file into records for read_converted.cc: FORMAT FILE RECORDS. A fault is one line on stderr."""

import importlib
import resource
import sys
import warnings
from pathlib import Path

LACKS_MODULE = 3
READERS = {"VTU": ("vtk_xml", "read"), "XDMF": ("xdmf", "read"), "Exodus or MED": ("exodus_med", "read"),
           "Medit": ("text_formats", "read_medit"), "Nastran": ("text_formats", "read_nastran"),
           "STL": ("surfaces", "read_stl"), "PLY": ("ply_off", "read_ply"), "OBJ": ("surfaces", "read_obj"),
           "OFF": ("ply_off", "read_off")}


def convert(kind: str, path: Path, records: Path) -> tuple[int, str]:
    """The exit status, and the cause of a failure."""
    try:
        importlib.import_module("meshio")
        from grid import Refusal, regular_file
        module, function = READERS[kind]
        try:
            getattr(importlib.import_module(module), function)(regular_file(path)).write(records)
        except Refusal as error:
            return 2, str(error)
    except ImportError as error:
        name = (error.name or "meshio").split(".")[0]
        return LACKS_MODULE, (f"reading {kind} needs the Python module {name}. Install it with: sudo apt-get install "
                              f"python3-{name.lower()}, or set SPECFRAC_PYTHON to a Python that has it")
    except (Exception, SystemExit) as error:  # the libraries raise all kinds
        detail = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":")
        return 2, f"this {kind} file is damaged or cut off, or has a form that meshio does not read ({detail[:200]})"
    return 0, ""


def main() -> int:
    warnings.simplefilter("ignore")
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    status, cause = convert(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
    print(cause, file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
