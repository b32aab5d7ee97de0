"""What a run returns, also if it fails."""

import functools
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Values, flat, numeric, sparse_matrix
from ._errors import InputError

Indices = NDArray[np.int64]

# By VTK's numbers, with the names that meshio has for them.
CELL_NAMES = {1: "vertex", 3: "line", 5: "triangle", 9: "quad", 10: "tetra", 12: "hexahedron"}


@dataclass(frozen=True, eq=False, repr=False)
class Mesh:
    """The points and linear cells of a VTU file. A cell of a higher degree is tiled with small ones.

    Attributes
    ----------
    points : array of the shape (n, 3)
    connectivity, offsets, cell_types : arrays
        As in VTK: the points of one cell after the other, the end of each cell in that list, and each cell's shape.
    cell_values : dict
        "material", "rank", and "indicator" after an error estimate, in that order of the cells.
    degree : int
        That of the elements that these cells tile.
    """

    points: Values
    connectivity: Indices
    offsets: Indices
    cell_types: NDArray[np.uint8]
    cell_values: dict[str, Values]
    degree: int = 1

    def interpolation(self, points: ArrayLike) -> Any:
        """The sparse matrix that gives the values at these points from those at the mesh's, at the full degree.

        `points` has a row of up to three coordinates for each point. On a line, a flat array will do. A point outside
        the mesh raises InputError.
        """
        targets = numeric(points, "points")
        is_line = not self.points[:, 1:].any()
        targets = targets.reshape(-1, 1) if targets.ndim < 2 and is_line else np.atleast_2d(targets)
        least = 1 if is_line else 3 if self.points[:, 2].any() else 2
        if targets.ndim != 2 or not least <= targets.shape[1] <= 3 or not np.isfinite(targets).all():
            raise InputError(f"points: use a row of {least} finite coordinates for each point")
        targets = np.pad(targets, ((0, 0), (0, 3 - targets.shape[1])))
        return sparse_matrix(*_core.interpolation(flat(self.points.T), self.connectivity,
                                                  self.cell_types.astype(np.int64), self.degree, flat(targets.T)))

    @functools.cached_property
    def cells_by_shape(self) -> dict[str, Indices]:
        """For each shape, such as "triangle" or "quad", an array with the points of one cell in each row."""
        corners = np.diff(self.offsets, prepend=0)
        shape_of_entry = np.repeat(self.cell_types, corners)
        return {CELL_NAMES[shape]: self.connectivity[shape_of_entry == shape].reshape(count, -1)
                for shape, count in zip(*np.unique(self.cell_types, return_counts=True))}

    @functools.cached_property
    def cells(self) -> Indices:
        """The points of one cell in each row. Among quadrilaterals, a triangle repeats its last point."""
        corners = np.diff(self.offsets, prepend=0)
        width = int(corners.max())
        if corners.min() == width:
            return self.connectivity.reshape(-1, width)
        places = np.minimum((self.offsets - corners)[:, None] + np.arange(width), self.offsets[:, None] - 1)
        padded: Indices = self.connectivity[places]
        return padded

    def __repr__(self) -> str:
        return f"<Mesh of {len(self.points)} points and {len(self.offsets)} cells>"


@dataclass(frozen=True, eq=False)
class Frame:
    """The solution of one time, cycle or sample: each species' `values` at the points of `mesh`.

    `time` is the number of the run unless the frames are those of one run in time.
    """

    time: float
    mesh: Mesh
    values: dict[str, Values]

    def evaluate(self, points: ArrayLike) -> dict[str, Values]:
        """Each species at these points, which are given as for `Mesh.interpolation`."""
        matrix = self.mesh.interpolation(points)
        return {name: matrix @ values for name, values in self.values.items()}


@dataclass(frozen=True, eq=False)
class Matrices:
    """The discrete problem of one species, in its free unknowns.

    Attributes
    ----------
    S, M : scipy.sparse.csr_matrix
    F : array
        The load of the source at t = 0, without boundary data or noise.
    nodes : array
        The point of each unknown.
    to_points : scipy.sparse.csr_matrix
        `to_points @ u` gives the values at all points: also at hanging and periodic ones, and 0 at Dirichlet ones.
    """

    S: Any
    M: Any
    F: Values
    nodes: Indices
    to_points: Any


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """All that a run gives. `points`, `cells` and `values` are those of its last frame.

    Attributes
    ----------
    summary : dict
        What summary.json holds.
    frames : list of Frame
        Those of solution.pvd. With Output/Formats = none, only the last.
    history : dict of arrays
        The columns of history.csv, for a run in time.
    statistics : dict of arrays
        The mean and the variance of the samples at the points, as "u_mean" and "u_variance".
    matrices : dict of Matrices
        By species, on the last mesh, if the run was asked for them.
    log : str
        What the program would print.
    notes : list of str
        The notes in the log.
    """

    summary: dict[str, Any]
    frames: list[Frame]
    history: dict[str, Values]
    statistics: dict[str, Values]
    matrices: dict[str, Matrices]
    log: str
    notes: list[str]

    @property
    def mesh(self) -> Mesh:
        """The last frame's mesh."""
        return self.frames[-1].mesh

    @property
    def points(self) -> Values:
        """The nodes, in an array of the shape (n, 3)."""
        return self.mesh.points

    @property
    def cells(self) -> Indices:
        """The points of one cell in each row, in VTK's order."""
        return self.mesh.cells

    @property
    def values(self) -> dict[str, Values]:
        """Each species at the points."""
        return self.frames[-1].values

    def evaluate(self, points: ArrayLike) -> dict[str, Values]:
        """Each species of the last frame at these points, at the full degree."""
        return self.frames[-1].evaluate(points)

    def interpolation(self, points: ArrayLike) -> Any:
        """The sparse matrix that gives those values from `values`."""
        return self.mesh.interpolation(points)

    @property
    def S(self) -> Any:
        """The stiffness matrix of the first species. It needs `run(..., matrices=True)`."""
        return self._first_matrices().S

    @property
    def M(self) -> Any:
        """The mass matrix of the first species. It needs `run(..., matrices=True)`."""
        return self._first_matrices().M

    def _first_matrices(self) -> Matrices:
        if not self.matrices:
            raise NoMatrices("the run has kept no matrices; call it with matrices=True")
        return next(iter(self.matrices.values()))

    def __repr__(self) -> str:
        return f"<Result with {len(self.frames)} frames; the last has {', '.join(self.values)} on {self.mesh}>"


class NoMatrices(InputError, AttributeError):
    """An AttributeError too, so that hasattr and an editor's look at the attributes do not fail."""


class ComputationError(RuntimeError):
    """The computation failed or missed its tolerance. The program would exit with status 1.

    If a run had solutions by then, `result` holds them.
    """

    __module__ = "specfrac"
    result: Optional[Result] = None
