"""Whole runs, as the program does them."""

import functools
import json
from typing import Any, Mapping, Optional, Union


from specfrac_plot.run_data import read_history

from . import _arguments, _core
from ._arguments import Options, Path
from ._arrays import sparse_matrix
from ._errors import InputError, warn
from ._results import ComputationError, Frame, Matrices, Mesh, Result


def result_of(parts: dict[str, Any]) -> Result:
    meshes = {id(arrays): arrays for _, arrays, _ in parts["frames"]}
    meshes = {key: Mesh(points.reshape(-1, 3), *rest) for key, (points, *rest) in meshes.items()}
    frames = [Frame(time, meshes[id(arrays)], values) for time, arrays, values in parts["frames"]]
    matrices = {species: Matrices(sparse_matrix(*S), sparse_matrix(*M), F, nodes, sparse_matrix(*to_points))
                for species, (S, M, F, nodes, to_points) in parts["matrices"].items()}
    return Result(json.loads(parts["summary"]), frames, read_history(parts["history"].splitlines()),
                  parts["statistics"], matrices, parts["log"], parts["notes"])


def run(parameters: Union[Path, Options], output: Optional[Path] = None, *, overrides: Optional[Options] = None,
        matrices: bool = False, resume: bool = False, verbose: bool = False, comm: Any = None) -> Result:
    """Solves the problem of a parameter file or of a dictionary, as the program specfrac does.

    Parameters
    ----------
    parameters : path or dict
        A .prm or .json file, or entries as {"Mesh": {"Refinements": 5}} or {"Mesh/Refinements": 5}. Values are texts,
        numbers, truth values, paths or lists. Files in a dictionary are found from the working directory.
    output : path, optional
        The directory for the program's files. Without it and Output/Directory, nothing is written.
    overrides : dict, optional
        Entries that replace those of `parameters`.
    matrices : bool
        Also return S and M.
    resume : bool
        Go on from the checkpoint in the output directory. The frames then start at the checkpoint.
    verbose : bool
        Print what the program prints. Otherwise only its notes show, as warnings.
    comm : mpi4py communicator, optional
        Its ranks share the work, and each gets the whole result.

    Examples
    --------
    >>> result = run({"Mesh": {"Dimension": 1, "Refinements": 3}, "Equation": {"Alpha": 1, "Source": 8}})
    >>> result.points.shape, f"{result.values['u'].max():.6f}"
    ((9, 3), '1.000000')
    """
    if isinstance(parameters, Mapping):
        file, entries = None, _arguments.entries(parameters, "parameters")
    elif isinstance(parameters, (str, bytes)) or hasattr(parameters, "__fspath__"):
        file, entries = _arguments.encoded(parameters, "parameters"), []
    else:
        raise InputError(f"parameters: use the path of a file or a dictionary, and no {type(parameters).__name__}")
    directory = b"" if output is None else _arguments.encoded(output, "output")
    if output is not None and not directory:
        raise InputError("output is empty; name a directory, or use None")
    parts, failure = _core.run(file, entries + _arguments.entries(overrides, "overrides"), directory, bool(resume),
                               bool(matrices), functools.partial(print, flush=True) if verbose else None,
                               _arguments.communicator(comm))
    result = result_of(parts)
    for note in [] if verbose else result.notes:
        warn(note)
    if failure is not None:
        error = ComputationError(failure)
        error.result = result
        raise error
    return result
