"""Checks numbers, paths and dictionaries, and spells them as a parameter file does."""

import numbers
import os
from typing import Any, Iterator, Mapping, Optional, Union

import numpy as np

from ._errors import InputError

Path = Union[str, "os.PathLike[str]"]
Options = Mapping[str, Any]
Entries = list[tuple[bytes, bytes, str]]

DEEPEST_NESTING = 2


def number(value: Any, name: str) -> float:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if not isinstance(value, numbers.Real) or isinstance(value, bool):
        raise InputError(f"{name} = {value!r}: use a real number")
    try:
        return float(value)
    except OverflowError:
        raise InputError(f"{name} is too large for double precision") from None


def encoded(text: Any, name: str) -> bytes:
    """A path or a text as the library takes it."""
    try:
        result = os.fsencode(text)
    except (TypeError, UnicodeError):
        raise InputError(f"{name} = {text!r}: use a text or a path") from None
    if b"\0" in result:
        raise InputError(f"{name} = {text!r}: it holds a null character")
    return result


def spelt(value: Any, name: str, depth: int = 0) -> str:
    """Items are split by commas, or by semicolons if they hold commas or assignments such as 'left: 0'."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if value is None and depth == 0:
        return ""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, (str, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (list, tuple, range)) and depth < DEEPEST_NESTING:
        items = [spelt(item, name, depth + 1) for item in value]
        has_parts = any(isinstance(item, (list, tuple, np.ndarray)) for item in value)
        return ("; " if has_parts or any("," in item or ":" in item for item in items) else ", ").join(items)
    raise InputError(f"{name}: use a text, a number, a truth value, a path or a list, and no {type(value).__name__}")


def flattened(options: Any, origin: str, section: str = "") -> Iterator[tuple[str, Any]]:
    if not isinstance(options, Mapping):
        raise InputError(f"{origin}: use a dictionary such as {{'Method': {{'Name': 'sinc'}}}}, and no "
                         f"{type(options).__name__}")
    for key, value in options.items():
        if isinstance(value, Mapping) and not section:
            yield from flattened(value, origin, f"{key}/")
        else:
            yield f"{section}{key}", value


def entries(options: Optional[Options], origin: str) -> Entries:
    """From {"Section": {"Key": value}} or {"Section/Key": value}. `origin` starts the messages about them."""
    return [(encoded(path, origin), encoded(spelt(value, f"{origin}: {path}"), f"{origin}: {path}"), origin)
            for path, value in flattened({} if options is None else options, origin)]


def communicator(comm: Any) -> Optional[int]:
    """The number by which MPI knows a communicator of mpi4py."""
    if comm is None:
        return None
    if not hasattr(comm, "Get_rank") or not comm or comm.Is_inter():
        raise InputError(f"comm = {comm!r}: use a communicator of mpi4py, such as MPI.COMM_WORLD")
    return int(comm.py2f())
