"""Converts a mesh file into records for read_converted.cc: FORMAT FILE RECORDS. A fault is one line on stderr."""

import importlib
import resource
import sys
import warnings
from pathlib import Path

LACKS_MODULE = 3
READERS = {"VTU": ("vtk_xml", "read"), "XDMF": ("xdmf", "read"), "Exodus": ("exodus", "read"), "MED": ("med", "read"),
           "Medit": ("medit", "read_text"), "binary Medit": ("medit", "read_binary"), "Nastran": ("nastran", "read"),
           "STL": ("surfaces", "read_stl"), "binary STL": ("surfaces", "read_binary_stl"),
           "OBJ": ("surfaces", "read_obj"), "OFF": ("surfaces", "read_off"),
           "PLY": ("ply", "read"), "binary PLY": ("ply", "read"), "frame": ("vtk_xml", "read_frame")}


def convert(kind: str, path: Path, records: Path) -> tuple[int, str]:
    """The exit status, and the cause of a failure."""
    try:
        from grid import Refusal, regular_file
        module, function = READERS[kind]
        try:
            getattr(importlib.import_module(module), function)(regular_file(path)).write(records)
        except Refusal as error:
            return 2, " ".join(str(error).split())
    except ImportError as error:
        name = (error.name or "numpy").split(".")[0]
        package = "vtk9" if name == "vtkmodules" else name.lower()
        return LACKS_MODULE, (f"reading {kind} needs the Python module {name}. Install it with: sudo apt-get install "
                              f"python3-{package}, or set SPECFRAC_PYTHON to a Python that has it")
    except Exception as error:  # the libraries raise all kinds
        detail = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(":")
        return 2, f"it cannot be read as {kind} ({detail[:200]}); was it cut off?"
    return 0, ""


def main() -> int:
    warnings.simplefilter("ignore")
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    status, cause = convert(sys.argv[1], Path(sys.argv[2]), Path(sys.argv[3]))
    print(cause, file=sys.stderr)
    return status


if __name__ == "__main__":
    sys.exit(main())
